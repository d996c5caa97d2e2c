//! The constants that decide how fast an answer comes, and never which. Each says what it trades.
//!
//! Efforts are in ticks of roughly ten nanoseconds.

/// Payload slices.
pub(crate) mod slices {
    /// How many latches deep two signals are compared before they get the same colour. Each round
    /// is a pass over the gates; too few take a pipeline for control, which is then proved whole.
    pub const COLOUR_ROUNDS: usize = 4;
}

pub(crate) mod simulation {
    /// For how long a random input stays mostly low or mostly high.
    pub const STEPS_PER_MOOD: usize = 16;
    /// From so many inputs on, chance seldom gives a gate the values that it waits for.
    pub const SHORTEST_PATTERN: usize = 5;
}

/// Invariants that count.
pub(crate) mod balances {
    /// The effort of an attempt from which on they are sought. Less delays the proofs that need none.
    pub const FIRST_EFFORT: u64 = 16_000_000;
    /// How often they are guessed anew, after a run has refuted one.
    pub const MOST_GUESSES: usize = 6;
    /// The effort of each guess for the entries of queues. More explains more queues, and delays the proofs.
    pub const TICKS_FOR_TALLIES: u64 = 80_000_000;
    /// The most terms of one. Its gates grow with the square of that.
    pub const HEAVIEST: usize = 32;
    /// The most bits of a queue's entries if those are counted by their values. Each bit doubles the work.
    pub const WIDEST_ENTRY: usize = 3;
    /// How many latches may tell such a count. More fit by chance.
    pub const MOST_WITNESSES: usize = 12;
}

/// Whether a circuit can raise an output.
pub(crate) mod safety {
    use crate::budget::Handicap;

    /// The gate evaluations spent on sampling reachable states. More samples spare SAT calls.
    pub const SAMPLED_GATES: usize = 1_000_000;
    /// The fewest and the most steps of that, whatever the size of the circuit.
    pub const SAMPLED_STEPS: [usize; 2] = [4, 128];
    /// The lengths of the random runs that suggest invariants. More spare the provers false conjectures about
    /// deeper states, and each is looked at for every conjecture.
    pub const SIGHTED_STEPS: [usize; 8] = [16, 16, 16, 16, 32, 32, 64, 128];
    /// How often the inputs of a broken constraint are drawn again before its lane waits for the next step.
    pub const REDRAWS: usize = 3;
    /// From how many of its rarest values the unseen parts of a cube are sought.
    pub const FIRST_VALUES: usize = 6;
    /// How many pairs of values are conjectured to be unreachable. More spare IC3 work, and delay it.
    pub const CONJECTURES_PER_LATCH: usize = 16;
    /// The effort that a search for one unseen part gets before the next has its turn.
    pub const TICKS_PER_TURN: u64 = 10_000_000;
    /// The search for all of a cube gets this part of the effort for its parts, and later turns that of all before.
    pub const SHARE_OF_A_WHOLE_CUBE: u64 = 8;
    /// A wider register is not tried as the pointer of a queue, and the effort for showing that one is.
    pub const WIDEST_POINTER: usize = 10;
    pub const TICKS_PER_QUEUE: u64 = 100_000_000;
    /// The effort for a plain violation, after which the noisy one that sampling found will do.
    pub const TICKS_FOR_A_PLAIN_VIOLATION: u64 = 50_000_000;
    /// The effort for proving that next-state functions agree, after which they count as different.
    pub const TICKS_PER_CORRESPONDENCE: u64 = 20_000_000;
    /// The effort for sweeping, for each gate; it halves with each repetition. Gates that stay apart
    /// make the SAT calls for latches and outputs harder.
    pub const SWEEPING_TICKS_PER_GATE: u64 = 600;
    /// Its limit on a large circuit, where each proof is slow and most gates stay apart anyway.
    pub const MOST_SWEEPING_TICKS: u64 = 4_000_000;
    /// Random steps that may split the classes of latches before each SAT pass, which costs more.
    pub const SIMULATIONS_PER_CORRESPONDENCE: usize = 4;
    /// After so many predecessors of one cube, IC3 also blocks the states that stand in the way of a
    /// shorter lemma. That makes lemmas stronger, and several times as dear.
    pub const SETBACKS_BEFORE_OBSTACLES: usize = 10;
    /// How many such states it blocks for one literal.
    pub const MOST_OBSTACLES: usize = 3;
    /// How much of a latch's activity outlasts a lemma. Less follows the search more closely.
    pub const ACTIVITY_DECAY: f32 = 0.99;
    /// The terms on which BDDs race with IC3. The delay lets IC3 settle the easy problems alone. After
    /// that neither is the better bet: BDDs win on round robins, and IC3 on matrices and rare faults.
    pub const BDD_TERMS: Handicap = Handicap { delay: 1_000_000, pace: 1 };
}

