//! The version of the engine, which stored results and batch receipts name.

/// Raise it by one in any change after which the same input and options can give another curve, trace summary or tier
/// result. A change to speed, wording or drawing leaves it alone.
pub(crate) const ENGINE_VERSION: u32 = 5;

/// From this version on, results stand that no trace file is behind: the points of a file of curves, and whatever is
/// generated in memory. Raise it to `ENGINE_VERSION` in a change that alters those too.
pub(crate) const OLDEST_ENGINE_WITHOUT_TRACE_FILE: u32 = 1;

/// Made the sessions that are too old to name their engine.
pub(crate) const FIRST_ENGINE: u32 = 1;

/// Stands for results that no single known engine made.
pub(crate) const UNKNOWN_ENGINE: u32 = 0;
