//! Sizes caches from traces and miss-ratio curves.
//!
//! [`mrc`] turns a [`trace`] into a curve, [`curve`] reads one from a file, and [`knee`] finds its knees.

#![warn(missing_docs)]
// Parts of the engine serve only the window. The default build finds what is truly unused.
#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports))]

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
mod memory;
pub mod mrc;
mod plan;
mod session;
#[cfg(test)]
mod testing;
mod text;
mod tiers;
pub mod trace;
mod traffic;

pub use base::error::{Error, ErrorKind};
pub use base::named::UnknownName;
pub use base::progress::{Cancelled, Progress};
pub use text::Delimiter;
