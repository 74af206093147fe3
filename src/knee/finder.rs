//! Finds the knees of one curve under any options, and keeps the work that they share.

use std::borrow::Cow;
use std::collections::HashMap;

use super::geometry::{Points, extent};
use super::pipeline::Pipeline;
use super::stages::Candidates;
use super::{Candidate, Filter, Knee, KneeOptions, Knees, Method, filters};
use crate::curve::{Curve, SizeAxis};

/// Finds the knees of `curve`. A curve with no bend has none.
pub fn find(curve: &Curve, options: &KneeOptions) -> Knees {
    Finder::new(curve).find(options)
}

/// The rows at the floor of every cliff, small ones included.
pub(crate) fn cliff_floors(curve: &Curve, axis: SizeAxis) -> Vec<usize> {
    let options = KneeOptions { axis, min_gain: 0.005, min_angle: 15.0, ..KneeOptions::default() };
    find(curve, &options).rows()
}

/// The rows of the lower convex hull: what a cache split into two parts could reach.
pub(crate) fn lower_hull(curve: &Curve) -> Vec<usize> {
    Points::of(curve).lower_hull()
}

/// Gives what [`find`] gives, and far faster from the second time on.
pub(crate) struct Finder<'a> {
    curve: Cow<'a, Curve>,
    from_zero: Option<Curve>,
    /// By axis, and by whether it runs on `from_zero`.
    pipelines: HashMap<(SizeAxis, bool), Pipeline>,
}

impl<'a> Finder<'a> {
    pub(crate) fn new(curve: &'a Curve) -> Self {
        let curve: Cow<'a, Curve> = measured_part(curve);
        Self { from_zero: with_empty_cache(&curve), curve, pipelines: HashMap::new() }
    }

    pub(crate) fn find(&mut self, options: &KneeOptions) -> Knees {
        let options: &KneeOptions = &options.within_limits();
        let axis: SizeAxis = options.axis_in_use();
        let (simplified, mut candidates) = self.run(axis, options);
        if axis == SizeAxis::Log {
            let (_, linear) = self.run(SizeAxis::Linear, options);
            filters::add_cliffs(Points::of(&self.curve), &mut candidates, linear);
        }
        let first_row: usize = axis.first_row(&self.curve).min(self.curve.len() - 1);
        let knees: Vec<Knee> = rank(Points::of(&self.curve), first_row, &mut candidates, options);
        candidates.0.sort_by_key(|candidate| candidate.row);
        Knees { knees, simplified, candidates: candidates.0 }
    }

    /// The rows of the simplified curve, and the candidates.
    fn run(&mut self, axis: SizeAxis, options: &KneeOptions) -> (Vec<usize>, Candidates) {
        let from_zero = self.from_zero.as_ref().filter(|_| options.method == Method::Bend && axis == SizeAxis::Linear);
        let pipeline: &mut Pipeline = self.pipelines.entry((axis, from_zero.is_some())).or_default();
        let (mut simplified, mut candidates) = pipeline.run(from_zero.unwrap_or(&self.curve), axis, options);
        if from_zero.is_some() {
            simplified.iter_mut().chain(candidates.rows_mut()).for_each(|row| *row = row.saturating_sub(1));
            simplified.dedup();
        }
        (simplified, candidates)
    }
}

/// Where a curve is only continued, any bend is that of the formula.
fn measured_part(curve: &Curve) -> Cow<'_, Curve> {
    let rows: usize = curve.rows_with_data().max(1);
    if rows == curve.len() {
        return Cow::Borrowed(curve);
    }
    let [sizes, ratios, _, errors] = curve.columns().map(|column| column.get(..rows).unwrap_or_default().to_vec());
    Cow::Owned(Curve::from_sorted(sizes, ratios, curve.unit()).with_errors(errors))
}

/// A sampled curve lacks the smallest sizes, and with them the height that Bend measures all else by. This puts back
/// what is known of them: that a cache of size 0 misses everything.
fn with_empty_cache(curve: &Curve) -> Option<Curve> {
    const MAX_GAP: f64 = 0.1;
    let first: f64 = curve.sizes()[0];
    (curve.errors().is_some() && first > 0.0 && first <= MAX_GAP * curve.width()).then(|| {
        Curve::from_sorted([&[0.0], curve.sizes()].concat(), [&[1.0], curve.miss_ratios()].concat(), curve.unit())
    })
}

/// Ranks by the drop that each knee ends, and keeps the best if their number is limited.
fn rank(raw: Points<'_>, first_row: usize, candidates: &mut Candidates, options: &KneeOptions) -> Vec<Knee> {
    let mut alive: Vec<&mut Candidate> = candidates.alive().collect();
    alive.sort_by_key(|candidate| candidate.settled);
    let (low, high) = extent(if alive.is_empty() { &[] } else { &raw.y[first_row..] });
    let mut before: f64 = raw.y[first_row];
    for candidate in &mut alive {
        let drop = (std::mem::replace(&mut before, raw.y[candidate.settled]) - raw.y[candidate.settled]) / (high - low);
        // Rounding keeps equal drops equal in any unit.
        candidate.worth = Some((candidate.worth.unwrap_or(drop) * 1e9).round());
    }
    alive.sort_by(|a, b| b.worth.unwrap_or(0.0).total_cmp(&a.worth.unwrap_or(0.0)));
    let count: usize = options.best.map_or(alive.len(), |best| best.get().min(alive.len()));
    alive[count..].iter_mut().for_each(|candidate| candidate.dropped_by = Some(Filter::NotBest));
    let knee = |(candidate, rank): (&&mut Candidate, usize)| {
        let row: usize = candidate.settled;
        let [size_from, size_to] = candidate.stretch.unwrap_or([row; 2]).map(|end| raw.x[end]);
        Knee { row, size: raw.x[row], miss_ratio: raw.y[row], rank, size_from, size_to }
    };
    let mut knees: Vec<Knee> = alive[..count].iter().zip(1..).map(knee).collect();
    knees.sort_by_key(|knee| knee.row);
    knees
}
