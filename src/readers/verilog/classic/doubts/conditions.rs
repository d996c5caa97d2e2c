//! What a condition says of the values in the branches that it guards.

use super::interval::Interval;
use super::scope::Run;
use super::tree::Node;

impl<'t> Run<'t> {
    /// Does `work` for each truth value that `condition` can have, knowing what follows from it.
    pub fn branches<T>(
        &mut self,
        condition: &'t Node<'t>,
        mut work: impl FnMut(&mut Self, bool) -> T,
    ) -> Vec<T> {
        if let Some(truth) = self.own_value(condition).truth() {
            return vec![work(self, truth)];
        }
        let before = self.known.clone();
        self.assume(condition, true);
        let when_true = work(self, true);
        let after = std::mem::replace(&mut self.known, before);
        self.assume(condition, false);
        let when_false = work(self, false);
        self.known = after.join(&self.known);
        vec![when_true, when_false]
    }

    fn assume(&mut self, condition: &'t Node<'t>, truth: bool) {
        let (first, second) = (condition.child(0), condition.child(1));
        let is_bit = self.type_of(condition).width == 1;
        match (condition.kind, truth) {
            ("REDUCE_BOOL" | "REDUCE_OR", _) => self.assume(first, truth),
            ("LOGIC_NOT", _) => self.assume(first, !truth),
            ("LOGIC_AND" | "BIT_AND", true) | ("LOGIC_OR" | "BIT_OR", false) if is_bit => {
                self.assume(first, truth);
                self.assume(second, truth);
            }
            ("LT", true) | ("GE", false) => self.assume_order(first, second, 1),
            ("LE", true) | ("GT", false) => self.assume_order(first, second, 0),
            ("GT", true) | ("LE", false) => self.assume_order(second, first, 1),
            ("GE", true) | ("LT", false) => self.assume_order(second, first, 0),
            ("EQ", true) | ("NE", false) => {
                self.assume_order(first, second, 0);
                self.assume_order(second, first, 0);
            }
            ("NE", true) | ("EQ", false) => {
                let common = self.type_of(first).with(self.type_of(second));
                let (a, b) = (self.value(first, common), self.value(second, common));
                if a.high <= b.low {
                    self.assume_order(first, second, 1);
                } else if b.high <= a.low {
                    self.assume_order(second, first, 1);
                }
            }
            _ => {}
        }
    }

    /// Takes it that `less + gap <= more`.
    fn assume_order(&mut self, less: &'t Node<'t>, more: &'t Node<'t>, gap: u8) {
        let common = self.type_of(less).with(self.type_of(more));
        let (a, b) = (self.value(less, common), self.value(more, common));
        let below = Interval { low: a.low.clone(), high: &b.high - gap };
        let above = Interval { low: &a.low + gap, high: b.high.clone() };
        for (node, values, bounds) in [(less, a, below), (more, b, above)] {
            let Some(narrowed) = values.meet(&bounds).filter(|narrowed| *narrowed != values) else {
                continue;
            };
            match self
                .find(node.name)
                .filter(|_| node.kind == "IDENTIFIER" && node.children.is_empty())
            {
                Some(id) => {
                    let own = self.own_value(node);
                    let narrowed = narrowed.wrapped(self.variables[id].word).meet(&own);
                    self.known.variables.insert(id, narrowed.unwrap_or(own));
                }
                None => self.known.expressions.push((node, common, narrowed)),
            }
        }
    }
}
