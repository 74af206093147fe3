//! Reads a trace once, and keeps what its summary and its curves need.

use rayon::prelude::*;

use super::estimate::{RequestsAndBytes, TraceTotals};
use super::extent::Extent;
use super::one_pass::OnePass;
use super::pass::{Pass, Passed, Wanted};
use super::sweep::{SimulatedSizes, Sweep};
use super::workload::Workload;
use super::{CapacityUnit, Expiry, Mrc, MrcOptions, Policy, Sampling, Sizes, WarmUp};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::{SizeUnit, counted, format_bytes, format_count};
use crate::trace::{Operations, Ops, Rate, ReadReport, Slice, Slicing, Span, Summary, TraceStream, Unlimited};

const SAMPLED_CURVE_POINTS: usize = 2000;
const NOTABLE_SHARE_WITHOUT_SIZE: f64 = 0.01;

/// What a scan keeps for later questions, beyond what its curves need.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Replay {
    /// The references or their sample, even if one pass gives every curve.
    pub(crate) references: bool,
    pub(crate) slicing: Option<Slicing>,
}

pub(crate) struct Scan {
    pub(crate) reading: ReadReport,
    pub(crate) summary: Summary,
    pub(super) options: MrcOptions,
    pub(super) totals: TraceTotals,
    pub(super) extent: Extent,
    pub(super) lru: Option<(OnePass, Rate)>,
    pub(super) workload: Option<Workload>,
    has_server_details: bool,
    pub(super) slices: Vec<Slice>,
    /// What the slices cover.
    pub(super) span: Span,
    pub(super) sets: u64,
    pub(crate) simulated: SimulatedSizes,
    /// How long the trace lasts after its warm-up.
    pub(super) scored_seconds: Option<f64>,
}

impl Scan {
    /// Prepares for the curves of `policies`. With none, it only summarises.
    pub(crate) fn new(
        trace: TraceStream,
        policies: &[Policy],
        options: &MrcOptions,
        progress: &Progress,
    ) -> Result<Self> {
        Self::for_replay(trace, policies, options, Replay::default(), progress)
    }

    pub(crate) fn for_replay(
        trace: TraceStream,
        policies: &[Policy],
        options: &MrcOptions,
        replay: Replay,
        progress: &Progress,
    ) -> Result<Self> {
        let with_name = trace.error_namer();
        Self::read(trace, policies, options, replay, progress).map_err(with_name)
    }

    fn read(
        trace: TraceStream,
        policies: &[Policy],
        options: &MrcOptions,
        replay: Replay,
        progress: &Progress,
    ) -> Result<Self> {
        let unit: SizeUnit = size_unit(&trace.reading, options.unit)?;
        check(&trace.reading, options)?;
        let (mut trace, span) = match options.warm_up {
            Some(WarmUp::Share(_)) => trace.measured(progress)?,
            _ => (trace, Span::default()),
        };
        let warm_up: u64 = options.warm_up.map_or(0, |warm_up| warm_up.among(span.references));
        let wanted = Wanted { warm_up, ..wanted(&trace.reading, policies, options, replay) };
        let mut pass = Pass::new(&trace.reading, options, wanted)?;
        trace.key_filter = pass.key_filter();
        let read: Progress = trace.read.clone();
        let (mut reading, tally) = trace.stream(progress, |batch| pass.add(batch, &read))?;
        let Passed { scored, references, rate, census, warmed_objects, slices: (slices, span), lru, workload } =
            pass.finish()?;

        let without_size: f64 = if unit == SizeUnit::Bytes { census.share_without_size() } else { 0.0 };
        if without_size >= NOTABLE_SHARE_WITHOUT_SIZE {
            reading.warnings.push(format!(
                "the trace never gives the size of {:.0}% of its objects, so they count as small; \
                 a cache that holds them needs more bytes",
                without_size * 100.0
            ));
        }
        let totals = TraceTotals { traffic: scored.traffic(), unit, sizes_differ: scored.sizes_differ() };
        let has_sizes = reading.contents.sizes;
        let operations = workload
            .as_ref()
            .filter(|_| reading.ops == Ops::Gets)
            .map(|workload| Operations::new(&tally, Unlimited::of(&workload.whole), workload.rate.share(), has_sizes));
        let mut summary = Summary::new(&tally, census, rate.share(), has_sizes);
        summary.requests = totals.traffic.requests as u64;
        summary.operations = operations;
        summary.warm_up =
            (warm_up > 0).then(|| (warm_up, summary.objects.saturating_sub(warmed_objects.round() as u64)));
        if reading.ops == Ops::Gets && summary.seconds.is_none() && options.request_rate.is_none() {
            match options.expiry {
                Expiry::After(_) => {
                    return Err(Error::ambiguous("a TTL needs times, and the trace has none; give --request-rate"));
                }
                Expiry::Trace if tally.with_ttl > 0 => reading.warnings.push(format!(
                    "the trace has {} but no times, so nothing expires; give --request-rate",
                    counted(tally.with_ttl as usize, "TTL")
                )),
                Expiry::Trace | Expiry::Never => {}
            }
        }
        let extent = match (options.unit, summary.unique_bytes) {
            (CapacityUnit::Bytes, Some(bytes)) => Extent::new(bytes, operations.and_then(|found| found.peak_bytes)),
            _ => Extent::new(summary.objects, operations.map(|found| found.peak_objects)),
        };
        let seconds: Option<f64> = options.request_rate.map(|rate| references as f64 / rate).or(summary.seconds);
        let scored_share: f64 = 1.0 - warm_up as f64 / references as f64;
        Ok(Self {
            sets: scored.sets,
            simulated: SimulatedSizes::default(),
            scored_seconds: seconds.filter(|&seconds| seconds > 0.0).map(|seconds| seconds * scored_share),
            reading,
            summary,
            options: options.clone(),
            totals,
            extent,
            lru: lru.map(|lru| (lru, rate)),
            workload,
            has_server_details: wanted.server_details,
            slices,
            span,
        })
    }

