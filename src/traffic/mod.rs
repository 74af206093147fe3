//! Traffic models after TRAGEN (Sabnis and Sitaraman, 2021): model a trace, mix classes, generate a trace.

mod bins;
mod builtin;
mod calculus;
mod catalogue;
mod config;
mod generator;
mod links;
mod measure;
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

pub(crate) use catalogue::Catalogue;
pub(crate) use config::read_config;
pub(crate) use measure::Measured;
pub(crate) use mix::Mix;
pub(crate) use output::OutputFormat;
pub(crate) use setup::{Matched, MixSetup, Volume, VolumeUnit};
pub(crate) use twin::Validation;
