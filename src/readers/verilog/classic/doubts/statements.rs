//! Runs a module's items and statements on intervals, along every path that may be taken.

use super::interval::Interval;
use super::scope::Run;
use super::tree::Node;
use super::widths::ALL_BITS;
use std::mem::replace;

/// Rounds in which the values of wires spread against the order of their assignments.
const SETTLING_ROUNDS: usize = 2;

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
        let edges = item.children_of_kind(&["POSEDGE", "NEGEDGE"]).count();
        self.has_asynchronous_reset = edges > 1;
        self.statement(item);
        self.has_asynchronous_reset = false;
        let at_end = replace(&mut self.known, outside);

        if item.kind != "INITIAL" && edges == 0 {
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
                self.check_loop_is_left_alone(first);
                self.statement(first);
                let counter = self.find(first.child(0).name);
                self.set_constant(counter, true);
                self.retype_counter(first);
                self.repeat(node, second, &[node.child(3), node.child(2)]);
                self.counters.retain(|retyped| Some(retyped.0) != counter);
                self.set_constant(counter, false);
            }
            "WHILE" => self.repeat(node, first, &[second]),
            "REPEAT" => self.repeat_blindly(node, &[second]),
            "TCALL" => drop(self.call(node)),
            "CELL" => {
                self.check_connections(node);
                self.statements(node);
            }
            "CELLARRAY" | "PRIMITIVE" => self.statements(node),
            "ARGUMENT" | "ASSERT" | "ASSUME" => self.visit(&node.children),
            _ => {}
        }
    }

    pub fn statements(&mut self, parent: &'t Node<'t>) {
        for child in &parent.children {
            if child.kind == "ASSIGN_EQ" {
                self.check_loop_is_left_alone(child);
            }
            self.statement(child);
        }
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

    pub fn store(&mut self, target: &'t Node<'t>, value: Option<Interval>) {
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
    pub fn targets(&self, node: &'t Node<'t>) -> Vec<usize> {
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
        let operands = arms.clone().flat_map(labels).chain([subject]).collect::<Vec<_>>();
        self.check_counters(&operands, ALL_BITS);
        let (mut taken, mut is_decided) = (Vec::new(), false);
        for arm in arms {
            labels(arm).iter().for_each(|label| self.check_label(arm, label, common, &value));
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
            if node.kind.ends_with("FOR") {
                self.retype_counter(node.child(2));
            }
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
}
