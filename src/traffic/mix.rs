//! Classes at their volumes, as one stream: its predicted curve, and what the user should know of it.

use std::fmt;
use std::sync::Arc;

use super::bins::{Bins, FIXED_BYTES, Reuse};
use super::calculus::{self, MixedClass};
use super::model::{Model, SizeDistribution};
use super::{Catalogue, Matched, MixSetup, Volume};
use crate::base::error::{Error, Result};
use crate::base::units::{SizeUnit, format_bytes, format_count};
use crate::curve::Curve;

const CURVE_POINTS_PER_DOUBLING: f64 = 16.0;
/// A trace is too short where it lies this far above the model.
const NOTICEABLE_GAP: f64 = 0.01;
const SPEEDS: std::ops::RangeInclusive<f64> = 1e-9..=1e12;

/// Traffic classes at their volumes, as one stream of requests. [`Catalogue::mix`] makes one.
pub struct Mix {
    pub(super) reuse: Reuse,
    pub(super) sizes: SizeDistribution,
    /// Whether a generated trace's time advances with each request or with each byte.
    pub(super) clock: Matched,
    /// The requests or bytes in each second.
    pub(super) rate: f64,
    matched: Matched,
    classes: Vec<(String, Arc<Model>)>,
    /// Each class's share of the new objects.
    pub(crate) object_weights: Vec<f64>,
    pub(crate) warnings: Vec<String>,
}

impl Mix {
    pub(crate) fn new(setup: &MixSetup, catalogue: &Catalogue) -> Result<Self> {
        let classes = setup.classes.iter().map(|(name, &volume)| Ok((name.clone(), catalogue.model(name)?, volume)));
        Self::of(classes.collect::<Result<_>>()?, setup.matched)
    }

    pub(super) fn of(classes: Vec<(String, Arc<Model>, Volume)>, matched: Matched) -> Result<Self> {
        if classes.is_empty() {
            return Err(Error::invalid_option("no class is chosen; a mix needs at least one"));
        }
        let speed = |(name, model, volume): &(String, Arc<Model>, Volume)| {
            let (counts, each) = volume.unit.per_second();
            let speed = volume.amount * each / model.descriptor(matched).totals.rate(counts);
            let cause: &str =
                if volume.amount > 0.0 { "is out of all proportion to the class's own" } else { "must be above 0" };
            SPEEDS.contains(&speed).then_some(speed).ok_or_else(|| {
                Error::invalid_option(format!("the volume of {name} is {} {}, and {cause}", volume.amount, volume.unit))
            })
        };
        let speeds: Vec<f64> = classes.iter().map(speed).collect::<Result<_>>()?;
        let rates = |rate: &dyn Fn(&Model) -> f64| {
            classes.iter().zip(&speeds).map(|((_, model, _), speed)| speed * rate(model)).collect::<Vec<f64>>()
        };
        let shares = |rates: Vec<f64>| rates.iter().map(|rate| rate / rates.iter().sum::<f64>()).collect::<Vec<f64>>();
        let weights: Vec<f64> = shares(rates(&|model| model.descriptor(matched).totals.rate(matched)));
        let parts: Vec<MixedClass<'_>> = (classes.iter().zip(&speeds).zip(weights))
            .map(|(((_, model, _), &speed), weight)| MixedClass {
                descriptor: model.descriptor(matched),
                speed,
                weight,
            })
            .collect();
        let object_weights: Vec<f64> =
            shares(rates(&|model| model.by_requests.totals.cold_requests.max(1e-9) / model.by_requests.totals.seconds));
        let sizes = classes
            .iter()
            .zip(&object_weights)
            .flat_map(|((_, model, _), weight)| model.sizes.0.iter().map(move |&(size, share)| (size, share * weight)));
        let clock: Matched = if classes.iter().all(|(.., volume)| volume.unit.per_second().0 == Matched::Bytes) {
            Matched::Bytes
        } else {
            Matched::Requests
        };
        Ok(Self {
            reuse: calculus::add(&parts),
            sizes: SizeDistribution::normalised(sizes.collect()),
            clock,
            rate: rates(&|model| model.descriptor(matched).totals.rate(clock)).iter().sum(),
            matched,
            warnings: classes
                .iter()
                .flat_map(|(name, model, _)| model.warnings.iter().map(move |warning| format!("{name}: {warning}")))
                .collect(),
            classes: classes.into_iter().map(|(name, model, _)| (name, model)).collect(),
            object_weights,
        })
    }

    /// LRU's predicted curve for an endless trace, in bytes, at sizes evenly spaced on a log axis up to where it is
    /// level. For [`Matched::Bytes`] its ratios are byte miss ratios.
    pub fn lru_curve(&self) -> Curve {
        self.curve(&self.usual_sizes())
    }

    /// What the user should know about the models, and about a trace of this many `requests`, if one is planned.
    /// A short trace misses more than [`Self::lru_curve`] in large caches, which it never fills.
    pub fn warnings(&self, requests: Option<u64>) -> Vec<String> {
        let too_short = requests.and_then(|requests| self.length_warning(requests, &self.usual_sizes()));
        self.warnings.iter().cloned().chain(too_short).collect()
    }

