//! What the results of a plan come to: the best setting, the knee, and how far the estimate can be trusted.

use rayon::prelude::*;

use super::{Estimate, Estimator, Factor, Planner};
use crate::base::named::named_enum;
use crate::base::units::format_significant;

const STEPS: usize = 600;
/// A response has a knee where its share of the whole gain leads the share of the range by at least this.
const MIN_LEAD: f64 = 0.15;
/// A result that is left out is estimated from this many of the nearest, so that 2,000 results take seconds.
const NEIGHBOURS: usize = 40;
/// With fewer results left out, their errors say too little.
const FEW_CHECKS: usize = 4;
/// From this mean error on, as a share of the response's range, the estimate is of little use.
const UNRELIABLE_SHARE: f64 = 0.1;

named_enum! {
    /// Which responses are better.
    #[derive(Default)]
    pub(crate) enum Aim {
        #[default]
        Lowest = "lowest", "Lower", "As with a latency or a miss ratio";
        Highest = "highest", "Higher", "As with a throughput or a hit ratio";
    }
}

impl Aim {
    fn cost(self, response: f64) -> f64 {
        if self == Self::Lowest { response } else { -response }
    }
}

/// Where more of one input stops paying, with the others at their best.
#[derive(Clone, Debug)]
pub(crate) struct ResponseKnee {
    pub(crate) factor: usize,
    pub(crate) value: f64,
    /// Estimated.
    pub(crate) response: f64,
    /// Its share of the gain from the worse end of the input to the best response.
    pub(crate) gain: f64,
}

/// How far off the estimate is at each result, once that is left out.
#[derive(Clone, Debug)]
pub(crate) struct LeftOutErrors {
    pub(crate) count: usize,
    pub(crate) mean: f64,
    pub(crate) worst: f64,
    pub(crate) worst_at: Vec<f64>,
    /// The mean, as a share of the range of the responses.
    pub(crate) share: f64,
}

#[derive(Clone, Debug)]
pub(crate) struct Conclusion {
    factors: Vec<Factor>,
    pub(crate) best: Vec<f64>,
    /// Measured.
    pub(crate) best_response: f64,
    pub(crate) knees: Vec<ResponseKnee>,
    /// `None` while only the corners of the ranges are measured.
    pub(crate) errors: Option<LeftOutErrors>,
}

impl Conclusion {
    /// `None` until every starting point is measured.
    pub(crate) fn new(planner: &Planner, estimator: Option<Estimator>, aim: Aim) -> Option<Self> {
        let estimate = Estimate::new(planner, estimator)?;
        let responses: Vec<f64> =
            (0..planner.spots.len()).map(|point| planner.response(point)).collect::<Option<_>>()?;
        // Of equal results, the smallest inputs are the cheapest.
        let standing = |point: usize| (aim.cost(responses[point]), planner.spots[point].sum());
        let best: usize =
            (0..responses.len()).reduce(|best, other| if standing(other) < standing(best) { other } else { best })?;
        let knees = (0..planner.factors.len()).filter_map(|factor| knee(planner, &estimate, best, factor, aim));
        Some(Self {
            factors: planner.factors.clone(),
            best: planner.values[best].clone(),
            best_response: responses[best],
            knees: knees.collect(),
            errors: left_out_errors(planner, estimator, &responses),
        })
    }

    /// Each part of the answer: what it is, the answer itself, and a line of detail.
    pub(crate) fn in_words(&self, response: &str) -> [[String; 3]; 3] {
        let best: String = Factor::settings(&self.factors, &self.best);
        let measured: String = format!("{response} = {}, as measured", format_significant(self.best_response, 4));
        [["Best setting found".to_owned(), best, measured], self.knee_words(response), self.trust_words(response)]
    }

