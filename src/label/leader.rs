//! Which method matches the labels best, and whether that can be trusted.

use super::bootstrap::{is_clearly_ahead, mean_interval};
use super::{Confusion, Dependence, Spread};
use crate::base::units::{counted, format_score};
use crate::knee::Method;

const FEW_CURVES: usize = 10;
/// A mean below this names no winner.
const WEAK: f64 = 0.25;
const MAX_NAMED: usize = 3;

/// Where a method's parameters come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Standing {
    Preset,
    /// Its scores are cross-validated.
    Tuned,
    /// They may have been fitted to these very labels, with no record of it.
    Changed,
}

/// One method's scores on all curves.
pub(crate) struct Scored {
    pub(crate) method: Method,
    pub(crate) standing: Standing,
    pub(crate) by_case: Vec<Confusion>,
    pub(crate) mcc: Spread,
    pub(crate) interval: Option<[f64; 2]>,
    /// Its mean MCC under the other preset. Bend has only one.
    pub(crate) other_mean: Option<f64>,
}

impl Scored {
    pub(crate) fn new(method: Method, standing: Standing, by_case: Vec<Confusion>) -> Self {
        let (mcc, interval) = (Spread::of(mccs(&by_case)), mean_interval(&mccs(&by_case)));
        Self { method, standing, mcc, interval, other_mean: None, by_case }
    }

    /// `name`, with a mark unless the parameters are the preset's.
    pub(crate) fn marked(&self, name: &str) -> String {
        match self.standing {
            Standing::Preset => name.to_owned(),
            Standing::Tuned => format!("{name} (tuned)"),
            Standing::Changed => format!("{name} (changed)"),
        }
    }

    /// The indices of `methods`, the highest mean first. Equals keep their order.
    pub(crate) fn ranking(methods: &[Self]) -> Vec<usize> {
        let mut order: Vec<usize> = (0..methods.len()).collect();
        order.sort_by(|&a, &b| methods[b].mcc.mean.total_cmp(&methods[a].mcc.mean));
        order
    }
}

fn mccs(scores: &[Confusion]) -> Vec<f64> {
    scores.iter().map(|score| score.mcc()).collect()
}

pub(crate) fn leader_in_words(methods: &[Scored], dependence: &Dependence) -> String {
    let ranked: Vec<&Scored> = Scored::ranking(methods).into_iter().map(|index| &methods[index]).collect();
    let Some((best, rest)) = ranked.split_first() else { return String::new() };
    let caveat: &str = match best.standing {
        Standing::Tuned if rest.iter().all(|other| other.standing == Standing::Tuned) => {
            " All are tuned, and cross-validated."
        }
        Standing::Tuned => " It is tuned and cross-validated, but not all its rivals are tuned.",
        Standing::Changed => " Its parameters were changed. If that was to fit these labels, the score is too high.",
        Standing::Preset => "",
    };
    lead_in_words(best, rest, dependence) + caveat
}

fn lead_in_words(best: &Scored, rest: &[&Scored], dependence: &Dependence) -> String {
    let name: &str = best.method.short_title();
    let mean: String = format_score(best.mcc.mean);
    let is_tied: bool = rest.first().is_some_and(|second| second.mcc.mean == best.mcc.mean);
    let leads: &str = if is_tied { "shares the lead" } else { "leads" };
    if best.mcc.mean < WEAK {
        return format!(
            "No method matches these labels: the best mean is {mean}. If the labels are rough or the curves have few points, widen the tolerance."
        );
    }
    if dependence.is_circular_for(best.method) {
        return format!(
            "{name} {leads} with a mean of {mean}, but that score is circular: it chose labels that it is judged by."
        );
    }
    if best.interval.is_none() {
        return format!("{name} {leads} with {mean}, but so few curves cannot tell methods apart. Label ten or more.");
    }
    let level = rest.iter().filter(|other| !is_clearly_ahead(&mccs(&best.by_case), &mccs(&other.by_case)));
    let level: Vec<&str> = level.map(|other| other.method.short_title()).collect();
    let caution: &str =
        if best.by_case.len() < FEW_CURVES { " Label ten curves or more before you trust that." } else { "" };
    let rivals: String = match level.len() {
        0 => {
            return format!(
                "{name} matches these labels best, with a mean of {mean}, and its lead is beyond chance.{caution}"
            );
        }
        1..=MAX_NAMED => level.join(", "),
        count => counted(count, "other"),
    };
    format!("{name} {leads} with a mean of {mean}, but its margin over {rivals} is within the 95% interval.{caution}")
}
