//! Dragging my size and my target in the plot, and placing them there.

use egui::{CursorIcon, Pos2, Rect, Role, Sense, Ui, WidgetInfo};

use super::plotted::Plotted;
use crate::advice::Question;
use crate::app::context::ViewContext;
use crate::app::widgets::Canvas;
use crate::base::units::{AskedSize, byte_unit};
use crate::figure::Cursors;
use crate::session::Gesture;

const REACH: f32 = 5.0;

/// A pointer is no finer than this, nor is a coarse curve.
pub(super) fn three_figures(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// The question that has both cursors at `pointer`.
fn question_at(canvas: &Canvas, plotted: &Plotted<'_>, pointer: Pos2) -> Question {
    let [x, y] = canvas.place(canvas.rect().clamp(pointer));
    let size = plotted.frame.axis.size_at(x).max(0.0);
    let (_, unit_bytes) = byte_unit(size);
    let size = match plotted.frame.unit.bytes_each() {
        _ if plotted.frame.is_relative => AskedSize::Share(three_figures(size)),
        Some(_) => AskedSize::Bytes((three_figures(size / unit_bytes) * unit_bytes) as u64),
        None => AskedSize::Count(three_figures(size).round() as u64),
    };
    Question { size: Some(size), target: Some(three_figures(plotted.frame.y(y).clamp(0.0, 1.0))) }
}

/// Returns whether the pointer is on a cursor.
pub(super) fn interact(
    ui: &Ui,
    context: &mut ViewContext<'_>,
    canvas: &Canvas,
    plotted: &Plotted<'_>,
    cursors: &Cursors,
) -> bool {
    let area = canvas.rect();
    let upright = cursors.size.as_ref().map(|(x, _)| canvas.screen([*x, 0.0]).x);
    let level = cursors.target.map(|target| canvas.screen([0.0, plotted.frame.y(target)]).y);
    let handles = [
        (
            "Cursor for my target",
            CursorIcon::ResizeVertical,
            level.map(|y| Rect::from_x_y_ranges(area.x_range(), y - REACH..=y + REACH)),
        ),
        (
            "Cursor for my size",
            CursorIcon::ResizeHorizontal,
            upright.map(|x| Rect::from_x_y_ranges(x - REACH..=x + REACH, area.y_range())),
        ),
    ];
    let before: Question = context.session.document().question;
    let mut question = before;
    let mut is_on_cursor = false;
    for (name, icon, rect) in handles {
        let Some(rect) = rect.filter(|rect| rect.intersects(area)) else { continue };
        let response = ui.interact(rect, canvas.response.id.with(name), Sense::DRAG).on_hover_and_drag_cursor(icon);
        response.widget_info(|| WidgetInfo::labeled(Role::Splitter, true, name));
        is_on_cursor |= response.hovered() || response.dragged();
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| response.drag_delta() != egui::Vec2::ZERO) {
            let there = question_at(canvas, plotted, pointer);
            if icon == CursorIcon::ResizeHorizontal {
                question.size = there.size
            } else {
                question.target = there.target
            }
        }
    }
    menu(ui, canvas, plotted, &mut question);
    if question != before {
        context.edit(Gesture::Ongoing("cursors"), move |document| document.question = question);
    }
    is_on_cursor
}

fn menu(ui: &Ui, canvas: &Canvas, plotted: &Plotted<'_>, question: &mut Question) {
    let id = canvas.response.id.with("menu place");
    if let Some(pointer) = canvas.response.interact_pointer_pos().filter(|_| canvas.response.secondary_clicked()) {
        ui.data_mut(|data| data.insert_temp(id, question_at(canvas, plotted, pointer)));
    }
    canvas.response.context_menu(|ui| {
        let there: Question = ui.data(|data| data.get_temp(id)).unwrap_or_default();
        if ui.button("Put my size here").clicked() {
            question.size = there.size;
        }
        if ui.button("Put my target here").clicked() {
            question.target = there.target;
        }
        if *question != Question::default() && ui.button("Remove both").clicked() {
            *question = Question::default();
        }
    });
}
