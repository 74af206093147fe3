//! Runs the three stages on one curve.

use super::descent::Descent;
use super::detectors::{self, Detector, Proposer, Reduced};
use super::geometry::Points;
use super::shape::Shape;
use super::stages::Candidates;
use super::{Candidate, Filter, Knee, KneeOptions, Knees, Method, filters, simplify};
use crate::curve::{Curve, SizeAxis};

/// Finds the knees of `curve`. A curve with no bend has none.
pub fn find(curve: &Curve, options: &KneeOptions) -> Knees {
    let options: &KneeOptions = &options.within_limits();
    let rows = curve.rows_with_data().max(1);
    if rows < curve.len() {
        // Where a curve is only continued, any bend is that of the formula.
        let [sizes, ratios, _, errors] = curve.columns().map(|column| column.get(..rows).unwrap_or_default().to_vec());
        return find(&Curve::from_sorted(sizes, ratios, curve.unit()).with_errors(errors), options);
    }
    let Some(from_zero) = with_empty_cache(curve, options) else { return find_as_given(curve, options) };
    let mut found = find_as_given(&from_zero, options);
    found.rows_mut().for_each(|row| *row = row.saturating_sub(1));
    found.simplified.dedup();
    found
}

/// A sampled curve lacks the smallest sizes, and with them the height that Bend measures all else by. This puts back
/// what is known of them: that a cache of size 0 misses everything.
fn with_empty_cache(curve: &Curve, options: &KneeOptions) -> Option<Curve> {
    const MAX_GAP: f64 = 0.1;
    let first: f64 = curve.sizes()[0];
    let has_gap = curve.errors().is_some() && first > 0.0 && first <= MAX_GAP * curve.width();
    (has_gap && options.method == Method::Bend && options.axis == SizeAxis::Linear).then(|| {
        Curve::from_sorted([&[0.0], curve.sizes()].concat(), [&[1.0], curve.miss_ratios()].concat(), curve.unit())
    })
}

fn find_as_given(curve: &Curve, options: &KneeOptions) -> Knees {
    let raw = Points { x: curve.sizes(), y: curve.miss_ratios() };
    let mut shape: Option<Shape> = if options.is_kneeliverse() { None } else { Shape::new(curve, options.axis) };
    if let Some(shape) = shape.as_mut().filter(|_| options.method == Method::Bend) {
        shape.pull_taut(options.min_gain * detectors::bend::SLACK_PER_GAIN);
    }
    let first_row = shape.as_ref().map_or(0, |shape| shape.first_row);
    let raw: Points<'_> = raw.span(first_row, raw.last());
    let (simplified, mut candidates) = match (&shape, options.method.detector()) {
        (Some(shape), _) => corrected(raw, shape, options),
        (None, Detector::Filtered(proposer)) if options.is_kneeliverse() && raw.len() > 2 => {
            as_kneeliverse(proposer, raw, options)
        }
        (None, _) => (simplify::ends(raw), Candidates(Vec::new())),
    };
    let knees: Vec<Knee> = rank(raw, &mut candidates, options);
    candidates.0.sort_by_key(|candidate| candidate.row);
    let mut found = Knees { knees, simplified, candidates: candidates.0 };
    found.rows_mut().for_each(|row| *row += first_row);
    found
}

fn as_kneeliverse(proposer: Proposer, raw: Points<'_>, options: &KneeOptions) -> (Vec<usize>, Candidates) {
    let reduced = Reduced::new(raw, simplify::simplify(raw, 0.0, options));
    let mut candidates = detect(proposer, &reduced, raw, options);
    if options.method == Method::Z {
        candidates.filter(Filter::End, |rows| rows.iter().copied().filter(|&row| row > 0).collect());
    }
    if options.worst_filter {
        candidates.filter(Filter::Worst, |rows| filters::no_worse_than_the_last(raw, rows));
    }
    filter_corners(&mut candidates, &reduced, options);
    if options.cluster_filter {
        candidates.filter(Filter::Cluster, |rows| {
            reduced.in_rows(rows, |knees| filters::best_of_clusters(reduced.points(), knees, options))
        });
    }
    if options.even_points {
        candidates.filter(Filter::Worst, |rows| {
            filters::no_worse_than_the_last(raw, &filters::with_even_points(raw, &reduced.rows, rows, options))
        });
    }
    (reduced.rows, candidates)
}

