//! Random expressions. Conditions and indices are never `x`, as a simulator makes definite values
//! of such an `x`, and a circuit cannot.

use fastrand::Rng;
use itertools::Itertools;

/// A pair of brackets in a declaration, as `(left, right)`.
pub type Bounds = (i32, i32);

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub is_signed: bool,
    pub bits: Bounds,
    pub words: Vec<Bounds>,
}

pub struct Generator {
    pub random: Rng,
    /// What an expression may read. All of it has a value.
    pub readable: Vec<Variable>,
    /// The loop counters in scope, which run within 0 to 3.
    pub counters: Vec<String>,
    pub has_stray_indices: bool,
    /// Each takes two values and the input bus.
    pub functions: Vec<String>,
}

pub fn indices((left, right): Bounds) -> std::ops::RangeInclusive<i32> {
    left.min(right)..=left.max(right)
}

impl Variable {
    /// What follows `reg` or `wire` in its declaration.
    pub fn declaration(&self) -> String {
        let brackets = |(left, right): &Bounds| format!("[{left}:{right}]");
        let (sign, words) = (if self.is_signed { "signed " } else { "" }, self.words.iter());
        format!("{sign}{} {}{}", brackets(&self.bits), self.name, words.map(brackets).join(""))
    }

    /// The vector itself, or each word of the array.
    pub fn elements(&self) -> Vec<String> {
        let all = self.words.iter().map(|&bounds| indices(bounds)).multi_cartesian_product();
        all.map(|at| format!("{}{}", self.name, at.iter().map(|i| format!("[{i}]")).join("")))
            .collect()
    }
}

impl Generator {
    pub fn one_in(&mut self, chances: u8) -> bool {
        self.random.u8(..chances) == 0
    }

