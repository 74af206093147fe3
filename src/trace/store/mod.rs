//! References held in memory: all of a trace, or those of a sample of its keys.

pub(super) mod builder;
pub(super) mod dense_ids;
pub(super) mod dense_trace;
pub(super) mod lifetimes;
mod parts;
pub(super) mod sample;
mod sizes;
