//! What every other module builds on: errors, progress, units, compressed input and safe writing.

pub(crate) mod atomic;
pub(crate) mod error;
pub(crate) mod input;
pub(crate) mod named;
pub(crate) mod notation;
pub(crate) mod ordered_work;
pub(crate) mod prefetch;
pub(crate) mod progress;
pub(crate) mod remedy;
pub(crate) mod units;
pub(crate) mod version;
