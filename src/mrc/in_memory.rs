//! A trace held in memory, whole or as a sample, for work that runs over it many times.

use std::num::NonZeroUsize;
use std::sync::Arc;

use super::caveats::sample_caveat;
use super::{CapacityUnit, MrcOptions, Policy, Scan, Sizes, TraceStream};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::SizeUnit;
use crate::trace::DenseTrace;

/// `Sampling::Auto` chooses its rate as if for this many simulations, so that all results on a trace share one sample.
const PLANNED_PASSES: NonZeroUsize = NonZeroUsize::new(500).unwrap();

/// A trace held in memory for work that runs over it many times. A large one is held as a sample of its keys.
#[derive(Clone, Debug)]
pub struct InMemoryTrace {
    pub(crate) references: Arc<DenseTrace>,
    /// The share of the keys that `references` has.
    pub(crate) share: f64,
    /// The scored requests of the whole trace, not of the sample.
    pub(crate) requests: u64,
    /// Its writes after the warm-up, if only gets are scored.
    pub(crate) sets: u64,
    pub(crate) scored_seconds: Option<f64>,
    /// How many real requests each of its own stands for. It is 1, except in a model's miniature.
    pub(crate) requests_each: f64,
    pub(crate) footprint: u64,
    /// If the trace gives sizes.
    pub(crate) mean_object_bytes: Option<f64>,
    pub(crate) capacity: CapacityUnit,
    pub(crate) unit: SizeUnit,
    pub(crate) options: MrcOptions,
    pub(crate) has_times: bool,
    pub(crate) warnings: Vec<String>,
}

impl InMemoryTrace {
    /// What the user should know about how the trace was read and sampled.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Reads `trace` to its end. `options` gives the unit of capacity, the sampling and the seed; its sizes are unused.
    pub fn read(trace: TraceStream, options: &MrcOptions, progress: &Progress) -> Result<Self, Error> {
        // Asking for a server makes the scan keep the references, with all that any policy needs of them.
        let scan = Scan::new(
            trace,
            &[Policy::RedisLru],
            &MrcOptions { sizes: Sizes::Even(PLANNED_PASSES), ..options.clone() },
            progress,
        )?;
        let has_times = scan.has_times();
        let (references, share) =
            scan.workload.ok_or_else(|| Error::invalid_option("the trace could not be held in memory"))?.into_whole();
        let mut warnings: Vec<String> = scan.reading.warnings;
        warnings.extend(sample_caveat(share));
        let requests = scan.summary.requests;
        let footprint = scan.extent.footprint;
        let unit = scan.totals.unit;
        Ok(Self {
            references: Arc::new(references),
            share,
            requests,
            sets: scan.sets,
            scored_seconds: scan.scored_seconds,
            requests_each: 1.0,
            footprint,
            mean_object_bytes: scan.summary.mean_object_bytes(),
            capacity: options.unit,
            unit,
            options: options.clone(),
            has_times,
            warnings,
        })
    }
}
