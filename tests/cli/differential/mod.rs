//! Generated designs, against a simulator.