    fn knee_words(&self, response: &str) -> [String; 3] {
        let place =
            |knee: &ResponseKnee| format!("{} ≈ {}", self.factors[knee.factor].name, format_significant(knee.value, 3));
        let places: Vec<String> = self.knees.iter().map(place).collect();
        let detail: String = match &self.knees[..] {
            [] => format!("{response} does not level off within these ranges"),
            [knee] if self.factors.len() == 1 => format!(
                "{response} is about {} there, which is {:.0}% of the gain",
                format_significant(knee.response, 3),
                100.0 * knee.gain
            ),
            knees => {
                let responses: Vec<String> = knees.iter().map(|knee| format_significant(knee.response, 3)).collect();
                format!("{response} is about {} there, with the other inputs at their best", responses.join(", "))
            }
        };
        ["Knee".to_owned(), if places.is_empty() { "None".to_owned() } else { places.join(", ") }, detail]
    }

    /// Whether results that were left out in turn were estimated well enough to go by.
    pub(crate) fn is_reliable(&self) -> bool {
        self.errors.as_ref().is_some_and(|errors| errors.count >= FEW_CHECKS && errors.share < UNRELIABLE_SHARE)
    }

    fn trust_words(&self, response: &str) -> [String; 3] {
        let title: String = "The estimate".to_owned();
        let Some(errors) = self.errors.as_ref().filter(|errors| errors.count >= FEW_CHECKS) else {
            return [title, "Untested".to_owned(), "There are too few results to leave any out".to_owned()];
        };
        let verdict: &str = match errors.share {
            ..0.03 => "Close",
            ..UNRELIABLE_SHARE => "Rough",
            _ => "Unreliable",
        };
        let detail: String = format!(
            "When a result is left out, {response} there is off by {} on average ({:.1}% of its range), and at worst by {} ({})",
            format_significant(errors.mean, 2),
            100.0 * errors.share,
            format_significant(errors.worst, 2),
            Factor::settings(&self.factors, &errors.worst_at)
        );
        [title, format!("{verdict}, about ±{}", format_significant(errors.mean, 2)), detail]
    }
}

/// Kneedle's rule, on the best response so far as the input goes from its worse end to the other.
fn knee(planner: &Planner, estimate: &Estimate<'_>, best: usize, factor: usize, aim: Aim) -> Option<ResponseKnee> {
    let response_at = |unit: f64| {
        let mut place: [f64; 3] = planner.spots[best].into();
        place[factor] = unit;
        estimate.at(place)
    };
    let is_rising: bool = aim.cost(response_at(0.0)) >= aim.cost(response_at(1.0));
    let unit = |step: usize| (if is_rising { step } else { STEPS - step }) as f64 / STEPS as f64;
    let costs: Vec<f64> = (0..=STEPS).map(|step| aim.cost(response_at(unit(step)))).collect();
    let whole_gain: f64 = costs[0] - costs.iter().copied().fold(f64::MAX, f64::min);
    // Rounding makes a level response ripple.
    if whole_gain <= 1e-9 * costs[0].abs() {
        return None;
    }
    let lead = |step: usize| (costs[0] - costs[step]) / whole_gain - step as f64 / STEPS as f64;
    let step: usize =
        (0..=STEPS).max_by(|&a, &b| lead(a).total_cmp(&lead(b))).filter(|&step| lead(step) >= MIN_LEAD)?;
    let input: &Factor = &planner.factors[factor];
    let value: f64 = input.value(unit(step), if is_rising { f64::ceil } else { f64::floor });
    let response: f64 = response_at(input.unit(value));
    Some(ResponseKnee { factor, value, response, gain: (costs[0] - aim.cost(response)) / whole_gain })
}

