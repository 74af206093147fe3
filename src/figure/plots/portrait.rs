//! Small plots of what a class or a twin's model is like.

use super::diagram::{Diagram, Layer, Mark};
use crate::base::units::{SizeUnit, time_unit};
use crate::curve::{Curve, SizeAxis};
use crate::figure::parts::axis::Scale;
use crate::figure::parts::style::Dash;
use crate::traffic::{ClassPortrait, Portrait, Share};

/// A cumulative curve gets a point once it has risen by this share.
const LEAST_RISE: f64 = 0.002;
/// The popularity plot starts at this share of the objects, at the least.
const FEWEST_OBJECTS: f64 = 1e-5;

const BYTES: Scale = Scale::Size(SizeAxis::Log, SizeUnit::Bytes);

/// Those of its distributions that have something to show.
pub(crate) fn portrait_diagrams(portrait: &Portrait) -> Vec<Diagram> {
    [sizes(&portrait.sizes), popularity(&portrait.popularity), rates(&portrait.rates)].into_iter().flatten().collect()
}

pub(crate) fn class_diagrams(class: &ClassPortrait) -> Vec<Diagram> {
    let points = |curve: &Curve| (0..curve.len()).map(|row| curve.point(row)).collect::<Vec<[f64; 2]>>();
    let layers = vec![
        Layer::new("Requests", Mark::Line, 0, points(&class.curves[0])),
        Layer::new("Bytes", Mark::Dashed(Dash::Even), 1, points(&class.curves[1])),
    ];
    let curve = Diagram::new("Its own curve, under LRU", ("Cache size", BYTES), ("Miss ratio", Scale::Ratio), layers);
    portrait_diagrams(&class.portrait).into_iter().chain([curve]).collect()
}

/// The running shares of all objects, and of all their values.
fn cumulative(shares: &[Share]) -> impl Iterator<Item = (Share, f64, f64)> {
    let objects: f64 = shares.iter().map(|share| share.weight).sum();
    let values: f64 = shares.iter().map(|share| share.weight * share.value).sum();
    shares.iter().scan((0.0, 0.0), move |sums: &mut (f64, f64), &share| {
        *sums = (sums.0 + share.weight / objects, sums.1 + share.weight * share.value / values);
        Some((share, sums.0, sums.1))
    })
}

/// Without the points that add nothing to a rising line.
fn thinned(points: impl Iterator<Item = [f64; 2]>) -> Vec<[f64; 2]> {
    let mut kept: Vec<[f64; 2]> = Vec::new();
    for point in points {
        if matches!(kept[..], [.., [_, before], _] if point[1] - before < LEAST_RISE) {
            kept.pop();
        }
        kept.push(point);
    }
    kept
}

fn sizes(shares: &[Share]) -> Option<Diagram> {
    shares.first().filter(|first| shares.iter().any(|share| share.value != first.value))?;
    let layers = vec![
        Layer::new(
            "Objects",
            Mark::Line,
            0,
            thinned(cumulative(shares).map(|(size, objects, _)| [size.value, objects])),
        ),
        Layer::new(
            "Their bytes",
            Mark::Dashed(Dash::Even),
            1,
            thinned(cumulative(shares).map(|(size, _, bytes)| [size.value, bytes])),
        ),
    ];
    Some(Diagram::new("Sizes", ("Object size", BYTES), ("Up to this size", Scale::Ratio), layers))
}

fn popularity(shares: &[Share]) -> Option<Diagram> {
    shares.first()?;
    // Between two points the share of the requests rises evenly, which is no straight line on a log axis.
    let mut points: Vec<[f64; 2]> = Vec::new();
    let mut before: [f64; 2] = [0.0; 2];
    let mut next: f64 = FEWEST_OBJECTS;
    for (_, objects, requests) in cumulative(shares) {
        while next < objects {
            points.push([next, before[1] + (requests - before[1]) * (next - before[0]) / (objects - before[0])]);
            next *= 1.1;
        }
        before = [objects, requests];
    }
    points.push([1.0, 1.0]);
    let start: usize = points.partition_point(|&[_, requests]| requests < LEAST_RISE).min(points.len() - 1);
    let layer = Layer::new("Their requests", Mark::Line, 0, points.split_off(start));
    let across = ("The hottest objects", Scale::Share(SizeAxis::Log));
    Some(Diagram::new("Popularity", across, ("Their requests", Scale::Ratio), vec![layer]))
}

fn rates(stretches: &[Share]) -> Option<Diagram> {
    stretches.first()?;
    let (seconds_each, unit) = time_unit(stretches.iter().map(|stretch| stretch.weight).sum());
    let mut time: f64 = 0.0;
    let steps = stretches.iter().flat_map(|stretch| {
        let start = time;
        time += stretch.weight / seconds_each;
        [[start, stretch.value], [time, stretch.value]]
    });
    let layer = Layer::new("Requests a second", Mark::Line, 0, steps);
    let across: String = format!("Time, {unit}");
    Some(Diagram::new("Request rate", (&across, Scale::Linear), ("Requests a second", Scale::Linear), vec![layer]))
}
