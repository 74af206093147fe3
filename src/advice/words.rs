//! Advice in plain sentences, for the window and for reports.

use super::{Advice, AtSize, ForTarget};
use crate::base::units::{format_percent, format_points};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Sentence {
    /// The direct reply to a cursor.
    Answer(String),
    Detail(String),
    Warning(String),
}

impl Sentence {
    pub(crate) fn text(&self) -> &str {
        let (Self::Answer(text) | Self::Detail(text) | Self::Warning(text)) = self;
        text
    }
}

/// What a change of size does, given the ratios before and after it.
fn effect(before: f64, after: f64) -> String {
    const NOTHING: f64 = 0.000_05;
    match after - before {
        change if change.abs() < NOTHING => "changes nothing".to_owned(),
        change if change > 0.0 => format!("costs {}", format_points(change)),
        change => format!("buys {}", format_points(-change)),
    }
}

/// Marks a figure that was read off a coarse curve.
fn about(is_rough: bool) -> &'static str {
    if is_rough { "≈" } else { "" }
}

impl Advice {
    /// `name` is the curve's, and `misses` says what is missed: "requests" or "bytes".
    pub(crate) fn on_size(&self, name: &str, misses: &str, is_rough: bool) -> Vec<Sentence> {
        let Some(AtSize { size, ratios: [half, here, double], next_knee, cliff_foot }) = self.at else {
            return Vec::new();
        };
        let format = |size: f64| self.unit.format(size);
        let Some(here) = here else {
            return vec![Sentence::Warning(format!("{} lies outside the sizes of {name}.", format(size)))];
        };
        let changes = [("Doubling", double), ("Halving", half)].into_iter();
        let changes: Vec<String> =
            changes.filter_map(|(change, ratio)| Some(format!("{change} {}.", effect(here, ratio?)))).collect();
        let step =
            |[to, ratio]: [f64; 2]| format!("{} more, at {}, {}", format(to - size), format(to), effect(here, ratio));
        let sentences = [
            Some(Sentence::Answer(format!(
                "At {}, {name} misses {}{} of {misses}.",
                format(size),
                about(is_rough),
                format_percent(here)
            ))),
            (!changes.is_empty()).then(|| Sentence::Detail(changes.join(" "))),
            cliff_foot.map(|foot| Sentence::Warning(format!("You are just before a cliff: {}.", step(foot)))),
            next_knee
                .filter(|&knee| Some(knee) != cliff_foot)
                .map(|knee| Sentence::Detail(format!("The next knee: {}.", step(knee)))),
        ];
        sentences.into_iter().flatten().collect()
    }

    pub(crate) fn on_target(&self, name: &str, is_rough: bool) -> Option<Sentence> {
        let ForTarget { target, size } = self.target?;
        let target = format_percent(target).replace(".00%", "%");
        Some(match size {
            Some(size) => Sentence::Answer(format!(
                "For {target} misses, {name} needs {}{}.",
                about(is_rough),
                self.unit.format(size)
            )),
            None => Sentence::Warning(format!(
                "No size gets {name} to {target}. Its lowest is {}.",
                format_percent(self.lowest)
            )),
        })
    }

    pub(crate) fn on_enough(&self) -> Sentence {
        Sentence::Detail(format!("Past {}, no more than half a point is left to gain.", self.unit.format(self.enough)))
    }
}
