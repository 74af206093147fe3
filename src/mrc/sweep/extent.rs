//! The range of sizes that a curve covers.

use crate::cache::MemoryLimits;
use crate::mrc::options::Sizes;

/// Sizes go on this far past the peak of what is stored, so that it is seen to be level there.
const PAST_PEAK: f64 = 1.25;
/// However little a trace needs, memcached's curve has a few points.
const MIN_STEPS: u64 = 8;

/// The sizes that are worth showing for one policy on one trace.
#[derive(Clone, Copy, Debug)]
pub(in crate::mrc) struct Extent {
    /// The size that holds every object.
    pub(in crate::mrc) footprint: u64,
    /// Where a curve has become level, so that no sizes are spent beyond it. Deletes and expiry can bring it far below the footprint.
    pub(in crate::mrc) end: u64,
    /// Sizes are above this, by multiples of `step`.
    pub(in crate::mrc) start: u64,
    pub(in crate::mrc) step: u64,
}

impl Extent {
    pub(in crate::mrc) fn new(distinct: u64, peak: Option<u64>) -> Self {
        let footprint: u64 = distinct.max(peak.unwrap_or(0));
        let end: u64 = peak.map_or(footprint, |peak| footprint.min((peak.max(1) as f64 * PAST_PEAK).ceil() as u64));
        Self { footprint, end, start: 0, step: 1 }
    }

    pub(in crate::mrc) fn of_server(MemoryLimits { least, step, enough, .. }: MemoryLimits) -> Self {
        let end: u64 = enough.max(least + MIN_STEPS * step);
        Self { footprint: end, end, start: least, step }
    }

    pub(in crate::mrc) fn even(self, count: usize) -> Vec<u64> {
        let steps = Sizes::even(count, (self.end - self.start).div_ceil(self.step));
        steps.into_iter().map(|steps| self.start + steps * self.step).collect()
    }

    /// A size between two others, if there is one.
    pub(in crate::mrc) fn between(self, low: u64, high: u64) -> Option<u64> {
        let steps: u64 = (high - low) / self.step;
        (steps > 1).then_some(low + steps / 2 * self.step)
    }
}
