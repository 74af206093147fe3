//! Feeds a whole trace to the profiler. Files and threads belong here, so that the profiler needs neither.

use std::num::NonZeroUsize;
use std::path::Path;

use rayon::prelude::*;

use super::estimate::Mrc;
use super::evaluate::SpooledDistances;
use super::options::{MrcOptions, Sizes, Start, WarmUp};
use super::profile::{Profile, Timeline};
use super::profiler::{Collector, Keep, Needs, extent_of, nothing_after_warm_up};
use super::recorded::{InMemoryTrace, TimedTrace, prompt_caveat};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::cache::{CapacityUnit, Policy};
use crate::trace::{ReadReport, Slicing, Span, TimeAxis, TraceOptions, TraceStream, Windows, paced_nanos};

/// `Sampling::Auto` chooses a search's rate as if for this many simulations, so that all results on a trace share one
/// sample.
const PLANNED_PASSES: NonZeroUsize = NonZeroUsize::new(500).unwrap();

/// The same for a twin's model, which keeps traces of up to 25 million references whole.
const PASSES_FOR_MODEL: NonZeroUsize = NonZeroUsize::new(100).unwrap();

/// Reads the trace at `path` and computes its curve under `policy`.
pub fn compute(
    path: &Path,
    reading: &TraceOptions,
    policy: Policy,
    options: &MrcOptions,
    progress: &Progress,
) -> Result<Mrc, Error> {
    let trace = TraceStream::open(path, reading, progress)?;
    Ok(compute_each(trace, &[policy], options, progress)?.swap_remove(0))
}

/// Reads `trace` once, and computes a curve for each of `policies`, in their order.
pub fn compute_each(
    trace: TraceStream,
    policies: &[Policy],
    options: &MrcOptions,
    progress: &Progress,
) -> Result<Vec<Mrc>, Error> {
    let with_name = trace.error_namer();
    let profile = Profile::for_curves(trace, policies, options, progress)?;
    policies.iter().map(|&policy| profile.curve(policy, progress).map_err(&with_name)).collect()
}

impl Profile {
    /// Reads `trace` to its end, and keeps what any policy needs of it.
    pub fn read(trace: TraceStream, options: &MrcOptions, progress: &Progress) -> Result<Self, Error> {
        profile_of(trace, options, |reading, warm_up| Needs::of_any_question(reading, options, warm_up), progress)
    }

    /// Keeps only what the curves of `policies` need. With none, it only summarises.
    pub(crate) fn for_curves(
        trace: TraceStream,
        policies: &[Policy],
        options: &MrcOptions,
        progress: &Progress,
    ) -> Result<Self> {
        Self::keeping(trace, policies, options, Keep::default(), progress)
    }

    /// Keeps what the curves of `policies` need, and `keep` besides.
    pub(crate) fn keeping(
        trace: TraceStream,
        policies: &[Policy],
        options: &MrcOptions,
        keep: Keep,
        progress: &Progress,
    ) -> Result<Self> {
        profile_of(
            trace,
            options,
            |reading, warm_up| Needs::of_curves(policies, reading, options, keep, warm_up),
            progress,
        )
    }
}

impl InMemoryTrace {
    /// Reads `trace` to its end. `options` gives the unit of capacity, the sampling and the seed; its sizes are unused.
    pub fn read(trace: TraceStream, options: &MrcOptions, progress: &Progress) -> Result<Self, Error> {
        let options = MrcOptions { sizes: Sizes::Even(PLANNED_PASSES), start: Start::Empty, ..options.clone() };
        let profile = profile_of(trace, &options, |_, warm_up| Needs::of_searches(warm_up), progress)?;
        profile.trace.ok_or_else(|| Error::fault("the trace was not held in memory"))
    }
}

impl TimedTrace {
    /// As [`InMemoryTrace::read`]. A sample keeps the parts that give its error.
    pub(crate) fn read(trace: TraceStream, options: &MrcOptions, progress: &Progress) -> Result<Self> {
        let options = MrcOptions { sizes: Sizes::Even(PASSES_FOR_MODEL), start: Start::Empty, ..options.clone() };
        let profile = profile_of(trace, &options, |_, warm_up| Needs::of_model(warm_up), progress)?;
        let [footprint_objects, footprint_bytes] = [CapacityUnit::Objects, CapacityUnit::Bytes]
            .map(|unit| extent_of(&profile.summary, &MrcOptions { unit, ..options.clone() }).footprint);
        Ok(Self {
            slice_nanos: profile.slices.iter().map(|slice| slice.before.nanos).collect(),
            nanos: profile.span.nanos,
            footprint_objects,
            footprint_bytes,
            trace: profile.trace.ok_or_else(|| Error::fault("the trace was not held in memory"))?,
        })
    }
}

