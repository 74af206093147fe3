//! The Analytical Memory Model of Chennupati et al.: from a program's memory trace to hit rates and run time.

mod counts;
mod events;
mod example;
mod flow;
mod geometry;
mod host;
mod larger;
mod machine;
mod prediction;
mod profile;
mod profile_file;
mod profiler;
mod program;
#[cfg(test)]
mod reference_tests;
mod setup;
mod simulation;
#[cfg(test)]
mod tests;

pub(crate) use events::Content;
pub(crate) use geometry::Geometry;
pub(crate) use host::this_machine;
pub(crate) use machine::{Cost, Level, Machine, Operation};
pub(crate) use prediction::{Equations, Prediction, Work};
pub(crate) use profile::ReuseProfile;
pub(crate) use program::{Program, Weights};
pub(crate) use setup::{Analysed, Larger, MemorySetup, ProgramSetup};
pub(crate) use simulation::Simulated;
