//! The queue of curves, with thumbnails and progress.

use egui::{Align, Color32, Rect, Role, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::LabelView;
use crate::app::context::{Action, ViewContext};
use crate::app::theme::{body_font, palette, small_font};
use crate::app::widgets::{Canvas, frame_of, heading, paint_text, segmented_among};
use crate::base::units::counted;
use crate::figure::{Colour, Dots, Item, Pen};
use crate::label::{Annotation, Status};
use crate::session::{Freshness, OpenCurve};

const ROW_HEIGHT: f32 = 48.0;

fn own<'a>(context: &ViewContext<'a>, open: OpenCurve<'_>) -> Option<&'a Annotation> {
    context.session.document().labels.get(open.entry.data.fingerprint, context.preferences.annotator.as_ref()?)
}

pub(super) fn status(context: &ViewContext<'_>, open: OpenCurve<'_>) -> Status {
    own(context, open).map_or(Status::Open, |annotation| annotation.status)
}

pub(super) fn describe(ui: &Ui, annotation: Option<&Annotation>) -> (String, Color32) {
    let colours = palette(ui);
    let labels = annotation.map_or(0, |annotation| annotation.labels.len());
    match annotation.map_or(Status::Open, |annotation| annotation.status) {
        Status::Open if labels == 0 => ("Not looked at yet".to_owned(), colours.weak),
        Status::Open => (format!("Started, {}", counted(labels, "label")), colours.label),
        Status::Done => (format!("✓ Done, {}", counted(labels, "knee")), colours.good),
        Status::NoKnees => ("✓ No knees".to_owned(), colours.good),
        Status::Skipped => ("→ Skipped".to_owned(), colours.warning),
    }
}

impl LabelView {
    /// The curve on screen stays in the list, whatever the filter says.
    pub(super) fn queued<'a>(&self, context: &ViewContext<'a>) -> Vec<OpenCurve<'a>> {
        let selected: Option<OpenCurve<'a>> = context.session.selected();
        let is_listed = |open: &OpenCurve<'_>| {
            !self.shows_only_left
                || status(context, *open) == Status::Open
                || selected.is_some_and(|selected| std::ptr::eq(selected.entry, open.entry))
        };
        context.session.curves().filter(is_listed).collect()
    }

    pub(super) fn queue(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let statuses: Vec<Status> = context.session.curves().map(|open| status(context, open)).collect();
        let count = |wanted: &[Status]| statuses.iter().filter(|status| wanted.contains(status)).count();
        let finished = count(&[Status::Done, Status::NoKnees]);
        let skipped = count(&[Status::Skipped]);
        ui.horizontal(|ui| {
            heading(ui, "Queue");
            let filters = [
                (false, "All", "List every curve"),
                (true, "Left", "List only the curves that you have not finished or skipped"),
            ];
            let chosen = ui.with_layout(egui::Layout::right_to_left(Align::Center), |ui| {
                segmented_among(ui, self.shows_only_left, filters)
            });
            self.shows_only_left = chosen.inner.unwrap_or(self.shows_only_left);
        });
        let (bar, _) = ui.allocate_exact_size(vec2(ui.available_width(), 5.0), Sense::hover());
        for (upto, colour) in [
            (statuses.len(), palette(ui).control),
            (finished + skipped, palette(ui).warning),
            (finished, palette(ui).good),
        ] {
            ui.painter().rect_filled(
                bar.with_max_x(bar.left() + bar.width() * upto as f32 / statuses.len() as f32),
                2.5,
                colour,
            );
        }
        ui.label(
            egui::RichText::new(format!(
                "{finished} of {} done, {skipped} skipped, {} left",
                statuses.len(),
                count(&[Status::Open])
            ))
            .size(12.0)
            .weak(),
        );
        let curves: Vec<OpenCurve<'_>> = self.queued(context);
        let selected: Option<usize> = context
            .session
            .selected()
            .and_then(|selected| curves.iter().position(|open| std::ptr::eq(open.entry, selected.entry)));
        let has_moved = ui
            .data_mut(|data| std::mem::replace(data.get_temp_mut_or_default(egui::Id::unique("queue")), selected))
            != selected;
        ui.spacing_mut().item_spacing.y = 0.0;
        ScrollArea::vertical().auto_shrink(false).show_rows(ui, ROW_HEIGHT, curves.len(), |ui, range| {
            if let Some(index) = selected.filter(|_| has_moved) {
                let top: f32 = ui.cursor().top() + (index as f32 - range.start as f32) * ROW_HEIGHT;
                ui.scroll_to_rect(
                    Rect::from_x_y_ranges(ui.max_rect().x_range(), top - ROW_HEIGHT..=top + 2.0 * ROW_HEIGHT),
                    None,
                );
            }
            range.for_each(|index| row(ui, context, curves[index], selected == Some(index)));
        });
    }
}

