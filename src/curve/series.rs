//! From numbers as a file has them to curves: sorted, as fractions, and as miss ratios.

use super::{Coverage, Curve, CurveOptions, NamedCurve, Scale, Values};
use crate::base::error::{Error, Place, Result};
use crate::base::remedy::Remedy;
use crate::base::units::{SizeUnit, counted};

/// How far a ratio may lie outside its range, as those of sampled curves do.
const OVERSHOOT: f64 = 0.05;

pub(super) const MAX_CURVES: usize = 1000;

pub(super) fn too_many_curves() -> Error {
    Error::too_large(format!("the file holds more than {MAX_CURVES} curves"))
}

/// Counts the points of a file as they are read. A few kilobytes can unpack to more than any memory holds.
#[derive(Default)]
pub(super) struct PointCount(usize);

impl PointCount {
    const MAX: usize = 10_000_000;

    pub(super) fn add(&mut self, points: usize) -> Result<()> {
        self.0 += points;
        if self.0 > Self::MAX { Err(Error::too_large("a curve file may hold 10 million points")) } else { Ok(()) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct ParsedPoint {
    pub(super) line: u64,
    pub(super) size: f64,
    pub(super) value: f64,
    pub(super) byte_value: Option<f64>,
    pub(super) error: Option<f64>,
    pub(super) is_estimate: Option<bool>,
}

#[derive(Clone, Default)]
pub(super) struct ParsedSeries {
    pub(super) name: String,
    pub(super) unit: SizeUnit,
    /// What the file itself says, if anything.
    pub(super) values: Option<Values>,
    pub(super) scale: Option<Scale>,
    pub(super) points: Vec<ParsedPoint>,
}

impl ParsedSeries {
    /// A row that only repeats the one before it takes no room.
    pub(super) fn push(&mut self, point: ParsedPoint) {
        if self.points.last().is_none_or(|last| (last.size, last.value) != (point.size, point.value)) {
            self.points.push(point);
        }
    }

    /// Makes the curves. Their scale is guessed once for the whole file, so one that stays below 1% is not taken for
    /// fractions.
    pub(super) fn finish(
        mut all: Vec<Self>,
        options: &CurveOptions,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<NamedCurve>> {
        for series in &mut all {
            series.sort()?;
            if options.values.is_none() && series.values == Some(Values::Hit) && series.rise() < 0.0 {
                warnings
                    .push(Remedy::ValuesAreMisses.after("these hit ratios fall with size; if they are miss ratios, "));
            }
            series.values = options.values.or(series.values);
            series.scale = options.scale.or(series.scale);
            series.unit = options.unit.unwrap_or(series.unit);
        }
        let unscaled = || all.iter().filter(|series| series.scale.is_none()).flat_map(|series| &series.points);
        let above_one: Vec<&ParsedPoint> = unscaled().filter(|point| point.value > 1.0 + OVERSHOOT).collect();
        let scale = if above_one.is_empty() { Scale::Fraction } else { Scale::Percent };
        if let [stray] = above_one[..]
            && unscaled().count() >= 5
            && all.iter().any(|series| series.is_spike(stray))
        {
            let cause = format!("{} is above 1 where every other value is a fraction; correct it, or ", stray.value);
            return Err(Error::ambiguous(cause).with_remedy(Remedy::ValuesInPercent).at(Place::Line(stray.line)));
        }
        if scale == Scale::Percent {
            warnings.push("values above 1 are read as per cent".to_owned());
        }
        let rise: f64 = all.iter().filter(|series| series.values.is_none()).map(Self::rise).sum();
        let values = if rise > 0.0 { Values::Hit } else { Values::Miss };
        if values == Values::Hit {
            warnings.push(
                Remedy::ValuesAreMisses
                    .after("the values rise with size, so they are read as hit ratios; if they are not, "),
            );
        }
        all.into_iter().map(|series| series.into_curve(values, scale, warnings)).collect()
    }

    /// A curve in per cent may start above 1 and fall below it at once, but it does not do so half-way.
    fn is_spike(&self, stray: &ParsedPoint) -> bool {
        self.points.len() > 2 && self.points[1..self.points.len() - 1].iter().any(|point| point.line == stray.line)
    }

    /// How far the last fifth lies above the first.
    fn rise(&self) -> f64 {
        let count = self.points.len().div_ceil(5);
        let mean = |points: &[ParsedPoint]| points.iter().map(|point| point.value).sum::<f64>() / count as f64;
        let start = mean(&self.points[..count]);
        let end = mean(&self.points[self.points.len() - count..]);
        let (low, high) = self
            .points
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), point| (low.min(point.value), high.max(point.value)));
        // Noise or a hump on a level curve is no sign of a hit ratio.
        if end > start
            && end - start < 0.25 * (high - low)
            && self.points[self.points.len() - 1].value - self.points[0].value < 0.8 * (high - low)
        {
            0.0
        } else {
            end - start
        }
    }

    fn sort(&mut self) -> Result<()> {
        self.points.sort_by(|a, b| a.size.total_cmp(&b.size));
        if let Some(point) = self.points.first().filter(|point| point.size < 0.0) {
            return Err(Error::malformed(format!("size {} is negative", point.size)).at(Place::Line(point.line)));
        }
        if let Some([a, b]) = self.points.array_windows().find(|[a, b]| a.size == b.size && a.value != b.value) {
            let cause = format!("size {} has the value {} here and {} on line {}", b.size, b.value, a.value, a.line);
            return Err(Error::ambiguous(cause).at(Place::Line(b.line)));
        }
        self.points.dedup_by(|a, b| a.size == b.size);
        Ok(())
    }

    fn into_curve(
        self,
        guessed_values: Values,
        guessed_scale: Scale,
        warnings: &mut Vec<String>,
    ) -> Result<NamedCurve> {
        let whole: f64 = if self.scale.unwrap_or(guessed_scale) == Scale::Percent { 100.0 } else { 1.0 };
        let is_hit = self.values.unwrap_or(guessed_values) == Values::Hit;
        let beyond = |margin: f64| {
            self.points.iter().filter(move |point| !(-margin..=1.0 + margin).contains(&(point.value / whole)))
        };
        if let Some(point) = beyond(OVERSHOOT).min_by_key(|point| point.line) {
            let cause = format!("{} is not a ratio: it must lie between 0 and {whole}", point.value);
            return Err(Error::malformed(cause).at(Place::Line(point.line)));
        }
        if let Some(point) = beyond(1e-9).next() {
            warnings.push(format!(
                "{} slightly outside 0 to {whole} kept as written, the first on line {}",
                counted(beyond(1e-9).count(), "value"),
                point.line
            ));
        }
        let miss_ratio = |value: f64| {
            let exact = if is_hit { (whole - value) / whole } else { value / whole };
            // Rounds away the floating-point error of the conversion, so that 43.1% gives exactly 0.431.
            if is_hit || whole > 1.0 { (exact * 1e15).round() / 1e15 } else { exact }
        };
        let column = |pick: &dyn Fn(&ParsedPoint) -> Option<f64>| {
            self.points.iter().map(pick).collect::<Option<Vec<f64>>>().unwrap_or_default()
        };
        let is_patchy = |has: fn(&ParsedPoint) -> bool| self.points.iter().any(has) && !self.points.iter().all(has);
        let of_curve: String = if self.name.is_empty() { String::new() } else { format!(" of \"{}\"", self.name) };
        for (is_patchy, what) in [
            (is_patchy(|point| point.byte_value.is_some()), "byte miss ratios"),
            (is_patchy(|point| point.error.is_some()), "errors"),
        ] {
            warnings.extend(is_patchy.then(|| format!("the {what}{of_curve} are left out, as some sizes have none")));
        }
        let columns: [Vec<f64>; 4] = [
            column(&|point| Some(point.size)),
            column(&|point| Some(miss_ratio(point.value))),
            column(&|point| point.byte_value.map(miss_ratio)),
            column(&|point| point.error.map(|error| error / whole)),
        ];
        let curve = Curve::from_columns(columns, self.unit)?.with_coverage(self.coverage());
        Ok(NamedCurve { curve, name: self.name })
    }

    /// As much of it as a column `estimated` tells.
    fn coverage(&self) -> Option<Coverage> {
        let measured = self.points.iter().take_while(|point| point.is_estimate != Some(true));
        let reach = measured.last().map_or(0.0, |point| point.size);
        let footprint = self.points.last()?.size;
        let has_estimates = self.points.iter().any(|point| point.is_estimate == Some(true));
        has_estimates.then(|| Coverage {
            reach: Some(reach),
            data_end: reach,
            footprint,
            ceiling: [1.0; 2],
            ..Coverage::default()
        })
    }
}
