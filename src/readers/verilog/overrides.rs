//! The parameters that the user sets, matched with those that the top module declares.

use super::interface_ports::InterfacePort;
use super::literals::{self, Form};
use super::outline::{Outline, Parameter, Unit};
use crate::error::{Error, Result};
use crate::model::listing;
use crate::names::Lookups;
use crate::spec::Setting;
use itertools::Itertools;

pub(super) struct Override<'p> {
    /// As the user wrote it: `N`, or `client.W` for the interface of a port.
    pub name: String,
    pub parameter: &'p Parameter,
    /// The port whose interface declares it, unless the top does.
    pub port: Option<&'p str>,
    /// As Verilog.
    pub value: String,
    pub form: Form,
}

/// Those of `given` that the design has. If one is given twice, the later value counts.
pub(super) fn matched<'p>(
    given: &[(String, String)],
    top: &'p Unit,
    outline: &'p Outline,
    lookups: &mut Lookups,
) -> Result<Vec<Override<'p>>> {
    let mut declared = top.parameters.iter().map(|one| (one.name.clone(), None, one)).collect_vec();
    for port in InterfacePort::all_of(top, outline) {
        let own = port.interface.parameters.iter();
        declared
            .extend(own.map(|one| (format!("{}.{}", port.name, one.name), Some(port.name), one)));
    }
    let (mut overrides, mut has_stray) = (Vec::new(), false);
    for (name, value) in given.iter().rev().unique_by(|(name, _)| name) {
        let found = declared.iter().find(|one| one.0 == *name);
        lookups.record(
            (Setting::Parameter.spelling(), "parameter of the top module"),
            name,
            found.is_some(),
            declared.iter().map(|one| &*one.0),
        );
        has_stray |= found.is_none();
        if let Some(&(_, port, parameter)) = found {
            let (value, form) = match parameter.is_type {
                true => literals::type_parameter(name, value)?,
                false => literals::parameter(name, value)?,
            };
            overrides.insert(0, Override { name: name.clone(), parameter, port, value, form });
        }
    }
    let is_unset = |name: &String| !overrides.iter().any(|one| one.name == *name);
    let lacking =
        declared.iter().filter(|one| !one.2.has_default && is_unset(&one.0)).collect_vec();
    if let [(name, _, parameter), ..] = lacking[..] {
        return Err(Error::usage(format!(
            "`{}` has no default for {}{}; pass `{} {name}={}`",
            top.name,
            listing(lacking.iter().map(|one| &*one.0)),
            if has_stray {
                ", and not every parameter that was given is one of its own"
            } else {
                ""
            },
            Setting::Parameter,
            if parameter.is_type { "TYPE" } else { "VALUE" }
        )));
    }
    Ok(overrides)
}
