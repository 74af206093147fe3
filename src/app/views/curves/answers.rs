//! What the plotted curves say about my size and my target. It is read off the curves at once, and then simulated at
//! exactly those sizes for the selected trace.

use std::sync::Arc;

use rayon::prelude::*;

use super::contest::Contest;
use super::plotted::{Line, Plotted};
use super::replay::Replayer;
use crate::advice::{Advice, AskedCurve, Neighbourhood, Sentence};
use crate::app::context::{Derived, ViewContext};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::remedy::capitalised;
use crate::base::units::{AskedSize, SizeUnit, byte_unit, format_short, three_figures};
use crate::curve::{Certainty, Fingerprint, StatedRatio};
use crate::figure::Cursors;
use crate::mrc::{Evaluator, Policy, Profile, Weighting, explains_rise};
use crate::session::CurveData;

/// First uses are said to dominate from this share of the misses on.
const DOMINATING: f64 = 0.5;

pub(super) struct Answer<'a> {
    pub(super) line: &'a Line<'a>,
    pub(super) advice: Advice,
    /// Whether the ratios at my size, and the size for my target, are only read off a coarse curve.
    is_size_rough: bool,
    is_target_rough: bool,
}

/// For each curve that is simulated.
type Exact<T> = Vec<(Fingerprint, Policy, T)>;
type Curves = Vec<(Fingerprint, Policy)>;

#[derive(Default)]
pub(super) struct Adviser {
    at_size: Derived<(Curves, AskedSize), Exact<Option<Neighbourhood>>>,
    for_target: Derived<(Curves, f64), Exact<Option<f64>>>,
}

/// The work of asking each of `lines` one question.
fn simulation<T: Send, Ask: Fn(AskedCurve<'_>, &Evaluator, &Progress) -> Result<T> + Send + Sync>(
    profile: &Arc<Profile>,
    lines: &[&Line<'_>],
    is_by_bytes: bool,
    ask: Ask,
) -> impl FnOnce(&Progress) -> Result<Exact<T>> + use<T, Ask> {
    let profile = profile.clone();
    let data = |line: &Line<'_>| {
        line.open.entry.data.by_bytes.as_ref().filter(|_| is_by_bytes).unwrap_or(&line.open.entry.data).clone()
    };
    let curves: Vec<(Arc<CurveData>, Policy)> =
        lines.iter().filter_map(|line| Some((data(line), line.open.entry.policy?))).collect();
    move |progress| {
        let of_curve = |(data, policy): &(Arc<CurveData>, Policy)| {
            let subject = AskedCurve { curve: &data.curve, outline: &data.outline, policy: Some(*policy) };
            Ok((data.fingerprint, *policy, ask(subject, &profile.evaluator(*policy, progress)?, progress)?))
        };
        curves.par_iter().map(of_curve).collect()
    }
}

fn of_line<T: Copy>(exact: Option<&Exact<T>>, line: &Line<'_>) -> Option<T> {
    let is_its = |(fingerprint, policy, _): &&(Fingerprint, Policy, T)| {
        (*fingerprint, Some(*policy)) == (line.data.fingerprint, line.open.entry.policy)
    };
    exact?.iter().find(is_its).map(|&(.., value)| value)
}

