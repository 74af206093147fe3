//! The Label view: a queue of curves, the tools to mark their knees by mouse or by keys, and the review of disputes.

mod canvas;
mod comparison;
mod identity;
mod keys;
mod labelled_curve;
mod mouse;
mod panel;
mod queue;
mod queue_row;
mod review;

use std::collections::BTreeSet;

use egui::Ui;
use labelled_curve::{Comparison, LabelledCurve, Sight, Target};

use crate::app::context::{Command, Handover, LabelCommand, PlotCommand, View, ViewContext};
use crate::app::widgets::{TruthPage, empty_state, picture, primary};
use crate::curve::Fingerprint;
use crate::figure::{Bounds, Figure, Frame, PageLayout};
use crate::knee::Method;
use crate::label::Label;
use crate::session::{Gesture, ViewState};

pub(in crate::app) struct LabelView {
    is_blind: bool,
    /// Whether edits go to a curve's verdict, and not to the user's own labels.
    is_reviewing: bool,
    has_magnifier: bool,
    filter: queue::Filter,
    disputes: queue::Disputes,
    search: String,
    /// The detector to compare with, if not the one chosen in the Curves view.
    method: Option<Method>,
    /// Whether the detector is judged by the ground truth, and not by the user's own labels.
    uses_truth: bool,
    name_field: identity::NameField,
    wants_note: bool,
    is_editing_guidelines: bool,
    /// Going blind again does not make a label on these curves blind.
    seen: BTreeSet<(Fingerprint, Sight)>,
    cursor_state: CursorState,
}

/// The zoom, the cursor and any click in progress. They start afresh with another curve or another axis.
#[derive(Default)]
struct CursorState {
    curve: Option<(Fingerprint, Frame)>,
    bounds: Option<Bounds>,
    /// The size at the cursor. A label there is the selected one.
    cursor: Option<f64>,
    drag: Option<Drag>,
    click: Option<Click>,
}

#[derive(Clone, Copy)]
enum Drag {
    /// A label, or one end of a range, is being moved. The cursor is on it.
    Handle,
    /// A range is being drawn from this size to the cursor.
    Range(f64),
}

/// A click that becomes a label unless a second one follows at once.
struct Click {
    label: Label,
    time: f64,
    target: Target,
}

impl Default for LabelView {
    fn default() -> Self {
        Self {
            is_blind: true,
            is_reviewing: false,
            has_magnifier: false,
            filter: queue::Filter::All,
            disputes: queue::Disputes::default(),
            search: String::new(),
            method: None,
            uses_truth: false,
            name_field: identity::NameField::default(),
            wants_note: false,
            is_editing_guidelines: false,
            seen: BTreeSet::new(),
            cursor_state: CursorState::default(),
        }
    }
}

impl LabelView {
    fn commit_click(&mut self, context: &mut ViewContext<'_>) {
        if let Some(Click { label, target, .. }) = self.cursor_state.click.take() {
            target.edit(context, Gesture::Single, move |annotation| annotation.add(label));
        }
    }
}

impl View for LabelView {
    type Command = LabelCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let has_curves: bool = context.session.curves().next().is_some();
        let labelled: Option<LabelledCurve<'_>> = self.labelled(context);
        context.panels.list(ui, "queue", |ui| {
            if self.is_reviewing { TruthPage::Review } else { TruthPage::Label }.switch(ui, context);
            if has_curves {
                self.queue(ui, context);
            }
        });
        if !has_curves {
            picture(ui, |ui| {
                empty_state(
                    ui,
                    "Open a folder of curves to label",
                    "Each curve joins a queue. Every label is on disk as soon as you place it.",
                    |ui| {
                        Command::LabelFolder.add(ui, context, primary(ui, Command::LabelFolder.title()));
                        Command::OpenPlanted.button(ui, context);
                    },
                );
            });
            return;
        }
        let Some(labelled) = labelled else {
            return picture(ui, |ui| {
                empty_state(ui, "This source has no curve yet", "Choose a curve in the queue.", |_| {})
            });
        };
        context.panels.answers(ui, "labelling", |ui| self.panel(ui, context, &labelled));
        if self.is_reviewing {
            review::take_by_key(ui, context, &labelled);
            review::drawer(ui, context, &labelled);
        }
        picture(ui, |ui| self.canvas(ui, context, &labelled));
    }

    fn hint(&self, _: &ViewState) -> &'static str {
        if self.is_reviewing {
            return "1 to 9 take or drop a label  ·  click the curve to place another  ·  Enter resolves it";
        }
        "Click for a point, drag for a range  ·  Shift+click for the floor of a cliff  ·  right-click to remove  ·  \
         ? lists the keys"
    }

    fn run(&mut self, command: LabelCommand, context: &mut ViewContext<'_>) {
        if let Some(labelled) = self.labelled(context) {
            self.label_by_key(command, context, &labelled);
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        let labelled: LabelledCurve<'_> = self.labelled(context)?;
        let mut plot = self.label_plot(context, &labelled).plot();
        plot.notes.extend(labelled.comparison.as_ref().and_then(Comparison::summary));
        Some(plot.figure_on(page_layout))
    }

    fn has_plot_keys(&self) -> bool {
        true
    }

    fn navigate(&mut self, command: PlotCommand, context: &mut ViewContext<'_>) {
        if let Some(labelled) = self.labelled(context) {
            self.move_by_key(command, context, &labelled);
        }
    }

    fn accept(&mut self, handover: Handover, context: &mut ViewContext<'_>) {
        match handover {
            Handover::Review(method) => {
                self.is_blind = false;
                self.is_reviewing = false;
                self.uses_truth = true;
                self.method = Some(method);
            }
            Handover::Disputes => {
                self.is_blind = true;
                self.start_review(context);
            }
            Handover::OwnLabels => self.is_reviewing = false,
            Handover::Blind => {
                self.is_blind = true;
                self.is_reviewing = false;
            }
            Handover::Program(_) | Handover::TwinModel(_) => {}
        }
    }

    fn finish_input(&mut self, context: &mut ViewContext<'_>) {
        self.commit_click(context);
    }
}
