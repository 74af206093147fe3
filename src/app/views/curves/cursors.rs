//! Dragging my size and my target in the plot, and placing them there.

use egui::Ui;

use crate::advice::Question;
use crate::app::context::ViewContext;
use crate::app::widgets::Canvas;
use crate::base::units::{AskedSize, byte_unit, three_figures};
use crate::figure::{Cursors, Frame, Place};
use crate::session::Gesture;

/// The question that has both cursors at this place.
fn question_at(frame: Frame, [x, y]: Place) -> Question {
    let size = frame.axis.size_at(x).max(0.0);
    let (_, unit_bytes) = byte_unit(size);
    let size = match frame.unit.bytes_each() {
        _ if frame.is_relative => AskedSize::Share(three_figures(size)),
        Some(_) => AskedSize::Bytes((three_figures(size / unit_bytes) * unit_bytes) as u64),
        None if frame.unit.is_in_tokens() => AskedSize::Tokens(three_figures(size).round() as u64),
        None => AskedSize::Count(three_figures(size).round() as u64),
    };
    Question { size: Some(size), target: Some(three_figures(frame.y(y).clamp(0.0, 1.0))) }
}

/// Returns whether the pointer is on a cursor.
pub(super) fn interact(
    ui: &Ui,
    context: &mut ViewContext<'_>,
    canvas: &Canvas,
    frame: Frame,
    cursors: &Cursors,
) -> bool {
    let size = cursors.size.as_ref().map(|&(x, _)| x);
    let target = cursors.target.map(|target| frame.y(target));
    let target = target.and_then(|y| canvas.rule_handle(ui, "Cursor for my target", 1, y));
    let size = size.and_then(|x| canvas.rule_handle(ui, "Cursor for my size", 0, x));
    let before: Question = context.session.document().question;
    let mut question = before;
    if let Some(place) = size.as_ref().and_then(|handle| canvas.dragged_to(handle)) {
        question.size = question_at(frame, place).size;
    }
    if let Some(place) = target.as_ref().and_then(|handle| canvas.dragged_to(handle)) {
        question.target = question_at(frame, place).target;
    }
    let is_on_cursor: bool = size.iter().chain(&target).any(|handle| handle.hovered() || handle.dragged());
    menu(ui, canvas, frame, &mut question);
    if question != before {
        context.edit(Gesture::Ongoing("cursors"), move |document| document.question = question);
    }
    is_on_cursor
}

fn menu(ui: &Ui, canvas: &Canvas, frame: Frame, question: &mut Question) {
    let id = canvas.response.id.with("menu place");
    if let Some(pointer) = canvas.response.interact_pointer_pos().filter(|_| canvas.response.secondary_clicked()) {
        ui.data_mut(|data| data.insert_temp(id, question_at(frame, canvas.place(canvas.rect().clamp(pointer)))));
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
