//! Runs as one page, which loads nothing and runs no script. Whatever comes from a design is escaped.

use super::plot;
use super::results::{Finished, Verdict, command_line, summary, verdict_of_all};
use itertools::Itertools;
use serde_json::Value;
use std::collections::BTreeMap;

const STYLE: &str = include_str!("page.css");
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";

pub fn escaped(text: &str) -> String {
    let lines = text.split('\n').map(roundsym::printable).join("\n");
    lines.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

fn badge(verdict: Verdict, word: &str) -> String {
    format!("<b class=\"badge {}\">{}</b>", verdict.word(), escaped(word))
}

fn strings(list: &Value) -> Vec<String> {
    list.as_array().into_iter().flatten().filter_map(|own| Some(own.as_str()?.to_owned())).collect()
}

fn items(texts: &[String]) -> String {
    format!("<ul>{}</ul>", texts.iter().map(|text| format!("<li>{}</li>", escaped(text))).join(""))
}

/// One click selects it.
fn command(words: &[String]) -> String {
    format!("<pre class=\"command\">{}</pre>", escaped(&command_line(words)))
}

pub fn of(title: &str, runs: &[Finished]) -> Vec<u8> {
    let (title, verdict) = (escaped(title), verdict_of_all(runs));
    let row = |(at, run): (usize, &Finished)| {
        let expected = if run.expect == Verdict::Holds { "" } else { ", expected to fail" };
        let (verdict, title) = (
            badge(run.verdict(), &format!("{}{expected}", run.said.verdict.word())),
            escaped(&run.title()),
        );
        format!(
            "<tr><td>{verdict}<td><a href=\"#run{at}\">{title}</a><td>{}<td>{:.1}&nbsp;s",
            escaped(run.said.headline()),
            run.seconds
        )
    };
    let overview = match runs {
        [_] => String::new(),
        _ => format!(
            "<p>{}</p><table>{}</table>",
            summary(runs),
            runs.iter().enumerate().map(row).join("\n")
        ),
    };
    let plots = runs.chunk_by(|a, b| a.name == b.name).filter_map(plot::of_sweep).join("\n");
    let sections = runs.iter().enumerate().map(|(at, run)| section(at, run)).join("\n");
    let page = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><meta name=\"viewport\" content=\"width=device-width\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n<title>roundsym: {title}</title>\n<style>{STYLE}</style>\n\
         <h1>{} {title}</h1>\n{overview}\n{plots}\n{sections}\n</html>\n",
        badge(verdict, verdict.word())
    );
    page.into_bytes()
}

fn section(number: usize, run: &Finished) -> String {
    let said = &run.said;
    let open = if run.verdict() == Verdict::Holds { "" } else { " open" };
    let pictures = said
        .pictures
        .iter()
        .map(|svg| format!("<figure>{}</figure>", &svg[svg.find("<svg").unwrap_or(0)..]))
        .join("\n");
    let pictures = if pictures.is_empty() {
        pictures
    } else {
        format!("<details{open}><summary>Timing diagrams</summary>{pictures}</details>")
    };
    format!(
        "<section id=\"run{number}\"><h2>{} {}</h2>\n<p>{}</p>\n{}\n{}\n{}\n{pictures}\n\
         <details><summary>The whole report</summary><pre>{}</pre></details></section>",
        badge(run.verdict(), said.verdict.word()),
        escaped(&run.title()),
        escaped(said.headline()),
        command(&run.words),
        hierarchy(run),
        premises(&said.report),
        escaped(&said.text),
    )
}

/// An instance or a block of the hierarchy, with what was found in it.
#[derive(Default)]
struct Node {
    entries: Vec<String>,
    children: BTreeMap<String, Node>,
}

impl Node {
    fn html(&self) -> String {
        let children = self
            .children
            .iter()
            .map(|(name, node)| format!("<li><code>{}</code> {}</li>", escaped(name), node.html()))
            .join("");
        format!(
            "{}{}",
            self.entries.join(""),
            if children.is_empty() { children } else { format!("<ul>{children}</ul>") }
        )
    }
}

fn hierarchy(run: &Finished) -> String {
    let mut root = Node::default();
    let reports = ["arbiters", "masters"].map(|kind| run.said.report[kind].as_array());
    for (entry, report) in run.said.entries.iter().zip(reports.into_iter().flatten().flatten()) {
        let path = match &entry.path {
            Some(path) => ["(top)"].into_iter().chain(path.iter().map(String::as_str)).collect(),
            None => vec!["masters", &entry.label],
        };
        let node = path
            .into_iter()
            .fold(&mut root, |node, part| node.children.entry(part.to_owned()).or_default());
        let facts = ["scope", "policy", "place"]
            .iter()
            .filter_map(|key| Some(report[key].as_str()?.to_owned()));
        let facts = facts
            .chain(strings(&report["conditions"]).into_iter().map(|own| format!("if {own}")))
            .join(", ");
        let words =
            [vec!["fair".to_owned(), run.words[1].clone()], strings(&report["flags"])].concat();
        node.entries.push(format!(
            "<details class=\"entry\"><summary>{} {}</summary>{}{}</details>",
            badge(entry.verdict, &entry.standing),
            escaped(&facts),
            figures(&report["fairness"]),
            command(&words)
        ));
    }
    let whole = if run.said.report["fairness"].is_object() {
        &run.said.report["fairness"]
    } else {
        &run.said.report
    };
    format!("<div class=\"tree\">{}</div>{}", root.html(), figures(whole))
}

fn figures(fairness: &Value) -> String {
    let Some(ports) = fairness["ports"].as_array().filter(|ports| !ports.is_empty()) else {
        return String::new();
    };
    let columns = ["port", "name", "wait", "overtaken", "lag", "share", "locked"]
        .into_iter()
        .filter(|key| ports[0].get(key).is_some())
        .collect_vec();
    let cell = |port: &Value, key: &str| match (&port[key], &port["at_worst"][key]) {
        (_, Value::Number(bound)) => format!("at most {bound}"),
        (_, Value::String(word)) | (Value::String(word), _) => escaped(word),
        (other, _) => other.to_string(),
    };
    let rows = ports
        .iter()
        .map(|port| format!("<tr><td>{}", columns.iter().map(|key| cell(port, key)).join("<td>")))
        .join("");
    format!("<table><tr><th>{}{rows}</table>", columns.join("<th>"))
}

/// The promises and the conditions that a verdict rests on.
fn premises(report: &Value) -> String {
    let fairness = if report["fairness"].is_object() { &report["fairness"] } else { report };
    let buses = fairness["buses"].as_array().into_iter().flatten().map(|bus| {
        let [name, protocol, side] =
            ["name", "protocol", "neighbour"].map(|key| bus[key].as_str().unwrap_or_default());
        (format!("What the {side} of {name} promises ({protocol})"), strings(&bus["promises"]))
    });
    let own = [
        ("Conditions", &report["conditions"]),
        ("Promised again and again", &fairness["promises"]["eventually"]),
        ("Notes", &report["notes"]),
    ];
    let all = own
        .into_iter()
        .map(|(title, list)| (title.to_owned(), strings(list)))
        .chain(buses)
        .filter(|own| !own.1.is_empty());
    all.map(|(title, texts)| {
        format!("<details><summary>{}</summary>{}</details>", escaped(&title), items(&texts))
    })
    .join("\n")
}
