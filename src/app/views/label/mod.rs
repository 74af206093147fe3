//! The Label view: a queue of curves, and the tools to mark their knees by mouse or by keys.

mod canvas;
mod keys;
mod panel;
mod queue;

use std::sync::Arc;

use egui::{CentralPanel, Ui};

use crate::app::context::{Command, Handover, LabelCommand, PlotCommand, View, ViewContext};
use crate::app::theme::canvas_frame;
use crate::app::widgets::{empty_state, frame_of, primary};
use crate::base::units::{counted, format_score};
use crate::curve::{Curve, Fingerprint};
use crate::figure::{Bounds, Figure, Frame};
use crate::knee::{Knees, Method};
use crate::label::{Annotation, Annotator, Confusion, Label, Matching, Origin};
use crate::session::{Gesture, OpenCurve, ViewState};

pub(in crate::app) struct LabelView {
    is_blind: bool,
    has_magnifier: bool,
    shows_only_left: bool,
    /// The detector to compare with, if not the one chosen in the Curves view.
    method: Option<Method>,
    /// Whether the detector is judged by the ground truth, and not by the user's own labels.
    uses_truth: bool,
    typed_name: String,
    wants_note: bool,
    cursor_state: CursorState,
}

/// The zoom, the cursor and any click in progress. They start afresh with another curve or another axis.
#[derive(Default)]
struct CursorState {
    curve: Option<(Fingerprint, Frame)>,
    bounds: Option<Bounds>,
    /// The size at the cursor. A label there is the selected one.
    cursor: Option<f64>,
    is_dragging: bool,
    click: Option<Click>,
}

/// A click that becomes a label unless a second one follows at once.
struct Click {
    size: f64,
    time: f64,
    curve: Fingerprint,
    name: String,
}

impl Default for LabelView {
    fn default() -> Self {
        Self {
            is_blind: true,
            has_magnifier: false,
            shows_only_left: false,
            method: None,
            uses_truth: false,
            typed_name: String::new(),
            wants_note: false,
            cursor_state: CursorState::default(),
        }
    }
}

/// The curve being labelled.
struct Sheet<'a> {
    open: OpenCurve<'a>,
    curve: &'a Curve,
    frame: Frame,
    bounds: Bounds,
    annotator: Option<&'a Annotator>,
    own: Annotation,
    /// `None` while blind.
    comparison: Option<Comparison>,
}

struct Comparison {
    method: Method,
    knees: Arc<Knees>,
    labels: Vec<f64>,
    matching: Matching,
}

impl Comparison {
    fn summary(&self) -> String {
        let confusion @ Confusion { hits, false_alarms, misses, .. } = self.matching.confusion();
        let mcc = format_score(confusion.mcc());
        format!("{}, {}, {misses} missed; MCC {mcc}", counted(hits, "hit"), counted(false_alarms, "false alarm"))
    }
}

impl Sheet<'_> {
    /// Labels are tied to a curve's exact points, so one that is still being simulated cannot take any.
    fn is_editable(&self) -> bool {
        self.annotator.is_some() && self.open.entry.is_complete
    }

    fn annotate(
        &self,
        context: &mut ViewContext<'_>,
        gesture: Gesture,
        change: impl FnOnce(&mut Annotation) + 'static,
    ) {
        if self.is_editable() {
            annotate(context, gesture, self.open.entry.data.fingerprint, self.open.title(), change);
        }
    }

    fn point(&self, size: f64) -> [f64; 2] {
        self.frame.point_at(self.curve, size)
    }

    /// The floor of the cliff nearest to `x`, or `None` if the curve has no cliff.
    fn floor_near(&self, context: &mut ViewContext<'_>, x: f64) -> Option<f64> {
        let distance = |row: &usize| (self.frame.point(self.curve, *row)[0] - x).abs();
        context
            .knees
            .floors(&self.open.entry.data, self.frame.axis)?
            .iter()
            .copied()
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .map(|row| self.curve.sizes()[row])
    }
}

fn annotate(
    context: &mut ViewContext<'_>,
    gesture: Gesture,
    curve: Fingerprint,
    name: String,
    change: impl FnOnce(&mut Annotation) + 'static,
) {
    if let Some(annotator) = context.preferences.annotator.clone() {
        context.edit(gesture, move |document| document.labels.edit(curve, &name, &annotator, change));
    }
}

