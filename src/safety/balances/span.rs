//! Least squares over the changes that quantities show in random runs.
//!
//! Levels rise and fall together all over a design. Changes are rare, and so tell far better what moves with what.

use crate::budget::{Meter, Work};
use itertools::Itertools;

/// For each step, the lanes in which a quantity rises by one, and those in which it falls.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Changes(Vec<[u64; 2]>);

impl Changes {
    /// Of a condition that holds in these `lanes` at each time. Only the lanes in `taken` make a step.
    pub fn of(lanes: &[u64], taken: &[u64]) -> Self {
        let steps = lanes.iter().tuple_windows().zip(taken);
        Self(steps.map(|((now, next), taken)| [!now & next & taken, now & !next & taken]).collect())
    }

    /// Of the sum of `parts`, which may change by one at most.
    pub fn of_a_sum(parts: &[Changes], steps: usize) -> Self {
        let of_step = |step: usize| {
            let sum = |lane: usize| parts.iter().map(|own| own.at(step, lane)).sum::<i32>();
            let lanes = |sign: i32| (0..64).map(|lane| u64::from(sum(lane) == sign) << lane).sum();
            [lanes(1), lanes(-1)]
        };
        Self((0..steps).map(of_step).collect())
    }

    fn at(&self, step: usize, lane: usize) -> i32 {
        let [rises, falls] = self.0[step].map(|lanes| (lanes >> lane & 1) as i32);
        rises - falls
    }

    pub fn count(&self) -> u32 {
        self.0.iter().map(|[rises, falls]| (rises | falls).count_ones()).sum()
    }

    fn dot(&self, other: &Changes) -> f64 {
        let of_step = |(&[a, b], &[c, d]): (&[u64; 2], &[u64; 2])| {
            (a & c | b & d).count_ones() as i32 - (a & d | b & c).count_ones() as i32
        };
        self.0.iter().zip(&other.0).map(of_step).sum::<i32>().into()
    }

    /// Calls `visit` with the number of each step and lane that has a change, and with its sign.
    pub fn for_each(&self, mut visit: impl FnMut(usize, f32)) {
        for (step, &[rises, falls]) in self.0.iter().enumerate() {
            let mut left = rises | falls;
            while left != 0 {
                let lane = left.trailing_zeros() as usize;
                visit(64 * step + lane, if rises >> lane & 1 == 1 { 1.0 } else { -1.0 });
                left &= left - 1;
            }
        }
    }
}

/// Independent quantities, each with a label, and the Cholesky factor of their products.
#[derive(Clone)]
pub(super) struct Span<T> {
    members: Vec<(T, Changes)>,
    rows: Vec<Vec<f64>>,
}

/// A quantity as seen from a span.
pub(super) struct Projection {
    /// In the span's orthonormal basis.
    pub coordinates: Vec<f64>,
    /// The squared length of what the span does not explain.
    pub rest: f64,
}

impl Projection {
    /// One step that differs leaves a rest of about a half, and rounding far less.
    pub fn is_exact(&self) -> bool {
        self.rest < 1e-4
    }

    /// By how much the rest of `target` shrinks if this quantity joins the span. They have these changes.
    pub fn gain(&self, target: &Projection, [own, other]: [&Changes; 2]) -> f64 {
        let explained = self.coordinates.iter().zip(&target.coordinates).map(|(a, b)| a * b);
        if self.is_exact() {
            0.0
        } else {
            (own.dot(other) - explained.sum::<f64>()).powi(2) / self.rest
        }
    }
}

impl<T> Span<T> {
    pub fn new() -> Self {
        Self { members: Vec::new(), rows: Vec::new() }
    }

    pub fn project(&self, changes: &Changes, meter: &Meter) -> Work<Projection> {
        meter.spend(self.members.len() * (changes.0.len() / 4 + self.members.len() / 32))?;
        let mut coordinates = Vec::<f64>::new();
        for ((_, member), row) in self.members.iter().zip(&self.rows) {
            let known: f64 = row.iter().zip(&coordinates).map(|(a, b)| a * b).sum();
            coordinates.push((member.dot(changes) - known) / row[coordinates.len()]);
        }
        let explained: f64 = coordinates.iter().map(|own| own * own).sum();
        Ok(Projection { coordinates, rest: f64::from(changes.count()) - explained })
    }

    /// Adds a quantity, or returns its projection if it is a sum of the others.
    pub fn add(&mut self, label: T, changes: Changes, meter: &Meter) -> Work<Option<Projection>> {
        let mut projection = self.project(&changes, meter)?;
        if projection.is_exact() {
            return Ok(Some(projection));
        }
        projection.coordinates.push(projection.rest.sqrt());
        self.members.push((label, changes));
        self.rows.push(projection.coordinates);
        Ok(None)
    }

    /// The factor of each member in `projection`.
    pub fn factors(&self, projection: &Projection) -> impl Iterator<Item = (&T, f64)> {
        let mut factors = projection.coordinates.clone();
        for (at, row) in self.rows.iter().enumerate().rev() {
            factors[at] /= row[at];
            (0..at).for_each(|earlier| factors[earlier] -= row[earlier] * factors[at]);
        }
        self.members.iter().map(|own| &own.0).zip(factors)
    }

    /// For each step and lane, what `projection` leaves of `changes`.
    pub fn residue(&self, changes: &Changes, projection: &Projection) -> Vec<f32> {
        let mut residue = vec![0.0; 64 * changes.0.len()];
        changes.for_each(|at, sign| residue[at] = sign);
        for ((_, member), (_, factor)) in self.members.iter().zip(self.factors(projection)) {
            member.for_each(|at, sign| residue[at] -= sign * factor as f32);
        }
        residue
    }
}
