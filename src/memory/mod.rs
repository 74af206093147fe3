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
mod symbols;
#[cfg(test)]
mod tests;

pub(crate) use events::Content;
pub(crate) use geometry::Geometry;
pub(crate) use host::this_machine;
pub(crate) use machine::{Cost, Level, Machine, Operation};
pub(crate) use prediction::{Equations, Forecast, Prediction, Work};
pub(crate) use profile::ReuseProfile;
pub(crate) use profile_file::companion_path;
pub(crate) use program::{Block, BlockMisses, Program, Weights};
pub(crate) use setup::{Analysed, Larger, MemorySetup, ProgramSetup};
pub(crate) use simulation::Simulated;
pub(crate) use symbols::SourcePlace;

/// Records a trace whose blocks are those of the program. It takes the program's own command after it.
pub(crate) const RECORDING_COMMAND: &str = "valgrind --tool=lackey --trace-mem=yes --trace-superblocks=yes \
                                            --vex-guest-chase=no --vex-iropt-unroll-thresh=0 --log-file=trace.txt";
