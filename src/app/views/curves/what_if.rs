//! What if the cache stored less, or for another time? The answer is the same trace, open once more with those rules.

use std::num::NonZeroU64;

use egui::Ui;

use super::answers::Answer;
use super::groups::{Groups, Size};
use super::plotted::{Line, Plotted};
use super::replay::Replayer;
use super::{expiry, units};
use crate::advice::{Change, Question};
use crate::app::context::{Derived, ViewContext};
use crate::app::widgets::{Typed, card, close_button, figure, fold, heading_with, note, titled_card};
use crate::base::remedy::capitalised;
use crate::base::units::{AskedSize, SizeUnit, TypedSize, format_bytes};
use crate::mrc::{Gain, Policy, Weighting};
use crate::session::{Revision, Source};
use crate::trace::TraceOptions;

/// One curve at one size.
type Point = (Revision, Policy, u64, Weighting);

#[derive(Default)]
pub(super) struct WhatIfs {
    replayer: Replayer,
    /// The what-if's miss ratio at exactly my size.
    simulated: Derived<Point, f64>,
    size_limit: Derived<Point, Option<Gain<u64>>>,
}

/// What the what-if on the plot gives.
pub(super) struct Outcome {
    /// Such as `Not storing thumb`.
    what: String,
    /// With the size in words. `None` until there are both curves.
    change: Option<(Change, String)>,
    remarks: Vec<String>,
}

impl Outcome {
    pub(super) fn sentences(self) -> Vec<String> {
        self.change.map(|(change, size)| change.sentence(&self.what, &size)).into_iter().chain(self.remarks).collect()
    }
}

/// Changes the rules of the what-if over `line`.
pub(super) fn change(context: &mut ViewContext<'_>, line: &Line<'_>, change: impl FnOnce(&mut TraceOptions) + 'static) {
    let (source, policy) = (line.open.source.clone(), line.open.entry.policy.unwrap_or_default());
    context.change(move |workspace| workspace.session.change_what_if(&source, policy, change));
}

/// `None` for a live curve, whose next refresh would outdate what is simulated.
fn point(line: &Line<'_>, size: u64, plotted: &Plotted<'_>) -> Option<Point> {
    line.open.source.feed.is_none().then_some(())?;
    let by: Weighting = if plotted.frame.is_by_bytes { Weighting::Bytes } else { Weighting::Requests };
    Some((line.open.source.revision, line.open.entry.policy.filter(|_| line.open.entry.is_complete)?, size, by))
}

/// Such as `Without the rule, that takes 256 MiB.`
fn size_it_saves(recorded: &Line<'_>, change: Change) -> Option<String> {
    let size: Option<f64> =
        recorded.subject().advise(Question { size: None, target: Some(change.after) }, &[]).size_for_target();
    let unit: SizeUnit = recorded.data.curve.unit();
    let noun: &str = if unit == SizeUnit::Objects { " objects" } else { "" };
    (change.after < change.before).then(|| match size {
        Some(size) if recorded.subject().needs_simulation() => {
            format!("Without the rule, that takes {}{noun}.", unit.format_roughly(size))
        }
        Some(size) => format!("Without the rule, that takes {}.", unit.in_words(size)),
        None => "Without the rule, no size is known to give that.".to_owned(),
    })
}

