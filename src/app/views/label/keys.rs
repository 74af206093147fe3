//! Labelling by keyboard.

use super::{LabelView, Sheet, queue};
use crate::app::context::{Action, LabelCommand, PlotCommand, ViewContext};
use crate::app::widgets::{moved_by, neighbour_index};
use crate::label::{Label, Origin, Status};
use crate::session::{Gesture, OpenCurve};

/// One step of the cursor, as a share of the view's width.
const STEP: f64 = 0.004;

impl LabelView {
    pub(super) fn move_by_key(&mut self, command: PlotCommand, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        let cursor = self.cursor_state.cursor;
        match command {
            PlotCommand::Fit
            | PlotCommand::ZoomIn
            | PlotCommand::ZoomOut
            | PlotCommand::PanLeft
            | PlotCommand::PanRight => {
                self.cursor_state.bounds =
                    moved_by(command, sheet.bounds, cursor.map(|size| sheet.point(size)[0])).flatten();
            }
            PlotCommand::ToggleLog => context.set_size_axis(sheet.frame.axis.other()),
            PlotCommand::PreviousMark | PlotCommand::NextMark => {
                let sizes: Vec<f64> = sheet.own.sizes();
                let found = if command == PlotCommand::NextMark {
                    sizes.iter().find(|&&size| cursor.is_none_or(|at| size > at))
                } else {
                    sizes.iter().rfind(|&&size| cursor.is_none_or(|at| size < at))
                };
                found.into_iter().for_each(|&size| self.go_to(sheet, size));
            }
            PlotCommand::Deselect => self.cursor_state.cursor = None,
            PlotCommand::PreviousCurve | PlotCommand::NextCurve => {
                let curves: Vec<OpenCurve<'_>> = self.queued(context);
                let here: Option<usize> = curves.iter().position(|open| open.is(&sheet.open.id()));
                let next: Option<usize> = neighbour_index(curves.len(), here, command == PlotCommand::NextCurve);
                context.actions.extend(next.map(|index| Action::Select(curves[index].id())));
            }
        }
    }

    pub(super) fn label_by_key(&mut self, command: LabelCommand, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        let cursor = self.cursor_state.cursor;
        match command {
            LabelCommand::CursorLeft => self.step(sheet, -1, STEP),
            LabelCommand::CursorRight => self.step(sheet, 1, STEP),
            LabelCommand::CursorFarLeft => self.step(sheet, -1, 10.0 * STEP),
            LabelCommand::CursorFarRight => self.step(sheet, 1, 10.0 * STEP),
            LabelCommand::CursorPointLeft => self.step(sheet, -1, 0.0),
            LabelCommand::CursorPointRight => self.step(sheet, 1, 0.0),
            LabelCommand::Place | LabelCommand::PlaceOnFloor => {
                let floor: Option<f64> = cursor
                    .filter(|_| command == LabelCommand::PlaceOnFloor)
                    .and_then(|size| sheet.floor_near(context, sheet.point(size)[0]));
                let Some(size) = floor.or(cursor) else { return self.step(sheet, 1, 0.0) };
                sheet.annotate(context, Gesture::Single, move |annotation| {
                    annotation.add(Label { size, origin: Origin::Placed })
                });
                self.go_to(sheet, size);
            }
            LabelCommand::NudgeLeft | LabelCommand::NudgeRight => {
                let Some(from) = cursor.filter(|size| sheet.own.sizes().contains(size)) else { return };
                self.shift(
                    context,
                    sheet,
                    from,
                    stepped(sheet, from, if command == LabelCommand::NudgeLeft { -1 } else { 1 }, STEP / 4.0),
                );
            }
            LabelCommand::DeleteLabel => {
                let reach: f64 = 3.0 * STEP * (sheet.bounds[1][0] - sheet.bounds[0][0]);
                let distance =
                    |size: f64| cursor.map_or(f64::MAX, |cursor| (sheet.point(size)[0] - sheet.point(cursor)[0]).abs());
                if let Some(size) = sheet
                    .own
                    .sizes()
                    .into_iter()
                    .filter(|&size| distance(size) <= reach)
                    .min_by(|&a, &b| distance(a).total_cmp(&distance(b)))
                {
                    sheet.annotate(context, Gesture::Single, move |annotation| annotation.remove(size));
                }
            }

            LabelCommand::Done | LabelCommand::NoKnees | LabelCommand::Skip => self.conclude(command, context, sheet),

            LabelCommand::EditNote => self.wants_note = true,
            LabelCommand::ToggleBlind => {
                self.is_blind = !self.is_blind;
                self.uses_truth = false;
            }
            LabelCommand::ToggleMagnifier => self.has_magnifier = !self.has_magnifier,
            LabelCommand::AcceptKnees => accept(context, sheet),
        }
    }

