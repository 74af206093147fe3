//! Where references come from: a file, a program's own requests, or a synthetic workload.

mod excerpted;
pub(super) mod group_plan;
pub(super) mod memory;
pub(super) mod read_plan;
pub(super) mod stream;
pub(super) mod synthetic;
#[cfg(test)]
mod tests;
mod wishes;