impl Adviser {
    /// One for each curve that is shown, and for the selected one even if it is hidden.
    pub(super) fn answers<'a>(
        &mut self,
        context: &ViewContext<'_>,
        plotted: &'a Plotted<'a>,
        replayer: &mut Replayer,
    ) -> Vec<Answer<'a>> {
        let question = context.session.document().question;
        let lines = || plotted.lines.iter().filter(|line| !line.is_hidden || line.is_selected);
        let source = plotted.selected().map(|line| line.open.source.id);
        let is_simulated = |line: &&Line<'_>| {
            // A live curve would be replaced before its simulation could be shown.
            let is_selected: bool = Some(line.open.source.id) == source && line.open.source.feed.is_none();
            is_selected && line.open.entry.is_complete && line.subject().needs_simulation()
        };
        let simulated: Vec<&Line<'_>> = lines().filter(is_simulated).collect();
        let curves: Curves =
            simulated.iter().filter_map(|line| Some((line.data.fingerprint, line.open.entry.policy?))).collect();
        let is_asked = question.size.is_some() || question.target.is_some();
        let is_by_bytes = plotted.frame.is_by_bytes;
        let weighting = if is_by_bytes { Weighting::Bytes } else { Weighting::Requests };
        if let Some(profile) =
            simulated.first().filter(|_| is_asked).and_then(|line| replayer.profile(context, line.open))
        {
            if let Some(asked) = question.size {
                self.at_size.update(context.jobs, "Simulating my size", (curves.clone(), asked), |_| {
                    simulation(&profile, &simulated, is_by_bytes, move |subject, evaluator, progress| {
                        subject
                            .size_of(asked)
                            .map(|size| subject.evaluate_around(size, evaluator, weighting, progress))
                            .transpose()
                    })
                });
            }
            if let Some(target) = question.target {
                self.for_target.update(context.jobs, "Searching for my target", (curves.clone(), target), |_| {
                    simulation(&profile, &simulated, is_by_bytes, move |subject, evaluator, progress| {
                        subject.evaluate_target(target, evaluator, weighting, progress)
                    })
                });
            }
        }
        let at_size = question.size.and_then(|asked| self.at_size.value_for(&(curves.clone(), asked)));
        let for_target = question.target.and_then(|target| self.for_target.value_for(&(curves.clone(), target)));
        let answer = |line: &'a Line<'a>| {
            let mut advice = line.subject().advise(question, line.main_knees().map_or(&[], |found| &found.knees));
            let ratios = of_line(at_size, line).flatten();
            let size = of_line(for_target, line);
            advice.at.iter_mut().zip(ratios).for_each(|(at, ratios)| at.ratios = ratios);
            advice.target.iter_mut().zip(size).for_each(|(wanted, size)| wanted.size = size);
            let is_rough = line.subject().needs_simulation();
            Answer {
                line,
                advice,
                is_size_rough: is_rough && ratios.is_none(),
                is_target_rough: is_rough && size.is_none(),
            }
        };
        lines().map(answer).collect()
    }
}

impl Answer<'_> {
    fn name(&self) -> &str {
        let name: &str = &self.line.open.entry.name;
        if name.is_empty() { "this curve" } else { name }
    }

    pub(super) fn on_size(&self, plotted: &Plotted<'_>) -> Vec<Sentence> {
        let misses: &str = if plotted.frame.is_by_bytes { "bytes" } else { "requests" };
        self.advice.on_size(self.name(), misses, self.is_size_rough)
    }

    pub(super) fn on_target(&self) -> Option<Sentence> {
        self.advice.on_target(self.name(), self.is_target_rough)
    }

    /// One of its ratios around my size, as the plot shows them. It is marked if it is not exact.
    pub(super) fn in_short(&self, plotted: &Plotted<'_>, misses: StatedRatio) -> String {
        let is_rough: bool = (self.is_size_rough || self.line.open.entry.sample_rate < 1.0) && !misses.is_estimate();
        format!("{}{}", if is_rough { "≈" } else { "" }, plotted.frame.stated(misses).in_short())
    }

    pub(super) fn size_for_target_in_words(&self) -> Option<String> {
        self.advice.size_for_target_in_words(self.is_target_rough || self.line.open.entry.sample_rate < 1.0)
    }

    /// Where its curve meets the cursors.
    pub(super) fn on_plot(&self, plotted: &Plotted<'_>) -> Cursors {
        let place: Option<f64> = self.advice.size_for_target().map(|size| plotted.frame.x(&self.line.data.curve, size));
        Cursors {
            at_size: self.advice.at_size().map(|stated| (stated, self.in_short(plotted, stated))),
            for_target: place.zip(self.size_for_target_in_words()),
            ..Cursors::default()
        }
    }

    /// The share of the misses at my size that are first uses, if they dominate.
    pub(super) fn first_use_share(&self, plotted: &Plotted<'_>) -> Option<f64> {
        let summary =
            self.line.open.summary().filter(|_| !plotted.frame.is_by_bytes && self.advice.coverage.is_none())?;
        let curve = &self.line.data.curve;
        let knee = || Some(self.line.best_knee()?.miss_ratio);
        let ratio = self.advice.miss_ratio().or_else(knee).unwrap_or(curve.miss_ratios()[0]);
        Some((summary.cold_miss_ratio() / ratio).min(1.0))
            .filter(|&share| share >= DOMINATING && summary.cold_miss_ratio() > 0.0)
    }

    /// Its ratio at my size, the difference from `lru`, and its size for my target.
    pub(super) fn cells(&self, lru: Option<&Self>) -> [String; 3] {
        let advice = &self.advice;
        let of_lru = lru.filter(|lru| !std::ptr::eq(*lru, self)).and_then(|lru| lru.advice.at_size());
        let ratio = match advice.at_size() {
            None => "–".to_owned(),
            Some(stated) if self.is_size_rough && !stated.is_estimate() => format!("≈{:.1}%", stated.ratio * 100.0),
            Some(stated) => stated.to_string(),
        };
        let size = match advice.size_for_target() {
            Some(size) if advice.is_target_estimate() => advice.unit.format_roughly(size),
            Some(size) if self.is_target_rough => rough_size(advice.unit, size),
            Some(size) => advice.unit.format(size),
            None if advice.is_target_estimate() => "unknown".to_owned(),
            None => "never".to_owned(),
        };
        [ratio, advice.at_size().zip(of_lru).and_then(|(own, lru)| difference(own, lru)).unwrap_or_default(), size]
    }
}

