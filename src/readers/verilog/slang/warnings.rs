//! Classes the reader's warnings. One that is not known to be harmless is a doubt.

use super::Diagnostic;
use crate::design::{Elaborated, Reach};
use crate::error::Error;
use crate::readers::doubt;
use crate::readers::verilog::Job;
use crate::readers::verilog::outline::Unit;
use itertools::Itertools;
use rustc_hash::FxHashMap;

/// By the names of slang's options.
const HARMLESS: [&str; 4] = [
    // The standard says what the construct means, and the reader follows it.
    "vector-overflow redef-macro nested-comment literal-leading-underscore unknown-escape-code \
     nonstandard-escape-code invalid-source-encoding newline-eof empty-body empty-member \
     empty-stmt misplaced-trailing-separator null-port reversed-range shift-count-overflow \
     shift-count-negative implicit-port-type-mismatch implicit-net implicit-net-port \
     implicit-conv constant-conversion sign-conversion sign-compare width-expand width-trunc \
     port-width-expand port-width-trunc nonstandard-generate unnamed-generate dup-import dup-attr",
    // Where the value matters, lowering notes it as undefined.
    "index-oob range-oob range-width-oob unconnected-input-port unconnected-output-port \
     unconnected-inout-port unconnected-unnamed-port unconnected-port empty-input-connection \
     empty-output-connection empty-inout-connection",
    // Where it matters, lowering refuses the latch or the second driver.
    "inferred-latch inferred-comb mixed-var-assigns multiple-cont-assigns multiple-always-assigns",
    // They concern only messages, timing checks and pragmas for other tools.
    "warning-task finish-num missing-format format-empty-arg format-too-many-args format-real \
     format-multibit-strength nonblocking-final specify-param specify-condition-expr \
     dup-timing-path invalid-pulsestyle negative-timing-limit unknown-pragma extra-pragma-args \
     dpi-spec dpi-pure-task seq-no-match case-too-complex",
];

/// Yosys's own warnings have neither an option nor a code, so these are how they begin.
const OF_YOSYS: [(&str, Class); 6] = [
    // The module's habits are noted apart, and only where a signal is missing.
    ("non-edge sensitivity on a signal", Class::Harmless),
    ("latch not inferred for variable", Class::Harmless),
    // The variable keeps its value, as in a simulator.
    ("asynchronous load value missing", Class::Harmless),
    // The other words start with every value, which has a note of its own.
    ("number of words in", Class::Harmless),
    ("wait statement", Class::Refusal("a block that stops at a `wait` is no synchronous logic")),
    (
        "expect statement",
        Class::Refusal("a block that stops at an `expect` is no synchronous logic"),
    ),
];

const DOUBTS_SHOWN: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Class {
    Harmless,
    Doubt,
    Refusal(&'static str),
}

fn class(warning: &Diagnostic) -> Class {
    match warning.option_name.as_deref() {
        Some("protected-envelope") => Class::Refusal("this code is encrypted, and cannot be read"),
        Some(name) if HARMLESS.iter().flat_map(|list| list.split(' ')).contains(&name) => {
            Class::Harmless
        }
        Some(_) => Class::Doubt,
        None => {
            let known = OF_YOSYS.iter().find(|known| warning.message.starts_with(known.0));
            known.map_or(Class::Doubt, |known| known.1)
        }
    }
}

pub(super) fn add(design: &mut Elaborated, job: &Job, diagnostics: &[Diagnostic]) {
    let (project, mut doubts) = (job.project, Vec::new());
    let used = project.units_used(job.top);
    for warning in diagnostics.iter().filter(|one| one.severity == "warning") {
        let (class, src) = (class(warning), warning.location.as_deref());
        if class == Class::Harmless {
            continue;
        }
        let place = design.places.find(src);
        let has_it = |unit: &&Unit| place.as_ref().is_some_and(|place| unit.has(place));
        let owners = used.iter().copied().filter(has_it).collect_vec();
        let reach = match owners[..] {
            // slang also checks the modules that nothing instantiates.
            [] if project
                .outline
                .units
                .iter()
                .filter(has_it)
                .any(|unit| !used.iter().any(|one| one.name == unit.name)) =>
            {
                continue;
            }
            [unit] => unit.reach(),
            _ => Reach::All,
        };
        if let Class::Refusal(problem) = class {
            design.refusals.push((reach, design.places.locate(Error::input(problem), src)));
        } else {
            let said = project.sandbox.translate(&warning.message);
            let text = format!("a simulator may differ, as Yosys warns: {said}");
            doubts.push((reach, design.places.prefix(src, &text)));
        }
    }
    let mut shown = FxHashMap::default();
    for (reach, text) in doubts.into_iter().unique() {
        let count: &mut usize = shown.entry(reach.clone()).or_default();
        *count += 1;
        design.notes.extend((*count <= DOUBTS_SHOWN).then(|| (reach, doubt(text))));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_warning_is_classed_by_its_option_and_an_unknown_one_is_a_doubt() {
        let class_of = |option: Option<&str>, message: &str| {
            let json = serde_json::json!({"severity": "warning", "message": message, "optionName": option});
            class(&serde_json::from_value(json).unwrap())
        };
        assert_eq!(class_of(Some("index-oob"), "wait statement"), Class::Harmless);
        assert_eq!(class_of(Some("yet-to-come"), "latch not inferred for variable"), Class::Doubt);
        assert_eq!(class_of(None, "something new"), Class::Doubt);
    }
}
