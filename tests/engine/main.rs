//! The engine against a brute-force oracle, on seeded random machines and on circuit families.
//!
//! `ROUNDSYM_SOAK=50` tries fifty times as many seeds, and `ROUNDSYM_SEED=1000` starts at that one.

mod case;
mod circuits;
mod oracle;
mod random;
mod seeds;
mod text;

mod budgets;
mod fairness;
mod families;
mod fixed;
mod group;
mod interfaces;
mod laws;
mod least_k;
mod map;
mod models;
mod premises;
mod routes;
mod tools;
mod wide;
