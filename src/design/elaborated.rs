//! All that a reader of RTL hands over: one flat netlist, and what ties it to the source.

use super::Ground;
use super::{Extract, Hierarchy, Note, Place, Places, Rejection, Type, Wanted, lower};
use crate::budget::Budget;
use crate::error::{Error, Result, Topic};
use crate::names::Lookups;
use crate::spec::Setting;
use roundsym_parsers::rtlil::{Bit, Module};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// How many of the notes on single modules are shown.
const MODULE_NOTES_SHOWN: usize = 5;

pub(crate) struct Elaborated {
    /// The file name.
    pub name: String,
    pub format: &'static str,
    /// The programs that read it, with their versions.
    pub reader: String,
    /// The parameters of the top that the user set, and the macros.
    pub parameters: Vec<(String, String)>,
    pub defines: Vec<(String, String)>,
    /// What a testbench would need to instantiate the top, and cannot write down.
    pub unspellable: Option<String>,
    pub module: Module,
    /// One for each wire of `module`.
    pub wires: Vec<WireOrigin>,
    pub hierarchy: Hierarchy,
    pub places: Places,
    /// For each module of the source, its first and last place in each file that has some of it.
    pub extents: FxHashMap<String, Vec<(Place, Place)>>,
    /// Whether a `case` that is marked as full may be believed, where it would be a latch.
    pub may_believe_full: bool,
    /// For a generated netlist, whose own names mean nothing to the user: those of its nets.
    pub labels: Option<FxHashMap<u32, Arc<Label>>>,
    pub conditions: Vec<Condition>,
    /// What the reader left out of the netlist. It refuses each design that has it.
    pub refusals: Vec<(Reach, Error)>,
    /// It goes before all other notes.
    pub first_note: Option<Note>,
    pub notes: Vec<(Reach, Note)>,
    /// Names or globs of the inputs that are one clock.
    pub(super) same_clocks: Vec<String>,
    /// The top with nothing more wanted, if a reader has lowered that.
    top: Option<Extract>,
}

#[derive(Clone, Default)]
pub(crate) struct WireOrigin {
    /// The scope that declares it. A wire that only links two cells has none.
    pub scope: Option<usize>,
    pub declared: Option<Arc<Type>>,
}

/// The source's name for a net, and the value that the source starts it with.
pub(crate) struct Label {
    pub name: String,
    pub initial: Option<bool>,
}

/// An assumption or an assertion that the netlist has as a plain net.
pub(crate) struct Condition {
    pub reach: Reach,
    pub is_assumption: bool,
    pub label: Option<String>,
    pub holds: Bit,
}

/// Which of the designs that can be taken from a hierarchy something applies to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Reach {
    All,
    /// Those that have an instance of this module.
    WithModule(String),
    /// Those that have this scope.
    WithScope(usize),
    /// Only the one that has this scope as its top.
    AsTop(usize),
}

impl Elaborated {
    /// It has no scope yet, and nothing is known about its wires.
    pub fn new(format: &'static str, reader: String, module: Module, places: Places) -> Self {
        Self {
            name: String::new(),
            format,
            reader,
            parameters: Vec::new(),
            defines: Vec::new(),
            unspellable: None,
            wires: vec![WireOrigin::default(); module.wires.len()],
            module,
            hierarchy: Hierarchy::default(),
            places,
            extents: FxHashMap::default(),
            may_believe_full: false,
            labels: None,
            conditions: Vec::new(),
            refusals: Vec::new(),
            first_note: None,
            notes: Vec::new(),
            same_clocks: Vec::new(),
            top: None,
        }
    }

    /// Lowers the top, for a reader that has another way to try if that is refused. The result is
    /// kept, so afterwards only its name, its notes and the record of what the user set may change.
    pub fn try_top(&mut self, budget: &Budget) -> Result<&Extract, Rejection> {
        let top = lower::extract(self, 0, &Wanted::default(), budget)?;
        Ok(self.top.insert(top))
    }

    /// Makes one clock of all the inputs that `patterns` select, in the top or in any instance.
    pub fn join_clocks(&mut self, patterns: &[String], lookups: &mut Lookups) {
        for pattern in patterns {
            let ports = self.hierarchy.scopes().iter().flat_map(|scope| &scope.ports).flatten();
            let inputs =
                ports.filter(|port| port.record.is_input).flat_map(|port| &port.record.signals);
            lookups.select(
                (Setting::SameClock, "input signal"),
                pattern,
                inputs.map(String::as_str),
            );
            self.same_clocks.push(pattern.clone());
            self.top = None;
        }
    }

    /// Whether something applies to the design whose top is `scope`.
    pub(super) fn applies(&self, reach: &Reach, scope: usize) -> bool {
        let hierarchy = &self.hierarchy;
        match reach {
            Reach::All => true,
            Reach::WithModule(_) if scope == 0 => true,
            Reach::WithModule(module) => {
                let mut scopes = hierarchy.scopes().iter().enumerate();
                scopes.any(|(at, inner)| inner.module == *module && hierarchy.holds(scope, at))
            }
            Reach::WithScope(inner) => hierarchy.holds(scope, *inner),
            Reach::AsTop(top) => *top == scope,
        }
    }

    pub(super) fn extract(
        &self,
        scope: usize,
        wanted: &Wanted,
        budget: &Budget,
    ) -> Result<Extract> {
        let mut extract = match &self.top {
            Some(top) if scope == 0 && *wanted == Wanted::default() => top.clone(),
            _ => lower::extract(self, scope, wanted, budget).map_err(
                |Rejection { ground, error }| match ground {
                    Ground::SeveralEdges => error.about(Topic::SeveralClocks),
                    _ => error,
                },
            )?,
        };
        extract.name.clone_from(&self.name);
        if let Some(rtl) = &mut extract.rtl {
            rtl.defines.clone_from(&self.defines);
            if scope == 0 {
                rtl.parameters.clone_from(&self.parameters);
                rtl.unspellable = rtl.unspellable.take().or_else(|| self.unspellable.clone());
            }
        }
        let (notes, mut on_modules) = (&mut extract.notes.0, 0);
        notes.splice(..0, self.first_note.clone());
        for (reach, note) in self.notes.iter().filter(|(reach, _)| self.applies(reach, scope)) {
            let is_on_a_module = matches!(reach, Reach::WithModule(_));
            on_modules += usize::from(is_on_a_module);
            if (!is_on_a_module || on_modules <= MODULE_NOTES_SHOWN) && !notes.contains(note) {
                notes.push(note.clone());
            }
        }
        Ok(extract)
    }
}
