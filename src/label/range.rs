//! The sizes that a label covers, and how far from them a knee may lie.

use crate::base::named::named_enum;
use crate::base::units::{SizeUnit, format_significant};
use crate::curve::Curve;

/// Both ends are included. They are equal for a label that is a point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct SizeRange {
    pub(crate) from: f64,
    pub(crate) to: f64,
}

impl From<f64> for SizeRange {
    fn from(size: f64) -> Self {
        Self { from: size, to: size }
    }
}

impl SizeRange {
    /// The ends may come in either order.
    pub(crate) fn between(one: f64, other: f64) -> Self {
        Self { from: one.min(other), to: one.max(other) }
    }

    pub(crate) fn is_point(self) -> bool {
        self.from == self.to
    }

    pub(crate) fn ends(self) -> [f64; 2] {
        [self.from, self.to]
    }

    pub(crate) fn middle(self) -> f64 {
        self.from.midpoint(self.to)
    }

    /// 0 if they overlap.
    pub(crate) fn gap_to(self, other: Self) -> f64 {
        (self.from - other.to).max(other.from - self.to).max(0.0)
    }

    pub(crate) fn format(self, unit: SizeUnit) -> String {
        if self.is_point() { unit.format(self.from) } else { unit.format_range(self.ends()) }
    }
}

named_enum! {
    /// What a tolerance is a share of.
    #[derive(Default)]
    pub(crate) enum ToleranceOf {
        #[default]
        Width = "width", "Width", "The same distance at every size, as on a linear axis";
        Size = "size", "Size", "A distance that grows with the size, for curves that are read on a log axis";
    }
}

/// How far a knee may lie from a label.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance {
    pub(crate) share: f64,
    pub(crate) of: ToleranceOf,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self::usual(ToleranceOf::Width)
    }
}

impl Tolerance {
    /// Leaves room for rounding.
    const SLACK: f64 = 1.0 + 1e-12;

    pub(crate) fn usual(of: ToleranceOf) -> Self {
        Self { share: if of == ToleranceOf::Width { 0.01 } else { 0.1 }, of }
    }

    /// A share of the size is taken of the larger one, so that two annotators agree alike both ways.
    pub(crate) fn joins(self, curve: &Curve, one: SizeRange, other: SizeRange) -> bool {
        let whole: f64 = if self.of == ToleranceOf::Width { curve.width() } else { one.from.max(other.from) };
        one.gap_to(other) <= self.share * whole * Self::SLACK
    }

    /// The sizes at which a knee hits `label`.
    pub(crate) fn around(self, curve: &Curve, label: SizeRange) -> SizeRange {
        let [from, to] = match self.of {
            ToleranceOf::Width => [label.from - self.share * curve.width(), label.to + self.share * curve.width()],
            ToleranceOf::Size => [label.from * (1.0 - self.share), label.to / (1.0 - self.share).max(f64::EPSILON)],
        };
        SizeRange { from, to }
    }

    /// Such as "1% of the curve's width".
    pub(crate) fn in_words(self) -> String {
        let whole: &str = if self.of == ToleranceOf::Width { "curve's width" } else { "size" };
        format!("{}% of the {whole}", format_significant(100.0 * self.share, 3))
    }
}
