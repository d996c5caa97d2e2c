//! Runs a module's items and statements on intervals, along every path that may be taken.

use super::interval::{Interval, Type};
use super::scope::{Knowledge, Run};
use super::tree::Node;
use std::mem::{replace, take};

/// Rounds in which the values of wires spread against the order of their assignments.
const SETTLING_ROUNDS: usize = 2;
/// Deeper recursion is not followed, which keeps the stack small.
const MOST_OPEN_CALLS: usize = 16;

impl<'t> Run<'t> {
    /// A module or a generate block.
    pub fn items(&mut self, block: &'t Node<'t>) {
        self.inside(block, |run| {
            let doubts = run.doubts.len();
            for _ in 0..SETTLING_ROUNDS {
                block.children_of_kind(&["ASSIGN", "ALWAYS"]).for_each(|item| run.process(item));
            }
            run.doubts.truncate(doubts);
            for item in &block.children {
                match item.kind {
                    "ASSIGN" | "ALWAYS" | "INITIAL" => run.process(item),
                    _ => run.statement(item),
                }
            }
        });
    }

    fn process(&mut self, item: &'t Node<'t>) {
        let outside = self.known.clone();
        self.statement(item);
        let at_end = replace(&mut self.known, outside);
        let is_clocked = item.children_of_kind(&["POSEDGE", "NEGEDGE"]).next().is_some();
        if item.kind != "INITIAL" && !is_clocked {
            // What combinational logic computes is all that its readers ever see.
            for id in self.targets(item) {
                let variable = &mut self.variables[id];
                variable.values =
                    at_end.variables.get(&id).cloned().unwrap_or_else(|| variable.word.values());
            }
        }
    }

    fn statement(&mut self, node: &'t Node<'t>) {
        let (first, second) = (node.child(0), node.child(1));
        match node.kind {
            "GENBLOCK" => self.items(node),
            "BLOCK" | "ALWAYS" | "INITIAL" => self.inside(node, |run| run.statements(node)),
            "ASSIGN" | "ASSIGN_EQ" | "ASSIGN_LE" => self.assign(node),
            "GENIF" => {
                self.branches(first, |run, truth| {
                    run.statement(node.child(if truth { 1 } else { 2 }))
                });
            }
            "CASE" | "GENCASE" => self.case(node),
            "FOR" | "GENFOR" => {
                self.statement(first);
                let counter = self.find(first.child(0).name);
                self.set_constant(counter, true);
                self.repeat(node, second, &[node.child(3), node.child(2)]);
                self.set_constant(counter, false);
            }
            "WHILE" => self.repeat(node, first, &[second]),
            "REPEAT" => self.repeat_blindly(node, &[second]),
            "TCALL" => drop(self.call(node)),
            "CELL" | "CELLARRAY" | "PRIMITIVE" => self.statements(node),
            "ARGUMENT" | "ASSERT" | "ASSUME" => self.visit(&node.children),
            _ => {}
        }
    }

    fn statements(&mut self, parent: &'t Node<'t>) {
        parent.children.iter().for_each(|child| self.statement(child));
    }

    fn set_constant(&mut self, id: Option<usize>, is_constant: bool) {
        id.into_iter().for_each(|id| self.variables[id].is_constant = is_constant);
    }

    fn assign(&mut self, node: &'t Node<'t>) {
        let (target, source) = (node.child(0), node.child(1));
        let width = self.type_of(target).width;
        let value = self.value_for(source, width);
        self.check_assignment(target, source);
        if node.kind != "ASSIGN_LE" {
            self.store(target, Some(value));
        }
    }

    fn store(&mut self, target: &'t Node<'t>, value: Option<Interval>) {
        if target.kind == "CONCAT" {
            return target.children.iter().for_each(|part| self.store(part, None));
        }
        self.known.forget_expressions_of(target.name);
        for id in self.overlapping(target.name) {
            self.known.variables.insert(id, self.variables[id].word.values());
        }
        if let Some((id, value)) = self.find(target.name).zip(value)
            && target.children.is_empty()
        {
            self.known.variables.insert(id, value.wrapped(self.variables[id].word));
        }
    }

