//! The constructs that `read_verilog` gets wrong, each with what it does in their place.

use super::Doubt;

use super::interval::{Interval, Type};
use super::scope::{Bounds, Run, Variable, volume};
use super::tree::Node;
use super::widths::{ALL_BITS, Change};

impl<'t> Run<'t> {
    pub fn doubt(&mut self, node: &Node, problem: String) {
        let doubt = Doubt { place: node.place().unwrap_or_default(), problem };
        if !self.doubts.contains(&doubt) {
            self.doubts.push(doubt);
        }
    }

    /// Whether Yosys can work the expression out while it elaborates.
    pub fn is_constant(&self, node: &Node) -> bool {
        !node.any(&|part| {
            part.kind == "IDENTIFIER" && !self.variable(part.name).is_some_and(|v| v.is_constant)
        })
    }

    /// A name that is read or written, with its indices.
    pub fn check_access(&mut self, node: &'t Node<'t>, is_write: bool) {
        let brackets = node.brackets();
        if brackets.is_empty() {
            return;
        }
        brackets.iter().for_each(|range| self.visit(&range.children));
        let Some(variable) = self.variable(node.name).cloned() else { return };
        let (name, access) = (node.name, if is_write { "write" } else { "read" });
        let (indices, selects) = brackets.split_at(variable.unpacked.len().min(brackets.len()));
        if self.may_alias(&variable, indices) {
            let problem = format!(
                "an index of `{name}` may be out of range, and such a {access} reaches another word"
            );
            self.doubt(node, problem);
        }
        let is_moving = variable.is_split && !indices.iter().all(|index| self.is_constant(index));
        if let ([index], &[(left, right)]) = (indices, &variable.unpacked[..])
            && !self.is_constant(index)
        {
            self.check_address(node, index.child(0), (left, right), variable.is_split);
        }
        if !selects.is_empty() {
            self.check_select(node, &variable, is_moving, is_write);
        }
    }

    /// An index becomes an address without a sign, of at least as many bits as the last word needs.
    fn check_address(
        &mut self,
        node: &Node,
        index: &'t Node<'t>,
        (left, right): Bounds,
        is_split: bool,
    ) {
        let address_width = (i64::BITS - left.max(right).max(0).leading_zeros()) as usize;
        let wide = self.type_of(index).at_least(address_width);
        if is_split && self.needs_width(index, wide) {
            self.doubt(
                node,
                format!("an index of `{}` may overflow, and is computed with more bits", node.name),
            );
        }
        let negative = self.own_value(index).meet(&Interval { high: (-1).into(), ..wide.values() });
        let addresses = negative
            .filter(|_| wide.is_signed)
            .map(|values| values.wrapped(Type::unsigned(wide.width)));
        if !is_split
            && addresses.is_some_and(|all| all.meet(&Interval::between(left, right)).is_some())
        {
            self.doubt(
                node,
                format!("an index of `{}` may be negative, and then reaches a word", node.name),
            );
        }
    }

    /// In some places the declared range of a vector is lost. `is_moving` is about its word.
    fn check_select(&mut self, node: &Node, variable: &Variable, is_moving: bool, is_write: bool) {
        let (left, right) = variable.packed.first().copied().unwrap_or_default();

        let loses_offset = node.name.contains('.') || (is_moving && !is_write);
        let loses_direction =
            loses_offset || if is_write { variable.is_memory() } else { self.is_folding };
        if (left < right && loses_direction) || (right != 0 && loses_offset) {
            let (name, high) = (node.name, left.abs_diff(right));
            self.doubt(
                node,
                format!("bits of `{name}` are selected as if its range were `[{high}:0]`"),
            );
        }
    }

    /// A loop is unrolled by its head alone.
    pub fn check_loop_is_left_alone(&mut self, assignment: &Node) {
        let target = assignment.child(0);
        if !self.is_folding && self.variable(target.name).is_some_and(|found| found.is_constant) {
            self.doubt(
                assignment,
                format!("the loop over `{}` ignores this change of its counter", target.name),
            );
        }
    }