/// Questions from every reachable state.
pub(crate) mod reachable {
    /// How many wrong start states are ruled out one by one before all reachable states are
    /// computed instead.
    pub const MOST_GUESSES: usize = 64;
    /// How many random runs are tried as a counterexample when no single state serves. Each may cost a
    /// safety check, and spares the same fallback.
    pub const NOISY_RUNS: usize = 24;
    /// The effort for deciding whether a reachable state has some traces, with the same fallback.
    pub const TICKS_PER_SEARCH: u64 = 1_000_000_000;
    /// The effort for making sure that an explanation speaks of reachable states only, after which
    /// the counterexample goes without one.
    pub const TICKS_FOR_AN_EXPLANATION: u64 = 200_000_000;
    /// The steps that a guessed walk takes after its last process, so that buffers drain. Deeper
    /// pipelines are left to the slower, exact search.
    pub const DRAINING_STEPS: usize = 16;
}

/// The efforts for showing that a note on a design is needless. Each delays the loading, and when it
/// is spent the note is given.
pub(crate) mod notes {
    /// That, with the reset and the interface known, no undefined value reaches an output that counts.
    pub const TICKS_FOR_AN_EXPOSURE: u64 = 50_000_000;
    /// That no `$finish`, `$error` or the like can run.
    pub const TICKS_FOR_HALTS: u64 = 50_000_000;
    /// That every reachable state has an allowed step.
    pub const TICKS_FOR_DEAD_ENDS: u64 = 200_000_000;
    /// That the undefined values make no difference.
    pub const TICKS_FOR_UNDEFINED_VALUES: u64 = 20_000_000;
}

/// The figures of an arbiter.
pub(crate) mod fairness {
    use crate::budget::Handicap;

