//! The types and values of expressions, by the standard's rules for widths and signs.

use super::interval::{Interval, Type};
use super::scope::{Run, length, volume};
use super::tree::Node;
use super::widths::ALL_BITS;
use num_bigint::BigInt;

const COMPARISONS: [&str; 8] = ["LT", "LE", "GT", "GE", "EQ", "NE", "EQX", "NEX"];

/// The operands that take the width and the sign of their surroundings.
pub(super) fn open_operands<'t>(node: &'t Node<'t>) -> &'t [Node<'t>] {
    let positions = match node.kind {
        "ADD" | "SUB" | "MUL" | "DIV" | "MOD" | "BIT_AND" | "BIT_OR" | "BIT_XOR" | "BIT_XNOR" => {
            0..2
        }
        "NEG" | "POS" | "BIT_NOT" | "POW" => 0..1,
        "TERNARY" => 1..3,
        kind if kind.starts_with("SHIFT_") => 0..1,
        _ => 0..0,
    };
    node.children.get(positions).unwrap_or_default()
}

impl<'t> Run<'t> {
    /// The type that an expression has on its own.
    pub fn type_of(&mut self, node: &'t Node<'t>) -> Type {
        let operands = open_operands(node).iter().map(|operand| self.type_of(operand));
        if let Some(common) = operands.reduce(Type::with) {
            return common;
        }
        let first = node.child(0);
        match node.kind {
            "CONSTANT" => Type { width: node.bits.len(), is_signed: node.has_flag("signed") },
            "IDENTIFIER" => self.type_of_name(node),
            "SELFSZ" => self.type_of(first),
            "TO_SIGNED" => Type { is_signed: true, ..self.type_of(first) },
            "TO_UNSIGNED" => Type { is_signed: false, ..self.type_of(first) },
            "CAST_SIZE" => Type { width: self.count(first), ..self.type_of(node.child(1)) },
            "CONCAT" => {
                let widths = node.children.iter().map(|part| self.type_of(part).width);
                Type::unsigned(widths.fold(0, usize::saturating_add))
            }
            "REPLICATE" => {
                Type::unsigned(self.count(first).saturating_mul(self.type_of(node.child(1)).width))
            }
            "FCALL" => match self.definition(node.name) {
                Some((function, _)) => self.declared(function.child(0), node.name).word,
                None if node.name.starts_with("$onehot") => Type::BIT,
                None => Type::INTEGER,
            },
            kind if COMPARISONS.contains(&kind) => Type::BIT,
            kind if kind.starts_with("REDUCE_") || kind.starts_with("LOGIC_") => Type::BIT,
            _ => Type::UNKNOWN,
        }
    }

    fn type_of_name(&mut self, node: &'t Node<'t>) -> Type {
        let Some(variable) = self.variable(node.name) else { return Type::UNKNOWN };
        let brackets = node.brackets();
        let selects = brackets.get(variable.unpacked.len()..).unwrap_or_default();
        let Some(last) = selects.last() else { return variable.word };
        let element = volume(variable.packed.get(selects.len()..).unwrap_or_default());
        Type::unsigned(self.width_of_select(last).saturating_mul(element))
    }

    /// The parser writes `[a +: w]` as `[a + w - 1 : a + 0]`, and `[a -: w]` as `[a + 0 : a + 1 - w]`.
    pub fn width_of_select(&mut self, range: &'t Node<'t>) -> usize {
        match &range.children[..] {
            [left, _] if left.child(0).child(0).kind == "SELFSZ" => {
                self.count(left.child(0).child(1))
            }
            [_, right] if right.child(0).child(0).kind == "SELFSZ" => self.count(right.child(1)),
            [left, right] => {
                let ends = self.own_value(left).number().zip(self.own_value(right).number());
                ends.map_or(Type::UNKNOWN.width, length)
            }
            _ => 1,
        }
    }

    fn count(&mut self, node: &'t Node<'t>) -> usize {
        let count = self.own_value(node).number().and_then(|count| count.try_into().ok());
        count.unwrap_or(Type::UNKNOWN.width)
    }

    pub fn own_value(&mut self, node: &'t Node<'t>) -> Interval {
        self.value_for(node, 0)
    }

    /// The value on the right of an assignment to `width` bits.
    pub fn value_for(&mut self, node: &'t Node<'t>, width: usize) -> Interval {
        self.check_counters(&[node], if width == 0 { ALL_BITS } else { width });
        let context = self.type_of(node).at_least(width);
        self.value(node, context)
    }

    pub fn value(&mut self, node: &'t Node<'t>, context: Type) -> Interval {
        let values = match self.unwrapped_value(node, context) {
            Some(values) => values.wrapped(context),
            None => context.values(),
        };
        let facts = self.known.expressions.iter();
        let facts = facts.filter(|fact| fact.1 == context && fact.0.is_written_like(node));
        facts.fold(values, |values, fact| values.meet(&fact.2).unwrap_or(values))
    }

