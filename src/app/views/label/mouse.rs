//! Labelling by mouse.

use egui::{CursorIcon, PointerButton, Pos2, Ui};

use super::{Click, Drag, LabelView, LabelledCurve};
use crate::app::context::ViewContext;
use crate::app::widgets::{Canvas, PointSet, nearest_of};
use crate::label::{Label, SizeRange};
use crate::session::Gesture;

const LABEL_REACH: f32 = 11.0;
const CURVE_REACH: f32 = 36.0;

/// Where a label would go.
#[derive(Clone, Copy)]
pub(super) struct Aim {
    pub(super) size: f64,
    pub(super) is_snapped: bool,
}

impl LabelView {
    pub(super) fn follow_mouse(
        &mut self,
        ui: &Ui,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
        canvas: &Canvas,
        aim: Option<Aim>,
    ) {
        let response = &canvas.response;
        let (now, is_pressed) = ui.input(|input| (input.time, input.pointer.primary_down()));
        let hovered: Option<f64> = response.hover_pos().and_then(|pointer| handle_at(labelled, canvas, pointer));
        let wait = ui.ctx().options(|options| options.input_options.max_double_click_delay);
        if response.hovered() {
            ui.ctx().set_cursor_icon(if hovered.is_some() { CursorIcon::Grab } else { CursorIcon::Crosshair });
        }
        self.follow_drag(ui, context, labelled, canvas, aim);
        if let Some(pointer) = response.hover_pos().filter(|_| response.secondary_clicked()) {
            let on_range = || labelled.label_over(labelled.curve.sizes()[row_near(labelled, canvas, pointer)?]);
            if let Some(label) = hovered.and_then(|size| labelled.own.with_end_at(size)).or_else(on_range) {
                labelled.annotate(context, Gesture::Single, move |annotation| annotation.remove(label.size));
            }
        }
        if response.double_clicked() || response.triple_clicked() {
            self.cursor_state.click = None;
        } else if let Some(size) = hovered.or(aim.map(|aim| aim.size)).filter(|_| response.clicked()) {
            self.commit_click(context);
            self.cursor_state.cursor = Some(size);
            let label = labelled.new_label(size, aim.is_some_and(|aim| aim.is_snapped));
            self.cursor_state.click =
                labelled.target().filter(|_| hovered.is_none()).map(|target| Click { label, time: now, target });
            if labelled.author.is_none() {
                context.tell("Give your name first, on the right");
            }
        }
        match &self.cursor_state.click {
            Some(click) if now - click.time > wait && (!is_pressed || response.dragged()) => self.commit_click(context),
            Some(_) => ui.ctx().request_repaint_after_secs(0.05),
            None => {}
        }
    }

    fn follow_drag(
        &mut self,
        ui: &Ui,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
        canvas: &Canvas,
        aim: Option<Aim>,
    ) {
        let response = &canvas.response;
        let origin: Option<Pos2> = ui.input(|input| input.pointer.press_origin().filter(|_| !input.modifiers.command));
        if let Some(origin) =
            origin.filter(|_| response.drag_started_by(PointerButton::Primary) && labelled.is_editable())
        {
            self.commit_click(context);
            let handle: Option<f64> = handle_at(labelled, canvas, origin);
            // Away from the curve, a drag pans a plot that is zoomed.
            let draws: bool = self.cursor_state.bounds.is_none() || row_near(labelled, canvas, origin).is_some();
            self.cursor_state.cursor = handle.or(self.cursor_state.cursor);
            self.cursor_state.drag = match handle {
                Some(_) => Some(Drag::Handle),
                None => draws.then(|| Drag::Range(size_under(labelled, canvas, origin))),
            };
        }
        match (self.cursor_state.drag, response.interact_pointer_pos().filter(|_| response.dragged())) {
            (Some(Drag::Handle), Some(_)) => {
                if let Some((from, to)) = self.cursor_state.cursor.zip(aim) {
                    self.shift(context, labelled, from, to);
                }
            }
            (Some(Drag::Range(_)), Some(pointer)) => {
                self.cursor_state.cursor = Some(size_under(labelled, canvas, pointer))
            }
            _ => {
                // Escape ends a drag while the button is still down, and then it is not meant.
                if let Some(range) =
                    self.range_being_drawn().filter(|_| !ui.input(|input| input.pointer.primary_down()))
                {
                    let label: Label = labelled.new_label(range.from, false).covering(range);
                    labelled.annotate(context, Gesture::Single, move |annotation| annotation.add(label));
                }
                self.cursor_state.drag = None;
            }
        }
    }

    pub(super) fn range_being_drawn(&self) -> Option<SizeRange> {
        let Some(Drag::Range(start)) = self.cursor_state.drag else { return None };
        Some(SizeRange::between(start, self.cursor_state.cursor?))
    }
}

/// The label, or the end of a range, under the pointer.
fn handle_at(labelled: &LabelledCurve<'_>, canvas: &Canvas, pointer: Pos2) -> Option<f64> {
    let handles = labelled.handles().into_iter().map(|size| (size, canvas.screen(labelled.point(size))));
    PointSet::new(&canvas.response.ctx, "labels", handles).nearest(pointer, LABEL_REACH)
}

fn row_near(labelled: &LabelledCurve<'_>, canvas: &Canvas, pointer: Pos2) -> Option<usize> {
    nearest_of(canvas.rows_near(labelled.frame, &labelled.open.entry.data, pointer, CURVE_REACH), pointer, CURVE_REACH)
}

/// That of the curve's point straight above or below the pointer.
fn size_under(labelled: &LabelledCurve<'_>, canvas: &Canvas, pointer: Pos2) -> f64 {
    let x: f64 = canvas.place(canvas.rect().clamp(pointer))[0];
    labelled.curve.sizes()[labelled.curve.nearest_row(labelled.frame.size_at(labelled.curve, x))]
}

/// The size that a click would label: the nearest point, so that a cliff can be hit from the side.
pub(super) fn aimed_at(
    ui: &Ui,
    context: &mut ViewContext<'_>,
    labelled: &LabelledCurve<'_>,
    canvas: &Canvas,
    pointer: Pos2,
) -> Aim {
    let x: f64 = canvas.place(canvas.rect().clamp(pointer))[0];
    let floor = ui.input(|input| input.modifiers.shift).then(|| labelled.floor_near(context, x)).flatten();
    let near = || row_near(labelled, canvas, pointer).map(|row| labelled.curve.sizes()[row]);
    Aim {
        size: floor.or_else(near).unwrap_or_else(|| size_under(labelled, canvas, pointer)),
        is_snapped: floor.is_some(),
    }
}
