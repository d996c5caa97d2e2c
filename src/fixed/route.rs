//! The choices of method that a caller has.

/// Who proves that a reordering serves every word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// BDDs and property-directed reachability, side by side.
    #[default]
    BuiltIn,
    /// The ABC that `ROUNDSYM_ABC` names, or else the one on the PATH.
    Abc,
}

/// One method on its own, so that tests can check each. Not part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Random words, matched by SAT. It only ever refutes.
    Hunt,
    /// A learnt reordering and a safety check. It may give up.
    Strategy,
    /// The same by BDDs alone, on the unreduced miter.
    StrategyByBdd,
    /// The same by property-directed reachability alone, on the unreduced miter.
    StrategyByPdr,
    /// Parikh counters. Complete without a uniform side if letters fall into few classes.
    Counters,
    /// The same in the other variable order.
    InterleavedCounters,
    /// Parikh counts as plain numbers. Complete without a uniform side if alphabets are narrow.
    Explicit,
    /// A growing set of reorderings. Complete.
    OrderSets,
    /// The same by the subset construction alone. Complete.
    Subsets,
}

impl Route {
    /// Every route.
    pub const ALL: [Route; 9] = [
        Route::Hunt,
        Route::Strategy,
        Route::StrategyByBdd,
        Route::StrategyByPdr,
        Route::Counters,
        Route::InterleavedCounters,
        Route::Explicit,
        Route::OrderSets,
        Route::Subsets,
    ];
}
