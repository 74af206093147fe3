//! What simulations know of the time over a run of references.

use std::ops::Range;

/// A time or a duration in tenths of a second, which is as fine as any server's policy looks.
pub(crate) type Tenths = u32;

pub(crate) const TENTHS_PER_SECOND: Tenths = 10;
pub(crate) const NANOS_PER_TENTH: u64 = 100_000_000;

/// [`Tenths`] can count this far, which is over 13 years.
pub(crate) const LONGEST_TIMED_SECONDS: f64 = (Tenths::MAX / TENTHS_PER_SECOND - 60) as f64;

/// A point in a trace, as finely as any simulation or timeline tells points apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moment {
    pub(crate) time: Tenths,
    /// Which [`Slice`](crate::trace::Slice) of the trace it is in.
    pub(crate) slice: u32,
    /// Whether it fills the cache without being scored.
    pub(crate) is_warm_up: bool,
}

/// Positions fit in 32 bits, as in [`DenseTrace`](crate::trace::DenseTrace).
#[derive(Clone, Copy, Debug, Default)]
struct MomentStart {
    position: u32,
    moment: Moment,
}

/// Where each new moment starts. Before the first, it is the default one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Moments(Vec<MomentStart>);

impl Moments {
    /// The references from `position` on are at `moment`. Neither may go back.
    #[inline]
    pub(crate) fn note(&mut self, position: usize, moment: Moment) {
        match self.0.last_mut() {
            Some(last) if last.position as usize == position => last.moment = moment,
            last if last.as_ref().map_or_else(Moment::default, |last| last.moment) == moment => {}
            _ => self.0.push(MomentStart { position: position as u32, moment }),
        }
    }

    pub(crate) fn clear(&mut self) {
        self.0.clear();
    }

    /// The positions of each moment, among `length` references.
    pub(crate) fn spans(&self, length: usize) -> impl Iterator<Item = (Range<usize>, Moment)> {
        let starts = std::iter::once(MomentStart::default()).chain(self.0.iter().copied());
        let ends = self.0.iter().map(|start| start.position as usize).chain([length]);
        starts
            .zip(ends)
            .map(|(start, end)| (start.position as usize..end, start.moment))
            .filter(|(span, _)| !span.is_empty())
    }

    /// The times of the first reference and of the last.
    pub(crate) fn times(&self) -> [Tenths; 2] {
        let first = self.0.first().filter(|start| start.position == 0);
        [first, self.0.last()].map(|start| start.map_or(0, |start| start.moment.time))
    }

    /// How many of `length` references are the warm-up.
    pub(crate) fn warm_up(&self, length: usize) -> usize {
        self.spans(length).find(|(_, moment)| !moment.is_warm_up).map_or(length, |(span, _)| span.start)
    }

    /// The moments of those among `length` references whose positions pass.
    pub(crate) fn filtered(&self, length: usize, passes: impl Fn(usize) -> bool) -> Self {
        let mut filtered = Self::default();
        let mut kept: usize = 0;
        for (span, moment) in self.spans(length).filter(|_| !self.0.is_empty()) {
            filtered.note(kept, moment);
            kept += span.filter(|&position| passes(position)).count();
        }
        filtered
    }
}
