//! What simulations know of the time over a run of references.

use std::ops::Range;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Moment {
    /// Whole seconds are all that a server's policy looks at.
    pub(crate) second: u32,
    /// Which [`Slice`](super::Slice) of the trace it is in.
    pub(crate) slice: u32,
    /// Whether it fills the cache without being scored.
    pub(crate) is_warm_up: bool,
}

/// Positions fit in 32 bits, as in [`References`](super::References).
#[derive(Clone, Copy, Debug, Default)]
struct Tick {
    position: u32,
    moment: Moment,
}

/// Where each new moment starts. Before the first tick, it is the default one.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ticks(Vec<Tick>);

impl Ticks {
    /// The references from `position` on are at `moment`. Neither may go back.
    #[inline]
    pub(super) fn note(&mut self, position: usize, moment: Moment) {
        match self.0.last_mut() {
            Some(last) if last.position as usize == position => last.moment = moment,
            last if last.as_ref().map_or_else(Moment::default, |last| last.moment) == moment => {}
            _ => self.0.push(Tick { position: position as u32, moment }),
        }
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The positions of each moment, among `length` references.
    pub(crate) fn spans(&self, length: usize) -> impl Iterator<Item = (Range<usize>, Moment)> {
        let starts = std::iter::once(Tick::default()).chain(self.0.iter().copied());
        let ends = self.0.iter().map(|tick| tick.position as usize).chain([length]);
        starts
            .zip(ends)
            .map(|(tick, end)| (tick.position as usize..end, tick.moment))
            .filter(|(span, _)| !span.is_empty())
    }

    /// How many of `length` references are the warm-up.
    pub(crate) fn warm_up(&self, length: usize) -> usize {
        self.spans(length).find(|(_, moment)| !moment.is_warm_up).map_or(length, |(span, _)| span.start)
    }

    /// The ticks of those among `length` references whose positions pass.
    pub(super) fn filtered(&self, length: usize, passes: impl Fn(usize) -> bool) -> Self {
        let mut filtered = Self::default();
        let mut kept: usize = 0;
        for (span, moment) in self.spans(length).filter(|_| !self.0.is_empty()) {
            filtered.note(kept, moment);
            kept += span.filter(|&position| passes(position)).count();
        }
        filtered
    }
}
