//! Ticks at round values.

use crate::base::units::{SizeUnit, byte_unit, format_count, format_short, format_significant};
use crate::curve::SizeAxis;
use crate::tiers::SizeScale;

/// A labelled position on an axis or a colour bar.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tick {
    /// In the axis's coordinates: on a log axis, the logarithm of the value.
    pub(crate) place: f64,
    pub(crate) label: String,
}

/// At most about `count` ticks between two places on an axis of sizes.
pub(crate) fn size_ticks(axis: SizeAxis, unit: SizeUnit, [left, right]: [f64; 2], count: f64) -> Vec<Tick> {
    let is_bytes = unit.bytes_each().is_some();
    let low = axis.size_at(left).max(0.0);
    let high = axis.size_at(right);
    let sizes = match axis {
        SizeAxis::Log if right - left > 1.0 => {
            let base: f64 = if is_bytes { 2.0 } else { 10.0 };
            let per_tick = (right - left) / base.log10() / count;
            let stride = per_tick.ceil();
            let factors: &[f64] = if !is_bytes && per_tick < 0.34 { &[1.0, 2.0, 5.0] } else { &[1.0] };
            let powers = multiples(left / base.log10() - stride, right / base.log10(), stride).into_iter();
            powers
                .flat_map(|power| factors.iter().map(move |factor| factor * base.powf(power)))
                .filter(|size| (low..=high).contains(size))
                .collect()
        }
        _ if is_bytes => multiples(low, high, ((high - low) / count).log2().ceil().exp2()),
        _ => multiples(low, high, round_step((high - low) / count)),
    };
    // Labels get enough digits to tell the closest two ticks apart.
    let finest = sizes.windows(2).map(|pair| (pair[1] - pair[0]) / pair[1]).fold(1.0, f64::min);
    let digits = (3.0 - finest.log10()).min(15.0) as i32;
    let label = |size: f64| match byte_unit(size) {
        _ if size == 0.0 => "0".to_owned(),
        (name, bytes) if is_bytes => format!("{} {name}", format_significant(size / bytes, digits)),
        _ if unit.is_in_tokens() && digits <= 4 => format_short(size),
        _ if size.fract() == 0.0 => format_count(size),
        _ => format_significant(size, digits),
    };
    sizes
        .into_iter()
        .map(|size| Tick { place: axis.place(size), label: label(size) })
        .filter(|tick| tick.place.is_finite())
        .collect()
}

/// About `count` ticks along an edge of a surface, which runs from 0, at no cache, to 1, at the footprint.
pub(crate) fn edge_ticks(scale: SizeScale, unit: SizeUnit, count: f64) -> Vec<Tick> {
    let bytes = unit.shown_each();
    let is_log = scale.axis == SizeAxis::Log;
    let ends = [if is_log { scale.log_start() } else { 0.0 }, scale.footprint as f64];
    let ticks = size_ticks(scale.axis, unit, ends.map(|size| scale.axis.place(size * bytes)), count).into_iter();
    let ticks = ticks.map(|tick| Tick { place: scale.place(scale.axis.size_at(tick.place) / bytes), ..tick });
    // A log edge starts with a tick for no cache, which the next must not run into.
    let zero = is_log.then(|| Tick { place: 0.0, label: "0".to_owned() });
    zero.into_iter().chain(ticks.filter(|tick| !is_log || tick.place > 0.6 / count)).collect()
}

/// The first of 1, 2, 5, 10, 20… that is at least `min_step`.
fn round_step(min_step: f64) -> f64 {
    let decade = 10f64.powf(min_step.log10().floor());
    [1.0, 2.0, 5.0].into_iter().find(|factor| factor * decade >= min_step).unwrap_or(10.0) * decade
}

fn multiples(low: f64, high: f64, step: f64) -> Vec<f64> {
    let first = (low / step).ceil();
    // Adding 0.0 turns -0.0 into 0.0.
    (0..200).map(|index| (first + f64::from(index)) * step + 0.0).take_while(|&value| value <= high).collect()
}

pub(crate) fn round_ticks([low, high]: [f64; 2], count: f64) -> Vec<Tick> {
    multiples(low, high, round_step((high - low) / count))
        .into_iter()
        .map(|place| Tick {
            place,
            label: if place.abs() >= 1e4 && place.fract() == 0.0 {
                format_count(place)
            } else {
                format_significant(place, 9)
            },
        })
        .collect()
}

pub(crate) fn ratio_ticks(range: [f64; 2], count: f64) -> Vec<Tick> {
    percent_ticks(range, count).into_iter().filter(|tick| (0.0..=1.0 + 1e-9).contains(&tick.place)).collect()
}

pub(crate) fn percent_ticks(range: [f64; 2], count: f64) -> Vec<Tick> {
    round_ticks(range, count)
        .into_iter()
        .map(|Tick { place, .. }| Tick { place, label: format!("{}%", format_significant(place * 100.0, 9)) })
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_round_sizes() {
        let labels = |unit, axis, range| {
            let ticks = size_ticks(axis, unit, range, 5.0);
            ticks.into_iter().map(|tick| tick.label).collect::<Vec<_>>().join("|")
        };
        assert_eq!(labels(SizeUnit::Blocks(4096), SizeAxis::Linear, [-1e7, 1.1e9]), "0|256 MiB|512 MiB|768 MiB|1 GiB");
        assert_eq!(labels(SizeUnit::Objects, SizeAxis::Linear, [0.0, 139_907.0]), "0|50,000|100,000");
        assert_eq!(labels(SizeUnit::Objects, SizeAxis::Log, [-0.1, 3.2]), "1|10|100|1,000");
        assert_eq!(labels(SizeUnit::Bytes, SizeAxis::Log, [2.9, 9.1]), "1 KiB|32 KiB|1 MiB|32 MiB|1 GiB");
        assert_eq!(labels(SizeUnit::Objects, SizeAxis::Linear, [5.0, 5.0]), "");
    }
}
