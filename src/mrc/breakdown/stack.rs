//! Whose misses make up the shared curve, along all of it.

use std::sync::Arc;

use rayon::prelude::*;

use super::Breakdown;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::curve::Curve;
use crate::mrc::estimate::{RequestsAndBytes, Weighting};

const SIZES: usize = 600;
/// Where sizes take a replay, only one in so many is used.
const REPLAYED_ONE_IN: usize = 15;

/// Each group's misses at rising sizes of one shared cache.
#[derive(Clone, Debug)]
pub(crate) struct Stack(Arc<[(f64, Vec<RequestsAndBytes>)]>);

impl Stack {
    /// Each group's share of the misses, on a straight line between the sizes on either side.
    pub(crate) fn shares_at(&self, size: f64, by: Weighting) -> Vec<f64> {
        let above: usize = self.0.partition_point(|(own, _)| *own < size).min(self.0.len() - 1);
        let [(from, before), (to, after)] = [&self.0[above.saturating_sub(1)], &self.0[above]];
        let along: f64 = if to > from { ((size - from) / (to - from)).clamp(0.0, 1.0) } else { 0.0 };
        let missed: Vec<f64> =
            before.iter().zip(after).map(|(a, b)| a.amount(by) + along * (b.amount(by) - a.amount(by))).collect();
        let all: f64 = missed.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        missed.into_iter().map(|own| own / all).collect()
    }
}

/// Rows at even steps along the line that the curve draws, on a linear axis or a log one. So cliffs get their share.
fn rows_along(curve: &Curve, count: usize) -> Vec<usize> {
    let (sizes, ratios) = (curve.sizes(), curve.miss_ratios());
    let log = |row: usize| sizes[row].max(1.0).ln();
    let widths: [f64; 2] = [curve.width(), log(curve.len() - 1) - log(0)].map(|width| width.max(f64::MIN_POSITIVE));
    let length = |row: usize| {
        let across: f64 = (sizes[row] - sizes[row - 1]) / widths[0] + (log(row) - log(row - 1)) / widths[1];
        2.0 * (ratios[row] - ratios[row - 1]).abs() + across / 2.0
    };
    let step: f64 = (1..curve.len()).map(length).sum::<f64>() / count as f64;
    let mut rows: Vec<usize> = vec![0];
    let mut travelled: f64 = 0.0;
    for row in 1..curve.len() {
        let own: f64 = length(row);
        travelled += own;
        if travelled >= step || row + 1 == curve.len() {
            // Both ends of a jump.
            rows.extend((own >= step).then_some(row - 1).into_iter().chain([row]));
            travelled = 0.0;
        }
    }
    rows.dedup();
    rows
}

impl Breakdown {
    /// `curve` is that of the whole trace under the same policy.
    pub(crate) fn stack(&self, curve: &Curve, progress: &Progress) -> Result<Stack> {
        let replays = |row: &usize| self.scorer.replays(curve.sizes()[*row] as u64);
        let mut rows: Vec<usize> = rows_along(curve, SIZES).into_iter().filter(|row| !replays(row)).collect();
        if !rows.is_empty() || curve.coverage().is_some() {
            self.scorer.baselines(progress)?;
        }
        rows.extend(rows_along(curve, SIZES / REPLAYED_ONE_IN).into_iter().filter(replays));
        rows.sort_unstable();
        progress.begin_stage(Some(rows.len() as u64));
        let at = |row: usize| {
            let [size, ratio] = curve.point(row);
            let ratios: [f64; 2] = [ratio, curve.byte_miss_ratios().map_or(ratio, |ratios| ratios[row])];
            let missed = self.scorer.missed(
                size as u64,
                RequestsAndBytes::of_shares(ratios, self.traffic()),
                &progress.silent(),
            )?;
            progress.advance(1)?;
            Ok((size, missed))
        };
        rows.into_par_iter().with_max_len(1).map(at).collect::<Result<Vec<_>>>().map(|sizes| Stack(sizes.into()))
    }
}