    #[cfg(test)]
    pub(super) fn is_lru_one_pass(&self) -> bool {
        self.lru.is_some()
    }

    pub(crate) fn footprint(&self) -> u64 {
        self.extent.footprint
    }

    /// Whether it has kept what it takes to simulate `policy` at any size.
    pub(crate) fn can_replay(&self, policy: Policy) -> bool {
        self.workload.is_some() && (self.has_server_details || !policy.is_server())
    }

    pub(super) fn workload_for(&self, policy: Policy) -> Result<&Workload> {
        policy.check_times(self.has_times())?;
        let workload = self.workload.as_ref().filter(|_| self.can_replay(policy));
        workload.ok_or_else(|| Error::invalid_option(format!("the trace was not read for {policy}")))
    }

    /// The miss ratio at exactly this size, by requests or by their bytes.
    pub(crate) fn ratio_at(&self, policy: Policy, size: u64, is_by_bytes: bool, progress: &Progress) -> Result<f64> {
        let missed: RequestsAndBytes = match &self.lru {
            _ if size == 0 => self.totals.traffic,
            Some((lru, rate)) if policy == Policy::Lru && self.options.unit == CapacityUnit::Objects => {
                lru.estimate(size, *rate).missed
            }
            _ => {
                let workload = self.workload_for(policy)?;
                let share = workload.rate.share();
                RequestsAndBytes::scaled_up(
                    policy.simulate(self.options.simulation(&workload.whole, size, share), &progress.silent())?,
                    share,
                )
            }
        };
        let all = self.totals.traffic;
        Ok(if is_by_bytes { missed.bytes / all.bytes } else { missed.requests / all.requests }.clamp(0.0, 1.0))
    }

    /// Whether it has times of its own, or has been given a request rate.
    pub(super) fn has_times(&self) -> bool {
        self.summary.seconds.is_some() || self.options.request_rate.is_some()
    }

    /// The finished curve of one of the policies that this scan prepared for.
    pub(crate) fn curve(&self, policy: Policy, progress: &Progress) -> Result<Mrc> {
        let mut last: Result<Mrc> = Err(Error::invalid_option(format!("the trace was not read for {policy}")));
        self.curves(&[policy], progress, &mut |_, result, _| last = result);
        last
    }

    /// Reports every policy's curve coarse first, then ever finer. The flag marks a policy's last report.
    /// A policy that fails stops alone.
    pub(crate) fn curves(
        &self,
        policies: &[Policy],
        progress: &Progress,
        report: &mut dyn FnMut(Policy, Result<Mrc>, bool),
    ) {
        let mut sweeps: Vec<Sweep<'_>> = Vec::new();
        for &policy in policies {
            match (&self.lru, &self.workload) {
                (Some((lru, rate)), _) if policy == Policy::Lru => {
                    report(policy, Ok(self.one_pass_curve(lru, *rate)), true)
                }
                (_, Some(workload)) => match self.sweep(policy, workload, progress) {
                    Ok(sweep) => sweeps.push(sweep),
                    Err(error) => report(policy, Err(error), true),
                },
                _ => {}
            }
        }
        progress.begin_stage(Some(sweeps.iter().map(Sweep::references_to_simulate).sum()));
        while !sweeps.is_empty() {
            // Several policies share a round, so that no core waits for the last size of one.
            for group in sweeps.chunks_mut(rayon::current_num_threads()) {
                let results: Vec<Result<Mrc>> =
                    group.par_iter_mut().with_max_len(1).map(|sweep| sweep.refine(&self.simulated, progress)).collect();
                for (sweep, result) in group.iter().zip(results) {
                    report(sweep.policy, result, sweep.is_finished());
                }
            }
            sweeps.retain(|sweep| !sweep.is_finished());
        }
    }

