//! The blocked cubes of each level. None is stored where a part of it is.

use super::{Cube, excluding};
use crate::budget::Meter;
use crate::logic::{Aig, ClauseId, ConeSat, Lit};
use std::ops::Range;

struct Lemma {
    cube: Cube,
    /// A bit for each literal, which tells most cubes apart at once.
    signature: u64,
    clause: ClauseId,
}

pub(super) struct Frames {
    /// Level 0 is the start state, and has no cubes.
    levels: Vec<Vec<Lemma>>,
    /// No cube below this level can move up, as nothing has changed there since that was tried.
    changed: usize,
}

impl Default for Frames {
    fn default() -> Self {
        Self { levels: vec![Vec::new()], changed: 1 }
    }
}

fn signature(cube: &[Lit]) -> u64 {
    cube.iter().fold(0, |bits, lit| bits | 1 << (lit.code() % 61))
}

fn is_part((small, own): (&[Lit], u64), (large, other): (&[Lit], u64)) -> bool {
    own & !other == 0 && small.iter().all(|lit| large.binary_search(lit).is_ok())
}

impl Lemma {
    fn key(&self) -> (&[Lit], u64) {
        (&self.cube, self.signature)
    }
}

impl Frames {
    pub fn top(&self) -> usize {
        self.levels.len() - 1
    }

    pub fn add_level(&mut self) {
        self.levels.push(Vec::new());
    }

    /// The levels whose cubes may move up.
    pub fn unsettled(&self) -> Range<usize> {
        self.changed.min(self.top() - 1).max(1)..self.top()
    }

    /// Records that no cube of `level` can move up. Returns a level up to that one which is empty: a lower one
    /// may have lost its last cube while another was being blocked.
    pub fn settle(&mut self, level: usize) -> Option<usize> {
        self.changed = level + 1;
        (1..=level).find(|&own| self.levels[own].is_empty())
    }

    pub fn cubes_at(&self, level: usize) -> Vec<Cube> {
        self.levels[level].iter().map(|lemma| lemma.cube.clone()).collect()
    }

    pub fn cubes_from(&self, level: usize) -> Vec<Cube> {
        (level..=self.top()).flat_map(|level| self.cubes_at(level)).collect()
    }

    pub fn has(&self, cube: &[Lit], level: usize) -> bool {
        let key = (cube, signature(cube));
        self.levels[level].iter().any(|lemma| lemma.signature == key.1 && lemma.cube == cube)
    }

    /// A cube of `level` that is a part of `cube`.
    pub fn part_at(&self, cube: &[Lit], level: usize) -> Option<&Cube> {
        let key = (cube, signature(cube));
        self.levels[level].iter().find(|lemma| is_part(lemma.key(), key)).map(|lemma| &lemma.cube)
    }

    /// The highest level at which a stored cube blocks `cube`, unless that is below `level`.
    pub fn blocks(&self, cube: &[Lit], level: usize, meter: &Meter) -> Option<usize> {
        meter.charge(self.levels[level..].iter().map(Vec::len).sum::<usize>() / 8);
        (level..=self.top()).rev().find(|&level| self.part_at(cube, level).is_some())
    }

    pub fn store(
        &mut self,
        cube: Cube,
        level: usize,
        (solver, aig): (&mut ConeSat, &Aig),
        meter: &Meter,
    ) {
        let (key, mut same) = ((&cube[..], signature(&cube)), None);
        for (at, lemmas) in self.levels[..=level].iter_mut().enumerate() {
            meter.charge(lemmas.len() / 8);
            for weaker in lemmas.extract_if(.., |lemma| is_part(key, lemma.key())) {
                match weaker.cube.len() == cube.len() && same.is_none() {
                    true => same = Some((at, weaker.clause)),
                    false => solver.remove_clause(weaker.clause),
                }
            }
        }
        self.changed = self.changed.min(same.map_or(1, |(from, _)| from + 1));
        let clause = match same {
            Some((_, clause)) => {
                solver.extend_clause(clause, level);
                clause
            }
            None => solver.add_clause(aig, &excluding(&cube), level),
        };
        self.levels[level].push(Lemma { signature: key.1, cube, clause });
    }
}
