//! Reads a project file into runs. Its keys are the long flags, so the command line's own definitions say
//! which there are and what they take.

use super::computing::{Parameters, computed};
use crate::cli::Refusal;
use crate::cli::args::{Cli, Command, Job};
use clap::error::{ContextKind, ContextValue};
use clap::{Arg, ArgAction, CommandFactory, Parser};
use indexmap::IndexMap;
use itertools::Itertools;
use serde::Deserialize;
use std::any::TypeId;
use std::path::{Path, PathBuf};
use toml::{Spanned, Value};

/// The version of the format that is written, and the newest that is read.
pub const VERSION: u32 = 1;
const COMMANDS: [&str; 7] = ["scan", "fair", "check", "sym", "group", "sim", "equiv"];
/// The keys that are no flags.
const OWN_KEYS: [&str; 6] = ["name", "command", "design", "parameters", "sweep", "expect"];
/// The flags that are about the whole of a test, and no keys.
const OF_THE_WHOLE: [&str; 7] = ["json", "junit", "html", "launcher", "save", "list", "parameter"];
const LIMITS: [&str; 4] = ["max-wait", "max-overtaken", "max-lag", "min-share"];
const COUNTS: [&str; 3] = ["k", "max-k", "count"];

type Table = IndexMap<Spanned<String>, Value>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: Option<Spanned<u32>>,
    #[serde(default)]
    defaults: Table,
    #[serde(default)]
    check: Vec<Spanned<Table>>,
}

/// One check with one combination of its sweep.
pub struct Run {
    pub name: String,
    pub parameters: Parameters,
    /// The names of those that are swept.
    pub swept: Vec<String>,
    pub should_hold: bool,
    /// The command line, without the program.
    pub words: Vec<String>,
    pub job: Job,
}

/// A byte offset in the file, and what is wrong there.
type Mistake = (usize, String);

/// The key by which a project sets a flag.
pub fn key_of(flag: &Arg) -> String {
    flag.get_long().unwrap_or(flag.get_id().as_str()).to_owned()
}

pub fn takes_a_path(flag: &Arg) -> bool {
    flag.get_value_parser().type_id() == TypeId::of::<PathBuf>()
}

pub fn flags_of(command: &str) -> Vec<Arg> {
    let mut all = Cli::command();
    all.build();
    let flags = all.find_subcommand(command).into_iter().flat_map(|own| own.get_arguments());
    flags.filter(|flag| !flag.is_positional() && flag.get_id() != "help").cloned().collect()
}

pub fn read(path: &Path) -> Result<Vec<Run>, Refusal> {
    let bytes = std::fs::read(path)
        .map_err(|error| format!("{}: cannot read it: {error}", path.display()))?;
    let located = |text: &[u8], (at, problem): Mistake| {
        let (line, column) = roundsym_parsers::text::position(text, at);
        format!("{}:{line}:{column}: {problem}", path.display())
    };
    let text = roundsym_parsers::text::decode(&bytes)
        .map_err(|fault| located(&bytes, (fault.at, fault.message)))?
        .content;
    let folder = path.parent().unwrap_or(Path::new(""));
    Ok(runs(&text, folder).map_err(|mistake| located(text.as_bytes(), mistake))?)
}

fn runs(text: &str, folder: &Path) -> Result<Vec<Run>, Mistake> {
    let file: File = toml::from_str(text)
        .map_err(|error| (error.span().unwrap_or_default().start, error.message().to_owned()))?;
    if let Some(version) = file.version.filter(|own| !(1..=VERSION).contains(own.get_ref())) {
        return Err((
            version.span().start,
            format!("this roundsym reads version {VERSION} of the format, and not {version}"),
        ));
    } else if file.check.is_empty() {
        return Err((text.len(), "there is no `[[check]]`".to_owned()));
    }
    let flags: IndexMap<&str, Vec<Arg>> =
        COMMANDS.into_iter().map(|command| (command, flags_of(command))).collect();
    refuse_strange_keys(
        &file.defaults,
        &flags.values().flatten().cloned().collect_vec(),
        "a project",
    )?;
    let mut all = Vec::new();
    for (number, table) in (1..).zip(&file.check) {
        let check = Check {
            at: table.span().start,
            own: table.get_ref(),
            defaults: &file.defaults,
            folder,
        };
        let (at, command) =
            check.text("command")?.ok_or((check.at, "this check has no `command`".to_owned()))?;
        let flags = flags.get(command).ok_or_else(|| {
            (at, format!("`command` is one of {}, and not `{command}`", COMMANDS.join(", ")))
        })?;
        refuse_strange_keys(check.own, flags, &format!("`{command}`"))?;
        all.extend(check.runs(command, flags, number)?);
    }
    Ok(all)
}

