//! Runs a selection on a trace, and scores the points that it gives.

use std::sync::Mutex;

use rayon::prelude::*;

use super::tier::{Exploration, Tier};
use super::{Hierarchy, Selection, SizeScale, TierPoint, best, pareto};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::SizeUnit;
use crate::curve::{Curve, SizeAxis};
use crate::knee::{self, KneeOptions};
use crate::mrc::{InMemoryTrace, Sizes};

/// Tiers are priced from 1/2000 of the footprint up to all of it, at `PRICED_STEPS` log-spaced sizes.
const SMALLEST_SHARE: f64 = 2000.0;
const PRICED_STEPS: u32 = 160;

/// At how many sizes a policy other than one-pass LRU is simulated, to give a detector its curve.
const PASSES_PER_CURVE: usize = 80;
const MAX_POINTS: usize = 2_000_000;
/// Copying more after each row would cost as much as simulating them.
const MAX_PARTIAL_POINTS: usize = 20_000;

/// The points that a [`Selection`] gave on one trace, and how good a choice they are.
#[derive(Clone, Debug, PartialEq)]
pub struct Explored {
    pub(crate) hierarchy: Hierarchy,
    pub(crate) selection: Selection,
    pub(crate) footprint: u64,
    pub(crate) unit: SizeUnit,
    pub(crate) sample_rate: f64,
    pub(crate) simulations: u64,
    /// False for the part of a surface that has arrived so far, which has no scores.
    pub(crate) is_complete: bool,
    pub(crate) hypervolume: f64,
    /// The indices of the points that no other beats, rising.
    pub(crate) front: Vec<usize>,
    /// In order of their sizes.
    pub(crate) points: Vec<TierPoint>,
}

impl Explored {
    /// Every point, in order of the tiers' sizes.
    pub fn points(&self) -> &[TierPoint] {
        &self.points
    }

    /// The Pareto front: the points that no other beats without a larger tier or more misses.
    pub fn front(&self) -> impl Iterator<Item = TierPoint> {
        self.front.iter().filter_map(|&index| self.points.get(index).copied())
    }

    /// The volume that the points dominate, from 0 to 1, with each size as a share of the footprint. More is better.
    pub fn hypervolume(&self) -> f64 {
        self.hypervolume
    }

    /// The size at which one cache holds the whole trace.
    pub fn footprint(&self) -> u64 {
        self.footprint
    }

    /// What the sizes count.
    pub fn unit(&self) -> SizeUnit {
        self.unit
    }

    /// The share of keys that was simulated: 1 for exact results.
    pub fn sample_rate(&self) -> f64 {
        self.sample_rate
    }

    /// The ratio of non-dominated individuals.
    pub(crate) fn rni(&self) -> f64 {
        self.front.len() as f64 / self.points.len().max(1) as f64
    }

    /// `None` if the baseline has no hypervolume to take a share of, as when nothing is ever reused.
    pub(crate) fn hypervolume_share(&self, baseline: &Self) -> Option<f64> {
        (baseline.hypervolume > 0.0).then(|| self.hypervolume / baseline.hypervolume)
    }

    pub(crate) fn is_of(&self, hierarchy: &Hierarchy, selection: &Selection) -> bool {
        self.hierarchy == *hierarchy && self.selection == *selection
    }

    pub(crate) fn is_on_front(&self, index: usize) -> bool {
        self.front.binary_search(&index).is_ok()
    }

    /// The points, except those with a tier so small, such as an L1 of one block, that nobody would buy it.
    pub(crate) fn points_worth_pricing(&self) -> impl Iterator<Item = TierPoint> {
        self.points.iter().copied().filter(|&point| self.is_worth_pricing(point))
    }

    /// One tier alone, between this surface's coarse steps, from an exact `curve` of its policy.
    pub(crate) fn points_alone(&self, depth: usize, curve: &Curve) -> Vec<TierPoint> {
        let sizes = (0..PRICED_STEPS)
            .map(|step| self.footprint as f64 / SMALLEST_SHARE.powf(f64::from(step) / f64::from(PRICED_STEPS)));
        let mut rows: Vec<usize> = sizes.map(|size| curve.nearest_row(size)).collect();
        rows.dedup();
        let points = rows
            .into_iter()
            .map(|row| TierPoint::NO_CACHE.with_tier(depth, curve.sizes()[row] as u64, curve.miss_ratios()[row]));
        points
            .filter(|&point| self.sample_rate == 1.0 && self.unit == curve.unit() && self.is_worth_pricing(point))
            .collect()
    }

