//! The selected curve's answers as large figures: what my size gives, and what my target takes.

use egui::Ui;

use super::answers::Answer;
use super::contest::Contest;
use super::groups::Groups;
use super::plotted::Plotted;
use super::questions;
use crate::advice::{AtSize, Question, Sentence};
use crate::app::context::ViewContext;
use crate::app::widgets::{card, figure, note, prompt_fields, stats, titled_card, warning};
use crate::base::units::{SizeUnit, format_tokens};
use crate::curve::{Curve, StatedRatio, Values};
use crate::trace::Ops;

pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    plotted: &Plotted<'_>,
    answers: &[Answer<'_>],
    selected: &Answer<'_>,
) {
    let question: Question = context.session.document().question;
    card(ui, |ui| {
        questions::size_field(ui, context, selected.line.open);
        match selected.advice.at {
            // The division's own card answers for this size.
            _ if plotted.groups.as_ref().is_some_and(Groups::is_dividing) => {}
            Some(at) => at_my_size(ui, plotted, answers, selected, at),
            None if question.size.is_some() => {
                let is_in_tokens: bool = selected.advice.unit.is_in_tokens();
                let lack: &str = if is_in_tokens {
                    "A size in bytes needs that of a token."
                } else {
                    "My size is not in this curve's unit. Type a count or a share."
                };
                _ = note(ui, lack)
            }
            None => {}
        }
    });
    // The groups need the room.
    if plotted.groups.is_some() {
        return;
    }
    card(ui, |ui| {
        questions::target_field(ui, context);
        for_my_target(ui, plotted, selected);
    });
    if question == Question::default() {
        unasked(ui, plotted, selected);
    }
    let open = selected.line.open;
    if let Some(facts) =
        open.loaded.trace.as_ref().and_then(|(reading, _)| reading.prompts).filter(|_| open.source.can_be_read())
    {
        titled_card(ui, "Language model", |ui| prompt_fields(ui, context, open.source, facts));
    }
}

/// Such as `of gets miss`.
fn ratio_words(plotted: &Plotted<'_>, answer: &Answer<'_>) -> String {
    let counted: &str = match answer.line.open.source.settings.trace.ops {
        _ if answer.advice.unit.tokens_each().is_some() => {
            if plotted.frame.is_by_bytes {
                "tokens"
            } else {
                "blocks"
            }
        }
        _ if plotted.frame.is_by_bytes => "bytes",
        Ops::Gets => "gets",
        _ => "requests",
    };
    format!("of {counted} {}", if plotted.frame.values == Values::Hit { "hit" } else { "miss" })
}

/// Which curve the figures are of, where that is not plain.
fn whose(ui: &mut Ui, plotted: &Plotted<'_>, answer: &Answer<'_>) {
    if plotted.lines.len() > 1 {
        ui.horizontal(|ui| {
            let (sample, _) = ui.allocate_exact_size(egui::vec2(18.0, 14.0), egui::Sense::hover());
            crate::app::widgets::line_sample(ui, sample, answer.line.sample());
            ui.add(egui::Label::new(plotted.name(answer.line)).truncate());
        });
    }
}

fn joined(sentences: &[Sentence]) -> String {
    sentences.iter().map(Sentence::text).collect::<Vec<&str>>().join(" ")
}

fn at_my_size(ui: &mut Ui, plotted: &Plotted<'_>, answers: &[Answer<'_>], answer: &Answer<'_>, at: AtSize) {
    let sentence: String = joined(&answer.on_size(plotted));
    let [half, Some(here), double] = at.ratios else { return drop(warning(ui, &sentence)) };
    ui.spacing_mut().interact_size.y = 16.0;
    figure(ui, &answer.in_short(plotted, here), &ratio_words(plotted, answer), &sentence);
    whose(ui, plotted, answer);
    if here.is_estimate() && here.known().is_some() {
        note(ui, format!("An estimate, within {}.", plotted.frame.stated(here).range_text()));
    }
    let short = |ratio: Option<StatedRatio>| ratio.map_or("–".to_owned(), |ratio| answer.in_short(plotted, ratio));
    if plotted.groups.is_some() {
        return;
    }
    if let Some(tokens) = answer.advice.unit.tokens_each().filter(|_| !answer.advice.unit.is_in_tokens()) {
        note(ui, format!("It holds {}.", format_tokens(at.size * tokens)));
    }
    stats(ui, &[("At half", short(half)), ("At double", short(double))]);
    let step = |[size, ratio]: [f64; 2]| {
        let stated: StatedRatio = answer.line.data.curve.stated(size, ratio);
        let more: String = answer.advice.unit.format(size - at.size);
        stated.known().map(|_| format!("+{more} gives {}.", plotted.frame.stated(stated).in_short()))
    };
    if let Some(step) = at.cliff_foot.and_then(step) {
        warning(ui, &format!("Cliff ahead: {step}"));
    } else if let Some(step) = at.next_knee.and_then(step) {
        note(ui, format!("Next knee: {step}"));
    }
    if let Some(contest) = Contest::at_my_size(answers, answer) {
        note(ui, contest.in_short(plotted)).on_hover_text(contest.sentence().text());
    }
}

fn for_my_target(ui: &mut Ui, plotted: &Plotted<'_>, answer: &Answer<'_>) {
    let Some(sentence) = answer.on_target() else { return };
    let Some((size, words)) = answer.advice.size_for_target().zip(answer.size_for_target_in_words()) else {
        return drop(warning(ui, sentence.text()));
    };
    let change: String = match answer.advice.at.map(|at| size / at.size).filter(|factor| factor.is_finite()) {
        None => "is enough".to_owned(),
        Some(factor @ 3.0..) => format!("{factor:.0} times my size"),
        Some(factor @ 1.005..) => format!("{:.0}% more", (factor - 1.0) * 100.0),
        Some(factor @ ..0.995) => format!("{:.0}% less", ((1.0 - factor) * 100.0).min(99.0)),
        Some(_) => "about my size".to_owned(),
    };
    ui.spacing_mut().interact_size.y = 16.0;
    figure(ui, &words, &change, sentence.text());
    if answer.advice.at.is_none() {
        whose(ui, plotted, answer);
    }
}

/// What the curve says by itself, while nothing is asked: its best knee, or else where it levels off.
fn unasked(ui: &mut Ui, plotted: &Plotted<'_>, answer: &Answer<'_>) {
    let curve: &Curve = &answer.line.data.curve;
    let (title, size) = match (answer.line.best_knee(), answer.advice.enough) {
        (Some(knee), _) => ("Best knee", knee.size),
        (None, Some(enough)) => ("No knee. It levels off at", enough),
        (None, None) => return,
    };
    let stated: StatedRatio = curve.stated_row(curve.nearest_row(size));
    let size: String = if stated.is_estimate() { curve.unit().format_roughly(size) } else { curve.unit().format(size) };
    let words = format!("{} {}", plotted.frame.stated(stated).in_short(), ratio_words(plotted, answer));
    titled_card(ui, title, |ui| {
        ui.spacing_mut().interact_size.y = 16.0;
        let unit: &str = if curve.unit() == SizeUnit::Objects { "objects" } else { "" };
        figure(ui, &size, unit, &format!("{title}: {size}, where {words}."));
        ui.label(format!("{words} there."));
        if let Some(range) = answer.line.best_knee().and_then(|knee| knee.range()) {
            note(ui, format!("{} would serve as well.", curve.unit().format_range(range)));
        }
        whose(ui, plotted, answer);
    });
}
