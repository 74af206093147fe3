//! The version of the engine, which stored results and batch receipts name.

/// Raise it by one in any change after which the same input and options can give another curve, trace summary or tier
/// result. A change to speed, wording or drawing leaves it alone.
pub(crate) const ENGINE_VERSION: u32 = 1;

/// Made the sessions and receipts that are too old to name their engine.
pub(crate) const FIRST_ENGINE: u32 = 1;

/// Stands for results that no single known engine made.
pub(crate) const UNKNOWN_ENGINE: u32 = 0;
