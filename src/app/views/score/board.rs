//! Everything that the Score view shows, for one edition of the session.

use crate::base::error::Result;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::base::units::{counted, format_score};
use crate::knee::{KneeOptions, Method, Preset};
use crate::label::{Agreement, Case, Confusion, Dependence, Spread, is_clearly_ahead, mean_interval, score_all};
use crate::session::{CurveId, Detection, Session};

const FEW_CURVES: usize = 10;
/// A mean below this names no winner.
const WEAK: f64 = 0.25;
const MAX_NAMED: usize = 3;

pub(super) struct Board {
    pub(super) ids: Vec<CurveId>,
    pub(super) cases: Vec<Case>,
    /// In the order of [`Method::ALL`].
    pub(super) methods: Vec<Scored>,
    /// What the preset that is not chosen is called beside the chosen one.
    pub(super) other_preset: &'static str,
    pub(super) agreement: Agreement,
    /// How many disputed curves have no verdict.
    pub(super) unresolved: usize,
    pub(super) dependence: Dependence,
    pub(super) warnings: Vec<String>,
    pub(super) conclusion: String,
}

pub(super) struct Scored {
    pub(super) method: Method,
    pub(super) by_case: Vec<Confusion>,
    pub(super) mcc: Spread,
    pub(super) interval: Option<[f64; 2]>,
    /// Its mean MCC under the other preset. Bend has only one.
    pub(super) other_mean: Option<f64>,
}

fn mccs(scores: &[Confusion]) -> Vec<f64> {
    scores.iter().map(|score| score.mcc()).collect()
}

impl Board {
    pub(super) fn new(session: &Session, progress: &Progress) -> Result<Self> {
        let (ids, cases): (Vec<CurveId>, Vec<Case>) = session.cases().into_iter().unzip();
        let document = session.document();
        let mut other: Detection = document.detection.clone();
        let is_corrected: bool = other.preset == Preset::Default;
        other.preset = if is_corrected { Preset::Kneeliverse } else { Preset::Default };
        let published: Vec<Method> = Method::ALL.iter().copied().filter(|&method| method != Method::Bend).collect();
        progress.begin_stage(Some((cases.len() * (Method::ALL.len() + published.len())) as u64));
        let score = |detection: &Detection, methods: &[Method]| {
            let detectors: Vec<KneeOptions> = methods.iter().map(|&method| detection.options(method)).collect();
            score_all(&cases, &detectors, document.tolerance, detection.preset, progress)
        };
        let chosen: Vec<Vec<Confusion>> = score(&document.detection, Method::ALL)?;
        let others: Vec<Vec<Confusion>> = score(&other, &published)?;
        let scored = |(&method, by_case): (&Method, Vec<Confusion>)| Scored {
            method,
            mcc: Spread::of(mccs(&by_case)),
            interval: mean_interval(&mccs(&by_case)),
            other_mean: published
                .iter()
                .position(|&own| own == method)
                .map(|row| Confusion::mean(&others[row], Confusion::mcc)),
            by_case,
        };
        let methods: Vec<Scored> = Method::ALL.iter().zip(chosen).map(scored).collect();
        let dependence: Dependence = session.dependence();
        let disputed = session.agreement_in(&document.labels).disputed;
        Ok(Self {
            conclusion: conclusion(&methods, &dependence),
            other_preset: if is_corrected { "Published" } else { "Corrected" },
            agreement: session.agreement_in(&document.scored_labels()),
            unresolved: disputed.keys().filter(|&&curve| document.labels.resolution(curve).is_none()).count(),
            warnings: [session.twins_warning(), session.outside_warning()].into_iter().flatten().collect(),
            ids,
            cases,
            methods,
            dependence,
        })
    }

    pub(super) fn of(&self, method: Method) -> &Scored {
        &self.methods[Method::ALL.iter().position(|&other| other == method).unwrap_or(0)]
    }
}

fn conclusion(methods: &[Scored], dependence: &Dependence) -> String {
    let mut ranked: Vec<&Scored> = methods.iter().collect();
    ranked.sort_by(|a, b| b.mcc.mean.total_cmp(&a.mcc.mean));
    let Some((best, rest)) = ranked.split_first() else { return String::new() };
    let name: &str = best.method.short_title();
    let mean: String = format_score(best.mcc.mean);
    if best.mcc.mean < WEAK {
        return format!(
            "No method matches these labels: the best mean is {mean}. If the labels are rough or the curves have few points, widen the tolerance."
        );
    }
    if dependence.is_circular_for(best.method) {
        return format!(
            "{name} leads with a mean of {mean}, but that score is circular: it chose labels that it is judged by."
        );
    }
    if best.interval.is_none() {
        return format!("{name} leads with {mean}, but so few curves cannot tell methods apart. Label ten or more.");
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
    format!("{name} leads with a mean of {mean}, but its margin over {rivals} is within the 95% interval.{caution}")
}