fn refuse_strange_keys(table: &Table, flags: &[Arg], owner: &str) -> Result<(), Mistake> {
    let known = flags
        .iter()
        .map(key_of)
        .filter(|key| !OF_THE_WHOLE.contains(&&**key))
        .chain(OWN_KEYS.map(str::to_owned))
        .collect_vec();
    let Some(key) = table.keys().find(|key| !known.contains(key.get_ref())) else { return Ok(()) };
    let nearest = known
        .iter()
        .map(|own| (strsim::damerau_levenshtein(own, key.get_ref()), own))
        .min()
        .filter(|own| own.0 < 4);
    let help = nearest.map(|own| format!("; did you mean `{}`?", own.1)).unwrap_or_default();
    Err((key.span().start, format!("`{key}` is no key of {owner}{help}")))
}

struct Check<'c> {
    at: usize,
    own: &'c Table,
    defaults: &'c Table,
    folder: &'c Path,
}

fn entry<'t>(table: &'t Table, key: &str) -> Option<(usize, &'t Value)> {
    table.iter().find(|own| own.0.get_ref() == key).map(|(key, value)| (key.span().start, value))
}

/// As it would be typed.
pub fn word(value: &Value) -> Option<String> {
    match value {
        Value::String(text) => Some(text.clone()),
        Value::Integer(_) | Value::Float(_) | Value::Boolean(_) => Some(value.to_string()),
        _ => None,
    }
}

fn listed(value: &Value) -> &[Value] {
    value.as_array().map_or(std::slice::from_ref(value), |all| all)
}

