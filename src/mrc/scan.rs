//! Reads a trace once, and keeps what its summary and its curves need.

use super::estimate::{TraceTotals, Traffic};
use super::one_pass::OnePass;
use super::sweep::{Sweep, Workload};
use super::tracker::Tracker;
use super::{CapacityUnit, Mrc, MrcOptions, Policy, Sampling, Sizes};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::units::{SizeUnit, format_bytes, format_count};
use crate::trace::{Rate, Reading, Reference, ReferencesBuilder, Sample, Sampler, Summary, TraceStream};

/// What `auto` computes exactly: about 3 GB of keys, and about a minute of simulation per policy.
const AFFORDABLE_KEYS: usize = 40_000_000;
const AFFORDABLE_STORED_REFERENCES: u64 = 250_000_000;
const AFFORDABLE_SIMULATED_REFERENCES: u64 = 2_500_000_000;
/// The knee paper keeps between 100,000 references and this many.
const AUTO_SAMPLE_REFERENCES: usize = 1_000_000;
/// Ids and positions are 32 bits.
const MAX_KEYS: usize = 2_000_000_000;
const MAX_STORED_REFERENCES: u64 = 4_000_000_000;
const SAMPLED_CURVE_POINTS: usize = 2000;
const NOTABLE_SHARE_WITHOUT_SIZE: f64 = 0.01;

/// The state of one pass. With `Sampling::Auto` it also keeps a sample, to use if the trace proves too large to be
/// exact.
struct Pass {
    tracker: Option<Tracker>,
    sample: Option<Sample>,
    is_auto: bool,
    max_stored: u64,
    references: u64,
    bytes: u128,
    smallest: u64,
    largest: u64,
}

impl Pass {
    fn add(&mut self, batch: &[Reference]) -> Result<()> {
        self.references += batch.len() as u64;
        for reference in batch {
            self.bytes += u128::from(reference.size());
            self.smallest = self.smallest.min(reference.size());
            self.largest = self.largest.max(reference.size());
        }
        if let Some(tracker) = &mut self.tracker {
            tracker.add(batch);
            let is_store_full = tracker.stored.is_some() && self.references > self.max_stored;
            if !self.is_auto && (is_store_full || tracker.keys() > MAX_KEYS) {
                return Err(Error::unsupported(
                    "the trace is too large to compute at this sample rate; give a lower one, or auto",
                ));
            }
            if is_store_full {
                tracker.stored = None;
            }
            self.sample.iter_mut().for_each(|sample| sample.lower_to(tracker.rate));
            if self.is_auto && tracker.keys() > AFFORDABLE_KEYS {
                self.tracker = None;
            }
        }
        if let Some(sample) = &mut self.sample {
            sample.add(batch);
            // One hot key can keep the sample too large at any rate, so the rate stops at the paper's lowest, 0.0001.
            while self.is_auto && sample.kept.len() > AUTO_SAMPLE_REFERENCES && sample.rate.share() > 2e-4 {
                sample.lower_to(Rate::new(sample.rate.share() / 10.0));
            }
        }
        Ok(())
    }
}

pub(crate) struct Scan {
    pub(crate) reading: Reading,
    pub(crate) summary: Summary,
    options: MrcOptions,
    pub(super) totals: TraceTotals,
    pub(super) footprint: u64,
    lru: Option<(OnePass, Rate)>,
    pub(super) workload: Option<Workload>,
}

impl Scan {
    /// Prepares for the curves of `policies`. With none, it only summarises.
    pub(crate) fn new(
        trace: TraceStream,
        policies: &[Policy],
        options: &MrcOptions,
        progress: &Progress,
    ) -> Result<Self> {
        let with_name = trace.error_namer();
        Self::read(trace, policies, options, progress).map_err(with_name)
    }