fn corrected(raw: Points<'_>, shape: &Shape, options: &KneeOptions) -> (Vec<usize>, Candidates) {
    let points: Points<'_> = shape.points();
    let descent = Descent::new(shape);
    let (reduced, mut candidates) = match options.method.detector() {
        Detector::Bend => {
            let reduced = Reduced::new(points, detectors::bend::vertices(&descent, options));
            let mut candidates = detectors::bend::knees(&descent, &reduced.rows, options);
            filter_corners(&mut candidates, &reduced, options);
            (reduced, candidates)
        }
        Detector::Filtered(proposer) => {
            let reduced = Reduced::new(points, simplify::simplify(points, shape.noise, options));
            let mut candidates = detect(proposer, &reduced, points, options);
            if options.worst_filter {
                candidates.filter(Filter::Worst, |rows| {
                    rows.iter().copied().filter(|&row| descent.excess(row) <= descent.min_hump()).collect()
                });
            }
            filter_corners(&mut candidates, &reduced, options);
            filters::settle(&descent, &mut candidates);
            (reduced, candidates)
        }
    };
    if options.cluster_filter {
        candidates.filter(Filter::Cluster, |rows| {
            // Settled knees need not be points of the simplified curve.
            let with_knees = Reduced::new(points, filters::union(&reduced.rows, rows));
            with_knees.in_rows(rows, |knees| filters::best_of_clusters(with_knees.points(), knees, options))
        });
    }
    if options.even_points {
        candidates.filter(Filter::Worst, |rows| filters::with_even_points(points, &reduced.rows, rows, options));
    }
    candidates.filter(Filter::Worst, |rows| filters::better_than_the_last(raw, rows));
    (reduced.rows, candidates)
}

fn detect(proposer: Proposer, reduced: &Reduced, full: Points<'_>, options: &KneeOptions) -> Candidates {
    Candidates(
        proposer
            .propose(reduced.points(), full, options)
            .into_iter()
            .map(|point| Candidate::at(reduced.rows[point]))
            .collect(),
    )
}

fn filter_corners(candidates: &mut Candidates, reduced: &Reduced, options: &KneeOptions) {
    if options.corner_filter {
        let is_top = |row: usize| {
            reduced
                .rows
                .binary_search(&row)
                .is_ok_and(|point| filters::is_cliff_top(reduced.points(), point, options.corner))
        };
        candidates.filter(Filter::Corner, |rows| rows.iter().copied().filter(|&row| !is_top(row)).collect());
    }
}

/// Ranks by the drop that each knee ends, and keeps the best if their number is limited.
fn rank(raw: Points<'_>, candidates: &mut Candidates, options: &KneeOptions) -> Vec<Knee> {
    let mut alive: Vec<&mut Candidate> = candidates.alive().collect();
    alive.sort_by_key(|candidate| candidate.settled);
    let (low, high) = super::geometry::extent(if alive.is_empty() { &[] } else { raw.y });
    let mut before = raw.y[0];
    for candidate in &mut alive {
        let drop = (std::mem::replace(&mut before, raw.y[candidate.settled]) - raw.y[candidate.settled]) / (high - low);
        // Rounding keeps equal drops equal in any unit.
        candidate.worth = Some((candidate.worth.unwrap_or(drop) * 1e9).round());
    }
    alive.sort_by(|a, b| b.worth.unwrap_or(0.0).total_cmp(&a.worth.unwrap_or(0.0)));
    let count = options.best.map_or(alive.len(), |best| best.get().min(alive.len()));
    alive[count..].iter_mut().for_each(|candidate| candidate.dropped_by = Some(Filter::NotBest));
    let mut knees: Vec<Knee> = (alive[..count].iter().zip(1..))
        .map(|(candidate, rank)| Knee {
            row: candidate.settled,
            size: raw.x[candidate.settled],
            miss_ratio: raw.y[candidate.settled],
            rank,
        })
        .collect();
    knees.sort_by_key(|knee| knee.row);
    knees
}

/// The rows at the floor of every cliff, small ones included.
pub(crate) fn cliff_floors(curve: &Curve, axis: SizeAxis) -> Vec<usize> {
    let options = KneeOptions { axis, min_gain: 0.005, min_angle: 15.0, ..KneeOptions::default() };
    find(curve, &options).knees.iter().map(|knee| knee.row).collect()
}

/// The rows of the lower convex hull: what a cache split into two parts could reach.
pub(crate) fn lower_hull(curve: &Curve) -> Vec<usize> {
    Points { x: curve.sizes(), y: curve.miss_ratios() }.lower_hull()
}