/// The corners of the ranges stay in, since the estimate never reaches beyond them.
fn left_out_errors(planner: &Planner, estimator: Option<Estimator>, responses: &[f64]) -> Option<LeftOutErrors> {
    let ends: Vec<Vec<f64>> = planner.factors.iter().map(|factor| vec![factor.low, factor.high]).collect();
    let is_corner = |point: &usize| planner.values[*point].iter().zip(&ends).all(|(value, ends)| ends.contains(value));
    let (corners, inner): (Vec<usize>, Vec<usize>) = (0..responses.len()).partition(is_corner);
    let error_at = |&point: &usize| -> Option<(usize, f64)> {
        let distance = |other: &usize| (planner.spots[*other] - planner.spots[point]).norm();
        let mut others: Vec<usize> = inner.clone();
        others.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
        others.truncate(NEIGHBOURS + 1);
        let around = planner.regions.iter().filter(|region| region.corners.contains(&point));
        others.extend(around.flat_map(|region| &region.corners));
        others.sort_unstable();
        others.dedup();
        others.retain(|other| *other != point && !is_corner(other));
        let mut rest = Planner::on_grid(&planner.factors, Default::default(), &ends);
        for &other in corners.iter().chain(&others) {
            rest.record(&planner.values[other], responses[other]);
        }
        Some((point, (Estimate::new(&rest, estimator)?.at(planner.spots[point].into()) - responses[point]).abs()))
    };
    let errors: Vec<(usize, f64)> = inner.par_iter().filter_map(error_at).collect();
    let &(worst_point, worst) = errors.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
    let mean: f64 = errors.iter().map(|(_, error)| error).sum::<f64>() / errors.len() as f64;
    let [low, high] = [f64::min, f64::max].map(|pick| responses.iter().copied().fold(responses[0], pick));
    let share: f64 = if high > low { mean / (high - low) } else { 0.0 };
    Some(LeftOutErrors { count: errors.len(), mean, worst, worst_at: planner.values[worst_point].clone(), share })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn concluded(inputs: usize, budget: usize, aim: Aim, response: impl Fn(&[f64]) -> f64) -> Conclusion {
        let factors = ["x", "y"].map(|name| Factor::real(name, 0.0, 100.0));
        let mut planner = Planner::new(&factors[..inputs], Default::default(), &[]).unwrap();
        for _ in 0..budget {
            let next = planner.next().unwrap();
            planner.record(&next, response(&next));
        }
        Conclusion::new(&planner, Some(Estimator::Linear), aim).unwrap()
    }

    #[test]
    fn the_knee_is_where_the_response_levels_off_from_whichever_end_is_worse() {
        let falling = concluded(1, 12, Aim::Lowest, |x| (25.0 - x[0]).max(0.0));
        assert_eq!((&falling.best[..], falling.best_response, falling.knees[0].value), (&[25.0][..], 0.0, 25.0));
        assert_eq!(concluded(1, 12, Aim::Lowest, |x| (x[0] - 75.0).max(0.0)).knees[0].value, 75.0);
        let saturating = concluded(2, 60, Aim::Highest, |x| x[0].min(50.0) + x[1]);
        assert_eq!((&saturating.best[..], saturating.knees.len()), (&[50.0, 100.0][..], 1));
        assert!((saturating.knees[0].value - 50.0).abs() < 1.0);
    }

    #[test]
    fn a_straight_or_level_response_has_no_knee_and_no_error() {
        for slope in [0.0, -2.0] {
            let straight = concluded(2, 20, Aim::Lowest, |x| 7.0 + slope * (x[0] + x[1]));
            assert!(straight.knees.is_empty() && straight.errors.unwrap().worst < 1e-9);
        }
    }

    #[test]
    fn a_result_that_is_left_out_is_estimated_from_the_others() {
        // The points are 0, 50, 100 and 75. A chord of a parabola is off by the product of the distances to its ends.
        let errors = concluded(1, 4, Aim::Lowest, |x| x[0] * x[0]).errors.unwrap();
        assert_eq!((errors.count, errors.worst.round(), errors.worst_at), (2, 1250.0, vec![50.0]));
        assert!((errors.mean - (1250.0 + 625.0) / 2.0).abs() < 1e-6);
    }
}
