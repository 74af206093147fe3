//! Labelling by keyboard.

use super::mouse::Aim;
use super::{LabelView, LabelledCurve, queue};
use crate::app::context::{Action, LabelCommand, PlotCommand, ViewContext};
use crate::app::widgets::{moved_by, neighbour_index};
use crate::label::{Annotation, Label, Origin, SizeRange, Status};
use crate::session::{Gesture, OpenCurve};

/// One step of the cursor, as a share of the view's width.
const STEP: f64 = 0.004;
/// One step of the end of a range.
const STRETCH: f64 = 0.01;
const MOVING: &str = "move a label";

impl LabelView {
    pub(super) fn move_by_key(
        &mut self,
        command: PlotCommand,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
    ) {
        let cursor = self.cursor_state.cursor;
        match command {
            PlotCommand::Fit
            | PlotCommand::ZoomIn
            | PlotCommand::ZoomOut
            | PlotCommand::PanLeft
            | PlotCommand::PanRight => {
                self.cursor_state.bounds =
                    moved_by(command, labelled.bounds, cursor.map(|size| labelled.point(size)[0])).flatten();
            }
            PlotCommand::ToggleLog => context.set_size_axis(labelled.frame.axis.other()),
            PlotCommand::PreviousMark | PlotCommand::NextMark => {
                let sizes: Vec<f64> = labelled.handles();
                let found = if command == PlotCommand::NextMark {
                    sizes.iter().find(|&&size| cursor.is_none_or(|at| size > at))
                } else {
                    sizes.iter().rfind(|&&size| cursor.is_none_or(|at| size < at))
                };
                found.into_iter().for_each(|&size| self.go_to(labelled, size));
            }
            PlotCommand::Deselect => self.cursor_state.cursor = None,
            PlotCommand::PreviousCurve | PlotCommand::NextCurve => {
                let curves: Vec<OpenCurve<'_>> = self.queued(context);
                let here: Option<usize> =
                    curves.iter().position(|open| open.fingerprint() == labelled.open.fingerprint());
                let next: Option<usize> = neighbour_index(curves.len(), here, command == PlotCommand::NextCurve);
                context.actions.extend(next.map(|index| Action::Select(curves[index].id())));
            }
        }
    }

    pub(super) fn label_by_key(
        &mut self,
        command: LabelCommand,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
    ) {
        let cursor = self.cursor_state.cursor;
        match command {
            LabelCommand::CursorLeft => self.step(labelled, -1, STEP),
            LabelCommand::CursorRight => self.step(labelled, 1, STEP),
            LabelCommand::CursorFarLeft => self.step(labelled, -1, 10.0 * STEP),
            LabelCommand::CursorFarRight => self.step(labelled, 1, 10.0 * STEP),
            LabelCommand::CursorPointLeft => self.step(labelled, -1, 0.0),
            LabelCommand::CursorPointRight => self.step(labelled, 1, 0.0),
            LabelCommand::Place | LabelCommand::PlaceOnFloor => {
                let floor: Option<f64> = cursor
                    .filter(|_| command == LabelCommand::PlaceOnFloor)
                    .and_then(|size| labelled.floor_near(context, labelled.point(size)[0]));
                let Some(size) = floor.or(cursor) else { return self.step(labelled, 1, 0.0) };
                let label: Label = labelled.new_label(size, floor.is_some());
                labelled.annotate(context, Gesture::Single, move |annotation| annotation.add(label));
                self.go_to(labelled, size);
            }
            LabelCommand::StretchLeft => self.stretch(context, labelled, -1),
            LabelCommand::StretchRight => self.stretch(context, labelled, 1),
            LabelCommand::NudgeLeft | LabelCommand::NudgeRight => {
                let Some(from) = cursor else { return };
                let size: f64 =
                    stepped(labelled, from, if command == LabelCommand::NudgeLeft { -1 } else { 1 }, STEP / 4.0);
                self.shift(context, labelled, from, Aim { size, is_snapped: false });
            }
            LabelCommand::DeleteLabel | LabelCommand::ToggleUnsure => {
                let change =
                    if command == LabelCommand::DeleteLabel { Annotation::remove } else { Annotation::toggle_unsure };
                if let Some(size) = cursor.and_then(|cursor| label_near(labelled, cursor)) {
                    labelled.annotate(context, Gesture::Single, move |annotation| change(annotation, size));
                }
            }

            LabelCommand::Done | LabelCommand::NoKnees | LabelCommand::Skip => {
                self.conclude(command, context, labelled)
            }

            LabelCommand::EditNote => self.wants_note = true,
            LabelCommand::ToggleBlind => {
                self.is_blind = !self.is_blind;
                self.uses_truth = false;
            }
            LabelCommand::ToggleReview if self.is_reviewing => self.is_reviewing = false,
            LabelCommand::ToggleReview => self.start_review(context),
            LabelCommand::ToggleMagnifier => self.has_magnifier = !self.has_magnifier,
            LabelCommand::AcceptKnees => accept(context, labelled),
        }
    }