    fn is_worth_pricing(&self, point: TierPoint) -> bool {
        point.sizes.iter().all(|&size| size == 0 || size as f64 > self.footprint as f64 / SMALLEST_SHARE)
    }

    /// The even selection that is a part of this surface.
    pub(crate) fn even_part(&self, count: u16, simulations: u64) -> Self {
        let sizes: Vec<u64> = Sizes::even(count.into(), self.footprint);
        let is_even = |point: &&TierPoint| {
            let used = point.sizes.iter().take_while(|&&size| size > 0).count();
            used > 0
                && point.sizes[..used].iter().all(|size| sizes.binary_search(size).is_ok())
                && point.sizes[used..].iter().all(|&size| size == 0)
        };
        Self {
            selection: Selection::Even(count),
            simulations,
            points: self.points.iter().filter(is_even).copied().collect(),
            ..self.clone()
        }
        .scored()
    }

    fn scored(self) -> Self {
        let objectives: Vec<Vec<f64>> =
            self.points.iter().map(|point| point.objectives(self.hierarchy.tiers(), self.footprint)).collect();
        let front: Vec<usize> = pareto::non_dominated(&objectives)
            .into_iter()
            .enumerate()
            .filter(|(_, is_on)| *is_on)
            .map(|(index, _)| index)
            .collect();
        let on_front: Vec<Vec<f64>> = front.iter().map(|&index| objectives[index].clone()).collect();
        Self { hypervolume: pareto::hypervolume(&on_front, &vec![1.0; self.hierarchy.tiers() + 1]), front, ..self }
    }
}

impl Hierarchy {
    /// Simulates this hierarchy on `trace` at the sizes that `selection` chooses.
    pub fn explore(
        &self,
        trace: &InMemoryTrace,
        selection: &Selection,
        progress: &Progress,
    ) -> Result<Explored, Error> {
        explore(trace, self, selection, &[], progress, &|_| {})
    }

    /// The simulations that `even:count` takes on this trace.
    pub(crate) fn passes_for_even(&self, trace: &InMemoryTrace, count: u16) -> u64 {
        let trace: &InMemoryTrace = self.meets(trace);
        Exploration::new(trace, self, &Progress::default()).passes_for_grid(&Sizes::even(count.into(), trace.footprint))
    }
}

/// A grid is passed to `partial` each time another size of L1 is finished. Given such points as `done`, it resumes.
pub(crate) fn explore(
    trace: &InMemoryTrace,
    hierarchy: &Hierarchy,
    selection: &Selection,
    done: &[TierPoint],
    progress: &Progress,
    partial: &(dyn Fn(Explored) + Sync),
) -> Result<Explored> {
    hierarchy.check(trace.options.unit)?;
    selection.check()?;
    hierarchy.check_on(trace)?;
    let trace: &InMemoryTrace = hierarchy.meets(trace);
    let exploration: Exploration<'_> = Exploration::new(trace, hierarchy, progress);
    let explored = |mut points: Vec<TierPoint>, is_complete: bool| {
        points.sort_by_key(|point| point.sizes);
        let footprint = trace.footprint;
        let unit = trace.unit();
        let simulations = exploration.passes.load(std::sync::atomic::Ordering::Relaxed);
        Explored {
            hierarchy: hierarchy.clone(),
            selection: selection.clone(),
            footprint,
            unit,
            sample_rate: trace.share(),
            simulations,
            is_complete,
            hypervolume: 0.0,
            front: Vec::new(),
            points,
        }
    };
    let even = |count: u16| Sizes::even(count.into(), trace.footprint);
    let grid = |lists: Vec<Vec<u64>>, has_upper_alone: bool| {
        on_grid(&exploration, &lists, has_upper_alone, done, &|points| partial(explored(points, false)))
    };
    progress.begin_stage(None);
    let points: Vec<TierPoint> = match selection {
        Selection::Even(count) => grid(vec![even(*count); hierarchy.tiers()], true)?,
        Selection::Surface(count) => {
            return Ok(explored(grid(vec![[vec![0], even(*count)].concat(); hierarchy.tiers()], false)?, true));
        }
        Selection::LogSurface(count) => {
            let sizes: Vec<u64> = SizeScale { axis: SizeAxis::Log, footprint: trace.footprint }.steps(*count);
            return Ok(explored(grid(vec![sizes; hierarchy.tiers()], false)?, true));
        }
        Selection::Given(lists) => grid(
            lists
                .iter()
                .map(|list| Vec::from_iter(std::collections::BTreeSet::from_iter(list.iter().copied())))
                .collect(),
            false,
        )?,

        Selection::Best(count) => best::best_points(&exploration, usize::from(*count))?,
        Selection::Iris(count) => super::iris::iris_points(&exploration, usize::from(*count))?,
        Selection::Knees(options) => on_knees(Tier::top(&exploration), options)?,
    };
    Ok(explored(points, true).scored())
}

