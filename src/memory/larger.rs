//! Estimates for an input that was not traced.

use std::collections::BTreeMap;

use super::counts::Counts;
use super::events::UNLABELLED;
use super::program::Block;
use super::{Program, ReuseProfile};
use crate::base::error::{Error, Result};
use crate::base::units::{counted, format_percent};

const QUANTILES: usize = 1000;
/// Nothing is taken to grow faster than the input to this power.
const MAX_POWER: i32 = 3;

impl Block {
    fn run_times(&mut self, executions: f64) {
        let factor: f64 = if self.executions > 0.0 { executions / self.executions } else { 0.0 };
        self.executions = executions;
        self.references *= factor;
        self.instructions *= factor;
    }
}

/// Extrapolates a quantity from two traced input sizes to a third, as a power of the size.
#[derive(Clone, Copy)]
struct Growth {
    max_factor: f64,
    /// How many times the step between the traced inputs fits between the second and the wanted one.
    steps: f64,
}

impl Growth {
    fn next(self, first: f64, second: f64) -> f64 {
        if first > 0.0 { second * (second / first).clamp(1.0, self.max_factor).powf(self.steps) } else { second }
    }

    fn profile(self, [(first, earlier), (second, later)]: [(&ReuseProfile, f64); 2], references: f64) -> ReuseProfile {
        let cold = |profile: &ReuseProfile, references: f64| {
            profile.cold / profile.total().max(f64::MIN_POSITIVE) * references
        };
        let cold = self.next(cold(first, earlier), cold(second, later)).min(references);
        let before: Vec<u64> = first.quantiles(QUANTILES);
        let distances: Vec<u64> = second.quantiles(QUANTILES);
        let reuses = distances.iter().enumerate().map(|(index, &distance)| {
            let grown = self.next(before.get(index).map_or(0.0, |&before| before as f64 + 1.0), distance as f64 + 1.0);
            (Some(grown.min(1e15).round() as u64 - 1), (references - cold) / distances.len() as f64)
        });
        reuses.chain([(None, cold)]).collect()
    }
}

impl Program {
    /// The paper's way: each block keeps its profile, and runs as often as `counts` says.
    pub(super) fn reweight(&mut self, counts: &Counts) -> Result<()> {
        let mut matched: f64 = 0.0;
        let mut unlisted: usize = 0;
        for block in self.blocks.iter_mut().filter(|block| block.name != UNLABELLED) {
            match counts.of(&block.name) {
                Some(count) => {
                    block.run_times(count);
                    matched += count;
                }
                None if counts.is_complete => block.run_times(0.0),
                None => unlisted += 1,
            }
        }
        if matched == 0.0 || self.blocks.iter().all(|block| block.references == 0.0) {
            return Err(Error::missing_data(
                "none of these blocks makes a reference in the trace; both must come from the same binary, with block labels",
            ));
        }
        let unknown = 1.0 - matched / counts.total();
        self.warnings.extend((counts.is_complete && unknown > 0.001).then(|| {
            format!(
                "{} of the larger run's executions are of blocks that the trace never ran, and are left out",
                format_percent(unknown)
            )
        }));
        self.warnings.extend(
            (unlisted > 0)
                .then(|| format!("the counts leave out {}, taken to run as traced", counted(unlisted, "block"))),
        );
        Ok(())
    }

    /// Lets each quantile of each block's distances go on growing as it did from `smaller` to this trace.
    /// `inputs` are the sizes of those two, then the size to estimate for.
    pub(super) fn fit(&mut self, smaller: &Self, counts: Option<&Counts>, inputs: [f64; 3]) -> Result<()> {
        let [first, second, wanted] = inputs;
        let growth = Growth {
            max_factor: (second / first).powi(MAX_POWER),
            steps: (wanted / second).ln() / (second / first).ln(),
        };
        if smaller.references >= self.references {
            return Err(Error::invalid_option("the smaller trace has no fewer references than the main one"));
        }
        let earlier: BTreeMap<&str, &Block> = smaller.blocks.iter().map(|block| (block.name.as_str(), block)).collect();
        let twins: Vec<Option<&Block>> = self
            .blocks
            .iter()
            .map(|block| earlier.get(block.name.as_str()).copied().filter(|twin| twin.executions > 0.0))
            .collect();
        if twins.iter().all(Option::is_none) {
            return Err(Error::missing_data("the two traces share no block; both must come from the same binary"));
        }
        let traced: Vec<f64> = self.blocks.iter().map(|block| block.references).collect();
        match counts {
            Some(counts) => self.reweight(counts)?,
            None => self.blocks.iter_mut().zip(&twins).for_each(|(block, twin)| {
                // With no labels, the whole trace is one execution, and only its references grow.
                let (before, now): (f64, f64) = twin.map_or((0.0, 1.0), |twin| {
                    (twin.references + twin.executions, block.references + block.executions)
                });
                block.run_times(block.executions * growth.next(before, now) / now);
            }),
        }
        for ((block, twin), traced) in self.blocks.iter_mut().zip(twins).zip(traced) {
            let Some(twin) = twin else { continue };
            for (profile, before) in block.profiles.iter_mut().zip(&twin.profiles) {
                *profile = growth.profile([(before, twin.references), (profile, traced)], block.references);
            }
        }
        Ok(())
    }
}
