//! What a running command shares with its supervisor: the budget, its progress, an early answer.

use super::Refusal;
use super::args::Common;
use super::flags::AssumeFlags;
use super::output::Output;
use roundsym::{Adviser, Budget, Checker, Design, Engine, LoadOptions, Machine, Report};
use std::collections::BTreeSet;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

#[derive(Clone)]
pub struct Session {
    started: Instant,
    budget: Budget,
    cancel: Arc<AtomicBool>,
    engine: Engine,
    is_strict: bool,
    pub options: LoadOptions,
    status: Arc<Mutex<Status>>,
    /// Set for a run of a project.
    shared: Option<SharedDesign>,
}

/// The design of several runs, once the first of them has read it.
pub type SharedDesign = Arc<Mutex<Option<Design>>>;

#[derive(Default)]
pub struct Status {
    /// What is going on, for the progress display.
    pub activity: String,
    pub tried: BTreeSet<String>,
    /// The answer so far, if only evidence and hints are still to come.
    pub answer: Option<Output>,
    /// A part of the answer that may be printed now. The whole can only have further paragraphs.
    pub unprinted: Option<Report>,
    /// Lines for standard error, which say what has been decided meanwhile.
    pub news: Vec<String>,
}

impl Session {
    pub fn new(common: &Common) -> Result<Self, Refusal> {
        let cancel = Arc::new(AtomicBool::new(false));
        let mut budget = Budget::default();
        budget.timeout = common.limits.timeout;
        budget.max_memory_mib = common.limits.max_memory.unwrap_or(budget.max_memory_mib);
        budget.threads = common.limits.threads;
        budget.cancel = Some(cancel.clone());
        let options = common.load.options()?;
        let engine = common.limits.engine();
        Ok(Self {
            started: Instant::now(),
            budget,
            cancel,
            engine,
            is_strict: common.strict,
            options,
            status: Arc::default(),
            shared: None,
        })
    }

    pub fn among_others(self, shared: Option<SharedDesign>) -> Self {
        Self { shared, ..self }
    }

    /// With the same budget, for work whose answer is not the command's.
    pub fn aside(&self) -> Self {
        Self { status: Arc::default(), ..self.clone() }
    }

    pub fn is_among_others(&self) -> bool {
        self.shared.is_some()
    }

    pub fn status(&self) -> MutexGuard<'_, Status> {
        self.status.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn elapsed(&self) -> Duration {
        self.started.elapsed()
    }

    /// For how long the time has been up.
    pub fn overtime(&self) -> Option<Duration> {
        self.elapsed().checked_sub(self.budget.timeout?)
    }

    pub fn cancel(&self) {
        self.cancel.store(true, Ordering::Relaxed);
    }

    /// What is left of the budget.
    pub fn budget(&self) -> Budget {
        let mut budget = self.budget.clone();
        budget.timeout = budget.timeout.map(|timeout| timeout.saturating_sub(self.elapsed()));
        budget
    }

    pub fn announce(&self, activity: &str) {
        self.status().activity = activity.to_owned();
    }

    /// Makes `output` the answer, should the budget run out in the `activity` that follows.
    pub fn keep(&self, output: &Output, activity: &str) {
        self.status().answer = Some(output.clone());
        self.announce(activity);
    }

    pub fn load(&self, path: &Path) -> Result<Machine, Refusal> {
        self.announce("reading the model");
        let design = self.shared.as_ref().map(|_| self.read(path)).transpose()?;
        // Only `load` refuses the options for RTL where they would be idle.
        Ok(match design.filter(|own| own.tree().is_ok()) {
            Some(design) => Machine::of(&design, &self.load_options())?,
            None => Machine::load(path, &self.load_options())?,
        })
    }

    /// The design, under no option.
    pub fn read(&self, path: &Path) -> Result<Design, Refusal> {
        self.announce("reading the model");
        let shared = self.shared.clone().unwrap_or_default();
        let mut known = shared.lock().unwrap_or_else(PoisonError::into_inner);
        let read = || Design::read(path, &self.options.verilog, &self.budget());
        let design = known.clone().map_or_else(read, Ok)?;
        Ok(known.insert(design).clone())
    }

    /// The design or the chosen instance, under no other option.
    pub fn design(&self, path: &Path) -> Result<Design, Refusal> {
        let design = self.read(path)?;
        let inner = self.options.instance.as_ref().map(|instance| design.instance(instance));
        Ok(inner.transpose()?.unwrap_or(design))
    }

    pub fn load_pair(&self, left: &Path, right: &Path) -> Result<(Machine, Machine), Refusal> {
        self.announce("reading the models");
        Ok(Machine::load_pair(left, right, &self.load_options())?)
    }

    pub fn load_options(&self) -> LoadOptions {
        let mut options = self.options.clone();
        options.budget = self.budget();
        options
    }

    /// Makes `output` the answer for now, as the hints may take all the time that is left.
    pub fn adviser(&self, output: &Output, checker: &Checker) -> Adviser {
        self.keep(output, "looking for the next question");
        Adviser::new(checker, &self.load_options())
    }

    /// The same session, for a machine under other options.
    pub fn under(&self, options: &LoadOptions) -> Self {
        Self { options: options.clone(), ..self.clone() }
    }

    /// Call it after loading, as it takes the time that is left.
    pub fn checker(&self, assume: Option<&AssumeFlags>) -> Result<Checker, Refusal> {
        let assumption = assume.map(AssumeFlags::assumption).transpose()?.flatten();
        self.announce("checking");
        let session = self.clone();
        let checker =
            Checker::new().budget(self.budget()).engine(self.engine).strict(self.is_strict);
        let checker = checker.on_progress(move |progress| {
            let mut status = session.status();
            let k = progress.k.map(|k| format!("k = {k}: ")).unwrap_or_default();
            status.activity = format!("{k}{}", progress.activity);
            status.tried.insert(progress.activity.clone());
        });
        Ok(assumption.into_iter().fold(checker, Checker::assume))
    }
}
