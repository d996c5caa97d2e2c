//! The names that the first release had for methods. Programs that use them keep working.

use super::Checker;
use crate::fixed::MethodName;

/// Use [`MethodName`].
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Route {
    Hunt,
    Strategy,
    StrategyByBdd,
    StrategyByPdr,
    Counters,
    InterleavedCounters,
    Explicit,
    OrderSets,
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

impl Checker {
    /// Use [`Checker::method`].
    #[doc(hidden)]
    pub fn route(self, route: Route) -> Self {
        let name = match route {
            Route::Hunt => "random",
            Route::Strategy | Route::StrategyByBdd | Route::StrategyByPdr => "strategy",
            Route::Counters | Route::InterleavedCounters => "counters",
            Route::Explicit => "explicit",
            Route::OrderSets | Route::Subsets => "reorderings",
        };
        self.method(name.parse::<MethodName>().expect("the table has these methods"))
    }
}
