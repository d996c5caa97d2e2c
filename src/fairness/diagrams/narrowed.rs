//! The steps between reachable states, without the latches that the others determine there.
//!
//! A grant that is kept both one-hot and in binary makes a relation quadratic in the ports, and with
//! one of the two it is linear. No two reachable states differ only in the latches that go, so the
//! graph of the reachable states stays the same.

use crate::budget::Work;
use crate::model::Latch;
use crate::symbolic::{Bdd, Layout, Relation, Space, Var};
use itertools::Itertools;

pub(super) struct Narrowed {
    /// Right at least for the steps that leave a reachable state.
    pub relation: Relation,
    pub reachable: Bdd,
    /// The present values of the latches that are gone.
    pub dropped: Vec<Var>,
}

impl Narrowed {
    /// Leaves everything as it is unless that makes the relation simpler.
    pub fn new(
        layout: &Layout,
        latches: &[Latch],
        whole: &Relation,
        reachable: &Bdd,
    ) -> Work<Self> {
        // Beyond that, cutting the relation down to these states only adds to it.
        if reachable.size() <= whole.size() {
            let (fewer, dropped) =
                without_determined(&layout.space, reachable, layout.now(latches))?;
            let both = layout.now(latches).into_iter().zip(layout.next(latches));
            let both = both.filter(|(now, _)| dropped.contains(now)).flat_map(<[Var; 2]>::from);
            if let Some(relation) = whole.within(&layout.space, reachable, &both.collect_vec())? {
                return Ok(Self { relation, reachable: fewer, dropped });
            }
        }
        Ok(Self { relation: whole.clone(), reachable: reachable.clone(), dropped: Vec::new() })
    }
}

/// `states` without some `vars` that are functions of the rest, and those. The top ones go first,
/// since everything below them is kept once for each of their values.
fn without_determined(space: &Space, states: &Bdd, vars: Vec<Var>) -> Work<(Bdd, Vec<Var>)> {
    let (mut states, mut dropped) = (states.clone(), Vec::new());
    for var in vars.into_iter().sorted() {
        let low = space.restrict(&states, &[var], &[false])?;
        let high = space.restrict(&states, &[var], &[true])?;
        if space.and(&low, &high)?.is_empty()
            && let fewer = space.or(&low, &high)?
            && fewer.size() < states.size()
        {
            states = fewer;
            dropped.push(var);
        }
    }
    Ok((states, dropped))
}
