//! Advice in plain sentences, for the window and for reports.

use super::{ALMOST_NOTHING, Advice, AtSize, ForTarget};
use crate::base::units::{format_percent, format_points, format_rough_percent};
use crate::curve::{Certainty, Coverage, StatedRatio};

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

/// What a change of size does, given the ratios before and after it. `None` if either cannot be had.
fn effect(before: StatedRatio, after: StatedRatio) -> Option<String> {
    let change = after.known()? - before.known()?;
    let (least, points) = match before.certainty {
        _ if before.is_estimate() || after.is_estimate() => (0.005, rough_points(change.abs())),
        Certainty::Measured => (0.000_5, format!("{:.1} points", change.abs() * 100.0)),
        _ => (0.000_05, format_points(change.abs())),
    };
    Some(match change {
        _ if change.abs() >= least => format!("{} {points}", if change > 0.0 { "costs" } else { "buys" }),
        _ if before.is_estimate() || after.is_estimate() => "may change little".to_owned(),
        _ => "changes nothing".to_owned(),
    })
}

fn rough_points(difference: f64) -> String {
    let points = (difference * 100.0).round();
    format!("≈{points} point{}", if points == 1.0 { "" } else { "s" })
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
        if here.known().is_none() {
            return vec![Sentence::Warning(format!(
                "At {}, the answer for {name} cannot be had: it remembers longer than this recording lasts. It may miss {} of {misses}.",
                format(size),
                here.range_text()
            ))];
        }
        let changes = [("Doubling", double), ("Halving", half)].into_iter();
        let changes: Vec<String> =
            changes.filter_map(|(change, ratio)| Some(format!("{change} {}.", effect(here, ratio?)?))).collect();
        let step = |[to, ratio]: [f64; 2]| {
            let effect = effect(here, StatedRatio::new(self.coverage, to, ratio, 0.0))?;
            Some(format!("{} more, at {}, {effect}", format(to - size), format(to)))
        };
        let answer = if here.is_estimate() {
            format!("{here} of {misses}, an estimate ({})", here.range_text())
        } else {
            format!("{}{here} of {misses}", about(is_rough))
        };
        let sentences = [
            Some(Sentence::Answer(format!("At {}, {name} misses {answer}.", format(size)))),
            (!changes.is_empty()).then(|| Sentence::Detail(changes.join(" "))),
            cliff_foot.and_then(step).map(|step| Sentence::Warning(format!("You are just before a cliff: {step}."))),
            (next_knee.filter(|&knee| Some(knee) != cliff_foot).and_then(step))
                .map(|step| Sentence::Detail(format!("The next knee: {step}."))),
        ];
        sentences.into_iter().flatten().collect()
    }

    /// With no more figures than are known. `None` if no size is known to meet the target.
    pub(crate) fn size_for_target_in_words(&self, is_rough: bool) -> Option<String> {
        let size = self.size_for_target()?;
        Some(if self.is_target_estimate() {
            self.unit.format_roughly(size)
        } else {
            format!("{}{}", about(is_rough), self.unit.format(size))
        })
    }

    pub(crate) fn on_target(&self, name: &str, is_rough: bool) -> Option<Sentence> {
        let ForTarget { target, size } = self.target?;
        let target = format_percent(target).replace(".00%", "%");
        let least = self.unit.format_roughly(self.least_for_target.unwrap_or(self.last_size)).replace('≈', "");
        Some(match size {
            _ if self.is_target_unknown() => Sentence::Warning(format!(
                "The size that gets {name} to {target} cannot be had: it remembers longer than this recording lasts."
            )),
            Some(size) if self.is_target_estimate() => Sentence::Answer(format!(
                "For {target} misses, {name} needs {}, an estimate ({least} or more).",
                self.unit.format_roughly(size)
            )),
            Some(size) => Sentence::Answer(format!(
                "For {target} misses, {name} needs {}{}.",
                about(is_rough),
                self.unit.format(size)
            )),
            None if self.is_target_estimate() && self.enough.is_none() => Sentence::Warning(format!(
                "This recording does not show which size gets {name} to {target}. It is {least} or more, if any does."
            )),
            None => Sentence::Warning(format!(
                "No size gets {name} to {target}. Its lowest is {}.",
                StatedRatio::new(self.coverage, self.last_size, self.lowest, 0.0)
            )),
        })
    }

    pub(crate) fn on_enough(&self) -> Option<Sentence> {
        let enough = self.enough?;
        let is_estimate = self.coverage.is_some_and(|coverage| coverage.is_estimate(enough));
        let size = if is_estimate { self.unit.format_roughly(enough) } else { self.unit.format(enough) };
        Some(Sentence::Detail(if self.is_of_trace && self.coverage.is_none() && self.lowest > ALMOST_NOTHING {
            format!("Past {size}, this trace has no more to show. A cache that runs on may still gain.")
        } else if self.is_of_trace {
            format!("Past {size}, no more than half a point is left to gain.")
        } else {
            format!("Past {size}, this curve falls by no more than half a point.")
        }))
    }

    /// Where the evidence for a running cache ends, and what would take it further.
    pub(crate) fn on_evidence(&self) -> Option<Sentence> {
        let coverage = self.coverage?;
        let Some(reach) = coverage.reach else {
            return Some(Sentence::Detail("The recording is long enough for every size.".to_owned()));
        };
        let measured = if reach > 0.0 {
            let recorded = coverage.anchor.filter(|anchor| anchor.size > reach);
            let recorded = recorded.map(|anchor| format!(", and at {}", self.unit.format(anchor.size)));
            format!("Measured up to {}{}.", self.unit.format_roughly(reach), recorded.unwrap_or_default())
        } else {
            "No size is measured under this policy.".to_owned()
        };
        let settled = self.size_to_settle(coverage, reach).and_then(|size| {
            let is_rough = self.target.is_some_and(|wanted| wanted.size == Some(size));
            let text = if is_rough { self.unit.format_roughly(size) } else { self.unit.format(size) };
            Some(format!(" A recording of {} or more would settle {text}.", coverage.length_to_settle(size)?))
        });
        Some(Sentence::Detail(measured + &settled.unwrap_or_default()))
    }

    /// The largest size of an answer that is only estimated, or else the next one that the user will ask about.
    fn size_to_settle(&self, coverage: Coverage, reach: f64) -> Option<f64> {
        let at = self.at.map(|at| at.size);
        let asked = [at, self.target.and_then(|wanted| wanted.size)].into_iter().flatten();
        let estimated = asked.filter(|&size| coverage.is_estimate(size)).reduce(f64::max);
        estimated.or(at.map(|size| 2.0 * size).filter(|&double| double > reach))
    }

    /// Our prediction beside what the log records, at the size that its server had.
    pub(crate) fn on_anchor(&self) -> Option<Sentence> {
        let coverage = self.coverage?;
        let anchor = coverage.anchor?;
        let predicted = if coverage.reach.is_some_and(|reach| anchor.size > reach) {
            format!("≈{}", format_rough_percent(anchor.predicted[0]))
        } else {
            format!("{:.1}%", anchor.predicted[0] * 100.0)
        };
        Some(Sentence::Detail(format!(
            "The log records {:.1}% misses at {}, where we predicted {predicted}. The curve passes through the record.",
            anchor.recorded[0] * 100.0,
            self.unit.format(anchor.size)
        )))
    }
}
