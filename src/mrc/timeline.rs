//! One warm cache over a trace, window by window.

use super::caveats::sample_caveat;
use super::lru_timeline::lru_by_window;
use super::{CapacityUnit, MrcOptions, Policy, Replay, Sampling, Scan};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::MissMarks;
use crate::trace::{Action, Ops, Slicing, Span, TimeAxis, TraceStream, Windows, paced_nanos};
use rayon::prelude::*;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Timeline {
    pub(crate) axis: TimeAxis,
    /// Where each window starts, and then where the last one ends: in seconds since the first request, or in references.
    pub(crate) edges: Vec<f64>,
    /// The scored requests of each window.
    pub(crate) requests: Vec<u64>,
    /// The window of each of the scan's slices.
    window_of_slice: Vec<usize>,
}

impl Timeline {
    pub(super) fn new(windows: Windows, requests: Vec<u64>) -> Self {
        let edges = (0..=windows.count).map(|window| windows.readable(windows.start(window))).collect();
        Self { axis: windows.axis, edges, requests, window_of_slice: Vec::new() }
    }

    /// `None` for a window with no requests.
    pub(crate) fn miss_ratios(&self, misses: &[f64]) -> Vec<Option<f64>> {
        let ratio = |(&requests, misses): (&u64, &f64)| (requests > 0).then(|| (misses / requests as f64).min(1.0));
        self.requests.iter().zip(misses).map(ratio).collect()
    }
}

impl Scan {
    fn timeline_of(&self, windows: Windows) -> Timeline {
        let window_of_slice: Vec<usize> = self.slices.iter().map(|slice| windows.of(slice.before)).collect();
        let mut requests: Vec<u64> = vec![0; windows.count];
        self.slices.iter().zip(&window_of_slice).for_each(|(slice, &window)| requests[window] += slice.requests);
        Timeline { window_of_slice, ..Timeline::new(windows, requests) }
    }

    /// At most `count` windows of about equal time, for a scan with [`Slicing::Growing`]. Each starts with its first
    /// request, so that a coarse clock does not make the rate jump about, and none is empty.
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
            timeline.window_of_slice.extend(slices.iter().map(|_| timeline.edges.len()));
            timeline.edges.push(windows.readable(windows.place(slices[0].before)));
            timeline.requests.push(slices.iter().map(|slice| slice.requests).sum());
        }
        timeline.edges.push(windows.readable(windows.place(self.span)));
        timeline
    }

    /// The misses in each window, scaled up if the scan holds a sample.
    pub(crate) fn misses_by_window(
        &self,
        timeline: &Timeline,
        policy: Policy,
        size: u64,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        if policy == Policy::PfooL {
            return Err(Error::invalid_option("PFOO-L bounds a whole trace's misses, and does not say when they come"));
        }
        let workload = self.workload_for(policy)?;
        let share = workload.rate.share();
        let mut marks = MissMarks::default();
        policy.simulate_marking(
            self.options.simulation(&workload.whole, size, share),
            &progress.silent(),
            Some(&mut marks),
        )?;
        let mut misses: Vec<f64> = vec![0.0; timeline.requests.len()];
        for (span, moment) in
            workload.whole.moments().spans(workload.whole.ids().len()).filter(|(_, moment)| !moment.is_warm_up)
        {
            misses[timeline.window_of_slice[moment.slice as usize]] +=
                span.filter(|&position| marks.has(position)).count() as f64 / share;
        }
        Ok(misses)
    }

    /// What the distinct objects of each window take, in the unit of capacity.
    pub(crate) fn working_sets(&self, timeline: &Timeline) -> Vec<f64> {
        let mut sets: Vec<f64> = vec![0.0; timeline.requests.len()];
        let Some(workload) = &self.workload else { return sets };
        let references = &workload.whole;
        let mut last_window: Vec<u32> = vec![u32::MAX; references.objects()];
        for (span, moment) in references.moments().spans(references.ids().len()) {
            let window: usize = timeline.window_of_slice[moment.slice as usize];
            for position in span.filter(|&position| matches!(references.action(position), Action::Get | Action::Set)) {
                if std::mem::replace(&mut last_window[references.ids()[position] as usize], window as u32)
                    != window as u32
                {
                    sets[window] += self.options.unit.weight(references.size(position)) as f64 / workload.rate.share();
                }
            }
        }
        sets
    }
}

pub(crate) struct WindowedMisses {
    pub(crate) timeline: Timeline,
    /// Each size, rising, with the misses of each window.
    pub(crate) by_size: Vec<(u64, Vec<f64>)>,
    pub(crate) sample_rate: f64,
    pub(crate) warnings: Vec<String>,
}

/// The misses of `policy` in exactly `count` equal windows, at the fixed sizes of `options`.
pub(crate) fn windowed_misses(
    trace: TraceStream,
    policy: Policy,
    options: &MrcOptions,
    (axis, count): (TimeAxis, usize),
    progress: &Progress,
) -> Result<WindowedMisses> {
    let with_name = trace.error_namer();
    let is_plain =
        options.unit == CapacityUnit::Objects && trace.reading.ops != Ops::Gets && options.request_rate.is_none();
    if policy == Policy::Lru && is_plain && [Sampling::Auto, Sampling::Rate(1.0)].contains(&options.sampling) {
        return lru_by_window(trace, options, axis, count, progress).map_err(with_name);
    }
    let (trace, mut span) = trace.measured(progress).map_err(&with_name)?;
    span.nanos = options.request_rate.map_or(span.nanos, |rate| paced_nanos(span.references - 1, rate));
    let windows = Windows::new(span, axis, count);
    let replay = Replay { references: true, slicing: Some(Slicing::Exactly(windows)) };
    let scan = Scan::for_replay(trace, &[policy], options, replay, progress)?;
    let timeline = scan.timeline_of(windows);
    let sizes: Vec<u64> = options.sizes.fixed(scan.footprint()).unwrap_or_default();
    let at_size = |size: u64| Ok((size, scan.misses_by_window(&timeline, policy, size, progress)?));
    let by_size = sizes.into_par_iter().map(at_size).collect::<Result<_>>().map_err(with_name)?;
    let sample_rate: f64 = scan.workload.as_ref().map_or(1.0, |workload| workload.rate.share());
    let mut warnings: Vec<String> = scan.reading.warnings.clone();
    if let Some(workload) = &scan.workload {
        warnings.extend(scan.range_of(policy, workload, progress)?.1);
    }
    warnings.extend(sample_caveat(sample_rate));
    Ok(WindowedMisses { timeline, by_size, sample_rate, warnings })
}
