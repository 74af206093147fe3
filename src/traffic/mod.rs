//! Traffic models after TRAGEN (Sabnis and Sitaraman, 2021): model a trace, mix classes, generate a trace.
//!
//! A [`Catalogue`] lists the classes. [`Catalogue::mix`] combines some of them, each at a [`Volume`], into a [`Mix`],
//! which predicts its own LRU curve and generates traces. The [crate's front page](crate) has an example.

mod bins;
mod builtin;
mod calculus;
mod catalogue;
mod config;
mod generator;
mod measure;
mod miniature;
mod mix;
mod model;
mod model_files;
mod next_list;
mod output;
#[cfg(test)]
mod reference_tests;
mod setup;
#[cfg(test)]
mod tests;
mod twin;
mod whole_numbers;

pub use catalogue::{Catalogue, Class};
pub(crate) use config::read_config;
pub(crate) use measure::Measured;
pub(crate) use miniature::Miniature;
pub use mix::Mix;
pub use output::OutputFormat;
pub(crate) use setup::MixSetup;
pub use setup::{Matched, Volume, VolumeUnit};
pub(crate) use twin::{Validation, Verdict};
