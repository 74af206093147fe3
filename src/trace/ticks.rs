//! A clock of whole seconds over a run of references, which is all the time that a server's policy looks at.

use std::ops::Range;

/// Positions fit in 32 bits, as in [`References`](super::References).
#[derive(Clone, Copy, Debug)]
struct Tick {
    position: u32,
    second: u32,
}

/// Where each new second starts. Before the first tick, the second is 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Ticks(Vec<Tick>);

impl Ticks {
    /// The references from `position` on are in `second`. Neither may go back.
    #[inline]
    pub(super) fn note(&mut self, position: usize, second: u32) {
        match self.0.last_mut() {
            Some(last) if last.position as usize == position => last.second = second,
            last if last.as_ref().map_or(0, |last| last.second) == second => {}
            _ => self.0.push(Tick { position: position as u32, second }),
        }
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }

    /// The positions of each second, among `length` references.
    pub(crate) fn spans(&self, length: usize) -> impl Iterator<Item = (Range<usize>, u32)> {
        let starts = std::iter::once(Tick { position: 0, second: 0 }).chain(self.0.iter().copied());
        let ends = self.0.iter().map(|tick| tick.position as usize).chain([length]);
        starts
            .zip(ends)
            .map(|(tick, end)| (tick.position as usize..end, tick.second))
            .filter(|(span, _)| !span.is_empty())
    }

    /// The clock of those among `length` references whose positions pass.
    pub(super) fn filtered(&self, length: usize, passes: impl Fn(usize) -> bool) -> Self {
        let mut filtered = Self::default();
        let mut kept: usize = 0;
        for (span, second) in self.spans(length).filter(|_| !self.0.is_empty()) {
            filtered.note(kept, second);
            kept += span.filter(|&position| passes(position)).count();
        }
        filtered
    }
}