    /// When a second variable order joins the search for reachable states, and slows the first.
    pub const SECOND_ORDER: Handicap = Handicap { delay: 30_000_000, pace: 2 };
    /// How many ports are measured at a time. Each takes a thread and a copy of the step relation.
    pub const SIDE_BY_SIDE: usize = 4;
    /// The terms of the methods that race with the diagrams. The delay lets those answer alone, and so in
    /// full, on a small design. It is also the least time that any other answer takes.
    pub const EQUAL_TERMS: Handicap = Handicap { delay: 4_000_000, pace: 1 };
    pub const LESSER_TERMS: Handicap = Handicap { delay: 4_000_000, pace: 5 };
    /// The terms of a method that seldom wins. They cost the others a few percent.
    pub const OUTSIDER_TERMS: Handicap = Handicap { delay: 4_000_000, pace: 16 };
    /// Among how many threads the other methods share the ports. More keep more cores busy, and share
    /// fewer lemmas.
    pub const SHARES_OF_PORTS: usize = 2;
    /// Once the limits are decided, the effort for lock-outs, and then for further figures. More leaves
    /// fewer unknown, and delays the verdict.
    pub const TICKS_AFTER_THE_VERDICT: u64 = 60_000_000;
    /// In a test, the effort after which a method is taken to have nothing more to add.
    pub const TICKS_FOR_A_METHOD_ALONE: u64 = 3_000_000;
    /// The length of the first runs under load. Longer ones give better bounds, and delay the race.
    pub const STEPS_PER_PORT: usize = 4;
    /// How many runs are made before they get four times as long, and up to which length. A longer run
    /// outlasts a wider counter, and takes time from the other methods.
    pub const RUNS_PER_LENGTH: usize = 24;
    pub const LONGEST_RUN: usize = 1 << 14;
    /// The effort for the traces that like questions have found. It is lost if there is no fault.
    pub const TICKS_FOR_LEADS: u64 = 20_000_000;
    /// Past these a list of states is given up. They bound its memory, and the time that it takes from
    /// the other methods where it is hopeless.
    pub const MOST_LISTED_STATES: usize = 1 << 20;
    pub const MOST_LISTED_STEPS: usize = 1 << 22;
    pub const MOST_CASES_PER_STATE: usize = 1 << 15;
    pub const MOST_START_STATES: usize = 1 << 10;
    /// So many states may wait for their steps. A search that grows wider is one for diagrams.
    pub const WIDEST_LISTING: usize = 1 << 13;
    /// The part of its effort that a port gets while an earlier one is open. More finds a fault of a later
    /// port sooner, and the first proof later.
    pub const EFFORT_OF_LATER_PORTS: u64 = 8;
    /// The part of the effort for its own ports that a share then puts into the others. It is lost if their own
    /// share is quicker.
    pub const EFFORT_OF_OTHER_SHARES: u64 = 2;
    /// The part of a turn for the unrolling that looks for a cycle, beside the proof that finds one too.
    pub const EFFORT_OF_LASSOS: u64 = 4;
    /// The effort for reaching the state in which a trace of a coarse graph begins.
    pub const TICKS_FOR_AN_APPROACH: u64 = 30_000_000;
    /// A longer trace is dear, so it is spelled out only for the final share, and gets no hints.
    pub const LONG_TRACE: usize = 256;
    /// The effort of each attempt by SAT in its first turn. Each further turn has twice as much.
    pub const FIRST_EFFORT: u64 = 1_000_000;
    /// The greatest count that IC3 is asked about in unary. It needs a frame for each unit.
    pub const LONGEST_TALLY: usize = 128;
    /// The steps after which a walk among the open states is first taken to wait for a counter. Fewer
    /// give up on cycles that are merely long, and more spell out more of a count.
    pub const FIRST_WALK: usize = 32;
    /// How many registers are tried side by side, as ones that come to rest. Each takes as much time as the
    /// proof that does without.
    pub const REGISTERS_AT_A_TIME: usize = 2;
    /// How many values of the still latches are ruled out one by one. A crossbar needs one for each output.
    pub const MOST_CASES: usize = 128;
    /// The most steps of a cycle with its approach that are unrolled. Longer ones are left to simulation.
    pub const LONGEST_LASSO: usize = 96;
    /// How many states may refute a guess at inputs that are allowed in all, before it is given up.
    pub const MOST_STATES_FOR_A_LETTER: usize = 16;
    /// A cycle is repeated for up to this many steps, to bring the registers outside the guards' cone
    /// round too. Beyond that it stays short, and is a cycle of the cone alone.
    pub const MAX_CYCLE_STEPS: usize = 1024;
    /// The effort of the first look for lock-outs, which comes before the figures so that a hard figure
    /// cannot hide one. What it leaves open is settled after them.
    pub const TICKS_FOR_EARLY_LOCK_OUTS: u64 = 50_000_000;
    /// The effort of finding out why ports can wait for ever. More explains larger designs, and delays
    /// their figures.
    pub const TICKS_FOR_CAUSES: u64 = 200_000_000;
    /// How many promises about two inputs at once are tried for that. Their number is quadratic.
    pub const MAX_PAIRS_OF_INPUTS: usize = 256;
    /// What it costs to work out one node of a sum or a maximum, weighed against the BDD library.
    pub const TICKS_PER_RESULT: usize = 12;
    /// How often that pays the meter. More often stops it sooner, and slows it.
    pub const RESULTS_PER_POLL: usize = 1 << 8;
    /// So many results and nodes may pile up before those of past rounds are forgotten. More spare
    /// work, until the tables no longer fit the processor's caches. A multiple of the above.
    pub const SPARE_RESULTS: usize = 1 << 18;
    /// The further memory that a result takes when the tables double.
    pub const BYTES_PER_RESULT: usize = 200;
}

/// Questions under the rules of buses.
pub(crate) mod buses {
    /// The effort under all rules, before a proof is tried with fewer. More answers more designs in full, and
    /// delays the others.
    pub const TICKS_BEFORE_A_ROUGH_TRY: u64 = 10_000_000;
    /// The effort for showing that the bound on open requests is never reached, and for each look at
    /// whether the design breaks a rule. When it is spent, the condition stays or the warning is not given.
    pub const TICKS_FOR_A_RULE: u64 = 10_000_000;
    /// Once a fault is known, the effort for one that keeps the usual rules too. It is lost if there is none.
    pub const TICKS_FOR_A_USUAL_FAULT: u64 = 30_000_000;
}

