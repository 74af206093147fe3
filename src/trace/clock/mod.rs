//! A trace's time: expiry, the warm-up, and the windows of a timeline.

pub(super) mod expiries;
pub(super) mod item_facts;
pub(super) mod moments;
pub(super) mod playback;
pub(super) mod slices;
