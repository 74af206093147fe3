//! One curve of the queue: its thumbnail, name and state.

use egui::{Align, Color32, Rect, Role, Sense, Ui, WidgetInfo, vec2};

use crate::app::context::{Action, ViewContext};
use crate::app::theme::{body_font, caption_font, palette};
use crate::app::widgets::{Canvas, fitted, frame_of, paint_text};
use crate::base::units::counted;
use crate::figure::{Colour, Dots, Item, Pen};
use crate::label::{Annotation, Author, Status};
use crate::session::{Freshness, OpenCurve};

pub(super) const ROW_HEIGHT: f32 = 48.0;

/// How far `author` is with a curve.
pub(super) fn describe(ui: &Ui, author: Option<&Author>, annotation: Option<&Annotation>) -> (String, Color32) {
    let colours = palette(ui);
    let labels: usize = annotation.map_or(0, |annotation| annotation.labels.len());
    let is_verdict: bool = author == Some(&Author::Review);
    match annotation.map_or(Status::Open, |annotation| annotation.status) {
        Status::Open if is_verdict => ("Not resolved".to_owned(), colours.label),
        Status::Done | Status::NoKnees if is_verdict => {
            (format!("✓ Resolved, {}", counted(labels, "knee")), colours.good)
        }
        Status::Open if labels == 0 => ("Not looked at yet".to_owned(), colours.weak),
        Status::Open => (format!("Started, {}", counted(labels, "label")), colours.label),
        Status::Done => (format!("✓ Done, {}", counted(labels, "knee")), colours.good),
        Status::NoKnees => ("✓ No knees".to_owned(), colours.good),
        Status::Skipped => ("→ Skipped".to_owned(), colours.warning),
    }
}

pub(super) fn show(
    ui: &mut Ui,
    context: &mut ViewContext<'_>,
    author: Option<&Author>,
    open: OpenCurve<'_>,
    titles_in_view: &[String],
    is_selected: bool,
) {
    let (rect, response) = ui.allocate_exact_size(vec2(ui.available_width(), ROW_HEIGHT), Sense::click());
    let annotation =
        author.and_then(|author| context.session.document().labels.get(open.fingerprint(), author.clone()));
    let colours = palette(ui);
    let data = &open.entry.data;
    let has_changed = context.loader.freshness.get(&open.source.revision) == Some(&Freshness::Changed);
    let (state, colour) =
        if has_changed { ("Changed on disk".to_owned(), colours.warning) } else { describe(ui, author, annotation) };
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
    canvas.draw(
        ui,
        &[Item::Curve {
            frame,
            curve: &data.curve,
            outline: &data.outline,
            pen,
            estimate: pen,
            dots: Dots::Never,
            has_band: true,
        }],
    );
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
        &fitted(ui, &open.title(), titles_in_view.iter().map(String::as_str), text.width() - 14.0),
        body_font(),
        colours.strong,
    );
    paint_text(ui, text.with_min_y(rect.center().y - 5.0), Align::Min, &state, caption_font(), colour);
    if response.on_hover_text(open.title()).clicked() {
        context.act(Action::Select(open.id()));
    }
}