/// The search for arbiters, and the verdicts on a whole block.
pub(crate) mod scan {
    /// More bits than this are taken for data, and not tried as requests. Each port adds to the simulation.
    pub const MOST_PORTS: usize = 64;
    /// The same for bits that differ in a word of their names.
    pub const MOST_NAMED_PORTS: usize = 8;
    /// A wider inner wire is not looked at. That spares the payload, and misses a matrix of more bits.
    pub const WIDEST_WIRE: u64 = 4096;
    /// The widest wire that is tried as an encoded grant. Each bit doubles the work.
    pub const WIDEST_OWNER: usize = 6;
    /// The runs for each port, and their least length. More see a grant that needs rarer inputs.
    pub const LANES_PER_PORT: usize = 16;
    pub const STEPS: usize = 32;
    /// The length of the runs that show whether two requests come at once.
    pub const UNFORCED_STEPS: usize = 128;
    /// The effort for the wires of one module, after which a report says that it was not searched in full.
    pub const TICKS_PER_SCOPE: u64 = 1_000_000_000;
    /// The effort for each verdict in the first round, by what it grows, and without a timeout up to where. A
    /// greater factor repeats less work, and lets a hard verdict hold up the others for longer.
    pub const FIRST_EFFORT: u64 = 40_000_000;
    pub const EFFORT_FACTOR: u64 = 60;
    pub const LAST_EFFORT: u64 = 2_400_000_000;
    /// The least effort for a cut between an arbiter and the top. It is lost if the proof needs promises.
    pub const TICKS_FOR_A_CUT: u64 = 5_000_000;
    /// Once all verdicts are known, the effort for the figures of an arbiter, and for its group.
    pub const TICKS_FOR_FIGURES: u64 = 10_000_000;
    /// The effort for a trace on which one of some rival masters never gets its answer.
    pub const TICKS_FOR_LOST_ANSWERS: u64 = 30_000_000;
}

/// Binary decision diagrams.
pub(crate) mod bdd {
    /// A gate's BDD may be this many times as large as its operands before it is cut down to the
    /// states that matter. That costs a further pass, and makes small BDDs larger.
    pub const GROWTH_WITHOUT_CARE: usize = 4;
    /// Reachability looks for a violation whenever its depth has grown by this factor. Each look
    /// builds the outputs anew; between looks it may run past a violation.
    pub const DEPTH_FACTOR: usize = 4;
    /// The steps for single slots are dropped when together they have more nodes than this. That
    /// saves memory, and they are built again in each round.
    pub const CACHED_NODES: usize = 4_000_000;
    /// Processes this much farther from a latch than the nearest still count as near. More makes
    /// more latches shared.
    pub const SLACK: u32 = 1;
    /// A latch that is near more processes than this is shared. Shared latches go on top, where
    /// each may double a BDD.
    pub const MOST_OWNERS: usize = 3;
    /// A search that has met no signal after so many nodes calls the latch shared, so that ordering
    /// stays linear.
    pub const MOST_VISITS: usize = 2_000;
    /// Each cluster costs a pass over the set, so a few large ones beat many small ones, until
    /// building them takes longer.
    pub const CLUSTER_NODES: usize = 30_000;
    /// So many clusters are worth an attempt to join them all, after which the inputs can go.
    pub const FEW_CLUSTERS: usize = 4;
    /// The size at which that attempt is abandoned, and its time lost.
    pub const JOINED_NODES: usize = 500_000;
    /// Beyond this size a case of a step gains nothing from being in one piece, or from being joined
    /// to others.
    pub const CASE_NODES: usize = 30_000;
    /// What an operation costs, and each of about four calls for a pair of nodes. These are weighed
    /// against the figures for SAT.
    pub const TICKS_PER_OPERATION: usize = 30;
    pub const TICKS_PER_CALL: usize = 2;
    /// Past this, the tables of an operation no longer fit the processor's caches, and a call
    /// counts for more.
    pub const CALLS_IN_CACHE: usize = 1 << 17;
    /// The memory that an operation is taken to need. A higher figure gives up early, and a lower
    /// one overshoots the limit.
    pub const BYTES_PER_CALL: usize = 10;
    /// How often an operation pays the meter, and looks at the memory. More often stops it sooner,
    /// and slows it.
    pub const CALLS_PER_POLL: usize = 1 << 12;
    pub const CALLS_PER_MEMORY_POLL: usize = 1 << 18;
}

