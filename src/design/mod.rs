//! The first stage: a design as it was read. It never changes.

mod extract;
mod note;
mod rtl;

pub(crate) use extract::{Extract, Probe, Table, Undefined, state_name};
pub(crate) use note::{Doubt, Note, NoteKind, Notes};
pub(crate) use rtl::{Rtl, RtlPort};

use crate::budget::Budget;
use crate::error::{Error, Result};
use num_bigint::BigUint;
use std::sync::Arc;

/// A design as it was read, before any option.
#[derive(Clone, Debug)]
pub struct Design {
    whole: Arc<Extract>,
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
    /// The file and line that instantiate it.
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
}

impl Design {
    /// A design that is one circuit, with no hierarchy.
    pub(crate) fn flat(whole: Extract) -> Self {
        Self { whole: Arc::new(whole) }
    }

    /// The file name, or the name that it was built with.
    pub fn name(&self) -> &str {
        &self.whole.name
    }

    /// The instance at `path`, as a design of its own.
    ///
    /// # Errors
    /// If there is no such instance.
    pub fn instance(&self, _path: &str) -> Result<Design> {
        Err(Error::usage("it has no hierarchy"))
    }

    /// The top, with the instances below it.
    ///
    /// # Errors
    /// If its hierarchy is not known.
    pub fn tree(&self) -> Result<Instance> {
        Err(Error::usage("it has no hierarchy"))
    }

    /// Fails for RTL whose reader keeps no hierarchy.
    pub(crate) fn has_hierarchy(&self) -> Result<()> {
        Ok(())
    }

    pub(crate) fn bus(&self, _path: &str) -> Option<Bus> {
        None
    }

    pub(crate) fn indices(&self, _path: &str) -> Vec<i64> {
        Vec::new()
    }

    pub(crate) fn wire_names(&self) -> impl Iterator<Item = &str> {
        std::iter::empty()
    }

    pub(crate) fn bit_path(&self, bit: BitId) -> String {
        bit.0.to_string()
    }

    /// A circuit with the outputs and what is `wanted`.
    pub(crate) fn extract(&self, _wanted: &Wanted, _budget: &Budget) -> Result<Arc<Extract>> {
        Ok(self.whole.clone())
    }
}
