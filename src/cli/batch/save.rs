//! Writes the checks of a scan as a project, with today's bounds as their limits.

use super::project::{VERSION, flags_of, key_of, takes_a_path};
use crate::cli::Refusal;
use clap::ArgAction;
use itertools::Itertools;
use roundsym::{Amount, Scan, Scanned, Standing};
use std::path::{Path, PathBuf};
use toml::{Table, Value};

const HEAD: &str =
    "# Written by `roundsym scan --save`, which replaces it only while it is unedited. Checksum: ";

/// Line ends do not count, as version control may change them.
fn first_line(body: &str) -> String {
    let mut sum = flate2::Crc::new();
    body.lines().for_each(|line| sum.update(format!("{line}\n").as_bytes()));
    format!("{HEAD}{:08x}", sum.sum())
}

pub fn refuse_an_edited_file(path: &Path) -> Result<(), Refusal> {
    let text = String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned();
    let is_untouched =
        text.split_once('\n').is_some_and(|(head, body)| head.trim_end() == first_line(body));
    match is_untouched || !path.is_file() || path.metadata().is_ok_and(|own| own.len() == 0) {
        true => Ok(()),
        false => Err(format!(
            "{}: cannot write it: it was edited, or `--save` did not write it; choose another name",
            path.display()
        )
        .into()),
    }
}

/// `whole` are the flags of the scan itself, and `path` is where the project will be.
pub fn project(
    scan: &Scan,
    (design, whole): (&Path, &[String]),
    is_failing: bool,
    path: &Path,
) -> Vec<u8> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let check = |name: &str, command: &str, flags: &[String], should_fail: bool| {
        let mut table = Table::new();
        table.extend(
            [("name", name), ("command", command)].map(|(key, text)| (key.to_owned(), text.into())),
        );
        table.extend(keys(command, flags, folder));
        table.extend(should_fail.then(|| ("expect".to_owned(), "fails".into())));
        format!(
            "\n[[check]]\n{}",
            table.iter().map(|(key, value)| format!("{key} = {}\n", spelled(value))).join("")
        )
    };
    let of_entry = |entry: &Scanned| match entry.standing {
        Standing::Unknown => {
            format!("\n# There is no verdict on {} yet.\n", roundsym::printable(entry.label()))
        }
        standing => {
            check(entry.label(), "fair", &with_todays_bound(entry), standing != Standing::Fair)
        }
    };
    let body = format!(
        "version = {VERSION}\n\n[defaults]\ndesign = {}\n{}{}",
        Value::from(relative(design, folder)),
        check("the whole block", "scan", whole, is_failing),
        scan.entries().map(of_entry).join("")
    );
    format!("{}\n{body}", first_line(&body)).into_bytes()
}

/// A list of lists has a line for each.
fn spelled(value: &Value) -> String {
    match value.as_array().filter(|all| all.iter().all(Value::is_array)) {
        Some(all) => format!("[\n{}]", all.iter().map(|own| format!("  {own},\n")).join("")),
        None => value.to_string(),
    }
}

/// Its flags end in its one limit, which is `finite`.
fn with_todays_bound(entry: &Scanned) -> Vec<String> {
    let (mut flags, figure) = (entry.flags.clone(), entry.question.limits[0].0);
    let ports = entry.fairness.iter().flat_map(|own| &own.ports);
    let bounds: Option<Vec<Amount>> = ports.map(|port| port.measure(figure)?.at_worst).collect();
    if let (Some(bound @ Amount::Count(_)), Some(limit)) =
        (bounds.unwrap_or_default().into_iter().max_by(|a, b| a.severity(*b)), flags.last_mut())
    {
        *limit = bound.to_string();
    }
    flags
}

fn keys(command: &str, words: &[String], folder: &Path) -> Table {
    let (flags, mut words, mut table) = (flags_of(command), words.iter(), Table::new());
    let is_it = |flag: &clap::Arg, word: &str| {
        word.strip_prefix("--")
            .map_or(flag.get_short() == word.chars().nth(1), |long| flag.get_long() == Some(long))
    };
    while let Some(flag) = words.next().and_then(|word| flags.iter().find(|flag| is_it(flag, word)))
    {
        let key = key_of(flag);
        let value = |text: &str| match text.parse::<i64>() {
            _ if takes_a_path(flag) => relative(Path::new(text), folder).into(),
            _ if let Some((file, prefix)) = text
                .rsplit_once(':')
                .filter(|own| key == "protocol" && Path::new(own.0).is_file()) =>
            {
                format!("{}:{prefix}", relative(Path::new(file), folder)).into()
            }
            Ok(number) if number.to_string() == text => Value::from(number),
            _ => Value::from(text),
        };
        let texts = words
            .by_ref()
            .take(flag.get_num_args().map_or(1, |range| range.min_values()))
            .collect_vec();
        let given = match texts[..] {
            [] => Value::from(true),
            [one] => value(one),
            _ => texts.iter().map(|&text| Value::from(text.clone())).collect_vec().into(),
        };
        if let (Some((name, text)), "parameter") =
            (texts.first().and_then(|own| own.split_once('=')), &*key)
        {
            let all = table.entry("parameters").or_insert(Table::new().into()).as_table_mut();
            all.into_iter().for_each(|all| _ = all.insert(name.to_owned(), value(text)));
        } else if matches!(flag.get_action(), ArgAction::Append) {
            table
                .entry(key)
                .or_insert(Value::Array(Vec::new()))
                .as_array_mut()
                .into_iter()
                .for_each(|all| all.push(given.clone()));
        } else {
            table.insert(key, given);
        }
    }
    table
}

/// `path` as seen from `folder`.
fn relative(path: &Path, folder: &Path) -> String {
    let (Ok(path), Ok(folder)) = (path.canonicalize(), folder.join(".").canonicalize()) else {
        return path.display().to_string();
    };
    let shared = path.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let upwards = folder.components().skip(shared).map(|_| std::path::Component::ParentDir);
    let way: PathBuf = upwards.chain(path.components().skip(shared)).collect();
    if way.as_os_str().is_empty() { ".".to_owned() } else { way.display().to_string() }
}