/// The SAT solver.
pub(crate) mod sat {
    /// It keeps at least this many learnt clauses. They slow propagation, but a series of calls on a
    /// small circuit would otherwise forget at once what the next call needs.
    pub const LEARNT_CLAUSES: i32 = 4_000;
    /// Sweeping simulates so many times 64 patterns. More of them propose fewer false pairs.
    pub const WORDS_PER_SWEEP: u64 = 32;
    /// What the solver's steps cost. Figures that are too low take time from BDDs in a race, and
    /// those that are too high give it to them.
    pub const TICKS_PER_DECISION: usize = 20;
    pub const TICKS_PER_PROPAGATION: usize = 10;
    pub const TICKS_PER_CONFLICT: usize = 300;
    pub const TICKS_PER_GATE: usize = 30;
    /// The same for the solver that stays in a cone.
    pub const TICKS_PER_ASSIGNMENT: usize = 3;
    /// Its shortest run between restarts. Shorter ones leave a bad start sooner, and repeat more.
    pub const CONFLICTS_PER_RESTART: usize = 100;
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
    /// Each start state costs a SAT call and a search of its own; BDDs do better with more.
    pub const MOST_START_STATES: usize = 1 << 10;
    /// With more different partial rounds from one state, BDDs do better and take less memory.
    pub const MOST_PARTIAL_ROUNDS: usize = 1 << 20;
    /// What following an edge costs. Too low a figure takes time from the other racers.
    pub const TICKS_PER_EDGE: usize = 3;
}

/// Threads and the meter.
pub(crate) mod threads {
    /// Ticks between two looks at the clock, the memory and the other jobs. Fewer stop a loser
    /// sooner, and cost more system calls.
    pub const QUANTUM: u64 = 100_000;
    /// The effort after which an open-ended search ends by itself, so that every command does.
    pub const TICKS_WITHOUT_A_TIMEOUT: u64 = 10_000_000_000;
    /// How many times its share of the time a job gets once it is likely to win. More brings that win
    /// sooner, and costs more where it does not come.
    pub const FAVOUR: u64 = 6;
    /// How far a job may run ahead of a waiting one. Switching more often would cool the caches.
    pub const LEAD: u64 = 1_000_000;
    /// The obligations that are checked at a time. More meet an easy counterexample sooner, and
    /// each takes threads and memory.
    pub const SIDE_BY_SIDE: usize = 4;
}

/// Counterexamples and matches.
pub(crate) mod evidence {
    /// The effort for an explanation, which delays the report. Counting arguments can be out of
    /// reach for SAT, and are then left out.
    pub const TICKS_FOR_EXPLAINING: u64 = 50_000_000;
    /// With more counts than this, only those that the solver used are candidates for the
    /// explanation. That is quicker, but may name a less telling count.
    pub const MOST_SINGLE_DEMANDS: usize = 64;
    /// With a uniform side, up to this many combinations of orders are simply tried, in time linear
    /// in the word. More go to one SAT problem.
    pub const MOST_ORDERS: usize = 600;
    /// The effort for shrinking. More gives plainer counterexamples, and delays every `fails`.
    pub const TICKS_FOR_SHRINKING: u64 = 25_000_000;
    /// The part of it that one hard candidate may take from the others.
    pub const TICKS_PER_CANDIDATE: u64 = TICKS_FOR_SHRINKING / 10;
}

/// The search for a family of counterexamples.
pub(crate) mod families {
    /// The effort that BDDs get alone on a monitor, which is lost on a wide circuit.
    pub const TICKS_FOR_BDDS: u64 = 8_000_000;
    /// A filler that takes longer than this to come back to a state is not used, as its family
    /// would have long rounds.
    pub const LONGEST_LOOP: usize = 1024;
    /// The effort for each k that the search may try. More finds rarer families, and delays an
    /// `unknown`.
    pub const TICKS_PER_K: u64 = 5_000_000;
    /// A small `--max-k` still gets the effort of this one.
    pub const LEAST_ALLOWANCE: usize = 128;
    /// The effort for each step of the first turn. It grows with the turns, so a hard family is put
    /// off and not lost.
    pub const TICKS_PER_STEP: u64 = 4_000_000;
    /// The families that each turn takes from the loops of a counterexample, before it goes on to a
    /// larger k.
    pub const LOOP_GUESSES: usize = 12;
    /// How far each turn advances the listing of all families, which is complete but seldom first.
    pub const LISTED: usize = 40;
    /// The families that the SMT solver gets in each turn. It is slow to start, and holds up the
    /// other guesses.
    pub const SOLVER_CALLS: usize = 4;
    /// The most states and edges for a Presburger formula. Larger ones take the solver's time and
    /// are seldom decided.
    pub const LARGEST_TABLE: usize = 20_000;
    /// How long the solver may take at first. A formula that needs more is put off.
    pub const TIME_PER_FORMULA: std::time::Duration = std::time::Duration::from_secs(2);
}