    fn step(&mut self, labelled: &LabelledCurve<'_>, direction: isize, share: f64) {
        let start = || {
            labelled.curve.sizes()
                [labelled.curve.nearest_row(labelled.frame.size_at(labelled.curve, labelled.bounds[0][0]))]
        };
        self.go_to(labelled, stepped(labelled, self.cursor_state.cursor.unwrap_or_else(start), direction, share));
    }

    /// The view follows the cursor.
    pub(super) fn go_to(&mut self, labelled: &LabelledCurve<'_>, size: f64) {
        self.cursor_state.cursor = Some(size);
        let point = labelled.point(size);
        let [low, high] = labelled.bounds;
        let shift: [f64; 2] = [0, 1].map(|axis| {
            if (low[axis]..=high[axis]).contains(&point[axis]) {
                0.0
            } else {
                point[axis] - low[axis].midpoint(high[axis])
            }
        });
        if shift != [0.0; 2] {
            self.cursor_state.bounds = Some(labelled.bounds.map(|[x, y]| [x + shift[0], y + shift[1]]));
        }
    }

    /// As with selecting text: the range runs from where it began to the cursor.
    fn stretch(&mut self, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>, direction: isize) {
        let Some(from) = self.cursor_state.cursor else { return self.step(labelled, direction, STRETCH) };
        let to: f64 = stepped(labelled, from, direction, STRETCH);
        if let Some(label) = labelled.own.with_end_at(from) {
            return self.reshape(context, labelled, label, other_end(label, from), Aim { size: to, is_snapped: false });
        }
        let label: Label = labelled.new_label(from, false).covering(SizeRange::between(from, to));
        labelled.annotate(context, Gesture::Ongoing(MOVING), move |annotation| annotation.add(label));
        self.go_to(labelled, to);
    }

    /// Moves the point, or the end of a range, that is at `from`.
    pub(super) fn shift(&mut self, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>, from: f64, to: Aim) {
        let Some(label) = labelled.own.with_end_at(from) else { return };
        let fixed: f64 = if label.size_to.is_some() { other_end(label, from) } else { to.size };
        self.reshape(context, labelled, label, fixed, to);
    }

    /// Makes `label` run between `fixed` and `to`. No two labels may share an end, as the cursor could not tell them
    /// apart.
    fn reshape(
        &mut self,
        context: &mut ViewContext<'_>,
        labelled: &LabelledCurve<'_>,
        label: Label,
        fixed: f64,
        to: Aim,
    ) {
        let range = SizeRange::between(fixed, to.size);
        let is_free: bool = labelled.own.with_end_at(to.size).is_none_or(|other| other == label);
        if labelled.is_editable() && is_free && range != label.range() {
            let placing = labelled.placing(to.is_snapped);
            labelled.annotate(context, Gesture::Ongoing(MOVING), move |annotation| {
                annotation.shift(label.size, range, placing)
            });
            self.go_to(labelled, to.size);
        }
    }