impl LabelView {
    fn commit_click(&mut self, context: &mut ViewContext<'_>) {
        if let Some(Click { size, curve, name, .. }) = self.cursor_state.click.take() {
            annotate(context, Gesture::Single, curve, name, move |annotation| {
                annotation.add(Label { size, origin: Origin::Placed })
            });
        }
    }

    fn sheet<'a>(&mut self, context: &mut ViewContext<'a>) -> Option<Sheet<'a>> {
        let open = context.session.selected()?;
        let document = context.session.document();
        let data = &open.entry.data;
        let annotator = context.preferences.annotator.as_ref();
        let frame = frame_of(context.session, data);
        if self.cursor_state.curve != Some((data.fingerprint, frame)) {
            self.commit_click(context);
            self.cursor_state = CursorState { curve: Some((data.fingerprint, frame)), ..CursorState::default() };
        }
        // This starts the search for cliff floors, so that they are ready for the first Shift+click.
        context.knees.floors(data, frame.axis);
        let own: Annotation =
            annotator.and_then(|name| document.labels.get(data.fingerprint, name)).cloned().unwrap_or_default();
        let method = self.method.unwrap_or(document.detection.method);
        let comparison = (!self.is_blind)
            .then(|| context.knees.knees(data, document.detection.options(method)))
            .flatten()
            .map(|knees| {
                let labels: Vec<f64> = if self.uses_truth {
                    document
                        .truth
                        .labels(&document.labels, data.fingerprint, &data.curve, document.tolerance)
                        .unwrap_or_default()
                } else {
                    own.sizes()
                };
                let sizes: Vec<f64> = knees.knees.iter().map(|knee| knee.size).collect();
                Comparison {
                    method,
                    matching: Matching::new(
                        &data.curve,
                        &sizes,
                        &labels,
                        document.tolerance,
                        document.detection.preset,
                    ),
                    knees,
                    labels,
                }
            });
        let bounds = self.cursor_state.bounds.unwrap_or_else(|| frame.fit([(data.curve.as_ref(), &data.outline)]));
        Some(Sheet { open, curve: &data.curve, frame, bounds, annotator, own, comparison })
    }
}

impl View for LabelView {
    type Command = LabelCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        if context.session.curves().next().is_none() {
            CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| {
                empty_state(
                    ui,
                    "Open a folder of curves to label",
                    "Each curve joins a queue. Every label is on disk as soon as you place it.",
                    |ui| {
                        Command::OpenFolder.add(ui, context, primary(ui, Command::OpenFolder.title()));
                        Command::OpenPlanted.button(ui, context);
                    },
                );
            });
            return;
        }
        let sheet: Option<Sheet<'_>> = self.sheet(context);
        context.panels.list(ui, "queue", |ui| self.queue(ui, context));
        let Some(sheet) = sheet else {
            CentralPanel::no_frame()
                .frame(canvas_frame(ui))
                .show(ui, |ui| empty_state(ui, "This source has no curve yet", "Choose a curve in the queue.", |_| {}));
            return;
        };
        context.panels.inspector(ui, "labelling", |ui| self.panel(ui, context, &sheet));
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| self.canvas(ui, context, &sheet));
    }

    fn hint(&self, _: &ViewState) -> &'static str {
        "Click to label  ·  Shift+click for the floor of a cliff  ·  drag to move  ·  right-click to remove  ·  \
         ? lists the keys"
    }

    fn run(&mut self, command: LabelCommand, context: &mut ViewContext<'_>) {
        if let Some(sheet) = self.sheet(context) {
            self.label_by_key(command, context, &sheet);
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>) -> Option<Figure> {
        let sheet: Sheet<'_> = self.sheet(context)?;
        let mut plot = self.label_plot(context, &sheet).plot();
        plot.notes.extend(sheet.comparison.as_ref().map(Comparison::summary));
        Some(plot.figure())
    }

    fn has_plot_keys(&self) -> bool {
        true
    }

    fn navigate(&mut self, command: PlotCommand, context: &mut ViewContext<'_>) {
        if let Some(sheet) = self.sheet(context) {
            self.move_by_key(command, context, &sheet);
        }
    }

    fn accept(&mut self, handover: Handover, _: &mut ViewContext<'_>) {
        if let Handover::Review(method) = handover {
            self.is_blind = false;
            self.uses_truth = true;
            self.method = Some(method);
        }
    }

    fn finish_input(&mut self, context: &mut ViewContext<'_>) {
        self.commit_click(context);
    }
}
