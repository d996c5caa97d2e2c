//! One question, in the oracle's terms and in the engine's.

use crate::oracle::{Ask, Audit, Expression, Guard, Interface, Problem, Table};
use crate::text::Design;
use roundsym::{Assumption, Checker, LoadOptions, Machine, Modes, Question, Start, Verdict};
use std::cell::OnceCell;
use std::fmt;

pub struct Case {
    pub problem: Problem,
    pub k: usize,
    machines: OnceCell<Vec<Machine>>,
    /// The files `m0` and `m1`.
    pub texts: Vec<String>,
    pub options: LoadOptions,
    /// The machines from their own start states, and without an interface.
    plain: Vec<Table>,
}

impl Case {
    pub fn new(ask: Ask, designs: Vec<Design>, k: usize) -> Self {
        let mut options = LoadOptions::default();
        for alphabet in <[_; 2]>::from(designs[0].table.alphabets()) {
            if let Some(id) = &alphabet.id {
                options.ids.push((id.name.into(), id.valid.map(|bit| alphabet.names[bit].clone())));
            }
        }
        let (tables, texts): (Vec<Table>, _) =
            designs.into_iter().map(|d| (d.table, d.text)).unzip();
        Self {
            plain: tables.clone(),
            problem: Problem { ask, tables, assumption: None },
            k,
            machines: OnceCell::new(),
            texts,
            options,
        }
    }

    pub fn starting_anywhere(mut self) -> Self {
        self.options.start = Start::Reachable;
        self.problem.tables = self.problem.tables.iter().map(Table::starting_anywhere).collect();
        self
    }

    pub fn under(mut self, interface: Interface) -> Self {
        self.options.always = interface.always.iter().map(Guard::to_string).collect();
        self.options.within =
            interface.within.iter().map(|(steps, guard)| (*steps, guard.to_string())).collect();
        self.options.valid = interface
            .valid
            .iter()
            .map(|(bus, guard)| (bus.to_string(), guard.to_string()))
            .collect();
        self.problem.tables = self.plain.iter().map(|table| interface.applied_to(table)).collect();
        if self.options.start == Start::Reachable { self.starting_anywhere() } else { self }
    }

    pub fn assuming(mut self, assumption: Option<Expression>) -> Self {
        self.problem.assumption = assumption;
        self
    }

    pub fn asking(mut self, ask: Ask) -> Self {
        self.problem.ask = ask;
        self
    }

    pub fn machines(&self) -> &[Machine] {
        let load = |text: &String| {
            Machine::from_bytes("machine", text.as_bytes())?.configured(&self.options)
        };
        self.machines.get_or_init(|| self.texts.iter().map(|text| load(text).unwrap()).collect())
    }

    pub fn question(&self) -> Question<'_> {
        let machines = self.machines();
        match &self.problem.ask {
            Ask::Simulation => Question::simulation(&machines[0], &machines[1]),
            Ask::Equivalence => Question::equivalence(&machines[0], &machines[1]),
            Ask::Symmetry => Question::symmetry(&machines[0]),
            Ask::SymmetryUnder(given) => Question::symmetry_under(&machines[0], given.clone()),
        }
    }

    pub fn checker(&self, modes: Modes) -> Checker {
        let checker = Checker::new().modes(modes);
        match &self.problem.assumption {
            Some(expression) => checker.assume(Assumption::parse(&expression.to_string()).unwrap()),
            None => checker,
        }
    }

    /// The verdict, with its certificate checked if it has one.
    pub fn check(&self, modes: Modes) -> Verdict {
        let verdict = self.checker(modes).check(&self.question(), self.k).unwrap();
        assert_is_certified(&self.checker(modes), &self.question(), &verdict);
        verdict
    }

    pub fn audit(&self, modes: Modes) -> Audit<'_> {
        let has_interface =
            self.options.always.len() + self.options.within.len() + self.options.valid.len() > 0;
        Audit { problem: &self.problem, k: self.k, modes, names_states: !has_interface }
    }
}

/// The command line that asks it.
impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.problem.ask {
            Ask::Simulation => write!(f, "roundsym sim m0 m1")?,
            Ask::Equivalence => write!(f, "roundsym equiv m0 m1")?,
            Ask::Symmetry => write!(f, "roundsym sym m0")?,
            Ask::SymmetryUnder(given) => {
                write!(f, "roundsym sym m0")?;
                given.iter().try_for_each(|permutation| write!(f, " --perm '{permutation}'"))?;
            }
        }
        if let Some(assumption) = &self.problem.assumption {
            write!(f, " --assume '{assumption}'")?;
        }
        for (bus, valid) in &self.options.ids {
            write!(f, " --id {bus}{}", valid.as_ref().map_or(String::new(), |v| format!(":{v}")))?;
        }
        self.options
            .within
            .iter()
            .try_for_each(|(steps, guard)| write!(f, " --within {steps} '{guard}'"))?;
        self.options.always.iter().try_for_each(|guard| write!(f, " --always '{guard}'"))?;
        self.options
            .valid
            .iter()
            .try_for_each(|(bus, guard)| write!(f, " --valid '{bus}:{guard}'"))?;
        if self.options.start == Start::Reachable {
            write!(f, " --start reachable")?;
        }
        write!(f, " -k {}", self.k)
    }
}

/// A `holds` that has a miter must have a valid certificate too. Says whether it has.
pub fn assert_is_certified(checker: &Checker, question: &Question, verdict: &Verdict) -> bool {
    let Verdict::Holds(proof) = verdict else { return false };
    let miter = match checker.miter(question, proof) {
        Ok(miter) => miter,
        Err(error) if error.to_string().contains("internal") => panic!("{error}"),
        Err(_) => return false,
    };
    let certificate = checker.certificate(question, proof).unwrap();
    assert_eq!(roundsym::certify(&miter, &certificate).unwrap(), None, "a flawed certificate");
    true
}

/// Whether a verdict that must be known is `holds`.
pub fn holds(verdict: &Verdict) -> bool {
    assert!(!matches!(verdict, Verdict::Unknown(_)), "{verdict:?}");
    matches!(verdict, Verdict::Holds(_))
}