    fn conclude(&mut self, command: LabelCommand, context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
        // Done needs a label, and No knees needs none: a slip of the finger must not erase labels or claim there are no knees.
        if !labelled.is_editable()
            || (command == LabelCommand::Done && labelled.own.labels.is_empty())
            || (command == LabelCommand::NoKnees && !labelled.own.labels.is_empty())
        {
            let advice = if command == LabelCommand::Done {
                "Place a label first, or press N if this curve has no knees"
            } else {
                "Remove the labels first"
            };
            context.tell(if labelled.is_editable() {
                advice
            } else {
                "Give your name first, and wait for the curve to be finished"
            });
            return;
        }
        labelled.annotate(context, Gesture::Single, move |annotation| {
            if command == LabelCommand::Skip { annotation.status = Status::Skipped } else { annotation.finish() }
        });
        let curves: Vec<OpenCurve<'_>> = self.queued(context);
        let here: usize = curves.iter().position(|open| open.fingerprint() == labelled.open.fingerprint()).unwrap_or(0);
        let is_left = |open: &&OpenCurve<'_>| {
            let status: Status = queue::status(&context.session.document().labels, labelled.author.as_ref(), **open);
            let is_to_do: bool =
                status == Status::Open || (status == Status::Skipped && self.filter == queue::Filter::Skipped);
            is_to_do && open.fingerprint() != labelled.open.fingerprint()
        };
        match curves[here..].iter().chain(&curves[..here]).find(is_left) {
            Some(next) => context.act(Action::Select(next.id())),
            None => context.tell("That was the last curve of this list. Save the session, then see the Score view"),
        }
    }
}

fn other_end(label: Label, end: f64) -> f64 {
    if end == label.size { label.range().to } else { label.size }
}

/// Where the label at the cursor starts.
fn label_near(labelled: &LabelledCurve<'_>, cursor: f64) -> Option<f64> {
    let reach: f64 = 3.0 * STEP * (labelled.bounds[1][0] - labelled.bounds[0][0]);
    let distance = |size: f64| (labelled.point(size)[0] - labelled.point(cursor)[0]).abs();
    let near = labelled.handles().into_iter().filter(|&size| distance(size) <= reach);
    let nearest: Option<f64> = near.min_by(|&a, &b| distance(a).total_cmp(&distance(b)));
    nearest
        .and_then(|end| labelled.own.with_end_at(end))
        .or_else(|| labelled.label_over(cursor))
        .map(|label| label.size)
}

/// Moves by `share` of the view, and by one point at least.
fn stepped(labelled: &LabelledCurve<'_>, size: f64, direction: isize, share: f64) -> f64 {
    let curve = labelled.curve;
    let x: f64 = labelled.point(size)[0] + direction as f64 * share * (labelled.bounds[1][0] - labelled.bounds[0][0]);
    let here = curve.nearest_row(size);
    let there = curve.nearest_row(labelled.frame.size_at(curve, x));
    let row = if there == here { here.saturating_add_signed(direction) } else { there };
    curve.sizes()[row.max(labelled.frame.axis.first_row(curve)).min(curve.len() - 1)]
}

/// Takes the detector's knees, apart from those that already have a label in reach.
fn accept(context: &mut ViewContext<'_>, labelled: &LabelledCurve<'_>) {
    let Some(comparison) = &labelled.comparison else { return };
    let tolerance = context.session.document().tolerance_in_use();
    let origin = Origin::Accepted(comparison.method);
    let is_new = |&size: &f64| {
        !labelled.own.labels.iter().any(|label| tolerance.joins(labelled.curve, label.range(), size.into()))
    };
    let sizes = comparison.knees.knees.iter().map(|knee| knee.size).filter(is_new);
    let labels: Vec<Label> = sizes.map(|size| Label { origin, ..labelled.new_label(size, false) }).collect();
    if !labels.is_empty() {
        labelled.annotate(context, Gesture::Single, |annotation| {
            labels.into_iter().for_each(|label| annotation.add(label))
        });
    }
}
