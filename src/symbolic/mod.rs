//! Sets of letters and states as BDDs. The only module that names the BDD library.

mod bdd;
mod image;
mod layout;
mod letters;
mod order;
mod product;
mod reach;
mod space;
mod steps;
mod table;
mod translate;

pub(crate) use bdd::{Assignment, Bdd, Var};
pub(crate) use image::Stepper;
pub(crate) use layout::Layout;
pub(crate) use letters::{input_classes, output_letters};
pub(crate) use order::{Style, variable_order};
pub(crate) use product::Product;
pub(crate) use reach::{reachable_as_start, reached_or_path, states_with_a_step};
pub(crate) use space::Space;
pub(crate) use steps::Relation;
pub(crate) use table::{Cube, Table, tabulate};
