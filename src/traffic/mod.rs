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
mod history;
mod measure;
mod miniature;
mod mix;
mod model;
mod model_files;
mod next_list;
mod output;
mod portrait;
#[cfg(test)]
mod reference_tests;
mod setup;
#[cfg(test)]
mod tests;
mod twin;
mod verdict;
mod whole_numbers;

pub use catalogue::{Catalogue, Class};
pub(crate) use config::read_config;
pub(crate) use history::{NOT_KEPT, NOT_PRIVATE, TwinModel, TwinSetup, is_twin_model};
pub(crate) use measure::Measured;
pub(crate) use miniature::Miniature;
pub use mix::Mix;
pub use output::OutputFormat;
pub(crate) use portrait::{ClassPortrait, Portrait, Share};
pub(crate) use setup::MixSetup;
pub use setup::{Matched, Volume, VolumeUnit};
pub(crate) use twin::{AtSize, Comparison, HistoryTwin, Ranking, TwinCheck, TwinMethod, TwinPair};
pub(crate) use verdict::{PolicyVerdict, Verdict};
