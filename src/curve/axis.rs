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
