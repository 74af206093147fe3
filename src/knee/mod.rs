//! Finds the knees of a curve: simplify, detect, filter.
//!
//! ```
//! use kneescope::curve::{Curve, SizeUnit};
//! use kneescope::knee::{self, KneeOptions};
//!
//! let step = (1..=50).map(|size| (f64::from(size), if size <= 25 { 0.9 } else { 0.1 }));
//! let found = knee::find(&Curve::new(step, SizeUnit::Objects)?, &KneeOptions::default());
//! assert_eq!(found.knees[0].size, 26.0);
//! # Ok::<(), kneescope::Error>(())
//! ```

#[cfg(test)]
mod copy_tests;
mod descent;
mod detectors;
mod explain;
mod filters;
mod finder;
mod gains;
mod geometry;
mod options;
mod parameter;
mod pipeline;
mod planted;
#[cfg(test)]
mod planted_bends;
#[cfg(test)]
mod real_tests;
#[cfg(test)]
mod reference_tests;
mod rounding;
mod shape;
mod simplify;
mod stages;
mod stretch;
mod taut;
#[cfg(test)]
mod tests;

pub use detectors::Method;
pub(crate) use filters::{Linkage, Ranking};
pub use finder::find;
pub(crate) use finder::{Finder, cliff_floors, lower_hull};
pub(crate) use gains::{gains, per_size_title};
pub use options::{KneeOptions, Preset};
pub use parameter::BadParameter;
pub(crate) use parameter::{Parameter, Stage};
#[doc(hidden)]
pub use planted::Planted;
pub(crate) use simplify::{Metric, Order, RdpMode};
pub(crate) use stages::{Candidate, Filter};
pub use stages::{Knee, Knees};
