//! Random statements, each on lines of its own.

use super::expressions::{Generator, Variable};
use itertools::Itertools;

/// What the statements of a process write, and with which operator.
#[derive(Clone, Copy)]
pub struct Writes<'v> {
    pub targets: &'v [Variable],
    pub operator: &'static str,
}

impl Generator {
    pub fn statements(&mut self, writes: Writes, depth: u8) -> String {
        (0..self.random.u8(1..=depth + 1)).map(|_| self.statement(writes, depth)).join("\n")
    }

    /// Gives every element of the targets a value.
    pub fn fill(&mut self, writes: Writes, value: fn(&mut Self) -> String) -> String {
        let elements = writes.targets.iter().flat_map(Variable::elements);
        elements.map(|element| format!("{element} {} {};", writes.operator, value(self))).join(" ")
    }

    fn statement(&mut self, writes: Writes, depth: u8) -> String {
        if depth == 0 {
            return self.assignment(writes);
        }
        match self.random.u8(..8) {
            0 => format!("if ({}) {}", self.condition(), self.block(writes, depth)),
            1 => {
                let [then, otherwise] = [(); 2].map(|()| self.block(writes, depth));
                format!("if ({}) {then} else {otherwise}", self.condition())
            }
            2 | 3 => self.case(writes, depth),
            4 => self.counted_loop(writes, depth),
            _ => self.assignment(writes),
        }
    }

    fn block(&mut self, writes: Writes, depth: u8) -> String {
        format!("begin\n{}\nend", self.statements(writes, depth - 1))
    }

    fn assignment(&mut self, writes: Writes) -> String {
        let variable = self.pick(writes.targets);
        let mut target = self.access(&variable, true);
        let other = self.pick(writes.targets);
        if self.one_in(8) && other.name != variable.name {
            target = format!("{{{target}, {}}}", self.access(&other, false));
        }
        let depth = self.random.u8(..3);
        let value = if self.one_in(20) { "'1".to_owned() } else { self.expression(depth) };
        format!("{target} {} {value};", writes.operator)
    }

    fn counted_loop(&mut self, writes: Writes, depth: u8) -> String {
        let k = format!("k{}", self.counters.len());
        let head = match self.random.u8(..3) {
            0 => format!("int {k} = 0; {k} < 3; {k}++"),
            1 => format!("integer {k} = 3; {k} >= 0; {k} = {k} - 2"),
            _ => format!("logic [2:0] {k} = 1; {k} != 4; {k} = {k} + 1'b1"),
        };
        self.counters.push(k);
        let body = self.block(writes, depth);
        self.counters.pop();
        format!("for ({head}) {body}")
    }

    fn case(&mut self, writes: Writes, depth: u8) -> String {
        let (keyword, digits) = self.pick(&[("case", "01"), ("casez", "01?z"), ("casex", "01x?")]);
        // Icarus extends a signed subject by its sign even if some label has none.
        let is_signed = keyword == "case" && self.one_in(2);
        let subjects: &[&str] = if is_signed {
            &["s", "-s", "s + t"]
        } else {
            &["b", "c", "1'b1", "b + c", "{c, s[0]}", "~b"]
        };
        let subject = self.pick(subjects);
        let mut arms = Vec::new();
        for _ in 0..self.random.u8(1..4) {
            let labels =
                (0..self.random.u8(1..3)).map(|_| self.label(digits, is_signed)).join(", ");
            arms.push(format!("{labels}: {}", self.block(writes, depth)));
        }
        if self.one_in(2) {
            let position = self.random.usize(..=arms.len());
            arms.insert(position, format!("default: {}", self.block(writes, depth)));
        }
        format!("{keyword} ({subject})\n{}\nendcase", arms.join("\n"))
    }

    fn label(&mut self, digits: &str, is_signed: bool) -> String {
        match self.random.u8(..6) {
            0 if is_signed => "t".to_owned(),
            0 => self.expression(0),
            1 => self.random.i32(-3..6).to_string(),
            _ => {
                let (width, sign) =
                    (self.random.u8(2..5), if is_signed || self.one_in(3) { "s" } else { "" });
                let bits = (0..width).map(|_| char::from(self.pick(digits.as_bytes())));
                format!("{width}'{sign}b{}", bits.collect::<String>())
            }
        }
    }
}
