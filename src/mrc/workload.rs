//! What simulations run on.

use crate::trace::{DenseTrace, Detail, Rate, Sample, Sampler};

/// The references to simulate: a whole trace, or a sample and its parts.
pub(super) struct Workload {
    pub(super) whole: DenseTrace,
    pub(super) parts: Vec<DenseTrace>,
    pub(super) rate: Rate,
}

impl Workload {
    pub(super) fn exact(whole: DenseTrace) -> Self {
        Self { whole, parts: Vec::new(), rate: Rate::EXACT }
    }

    pub(super) fn sampled(sample: &Sample, detail: Detail) -> Self {
        let parts: Vec<DenseTrace> = (0..Sampler::PARTS)
            .filter(|_| sample.rate < Rate::EXACT)
            .map(|part| sample.references(Some(part), detail))
            .collect();
        Self { whole: sample.references(None, detail), parts, rate: sample.rate }
    }

    pub(super) fn into_whole(self) -> (DenseTrace, f64) {
        (self.whole, self.rate.share())
    }

    pub(super) fn is_empty(&self) -> bool {
        self.whole.ids().is_empty()
    }
}
