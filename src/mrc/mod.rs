//! From a trace to its miss-ratio curves.
//!
//! ```no_run
//! use kneescope::mrc::{self, MrcOptions, Policy};
//! use kneescope::{Progress, trace::TraceOptions};
//!
//! let path = std::path::Path::new("some.trace");
//! let result = mrc::compute(path, &TraceOptions::default(), Policy::Arc, &MrcOptions::default(), &Progress::default())?;
//! println!("{:?}", result.curve.miss_ratios());
//! # Ok::<(), kneescope::Error>(())
//! ```

mod estimate;
mod histogram;
mod in_memory;
mod one_pass;
mod options;
mod ranking;
#[cfg(test)]
mod reference_tests;
mod scan;
mod sweep;
#[cfg(test)]
mod tests;
mod tracker;

use std::path::Path;

pub(crate) use in_memory::InMemoryTrace;
pub use options::{MrcOptions, Sampling, Sizes};
pub(crate) use ranking::{Standing, mean_ratio, ratio_at_share, standings};
pub(crate) use scan::{Scan, TraceStream};

use crate::base::error::Error;
use crate::base::input::Input;
use crate::base::progress::Progress;
pub use crate::cache::{CapacityUnit, Policy};
use crate::curve::Curve;
use crate::trace::TraceOptions;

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
    let feed = TraceStream::from_input(Input::open(path, progress)?, reading)?;
    let scan = Scan::new(feed, &[policy], options, progress)?;
    let mut mrc = scan.curve(policy, progress).map_err(|error| error.in_file(path))?;
    mrc.warnings.splice(..0, scan.reading.warnings);
    Ok(mrc)
}
