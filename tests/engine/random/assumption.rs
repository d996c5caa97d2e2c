//! Random assumptions, most of which are not prefix-closed.

use super::{one_in, pick};
use crate::oracle::Expression::{self, Letters, Optional, Or, Plus, Star};
use crate::oracle::{Alphabet, Code, all_permutations};
use crate::seeds::Rng;
use itertools::Itertools;

pub fn assumption(rng: &mut Rng, inputs: &Alphabet, k: usize) -> Expression {
    let mut source = Source { symmetric: !one_in(rng, 3), rng, inputs };
    let anything = Star(Letters(inputs.codes(), ".".into()).into());
    match source.rng.usize(..7) {
        0 => Star(source.atom().into()),
        1 => Star(source.block(k).into()),
        2 => anything.then(source.block(2)),
        3 => Star(Or(source.block(k).into(), source.block(k).into()).into()).then(source.block(k)),
        4 => source.block(k).then(source.block(k)).then(anything),
        5 => Plus(source.orbit_in_order().into()),
        _ => source.tree(3),
    }
}

struct Source<'a> {
    rng: &'a mut Rng,
    inputs: &'a Alphabet,
    /// Whether each atom treats all processes alike.
    symmetric: bool,
}

impl Source<'_> {
    fn orbit(&mut self) -> Vec<Code> {
        let code = pick(self.rng, &self.inputs.codes());
        let permutations = all_permutations(self.inputs.processes());
        permutations.iter().map(|p| self.inputs.permuted(code, p)).unique().collect()
    }

    fn one_of(&self, codes: Vec<Code>) -> Expression {
        let text = codes.iter().map(|&code| self.inputs.letter(code)).join(" | ");
        Letters(codes, format!("({text})"))
    }

    fn orbit_in_order(&mut self) -> Expression {
        self.orbit()
            .into_iter()
            .fold(Expression::Done, |word, code| word.then(self.one_of(vec![code])))
    }

    fn atom(&mut self) -> Expression {
        let all = self.inputs.codes();
        if one_in(self.rng, 4) {
            return Letters(all, ".".into());
        }
        if !self.symmetric && self.inputs.plain() > 0 && self.rng.bool() {
            let (name, high) = (self.rng.usize(..self.inputs.plain()), self.rng.bool());
            let meets = |&code: &Code| self.inputs.counted(code).contains(&name) == high;
            let codes = all.iter().copied().filter(meets).collect_vec();
            if !codes.is_empty() {
                let negation = if high { "" } else { "!" };
                return Letters(codes, format!("<{negation}{}>", self.inputs.names[name]));
            }
        }
        let codes = match self.symmetric {
            true => [self.orbit(), self.orbit()].concat(),
            false => vec![pick(self.rng, &all), pick(self.rng, &all)],
        };
        self.one_of(codes.into_iter().unique().collect())
    }

    fn block(&mut self, length: usize) -> Expression {
        (0..length).fold(Expression::Done, |block, _| block.then(self.atom()))
    }

    fn tree(&mut self, depth: usize) -> Expression {
        if depth == 0 {
            return self.atom();
        }
        let inner = self.tree(depth - 1);
        match self.rng.usize(..6) {
            0 | 1 => inner.then(self.tree(depth - 1)),
            2 => Or(inner.into(), self.tree(depth - 1).into()),
            3 => Star(inner.into()),
            4 => Plus(inner.into()),
            _ => Optional(inner.into()),
        }
    }
}
