//! The small plots of a trace's summary.

use crate::base::units::time_unit;
use crate::curve::{SizeAxis, SizeUnit};
use crate::figure::{Diagram, Layer, Mark, Scale};
use crate::trace::Summary;

/// Those that have something to show.
pub(super) fn diagrams(summary: &Summary) -> Vec<Diagram> {
    let layer = |name: &str, mark: Mark, points: &[[f64; 2]]| vec![Layer::new(name, mark, 0, points.iter().copied())];
    let (unit, name) = time_unit(summary.rates.last().map_or(0.0, |[seconds, _]| *seconds));
    let rates: Vec<[f64; 2]> = summary.rates.iter().map(|&[seconds, rate]| [seconds / unit, rate]).collect();
    let doubling = Mark::Bars([0.08, 0.92].map(|share| share * 2f64.log10()));
    let all = [
        Diagram::new(
            "References by rank",
            ("Rank of the object, log scale", Scale::Log),
            ("References, log scale", Scale::Log),
            layer("references", Mark::Line, &summary.popularity),
        ),
        Diagram::new(
            "Requests by size",
            ("Size, log scale", Scale::Size(SizeAxis::Log, SizeUnit::Bytes)),
            ("Requests", Scale::Linear),
            layer("requests, up to twice this size", doubling, &summary.sizes),
        ),
        Diagram::new(
            &format!("Rate by time ({name})"),
            (&format!("Time ({name})"), Scale::Linear),
            ("Requests a second", Scale::Linear),
            layer("requests a second", Mark::Line, &rates),
        ),
    ];
    all.into_iter().filter(|diagram| diagram.layers[0].points.len() > 1).collect()
}
