//! The fields for my size and my target, and the answers under them.

use egui::{Label, RichText, Ui, vec2};

use super::answers::{self, Answer, lru_beside};
use super::plotted::Plotted;
use super::start;
use crate::advice::{Question, Sentence};
use crate::app::context::{Action, ViewContext};
use crate::app::theme::{self, bold_font, palette};
use crate::app::widgets::{Cell, Column, Table, field, note, typed};
use crate::base::notation::{Notation, WrittenSize};
use crate::base::units::{AskedSize, SizeUnit, parse_percent};
use crate::mrc::{CapacityUnit, Start};
use crate::session::{Gesture, OpenCurve};

const MAX_TABLE_HEIGHT: f32 = 230.0;

/// A bare number is in per cent, unless it is below 1.
fn parse_target(text: &str) -> Option<f64> {
    let ratio = text.parse::<f64>().ok().filter(|&ratio| ratio < 1.0).or_else(|| parse_percent(text));
    ratio.filter(|ratio| (0.0..=1.0).contains(ratio))
}

pub(super) fn fields(ui: &mut Ui, context: &mut ViewContext<'_>, open: Option<OpenCurve<'_>>) {
    let before: Question = context.session.document().question;
    let mut question = before;
    let unit: SizeUnit = open.map_or(SizeUnit::Bytes, |open| open.entry.data.curve.unit());
    let has_sizes = open.and_then(|open| open.summary()?.unique_bytes).is_some();
    let hint = if has_sizes || unit.bytes_each().is_some() { "e.g. 512 MiB or 10%" } else { "e.g. 50,000 or 10%" };
    let help = "The cache that you have, or a share of the footprint. Its line in the plot can be dragged";
    let parse = |text: &str| parse_size(text, open);
    let shown = before.size.map(|size| size.to_string());
    if let Some(size) = field(ui, "My size", help, |ui| typed(ui, ("My size", help), shown, hint, parse)) {
        question.size = size;
        if let Some(open) =
            open.filter(|_| has_sizes && unit == SizeUnit::Objects && matches!(size, Some(AskedSize::Bytes(_))))
        {
            let mut settings = open.source.settings.clone();
            settings.mrc.unit = CapacityUnit::Bytes;
            context.act(Action::ReadAs(open.source.id, Box::new(settings)));
            context.tell("Capacity now counts bytes");
        }
    }
    let help = "The miss ratio that you want. Its line in the plot can be dragged";
    let shown = before.target.map(|target| AskedSize::Share(target).to_string());
    if let Some(target) =
        field(ui, "My target", help, |ui| typed(ui, ("My target", help), shown, "e.g. 30% misses", parse_target))
    {
        question.target = target;
    }
    if question != before {
        context.edit(Gesture::Single, move |document| document.question = question);
    }
}

/// As the server behind `open` would read it.
pub(super) fn parse_size(text: &str, open: Option<OpenCurve<'_>>) -> Option<AskedSize> {
    let notation = open.map_or(Notation::Standard, |OpenCurve { source, loaded, .. }| {
        source.settings.mrc.notation(loaded.trace.as_ref().and_then(|(reading, _)| reading.format), &source.policies)
    });
    Some(text.parse::<WrittenSize>().or_else(|_| without_thousands(text).parse()).ok()?.read_in(notation))
}

/// Only commas that stand before groups of three digits go, so `1,5` is refused and not taken as 15.
fn without_thousands(text: &str) -> String {
    let is_group = |part: &str| part.bytes().take_while(u8::is_ascii_digit).count() == 3;
    if text.split(',').skip(1).all(is_group) { text.replace(',', "") } else { text.to_owned() }
}

pub(super) fn show(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>, answers: &[Answer<'_>]) {
    let Some(selected) = answers.iter().find(|answer| answer.line.is_selected) else { return };
    let question = context.session.document().question;
    ui.spacing_mut().item_spacing.y = 4.0;
    if question == Question::default() {
        note(ui, "Type a size or a target, or right-click the plot, to see what it gives or takes.");
    } else if question.size.is_some() && selected.advice.at.is_none() {
        sentence(
            ui,
            &Sentence::Warning("This curve counts objects, so my size must be a count or a share.".to_owned()),
        );
    }
    answers::sentences(plotted, answers).iter().for_each(|each| sentence(ui, each));
    if answers.len() > 1 {
        table(ui, context, plotted, answers);
    }
    if let Some(text) = first_use_warning(plotted, selected) {
        ui.add(Label::new(RichText::new(text).size(12.0).color(palette(ui).warning)).wrap());
        let source = selected.line.open.source;
        let help = "Estimate the ratios of a cache that was in service before the trace began";
        if source.can_be_read() && ui.small_button("Start from running").on_hover_text(help).clicked() {
            start::set_start(context, source, Start::Running);
        }
    }
}

pub(super) fn first_use_warning(plotted: &Plotted<'_>, answer: &Answer<'_>) -> Option<String> {
    let share = answer.first_use_share(plotted)?;
    let place = if answer.advice.miss_ratio().is_some() { "at my size" } else { "at the best knee" };
    Some(format!("{:.0}% of the misses {place} are first uses, which an empty cache cannot hit.", share * 100.0))
}

fn sentence(ui: &mut Ui, sentence: &Sentence) {
    let text = RichText::new(sentence.text());
    let text = match sentence {
        Sentence::Answer(_) => text.font(bold_font(ui, 13.0)).color(palette(ui).strong),
        Sentence::Detail(_) => text.size(12.5),
        Sentence::Warning(_) => text.size(12.5).color(palette(ui).warning),
    };
    ui.add(Label::new(text).wrap());
}

fn table(ui: &mut Ui, context: &mut ViewContext<'_>, plotted: &Plotted<'_>, answers: &[Answer<'_>]) {
    let shown = answers::columns(answers);
    if shown.is_empty() {
        return;
    }
    let mut columns =
        vec![Column::text("Curve", "Click one to ask about it", if shown.len() == 3 { 1.1 } else { 2.0 })];
    columns.extend(
        shown.iter().map(|&(index, title, help)| Column::number(title, help).weighing([0.98, 0.9, 1.26][index])),
    );
    let colours: Vec<egui::Color32> = answers.iter().map(|answer| theme::series(ui, answer.line.colour).0).collect();
    let selected = answers.iter().position(|answer| answer.line.is_selected);
    let table = Table { name: "answers", columns: &columns, rows: answers.len(), selected, sort: None };
    let size = vec2(ui.available_width(), table.height().min(MAX_TABLE_HEIGHT));
    let clicked = ui.allocate_ui(size, |ui| {
        table.without_scrolling_to_selection(ui).show(ui, |row| {
            let answer = &answers[row];
            let cells = answer.cells(lru_beside(answers, answer));
            let own: &str = &answer.line.open.entry.name;
            let is_of_selected =
                selected.is_some_and(|row| answers[row].line.open.source.id == answer.line.open.source.id);
            let name = if is_of_selected && !own.is_empty() { own.to_owned() } else { plotted.name(answer.line) };
            std::iter::once(Cell::coloured(name, colours[row]))
                .chain(shown.iter().map(|&(index, ..)| cells[index].clone().into()))
                .collect()
        })
    });
    context.actions.extend(clicked.inner.map(|row| Action::Select(answers[row].line.open.id())));
}
