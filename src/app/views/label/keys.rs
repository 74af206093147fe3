//! Labelling by keyboard.

use super::{LabelView, Sheet, queue};
use crate::app::context::Command;
use crate::app::context::{Action, ViewContext};
use crate::app::views::curves::neighbour;
use crate::app::widgets::moved_by;
use crate::label::{Label, Origin, Status};
use crate::session::{Gesture, OpenCurve};

/// One step of the cursor, as a share of the view's width.
const STEP: f64 = 0.004;

impl LabelView {
    pub(in crate::app) fn run(&mut self, command: Command, context: &mut ViewContext<'_>) {
        let Some(sheet) = self.sheet(context) else { return };
        let cursor: Option<f64> = self.cursor_state.cursor;
        match command {
            _ if let Some(bounds) = moved_by(command, sheet.bounds, cursor.map(|size| sheet.point(size)[0])) => {
                self.cursor_state.bounds = bounds
            }
            Command::CursorLeft => self.step(&sheet, -1, STEP),
            Command::CursorRight => self.step(&sheet, 1, STEP),
            Command::CursorFarLeft => self.step(&sheet, -1, 10.0 * STEP),
            Command::CursorFarRight => self.step(&sheet, 1, 10.0 * STEP),
            Command::CursorPointLeft => self.step(&sheet, -1, 0.0),
            Command::CursorPointRight => self.step(&sheet, 1, 0.0),
            Command::Place | Command::PlaceOnFloor => {
                let floor: Option<f64> = cursor
                    .filter(|_| command == Command::PlaceOnFloor)
                    .and_then(|size| sheet.floor_near(context, sheet.point(size)[0]));
                let Some(size) = floor.or(cursor) else { return self.step(&sheet, 1, 0.0) };
                sheet.annotate(context, Gesture::Single, move |annotation| {
                    annotation.add(Label { size, origin: Origin::Placed })
                });
                self.go_to(&sheet, size);
            }
            Command::NudgeLeft | Command::NudgeRight => {
                let Some(from) = cursor.filter(|size| sheet.own.sizes().contains(size)) else { return };
                self.shift(
                    context,
                    &sheet,
                    from,
                    stepped(&sheet, from, if command == Command::NudgeLeft { -1 } else { 1 }, STEP / 4.0),
                );
            }
            Command::DeleteLabel => {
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
            Command::PreviousMark | Command::NextMark => {
                let sizes: Vec<f64> = sheet.own.sizes();
                let found = if command == Command::NextMark {
                    sizes.iter().find(|&&size| cursor.is_none_or(|at| size > at))
                } else {
                    sizes.iter().rfind(|&&size| cursor.is_none_or(|at| size < at))
                };
                found.into_iter().for_each(|&size| self.go_to(&sheet, size));
            }
            Command::Deselect => self.cursor_state.cursor = None,
            Command::Done | Command::NoKnees | Command::Skip => self.conclude(command, context, &sheet),
            Command::PreviousCurve | Command::NextCurve => {
                let curves: Vec<OpenCurve<'_>> = self.queued(context);
                let here: Option<usize> = curves.iter().position(|open| open.is(&sheet.open.id()));
                let next: Option<usize> =
                    neighbour(&(0..curves.len()).collect::<Vec<usize>>(), here, command == Command::NextCurve);
                context.actions.extend(next.map(|index| Action::Select(curves[index].id())));
            }
            Command::EditNote => self.wants_note = true,
            Command::ToggleBlind => (self.is_blind, self.uses_truth) = (!self.is_blind, false),
            Command::ToggleMagnifier => self.has_magnifier = !self.has_magnifier,
            Command::AcceptKnees => accept(context, &sheet),
            _ => {}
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

    fn conclude(&mut self, command: Command, context: &mut ViewContext<'_>, sheet: &Sheet<'_>) {
        // Neither key may say more than the user means: Done is not "no knees", and that erases nothing.
        if !sheet.is_editable()
            || (command == Command::Done && sheet.own.labels.is_empty())
            || (command == Command::NoKnees && !sheet.own.labels.is_empty())
        {
            let advice: &str = if command == Command::Done {
                "Place a label first, or press N if this curve has no knees"
            } else {
                "Remove the labels first"
            };
            context.act(Action::Tell(
                if sheet.is_editable() {
                    advice
                } else {
                    "Give your name first, and wait for the curve to be finished"
                }
                .to_owned(),
            ));
            return;
        }
        sheet.annotate(context, Gesture::Single, move |annotation| {
            if command == Command::Skip { annotation.status = Status::Skipped } else { annotation.finish() }
        });
        let curves: Vec<OpenCurve<'_>> = context.session.curves().collect();
        let here: usize = curves.iter().position(|open| open.is(&sheet.open.id())).unwrap_or(0);
        let is_left = |open: &&OpenCurve<'_>| {
            open.entry.data.fingerprint != sheet.open.entry.data.fingerprint
                && queue::status(context, **open) == Status::Open
        };
        match curves[here..].iter().chain(&curves[..here]).find(is_left) {
            Some(next) => context.act(Action::Select(next.id())),
            None => context
                .act(Action::Tell("That was the last curve. Save the session, then see the Score view".to_owned())),
        }
    }
}

/// Moves by `share` of the view, and by one point at least.
fn stepped(sheet: &Sheet<'_>, size: f64, direction: isize, share: f64) -> f64 {
    let curve = sheet.curve;
    let x: f64 = sheet.point(size)[0] + direction as f64 * share * (sheet.bounds[1][0] - sheet.bounds[0][0]);
    let here: usize = curve.nearest_row(size);
    let there: usize = curve.nearest_row(sheet.frame.size_at(curve, x));
    let row: usize = if there == here { here.saturating_add_signed(direction) } else { there };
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
