//! What each knee buys over the one before it.

use super::Knee;
use crate::base::units::{GIB, SizeUnit};
use crate::curve::Curve;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Gain {
    /// The fall in miss ratio since the previous knee, or since the curve's first point.
    pub(crate) ratio: f64,
    /// The same for each GiB added, or for each object where sizes are not in bytes.
    pub(crate) per_size: f64,
}

pub(crate) fn gains(curve: &Curve, knees: &[Knee]) -> Vec<Gain> {
    let per_step = curve.unit().bytes_each().map_or(1.0, |bytes| bytes / GIB);
    let previous = std::iter::once(curve.point(0)).chain(knees.iter().map(|knee| [knee.size, knee.miss_ratio]));
    (knees.iter().zip(previous))
        .map(|(knee, [size, miss_ratio])| {
            let ratio = miss_ratio - knee.miss_ratio;
            let added = (knee.size - size) * per_step;
            Gain { ratio, per_size: if added > 0.0 { ratio / added } else { 0.0 } }
        })
        .collect()
}

/// What [`Gain::per_size`] is counted per.
pub(crate) fn per_size_title(unit: SizeUnit) -> &'static str {
    match unit {
        SizeUnit::Bytes | SizeUnit::Blocks(_) | SizeUnit::TokenBlocks { bytes: Some(_), .. } => "GiB",
        SizeUnit::TokenBlocks { bytes: None, .. } => "block",
        SizeUnit::Objects => "object",
        SizeUnit::Unstated => "unit",
    }
}