    pub fn check_label(
        &mut self,
        arm: &Node,
        label: &'t Node<'t>,
        context: Type,
        subject: &Interval,
    ) {
        if label.kind != "CONSTANT" {
            self.check_folding(label, context, "label");
        }
        // Yosys decides such a `case` early, and there compares the labels digit by digit.
        let is_decided =
            self.is_folding || (self.has_asynchronous_reset && subject.single().is_some());
        if is_decided
            && arm.kind != "COND"
            && label.any(&|part| part.bits.contains(['x', 'z', '?']))
        {
            self.doubt(
                label,
                "this label's wildcards match nothing, as the subject is constant".to_owned(),
            );
        }
    }

    /// Yosys numbers the words in one row, and keeps as many bits of the number as registers need.
    fn may_alias(&mut self, array: &Variable, indices: &[&'t Node<'t>]) -> bool {
        let Some((first, inner)) = indices.split_first() else { return false };
        let mut leaves = |range: &'t Node<'t>, (left, right): Bounds| {
            !self.own_value(range.child(0)).is_within(&Interval::between(left, right))
        };
        if inner.iter().zip(&array.unpacked[1..]).any(|(range, &bounds)| leaves(range, bounds)) {
            return true;
        }
        let (left, right) = array.unpacked[0];
        let (start, row) =
            (if inner.is_empty() { 0 } else { left.min(right) }, volume(&array.unpacked[1..]));
        let words = (left.max(right) - start + 1).unsigned_abs().saturating_mul(row as u64);
        let addresses = words.checked_next_power_of_two().unwrap_or(words).max(2);
        let harmless = (start, start + (addresses / row as u64) as i64 - 1);
        array.is_split && leaves(first, harmless) && !indices.iter().all(|i| self.is_constant(i))
    }

    pub fn check_assignment(&mut self, target: &'t Node<'t>, source: &'t Node<'t>) {
        if target.kind == "CONCAT" {
            return self.check_parts(target);
        }
        self.check_access(target, true);
        let (name, width, own) = (target.name, self.type_of(target).width, self.type_of(source));
        let is_part_of_word =
            |array: &Variable| array.is_memory() && target.brackets().len() > array.unpacked.len();
        if self.variable(name).is_some_and(is_part_of_word)
            && own.width < width
            && self.is_sensitive(source, own, ALL_BITS, Change::WidthAndSign)
        {
            self.doubt(
                target,
                format!("the value for a part of a word of `{name}` is only extended with zeros"),
            );
        }
        let Some(select) = self.moving_select(target) else { return };
        if self.reaches_below_zero(select) {
            let problem =
                format!("a write to `{name}` may reach below index 0, and is then lost whole");
            self.doubt(target, problem);
        }
        if self.is_sensitive(source, own.at_least(width), width, Change::WidthAndSign) {
            let problem = format!(
                "the value for a moving part of `{name}` is computed without its sign, and at another width"
            );
            self.doubt(target, problem);
        }
    }

    fn check_parts(&mut self, target: &'t Node<'t>) {
        for part in &target.children {
            if part.kind == "CONCAT" {
                self.check_parts(part);
            } else if self.moving_select(part).is_some() {
                let problem =
                    format!("a write to a moving part of `{}` inside `{{…}}` is lost", part.name);
                self.doubt(part, problem);
            } else {
                self.check_access(part, true);
            }
        }
    }

    /// The select of bits in `target`, if its position is not constant.
    fn moving_select(&self, target: &'t Node<'t>) -> Option<&'t Node<'t>> {
        let dimensions = self.variable(target.name)?.unpacked.len();
        target.brackets().get(dimensions..)?.last().copied().filter(|last| !self.is_constant(last))
    }

    /// The low end of `[a -: w]` is computed in the type of `a`, so it wraps if that has no sign.
    fn reaches_below_zero(&mut self, select: &'t Node<'t>) -> bool {
        let low_end = select.child(1);
        let own = self.type_of(low_end);
        low_end.kind == "SUB"
            && !own.is_signed
            && self.unwrapped_value(low_end, own).is_none_or(|end| end.may_be_negative())
    }
}