    /// The smallest cache that the prediction says something about, and why.
    pub(crate) fn resolution(&self) -> (f64, &'static str) {
        let is_coarse = self.classes.iter().any(|(_, model)| model.descriptor(self.matched).bins == Bins::Fixed);
        let largest_object = self.sizes.0.last().map_or(1.0, |&(size, _)| size);
        let limits = [
            (10.0 * self.sizes.mean(), "a cache holds only a few objects"),
            (if is_coarse { FIXED_BYTES } else { 0.0 }, "TRAGEN's bins of 200 MB say nothing"),
            (
                if is_coarse && self.classes.len() > 1 { 25.0 * FIXED_BYTES } else { 0.0 },
                "adding TRAGEN's coarse bins is only roughly right",
            ),
            (
                if self.matched == Matched::Bytes { largest_object } else { 0.0 },
                "the largest objects do not fit, so fewer bytes hit than predicted",
            ),
        ];
        limits.into_iter().fold(limits[0], |largest, limit| if limit.0 > largest.0 { limit } else { largest })
    }

    /// Evenly spaced on a log axis, up to where the curve is level.
    pub(crate) fn usual_sizes(&self) -> Vec<f64> {
        let [from, to]: [f64; 2] = self.reuse.main_distances();
        let smallest = if self.reuse.bins == Bins::Fixed {
            FIXED_BYTES
        } else {
            self.sizes.mean().max(from / 4.0).log2().ceil().exp2()
        };
        let steps = ((3.0 * to / smallest).log2().max(1.0) * CURVE_POINTS_PER_DOUBLING).ceil() as u32;
        let mut sizes: Vec<f64> =
            (0..=steps).map(|step| (smallest * (f64::from(step) / CURVE_POINTS_PER_DOUBLING).exp2()).round()).collect();
        sizes.dedup();
        sizes
    }

    pub(crate) fn mean_object_bytes(&self) -> f64 {
        self.sizes.mean()
    }

    /// LRU's curve for an endless trace, at the rising `sizes`.
    pub(crate) fn curve(&self, sizes: &[f64]) -> Curve {
        curve_of(&self.reuse, sizes)
    }

    /// What a trace of `requests` should show, cold start included.
    pub(crate) fn curve_within(&self, requests: u64, sizes: &[f64]) -> Curve {
        curve_of(&self.reuse.within(requests, self.sizes.mean()), sizes)
    }

    pub(crate) fn class_curves(&self, sizes: &[f64]) -> Vec<(String, Curve)> {
        self.classes
            .iter()
            .map(|(name, model)| (name.clone(), curve_of(&model.descriptor(self.matched).reuse(), sizes)))
            .collect()
    }

    /// Says from which of `sizes` a trace of `requests` misses noticeably more than the model.
    pub(crate) fn length_warning(&self, requests: u64, sizes: &[f64]) -> Option<String> {
        let (from, gap) = self.shortfall(requests, sizes)?;
        Some(format!(
            "{} requests are too few for caches above {}: the trace will miss up to {:.1} points more there than the model",
            format_count(requests as f64),
            format_bytes(from),
            100.0 * gap
        ))
    }

    /// The first of `sizes` at which a trace of `requests` misses noticeably more than the model, and the gap at the last.
    pub(crate) fn shortfall(&self, requests: u64, sizes: &[f64]) -> Option<(f64, f64)> {
        let endless: Curve = self.curve(sizes);
        let short: Curve = self.curve_within(requests, sizes);
        let gaps: Vec<f64> =
            short.miss_ratios().iter().zip(endless.miss_ratios()).map(|(short, endless)| short - endless).collect();
        let from = gaps.iter().position(|&gap| gap > NOTICEABLE_GAP)?;
        Some((sizes[from], gaps[gaps.len() - 1]))
    }

    /// The shortest round length whose trace follows the model at all of `sizes`. `None` if that is over a trillion.
    pub(crate) fn enough_requests(&self, sizes: &[f64]) -> Option<u64> {
        let lengths: Vec<u64> =
            (3..12).flat_map(|power: u32| [1, 2, 5].map(|first| first * 10u64.pow(power))).collect();
        lengths.get(lengths.partition_point(|&requests| self.shortfall(requests, sizes).is_some())).copied()
    }

    /// The time that `requests` will span.
    pub(crate) fn seconds(&self, requests: u64) -> f64 {
        requests as f64 * (if self.clock == Matched::Bytes { self.sizes.mean() } else { 1.0 }) / self.rate
    }
}

impl fmt::Debug for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names: Vec<&String> = self.classes.iter().map(|(name, _)| name).collect();
        f.debug_struct("Mix").field("classes", &names).field("matched", &self.matched).finish_non_exhaustive()
    }
}

fn curve_of(reuse: &Reuse, sizes: &[f64]) -> Curve {
    Curve::from_sorted(sizes.to_vec(), reuse.miss_ratios(sizes), SizeUnit::Bytes)
}
