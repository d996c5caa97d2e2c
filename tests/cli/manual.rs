//! The commands that the manual shows do what it says.
//!
//! A command's result stands in a comment behind it, and is exit code 0 without one. After `$ ` in a
//! `console` block, the output follows instead, with `...` for lines that are left out.

use crate::readers::slang;
use crate::support::{Desk, ROOT, files_under};
use itertools::Itertools;
use std::path::Path;

const COMMANDS: [&str; 18] = [
    "scan",
    "test",
    "protocol",
    "schema",
    "certify",
    "check",
    "fair",
    "sym",
    "sim",
    "equiv",
    "compare",
    "group",
    "map",
    "run",
    "info",
    "convert",
    "completions",
    "man",
];

struct Shown {
    arguments: String,
    stated: String,
    output: Option<Vec<String>>,
}

fn shown_in(text: &str) -> Vec<Shown> {
    let lines = text.lines().collect_vec();
    let parse = |(at, line): (usize, &&str)| {
        let command = line.trim_start_matches(['/', '$', ' ']);
        let rest =
            command.strip_prefix("roundsym ").or(command.strip_prefix("cargo run --release -- "))?;
        let (arguments, stated) = rest.split_once("  # ").unwrap_or((rest, ""));
        let output = lines[at + 1..].iter().take_while(|line| !line.starts_with("```"));
        let output = line.starts_with("$ ").then(|| output.map(|&line| line.to_owned()).collect());
        let is_example =
            COMMANDS.contains(&arguments.split(' ').next()?) && arguments.contains("models/");
        is_example.then(|| Shown { arguments: arguments.into(), stated: stated.into(), output })
    };
    lines.iter().enumerate().filter_map(parse).collect()
}

fn matches(pattern: &[String], lines: &[&str]) -> bool {
    match pattern.split_first() {
        None => lines.is_empty(),
        Some((first, rest)) if first == "..." => {
            (0..=lines.len()).any(|skip| matches(rest, &lines[skip..]))
        }
        Some((first, rest)) => lines.first() == Some(&first.as_str()) && matches(rest, &lines[1..]),
    }
}

fn check(desk: &Desk, Shown { arguments, stated, output }: &Shown) {
    eprintln!("roundsym {arguments}");
    let ran =
        if needs(arguments) == Needs::Slang { slang(desk, arguments) } else { desk.run(arguments) };
    if let Some(output) = output {
        assert!(matches(output, &ran.stdout.lines().collect_vec()), "{}{}", ran.stdout, ran.stderr);
    } else if let Some(k) = stated.strip_prefix("holds with k = ") {
        ran.exits(0).says(&format!(" in rounds of {k} ("));
    } else if let Some(order) = stated.strip_prefix("order ") {
        ran.exits(0).says(&format!("  order        {order}\n")).omits("perhaps more");
    } else {
        let code = ["holds", "fails", "error", "unknown"].iter().position(|word| word == stated);
        ran.exits(code.or(stated.is_empty().then_some(0)).expect("a known result") as i32);
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Needs {
    Nothing,
    YosysOrAbc,
    Slang,
}

fn needs(arguments: &str) -> Needs {
    match arguments {
        text if text.contains("models/blocks") => Needs::Slang,
        text if text.contains("models/verilog") || text.contains("--engine abc") => {
            Needs::YosysOrAbc
        }
        _ => Needs::Nothing,
    }
}

fn check_pages(tools: Needs) {
    let root = Path::new(ROOT);
    let folders =
        ["docs", "models/verilog", "models/blocks"].map(|folder| files_under(&root.join(folder)));
    let pages = folders.into_iter().flatten().chain([root.join("README.md")]);
    let mut shown =
        pages.flat_map(|page| shown_in(&std::fs::read_to_string(page).unwrap())).collect_vec();
    shown.retain(|command| needs(&command.arguments) == tools);
    assert!(shown.len() >= 10);
    let desk = Desk::new();
    shown.iter().for_each(|command| check(&desk, command));
}

#[test]
fn the_commands_shown_give_the_stated_results() {
    check_pages(Needs::Nothing);
}

#[test]
#[ignore = "needs Yosys and ABC"]
fn the_verilog_commands_shown_give_the_stated_results() {
    check_pages(Needs::YosysOrAbc);
}

#[test]
#[ignore = "needs a Yosys with read_slang"]
fn slang_gives_the_stated_results_for_the_commands_on_blocks() {
    check_pages(Needs::Slang);
}

#[test]
fn each_command_has_an_example_and_each_flag_is_documented_everywhere() {
    let desk = Desk::new();
    let page = std::fs::read_to_string(Path::new(ROOT).join("docs/commands.md")).unwrap();
    let man = desk.run("man").exits(0).stdout.replace("\\-", "-");
    let completions = desk.run("completions bash").exits(0).stdout.clone();
    for command in COMMANDS {
        let help = desk.run(&format!("{command} --help"));
        help.exits(0).says(&format!("\n  roundsym {command} "));
        let options = help.stdout.lines().filter(|line| line.starts_with("      --"));
        for flag in options.filter_map(|line| line.split_whitespace().next()) {
            assert!([&page, &man, &completions].iter().all(|text| text.contains(flag)), "{flag}");
        }
    }
}