    /// The variables that `node` may change, other than as a side effect of a call.
    fn targets(&self, node: &'t Node<'t>) -> Vec<usize> {
        match node.kind {
            "ASSIGN" | "ASSIGN_EQ" => self.named(node.child(0)),
            "TCALL" => self.named(node),
            _ => node.children.iter().flat_map(|child| self.targets(child)).collect(),
        }
    }

    fn named(&self, target: &'t Node<'t>) -> Vec<usize> {
        match target.kind {
            "IDENTIFIER" => {
                let ids = self.overlapping(target.name).into_iter();
                ids.filter(|&id| !self.variables[id].is_constant).collect()
            }
            _ => target.children.iter().flat_map(|part| self.named(part)).collect(),
        }
    }

    fn case(&mut self, node: &'t Node<'t>) {
        let (subject, arms) = (node.child(0), node.children.get(1..).unwrap_or_default());
        let body = |arm: &'t Node<'t>| arm.child(arm.children.len().saturating_sub(1));
        let labels = |arm: &'t Node<'t>| arm.children.split_last().map_or(&[][..], |split| split.1);
        let default = arms.iter().find(|arm| arm.child(0).kind == "DEFAULT").map(body);
        // This is how the parser writes an `if`.
        if subject.kind == "REDUCE_BOOL" && arms.len() == 1 + usize::from(default.is_some()) {
            self.branches(subject, |run, truth| {
                let taken = if truth { Some(body(&arms[0])) } else { default };
                taken.into_iter().for_each(|body| run.statement(body));
            });
            return;
        }
        let arms = arms.iter().filter(|arm| arm.child(0).kind != "DEFAULT");
        let own = self.type_of(subject);
        let common = arms.clone().flat_map(labels).fold(own, |sum, l| sum.with(self.type_of(l)));
        let value = self.value(subject, common);
        let (mut taken, mut is_decided) = (Vec::new(), false);
        for arm in arms {
            let matches = labels(arm).iter().map(|label| self.value(label, common).equals(&value));
            let matches = matches.collect::<Vec<_>>();
            if !is_decided && matches.iter().any(|&is_equal| is_equal != Some(false)) {
                taken.push(Some(body(arm)));
                is_decided = matches.contains(&Some(true));
            }
        }
        taken.extend((!is_decided).then_some(default));
        let before = self.known.clone();
        let ends = taken.into_iter().map(|body| {
            body.into_iter().for_each(|body| self.statement(body));
            replace(&mut self.known, before.clone())
        });
        self.known = ends.reduce(|a, b| a.join(&b)).unwrap_or(before);
    }

    fn repeat(&mut self, node: &'t Node<'t>, condition: &'t Node<'t>, body: &[&'t Node<'t>]) {
        loop {
            match self.own_value(condition).truth() {
                Some(false) => return,
                Some(true) if self.fuel > 0 => self.fuel -= 1,
                _ => return self.repeat_blindly(node, body),
            }
            body.iter().for_each(|part| self.statement(part));
        }
    }

    /// One turn that stands for all, as nothing is known of what the loop changes.
    fn repeat_blindly(&mut self, node: &'t Node<'t>, body: &[&'t Node<'t>]) {
        let counter = self.find(node.child(0).child(0).name).filter(|_| node.kind.ends_with("FOR"));
        for id in self.targets(node).into_iter().chain(counter) {
            self.known.variables.insert(id, self.variables[id].word.values());
        }
        self.known.expressions.clear();
        let before = self.known.clone();
        body.iter().for_each(|part| self.statement(part));
        self.known = before.join(&self.known);
    }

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
            let width = self.declared(port, port.name).word.width;
            let value = port.has_flag("input").then(|| self.value_for(argument, width));
            (port, value, self.is_constant(argument))
        });
        let arguments = arguments.collect::<Vec<_>>();

        let callers = self.scopes.split_off(depth);
        let facts = take(&mut self.known.expressions);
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
                Some(Interval::only(super::scope::volume(counted)))
            }
            _ => None,
        }
    }
}
