//! Runs functions and tasks on intervals.

use super::interval::{Interval, Type};
use super::scope::{Knowledge, Run, volume};
use super::tree::Node;
use std::mem::take;

/// Deeper recursion is not followed, which keeps the stack small.
const MOST_OPEN_CALLS: usize = 16;

impl<'t> Run<'t> {
    /// Runs a function or a task, and gives the function's result.
    pub fn call(&mut self, call: &'t Node<'t>) -> Option<Interval> {
        let Some((routine, depth)) = self.definition(call.name) else { return self.built_in(call) };
        if self.fuel == 0 || self.open_calls == MOST_OPEN_CALLS {
            return None;
        }
        self.fuel -= 1;
        let is_port = |node: &&Node| node.has_flag("input") || node.has_flag("output");
        let ports = routine.children.iter().filter(is_port).zip(&call.children);
        let arguments = ports.clone().map(|(port, argument)| {
            if port.has_flag("input") && port.has_flag("output") {
                self.doubt(
                    argument,
                    format!("the `inout` argument `{}` is not passed both ways", port.name),
                );
            }
            let width = self.declared(port, port.name).word.width;
            let value = port.has_flag("input").then(|| self.value_for(argument, width));
            let context = self.type_of(argument).at_least(width);
            self.check_folding(argument, context, "argument");
            (port, value, self.is_constant(argument))
        });
        let arguments = arguments.collect::<Vec<_>>();

        let callers = self.scopes.split_off(depth);
        let facts = take(&mut self.known.expressions);
        let is_folded = routine.kind == "FUNCTION" && arguments.iter().all(|argument| argument.2);
        let was_folding = self.is_folding;
        self.is_folding |= is_folded;
        self.open_calls += 1;
        let result = self.inside(routine, |run| {
            for (port, value, is_constant) in arguments {
                let id = run.find(port.name)?;
                let word = run.variables[id].word;
                run.known.variables.extend(value.map(|value| (id, value.wrapped(word))));
                let is_changed = run.targets(routine).contains(&id);
                run.variables[id].is_constant = is_constant && !is_changed;
            }
            run.statements(routine);
            run.known.variables.get(&run.find(routine.child(0).name)?).cloned()
        });
        self.open_calls -= 1;
        self.is_folding = was_folding;
        self.scopes.extend(callers);
        let expressions = if routine.kind == "FUNCTION" { facts } else { Vec::new() };
        self.known = Knowledge { expressions, ..take(&mut self.known) };
        ports.filter(|port| port.0.has_flag("output")).for_each(|port| self.store(port.1, None));
        result
    }

    fn built_in(&mut self, call: &'t Node<'t>) -> Option<Interval> {
        let own = self.type_of(call.child(0));
        match call.name {
            "$clog2" => {
                let value = self.own_value(call.child(0)).wrapped(Type::unsigned(own.width));
                let [low, high] = [value.low, value.high].map(|n| (n.max(1.into()) - 1u8).bits());
                Some(Interval::between(low, high))
            }
            "$countones" => {
                self.visit(&call.children);
                Some(Interval::between(0, own.width))
            }
            "$bits" | "$size" if call.children.len() == 1 && call.child(0).children.is_empty() => {
                let variable = self.variable(call.child(0).name)?;
                let dimensions = [&variable.unpacked[..], &variable.packed].concat();
                let counted = if call.name == "$size" { dimensions.get(..1)? } else { &dimensions };
                Some(Interval::only(volume(counted)))
            }
            _ => None,
        }
    }
}
