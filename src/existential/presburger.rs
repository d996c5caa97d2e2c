//! "For some j, the right machine matches member j of the family", in linear integer arithmetic.
//!
//! Some numbers of uses of each edge belong to a path exactly if the flow is conserved, but for the
//! two ends, and every edge in use can be reached from the first (Euler). The formula says that of
//! each round, and ties the uses to the round's counts. No name of the user's enters it.

use super::pumped::{Demand, Field};
use crate::symbolic::{Cube, Table};
use itertools::Itertools;
use std::fmt::Write;

#[derive(Default)]
struct Formula {
    text: String,
    numbers: usize,
}

/// An edge of the table, and the name of how often a round uses it.
struct Edge<'t> {
    from: usize,
    to: usize,
    cube: &'t Cube,
    uses: String,
}

/// SMT-LIB text that is unsatisfiable exactly if no member has a match. `accepting` is by state.
pub(super) fn formula(table: &Table, accepting: &[bool], demands: &[Demand]) -> String {
    let mut formula = Formula { text: "(set-logic QF_LIA)\n".into(), numbers: 0 };
    let j = formula.natural();
    let mut before =
        formula.one_state((0..accepting.len()).map(|state| table.starts.contains(&state)));
    for (index, demand) in demands.iter().enumerate() {
        let after = formula
            .one_state(accepting.iter().map(|&accepts| accepts || index + 1 < demands.len()));
        let cubes = table.rows.iter().flat_map(|row| row.cubes.iter().map(move |cube| (row, cube)));
        let usable = cubes.filter(|(_, cube)| {
            let mut fields = sides(cube)
                .into_iter()
                .zip(demand)
                .flat_map(|(bits, fields)| fields.iter().map(move |field| (bits, field)));
            fields.all(|(bits, field)| field.values.keys().any(|value| covers(bits, field, value)))
        });
        let edges = usable
            .map(|(row, cube)| Edge { from: row.from, to: row.to, cube, uses: formula.natural() })
            .collect_vec();
        formula.require_path(&edges, &before, &after);
        for (side, fields) in demand.iter().enumerate() {
            fields.iter().for_each(|field| formula.require_counts(&edges, side, field, &j));
        }
        before = after;
    }
    formula.text + "(check-sat)\n"
}

fn sides(cube: &Cube) -> [&[Option<bool>]; 2] {
    [&cube.input, &cube.output]
}

fn covers(bits: &[Option<bool>], field: &Field, value: &[bool]) -> bool {
    field.bits.iter().zip(value).all(|(&bit, &high)| bits[bit] != Some(!high))
}

fn sum<'a>(terms: impl IntoIterator<Item = &'a String>) -> String {
    format!("(+ 0 0 {})", terms.into_iter().join(" "))
}

impl Formula {
    fn assert(&mut self, condition: std::fmt::Arguments) {
        writeln!(self.text, "(assert {condition})").expect("a string can be written to");
    }

    fn natural(&mut self) -> String {
        self.numbers += 1;
        let name = format!("n{}", self.numbers);
        self.text += &format!("(declare-fun {name} () Int)\n");
        self.assert(format_args!("(>= {name} 0)"));
        name
    }

    /// For each state a number, which is 1 for one of the `eligible` and 0 for all others.
    fn one_state(&mut self, eligible: impl Iterator<Item = bool>) -> Vec<String> {
        let marks = eligible
            .map(|eligible| if eligible { self.natural() } else { "0".into() })
            .collect_vec();
        self.assert(format_args!("(= 1 {})", sum(&marks)));
        marks
    }

    fn require_path(&mut self, edges: &[Edge], first: &[String], last: &[String]) {
        let depths = first.iter().map(|_| self.natural()).collect_vec();
        let (entering, leaving) = (
            edges.iter().into_group_map_by(|edge| edge.to),
            edges.iter().into_group_map_by(|edge| edge.from),
        );
        for (state, depth) in depths.iter().enumerate() {
            let [entering, leaving] =
                [&entering, &leaving].map(|edges| edges.get(&state).map_or(&[][..], Vec::as_slice));
            let [inflow, outflow] =
                [entering, leaving].map(|edges| sum(edges.iter().map(|edge| &edge.uses)));
            self.assert(format_args!(
                "(= (+ {inflow} {}) (+ {outflow} {}))",
                first[state], last[state]
            ));
            // Depths fall along edges in use, so following them back must end in the first state.
            let parent = |edge: &&Edge| {
                format!("(and (> {} 0) (< {} {depth}))", edge.uses, depths[edge.from])
            };
            self.assert(format_args!(
                "(or (= {inflow} 0) (= {} 1) {})",
                first[state],
                entering.iter().map(parent).join(" ")
            ));
        }
    }

    /// A cube leaves its fields independent, so the uses of an edge are shared out anew for each.
    fn require_counts(&mut self, edges: &[Edge], side: usize, field: &Field, j: &str) {
        let mut shares: Vec<Vec<String>> = vec![Vec::new(); field.values.len()];
        for edge in edges {
            let covered = field
                .values
                .keys()
                .positions(|value| covers(sides(edge.cube)[side], field, value))
                .collect_vec();
            if let [only] = covered[..] {
                shares[only].push(edge.uses.clone());
                continue;
            }
            let parts = covered.iter().map(|_| self.natural()).collect_vec();
            self.assert(format_args!("(= {} {})", edge.uses, sum(&parts)));
            covered.into_iter().zip(parts).for_each(|(value, part)| shares[value].push(part));
        }
        for (ray, shares) in field.values.values().zip(shares) {
            self.assert(format_args!(
                "(= {} (+ {} (* {} {j})))",
                sum(&shares),
                ray.base,
                ray.slope
            ));
        }
    }
}
