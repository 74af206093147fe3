//! Sizes caches from traces and miss-ratio curves.
//!
//! [`mrc`] turns a [`trace`] into curves, [`curve`] reads them from files, and [`knee`] finds their knees. [`tiers`]
//! sizes a hierarchy of caches, and [`traffic`] mixes classes of traffic and generates traces. Long work takes a
//! [`Progress`], through which another thread can watch or cancel it. Bad input gives an [`Error`].
//!
//! The window and the recorder are the default features `gui` and `record`. A program that uses the library can turn them off.
//!
//! # Curves and knees
//!
//! Two policies on a loop over 100 keys. For a file, use [`trace::TraceStream::open`].
//!
//! ```
//! use kneescope::knee::{self, KneeOptions};
//! use kneescope::mrc::{self, MrcOptions, Policy};
//! use kneescope::{Progress, trace::TraceStream};
//!
//! let trace = TraceStream::from_keys((0..1000).map(|request| request % 100).chain(100..200));
//! let curves = mrc::compute_each(trace, &[Policy::Lru, Policy::Belady], &MrcOptions::default(), &Progress::default())?;
//! let (lru, belady) = (&curves[0].curve, &curves[1].curve);
//! assert_eq!(lru.miss_ratio_at(99.0), Some(1.0));
//! assert!(belady.miss_ratio_at(99.0) < Some(0.25));
//! assert_eq!(knee::find(lru, &KneeOptions::default()).knees[0].size, 100.0);
//! # Ok::<(), kneescope::Error>(())
//! ```
//!
//! `docs/library.md` has more examples: a stream of your own requests, a policy of your own, and tiers.

#![warn(missing_docs)]
// Parts of the engine serve only the window. The default build finds what is truly unused.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

mod advice;
#[cfg(feature = "gui")]
#[doc(hidden)]
pub mod app;
mod base;
mod cache;
#[doc(hidden)]
pub mod cli;
pub mod curve;
mod figure;
#[cfg(any(test, feature = "fuzz"))]
#[doc(hidden)]
pub mod fuzz_targets;
pub mod knee;
mod label;
#[cfg(test)]
mod layers;
mod live;
mod memory;
pub mod mrc;
mod plan;
mod session;
#[cfg(test)]
mod testing;
mod text;
pub mod tiers;
pub mod trace;
pub mod traffic;

pub use base::error::{Error, ErrorKind, Refusal};
pub use base::named::{Named, UnknownName};
pub use base::progress::{Cancelled, Progress};
pub use base::remedy::Remedy;
pub use text::Delimiter;

/// Makes tests of the manual's examples.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryManual;