/// Random words and runs.
pub(crate) mod random {
    /// The effort for matching one word, before an easier one is tried.
    pub const TICKS_PER_WORD: u64 = 2_000_000;
    /// What is added to that for each gate of the unrolled circuit.
    pub const TICKS_PER_GATE: u64 = 100;
    /// Random letters to try before the SAT solver, which is slower, is asked for an allowed one.
    pub const GUESSES: usize = 4;
    /// Preferred values that are given up one by one, at a SAT call each, before all from a
    /// conflict on are.
    pub const SINGLE_CONCESSIONS: usize = 64;
}

/// Learning a strategy.
pub(crate) mod strategy {
    /// The ticks by which a strategy starts ahead. They spare the other methods' work where it
    /// wins, and delay them where it does not.
    pub const HEAD_START: u64 = 400_000;
    /// What is added to that for each gate of a round.
    pub const HEAD_START_PER_GATE: u64 = 150;
    /// The most that this can delay the others.
    pub const MOST_HEAD_START: u64 = 30_000_000;
    /// Whoever asks for ABC wants it to be used, even where another method is quicker.
    pub const HEAD_START_OF_ABC: u64 = 1_000_000_000;
    /// The most time that is spent to get a reordering for the report, when explicit counts have a
    /// proof already.
    pub const MOST_PREFERENCE: u64 = 1_600_000;
    /// The effort for finding a strategy, for the sake of a miter, when another method had the proof.
    /// There often is none, and the report waits meanwhile.
    pub const TICKS_FOR_A_MITER: u64 = 500_000_000;
    /// How often the learner is corrected before it gives up. Each correction costs a safety check.
    pub const MOST_CORRECTIONS: usize = 48;
    /// The length of the first random runs. Longer ones meet more states, and each state is probed.
    pub const ROUNDS_PER_WALK: usize = 6;
    /// Their length doubles with each correction, up to this.
    pub const LONGEST_WALK: usize = 48;
    /// The letters that the experiments draw from. More show rarer effects, and each is rarer
    /// itself.
    pub const POOL_SIZE: usize = 48;
    /// The most rounds after an experiment in which delayed effects are looked for. Each costs as
    /// much as the experiment.
    pub const MOST_LOOKAHEAD: usize = 8;
    /// Passes of colour refinement before a pair of states is given up. They are wasted where no
    /// order serves.
    pub const MOST_PASSES: usize = 96;
    /// How many of them may find that no order keeps their colours, which may be chance.
    pub const MOST_CONFLICTS: usize = 2;
    /// After so many that tell nothing new, a tie is broken. Breaking it too early picks a wrong
    /// order.
    pub const PASSES_BEFORE_A_TIE_BREAK: usize = 12;
    /// How long two machines are simulated so that they forget their start. Too few leave latches
    /// unmatched.
    pub const SETTLING_STEPS_PER_PROCESS: usize = 16;
    /// The rounds after that in which latches are compared. Too few match the wrong ones.
    pub const OBSERVED_ROUNDS: usize = 8;
    /// The known orders that are tried at each pair of states. Later ones are found by probing,
    /// which is cheaper than trying a long list.
    pub const TRIED_EVERYWHERE: usize = 4;
    /// Probing is the costly part, so it ends after it failed at this many pairs of states.
    pub const MOST_FAILURES: usize = 2;
}

/// Parikh counters.
pub(crate) mod counters {
    /// Every value of a field this narrow is counted. That may take idle counters, and spares
    /// asking which values occur.
    pub const NARROW: usize = 2;
    /// Signal mode has a counter for each value of an id bus, so counters give up on a wider one.
    pub const WIDEST_ID: usize = 10;
}

/// Work that nobody has asked for by name. A hundred million ticks take about a second.
pub(crate) mod survey {
    /// For the figures of `check` without a timeout.
    pub const TICKS_FOR_FIGURES: u64 = 2_000_000_000;
    /// For each of its two questions about symmetry.
    pub const TICKS_FOR_SYMMETRY: u64 = 500_000_000;
    /// For the group with the counters among the outputs, before it is asked without them.
    pub const TICKS_WITH_COUNTERS: u64 = 20_000_000;
    /// For each check that tries out a hint.
    pub const TICKS_PER_TRIAL: u64 = 200_000_000;
    /// After so many trials without an answer, no more are made.
    pub const MOST_OPEN_TRIALS: usize = 2;
}
