//! Which of the selected source's policies misses least at my size.

use super::answers::Answer;
use super::plotted::Plotted;
use crate::advice::Sentence;
use crate::base::units::format_points;
use crate::curve::StatedRatio;
use crate::mrc::Policy;

pub(super) struct Contest<'a> {
    best: &'a Answer<'a>,
    second: &'a Answer<'a>,
    /// The difference between their miss ratios.
    lead: f64,
    /// A running cache's ratios are known to one decimal less.
    is_running: bool,
}

impl<'a> Contest<'a> {
    /// `None` without two policies that a cache could run.
    pub(super) fn at_my_size(answers: &'a [Answer<'a>], selected: &Answer<'_>) -> Option<Self> {
        let is_rival = |other: &&Answer<'_>| {
            other.line.open.source.id == selected.line.open.source.id
                && !other.line.open.entry.policy.is_some_and(Policy::is_bound)
        };
        // Past the recording, the differences between policies are only carried on.
        if answers.iter().filter(is_rival).any(|other| other.advice.at_size().is_some_and(StatedRatio::is_estimate)) {
            return None;
        }
        let mut rivals: Vec<(&Answer<'_>, f64)> =
            answers.iter().filter(is_rival).filter_map(|other| Some((other, other.advice.miss_ratio()?))).collect();
        rivals.sort_by(|a, b| a.1.total_cmp(&b.1));
        let [(best, least), (second, next), ..] = rivals[..] else { return None };
        Some(Self { best, second, lead: next - least, is_running: selected.advice.coverage.is_some() })
    }

    fn names(&self) -> [&str; 2] {
        [self.best, self.second].map(|answer| answer.line.open.entry.name.as_str())
    }

    fn is_tie(&self) -> bool {
        self.lead < if self.is_running { 0.000_5 } else { 0.000_05 }
    }

    pub(super) fn sentence(&self) -> Sentence {
        let [best, second] = self.names();
        let lead: String =
            if self.is_running { format!("{:.1} points", self.lead * 100.0) } else { format_points(self.lead) };
        Sentence::Detail(if self.is_tie() {
            format!("{best} and {second} tie for the fewest misses here.")
        } else {
            format!("{best} misses least here, {lead} below {second}.")
        })
    }

    /// For one line of a card.
    pub(super) fn in_short(&self, plotted: &Plotted<'_>) -> String {
        let [best, second] = self.names();
        match self.best.advice.at_size().filter(|_| !self.is_tie()) {
            Some(stated) => format!("{best} does best here: {}.", self.best.in_short(plotted, stated)),
            None => format!("{best} and {second} tie here."),
        }
    }
}
