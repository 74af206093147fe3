//! What a change to a cache does at one size, in words.

use crate::curve::StatedRatio;
use crate::mrc::Gain;

/// Two miss ratios at one size.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Change {
    pub(crate) before: f64,
    pub(crate) after: f64,
    pub(crate) is_estimate: bool,
}

impl Change {
    pub(crate) fn of_gain<T>(gain: &Gain<T>, is_estimate: bool) -> Self {
        Self { before: gain.before, after: gain.after, is_estimate }
    }

    /// Such as `26%`, or `≈26%` for an estimate.
    pub(crate) fn ratio_in_short(ratio: f64, is_estimate: bool) -> String {
        let short = |ratio: f64| StatedRatio::new(None, 0.0, ratio, 0.0).in_short();
        match ratio {
            _ if !is_estimate => short(ratio),
            // An estimate does not bear the figures that a ratio close to all or nothing would get.
            0.9.. => format!("≈{:.0}%", ratio * 100.0),
            ..0.001 => format!("≈{}", short((ratio * 1e3).round() / 1e3)),
            _ => format!("≈{}", short(ratio)),
        }
    }

    /// Such as `8.1 points fewer misses`.
    pub(crate) fn in_points(self) -> String {
        let points: f64 = 100.0 * (self.after - self.before);
        let decimals: usize = usize::from(points.abs() < if self.is_estimate { 2.0 } else { 10.0 });
        match points {
            ..=-0.05 => format!("{:.decimals$} points fewer misses", -points),
            0.05.. => format!("{points:.decimals$} points more misses"),
            _ => "no change".to_owned(),
        }
    }

    /// The start of a sentence. `what` is the change, such as `Not storing thumb`.
    pub(crate) fn side_by_side(self, what: &str, size: &str) -> String {
        let [before, after] = [self.before, self.after].map(|ratio| Self::ratio_in_short(ratio, self.is_estimate));
        format!("{what} gives {after} at {size}, against {before}")
    }

    pub(crate) fn sentence(self, what: &str, size: &str) -> String {
        format!("{}: {}.", self.side_by_side(what, size), self.in_points())
    }
}
