//! The choices of method that a caller has.

/// One method on its own, so that tests can check each. Not part of the stable interface.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    /// Random words, matched by SAT. It only ever refutes.
    Hunt,
    /// A learnt reordering and a safety check. It may give up.
    Strategy,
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
    pub const ALL: [Route; 7] = [
        Route::Hunt,
        Route::Strategy,
        Route::Counters,
        Route::InterleavedCounters,
        Route::Explicit,
        Route::OrderSets,
        Route::Subsets,
    ];
}
