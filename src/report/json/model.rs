//! The keys of `info`, and the grouping of signals into processes.

use crate::report::about;
use crate::report::ports::Ownership;
use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Serialize;

#[derive(Serialize, JsonSchema)]
pub(super) struct Model {
    format: String,
    reader: Option<String>,
    inputs: Side,
    outputs: Side,
    clock: Option<String>,
    states: Option<usize>,
    latches: Option<Vec<String>>,
    gates: Option<usize>,
    bad_states: Vec<String>,
    unread_inputs: Vec<String>,
    several_starts: bool,
    choice: bool,
    registered_outputs: bool,
    grouping: Option<Grouping>,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "kind", content = "names", rename_all = "kebab-case")]
enum Side {
    Signals(Vec<String>),
    Letters(Vec<String>),
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Grouping {
    processes: Vec<usize>,
    names: Vec<String>,
    owned: IndexMap<String, Vec<String>>,
    shared: Vec<String>,
    ids: Vec<Id>,
}

#[derive(Serialize, JsonSchema)]
struct Id {
    name: String,
    bits: Vec<String>,
    valid: Option<String>,
}

#[derive(Serialize, JsonSchema)]
pub(super) struct Instance {
    path: String,
    module: String,
    parameters: IndexMap<String, String>,
    place: Option<String>,
    children: Vec<Instance>,
}

impl Instance {
    pub fn of(instance: &crate::Instance) -> Self {
        Self {
            path: instance.path.clone(),
            module: instance.module.clone(),
            parameters: instance.parameters.iter().cloned().collect(),
            place: instance.place.clone(),
            children: instance.children.iter().map(Self::of).collect(),
        }
    }
}

impl Model {
    pub fn of(model: &about::Model) -> Self {
        let description = &model.description;
        let is_circuit = description.states.is_none();
        let has_processes = model.processes.as_ref().is_some_and(|all| !all.is_empty());
        Self {
            format: description.format.clone(),
            reader: description.reader.clone(),
            inputs: Side::of(&description.inputs),
            outputs: Side::of(&description.outputs),
            clock: description.clock.clone(),
            states: description.states,
            latches: is_circuit.then(|| description.latches.clone()),
            gates: is_circuit.then_some(description.gates),
            bad_states: description.bad_states.clone(),
            unread_inputs: description.unread_inputs.clone(),
            several_starts: description.several_starts || description.starts_anywhere,
            choice: description.has_choice,
            registered_outputs: description.registered_outputs,
            grouping: has_processes.then(|| Grouping::of(model)),
        }
    }
}

impl Side {
    fn of(side: &crate::Side) -> Self {
        let names = side.members.iter().map(|member| member.name.clone()).collect();
        if side.is_signals { Side::Signals(names) } else { Side::Letters(names) }
    }
}

impl Grouping {
    pub fn of(model: &about::Model) -> Self {
        let Ownership { owned, shared, ids } = Ownership::of(&model.description);
        let ids = ids.into_iter().map(|id| Id { name: id.name, bits: id.bits, valid: id.valid });
        Self {
            processes: model.processes.clone().unwrap_or_default(),
            names: model.description.process_names.clone(),
            owned: owned.into_iter().collect(),
            shared,
            ids: ids.collect(),
        }
    }
}
