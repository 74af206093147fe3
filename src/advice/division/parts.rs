//! What a size is divided among: curves, each with its traffic.

use std::sync::Arc;

use super::search::Step;
use crate::base::error::{Error, Result};
use crate::base::units::SizeUnit;
use crate::curve::Curve;
use crate::mrc::{Breakdown, Weighting};

/// A quick search looks at about this many points of each curve.
const COARSE_POINTS: usize = 200;

/// A group or a source, in a cache of its own.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub(crate) name: String,
    /// Its ratios count what the division counts. With no curve, everything misses.
    pub(crate) curve: Option<Arc<Curve>>,
    /// Its requests or their bytes. `None` for a curve that came with no trace.
    traffic: Option<f64>,
    /// Whether its curve only comes close to a simulation, between its points.
    pub(crate) is_rough: bool,
    /// One unit of its curve, in those of the division.
    scale: f64,
    /// The first row at or below each of some even levels.
    coarse_rows: Vec<usize>,
}

impl Part {
    pub(crate) fn new(name: String, curve: Option<Arc<Curve>>, traffic: Option<f64>, is_rough: bool) -> Self {
        let ratios: &[f64] = curve.as_deref().map_or(&[], Curve::miss_ratios);
        let drop: f64 = ratios.first().map_or(0.0, |first| first - ratios.iter().copied().fold(*first, f64::min));
        let mut coarse_rows: Vec<usize> = Vec::new();
        let mut lowest: usize = 0;
        for (row, &ratio) in ratios.iter().enumerate() {
            lowest = if ratio < ratios[lowest] { row } else { lowest };
            if coarse_rows.last().is_none_or(|&last| ratio < ratios[last] - drop / COARSE_POINTS as f64) {
                coarse_rows.push(row);
            }
        }
        coarse_rows.extend((!ratios.is_empty()).then_some(lowest));
        Self { name, curve, traffic, is_rough, scale: 1.0, coarse_rows }
    }

    pub(crate) fn traffic(&self) -> f64 {
        self.traffic.unwrap_or(1.0)
    }

    /// In its curve's unit.
    pub(crate) fn own_size(&self, size: u64) -> u64 {
        (size as f64 / self.scale) as u64
    }

    /// Nothing is known below a curve's first size, so all is taken to miss there. Past its last, it is level.
    pub(super) fn ratio_at(&self, size: u64) -> f64 {
        let at = |curve: &Curve| curve.miss_ratio_at((self.own_size(size) as f64).min(curve.last_size()));
        self.curve.as_deref().and_then(at).unwrap_or(1.0)
    }

    /// The sizes that are worth having, counted from `least`, with up to `spare` more. Beside the curve's own points,
    /// they come from `grid` even steps.
    pub(super) fn ladder(&self, weight: f64, [least, spare]: [u64; 2], grid: u64, is_coarse: bool) -> Vec<Step> {
        let cost_each: f64 = weight * self.traffic();
        let stride: u64 = spare.div_ceil(grid).max(1);
        let on_grid = (0..=grid).map(|step| (step * stride).min(spare));
        let mut steps: Vec<Step> =
            on_grid.map(|size| Step { size, cost: cost_each * self.ratio_at(least + size) }).collect();
        if let Some(curve) = &self.curve {
            let of_row = |row: usize| {
                let size: u64 = ((curve.sizes()[row].ceil() * self.scale).ceil() as u64).checked_sub(least)?;
                (1..=spare).contains(&size).then(|| Step { size, cost: cost_each * curve.miss_ratios()[row] })
            };
            if is_coarse {
                steps.extend(self.coarse_rows.iter().copied().filter_map(of_row));
            } else {
                // Most points of a long curve lie on its level stretches.
                let ratios: &[f64] = curve.miss_ratios();
                steps.extend(
                    (0..curve.len()).filter(|&row| row == 0 || ratios[row] < ratios[row - 1]).filter_map(of_row),
                );
            }
        }
        steps.sort_by_key(|step| step.size);
        steps.dedup_by(|later, kept| later.size == kept.size || later.cost >= kept.cost);
        steps
    }
}

/// Parts whose sizes can be added up.
#[derive(Clone, Debug)]
pub(crate) struct Parts {
    pub(crate) all: Vec<Part>,
    pub(crate) unit: SizeUnit,
    /// Whether some came with no trace, and are taken to be as busy as the others.
    pub(crate) has_assumed_traffic: bool,
}

impl Parts {
    pub(crate) fn new(mut all: Vec<Part>) -> Result<Self> {
        if all.len() < 2 {
            return Err(Error::missing_data("it takes two groups, traces or curves to divide a size among them"));
        }
        let unit_of =
            |part: &Part| part.curve.as_ref().map(|curve| curve.unit()).filter(|&unit| unit != SizeUnit::Unstated);
        let stated: Vec<(&Part, SizeUnit)> = all.iter().filter_map(|part| Some((part, unit_of(part)?))).collect();
        let counting = |is_in_bytes: bool| stated.iter().find(|(_, unit)| unit.bytes_each().is_some() == is_in_bytes);
        if let Some(((sized, _), (counted, _))) = counting(true).zip(counting(false)) {
            let cause = format!(
                "{} counts bytes and {} counts objects, so they cannot share one size",
                sized.name, counted.name
            );
            return Err(Error::invalid_option(cause));
        }
        let first: SizeUnit = stated.first().map_or(SizeUnit::Unstated, |&(_, unit)| unit);
        let unit: SizeUnit = if stated.iter().all(|&(_, unit)| unit == first) { first } else { SizeUnit::Bytes };
        let known: Vec<f64> = all.iter().filter_map(|part| part.traffic).collect();
        let mean: Option<f64> = (!known.is_empty()).then(|| known.iter().sum::<f64>() / known.len() as f64);
        for part in &mut all {
            part.traffic = part.traffic.or(mean);
            part.scale = unit_of(part).filter(|&own| own != unit).and_then(SizeUnit::bytes_each).unwrap_or(1.0);
        }
        Ok(Self { has_assumed_traffic: known.len() < all.len(), all, unit })
    }

    /// `curves` are the groups' own, with the ratios that count `by`.
    pub(crate) fn of_groups(
        breakdown: &Breakdown,
        curves: impl Iterator<Item = Option<(Arc<Curve>, bool)>>,
        by: Weighting,
        hides_names: bool,
    ) -> Result<Self> {
        let parts = breakdown.groups.iter().zip(curves).map(|(group, own)| {
            let (curve, is_rough) = own.unzip();
            Part::new(group.shown_name(hides_names), curve, Some(group.traffic.amount(by)), is_rough == Some(true))
        });
        Ok(Self { unit: breakdown.unit(), ..Self::new(parts.collect())? })
    }

    /// The size that holds everything.
    pub(crate) fn footprint(&self) -> f64 {
        self.all.iter().filter_map(|part| Some(part.curve.as_ref()?.footprint() * part.scale)).sum()
    }
}
