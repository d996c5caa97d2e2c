//! Bus protocols. Each is a text file of promises, and none has code of its own. This module reads the
//! files and finds their signals among the ports of a design; `problem/buses` builds the promises.

mod binding;
mod checking;
mod spelling;

pub(crate) use binding::{Bus, Wire};
pub(crate) use checking::{Field, Meaning};
pub(crate) use spelling::Handshake;

use crate::error::{Error, Result};
use crate::import::{Source, read_file};
use crate::spec::Setting;
use itertools::Itertools;
use roundsym_parsers::profile::{self, Profile};
use std::path::Path;
use std::sync::{Arc, LazyLock};

/// Of two that fit a bus equally well, the earlier one is taken.
const BUILT_IN: [&str; 9] = [
    include_str!("profiles/axi-lite.txt"),
    include_str!("profiles/axi.txt"),
    include_str!("profiles/axi-stream.txt"),
    include_str!("profiles/wishbone.txt"),
    include_str!("profiles/apb.txt"),
    include_str!("profiles/ahb-lite.txt"),
    include_str!("profiles/obi.txt"),
    include_str!("profiles/tilelink-ul.txt"),
    include_str!("profiles/avalon.txt"),
];
const LAST_RESORT: &str = include_str!("profiles/stream.txt");

static PROFILES: LazyLock<Vec<(Arc<Profile>, &str)>> = LazyLock::new(|| {
    let parsed = |text| (Arc::new(checked(text).expect("a test reads each profile")), text);
    BUILT_IN.into_iter().chain([LAST_RESORT]).map(parsed).collect()
});

/// The word for all buses that are found by their names, and that for none.
pub(crate) const AUTO: &str = "auto";
const NONE: &str = "none";

/// The name and the text of each protocol that is built in.
pub fn protocols() -> Vec<(&'static str, &'static str)> {
    PROFILES.iter().map(|(profile, text)| (&profile.name[..], *text)).collect()
}

fn checked(text: &str) -> roundsym_parsers::Result<Profile> {
    let profile = profile::parse(text)?;
    checking::check_names(&profile).map(|()| profile)
}

fn profile_called(name: &str) -> Result<Arc<Profile>> {
    if let Some((profile, _)) = PROFILES.iter().find(|own| own.0.name == name) {
        return Ok(profile.clone());
    } else if !Path::new(name).exists() {
        let known = PROFILES.iter().map(|own| &own.0.name).join(", ");
        let setting = Setting::Protocol;
        return Err(Error::usage(format!(
            "`{setting}`: `{name}` is no file, and not `{AUTO}`, `{NONE}` or one of {known}"
        )));
    }
    let (name, bytes) = read_file(Path::new(name))?;
    Source::decode(&name, &bytes)?.read(checked).map(Arc::new)
}

/// The buses among `wires` that `choices` ask for, each as the flag spells it. A wire belongs to one bus at
/// most, and those that are chosen by name come first.
pub(crate) fn find_buses(choices: &[String], wires: &[Wire]) -> Result<Vec<Bus>> {
    let (mut free, mut buses) = (wires.iter().collect_vec(), Vec::new());
    for choice in choices.iter().filter(|&choice| choice != AUTO && choice != NONE) {
        let (name, prefix) = choice.rsplit_once(':').unwrap_or((choice, ""));
        let profile = profile_called(name)?;
        let found = binding::take_buses(std::slice::from_ref(&profile), Some(prefix), &mut free);
        if found.is_empty() {
            let required = profile.signals.iter().filter(|signal| signal.default.is_none());
            return Err(Error::usage(format!(
                "`{} {choice}` finds no bus: no further ports with that prefix are named like {}",
                Setting::Protocol,
                required.map(|signal| format!("`{}`", signal.name.value)).join(", ")
            )));
        }
        buses.extend(found);
    }
    if choices.iter().any(|choice| choice == AUTO) {
        let all = PROFILES.iter().map(|own| own.0.clone()).collect_vec();
        buses.extend(binding::take_buses(&all, None, &mut free));
    }
    Ok(buses)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_rule_of_a_protocol_cites_its_source() {
        for rule in PROFILES.iter().flat_map(|own| &own.0.rules) {
            assert!(rule.source.is_some() == rule.kind.is_of_the_protocol(), "{}", rule.text);
        }
    }

    #[test]
    fn a_name_has_to_be_defined_before_it_is_used() {
        let head = "protocol house\nsignal master go\npayload master word = data\n";
        for (rest, complaint) in [
            ("let a = b\nlet b = go\n", "`b` is not defined"),
            ("let a = !a\n", "`a` is not defined"),
            ("let go = go\n", "defined twice"),
            ("let a = data\n", "compare it"),
            ("let a = go[1]\n", "`go[1]` is not defined"),
            ("let a = stable(go)\n", "only names"),
            ("rule master Stays.\n  holds go wrod\n  while go\n", "`wrod`"),
            ("ledger l\n  opens go\n  closes go\n  peeks l.peeked\n", "a signal, a counter"),
            (
                "ledger l\n  opens go\n  closes go\nchannel c\n  request l.open\n  grant go\n",
                "a channel",
            ),
        ] {
            let message = checked(&format!("{head}{rest}")).unwrap_err().message;
            assert!(message.contains(complaint), "{rest}: {message}");
        }
    }
}