    fn read(trace: TraceStream, policies: &[Policy], options: &MrcOptions, progress: &Progress) -> Result<Self> {
        let unit: SizeUnit = size_unit(&trace.reading, options.unit)?;
        let (rate, max_keys): (Rate, Option<usize>) = match options.sampling {
            Sampling::Auto => (Rate::EXACT, None),
            Sampling::Rate(share) if share > 0.0 && share <= 1.0 => (Rate::new(share), None),
            Sampling::Rate(share) => {
                return Err(Error::unsupported(format!("a sample rate must be above 0 and at most 1, not {share}")));
            }
            Sampling::Keys(keys) => (Rate::EXACT, Some(keys.get())),
        };
        if options.sizes.count() == 0 {
            return Err(Error::unsupported("no cache sizes were given"));
        }
        // In bytes, one pass is inexact if objects change size or exceed the cache, so a list of sizes is simulated.
        let lru_is_one_pass =
            options.unit == CapacityUnit::Objects || options.sizes == Sizes::Auto || max_keys.is_some();
        let wants_one_pass = lru_is_one_pass && policies.contains(&Policy::Lru);
        let wants_simulation = policies.iter().any(|&policy| policy != Policy::Lru || !lru_is_one_pass);
        let is_auto = options.sampling == Sampling::Auto;
        let is_sampled = rate < Rate::EXACT || max_keys.is_some();

        let sampler = Sampler::new(options.seed);
        let mut tracker = Tracker::new(sampler, rate, max_keys);
        tracker.lru = wants_one_pass.then(|| OnePass::new(options.unit, sampler, is_sampled));
        tracker.stored = (wants_simulation && !is_sampled).then(ReferencesBuilder::default);
        let sample_rate: Option<Rate> =
            if is_auto { Some(Rate::new(0.1)) } else { (wants_simulation && is_sampled).then_some(rate) };
        let affordable: u64 = AFFORDABLE_STORED_REFERENCES
            .min(AFFORDABLE_SIMULATED_REFERENCES / options.sizes.count() as u64)
            .max(AUTO_SAMPLE_REFERENCES as u64);
        let mut pass = Pass {
            tracker: Some(tracker),
            sample: sample_rate.map(|rate| Sample::new(sampler, rate)),
            is_auto,
            max_stored: if is_auto { affordable } else { MAX_STORED_REFERENCES },
            references: 0,
            bytes: 0,
            smallest: u64::MAX,
            largest: 0,
        };
        let (mut reading, tally) = trace.stream(progress, |batch| pass.add(&batch.references))?;

        let tracker = pass.tracker.unwrap_or_else(|| {
            let mut tracker = Tracker::new(sampler, pass.sample.as_ref().map_or(rate, |sample| sample.rate), None);
            tracker.lru = wants_one_pass.then(|| OnePass::new(options.unit, sampler, true));
            pass.sample.iter().for_each(|sample| tracker.add(&sample.kept));
            tracker
        });
        let keeps_no_key = tracker.keys() == 0;
        let Tracker { rate, census, mut lru, stored, .. } = tracker;
        let workload: Option<Workload> = stored
            .map(|stored| Workload::exact(stored.finish()))
            .or_else(|| pass.sample.as_ref().filter(|_| wants_simulation).map(Workload::sampled));
        if keeps_no_key || workload.as_ref().is_some_and(Workload::is_empty) {
            return Err(Error::new(
                ErrorKind::Empty,
                "the sample holds none of this trace's keys; give a higher sample rate",
            ));
        }
        lru.iter_mut().for_each(OnePass::finish);
        let without_size: f64 = if unit == SizeUnit::Bytes { census.share_without_size() } else { 0.0 };
        if without_size >= NOTABLE_SHARE_WITHOUT_SIZE {
            reading.warnings.push(format!(
                "the trace never gives the size of {:.0}% of its objects, so they count as small; \
                 a cache that holds them needs more bytes",
                without_size * 100.0
            ));
        }
        let summary = Summary::new(&tally, census, rate.share(), reading.contents.sizes);
        let footprint: u64 =
            summary.unique_bytes.filter(|_| options.unit == CapacityUnit::Bytes).unwrap_or(summary.objects);
        let traffic = Traffic { requests: pass.references as f64, bytes: pass.bytes as f64 };
        let totals = TraceTotals { traffic, unit, sizes_differ: pass.smallest != pass.largest };
        Ok(Self {
            reading,
            summary,
            options: options.clone(),
            totals,
            footprint,
            lru: lru.map(|lru| (lru, rate)),
            workload,
        })
    }

    /// The finished curve of one of the policies that this scan prepared for.
    pub(crate) fn curve(&self, policy: Policy, progress: &Progress) -> Result<Mrc> {
        let mut last: Result<Mrc> = Err(Error::unsupported(format!("the trace was not read for {policy}")));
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
                (_, Some(workload)) => {
                    sweeps.push(Sweep::new(policy, workload, &self.options, self.totals, self.footprint))
                }
                _ => {}
            }
        }
        progress.begin_stage(Some(sweeps.iter().map(Sweep::references_to_simulate).sum()));
        while !sweeps.is_empty() {
            sweeps.retain_mut(|sweep| {
                let result: Result<Mrc> = sweep.refine(progress);
                let is_last = result.is_err() || sweep.is_finished();
                report(sweep.policy, result, is_last);
                !is_last
            });
        }
    }

    fn one_pass_curve(&self, lru: &OnePass, rate: Rate) -> Mrc {
        let sizes: Vec<u64> = self.options.sizes.fixed(self.footprint).unwrap_or_else(|| match rate {
            Rate::EXACT => lru.step_sizes(self.footprint),
            _ => Sizes::even(
                SAMPLED_CURVE_POINTS.min((self.summary.objects as f64 * rate.share()).ceil() as usize),
                self.footprint,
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

fn size_unit(reading: &Reading, unit: CapacityUnit) -> Result<SizeUnit> {
    match (unit, reading.block_size) {
        (CapacityUnit::Objects, Some(bytes)) => Ok(SizeUnit::Blocks(bytes.get())),
        (CapacityUnit::Objects, None) => Ok(SizeUnit::Objects),
        (CapacityUnit::Bytes, _) if reading.contents.sizes => Ok(SizeUnit::Bytes),
        (CapacityUnit::Bytes, _) => {
            Err(Error::unsupported("this trace gives no sizes, so capacity cannot count bytes"))
        }
    }
}