/// `needs` is given how the trace is read, and its warm-up in references.
fn profile_of(
    mut trace: TraceStream,
    options: &MrcOptions,
    needs: impl FnOnce(&ReadReport, u64) -> Needs,
    progress: &Progress,
) -> Result<Profile> {
    let with_name = trace.error_namer();
    trace.wishes.seeds = options.start == Start::Running;
    let read = || {
        options.check(&trace.reading)?;
        let (mut trace, span) = match options.warm_up {
            Some(WarmUp::Share(_)) => trace.measured(progress)?,
            _ => (trace, Span::default()),
        };
        let mut needs: Needs = needs(&trace.reading, options.warm_up_among(span.references));
        needs.keys = trace.wishes.numbering.is_some();
        let mut collector = Collector::new(&trace.reading, options, needs)?;
        collector.lend_threads(side_by_side);
        trace.wishes.key_filter = collector.key_filter();
        let read = trace.read.clone();
        let (reading, tally) = trace.stream(progress, |batch| collector.push(batch, read.fraction()))?;
        collector.finish(reading, &tally)
    };
    read().map_err(with_name)
}

/// A thread of its own does not wait behind the simulations in rayon's pool.
fn side_by_side(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    std::thread::scope(|scope| {
        scope.spawn(first);
        second();
    });
}

/// The misses of caches of several sizes, over the course of a trace.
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
    let unit_warning: Option<String> = trace.reading.guessed_unit_warning().filter(|_| options.request_rate.is_none());
    let is_seeded: bool = options.start == Start::Running && trace.reading.seeding.is_some();
    let windowed = match SpooledDistances::new(policy, &trace.reading, options, axis).filter(|_| !is_seeded) {
        Some(distances) => windows_in_one_reading(trace, distances, options, (axis, count), progress),
        None => windows_by_replay(trace, policy, options, (axis, count), progress),
    };
    let mut windowed: WindowedMisses = windowed.map_err(with_name)?;
    let is_news = |warning: &String| windowed.timeline.axis == TimeAxis::Time && !windowed.warnings.contains(warning);
    windowed.warnings.extend(unit_warning.filter(is_news));
    Ok(windowed)
}

fn windows_in_one_reading(
    trace: TraceStream,
    mut distances: SpooledDistances,
    options: &MrcOptions,
    (axis, count): (TimeAxis, usize),
    progress: &Progress,
) -> Result<WindowedMisses> {
    options.check(&trace.reading)?;
    let (reading, _) = trace.stream(progress, |batch| distances.push(batch))?;
    let span = distances.span();
    let warm_up = options.warm_up_among(span.references);
    if warm_up >= span.references {
        return Err(nothing_after_warm_up(span.references));
    }
    let windows = Windows::new(span, axis, count);
    let sizes = options.sizes.fixed(distances.objects()).unwrap_or_default();
    let counts = distances.score(windows, warm_up, &sizes)?;
    let misses_at = |index: usize| counts.iter().map(|window| window.misses[index] as f64).collect();
    Ok(WindowedMisses {
        timeline: Timeline::new(windows, counts.iter().map(|window| window.requests).collect()),
        by_size: sizes.iter().enumerate().map(|(index, &size)| (size, misses_at(index))).collect(),
        sample_rate: 1.0,
        warnings: reading.warnings.into_iter().chain(prompt_caveat(Policy::Lru, reading.prompts.is_some())).collect(),
    })
}

/// The trace is first read to learn how long it is, and so where the windows lie.
fn windows_by_replay(
    trace: TraceStream,
    policy: Policy,
    options: &MrcOptions,
    (axis, count): (TimeAxis, usize),
    progress: &Progress,
) -> Result<WindowedMisses> {
    let (trace, mut span) = trace.measured(progress)?;
    span.nanos = options.request_rate.map_or(span.nanos, |rate| paced_nanos(span.references - 1, rate));
    let windows = Windows::new(span, axis, count);
    let keep = Keep { references: true, slicing: Some(Slicing::Exactly(windows)), ..Keep::default() };
    let profile = Profile::keeping(trace, &[policy], options, keep, progress)?;
    let timeline = profile.timeline_of(windows);
    let evaluator = profile.evaluator_from_empty(policy)?;
    let (extent, caveats) = profile.range_of(&evaluator, progress)?;
    let sizes = options.sizes.fixed(extent.footprint).unwrap_or_default();
    let at_size = |size: u64| Ok((size, profile.misses_by_window(&timeline, policy, size, progress)?));
    let by_size = sizes.into_par_iter().map(at_size).collect::<Result<_>>()?;
    let held = evaluator.trace()?;
    Ok(WindowedMisses { timeline, by_size, sample_rate: held.share(), warnings: [held.warnings(), &caveats].concat() })
}
