//! The first stage: a design as it was read. It never changes.

mod elaborated;
mod extract;
mod hierarchy;
mod lower;
mod note;
mod outline;
mod place;
mod rtl;
#[cfg(test)]
pub(crate) mod testing;
mod types;

pub(crate) use elaborated::{Condition, Elaborated, Label, Reach, WireOrigin};
pub(crate) use extract::{Extract, Probe, Table, Undefined, state_name};
pub(crate) use hierarchy::{Hierarchy, Parameter, Port, Scope, Signal, Storage};
pub(crate) use lower::{Ground, HALT_ATTRIBUTE, Rejection, Usage};
pub(crate) use note::{Doubt, Note, NoteKind, Notes};
pub(crate) use outline::{Direction, Outline};
pub(crate) use place::{Place, Places};
pub(crate) use rtl::{Rtl, RtlPort};
pub(crate) use types::Type;

use crate::budget::Budget;
use crate::error::{Error, Result};
use crate::names::suggestion;
use crate::spec::Setting;
use hierarchy::below;
use num_bigint::BigUint;
use std::fmt;
use std::sync::Arc;

/// A design as it was read, before any option. It is cheap to clone, and no question about it runs
/// another program.
#[derive(Clone)]
pub struct Design(Content);

#[derive(Clone)]
enum Content {
    Circuit(Arc<Extract>),
    /// RTL, and which of its scopes is the top.
    Rtl(Arc<Elaborated>, usize),
}

/// An instance of a module or an entity.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Instance {
    /// From the top, as a simulator writes it. The top's own is empty.
    pub path: String,
    /// The name of its module or entity.
    pub module: String,
    /// Its parameters, with the values that they have in place.
    pub parameters: Vec<(String, String)>,
    /// The file and line that instantiate it. For the top, those that declare it.
    pub place: Option<String>,
    /// The instances in it.
    pub children: Vec<Instance>,
}

/// One bit of a named wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct BitId(u32);

/// A wire, or an element or a member of one.
pub(crate) struct Bus {
    /// Least significant first.
    pub bits: Vec<BitId>,
    /// If its type is an enum, the members with their values.
    pub members: Vec<(String, BigUint)>,
}

/// What a circuit is to have besides the outputs and what they depend on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Wanted {
    pub bits: Vec<BitId>,
    pub every_register: bool,
    /// Whether `bits` are only looked at where the circuit has them anyway. The others read as false.
    pub is_passive: bool,
}

impl Design {
    /// A design that is one circuit, with no hierarchy.
    pub(crate) fn flat(whole: Extract) -> Self {
        Self(Content::Circuit(Arc::new(whole)))
    }

    pub(crate) fn of_rtl(elaborated: Elaborated) -> Self {
        Self(Content::Rtl(Arc::new(elaborated), 0))
    }

    /// The file name, or the name that it was built with.
    pub fn name(&self) -> &str {
        match &self.0 {
            Content::Circuit(whole) => &whole.name,
            Content::Rtl(rtl, _) => &rtl.name,
        }
    }

    /// The instance at `path`, such as `lane[1].pick`, as a design of its own. It has the parameters
    /// that it has in place, and its own names. The empty path is the design itself.
    ///
    /// # Errors
    /// If there is no such instance, or if the hierarchy is not known.
    pub fn instance(&self, path: &str) -> Result<Design> {
        if path.is_empty() {
            return Ok(self.clone());
        }
        let (rtl, top) = self.with_instances()?;
        let found = rtl.hierarchy.scope(top, path).ok_or_else(|| {
            let scopes = rtl.hierarchy.scopes();
            let paths =
                scopes[top + 1..].iter().filter_map(|one| below(&scopes[top].path, &one.path));
            let (setting, help) = (Setting::Instance, suggestion(path, paths));
            Error::usage(format!("`{setting} {path}` matches no instance; {help}"))
                .in_file(self.name())
        });
        Ok(Self(Content::Rtl(rtl.clone(), found?)))
    }

