//! The engine against a brute-force oracle, on seeded random machines and on circuit families.
//!
//! `ROUNDSYM_SOAK=50` tries fifty times as many cases, and `ROUNDSYM_SEED=1000` draws other ones.

mod case;
mod circuits;
mod oracle;
mod random;
mod seeds;
mod text;

mod budgets;
mod certificates;
mod fairness;
mod families;
mod fixed;
mod group;
mod interfaces;
mod laws;
mod least_k;
mod map;
mod methods;
#[cfg(feature = "cli")]
mod models;
mod payloads;
mod premises;
mod tools;
mod wide;
