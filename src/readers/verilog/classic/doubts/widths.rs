//! The expressions that `read_verilog` computes at another width or sign than the standard's. That
//! is harmless as long as no value in them is negative or overflows.

use super::expressions::open_operands;
use super::interval::Type;
use super::scope::Run;
use super::tree::Node;
use std::mem::{swap, take};

/// As a count of needed bits: also those that a wider type would add.
pub(super) const ALL_BITS: usize = usize::MAX;

/// How the type of an expression differs from the standard's.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Change {
    Width,
    WidthAndSign,
}

impl<'t> Run<'t> {
    /// Whether `change` to `context` may alter the lowest `needed` bits of `node`.
    pub fn is_sensitive(
        &mut self,
        node: &'t Node<'t>,
        context: Type,
        needed: usize,
        change: Change,
    ) -> bool {
        let is_exact = |run: &mut Self| {
            run.unwrapped_value(node, context).is_some_and(|value| {
                value.is_within(&context.values())
                    && (change == Change::Width || !value.may_be_negative())
            })
        };
        let operands = open_operands(node);
        if operands.is_empty() {
            return self.type_of(node).width < needed && !is_exact(self);
        }
        let moves_bits_down = ["DIV", "MOD", "SHIFT_RIGHT", "SHIFT_SRIGHT"].contains(&node.kind);
        let below = if moves_bits_down { ALL_BITS } else { needed };
        (needed == ALL_BITS && !is_exact(self))
            || operands.iter().any(|operand| self.is_sensitive(operand, context, below, change))
    }

    /// Whether it matters if `node` is extended to `wide` after it is computed, and not before.
    pub fn needs_width(&mut self, node: &'t Node<'t>, wide: Type) -> bool {
        let narrow = Type { width: self.type_of(node).width, ..wide };
        narrow.width < wide.width && self.is_sensitive(node, narrow, ALL_BITS, Change::Width)
    }

    /// The constant parts of a label or an argument are folded before their context is known.
    pub fn check_folding(&mut self, node: &'t Node<'t>, context: Type, role: &str) {
        if !self.is_constant(node) {
            open_operands(node).iter().for_each(|part| self.check_folding(part, context, role));
        } else if self.needs_width(node, context) {
            self.doubt(
                node,
                format!("a constant in this {role} is computed at its own, smaller width"),
            );
        }
    }

    /// What is given to a port or a parameter is computed at its own width.
    pub fn check_connections(&mut self, cell: &'t Node<'t>) {
        let module = cell.children_of_kind(&["CELLTYPE"]).next().map_or("", |name| name.name);
        let Some(interface) = self.interfaces.get(module) else { return };
        for (kind, slots) in [("ARGUMENT", &interface.ports), ("PARASET", &interface.parameters)] {
            for (position, given) in cell.children_of_kind(&[kind]).enumerate() {
                let named = slots.iter().find(|slot| slot.0 == given.name);
                let slot = if given.name.is_empty() { slots.get(position) } else { named };
                let Some((&(name, width), value)) = slot.zip(given.children.first()) else {
                    continue;
                };
                let wide = self.type_of(value).at_least(width);
                // A port does get all the ones of a `'1`.
                if (kind, value.kind) != ("ARGUMENT", "CONSTANT") && self.needs_width(value, wide) {
                    self.doubt(
                        value,
                        format!("the value for `{name}` is computed at its own, smaller width"),
                    );
                }
            }
        }
    }

    /// Notes the type that a loop's `step` gives its counter: that of the value, if not too narrow.
    pub fn retype_counter(&mut self, step: &'t Node<'t>) {
        let Some(id) = self.find(step.child(0).name) else { return };
        let declared = self.variables[id].word;
        let given =
            self.with_counters_retyped(|run| run.type_of(step.child(1))).at_least(declared.width);
        self.counters.retain(|counter| counter.0 != id);
        self.counters.extend((given != declared).then_some((id, given)));
    }

    fn with_counters_retyped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let mut counters = take(&mut self.counters);
        counters.iter_mut().for_each(|(id, word)| swap(&mut self.variables[*id].word, word));
        let result = work(self);
        counters.iter_mut().for_each(|(id, word)| swap(&mut self.variables[*id].word, word));
        self.counters = counters;
        result
    }

    /// `operands` share a type, and `needed` bits of them are used.
    pub fn check_counters(&mut self, operands: &[&'t Node<'t>], needed: usize) {
        if self.counters.is_empty() {
            return;
        }
        let common =
            |run: &mut Self| operands.iter().map(|node| run.type_of(node)).reduce(Type::with);
        // Without the list, the evaluations below do not come back here.
        let (actual, counters) = (self.with_counters_retyped(common), take(&mut self.counters));
        let types = common(self).zip(actual).filter(|(standard, actual)| standard != actual);
        if let Some((standard, actual)) = types {
            let context = standard.at_least(if needed == ALL_BITS { 0 } else { needed });
            let is_affected = match standard.is_signed == actual.is_signed {
                true => self.any_sensitive(operands, context, needed, Change::Width),
                false => {
                    let signed = Type { is_signed: true, ..context.at_least(actual.width) };
                    self.any_sensitive(operands, context, needed, Change::WidthAndSign)
                        || self.any_sensitive(operands, signed, needed, Change::WidthAndSign)
                }
            };
            if is_affected {
                self.doubt_counter(operands[0]);
            }
        }
        self.counters = counters;
    }

    fn any_sensitive(
        &mut self,
        nodes: &[&'t Node<'t>],
        context: Type,
        needed: usize,
        change: Change,
    ) -> bool {
        nodes.iter().any(|node| self.is_sensitive(node, context, needed, change))
    }

    /// For an operand whose very width counts, as in a concatenation.
    pub fn check_counter_width(&mut self, node: &'t Node<'t>) {
        if !self.counters.is_empty()
            && self.with_counters_retyped(|run| run.type_of(node)).width != self.type_of(node).width
        {
            self.doubt_counter(node);
        }
    }

    fn doubt_counter(&mut self, node: &Node) {
        let problem =
            "a loop's counter has the type of its last value here, and not the declared one";
        self.doubt(node, problem.to_owned());
    }
}
