//! Ramer-Douglas-Peucker: a cost decides whether to split a stretch, and distance decides where.

mod metric;
mod splits;

use std::cmp::Ordering;
use std::collections::BinaryHeap;

pub(crate) use metric::Metric;
pub(super) use metric::Weighting;
pub(super) use splits::Splits;

use super::KneeOptions;
use super::geometry::Points;
use crate::base::named::named_enum;

/// A feature this many tolerances deep is kept however narrow it is, though a mean would lose it.
const NARROW_FEATURE: f64 = 3.0;
/// Closer to its chord than this, a scaled curve differs by rounding alone.
const STRAIGHT: f64 = 1e-9;
/// In standard deviations of the noise.
const WITHIN_NOISE: f64 = 4.0;

named_enum! {
    pub(crate) enum RdpMode {
        Threshold = "threshold", "By tolerance", "Split each stretch until its own cost is within the tolerance";
        Count = "count", "By point count", "Split the worst stretch until there are this many points";
        Global = "global", "Global", "Split the worst stretch until the whole curve's cost is within the tolerance";
    }
}

named_enum! {
    pub(crate) enum Order {
        Segment = "segment", "Squared error", "The stretch with the largest sum of squared errors is split first";
        Triangle = "triangle", "Triangle", "The stretch whose furthest point spans the largest triangle is split first";
        Area = "area", "Area", "The stretch with the largest sum of distances is split first";
    }
}

pub(super) fn ends(points: Points<'_>) -> Vec<usize> {
    if points.len() > 1 { vec![0, points.last()] } else { vec![0] }
}

/// The indices of the points that are kept, rising. Wiggles within `noise` are dropped, however fine the tolerance.
pub(super) fn simplify(points: Points<'_>, noise: f64, options: &KneeOptions) -> Vec<usize> {
    Splits::default().simplify(points, noise, options)
}

impl Splits {
    /// As [`simplify`]. It must be given the same points every time.
    pub(super) fn simplify(&mut self, points: Points<'_>, noise: f64, options: &KneeOptions) -> Vec<usize> {
        let mut kept: Vec<usize> = ends(points);
        let min_distance = if options.rdp == RdpMode::Count { STRAIGHT } else { STRAIGHT.max(WITHIN_NOISE * noise) };
        if options.rdp == RdpMode::Threshold {
            by_threshold(points, min_distance, options, self, &mut kept)
        } else {
            worst_first(points, min_distance, options, &mut kept)
        }
        kept.sort_unstable();
        kept
    }
}

fn weights(options: &KneeOptions) -> Weighting {
    if options.is_kneeliverse() { Weighting::ByPoint } else { Weighting::ByWidth }
}

fn by_threshold(
    points: Points<'_>,
    min_distance: f64,
    options: &KneeOptions,
    splits: &mut Splits,
    kept: &mut Vec<usize>,
) {
    let mut pending: Vec<(usize, usize)> = vec![(0, points.last())];
    while let Some((first, last)) = pending.pop() {
        let stretch: Points<'_> = points.span(first, last);
        if stretch.len() <= 2 {
            continue;
        }
        let known: &mut splits::Split = splits.of(first, last, options.metric);
        let is_off: bool = if options.is_kneeliverse() {
            known.is_costly(stretch, weights(options), options.threshold)
        } else {
            let (_, distance) = known.furthest(stretch);
            distance > min_distance
                && if options.metric == Metric::Distance {
                    distance >= options.threshold
                } else {
                    distance >= NARROW_FEATURE * options.threshold
                        || known.is_costly(stretch, weights(options), options.threshold)
                }
        };
        if is_off {
            let split: usize = first + known.furthest(stretch).0;
            kept.push(split);
            pending.extend([(first, split), (split, last)]);
        }
    }
}

struct Queued {
    priority: f64,
    /// The order of creation, which breaks ties in favour of the later one.
    arrival: usize,
    first: usize,
    last: usize,
    cost: f64,
}

impl Ord for Queued {
    fn cmp(&self, other: &Self) -> Ordering {
        self.priority.total_cmp(&other.priority).then(self.arrival.cmp(&other.arrival))
    }
}

impl PartialOrd for Queued {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Queued {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Queued {}

fn worst_first(points: Points<'_>, min_distance: f64, options: &KneeOptions, kept: &mut Vec<usize>) {
    let weights = weights(options);
    let metric = options.metric;
    let mut is_close = options.rdp == RdpMode::Count;
    let mut queue = BinaryHeap::new();
    let mut arriving: Vec<(usize, usize)> = vec![(0, points.last())];
    let mut total: f64 = 0.0;
    let mut arrival: usize = 0;
    loop {
        for (first, last) in arriving.drain(..).filter(|(first, last)| last - first > 1) {
            let stretch: Points<'_> = points.span(first, last);
            let cost: f64 = if is_close { 0.0 } else { metric.sum(stretch, weights, f64::INFINITY) };
            total += cost;
            arrival += 1;
            queue.push(Queued { priority: options.order.priority(stretch, weights), arrival, first, last, cost });
        }
        let mass = if weights == Weighting::ByPoint { (points.len() + kept.len() - 2) as f64 } else { points.width() };
        is_close |= metric.mean(total.max(0.0), mass) < options.threshold;
        let Some(Queued { first, last, cost, .. }) = queue.pop().filter(|_| !is_close || kept.len() < options.points)
        else {
            return;
        };
        total -= cost;
        let (furthest, distance) = points.span(first, last).furthest();
        if options.is_kneeliverse() || distance > min_distance {
            let split = first + if distance < f64::EPSILON { (last - first).div_ceil(2) } else { furthest };
            kept.push(split);
            arriving.extend([(first, split), (split, last)]);
        }
    }
}

impl Order {
    fn priority(self, stretch: Points<'_>, weights: Weighting) -> f64 {
        let chord = stretch.chord();
        match self {
            Self::Segment => weights.sum(stretch, f64::INFINITY, |x, y| (y - chord.at(x)).powi(2)),
            Self::Triangle => 0.5 * chord.length() * stretch.furthest().1,
            Self::Area => weights.sum(stretch, f64::INFINITY, |x, y| chord.square_distance(x, y).sqrt()),
        }
    }
}
