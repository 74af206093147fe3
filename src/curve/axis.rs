//! Linear and log sizes.

use super::Curve;
use crate::base::named::named_enum;

named_enum! {
    /// How sizes are laid out, for the eye and for a detector.
    #[derive(Default)]
    pub(crate) enum SizeAxis {
        #[default]
        Linear = "linear", "Linear", "Equal steps add the same size";
        Log = "log", "Log", "Equal steps multiply the size, which shows small caches in detail";
    }
}

impl SizeAxis {
    /// Log where a linear axis would show an L: most of the fall is over within the first few per cent of the sizes.
    pub(crate) fn suited_to(curve: &Curve) -> Self {
        const EARLY: f64 = 0.04;
        const MOST: f64 = 0.55;
        let [[first, start], [last, end]] = [0, curve.last_row_of_interest()].map(|row| curve.point(row));
        let early: f64 = curve.miss_ratio_at(first + EARLY * (last - first)).unwrap_or(start);
        if start > end && start - early > MOST * (start - end) { Self::Log } else { Self::Linear }
    }

    #[inline]
    pub(crate) fn place(self, size: f64) -> f64 {
        if self == Self::Log { size.log10() } else { size }
    }

    pub(crate) fn size_at(self, place: f64) -> f64 {
        if self == Self::Log { 10f64.powf(place) } else { place }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Log { Self::Linear } else { Self::Log }
    }

    /// A log axis has no place for size 0.
    pub(crate) fn first_row(self, curve: &Curve) -> usize {
        usize::from(self == Self::Log && curve.sizes()[0] <= 0.0)
    }
}
