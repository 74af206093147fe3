//! A miss ratio with no more figures than its evidence allows.

use std::fmt;

use super::{Coverage, Curve};
use crate::base::units::{format_percent, format_rough_percent};

/// How well a ratio is known.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Certainty {
    /// Of a cache that starts empty, or from a file.
    Counted,
    /// Of a running cache, at a size that its recording speaks for.
    Measured,
    Estimated,
    /// The policy remembers longer than the recording lasts, and only the range is of any use.
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct StatedRatio {
    pub(crate) ratio: f64,
    /// The lowest and the highest that it may be.
    pub(crate) range: [f64; 2],
    pub(crate) certainty: Certainty,
}

impl StatedRatio {
    pub(crate) fn new(coverage: Option<Coverage>, size: f64, ratio: f64, error: f64) -> Self {
        let certainty = match coverage {
            None => Certainty::Counted,
            Some(coverage) if coverage.is_unknown(size, error) => Certainty::Unknown,
            Some(coverage) if coverage.is_estimate(size) => Certainty::Estimated,
            Some(_) => Certainty::Measured,
        };
        let range = coverage.map_or([ratio - error, ratio + error], |coverage| coverage.band(size, ratio, error));
        Self { ratio, range, certainty }
    }

    pub(crate) fn is_estimate(self) -> bool {
        matches!(self.certainty, Certainty::Estimated | Certainty::Unknown)
    }

    /// `None` if it cannot be had.
    pub(crate) fn known(self) -> Option<f64> {
        (self.certainty != Certainty::Unknown).then_some(self.ratio)
    }

    pub(crate) fn as_hits(self) -> Self {
        Self { ratio: 1.0 - self.ratio, range: [1.0 - self.range[1], 1.0 - self.range[0]], ..self }
    }

    /// For a large figure or a label: `26%`, `8.3%` or `99.70%`. It keeps two figures of the misses or of the hits,
    /// whichever are fewer.
    pub(crate) fn in_short(self) -> String {
        let rarer: f64 = self.ratio.min(1.0 - self.ratio);
        if self.is_estimate() {
            return self.to_string();
        }
        let most_decimals: f64 = if self.certainty == Certainty::Measured { 1.0 } else { 4.0 };
        let decimals: f64 = if rarer > 0.0 { (-(rarer * 1.005).log10().floor() - 1.0).min(most_decimals) } else { 0.0 };
        format!("{:.*}%", decimals as usize, self.ratio * 100.0)
    }

    /// `38–48%`, rounded outwards.
    pub(crate) fn range_text(self) -> String {
        let [low, high] = self.range.map(|ratio| ratio.clamp(0.0, 1.0) * 100.0);
        format!("{:.0}–{:.0}%", low.floor(), high.ceil())
    }
}

impl fmt::Display for StatedRatio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.certainty {
            Certainty::Counted => f.write_str(&format_percent(self.ratio)),
            Certainty::Measured => write!(f, "{:.1}%", self.ratio * 100.0),
            Certainty::Estimated => write!(f, "≈{}", format_rough_percent(self.ratio)),
            Certainty::Unknown => f.write_str(&self.range_text()),
        }
    }
}

impl Curve {
    /// `ratio` is its own at `size`.
    pub(crate) fn stated(&self, size: f64, ratio: f64) -> StatedRatio {
        StatedRatio::new(self.coverage(), size, ratio, self.error_near(size))
    }

    pub(crate) fn stated_row(&self, row: usize) -> StatedRatio {
        let [size, ratio] = self.point(row);
        StatedRatio::new(self.coverage(), size, ratio, self.errors().map_or(0.0, |errors| errors[row]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_short_ratio_keeps_two_figures_of_the_rarer_outcome() {
        let short = [0.2545, 0.083, 0.0999, 0.00123, 0.997, 0.0, 1.0]
            .map(|ratio| StatedRatio::new(None, 1.0, ratio, 0.0).in_short());
        assert_eq!(short, ["25%", "8.3%", "10%", "0.12%", "99.70%", "0%", "100%"]);
    }
}