fn on_grid(
    exploration: &Exploration<'_>,
    lists: &[Vec<u64>],
    has_upper_alone: bool,
    done: &[TierPoint],
    partial: &(dyn Fn(Vec<TierPoint>) + Sync),
) -> Result<Vec<TierPoint>> {
    if lists.len() != exploration.hierarchy.tiers()
        || lists.iter().fold(1usize, |count, list| count.saturating_mul(list.len())) > MAX_POINTS
    {
        return Err(Error::invalid_option(
            "a grid needs a list of sizes for each tier, and may have two million points at most",
        ));
    }
    // Both ends first, then ever finer, so that a partial surface already has its shape.
    let mut order: Vec<usize> = (0..lists[0].len()).collect();
    order.sort_by_key(|&index| (index + 1 != lists[0].len(), std::cmp::Reverse(index.trailing_zeros())));
    let is_left = |size: &u64| done.iter().all(|point| point.sizes[0] != *size);
    let sizes: Vec<u64> = order.into_iter().map(|index| lists[0][index]).filter(is_left).collect();
    let passes: u64 = exploration.passes_for_grid(&lists[0]);
    exploration.progress.begin_stage(Some(passes));
    exploration.progress.advance(passes / lists[0].len() as u64 * (lists[0].len() - sizes.len()) as u64)?;
    let mut top: Tier<'_> = Tier::top(exploration);
    let alone: Vec<TierPoint> = top.measure(&sizes)?;
    let points: Mutex<Vec<TierPoint>> = Mutex::new(done.to_vec());
    sizes.into_iter().zip(alone).par_bridge().try_for_each(|(size, alone)| {
        let row: Vec<TierPoint> = rest_of_grid(top.below(size)?, lists, has_upper_alone)?;
        let mut points = points.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        points.extend(row.into_iter().chain(has_upper_alone.then_some(alone)));
        if points.len() <= MAX_PARTIAL_POINTS {
            partial(points.clone());
        }
        Ok::<(), Error>(())
    })?;
    if !done.is_empty() {
        exploration.passes.store(passes, std::sync::atomic::Ordering::Relaxed);
    }
    Ok(points.into_inner().unwrap_or_else(std::sync::PoisonError::into_inner))
}

fn rest_of_grid(mut level: Tier<'_>, lists: &[Vec<u64>], has_upper_alone: bool) -> Result<Vec<TierPoint>> {
    let here: Vec<TierPoint> = level.measure(&lists[level.depth])?;
    if level.is_last() {
        return Ok(here);
    }
    let lower: Vec<Vec<TierPoint>> = lists[level.depth]
        .par_iter()
        .map(|&size| rest_of_grid(level.below(size)?, lists, has_upper_alone))
        .collect::<Result<_>>()?;
    Ok(here.into_iter().filter(|_| has_upper_alone).chain(lower.concat()).collect())
}

fn on_knees(mut level: Tier<'_>, options: &KneeOptions) -> Result<Vec<TierPoint>> {
    let points: Vec<TierPoint> = level.curve(PASSES_PER_CURVE, &[level.exploration.smallest_size()])?;
    // The detector sees the tier's own curve: the share of what reaches it that it misses.
    let local = |point: &TierPoint| {
        point.miss_ratio() / level.depth.checked_sub(1).map_or(1.0, |above| point.passed[above]).max(f64::MIN_POSITIVE)
    };
    let curve = Curve::from_sorted(
        points.iter().map(|point| point.sizes[level.depth] as f64).collect(),
        points.iter().map(local).collect(),
        SizeUnit::Unstated,
    );
    let knees: Vec<TierPoint> = knee::find(&curve, options).knees.iter().map(|knee| points[knee.row]).collect();
    let lower = knees
        .par_iter()
        .filter(|_| !level.is_last())
        .map(|knee| on_knees(level.below(knee.sizes[level.depth])?, options));
    Ok([lower.collect::<Result<Vec<Vec<TierPoint>>>>()?.concat(), knees].concat())
}
