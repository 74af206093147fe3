//! Sizes caches from traces and miss-ratio curves.
//!
//! [`mrc`] turns a [`trace`] into a curve, [`curve`] reads one from a file, and [`knee`] finds its knees.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod app;
mod atomic;
mod cache;
#[doc(hidden)]
pub mod cli;
pub mod curve;
mod error;
mod figure;
mod input;
pub mod knee;
mod label;
mod memory;
pub mod mrc;
mod named;
#[cfg(any(test, feature = "fuzz"))]
#[doc(hidden)]
pub mod parsers;
mod plan;
mod prefetch;
mod progress;
mod session;
#[cfg(test)]
mod testing;
mod text;
mod tiers;
pub mod trace;
mod traffic;
mod units;

pub use error::{Error, ErrorKind};
pub use named::UnknownName;
pub use progress::{Cancelled, Progress};
pub use text::Delimiter;