impl WhatIfs {
    /// `None` unless the selected source and its what-if are both on the plot.
    pub(super) fn outcome<'a>(
        &mut self,
        context: &ViewContext<'a>,
        plotted: &Plotted<'a>,
        answers: &[Answer<'_>],
    ) -> Option<Outcome> {
        let selected: &Line<'a> = plotted.selected()?;
        let (Some(recorded), Some(source)) = context.session.what_if_pair(selected.open.source) else { return None };
        let is_plotted = |source: &Source| {
            source.id == selected.open.source.id || context.session.view.overlaid.contains(&source.id)
        };
        (is_plotted(source) && is_plotted(recorded)).then_some(())?;
        let what: String = capitalised(&source.settings.what_if_words().join(" and "));
        let mut outcome = Outcome { what, change: None, remarks: Vec::new() };
        let policy: Option<Policy> = source.policies.first().copied();
        let of = |source: &Source| {
            answers
                .iter()
                .find(|answer| (answer.line.open.source.id, answer.line.open.entry.policy) == (source.id, policy))
        };
        let Some(((before, after), size)) = of(recorded).zip(of(source)).zip(Size::on(selected, context.session))
        else {
            return Some(outcome);
        };
        let ratio = |answer: &Answer<'_>| {
            answer
                .advice
                .at_size()
                .map(|stated| stated.ratio)
                .or_else(|| answer.line.subject().ratio_at(size.amount as f64))
        };
        let exact: Option<f64> = self.simulate(context, plotted, after.line, size.amount);
        let is_estimate = |line: &Line<'_>| line.open.entry.sample_rate < 1.0 || line.data.curve.coverage().is_some();
        let is_rough: bool = after.line.subject().needs_simulation() && (exact.is_none() || size.stand_in.is_some());
        let change = Change {
            before: ratio(before)?,
            after: exact.or_else(|| ratio(after))?,
            is_estimate: is_rough || is_estimate(before.line) || is_estimate(after.line),
        };
        outcome.remarks.extend(size_it_saves(before.line, change));
        if before.line.data.curve.coverage().is_some_and(|coverage| coverage.anchor.is_some()) {
            outcome.remarks.push(
                "Only the first curve is bent through the recorded ratio, which is part of the difference.".to_owned(),
            );
        }
        Some(Outcome { change: Some((change, size.in_words(selected.data.curve.unit()))), ..outcome })
    }

    fn simulate(
        &mut self,
        context: &ViewContext<'_>,
        plotted: &Plotted<'_>,
        line: &Line<'_>,
        size: u64,
    ) -> Option<f64> {
        let key @ (_, policy, _, by) = point(line, size, plotted).filter(|_| line.subject().needs_simulation())?;
        let profile = self.replayer.profile(context, line.open)?;
        self.simulated.update(context.jobs, "Simulating the what-if", key, |_| {
            move |progress: &_| profile.evaluator(policy, progress)?.miss_ratio(size, by, &progress.silent())
        });
        self.simulated.value_for(&key).copied()
    }

    /// The what-if's card, or else a limit on sizes if one would gain.
    pub(super) fn show<'a>(
        &mut self,
        ui: &mut Ui,
        context: &mut ViewContext<'a>,
        plotted: &Plotted<'a>,
        answers: &[Answer<'_>],
        replayer: &mut Replayer,
    ) {
        // A division has the room to itself.
        let Some(line) = plotted.selected().filter(|_| !plotted.groups.as_ref().is_some_and(Groups::is_dividing))
        else {
            return;
        };
        if let Some(outcome) = self.outcome(context, plotted, answers) {
            return outcome_card(ui, context, line, &outcome);
        }
        // Where groups are shown, they have the say.
        let is_asked: bool = context.session.document().question.size.is_some() && plotted.groups.is_none();
        let can_limit: bool = line.data.curve.unit() == SizeUnit::Bytes
            && units::can_change(line.open)
            && !line.open.source.settings.trace.is_what_if();
        let size: Option<Size> =
            Size::on(line, context.session).filter(|size| is_asked && can_limit && size.stand_in.is_none());
        let Some(key @ (_, policy, size, by)) = size.and_then(|size| point(line, size.amount, plotted)) else { return };
        let is_known: bool =
            answers.iter().any(|answer| answer.line.is_selected && answer.advice.miss_ratio().is_some());
        let Some(profile) = is_known.then(|| replayer.profile(context, line.open)).flatten() else { return };
        self.size_limit.update(context.jobs, "Trying limits on sizes", key, |_| {
            move |progress: &_| profile.best_size_limit(policy, size, by, progress)
        });
        let Some(gain) = self.size_limit.value_for(&key).copied().flatten() else { return };
        let gained = Change::of_gain(&gain, line.open.entry.sample_rate < 1.0 || line.data.curve.coverage().is_some());
        titled_card(ui, "Large objects crowd it", |ui| {
            let what = format!("Storing nothing above {}", format_bytes(gain.what as f64));
            ui.label(gained.sentence(&what, &format_bytes(size as f64)));
            if ui.button("Try this limit").on_hover_text("Lay the curve with that limit over this one").clicked() {
                change(context, line, move |trace| trace.max_object_size = NonZeroU64::new(gain.what));
            }
        });
    }
}

fn outcome_card(ui: &mut Ui, context: &mut ViewContext<'_>, line: &Line<'_>, outcome: &Outcome) {
    card(ui, |ui| {
        if heading_with(ui, "What if", |ui| close_button(ui, "Remove the what-if")) {
            change(context, line, |trace| *trace = trace.without_what_if());
        }
        let Some((change, size)) = &outcome.change else { return drop(note(ui, format!("{}…", outcome.what))) };
        let ratio: String = Change::ratio_in_short(change.after, change.is_estimate);
        figure(ui, &ratio, &change.in_points(), &change.sentence(&outcome.what, size));
        ui.label(format!("{}.", change.side_by_side(&outcome.what, size)));
        outcome.remarks.iter().for_each(|remark| _ = note(ui, remark));
    });
}

/// The settings: a limit on the size of objects, and other expiries.
pub(super) fn settings(ui: &mut Ui, context: &mut ViewContext<'_>, line: &Line<'_>) {
    let can_limit: bool = units::can_change(line.open) && line.open.source.may_have_groups();
    if !can_limit && !expiry::applies_to(line.open) {
        return;
    }
    fold(ui, "What if…", "Lay a cache with other rules over this one", |ui| {
        if can_limit {
            size_limit_field(ui, context, line);
        }
        expiry::show(ui, context, line.open);
    });
}

fn size_limit_field(ui: &mut Ui, context: &mut ViewContext<'_>, line: &Line<'_>) {
    let what_if: Option<&Source> = context.session.what_if_pair(line.open.source).1;
    let shown = what_if
        .and_then(|source| source.settings.trace.max_object_size)
        .map(|limit| AskedSize::Bytes(limit.get()).to_string());
    let field = Typed {
        name: "Largest object",
        help: "Larger objects are not stored. Their requests still count, and all miss",
        shown,
        hint: "e.g. 1 MiB",
    };
    let parse = |text: &str| {
        let size: Option<TypedSize> = text.parse().ok();
        size.and_then(|size| NonZeroU64::new(size.amount)).ok_or_else(|| "Type a size, such as 1 MiB.".to_owned())
    };
    if let Some(limit) = field.labelled(ui, "Store up to", parse) {
        change(context, line, move |trace| trace.max_object_size = limit);
    }
}
