//! Miss-ratio curves, and the files that hold them.
//!
//! ```
//! use kneescope::curve::{Curve, SizeUnit};
//!
//! let curve = Curve::new([(200.0, 0.1), (100.0, 0.9)], SizeUnit::Objects)?;
//! assert_eq!(curve.sizes(), [100.0, 200.0]);
//! # Ok::<(), kneescope::Error>(())
//! ```

mod across;
mod axis;
mod caffeine;
mod columns;
mod counts;
mod coverage;
mod drawn;
mod libcachesim;
mod outline;
mod points;
mod read;
mod recognise;
mod rocksdb;
mod series;
mod sizes;
mod stated;
mod table;
#[cfg(test)]
mod tests;

pub(crate) use axis::SizeAxis;
pub(crate) use coverage::{Anchor, Coverage, RecordingLength};
pub(crate) use outline::Outline;
pub use points::Curve;
pub(crate) use points::Fingerprint;
pub use read::{CurveFile, CurveOptions, NamedCurve, Scale, Values, read};
pub(crate) use read::{curve_title, layout, read_input};
pub(crate) use recognise::{Evidence, FileKind, curve_evidence, recognise};
pub(crate) use sizes::sizes_on;
pub(crate) use stated::{Certainty, StatedRatio};

pub use crate::base::units::SizeUnit;
