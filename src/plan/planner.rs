//! The heart of IRIS: split the region with the highest gain, A^α · R^(1−α), where A is its size and R
//! the range of the response over its corners.

use super::Factor;
use super::input::combinations;
use super::mesh::{self, Simplex, UnitPoint};
use crate::base::error::Result;
use crate::base::named::named_enum;
use crate::curve::Curve;

const TIE: f64 = 1e-9;
/// Points closer than this in the unit box are one.
const SAME: f64 = 1e-9;
/// A result this close to an unmeasured starting point counts for it, as the user may have typed it rounded.
const NEAR_A_START: f64 = 2e-3;
const EXPLORES_EVERY: usize = 4;

named_enum! {
    #[derive(Default)]
    pub(crate) enum Centre {
        #[default]
        Circumcentre = "circumcentre", "Circumcentre", "The point furthest from the region's corners, held within the ranges. It reaches the edges";
        Mean = "mean", "Mean of corners", "The paper's choice for two inputs. It never lands on an edge";
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Strategy {
    /// `None` takes the usual value for the number of inputs.
    pub(crate) alpha: Option<f64>,
    pub(crate) centre: Centre,
    /// Whether every fourth point goes to the largest region, where a peak may hide between equal corners.
    pub(crate) explores: bool,
}

impl Strategy {
    pub(crate) fn alpha(self, factors: usize) -> f64 {
        self.alpha.filter(|alpha| (0.0..=1.0).contains(alpha)).unwrap_or(if factors == 1 { 0.5 } else { 0.75 })
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Planner {
    pub(crate) factors: Vec<Factor>,
    strategy: Strategy,
    /// The starting grid first, measured or not.
    pub(crate) values: Vec<Vec<f64>>,
    pub(crate) spots: Vec<UnitPoint>,
    /// For each point, the sum and the number of its results.
    sums: Vec<(f64, u32)>,
    starts: usize,
    pub(crate) regions: Vec<Simplex>,
}

impl Planner {
    /// Starts from both ends and the middle of each input. `start` replaces those of a single input.
    pub(crate) fn new(factors: &[Factor], strategy: Strategy, start: &[f64]) -> Result<Self> {
        Factor::check_all(factors)?;
        let mut levels: Vec<Vec<f64>> = factors.iter().map(|factor| factor.even(3)).collect();
        if let ([factor], false) = (factors, start.is_empty()) {
            let inside = start
                .iter()
                .filter(|&&value| factor.admits(value))
                .map(|&value| factor.value(factor.unit(value), f64::round));
            levels[0] = inside.chain([factor.low, factor.high]).collect();
            levels[0].sort_by(f64::total_cmp);
            levels[0].dedup_by(|a, b| factor.unit(*a) - factor.unit(*b) < SAME);
        }
        Ok(Self::on_grid(factors, strategy, &levels))
    }

    pub(super) fn on_grid(factors: &[Factor], strategy: Strategy, levels: &[Vec<f64>]) -> Self {
        let values: Vec<Vec<f64>> = combinations(levels);
        let mut planner = Self {
            factors: factors.to_vec(),
            strategy,
            spots: Vec::new(),
            sums: vec![(0.0, 0); values.len()],
            starts: values.len(),
            values,
            regions: Vec::new(),
        };
        planner.spots = planner.values.iter().map(|values| planner.spot(values)).collect();
        planner.regions = mesh::split_grid(&levels.iter().map(Vec::len).collect::<Vec<usize>>(), &planner.spots);
        planner
    }

    pub(crate) fn spot(&self, values: &[f64]) -> UnitPoint {
        UnitPoint::from_fn(|axis, _| self.factors.get(axis).map_or(0.0, |factor| factor.unit(values[axis])))
    }

    pub(crate) fn starting_points(&self) -> usize {
        self.starts
    }

    /// How many of those have no result yet.
    pub(crate) fn open_starts(&self) -> usize {
        self.sums[..self.starts].iter().filter(|(_, count)| *count == 0).count()
    }

    /// The mean of a point's results.
    pub(crate) fn response(&self, point: usize) -> Option<f64> {
        let (sum, count): (f64, u32) = self.sums[point];
        (count > 0).then(|| sum / f64::from(count))
    }

    fn find(&self, spot: UnitPoint) -> Option<usize> {
        self.spots.iter().position(|other| (other - spot).amax() < SAME)
    }

    /// Returns false, and does nothing, for a point out of range.
    pub(crate) fn record(&mut self, values: &[f64], response: f64) -> bool {
        if values.len() != self.factors.len()
            || !self.factors.iter().zip(values).all(|(factor, &value)| factor.admits(value))
            || !response.is_finite()
        {
            return false;
        }
        let spot = self.spot(values);
        let open_start = || {
            (0..self.starts).find(|&start| self.sums[start].1 == 0 && (self.spots[start] - spot).amax() < NEAR_A_START)
        };
        let point = self.find(spot).or_else(open_start).unwrap_or(self.spots.len());
        if point == self.spots.len() {
            self.values.push(values.to_vec());
            self.spots.push(spot);
            self.sums.push((0.0, 0));
            mesh::insert(&mut self.regions, point, &self.spots);
        }
        self.sums[point] = (self.sums[point].0 + response, self.sums[point].1 + 1);
        true
    }

    /// Each region's gain for the next point. It is 0 while a corner is not measured.
    pub(crate) fn gains(&self) -> Vec<f64> {
        let is_exploring =
            self.strategy.explores && (self.spots.len() - self.starts + 1).is_multiple_of(EXPLORES_EVERY);
        let alpha: f64 = if is_exploring { 1.0 } else { self.strategy.alpha(self.factors.len()) };
        let gain = |region: &Simplex| {
            let (low, high) = region.corners.iter().try_fold((f64::MAX, f64::MIN), |(low, high), &corner| {
                self.response(corner).map(|y| (low.min(y), high.max(y)))
            })?;
            Some(region.volume.powf(alpha) * (high - low).min(f64::MAX).powf(1.0 - alpha))
        };
        self.regions.iter().map(|region| gain(region).unwrap_or(0.0)).collect()
    }

    /// The next experiment, or `None` once no region has a new point left.
    pub(crate) fn next(&self) -> Option<Vec<f64>> {
        if let Some(start) = (0..self.starts).find(|&start| self.sums[start].1 == 0) {
            return Some(self.values[start].clone());
        }
        let gains: Vec<f64> = self.gains();
        [self.strategy.centre, Centre::Mean].into_iter().find_map(|centre| {
            let mut left: Vec<usize> = (0..self.regions.len()).collect();
            std::iter::from_fn(|| {
                let best = self.best_of(&left, &gains)?;
                left.retain(|&region| region != best);
                Some(self.proposal(&self.regions[best], centre))
            })
            .find(|values| self.find(self.spot(values)).is_none())
        })
    }

    /// On a tie the larger region wins, then the one nearer the origin.
    fn best_of(&self, regions: &[usize], gains: &[f64]) -> Option<usize> {
        let leaders = |regions: &[usize], score: &dyn Fn(usize) -> f64| {
            let best = regions.iter().map(|&region| score(region)).fold(f64::MIN, f64::max);
            regions.iter().copied().filter(|&region| score(region) >= best - TIE * best.abs()).collect::<Vec<usize>>()
        };
        let tied: Vec<usize> =
            leaders(&leaders(regions, &|region| gains[region]), &|region| self.regions[region].volume);
        tied.into_iter().min_by_key(|&region| {
            <[f64; 3]>::from(self.regions[region].mean_corner(&self.spots)).map(|place| (place * 1e12).round() as i64)
        })
    }

    fn proposal(&self, region: &Simplex, centre: Centre) -> Vec<f64> {
        if let ([factor], &[a, b]) = (&self.factors[..], &region.corners[..]) {
            let middle = factor.value(self.spots[a].x.midpoint(self.spots[b].x), f64::floor);
            let low = self.values[a][0].min(self.values[b][0]);
            // On a log scale the middle of a short interval rounds down to its end.
            return vec![if factor.is_integer && middle <= low {
                (low.floor() + 1.0).min(factor.high)
            } else {
                middle
            }];
        }
        let spot = if centre == Centre::Mean { region.mean_corner(&self.spots) } else { region.circumcentre };
        self.factors.iter().zip(&spot).map(|(factor, &unit)| factor.value(unit, f64::round)).collect()
    }
}

/// How many points a plan takes from a guess.
pub(crate) const GUESSED_POINTS: usize = 5;

/// An educated guess: `count` values of `factor` between which the curve changes by equal amounts. If the
/// curve does not reach across the input's range, it is stretched to.
pub(crate) fn guessed_start(factor: &Factor, guess: &Curve, count: usize) -> Vec<f64> {
    const STEPS: usize = 4096;
    let first = guess.sizes()[0];
    let last = guess.sizes()[guess.len() - 1];
    let is_own_scale = factor.low >= first - 0.02 * guess.width()
        && factor.high <= last + 0.02 * guess.width()
        && factor.high - factor.low > 0.01 * guess.width();
    let value = |step: usize| factor.at(step as f64 / STEPS as f64);
    let size = |step: usize| {
        if is_own_scale {
            value(step)
        } else {
            first + guess.width() * (value(step) - factor.low) / (factor.high - factor.low)
        }
    };
    let ratio = |step: usize| guess.miss_ratio_at(size(step).clamp(first, last)).unwrap_or(0.0);
    let mut travelled: f64 = 0.0;
    let changes: Vec<f64> = (1..=STEPS)
        .map(|step| {
            travelled += (ratio(step) - ratio(step - 1)).abs() + 1e-12;
            travelled
        })
        .collect();
    (1..count.saturating_sub(1))
        .map(|part| value(1 + changes.partition_point(|&change| change < travelled * part as f64 / (count - 1) as f64)))
        .collect()
}