    /// The value before the result of the last operator is cut to the width of `context`.
    pub fn unwrapped_value(&mut self, node: &'t Node<'t>, context: Type) -> Option<Interval> {
        let (first, second) = (node.child(0), node.child(1));
        match (node.kind, open_operands(node).len()) {
            ("CONSTANT", _) if node.has_flag("unsized") && node.bits == "1" => {
                Some(Interval::only(-1))
            }
            (_, 0) => {
                let own = Type { is_signed: context.is_signed, ..self.type_of(node) };
                Some(self.operand(node).map_or_else(|| own.values(), |value| value.wrapped(own)))
            }
            ("POS", _) => Some(self.value(first, context)),
            ("NEG", _) => Interval::only(0).apply("SUB", &self.value(first, context)),
            ("BIT_NOT", _) => Interval::only(-1).apply("SUB", &self.value(first, context)),
            ("TERNARY", _) => {
                let results = self.branches(first, |run, truth| {
                    run.value(node.child(if truth { 1 } else { 2 }), context)
                });
                results.into_iter().reduce(|a, b| a.join(&b))
            }
            (operator, 1) => {
                let is_signed = context.is_signed && operator != "SHIFT_RIGHT";
                let left = self.value(first, context).wrapped(Type { is_signed, ..context });
                let amount = Type::unsigned(self.type_of(second).width);
                left.apply(operator, &self.own_value(second).wrapped(amount))
            }
            (operator, _) => {
                self.value(first, context).apply(operator, &self.value(second, context))
            }
        }
    }

    /// The value of an expression that its surroundings do not affect.
    fn operand(&mut self, node: &'t Node<'t>) -> Option<Interval> {
        let (first, second) = (node.child(0), node.child(1));
        match node.kind {
            "CONSTANT" => BigInt::parse_bytes(node.bits.as_bytes(), 2).map(Interval::only),
            "IDENTIFIER" => self.read(node),
            "SELFSZ" | "TO_UNSIGNED" => Some(self.own_value(first)),
            "TO_SIGNED" => {
                self.check_counter_width(first);
                Some(self.own_value(first))
            }
            "REDUCE_AND" => {
                self.check_counter_width(first);
                self.visit(&node.children);
                None
            }
            "CAST_SIZE" => {
                let width = self.count(first);
                Some(self.value_for(second, width))
            }
            "CONCAT" => self.concatenation(node.children.iter()),
            "REPLICATE" => {
                let count = u8::try_from(self.count(first)).ok()?;
                self.concatenation(std::iter::repeat_n(second, count.into()))
            }
            "FCALL" => self.call(node),
            "REDUCE_BOOL" | "REDUCE_OR" => Some(Interval::of_truth(self.own_value(first).truth())),
            "LOGIC_NOT" => Some(Interval::of_truth(self.own_value(first).truth().map(|is| !is))),
            "LOGIC_AND" | "LOGIC_OR" => {
                let results = self.branches(first, |run, truth| {
                    let decides = truth == (node.kind == "LOGIC_OR");
                    Interval::of_truth(if decides {
                        Some(truth)
                    } else {
                        run.own_value(second).truth()
                    })
                });
                results.into_iter().reduce(|a, b| a.join(&b))
            }
            kind if COMPARISONS.contains(&kind) => {
                self.check_counters(&[first, second], ALL_BITS);
                let common = self.type_of(first).with(self.type_of(second));
                let (a, b) = (self.value(first, common), self.value(second, common));
                let truth = match kind {
                    "LT" | "GE" => a.is_below(&b),
                    "GT" | "LE" => b.is_below(&a),
                    _ => a.equals(&b),
                };
                let is_negated = ["GE", "LE", "NE", "NEX"].contains(&kind);
                Some(Interval::of_truth(truth.map(|truth| truth != is_negated)))
            }
            _ => {
                self.visit(&node.children);
                None
            }
        }
    }

    /// Evaluates expressions only for the doubts in them.
    pub fn visit(&mut self, nodes: &'t [Node<'t>]) {
        for node in nodes {
            self.own_value(node);
        }
    }

    /// The lowest part comes first.
    fn concatenation(&mut self, parts: impl Iterator<Item = &'t Node<'t>>) -> Option<Interval> {
        let (mut sum, mut offset) = (Some(Interval::only(0)), 0usize);
        for part in parts {
            self.check_counter_width(part);
            let width = self.type_of(part).width;
            let bits = self.own_value(part).wrapped(Type::unsigned(width));
            let placed = bits.apply("SHIFT_LEFT", &Interval::only(offset)).filter(|_| width > 0);
            if width > 0 {
                sum = sum.zip(placed).and_then(|(sum, placed)| sum.apply("ADD", &placed));
            }
            offset = offset.saturating_add(width);
        }
        sum
    }

    fn read(&mut self, node: &'t Node<'t>) -> Option<Interval> {
        self.check_access(node, false);
        let id = self.find(node.name)?;
        let variable = &self.variables[id];
        let whole = self.known.variables.get(&id).unwrap_or(&variable.values).clone();
        match (&node.brackets()[..], &variable.packed[..], &variable.unpacked[..]) {
            ([], ..) => Some(whole),
            ([select], &[(left, right)], []) if left >= right => {
                let lowest = self.own_value(select.children.last()?).number()?;
                let offset = Some(lowest - right).filter(|&offset| offset >= 0)?;
                whole.apply("SHIFT_RIGHT", &Interval::only(offset))
            }
            _ => None,
        }
    }
}