    /// The top, with the instances below it.
    ///
    /// # Errors
    /// If its hierarchy is not known.
    pub fn tree(&self) -> Result<Instance> {
        let (rtl, top) = self.with_instances()?;
        let scopes = rtl.hierarchy.scopes();
        let mut children = vec![Vec::new(); scopes.len()];
        let instance_at = |children: &mut [Vec<Instance>], at: usize| {
            let Scope { path, module, parameters, place, .. } = &scopes[at];
            Instance {
                path: below(&scopes[top].path, path).unwrap_or_default().to_owned(),
                module: module.clone(),
                parameters: parameters
                    .iter()
                    .map(|one| (one.name.clone(), one.value.clone()))
                    .collect(),
                place: place.as_ref().map(Place::to_string),
                children: children[at].drain(..).rev().collect(),
            }
        };
        // Backwards, so that each instance has all its children when its turn comes.
        for at in (top + 1..scopes.len()).rev().filter(|&at| rtl.hierarchy.holds(top, at)) {
            let instance = instance_at(&mut children, at);
            children[scopes[at].parent.unwrap_or(top)].push(instance);
        }
        Ok(instance_at(&mut children, top))
    }

    fn with_instances(&self) -> Result<(&Arc<Elaborated>, usize)> {
        self.has_hierarchy()?;
        match &self.0 {
            Content::Rtl(rtl, top) => Ok((rtl, *top)),
            Content::Circuit(whole) => {
                let problem =
                    format!("only Verilog and VHDL have instances, and this is {}", whole.format);
                Err(Error::usage(problem).in_file(self.name()))
            }
        }
    }

    fn hierarchy(&self) -> Option<(&Hierarchy, usize)> {
        match &self.0 {
            Content::Rtl(rtl, top) => Some((&rtl.hierarchy, *top)),
            Content::Circuit(_) => None,
        }
    }

    /// Fails for RTL whose reader keeps no hierarchy.
    pub(crate) fn has_hierarchy(&self) -> Result<()> {
        let missing = self.hierarchy().and_then(|(hierarchy, _)| hierarchy.missing.clone());
        missing.map_or(Ok(()), |error| Err(error.in_file(self.name())))
    }

    /// `path` is as a simulator writes it, with literal indices and no slices: `lane[1].req.valid`.
    pub(crate) fn bus(&self, path: &str) -> Option<Bus> {
        self.hierarchy().and_then(|(hierarchy, top)| hierarchy.bus(top, path))
    }

    /// The values that an index right after `path` can have, least significant first.
    pub(crate) fn indices(&self, path: &str) -> Vec<i64> {
        self.hierarchy().map_or_else(Vec::new, |(hierarchy, top)| hierarchy.indices(top, path))
    }

    /// The paths of whole wires, registers and memories.
    pub(crate) fn wire_names(&self) -> impl Iterator<Item = &str> {
        self.hierarchy().into_iter().flat_map(|(hierarchy, top)| hierarchy.signal_paths(top))
    }

    /// `bit` must be from a bus of this design.
    pub(crate) fn bit_path(&self, bit: BitId) -> String {
        let (hierarchy, top) = self.hierarchy().expect("only a hierarchy has buses");
        hierarchy.bit_path(top, bit)
    }

    /// The circuit of the outputs, the properties and what is `wanted`.
    pub(crate) fn extract(&self, wanted: &Wanted, budget: &Budget) -> Result<Arc<Extract>> {
        match &self.0 {
            Content::Circuit(whole) => Ok(whole.clone()),
            Content::Rtl(rtl, top) => rtl
                .extract(*top, wanted, budget)
                .map(Arc::new)
                .map_err(|error| error.in_file(self.name())),
        }
    }
}

impl fmt::Debug for Design {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let instance = self.hierarchy().map(|(hierarchy, top)| &hierarchy.scopes()[top].path);
        f.debug_struct("Design").field("name", &self.name()).field("instance", &instance).finish()
    }
}
