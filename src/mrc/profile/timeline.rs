//! One cache over the course of a trace, window by window.

use super::Profile;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::cache::Policy;
use crate::mrc::estimate::RequestsAndBytes;
use crate::trace::{Action, Moment, Span, TimeAxis, Windows};

/// The windows that a trace is cut into.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timeline {
    pub(crate) axis: TimeAxis,
    /// Where each window starts, and then where the last one ends: in seconds since the first request, or in references.
    pub(crate) edges: Vec<f64>,
    /// The scored requests of each window.
    pub(crate) requests: Vec<u64>,
    /// The window of each of the profile's slices.
    window_of_slice: Vec<usize>,
}

impl Timeline {
    pub(in crate::mrc) fn new(windows: Windows, requests: Vec<u64>) -> Self {
        let edges = (0..=windows.count).map(|window| windows.readable(windows.start(window))).collect();
        Self { axis: windows.axis, edges, requests, window_of_slice: Vec::new() }
    }

    /// `None` for a window with no requests.
    pub(crate) fn miss_ratios(&self, misses: &[f64]) -> Vec<Option<f64>> {
        let ratio = |(&requests, misses): (&u64, &f64)| (requests > 0).then(|| (misses / requests as f64).min(1.0));
        self.requests.iter().zip(misses).map(ratio).collect()
    }

    /// Requests a second. The last window ends with its last request and not with the pause after it, so it has no rate.
    pub(crate) fn rates(&self) -> Vec<Option<f64>> {
        let whole: usize = (self.requests.len() - 1).max(1);
        let rate = |(window, &requests): (usize, &u64)| {
            (requests > 0 && window < whole).then(|| requests as f64 / (self.edges[window + 1] - self.edges[window]))
        };
        self.requests.iter().enumerate().map(rate).collect()
    }

    fn window_of(&self, moment: Moment) -> usize {
        self.window_of_slice[moment.slice as usize]
    }
}

impl Profile {
    /// For a profile that was sliced into exactly these windows.
    pub(in crate::mrc) fn timeline_of(&self, windows: Windows) -> Timeline {
        let window_of_slice: Vec<usize> = self.slices.iter().map(|slice| windows.of(slice.before)).collect();
        let mut requests: Vec<u64> = vec![0; windows.count];
        for (slice, &window) in self.slices.iter().zip(&window_of_slice) {
            requests[window] += slice.requests;
        }
        Timeline { window_of_slice, ..Timeline::new(windows, requests) }
    }

    /// At most `count` windows of about equal time, for a profile with growing slices. Each starts with its first
    /// request, so that a coarse clock does not make the rate jump about. None is empty, and only the last can be short.
    pub(crate) fn timeline(&self, count: usize) -> Timeline {
        let windows = Windows::new(self.span, TimeAxis::Time, count);
        let mut timeline =
            Timeline { axis: windows.axis, edges: Vec::new(), requests: Vec::new(), window_of_slice: Vec::new() };
        // What comes at the very end joins the window before it, which would otherwise have no length.
        let window_of =
            |before: Span| Some(windows.of(before)).filter(|_| windows.place(before) < windows.place(self.span));
        for slices in
            self.slices.chunk_by(|a, b| window_of(b.before).is_none_or(|window| Some(window) == window_of(a.before)))
        {
            let start: f64 = windows.readable(windows.place(slices[0].before));
            // A burst that begins just before an edge would otherwise have a window of almost no length.
            if timeline.edges.last().is_none_or(|last| start - last >= 0.5 * windows.readable(windows.start(1))) {
                timeline.edges.push(start);
                timeline.requests.push(0);
            }
            let window: usize = timeline.edges.len() - 1;
            timeline.window_of_slice.extend(slices.iter().map(|_| window));
            timeline.requests[window] += slices.iter().map(|slice| slice.requests).sum::<u64>();
        }
        timeline.edges.push(windows.readable(windows.place(self.span)));
        timeline
    }

    /// The misses in each window, scaled up if the profile holds a sample.
    pub(crate) fn misses_by_window(
        &self,
        timeline: &Timeline,
        policy: Policy,
        size: u64,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let totals =
            timeline.requests.iter().map(|&requests| RequestsAndBytes { requests: requests as f64, bytes: 0.0 });
        let totals = Vec::from_iter(totals);
        let window_of = |_, moment: Moment| timeline.window_of(moment);
        let missed =
            self.evaluator_from_empty(policy)?.missed_by_bucket(size, &totals, window_of, &progress.silent())?;
        Ok(missed.into_iter().map(|missed| missed.requests).collect())
    }

    /// What the distinct objects of each window take, in the unit of capacity.
    pub(crate) fn working_sets(&self, timeline: &Timeline) -> Vec<f64> {
        let mut sets = vec![0.0; timeline.requests.len()];
        let Some(trace) = &self.trace else { return sets };
        let references = &trace.references;
        let mut last_window = vec![u32::MAX; references.objects()];
        let is_seeded: bool = self.reading.seeding.is_some();
        let spans = references.moments().spans(references.ids().len());
        for (span, moment) in spans.filter(|(_, moment)| !(is_seeded && moment.is_warm_up)) {
            let window = timeline.window_of(moment);
            for position in span.filter(|&position| matches!(references.action(position), Action::Get | Action::Set)) {
                let last = &mut last_window[references.ids()[position] as usize];
                if *last != window as u32 {
                    *last = window as u32;
                    sets[window] += self.options.unit.weight(references.size(position)) as f64 / trace.share();
                }
            }
        }
        sets
    }
}
