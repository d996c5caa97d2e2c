//! Completions and the man page, made from the same definitions as `--help`.

use super::args::Cli;
use clap::CommandFactory;
use clap_mangen::Man;
use std::io::{self, Write};

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "roundsym", &mut script);
    script
}

/// One page, with a section for each command.
pub fn man_page() -> Vec<u8> {
    let mut page = Vec::new();
    write_man_page(&mut page).expect("a vector takes any write");
    page
}

fn write_man_page(page: &mut Vec<u8>) -> io::Result<()> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let man = Man::new(root.clone());
    man.render_title(page)?;
    man.render_name_section(page)?;
    man.render_synopsis_section(page)?;
    man.render_description_section(page)?;
    write_verbatim(page, &root.get_after_help().map(ToString::to_string).unwrap_or_default())?;
    for command in root.get_subcommands() {
        writeln!(page, ".SH \"ROUNDSYM {}\"", command.get_name().to_uppercase())?;
        write_verbatim(page, &command.clone().term_width(72).render_help().to_string())?;
    }
    Ok(())
}

fn write_verbatim(page: &mut Vec<u8>, text: &str) -> io::Result<()> {
    writeln!(page, ".PP\n.nf")?;
    for line in text.lines() {
        let escapes = [("\\", "\\e"), ("-", "\\-"), ("'", "\\(aq"), ("`", "\\(ga")];
        let line = escapes.iter().fold(line.to_owned(), |line, (from, to)| line.replace(from, to));
        writeln!(page, "\\&{line}")?;
    }
    writeln!(page, ".fi")
}

/// The profile of a protocol, or without a `name` the list of them.
pub fn profile(name: Option<&str>) -> String {
    let all = roundsym::protocols();
    match all.iter().find(|own| Some(own.0) == name) {
        Some((_, text)) => (*text).to_owned(),
        None => all.iter().map(|own| format!("{}\n", own.0)).collect(),
    }
}

/// The JSON schema of all that `--json` prints.
pub fn schema() -> String {
    /// What `roundsym --json` prints.
    #[derive(schemars::JsonSchema)]
    #[schemars(untagged)]
    #[expect(dead_code, reason = "only its schema is used")]
    enum Printed<'p> {
        Test(super::batch::TestReport<'p>),
        Command(super::output::Json<'p>),
    }
    let generator = schemars::generate::SchemaSettings::default().for_serialize().into_generator();
    let schema = generator.into_root_schema_for::<Printed>();
    serde_json::to_string_pretty(&schema).expect("every key is a string") + "\n"
}