    fn step(&mut self, sheet: &Sheet<'_>, direction: isize, share: f64) {
        let start =
            || sheet.curve.sizes()[sheet.curve.nearest_row(sheet.frame.size_at(sheet.curve, sheet.bounds[0][0]))];
        self.go_to(sheet, stepped(sheet, self.cursor_state.cursor.unwrap_or_else(start), direction, share));
    }

    /// The view follows the cursor.
    pub(super) fn go_to(&mut self, sheet: &Sheet<'_>, size: f64) {
        self.cursor_state.cursor = Some(size);
        let point = sheet.point(size);
        let [low, high] = sheet.bounds;
        let shift: [f64; 2] = [0, 1].map(|axis| {
            if (low[axis]..=high[axis]).contains(&point[axis]) {
                0.0
            } else {
                point[axis] - low[axis].midpoint(high[axis])
            }
        });
        if shift != [0.0; 2] {
            self.cursor_state.bounds = Some(sheet.bounds.map(|[x, y]| [x + shift[0], y + shift[1]]));
        }
    }

    pub(super) fn shift(&mut self, context: &mut ViewContext<'_>, sheet: &Sheet<'_>, from: f64, to: f64) {
        if sheet.is_editable() && !sheet.own.sizes().contains(&to) {
            sheet.annotate(context, Gesture::Ongoing("move a label"), move |annotation| annotation.shift(from, to));
            self.go_to(sheet, to);
        }
    }

    fn conclude(&mut self, command: LabelCommand, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        // Done needs a label, and No knees needs none: a slip of the finger must not erase labels or claim there are no knees.
        if !sheet.is_editable()
            || (command == LabelCommand::Done && sheet.own.labels.is_empty())
            || (command == LabelCommand::NoKnees && !sheet.own.labels.is_empty())
        {
            let advice = if command == LabelCommand::Done {
                "Place a label first, or press N if this curve has no knees"
            } else {
                "Remove the labels first"
            };
            context.tell(if sheet.is_editable() {
                advice
            } else {
                "Give your name first, and wait for the curve to be finished"
            });
            return;
        }
        sheet.annotate(context, Gesture::Single, move |annotation| {
            if command == LabelCommand::Skip { annotation.status = Status::Skipped } else { annotation.finish() }
        });
        let curves: Vec<OpenCurve<'_>> = context.session.curves().collect();
        let here = curves.iter().position(|open| open.is(&sheet.open.id())).unwrap_or(0);
        let is_left = |open: &&OpenCurve<'_>| {
            open.entry.data.fingerprint != sheet.open.entry.data.fingerprint
                && queue::status(context, **open) == Status::Open
        };
        match curves[here..].iter().chain(&curves[..here]).find(is_left) {
            Some(next) => context.act(Action::Select(next.id())),
            None => context.tell("That was the last curve. Save the session, then see the Score view"),
        }
    }
}

/// Moves by `share` of the view, and by one point at least.
fn stepped(sheet: &Sheet<'_>, size: f64, direction: isize, share: f64) -> f64 {
    let curve = sheet.curve;
    let x: f64 = sheet.point(size)[0] + direction as f64 * share * (sheet.bounds[1][0] - sheet.bounds[0][0]);
    let here = curve.nearest_row(size);
    let there = curve.nearest_row(sheet.frame.size_at(curve, x));
    let row = if there == here { here.saturating_add_signed(direction) } else { there };
    curve.sizes()[row.max(sheet.frame.axis.first_row(curve)).min(curve.len() - 1)]
}

/// Takes the detector's knees, apart from those that already have a label in reach.
fn accept(context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
    let Some(comparison) = &sheet.comparison else { return };
    let reach: f64 = context.session.document().tolerance.on(sheet.curve);
    let origin = Origin::Accepted(comparison.method);
    let is_new = |size: &f64| sheet.own.labels.iter().all(|label| (label.size - size).abs() > reach);
    let sizes: Vec<f64> = comparison.knees.knees.iter().map(|knee| knee.size).filter(is_new).collect();
    sheet.annotate(context, Gesture::Single, move |annotation| {
        sizes.into_iter().for_each(|size| annotation.add(Label { size, origin }))
    });
}