impl Check<'_> {
    fn get(&self, key: &str) -> Option<(usize, &Value)> {
        entry(self.own, key).or_else(|| entry(self.defaults, key))
    }

    fn text(&self, key: &str) -> Result<Option<(usize, &str)>, Mistake> {
        self.get(key)
            .map(|(at, value)| {
                value.as_str().map(|text| (at, text)).ok_or((at, format!("`{key}` takes a string")))
            })
            .transpose()
    }

    /// The values of each parameter. A check's own replace those of the defaults, and a sweep a fixed one.
    fn choices(&self) -> Result<IndexMap<String, (bool, Vec<Value>)>, Mistake> {
        let mut all = IndexMap::new();
        for (table, key) in
            [self.defaults, self.own].into_iter().cartesian_product(["parameters", "sweep"])
        {
            let Some((at, value)) = entry(table, key) else { continue };
            let is_swept = key == "sweep";
            let form = if is_swept { "{ N = [2, 4] }" } else { "{ N = 4 }" };
            let mistake = || (at, format!("`{key}` takes a table such as `{form}`"));
            for (name, values) in value.as_table().ok_or_else(mistake)? {
                let is_well_formed = values.is_array() == is_swept
                    && !listed(values).is_empty()
                    && listed(values).iter().all(|own| word(own).is_some());
                all.insert(
                    name.clone(),
                    is_well_formed
                        .then(|| (is_swept, listed(values).to_vec()))
                        .ok_or_else(mistake)?,
                );
            }
        }
        Ok(all)
    }

    fn runs(&self, command: &str, flags: &[Arg], number: usize) -> Result<Vec<Run>, Mistake> {
        let name =
            self.text("name")?.map_or_else(|| format!("check {number}"), |own| own.1.to_owned());
        let should_hold = match self.text("expect")? {
            None | Some((_, "holds")) => true,
            Some((_, "fails")) => false,
            Some((at, other)) => {
                return Err((at, format!("`expect` is `holds` or `fails`, and not `{other}`")));
            }
        };
        if ["fair", "check"].contains(&command) && LIMITS.iter().all(|key| self.get(key).is_none())
        {
            return Err((
                self.at,
                format!("this check could not fail; give it one of {}", LIMITS.join(", ")),
            ));
        }
        let choices = self.choices()?;
        let swept = choices.iter().filter(|own| own.1.0).map(|own| own.0.clone()).collect_vec();
        let combinations =
            choices.values().map(|own| own.1.iter().cloned()).multi_cartesian_product();
        let run = |values: Vec<Value>| {
            let parameters: Parameters = choices.keys().cloned().zip(values).collect();
            let words = self.words(command, flags, &parameters, &swept)?;
            Ok(Run {
                name: name.clone(),
                job: self.parsed(&words, flags)?,
                parameters,
                swept: swept.clone(),
                should_hold,
                words,
            })
        };
        combinations.map(run).collect()
    }

    fn words(
        &self,
        command: &str,
        flags: &[Arg],
        parameters: &Parameters,
        swept: &[String],
    ) -> Result<Vec<String>, Mistake> {
        let (at, designs) =
            self.get("design").ok_or((self.at, "this check has no `design`".to_owned()))?;
        let mut words = vec![command.to_owned()];
        for design in listed(designs) {
            let path = design
                .as_str()
                .map(|own| self.folder.join(own))
                .ok_or((at, "`design` takes a path, or two".to_owned()))?;
            words.push(
                path.is_file()
                    .then(|| path.display().to_string())
                    .ok_or((at, format!("there is no file {}", path.display())))?,
            );
        }
        words.extend(parameters.iter().flat_map(|(name, value)| {
            ["-P".to_owned(), format!("{name}={}", word(value).unwrap_or_default())]
        }));
        for (flag, key) in flags
            .iter()
            .map(|flag| (flag, key_of(flag)))
            .filter(|own| !OF_THE_WHOLE.contains(&&*own.1))
        {
            if let Some((at, value)) = self.get(&key) {
                let typed = self.typed(flag, &key, value, (parameters, swept));
                words.extend(typed.map_err(|problem| (at, format!("`{key}` {problem}")))?);
            }
        }
        Ok(words)
    }

    /// The words that give `flag` this value.
    fn typed(
        &self,
        flag: &Arg,
        key: &str,
        value: &Value,
        (parameters, swept): (&Parameters, &[String]),
    ) -> Result<Vec<String>, String> {
        let spelling = flag.get_long().map_or_else(
            || format!("-{}", flag.get_short().unwrap_or_default()),
            |long| format!("--{long}"),
        );
        let wanted = flag.get_num_args().map_or(1, |range| range.min_values());
        let one = |value: &Value| match word(value).filter(|_| !value.is_bool()) {
            None => Err("takes a string or a number here".to_owned()),
            Some(text) if LIMITS.contains(&key) || COUNTS.contains(&key) => {
                computed(&text, parameters, key == "min-share")
            }
            Some(text) if takes_a_path(flag) => self.path(&text, flag, parameters, swept),
            Some(text)
                if key == "protocol"
                    && self
                        .folder
                        .join(text.rsplit_once(':').map_or(&*text, |own| own.0))
                        .is_file() =>
            {
                Ok(self.folder.join(text).display().to_string())
            }
            Some(text) => Ok(text),
        };
        match (wanted, value) {
            (0, Value::Boolean(is_set)) => Ok(Vec::from_iter(is_set.then_some(spelling))),
            (0, _) => Err("is true or false".to_owned()),
            (1, _) if matches!(flag.get_action(), ArgAction::Append) => {
                listed(value).iter().map(|own| Ok(format!("{spelling}={}", one(own)?))).collect()
            }
            (1, Value::Array(all)) if flag.get_value_delimiter().is_some() => Ok(vec![format!(
                "{spelling}={}",
                all.iter().map(one).collect::<Result<Vec<_>, _>>()?.join(",")
            )]),
            (1, _) => Ok(vec![format!("{spelling}={}", one(value)?)]),
            _ => {
                let uses = if listed(value).iter().all(Value::is_array) {
                    listed(value)
                } else {
                    std::slice::from_ref(value)
                };
                let of_use = |own: &Value| match listed(own) {
                    values if values.len() == wanted => {
                        [Ok(spelling.clone())].into_iter().chain(values.iter().map(one)).collect()
                    }
                    _ => Err(format!("takes lists of {wanted} values")),
                };
                uses.iter().map(of_use).collect::<Result<Vec<Vec<_>>, _>>().map(|all| all.concat())
            }
        }
    }

    /// Beside the project file. In a file that is written, `{N}` stands for the value of the parameter `N`.
    fn path(
        &self,
        text: &str,
        flag: &Arg,
        parameters: &Parameters,
        swept: &[String],
    ) -> Result<String, String> {
        let is_written = flag.get_help_heading() == Some("Evidence");
        if let Some(name) =
            swept.iter().find(|name| is_written && !text.contains(&format!("{{{name}}}")))
        {
            return Err(format!(
                "would be written by every run of the sweep; put `{{{name}}}` into its name"
            ));
        }
        let fill = |path: String, (name, value): (&String, &Value)| {
            path.replace(&format!("{{{name}}}"), &word(value).unwrap_or_default())
        };
        Ok(self.folder.join(parameters.iter().fold(text.to_owned(), fill)).display().to_string())
    }

    fn parsed(&self, words: &[String], flags: &[Arg]) -> Result<Job, Mistake> {
        let all =
            ["roundsym"].into_iter().chain(words.iter().map(String::as_str)).chain(["--json"]);
        let error = match Cli::try_parse_from(all).map(|cli| cli.command) {
            Ok(Command::Job(job)) => return Ok(*job),
            Ok(_) => unreachable!("each command of a project is a job"),
            Err(error) => error,
        };
        let is_blamed = |flag: &&Arg| matches!(error.get(ContextKind::InvalidArg), Some(ContextValue::String(own)) if *own == flag.to_string());
        let at = flags
            .iter()
            .find(is_blamed)
            .and_then(|flag| self.get(&key_of(flag)))
            .map_or(self.at, |own| own.0);
        let message = error.to_string();
        let problem =
            message.split("\n\n").next().unwrap_or_default().trim_start_matches("error: ");
        Err((at, problem.split_whitespace().join(" ")))
    }
}
