//! The response everywhere, from the points that were measured.

use super::Planner;
use super::kriging::{Kriging, POWER};
use super::mesh::UnitPoint;
use super::spline::Cubic;
use crate::base::named::named_enum;

named_enum! {
    pub(crate) enum Estimator {
        Pchip = "pchip", "PCHIP", "A cubic that never overshoots, for one input";
        Spline = "spline", "Cubic spline", "The paper's choice for one input, with natural ends. It swings beside a cliff";
        NotAKnot = "not-a-knot", "Spline, not-a-knot", "A cubic spline whose end pieces continue their neighbours, for one input";
        Linear = "linear", "Linear", "Flat within each region";
        Kriging = "kriging", "Kriging", "Ordinary Kriging with a power variogram";
    }
}

impl Estimator {
    pub(crate) fn suits(self, factors: usize) -> bool {
        factors == 1 || matches!(self, Self::Linear | Self::Kriging)
    }

    pub(crate) fn or_usual(wanted: Option<Self>, factors: usize) -> Self {
        wanted.filter(|estimator| estimator.suits(factors)).unwrap_or(if factors == 1 {
            Self::Pchip
        } else {
            Self::Kriging
        })
    }
}

pub(crate) struct Estimate<'a>(Fit<'a>);

enum Fit<'a> {
    Cubic(Cubic),
    Kriging(Kriging),
    Linear(&'a Planner),
}

impl<'a> Estimate<'a> {
    /// `None` until every starting point is measured.
    pub(crate) fn new(planner: &'a Planner, estimator: Option<Estimator>) -> Option<Self> {
        let mut points: Vec<(UnitPoint, f64)> = planner
            .spots
            .iter()
            .enumerate()
            .map(|(point, &spot)| Some((spot, planner.response(point)?)))
            .collect::<Option<_>>()?;
        points.sort_by(|a, b| a.0.x.total_cmp(&b.0.x));
        let (spots, y): (Vec<UnitPoint>, Vec<f64>) = points.into_iter().unzip();
        let x: Vec<f64> = spots.iter().map(|spot| spot.x).collect();
        Some(Self(match Estimator::or_usual(estimator, planner.factors.len()) {
            Estimator::Pchip => Fit::Cubic(Cubic::pchip(x, y)),
            Estimator::Spline => Fit::Cubic(Cubic::spline(x, y, true)),
            Estimator::NotAKnot => Fit::Cubic(Cubic::spline(x, y, false)),
            Estimator::Kriging => Kriging::new(spots, &y, POWER).map_or(Fit::Linear(planner), Fit::Kriging),
            Estimator::Linear => Fit::Linear(planner),
        }))
    }

    /// At a place in the unit box.
    pub(crate) fn at(&self, place: [f64; 3]) -> f64 {
        match &self.0 {
            Fit::Cubic(cubic) => cubic.at(place[0]),
            Fit::Kriging(kriging) => kriging.at(place.into()),
            Fit::Linear(planner) => {
                let depth = |region: usize| {
                    planner.regions[region].weights(place.into(), &planner.spots).fold(f64::MAX, f64::min)
                };
                let regions = 0..planner.regions.len();
                let region = &planner.regions[regions
                    .clone()
                    .find(|&region| depth(region) >= -1e-12)
                    .or_else(|| regions.max_by(|&a, &b| depth(a).total_cmp(&depth(b))))
                    .unwrap_or(0)];
                region
                    .weights(place.into(), &planner.spots)
                    .zip(&region.corners)
                    .map(|(weight, &corner)| weight * planner.response(corner).unwrap_or(0.0))
                    .sum()
            }
        }
    }
}
