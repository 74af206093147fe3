//! The table of detectors. Each proposes candidates among the points of the simplified curve.

mod autoelbow;
pub(super) mod bend;
mod curvature;
mod dfdt;
mod kneedle;
mod lmethod;
mod orientation;
pub(super) mod z_method;

use super::geometry::Points;
use super::simplify::Weighting;
use super::{KneeOptions, Metric};
use crate::base::named::named_enum;

named_enum! {
    /// A knee detector.
    #[derive(Default)]
    pub enum Method {
        #[default]
        Bend = "bend", "Bend", "Our own: where the slope flattens sharply after a real drop";
        Z = "z", "Z-Method", "Bends that are outliers among all bends, kept apart in size and ratio";
        Curvature = "curvature", "Curvature", "The point of greatest curvature, found again on each side";
        Dfdt = "dfdt", "DFDT", "The point whose slope divides steep from flat, found again on each side";
        Kneedle = "kneedle", "Kneedle", "Peaks in the distance from the diagonal that are followed by a clear fall";
        KneedleAll = "kneedle-all", "Kneedle, all peaks", "Every peak in the distance from the diagonal";
        KneedleRec = "kneedle-rec", "Kneedle recursion", "The highest peak in the distance from the diagonal, found again on each side";
        LMethod = "lmethod", "L-method", "Where two straight lines fit best, found again on each side";
        Menger = "menger", "Menger", "The tightest circle through three neighbours, found again on each side";
        Fusion = "fusion", "Fusion", "Every point of the simplified curve, left to the filters";
        AutoElbow = "autoelbow", "AutoElbow", "Near the ideal corner and far from the opposite one, found again on each side";
    }
}

/// Finds one knee among at least three points.
type SingleKnee = fn(Points<'_>, &KneeOptions) -> Option<usize>;

/// Finds all knees, rising, among the points of the simplified curve. It is given those, then the full curve.
type AllKnees = fn(Points<'_>, Points<'_>, &KneeOptions) -> Vec<usize>;

/// How a method is run.
#[derive(Clone, Copy)]
pub(super) enum Detector {
    /// Bend simplifies the curve and settles its knees by itself.
    Bend,
    /// Proposes candidates on the simplified curve, for the shared filters.
    Filtered(Proposer),
}

#[derive(Clone, Copy)]
pub(super) enum Proposer {
    /// Run again on each side of its knee.
    Recursive(SingleKnee),
    /// Run once, on at least three points.
    Once(AllKnees),
    /// Every point but the first.
    EveryPoint,
}

impl Method {
    pub(super) fn detector(self) -> Detector {
        Detector::Filtered(match self {
            Self::Bend => return Detector::Bend,
            Self::Z => Proposer::Once(z_method::knees),
            Self::Curvature => Proposer::Recursive(curvature::by_derivatives),
            Self::Dfdt => Proposer::Recursive(dfdt::knee),
            Self::Kneedle | Self::KneedleAll => Proposer::Once(|reduced, _, options| kneedle::knees(reduced, options)),
            Self::KneedleRec => Proposer::Recursive(kneedle::highest_peak),
            Self::LMethod => Proposer::Recursive(lmethod::knee),
            Self::Menger => Proposer::Recursive(curvature::by_circles),
            Self::Fusion => Proposer::EveryPoint,
            Self::AutoElbow => Proposer::Recursive(autoelbow::knee),
        })
    }

    /// For the ticks of an axis.
    pub(crate) fn short_title(self) -> &'static str {
        match self {
            Self::KneedleAll => "Kneedle all",
            Self::KneedleRec => "Kneedle rec.",
            other => crate::base::named::Named::title(other),
        }
    }

    pub(super) fn is_recursive(self) -> bool {
        matches!(self.detector(), Detector::Filtered(Proposer::Recursive(_)))
    }
}

/// The simplified curve, with the row of the full curve that each point stands for.
pub(super) struct Reduced {
    pub(super) rows: Vec<usize>,
    x: Vec<f64>,
    y: Vec<f64>,
}

impl Reduced {
    pub(super) fn new(full: Points<'_>, rows: Vec<usize>) -> Self {
        Self {
            x: rows.iter().map(|&row| full.x[row]).collect(),
            y: rows.iter().map(|&row| full.y[row]).collect(),
            rows,
        }
    }

    pub(super) fn points(&self) -> Points<'_> {
        Points { x: &self.x, y: &self.y }
    }

    /// Lets a filter that counts simplified points work on rows.
    pub(super) fn in_rows(&self, rows: &[usize], filter: impl FnOnce(&[usize]) -> Vec<usize>) -> Vec<usize> {
        let points: Vec<usize> = rows.iter().filter_map(|row| self.rows.binary_search(row).ok()).collect();
        filter(&points).into_iter().map(|point| self.rows[point]).collect()
    }
}

impl Proposer {
    /// The candidates, as rising indices into `reduced`.
    pub(super) fn propose(self, reduced: Points<'_>, full: Points<'_>, options: &KneeOptions) -> Vec<usize> {
        match self {
            Self::Recursive(_) | Self::Once(_) if reduced.len() < 3 => Vec::new(),
            Self::Recursive(single) => recurse(reduced, single, options),
            Self::Once(all) => all(reduced, full, options),
            Self::EveryPoint => (1..reduced.len()).collect(),
        }
    }
}

/// Runs a single-knee detector again on each side of its knee, until what is left is short or straight.
fn recurse(points: Points<'_>, single: SingleKnee, options: &KneeOptions) -> Vec<usize> {
    let mut knees: Vec<usize> = Vec::new();
    let mut pending: Vec<(usize, usize)> = vec![(0, points.last())];
    while let Some((first, last)) = pending.pop() {
        if last + 1 - first <= options.t2
            || !Metric::Smape.reaches(points.span(first, last), Weighting::ByPoint, options.t1)
        {
            continue;
        }
        let Some(knee) = single(points.span(first, last), options).map(|offset| first + offset) else { continue };
        knees.push(knee);
        // A knee at the last point would leave the same stretch to search again; kneeliverse loops for ever there.
        pending.extend((knee < last).then_some((first, knee)));
        // kneeliverse starts the right side after the knee, which hides a knee at the next point.
        pending.extend((knee < last).then_some((knee + usize::from(options.is_kneeliverse() || knee == first), last)));
    }
    knees.sort_unstable();
    knees.dedup();
    knees
}
