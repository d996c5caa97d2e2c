//! What a question is about, for putting its answer into words.

use super::{Report, ports};
use roundsym::{Description, Machine, Modes, Permutation, Question, Subject};

#[derive(Clone, Copy)]
pub enum Topic<'m> {
    /// Under the permutations in `only`, or under all if it is empty.
    Symmetry {
        machine: &'m Machine,
        only: &'m [Permutation],
    },
    Simulation(&'m Machine, &'m Machine),
    Equivalence(&'m Machine, &'m Machine),
}

impl<'m> Topic<'m> {
    pub fn symmetry(machine: &'m Machine, only: &'m [Permutation]) -> Self {
        Topic::Symmetry { machine, only }
    }

    /// The same question about as many other machines.
    pub fn about<'o>(&self, machines: &'o [Machine]) -> Topic<'o>
    where
        'm: 'o,
    {
        match *self {
            Topic::Symmetry { only, .. } => Topic::symmetry(&machines[0], only),
            Topic::Simulation(..) => Topic::Simulation(&machines[0], &machines[1]),
            Topic::Equivalence(..) => Topic::Equivalence(&machines[0], &machines[1]),
        }
    }

    pub fn question(&self) -> Question<'m> {
        match *self {
            Topic::Symmetry { machine, only: [] } => Question::symmetry(machine),
            Topic::Symmetry { machine, only } => Question::symmetry_under(machine, only.to_vec()),
            Topic::Simulation(left, right) => Question::simulation(left, right),
            Topic::Equivalence(left, right) => Question::equivalence(left, right),
        }
    }

    pub fn machines(&self) -> Vec<&'m Machine> {
        match *self {
            Topic::Symmetry { machine, .. } => vec![machine],
            Topic::Simulation(left, right) | Topic::Equivalence(left, right) => vec![left, right],
        }
    }

    /// The machine whose traces are to be matched, and the one that has to match them.
    pub fn sides(&self, subject: &Subject) -> (&'m Machine, &'m Machine) {
        let machines = self.machines();
        let (left, right) = (machines[0], machines[machines.len() - 1]);
        if *subject == Subject::RightByLeft { (right, left) } else { (left, right) }
    }

    /// The description of the first machine, whose names the processes have.
    pub(super) fn describe(&self) -> Description {
        self.machines()[0].describe()
    }

    /// What the first line has to add to a claim that something holds.
    pub(super) fn reservation(&self, is_vacuous: bool) -> &'static str {
        let doubts = self.machines().into_iter().flat_map(Machine::doubts).collect::<Vec<_>>();
        match doubts[..] {
            _ if is_vacuous => ", but only vacuously",
            [] => "",
            _ if doubts.iter().all(|doubt| doubt.contains("undefined")) => {
                ", but that may rest on how undefined values were read"
            }
            _ => ", but that may rest on what the notes say was assumed in reading",
        }
    }

    /// What holds or fails, in a word.
    pub(super) fn adjective(&self) -> &'static str {
        match self {
            Topic::Symmetry { .. } => "symmetric",
            Topic::Simulation(..) => "simulated",
            Topic::Equivalence(..) => "equivalent",
        }
    }

    /// The claim that one part of the question makes.
    pub(super) fn claim(&self, subject: &Subject) -> String {
        let (left, right) = self.sides(subject);
        match subject {
            Subject::Permutation(permutation) => ports::cycles(&left.describe(), permutation),
            _ => format!("{} matches every trace of {}", right.name(), left.name()),
        }
    }

    /// Records the round length and the mode, and for a symmetry question shows the grouping.
    pub(super) fn frame(&self, report: &mut Report, k: Option<usize>, modes: Option<Modes>) {
        report.set("k", k);
        if let Some(modes) = modes {
            report.set("mode", mode_key(modes));
        }
        if let Topic::Symmetry { machine, .. } = self {
            ports::show_grouping(report, machine, &machine.processes().unwrap_or_default());
        }
    }
}

/// Always both sides, so that programs need not know the short form.
pub(super) fn mode_key(modes: Modes) -> String {
    format!("{},{}", modes.input, modes.output)
}
