//! From a cube that is blocked to a small part of it that is, at a level as high as can be.

use super::{Cube, Ic3, excluding};
use crate::budget::{Meter, Work};
use crate::logic::{Call, Lit};
use crate::tuning::safety::{ACTIVITY_DECAY, MOST_OBSTACLES, SETBACKS_BEFORE_OBSTACLES};
use itertools::Itertools;

impl Ic3 {
    /// If no step from frame `level - 1` outside `cube` leads into it: a part of it of which the same is
    /// true, and which does not hold initially. Otherwise the solver has such a step.
    pub(super) fn blocked_part(
        &mut self,
        cube: &[Lit],
        level: usize,
        meter: &Meter,
    ) -> Work<Option<Cube>> {
        self.solver.focus_on(&self.circuit.aig, []);
        self.blocked_part_in_focus(cube, level, meter)
    }

    fn blocked_part_in_focus(
        &mut self,
        cube: &[Lit],
        level: usize,
        meter: &Meter,
    ) -> Work<Option<Cube>> {
        let assumptions =
            [vec![self.circuit.allowed], self.primed(&self.by_activity(cube))].concat();
        let call = Call {
            frame: level - 1,
            assumptions: &assumptions,
            clause: &excluding(cube),
            wishes: &[],
        };
        if self.solve(call, meter)? {
            return Ok(None);
        }
        let mut part = cube.to_vec();
        part.retain(|&lit| self.solver.needed(self.next_of(lit)));
        if self.holds_initially(&part) {
            part.extend(self.by_activity(cube).into_iter().find(|&lit| !self.is_initial(lit)));
            part.sort_unstable();
        }
        Ok(Some(part))
    }

    /// Stores a part of a blocked cube, and returns at which level. The more `setbacks` its successor
    /// has had, the more a strong lemma is worth.
    pub(super) fn learn(
        &mut self,
        cube: Cube,
        mut level: usize,
        setbacks: usize,
        meter: &Meter,
    ) -> Work<usize> {
        let obstacles = if setbacks < SETBACKS_BEFORE_OBSTACLES { 0 } else { MOST_OBSTACLES };
        let mut cube = self.shrunk(cube, level, obstacles, meter)?;
        while level < self.frames.top()
            && let Some(part) = self.blocked_part_in_focus(&cube, level + 1, meter)?
        {
            (cube, level) = (part, level + 1);
        }
        self.activity.iter_mut().for_each(|activity| *activity *= ACTIVITY_DECAY);
        cube.iter().for_each(|lit| self.activity[self.latch_of[lit.node()] as usize] += 1.0);
        self.frames.store(cube, level, (&mut self.solver, &self.circuit.aig), meter);
        Ok(level)
    }

    /// Tries to drop each literal. Those of a lemma of the level below go last, as a lemma that recurs
    /// lets the frames meet.
    fn shrunk(
        &mut self,
        mut cube: Cube,
        level: usize,
        obstacles: usize,
        meter: &Meter,
    ) -> Work<Cube> {
        let earlier = self.frames.part_at(&cube, level - 1).cloned().unwrap_or_default();
        let order = self.by_activity(&cube).into_iter().rev();
        let mut kept = Vec::new();
        for dropped in order.sorted_by_key(|lit| earlier.contains(lit)) {
            let smaller = cube.iter().copied().filter(|&lit| lit != dropped).collect_vec();
            if smaller.len() == cube.len() {
                continue;
            }
            match self.inductive_part(smaller, level, &kept, obstacles, meter)? {
                Some(part) => {
                    cube = part;
                    let primed = self.primed(&cube);
                    self.solver.focus_on(&self.circuit.aig, primed);
                }
                None => kept.push(dropped),
            }
        }
        Ok(cube)
    }

    /// A blocked part of `cube` that has all of `kept`. A state with a step into the cube is an obstacle.
    /// Up to so many `obstacles` are blocked themselves; for any other, the cube grows to contain it.
    fn inductive_part(
        &mut self,
        mut cube: Cube,
        level: usize,
        kept: &[Lit],
        mut obstacles: usize,
        meter: &Meter,
    ) -> Work<Option<Cube>> {
        while !self.holds_initially(&cube) {
            if let Some(part) = self.blocked_part_in_focus(&cube, level, meter)? {
                return Ok(Some(part));
            }
            let (common, lost): (Cube, Cube) =
                cube.iter().partition(|&&lit| self.solver.value(lit) == Some(true));
            if obstacles > 0 && level > 1 {
                obstacles -= 1;
                let (obstacle, _) = self.lift(&self.primed(&cube), meter)?;
                if !self.holds_initially(&obstacle)
                    && let Some(part) = self.blocked_part(&obstacle, level - 1, meter)?
                {
                    self.learn(part, level - 1, 0, meter)?;
                    continue;
                }
            }
            if lost.iter().any(|lit| kept.contains(lit)) {
                break;
            }
            cube = common;
        }
        Ok(None)
    }
}
