//! The constants that decide how fast an answer comes, and never which. Each says what it trades.
//!
//! Efforts are in ticks of roughly ten nanoseconds.

/// Payload slices.
pub(crate) mod slices {
    /// How many latches deep two signals are compared before they get the same colour. Each round
    /// is a pass over the gates; too few take a pipeline for control, which is then proved whole.
    pub const COLOUR_ROUNDS: usize = 4;
}

/// Whether a circuit can raise an output.
pub(crate) mod safety {
    use crate::budget::Handicap;

    /// The gate evaluations spent on sampling reachable states. More samples spare SAT calls.
    pub const SAMPLED_GATES: usize = 1_000_000;
    /// The fewest and the most steps of that, whatever the size of the circuit.
    pub const SAMPLED_STEPS: [usize; 2] = [4, 128];
    /// The effort for a plain violation, after which the noisy one that sampling found will do.
    pub const TICKS_FOR_A_PLAIN_VIOLATION: u64 = 50_000_000;
    /// The effort for proving that next-state functions agree, after which they count as different.
    pub const TICKS_PER_CORRESPONDENCE: u64 = 20_000_000;
    /// The effort for sweeping, for each gate; it halves with each repetition. Gates that stay apart
    /// make the SAT calls for latches and outputs harder.
    pub const SWEEPING_TICKS_PER_GATE: u64 = 600;
    /// Random steps that may split the classes of latches before each SAT pass, which costs more.
    pub const SIMULATIONS_PER_CORRESPONDENCE: usize = 4;
    /// PDR replaces its solvers after so many temporary clauses. Those slow a solver down, but a
    /// new one has to learn everything again.
    pub const CLAUSES_PER_SOLVER: usize = 500;
    /// The terms for PDR, BDDs by process, and BDDs in depth-first order. A delay lets PDR settle
    /// the easy problems alone; a slower pace costs the problems that only that prover can do.
    pub const HANDICAPS: [Handicap; 3] = [
        Handicap::NONE,
        Handicap { delay: 1_000_000, pace: 1 },
        Handicap { delay: 4_000_000, pace: 4 },
    ];
}

/// Questions from every reachable state.
pub(crate) mod reachable {
    /// How many wrong start states are ruled out one by one before all reachable states are
    /// computed instead.
    pub const MOST_GUESSES: usize = 64;
    /// The effort for deciding whether a reachable state has some traces, with the same fallback.
    pub const TICKS_PER_SEARCH: u64 = 1_000_000_000;
    /// The effort for making sure that an explanation speaks of reachable states only, after which
    /// the counterexample goes without one.
    pub const TICKS_FOR_AN_EXPLANATION: u64 = 200_000_000;
    /// The steps that a guessed walk takes after its last process, so that buffers drain. Deeper
    /// pipelines are left to the slower, exact search.
    pub const DRAINING_STEPS: usize = 16;
}

/// Binary decision diagrams.
pub(crate) mod bdd {
    /// A gate's BDD may be this many times as large as its operands before it is cut down to the
    /// states that matter. That costs a further pass, and makes small BDDs larger.
    pub const GROWTH_WITHOUT_CARE: usize = 4;
    /// Reachability looks for a violation whenever its depth has grown by this factor. Each look
    /// builds the outputs anew; between looks it may run past a violation.
    pub const DEPTH_FACTOR: usize = 4;
}

/// The SAT solver.
pub(crate) mod sat {
    /// It keeps at least this many learnt clauses. They slow propagation, but a series of calls on a
    /// small circuit would otherwise forget at once what the next call needs.
    pub const LEARNT_CLAUSES: i32 = 4_000;
    /// Sweeping simulates so many times 64 patterns. More of them propose fewer false pairs.
    pub const WORDS_PER_SWEEP: u64 = 32;
}

/// The race of the methods for one round length.
pub(crate) mod race {
    use crate::budget::Handicap;

    /// Terms for a method beyond the strategy's lead, from as likely to win to least likely. A slower
    /// pace saves time where another wins, and costs as much where it alone can.
    pub const RIVAL: Handicap = Handicap::NONE;
    pub const UNDERDOG: Handicap = Handicap { delay: 0, pace: 3 };
    pub const OUTSIDER: Handicap = Handicap { delay: 1_000_000, pace: 6 };
    pub const LAST_RESORT: Handicap = Handicap { delay: 300_000_000, pace: 8 };
    /// Up to so many latches, BDDs over all pairs of states beat guessing a start state.
    pub const FEW_LATCHES: usize = 12;
    /// In a cross-check, the effort after which a racer is taken to have no answer.
    pub const TICKS_PER_CROSS_CHECK: u64 = 20_000_000;
}

/// Explicit counts.
pub(crate) mod explicit {
    /// Flows are solved once for each end state, so larger graphs are counted down instead.
    pub const MOST_STATES_OF_A_FLOW: usize = 256;
}
