//! Review: everyone's labels side by side, to take into the verdict by a key or a click.

use egui::{Key, Modifiers, Ui};

use super::{LabelView, LabelledCurve};
use crate::app::context::{Action, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Cell, Column, Contents, Drawer, Table, is_modal_open, note};
use crate::base::named::Named;
use crate::label::{Annotation, Annotator, Label, Proposal, SizeRange};
use crate::session::Gesture;

pub(super) const KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

impl LabelView {
    /// It goes to the first curve that has no verdict.
    pub(super) fn start_review(&mut self, context: &mut ViewContext<'_>) {
        self.is_reviewing = true;
        let book = &context.session.document().labels;
        let first = self.workload(context).into_iter().find(|open| book.resolution(open.fingerprint()).is_none());
        context.actions.extend(first.map(|open| Action::Select(open.id())));
    }
}

/// The verdict's label that stands for this proposal.
fn taken(context: &ViewContext<'_>, labelled: &LabelledCurve<'_>, proposal: &Proposal) -> Option<SizeRange> {
    let tolerance = context.session.document().tolerance_in_use();
    // Of several that overlap a label, the one whose middle is nearest has it.
    let distance = |label: SizeRange, proposal: &Proposal| {
        (label.gap_to(proposal.label.range()), (label.middle() - proposal.label.range().middle()).abs())
    };
    let is_nearest =
        |label: SizeRange| labelled.proposals.iter().all(|other| distance(label, other) >= distance(label, proposal));
    let is_in_reach = |label: SizeRange| tolerance.joins(labelled.curve, label, proposal.label.range());
    labelled.own.ranges().into_iter().find(|&label| is_in_reach(label) && is_nearest(label))
}

fn take_or_drop(context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>, proposal: &Proposal) {
    let label = Label { is_unsure: false, ..proposal.label };
    match taken(context, labelled, proposal) {
        Some(range) => labelled.annotate(context, Gesture::Single, move |verdict| verdict.remove(range.from)),
        None => labelled.annotate(context, Gesture::Single, move |verdict| verdict.add(label)),
    }
}

pub(super) fn take_by_key(ui: &Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
    if ui.memory(|memory| memory.focused().is_some()) || is_modal_open(ui.ctx()) {
        return;
    }
    for (key, proposal) in KEYS.into_iter().zip(&labelled.proposals) {
        if ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)) {
            take_or_drop(context, labelled, proposal);
        }
    }
}

pub(super) fn drawer(ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
    Drawer::new(ui, "proposals", true).show(
        ui,
        context.panels,
        Contents::Rows(labelled.proposals.len()),
        |ui, drawer| {
            drawer.heading(ui, ("Everyone's labels", "Click a row, or press its key, to take or drop it"), |_| {});
            if drawer.is_open() {
                proposals(ui, context, labelled);
            }
        },
    );
}

fn proposals(ui: &mut Ui, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
    let book = &context.session.document().labels;
    let work: Vec<(&Annotator, &Annotation)> = book.annotations(labelled.open.fingerprint()).collect();
    if labelled.proposals.is_empty() {
        return drop(note(ui, "Nobody has placed a label on this curve."));
    }
    let title = |(name, work): &(&Annotator, &Annotation)| {
        if work.is_finished() { name.to_string() } else { format!("{name} ({})", work.status.title().to_lowercase()) }
    };
    let titles: Vec<String> = work.iter().map(title).collect();
    let mut columns = vec![Column::text("Key", "Press it, or click the row, to take or drop the label", 0.4)];
    columns.extend(titles.iter().map(|title| Column::text(title, "Their label. A question mark means unsure", 1.0)));
    columns.push(Column::text("Verdict", "It overrides the votes once the curve is resolved", 1.0));
    let colours = palette(ui);
    let size = |range: SizeRange| range.format(labelled.curve.unit());
    let table =
        Table { name: "proposals", columns: &columns, rows: labelled.proposals.len(), selected: None, sort: None };
    let clicked: Option<usize> = table.show(ui, |row| {
        let proposal: &Proposal = &labelled.proposals[row];
        let key = Cell::coloured(KEYS.get(row).map_or("", |key| key.symbol_or_name()), colours.accent);
        let none = || Cell::coloured("–", colours.weak);
        let vote = |label: Label| Cell::from(size(label.range()) + if label.is_unsure { " ?" } else { "" });
        let votes = proposal.votes.iter().map(|label| label.map_or_else(none, vote));
        let verdict = taken(context, labelled, proposal)
            .map_or_else(none, |taken| Cell::coloured(format!("✓ {}", size(taken)), colours.label));
        std::iter::once(key).chain(votes).chain([verdict]).collect()
    });
    clicked.into_iter().for_each(|row| take_or_drop(context, labelled, &labelled.proposals[row]));
}
