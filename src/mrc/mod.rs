//! From a trace to its miss-ratio curves.
//!
//! [`compute`] gives one policy's curve from a file. [`compute_each`] gives several from one reading of any
//! [`TraceStream`]. The [crate's front page](crate) has an example.

mod budget;
mod caveats;
mod estimate;
mod extent;
mod histogram;
mod in_memory;
mod lru_timeline;
mod one_pass;
#[cfg(test)]
mod operation_tests;
mod options;
mod pass;
mod ranking;
#[cfg(test)]
mod reference_tests;
mod rough;
mod scan;
#[cfg(test)]
mod sizeless_tests;
mod sweep;
#[cfg(test)]
mod tests;
mod timeline;
#[cfg(test)]
mod timeline_tests;
mod tracker;
mod workload;

use std::path::Path;

pub use in_memory::InMemoryTrace;
pub use options::{MrcOptions, Sampling, Sizes, WarmUp};
pub(crate) use ranking::{PolicyRank, mean_ratio, rank_policies, ratio_at_share};
pub(crate) use scan::{Replay, Scan};
pub(crate) use sweep::SimulatedSizes;
pub(crate) use timeline::{Timeline, WindowedMisses, windowed_misses};

use crate::base::error::Error;
use crate::base::progress::Progress;
pub(crate) use crate::cache::{ASSUMED_KEY_BYTES, PolicyFamily};
pub use crate::cache::{CapacityUnit, Policy};
use crate::curve::Curve;
pub use crate::trace::Expiry;
use crate::trace::TraceOptions;
pub(crate) use crate::trace::TraceStream;

/// One policy's curve on one trace.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mrc {
    /// The curve.
    pub curve: Curve,
    /// The share of keys that it was computed from: 1 for an exact curve.
    pub sample_rate: f64,
    /// What the user should know about its accuracy.
    pub warnings: Vec<String>,
}

/// Reads the trace at `path` and computes its curve under `policy`.
pub fn compute(
    path: &Path,
    reading: &TraceOptions,
    policy: Policy,
    options: &MrcOptions,
    progress: &Progress,
) -> Result<Mrc, Error> {
    let trace = TraceStream::open(path, reading, progress)?;
    Ok(compute_each(trace, &[policy], options, progress)?.swap_remove(0))
}

/// Reads `trace` once, and computes a curve for each of `policies`, in their order.
pub fn compute_each(
    trace: TraceStream,
    policies: &[Policy],
    options: &MrcOptions,
    progress: &Progress,
) -> Result<Vec<Mrc>, Error> {
    let with_name = trace.error_namer();
    let scan = Scan::new(trace, policies, options, progress)?;
    let curve_of = |&policy: &Policy| {
        let mut mrc = scan.curve(policy, progress).map_err(&with_name)?;
        mrc.warnings.splice(..0, scan.reading.warnings.iter().cloned());
        Ok(mrc)
    };
    policies.iter().map(curve_of).collect()
}