fn row(ui: &mut Ui, context: &mut ViewContext<'_>, open: OpenCurve<'_>, is_selected: bool) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let annotation = own(context, open);
    let colours = palette(ui);
    let data = &open.entry.data;
    let has_changed = context.loader.freshness.get(&open.source.revision) == Some(&Freshness::Changed);
    let (state, colour) =
        if has_changed { ("Changed on disk".to_owned(), colours.warning) } else { describe(ui, annotation) };
    response
        .widget_info(|| WidgetInfo::selected(Role::ListItem, true, is_selected, format!("{}: {state}", open.title())));
    if is_selected || response.hovered() || response.has_focus() {
        ui.painter().rect_filled(
            rect.shrink2(vec2(0.0, 1.0)),
            5.0,
            if is_selected { colours.selection } else { colours.control.gamma_multiply(0.7) },
        );
    }
    let thumbnail = Rect::from_min_size(rect.min + vec2(5.0, 6.0), vec2(64.0, ROW_HEIGHT - 12.0));
    ui.painter().rect_filled(thumbnail, 3.0, colours.canvas);
    let frame = frame_of(context.session, data);
    let canvas =
        Canvas::inset(ui, response.clone(), thumbnail.shrink(2.0), frame.fit([(data.curve.as_ref(), &data.outline)]));
    let pen = Pen::solid(Colour::ACCENT, 1.1);
    canvas.draw(ui, &[Item::Curve { frame, curve: &data.curve, outline: &data.outline, pen, dots: Dots::Never }]);
    for label in annotation.iter().flat_map(|annotation| &annotation.labels) {
        ui.painter().circle_filled(
            canvas.screen(frame.point(&data.curve, data.curve.nearest_row(label.size))),
            2.0,
            colours.label,
        );
    }
    let text = rect.with_min_x(thumbnail.right());
    paint_text(
        ui,
        text.with_max_y(rect.center().y + 6.0),
        Align::Min,
        &fitted(ui, &open.title(), text.width() - 14.0),
        body_font(),
        colours.strong,
    );
    paint_text(ui, text.with_min_y(rect.center().y - 5.0), Align::Min, &state, small_font(), colour);
    if response.on_hover_text(open.title()).clicked() {
        context.act(Action::Select(open.id()));
    }
}

/// Cuts the middle out, since the names of a corpus tend to differ at their ends.
fn fitted(ui: &Ui, name: &str, room: f32) -> String {
    let letters: Vec<char> = name.chars().collect();
    let width = |text: &String| ui.painter().layout_no_wrap(text.clone(), body_font(), Color32::WHITE).size().x;
    let cut = |kept: usize| -> String {
        letters[..kept / 3].iter().chain(&['…']).chain(&letters[letters.len() - (kept - kept / 3)..]).collect()
    };
    let shorter = (0..letters.len().min((room / 5.0) as usize)).rev().map(cut);
    std::iter::once(name.to_owned()).chain(shorter).find(|text| width(text) <= room).unwrap_or_default()
}