    pub fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.random.usize(..choices.len())].clone()
    }

    /// Mostly from 0, and in the usual direction.
    fn bounds(&mut self, length: i32, is_usually_descending: bool) -> Bounds {
        let low = if self.one_in(4) { self.random.i32(1..4) } else { 0 };
        let high = low + length - 1;
        if is_usually_descending != self.one_in(6) { (high, low) } else { (low, high) }
    }

    pub fn vector(&mut self, name: &str) -> Variable {
        let width = self.random.i32(2..9);
        let (is_signed, bits) = (self.one_in(3), self.bounds(width, true));
        Variable { name: name.into(), is_signed, bits, words: Vec::new() }
    }

    /// It has 24 bits at most.
    pub fn array(&mut self, name: &str) -> Variable {
        let lengths: &[i32] =
            self.pick(&[&[2][..], &[3], &[4], &[4], &[5], &[2, 2], &[2, 3], &[3, 2]]);
        let words = lengths.iter().map(|&length| self.bounds(length, false)).collect();
        let width = self.random.i32(1..5);
        Variable { words, bits: self.bounds(width, true), ..self.vector(name) }
    }

    pub fn constant(&mut self) -> String {
        let width = self.random.u32(1..7);
        let value = self.random.u32(..1 << width);
        match self.random.u8(..8) {
            0..3 => format!("{width}'d{value}"),
            3 | 4 => format!("{width}'sd{value}"),
            5 => format!("(-{width}'sd{value})"),
            _ => format!("32'sd{value}"),
        }
    }

    pub fn expression(&mut self, depth: u8) -> String {
        if depth == 0 {
            return self.leaf();
        }
        let [a, b] = [depth - 1, self.random.u8(..depth)].map(|depth| self.expression(depth));
        match self.random.u8(..20) {
            0..6 => {
                format!("({a} {} {b})", self.pick(&["+", "-", "+", "-", "*", "&", "|", "^", "~^"]))
            }
            6 | 7 => format!(
                "({a} {} {b})",
                self.pick(&["<", "<=", ">", ">=", "==", "!=", "&&", "||", "==="])
            ),
            8 | 9 => format!("({a} {} {})", self.pick(&["<<", ">>", ">>>", "<<<"]), self.leaf()),
            10 => format!("({a} {} ({} | 2'sd1))", self.pick(&["/", "%"]), self.leaf()),
            11 | 12 => {
                format!("({}{a})", self.pick(&["-", "~", "-", "~", "!", "&", "|", "^", "~|"]))
            }
            13 | 14 => format!("({} ? {a} : {b})", self.condition()),
            15 => format!("{}({a})", self.pick(&["$signed", "$unsigned"])),
            16 => format!("{{{a}, {b}}}"),
            17 => format!("{{2{{{a}}}}}"),
            _ if self.functions.is_empty() => a,
            _ => format!("{}({a}, {b}, i)", self.pick(&self.functions.clone())),
        }
    }

    pub fn condition(&mut self) -> String {
        match self.random.u8(..3) {
            0 => format!("i[{}]", self.random.u8(..12)),
            1 => format!("{} {} {}", self.leaf(), self.pick(&["<", ">=", "!=", ">"]), self.leaf()),
            _ => self.expression(1),
        }
    }

    fn leaf(&mut self) -> String {
        match self.random.u8(..8) {
            0 => self.constant(),
            1 if !self.counters.is_empty() => self.pick(&self.counters.clone()),
            _ => {
                let variable = self.pick(&self.readable.clone());
                self.access(&variable, false)
            }
        }
    }

    /// The variable, a word of it, or some bits of those. With `may_stray`, they may not exist.
    pub fn access(&mut self, variable: &Variable, may_stray: bool) -> String {
        // Icarus lets an inner index run on into the next row.
        let word_may_stray = may_stray && variable.words.len() == 1;
        let words = variable
            .words
            .iter()
            .map(|&bounds| format!("[{}]", self.index(bounds, word_may_stray)));
        let word = format!("{}{}", variable.name, words.collect::<String>());
        if !self.one_in(if may_stray { 3 } else { 5 }) {
            return word;
        }
        // Icarus crashes on a write that reaches beyond a word of an array.
        let may_stray = may_stray && variable.words.is_empty();
        let (low, high) = indices(variable.bits).into_inner();
        let extra = self.random.i32(0..=(high - low).min(4));
        match self.random.u8(..4) {
            0 => format!("{word}[{}]", self.index((low, high), may_stray)),
            1 => format!("{word}[{} +: {}]", self.index((low, high - extra), may_stray), extra + 1),
            2 => format!("{word}[{} -: {}]", self.index((low + extra, high), may_stray), extra + 1),
            _ => {
                let from = self.random.i32(low..=high - extra);
                let ends = if variable.bits.0 == high {
                    (from + extra, from)
                } else {
                    (from, from + extra)
                };
                format!("{word}[{}:{}]", ends.0, ends.1)
            }
        }
    }

    fn index(&mut self, bounds: Bounds, may_stray: bool) -> String {
        let (low, count) = (*indices(bounds).start(), indices(bounds).count());
        if may_stray && self.has_stray_indices && self.one_in(3) {
            // Without the braces, Icarus computes an index with more bits than the standard.
            let narrow = [
                "a",
                "b",
                "c",
                "s",
                "c + 1",
                "s - 1",
                "{b + c}",
                "{c + 1'b1}",
                "{~c}",
                "s + 2",
                "c * 2",
            ];
            return self.pick(&narrow).to_owned();
        }
        let base = self.pick(&["a", "b", "c"]);
        match self.random.u8(..5) {
            0 => self.random.i32(indices(bounds)).to_string(),
            1 if !self.counters.is_empty() => {
                let counter = self.pick(&self.counters.clone());
                let base = if self.one_in(2) { base } else { "1" };
                format!("({base} + {counter}) % {count} + {low}")
            }
            2 => format!("{base} < {count} ? {base} + {low} : {low}"),
            3 if count > 1 && low == 0 => format!("a[{}:0]", count.ilog2() - 1),
            _ => format!("{base} % {count} + {low}"),
        }
    }
}