/// In points, with no more decimals than the less certain of the two has.
fn difference(own: StatedRatio, other: StatedRatio) -> Option<String> {
    let (mark, decimals) = match own.certainty {
        _ if own.is_estimate() || other.is_estimate() => ("≈ ", 0),
        Certainty::Measured => ("", 1),
        _ => ("", 2),
    };
    let scale = 10f64.powi(decimals);
    let points = ((own.known()? - other.known()?) * 100.0 * scale).round() / scale + 0.0;
    Some(format!("{mark}{points:+.*}", decimals as usize))
}

/// With no more figures than a coarse curve can give.
fn rough_size(unit: SizeUnit, size: f64) -> String {
    let Some(bytes) = unit.bytes_each().map(|each| size * each) else {
        return format!("≈{}", format_short(three_figures(size)));
    };
    let (name, unit_bytes) = byte_unit(bytes);
    format!("≈{} {name}", three_figures(bytes / unit_bytes))
}

/// The LRU curve of the same source.
pub(super) fn lru_beside<'a, 'b>(answers: &'a [Answer<'b>], answer: &Answer<'_>) -> Option<&'a Answer<'b>> {
    answers.iter().find(|other| {
        other.line.open.source.id == answer.line.open.source.id && other.line.open.entry.policy == Some(Policy::Lru)
    })
}

/// The answers for the selected curve.
pub(super) fn sentences(plotted: &Plotted<'_>, answers: &[Answer<'_>]) -> Vec<Sentence> {
    let Some(selected) = answers.iter().find(|answer| answer.line.is_selected) else { return Vec::new() };
    let entry = selected.line.open.entry;
    let mut sentences: Vec<Sentence> = selected.on_size(plotted);
    sentences.extend(Contest::at_my_size(answers, selected).as_ref().map(Contest::sentence));
    sentences.extend(selected.on_target());
    let rise = entry.warnings.iter().find(|warning| explains_rise(warning)).filter(|_| !plotted.frame.is_by_bytes);
    sentences.extend(rise.map(|why| Sentence::Detail(format!("{}.", capitalised(why)))));
    sentences.extend(
        [Advice::on_enough, Advice::on_anchor, Advice::on_evidence].iter().filter_map(|on| on(&selected.advice)),
    );
    sentences
}

/// The table's columns, as indices into [`Answer::cells`], each with its title and help.
pub(super) fn columns(answers: &[Answer<'_>]) -> Vec<(usize, &'static str, &'static str)> {
    let has_size = answers.iter().any(|answer| answer.advice.at.is_some());
    let has_target = answers.iter().any(|answer| answer.advice.target.is_some());
    let has_rival =
        answers.iter().any(|answer| lru_beside(answers, answer).is_some_and(|lru| !std::ptr::eq(lru, answer)));
    let all = [
        (
            has_size,
            (
                0,
                "Misses at my size",
                "The miss ratio at my size. One with ≈ lies between two simulated sizes, or beyond the recording",
            ),
        ),
        (has_size && has_rival, (1, "vs LRU", "Percentage points above or below LRU on the same trace")),
        (has_target, (2, "Size for my target", "The smallest size that meets my target")),
    ];
    all.into_iter().filter_map(|(is_there, column)| is_there.then_some(column)).collect()
}
