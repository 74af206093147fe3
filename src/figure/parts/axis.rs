//! An axis: its title, and how it places and names values.

use super::ticks::{Tick, edge_ticks, percent_ticks, ratio_ticks, round_ticks, size_ticks};
use crate::base::units::{SizeUnit, format_count, format_percent, format_short, format_significant};
use crate::curve::SizeAxis;
use crate::tiers::{SizeScale, format_latency, format_money};

/// One of a plot's two axes: a title and a scale.
#[derive(Clone, Debug)]
pub(crate) struct Axis {
    pub(crate) title: String,
    pub(crate) scale: Scale,
}

impl Axis {
    pub(crate) fn new(title: impl Into<String>, scale: Scale) -> Self {
        Self { title: title.into(), scale }
    }
}

/// The kind of quantity on an axis, such as a cache size or a miss ratio. It decides whether the axis is linear or
/// logarithmic, where the ticks go, and how values are written.
#[derive(Clone, Debug)]
pub(crate) enum Scale {
    Linear,
    Log,
    /// Logarithmic in one more than the value, so that 0 has a place.
    LogFromZero,
    /// A share from 0 to 1, written in per cent.
    Ratio,
    /// In per cent, of either sign.
    Change,
    /// In bytes wherever the unit allows.
    Size(SizeAxis, SizeUnit),
    /// A size as a share of the footprint.
    Share(SizeAxis),
    /// A tier's size, from 0, at no cache, to 1, at the footprint.
    TierSize(SizeScale, SizeUnit),
    LogDollars,
    Microseconds,
    /// Named categories, at 0, 1, 2…
    Names(Vec<String>),
    /// These ticks, however much room there is.
    Fixed(Vec<Tick>),
}

impl Scale {
    /// The coordinate of `value` on the axis.
    pub(crate) fn place(&self, value: f64) -> f64 {
        match self {
            Self::Log | Self::LogDollars | Self::Size(SizeAxis::Log, _) | Self::Share(SizeAxis::Log) => {
                value.max(1e-300).log10()
            }
            Self::LogFromZero => (value + 1.0).log10(),
            Self::TierSize(scale, _) => scale.place(value),
            _ => value,
        }
    }

    /// About `count` ticks between two places.
    pub(crate) fn ticks(&self, range @ [low, high]: [f64; 2], count: f64) -> Vec<Tick> {
        let short = |value: f64| Tick { place: self.place(value), label: format_short(value) };
        let decades =
            || round_ticks(range, count.min(high - low)).into_iter().map(|tick| 10f64.powf(tick.place.round()));
        let relabel = |ticks: Vec<Tick>, label: fn(f64) -> String| {
            ticks.into_iter().map(|Tick { place, .. }| Tick { place, label: label(place) }).collect()
        };
        match self {
            Self::Linear => relabel(round_ticks(range, count), format_short),
            // Zoomed in this far, there may be no power of ten in view.
            Self::Log if high - low < 1.0 => {
                round_ticks(range.map(|end| 10f64.powf(end)), count).iter().map(|tick| short(tick.place)).collect()
            }
            Self::LogFromZero if high - low < 1.0 => {
                round_ticks(range.map(|end| (10f64.powf(end) - 1.0).max(0.0)), count)
                    .iter()
                    .map(|tick| short(tick.place))
                    .collect()
            }
            Self::Log => decades().map(short).collect(),
            Self::LogFromZero => {
                std::iter::once(0.0).chain(decades()).map(short).filter(|tick| tick.place <= high).collect()
            }
            Self::Ratio => ratio_ticks(range, count),
            Self::Change => percent_ticks(range, count),
            &Self::Size(axis, unit) => size_ticks(axis, unit, range, count),
            Self::Share(SizeAxis::Linear) => percent_ticks([low.max(0.0), high], count),
            Self::Share(SizeAxis::Log) => {
                relabel(size_ticks(SizeAxis::Log, SizeUnit::Unstated, range, count), |place| {
                    format!("{}%", format_significant(10f64.powf(place + 2.0), 4))
                })
            }
            &Self::TierSize(scale, unit) => edge_ticks(scale, unit, count),
            // Nudged up, or rounding would write ten cents as if it were just under that.
            Self::LogDollars => relabel(size_ticks(SizeAxis::Log, SizeUnit::Unstated, range, count), |place| {
                format_money(10f64.powf(place) * (1.0 + 1e-12))
            }),
            Self::Microseconds => relabel(round_ticks([low.max(0.0), high], count), format_latency),
            Self::Names(names) => {
                (0..).zip(names).map(|(index, name)| Tick { place: f64::from(index), label: name.clone() }).collect()
            }
            Self::Fixed(ticks) => ticks.clone(),
        }
    }

    /// For a readout.
    pub(crate) fn format(&self, value: f64) -> String {
        match self {
            Self::Ratio | Self::Change | Self::Share(_) => format_percent(value),
            Self::Size(_, unit) => unit.format(value / unit.shown_each()),
            Self::TierSize(_, unit) => unit.format(value),
            Self::LogDollars => format_money(value),
            Self::Microseconds => format_latency(value),
            Self::Names(names) => names.get(value as usize).cloned().unwrap_or_default(),
            Self::Linear | Self::Log | Self::LogFromZero | Self::Fixed(_) => format_count(value),
        }
    }
}
