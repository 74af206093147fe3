//! Runs the three stages on one curve.

use std::rc::Rc;

use super::descent::Descent;
use super::detectors::{self, Detector, Proposer, Reduced};
use super::filters::{self, Floors};
use super::geometry::Points;
use super::shape::Shape;
use super::simplify::{self, Splits};
use super::stages::Candidates;
use super::{Candidate, Filter, KneeOptions, Method};
use crate::curve::{Curve, SizeAxis};

/// For one curve on one axis. It keeps what does not depend on the options.
#[derive(Default)]
pub(super) struct Pipeline {
    /// The inner one is `None` for a curve that can have no knee.
    shape: Option<Option<Rc<Shape>>>,
    descent: Option<Descent>,
    raw_splits: Splits,
    scaled_splits: Splits,
    floors: Floors,
}

impl Pipeline {
    /// The rows of the simplified curve, and the candidates with what became of them.
    pub(super) fn run(&mut self, curve: &Curve, axis: SizeAxis, options: &KneeOptions) -> (Vec<usize>, Candidates) {
        let raw: Points<'_> = Points::of(curve);
        let shape: Option<Rc<Shape>> = match options.method.detector() {
            Detector::Filtered(proposer) if options.is_kneeliverse() && raw.len() > 2 => {
                return as_kneeliverse(proposer, raw, &mut self.raw_splits, options);
            }
            _ if options.is_kneeliverse() => None,
            _ => self.shape.get_or_insert_with(|| Shape::new(curve, axis).map(Rc::new)).clone(),
        };
        let Some(shape) = shape else { return (simplify::ends(raw), Candidates(Vec::new())) };
        let first_row: usize = shape.first_row;
        let (mut simplified, mut candidates) = self.corrected(raw.span(first_row, raw.last()), shape, options);
        simplified.iter_mut().chain(candidates.rows_mut()).for_each(|row| *row += first_row);
        (simplified, candidates)
    }

    fn corrected(&mut self, raw: Points<'_>, shape: Rc<Shape>, options: &KneeOptions) -> (Vec<usize>, Candidates) {
        let Detector::Filtered(proposer) = options.method.detector() else {
            let descent = Descent::new(Rc::new(shape.taut(options.min_gain * detectors::bend::SLACK_PER_GAIN)));
            let reduced = Reduced::new(descent.shape.points(), detectors::bend::vertices(&descent, options));
            let mut candidates = detectors::bend::knees(&descent, &reduced.rows, options);
            filter_corners(&mut candidates, &reduced, options);
            return finish(raw, &descent, reduced, candidates, options);
        };
        let descent: &Descent = self.descent.get_or_insert_with(|| Descent::new(shape));
        let points: Points<'_> = descent.shape.points();
        let reduced = Reduced::new(points, self.scaled_splits.simplify(points, descent.noise, options));
        let mut candidates = detect(proposer, &reduced, points, options);
        if options.worst_filter {
            candidates.filter(Filter::Worst, |rows| {
                rows.iter().copied().filter(|&row| descent.excess(row) <= descent.min_hump()).collect()
            });
        }
        filter_corners(&mut candidates, &reduced, options);
        self.floors.settle(descent, &mut candidates);
        finish(raw, descent, reduced, candidates, options)
    }
}

fn as_kneeliverse(
    proposer: Proposer,
    raw: Points<'_>,
    splits: &mut Splits,
    options: &KneeOptions,
) -> (Vec<usize>, Candidates) {
    let reduced = Reduced::new(raw, splits.simplify(raw, 0.0, options));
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

/// The filters that Bend and the corrected methods share.
fn finish(
    raw: Points<'_>,
    descent: &Descent,
    reduced: Reduced,
    mut candidates: Candidates,
    options: &KneeOptions,
) -> (Vec<usize>, Candidates) {
    let points: Points<'_> = descent.shape.points();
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
    filters::mark_cliffs(raw, descent, &mut candidates);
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
