//! Divides one size among several caches, for the fewest misses of all together.

mod parts;
mod search;
mod setup;
#[cfg(test)]
mod tests;

use rayon::prelude::*;

pub(crate) use self::parts::{Part, Parts};
use self::search::{Step, cheapest};
pub(crate) use self::setup::{DivisionSetup, Terms};
use super::what_if::Change;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::mrc::{Breakdown, Weighting};

/// Dividing pays only if it saves half a point.
const LEAST_GAIN: f64 = 0.005;
/// Sums of sizes must not overflow.
const LARGEST_TOTAL: u64 = 1 << 60;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Effort {
    /// Within a frame, for a size that is being dragged.
    Quick,
    Full,
}

/// A size for each part, and the misses with those.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Division {
    pub(crate) sizes: Vec<u64>,
    pub(crate) ratios: Vec<f64>,
}

impl Division {
    /// That of all traffic together. Weights play no part in it.
    pub(crate) fn ratio(&self, parts: &Parts) -> f64 {
        let all: f64 = parts.all.iter().map(Part::traffic).sum();
        self.cost(parts, |_| 1.0) / all.max(f64::MIN_POSITIVE)
    }

    fn cost(&self, parts: &Parts, weight: impl Fn(usize) -> f64) -> f64 {
        parts
            .all
            .iter()
            .zip(&self.ratios)
            .enumerate()
            .map(|(index, (part, ratio))| weight(index) * part.traffic() * ratio)
            .sum()
    }
}

/// The best division of one size, beside the other ways to use it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) total: u64,
    pub(crate) best: Division,
    pub(crate) equal: Division,
    /// By the shares that the user has dragged.
    pub(crate) own: Option<Division>,
    /// The miss ratio of one cache for all, where that is known.
    pub(crate) undivided: Option<f64>,
    pub(crate) is_estimate: bool,
    weights: Vec<f64>,
    minimums: Vec<u64>,
}

impl Parts {
    fn division(&self, sizes: Vec<u64>) -> Division {
        Division { ratios: self.all.iter().zip(&sizes).map(|(part, &size)| part.ratio_at(size)).collect(), sizes }
    }

    /// Its ratios are read off the curves.
    pub(crate) fn divide(&self, total: u64, setup: &DivisionSetup, effort: Effort) -> Result<Comparison> {
        let total: u64 = total.min(LARGEST_TOTAL);
        let terms: Vec<Terms> = self.all.iter().map(|part| setup.terms_of(&part.name)).collect();
        let minimum = |terms: &Terms| {
            let size: Option<f64> = terms.minimum.map_or(Some(0.0), |asked| asked.on(self.unit, total as f64));
            let in_bytes =
                || Error::invalid_option(format!("the minimum of {} is in bytes, and sizes count objects", terms.name));
            size.map(|size| size as u64).ok_or_else(in_bytes)
        };
        let minimums: Vec<u64> = terms.iter().map(minimum).collect::<Result<_>>()?;
        let weights: Vec<f64> = terms.iter().map(|terms| terms.weight).collect();
        let promised: u64 = minimums.iter().fold(0, |sum, &minimum| sum.saturating_add(minimum));
        let spare: u64 = total.checked_sub(promised).ok_or_else(|| {
            let [promised, total] = [promised, total].map(|size| self.unit.format(size as f64));
            Error::invalid_option(format!("the minimums add up to {promised}, and there is only {total} to divide"))
        })?;
        let widths: &[usize] = match effort {
            Effort::Quick => &[128],
            Effort::Full if self.all.len() <= 5 => &[128, 8192],
            Effort::Full => &[128, 2048],
        };
        let grid = widths[widths.len() - 1] as u64;
        let ladder = |index: usize| {
            self.all[index].ladder(weights[index], [minimums[index], spare], grid, effort == Effort::Quick)
        };
        let ladders: Vec<Vec<Step>> = (0..self.all.len()).map(ladder).collect();
        let needed =
            cheapest(&ladders, spare, widths).into_iter().zip(&minimums).map(|(step, least)| least + step.size);
        let shares: Option<Vec<f64>> = setup.shares_of(self.all.iter().map(|part| part.name.as_str()));
        Ok(Comparison {
            total,
            best: self.filled(self.division(needed.collect()), total),
            equal: self.division(vec![total / self.all.len() as u64; self.all.len()]),
            own: shares.map(|shares| self.division(in_proportion(total, &shares))),
            undivided: None,
            is_estimate: self.all.iter().any(|part| part.is_rough),
            weights,
            minimums,
        })
    }

