//! Cuts a trace into stretches of time as it goes by, so that results can later be told window by window.

use crate::base::named::named_enum;

/// With no windows known in advance, a slice is at most this part of all that came before it.
const GROWTH: u64 = 1024;

named_enum! {
    /// What a timeline's windows are measured in: time, or references.
    pub(crate) enum TimeAxis {
        Time = "time", "Time", "Windows of equal time";
        Requests = "requests", "Requests", "Windows of equally many references";
    }
}

/// The length of a trace, or of its start up to some point, both in references and in time. A clock that steps back is
/// taken to stand still.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Span {
    pub(crate) references: u64,
    /// From the first request to the latest. It is 0 in a trace with no times.
    pub(crate) nanos: u64,
}

impl Span {
    /// The most that `nanos` counts, which is 292 years.
    const LONGEST: u64 = i64::MAX as u64;

    pub(crate) fn new(references: u64, nanos: i128) -> Self {
        Self { references, nanos: nanos.clamp(0, Self::LONGEST.into()) as u64 }
    }
}

/// A division of a whole trace into `count` windows of equal time or of equally many references.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Windows {
    pub(crate) axis: TimeAxis,
    pub(crate) count: usize,
    /// That of the whole trace, in nanoseconds or in references.
    length: u64,
}

impl Windows {
    /// A trace that takes no time, or more than can be counted, is split by its requests.
    pub(crate) fn new(span: Span, axis: TimeAxis, count: usize) -> Self {
        match axis {
            TimeAxis::Time if (1..Span::LONGEST).contains(&span.nanos) => Self { axis, count, length: span.nanos },
            _ => Self { axis: TimeAxis::Requests, count, length: span.references.max(1) },
        }
    }

    /// The window of the reference that follows `before`. The last one includes its end.
    #[inline]
    pub(crate) fn of(self, before: Span) -> usize {
        let window = u128::from(self.place(before)) * self.count as u128 / u128::from(self.length);
        window.min(self.count as u128 - 1) as usize
    }

    #[inline]
    pub(crate) fn place(self, before: Span) -> u64 {
        if self.axis == TimeAxis::Time { before.nanos } else { before.references }
    }

    /// The first place in `window`. One past the last window starts where the trace ends.
    pub(crate) fn start(self, window: usize) -> u64 {
        (u128::from(self.length) * window as u128).div_ceil(self.count as u128) as u64
    }

    /// In seconds, or in references.
    pub(crate) fn readable(self, place: u64) -> f64 {
        if self.axis == TimeAxis::Time { place as f64 / 1e9 } else { place as f64 }
    }
}

/// The rule for where a trace is cut into slices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Slicing {
    /// For when the windows are not known yet. Slices grow with the trace, finely enough for any few hundred windows,
    /// to within a tenth of one.
    Growing,
    /// At the edges of these windows.
    Exactly(Windows),
}

/// A stretch of consecutive references: the smallest part of a trace that a timeline has results for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Slice {
    /// The part of the trace that comes before it.
    pub(crate) before: Span,
    /// Its scored references, sampled or not.
    pub(crate) requests: u64,
}

/// A counter that follows a trace as it is read, cuts it into [`Slice`]s, and says which slice each reference is in.
#[derive(Clone)]
pub(crate) struct Slicer {
    slicing: Slicing,
    first_nanos: Option<i128>,
    pub(crate) span: Span,
    /// A new slice starts when either figure is reached.
    next: Span,
    pub(crate) slices: Vec<Slice>,
}

impl Slicer {
    pub(crate) fn new(slicing: Slicing) -> Self {
        Self { slicing, first_nanos: None, span: Span::default(), next: Span::default(), slices: Vec::new() }
    }

    /// Counts one reference, and returns its slice.
    #[inline]
    pub(crate) fn count(&mut self, nanos: Option<i128>, is_scored: bool) -> u32 {
        if let Some(nanos) = nanos {
            let since_first = (nanos - *self.first_nanos.get_or_insert(nanos)).clamp(0, i64::MAX.into());
            self.span.nanos = self.span.nanos.max(since_first as u64);
        }
        if self.span.references >= self.next.references || self.span.nanos >= self.next.nanos {
            self.cut();
        }
        self.span.references += 1;
        let last = self.slices.len() - 1;
        self.slices[last].requests += u64::from(is_scored);
        last as u32
    }

    #[cold]
    fn cut(&mut self) {
        let before = self.span;
        self.slices.push(Slice { before, requests: 0 });
        let grown = |length: u64| length + length / GROWTH + 1;
        self.next = match self.slicing {
            Slicing::Growing => Span { references: grown(before.references), nanos: grown(before.nanos) },
            Slicing::Exactly(windows) => {
                let next = Some(windows.of(before) + 1).filter(|&next| next < windows.count);
                let on =
                    |axis: TimeAxis| next.filter(|_| windows.axis == axis).map_or(u64::MAX, |next| windows.start(next));
                Span { references: on(TimeAxis::Requests), nanos: on(TimeAxis::Time) }
            }
        };
    }
}