    fn sweep<'a>(&'a self, policy: Policy, workload: &'a Workload, progress: &Progress) -> Result<Sweep<'a>> {
        let (extent, caveats): (Extent, Vec<String>) = self.range_of(policy, workload, progress)?;
        Ok(Sweep::new(policy, workload, &self.options, self.totals, extent, caveats))
    }

    /// The sizes that a policy's curve covers, and what the user should know of it.
    pub(super) fn range_of(
        &self,
        policy: Policy,
        workload: &Workload,
        progress: &Progress,
    ) -> Result<(Extent, Vec<String>)> {
        policy.check_times(self.has_times())?;
        let setup = self.options.simulation(&workload.whole, 0, workload.rate.share());
        let limits = policy.memory_limits(setup, &progress.silent())?;
        Ok((limits.map_or(self.extent, Extent::of_server), self.caveats(policy, limits)))
    }

    fn one_pass_curve(&self, lru: &OnePass, rate: Rate) -> Mrc {
        let sizes: Vec<u64> = self.options.sizes.fixed(self.extent.footprint).unwrap_or_else(|| match rate {
            Rate::EXACT => lru.step_sizes(self.extent.footprint),
            _ => Sizes::even(
                SAMPLED_CURVE_POINTS.min((self.summary.objects as f64 * rate.share()).ceil() as usize),
                self.extent.footprint,
            ),
        });
        let mut warnings: Vec<String> = Vec::new();
        if lru.sizes_change {
            warnings.push("objects change size in this trace, so one-pass LRU differs from simulation; it counts each at its first size. Ask for a number of points to simulate".to_owned());
        } else if self.totals.sizes_differ && lru.largest_weight > sizes[0] {
            warnings.push(format!(
                "below {}, the largest object's size, one-pass LRU can differ from simulation",
                format_bytes(lru.largest_weight as f64)
            ));
        }
        if rate == Rate::EXACT && !lru.has_every_step() {
            warnings.push(format!(
                "steps that lie very close were merged, which leaves {} points",
                format_count(sizes.len() as f64)
            ));
        }
        Mrc {
            curve: self.totals.curve(sizes.into_iter().map(|size| lru.estimate(size, rate)), rate),
            sample_rate: rate.share(),
            warnings,
        }
    }
}

pub(super) fn check(reading: &ReadReport, options: &MrcOptions) -> Result<()> {
    if options.sizes.count() == 0 {
        return Err(Error::invalid_option("no cache sizes were given"));
    }
    if let Some(rate) = options.request_rate.filter(|rate| !(rate.is_finite() && *rate >= 1e-6)) {
        return Err(Error::invalid_option(format!("{rate} is not a possible number of requests a second")));
    }
    if matches!(options.expiry, Expiry::After(_)) && reading.ops != Ops::Gets {
        return Err(Error::invalid_option("objects expire only where gets are scored; give --ops gets"));
    }
    Ok(())
}

pub(super) fn nothing_after_warm_up(references: u64) -> Error {
    Error::invalid_option(format!(
        "the warm-up leaves nothing to score: the trace has {}",
        counted(references as usize, "reference")
    ))
}

fn wanted(reading: &ReadReport, policies: &[Policy], options: &MrcOptions, replay: Replay) -> Wanted {
    // In bytes, one pass is inexact if objects change size or exceed the cache, so a list of sizes is simulated.
    let lru_is_one_pass = options.unit == CapacityUnit::Objects
        || options.sizes == Sizes::Auto
        || matches!(options.sampling, Sampling::Keys(_));
    Wanted {
        one_pass: lru_is_one_pass && policies.contains(&Policy::Lru),
        // Operations can make one pass inexact at any point, and the summary needs them too.
        workload: replay.references
            || reading.ops == Ops::Gets
            || policies.iter().any(|&policy| policy != Policy::Lru || !lru_is_one_pass),
        server_details: policies.iter().any(|policy| policy.is_server()),
        warm_up: 0,
        slicing: replay.slicing,
    }
}

fn size_unit(reading: &ReadReport, unit: CapacityUnit) -> Result<SizeUnit> {
    match (unit, reading.block_size) {
        (CapacityUnit::Objects, Some(bytes)) => Ok(SizeUnit::Blocks(bytes.get())),
        (CapacityUnit::Objects, None) => Ok(SizeUnit::Objects),
        (CapacityUnit::Bytes, _) if reading.contents.sizes => Ok(SizeUnit::Bytes),
        (CapacityUnit::Bytes, _) => {
            Err(Error::invalid_option("this trace gives no sizes, so capacity cannot count bytes"))
        }
    }
}