    /// Spreads what gains nobody anything, so that the shares add up. A curve that would rise gets none of it.
    fn filled(&self, mut division: Division, total: u64) -> Division {
        let left: u64 = total - division.sizes.iter().sum::<u64>();
        let is_harmless =
            |index: usize, more: u64| self.all[index].ratio_at(division.sizes[index] + more) <= division.ratios[index];
        let claim = |index: usize| if is_harmless(index, left) { division.sizes[index] as f64 + 1e-9 } else { 0.0 };
        let extras: Vec<u64> = in_proportion(left, &Vec::from_iter((0..self.all.len()).map(claim)));
        let extras: Vec<u64> =
            extras.into_iter().enumerate().map(|(index, more)| more * u64::from(is_harmless(index, more))).collect();
        division.sizes.iter_mut().zip(extras).for_each(|(size, more)| *size += more);
        self.division(division.sizes)
    }
}

/// Whole sizes that add up to `total`, unless every share is 0.
fn in_proportion(total: u64, shares: &[f64]) -> Vec<u64> {
    let all: f64 = shares.iter().map(|share| share.max(0.0)).sum();
    let (mut so_far, mut given): (f64, u64) = (0.0, 0);
    let next = |share: &f64| {
        so_far += share.max(0.0);
        let edge: u64 = ((so_far / all * total as f64).round() as u64).clamp(given, total);
        edge - std::mem::replace(&mut given, edge)
    };
    shares.iter().map(next).collect()
}

impl Comparison {
    /// Replaces the ratios of the rough parts by what `ratios_at` gives for a part at some sizes of its own.
    pub(crate) fn simulated(
        mut self,
        parts: &Parts,
        ratios_at: impl Fn(usize, &[u64]) -> Result<Vec<f64>> + Sync,
    ) -> Result<Self> {
        let of_part = |(index, part): (usize, &Part)| {
            let divisions = [&self.best, &self.equal].into_iter().chain(&self.own);
            let sizes: Vec<u64> = divisions.map(|division| part.own_size(division.sizes[index])).collect();
            if part.is_rough { ratios_at(index, &sizes) } else { Ok(Vec::new()) }
        };
        let simulated: Vec<Vec<f64>> =
            parts.all.par_iter().enumerate().with_max_len(1).map(of_part).collect::<Result<_>>()?;
        for (index, ratios) in simulated.into_iter().enumerate() {
            let divisions = [&mut self.best, &mut self.equal].into_iter().chain(&mut self.own);
            divisions.zip(ratios).for_each(|(division, ratio)| division.ratios[index] = ratio);
        }
        // Between its points a curve may have promised a little too much.
        let cost = |division: &Division| division.cost(parts, |index| self.weights[index]);
        if cost(&self.equal) < cost(&self.best)
            && self.equal.sizes.iter().zip(&self.minimums).all(|(size, least)| size >= least)
        {
            self.best = self.equal.clone();
        }
        Ok(Self { is_estimate: false, ..self })
    }

    /// The same where the parts are the groups of `breakdown`, which also tells what one undivided cache misses.
    pub(crate) fn simulated_on(
        self,
        breakdown: &Breakdown,
        parts: &Parts,
        by: Weighting,
        progress: &Progress,
    ) -> Result<Self> {
        let undivided: Option<f64> = Some(breakdown.undivided_ratio(self.total, by, progress)?);
        let simulated: Self = self.simulated(parts, |group, sizes| breakdown.own_ratios(group, sizes, by, progress))?;
        Ok(Self { undivided, is_estimate: breakdown.is_estimate(), ..simulated })
    }

    /// The user's own shares if there are any, and else the best.
    pub(crate) fn shown(&self) -> &Division {
        self.own.as_ref().unwrap_or(&self.best)
    }

    /// `None` where there is no undivided cache to compare with.
    pub(crate) fn pays(&self, parts: &Parts) -> Option<bool> {
        Some(self.best.ratio(parts) <= self.undivided? - LEAST_GAIN)
    }

    /// What to do, in a sentence.
    pub(crate) fn verdict(&self, parts: &Parts) -> String {
        let change = |before: f64| Change { before, after: self.best.ratio(parts), is_estimate: self.is_estimate };
        let has_terms: bool =
            self.weights.iter().any(|&weight| weight != 1.0) || self.minimums.iter().any(|&least| least > 0);
        match self.undivided.map(change) {
            Some(change) if self.pays(parts) == Some(true) => {
                format!("Dividing pays: {} than one undivided cache.", change.in_points())
            }
            Some(change) if has_terms => format!(
                "With these weights and minimums, dividing gives {} against one undivided cache.",
                change.in_points()
            ),
            Some(change) if change.after >= change.before + LEAST_GAIN => {
                "Dividing does not pay: one undivided cache misses less.".to_owned()
            }
            Some(_) => "Dividing does not pay: one undivided cache does about as well.".to_owned(),
            None => match change(self.equal.ratio(parts)) {
                change if change.after.max(change.before) - change.after.min(change.before) < LEAST_GAIN => {
                    "Equal shares do about as well.".to_owned()
                }
                change => format!("The best division has {} than equal shares.", change.in_points()),
            },
        }
    }
}
