//! What a trace holds: its objects, its bytes and its character.

pub(super) mod census;
pub(super) mod placeholder_sizes;
pub(super) mod totals;
pub(super) mod unlimited;
