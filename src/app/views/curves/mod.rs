//! The Curves view: the library, the plot, the detector's controls and the results.

mod inspector;
mod legend;
mod library;
mod plot;
mod plotted;
mod policy_ranking;
mod ranking;
mod results;
mod summary;
mod trace_plots;

use egui::{CentralPanel, Ui};

use plotted::Plotted;
pub(in crate::app) use plotted::{figure, frame_of};
pub(in crate::app) use results::{knee_table, knees_text};

use crate::app::context::Command;
use crate::app::context::{Action, ViewContext};
use crate::app::theme::canvas_frame;
use crate::app::widgets::{empty_state, moved_by, primary};
use crate::app::work::Activity;
use crate::curve::Fingerprint;
use crate::session::OpenCurve;

#[derive(Default)]
pub(in crate::app) struct CurvesView {
    filter: String,
    /// A row of the selected curve, picked in the plot or in a table.
    picked: Option<(Fingerprint, usize)>,
    page: results::Page,
    policy_ranking: policy_ranking::PolicyRanking,
}

impl CurvesView {
    pub(in crate::app) fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        if context.session.document().sources.is_empty() {
            CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| welcome(ui, context));
            return;
        }
        let plotted: Option<Plotted<'_>> = Plotted::new(context);
        context.panels.list(ui, "library", |ui| library::show(ui, context, &mut self.filter, plotted.as_ref()));
        context.panels.inspector(ui, "inspector", |ui| inspector::show(ui, context, plotted.as_ref()));
        let mut picked: Option<usize> = self.picked_row(plotted.as_ref());
        context.panels.below(ui, "results", 212.0, |ui| {
            results::show(ui, context, plotted.as_ref(), &mut self.page, &mut self.policy_ranking, &mut picked);
        });
        let mut fingerprint: Option<Fingerprint> =
            plotted.as_ref().and_then(Plotted::selected).map(|line| line.data.fingerprint);
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| match &plotted {
            Some(plotted) => {
                if let Some(clicked) = plot::show(ui, context, plotted, picked) {
                    (fingerprint, picked) = clicked.unzip();
                }
            }
            None => no_curve_yet(ui, context),
        });
        self.picked = fingerprint.zip(picked);
    }

    pub(in crate::app) fn show_ranking(&mut self, is_of_all: bool) {
        self.page = if is_of_all { results::Page::PolicyRanking } else { results::Page::Ranking };
    }

    fn picked_row(&self, plotted: Option<&Plotted<'_>>) -> Option<usize> {
        self.picked
            .filter(|(fingerprint, _)| {
                plotted.and_then(Plotted::selected).is_some_and(|line| line.data.fingerprint == *fingerprint)
            })
            .map(|(_, row)| row)
    }

    pub(in crate::app) fn run(&mut self, command: Command, context: &mut ViewContext<'_>) {
        let Some(plotted) = Plotted::new(context) else { return };
        let picked = self.picked_row(Some(&plotted));
        let selected = plotted.selected();
        let focus: Option<f64> = selected.zip(picked).map(|(line, row)| plotted.frame.point(&line.data.curve, row)[0]);
        match command {
            _ if let Some(bounds) = moved_by(command, plotted.bounds, focus) => {
                context.look(move |view| view.bounds = bounds)
            }
            Command::Deselect => self.picked = None,
            Command::PreviousMark | Command::NextMark => {
                let Some((line, knees)) = selected.and_then(|line| Some((line, line.main_knees()?))) else { return };
                self.picked = neighbour(&knees.rows(), picked, command == Command::NextMark)
                    .map(|row| (line.data.fingerprint, row));
            }
            Command::PreviousCurve | Command::NextCurve => {
                let curves: Vec<OpenCurve<'_>> =
                    context.session.curves().filter(|open| library::passes(&self.filter, &open.title())).collect();
                let here: Option<usize> = context
                    .session
                    .selected()
                    .and_then(|selected| curves.iter().position(|open| open.is(&selected.id())));
                let next: Option<usize> =
                    neighbour(&(0..curves.len()).collect::<Vec<usize>>(), here, command == Command::NextCurve);
                context.actions.extend(next.map(|index| Action::Select(curves[index].id())));
            }
            _ => {}
        }
    }
}

/// The next or the previous of the rising `rows`. It stops at the ends.
pub(in crate::app) fn neighbour(rows: &[usize], here: Option<usize>, is_next: bool) -> Option<usize> {
    let found = if is_next {
        rows.iter().find(|&&row| here.is_none_or(|here| row > here)).or(rows.last())
    } else {
        rows.iter().rfind(|&&row| here.is_none_or(|here| row < here)).or(rows.first())
    };
    found.copied()
}

fn welcome(ui: &mut Ui, context: &mut ViewContext<'_>) {
    empty_state(
        ui,
        "Open a trace or a curve",
        "Drop files or a folder here. Formats and compression are detected.",
        |ui| {
            Command::Open.add(ui, context, primary(ui, Command::Open.title()));
            Command::OpenPath.button(ui, context);
            Command::OpenDemo.button(ui, context);
        },
    );
}

fn no_curve_yet(ui: &mut Ui, context: &mut ViewContext<'_>) {
    let Some(source) = context.session.selected_source() else { return };
    match context.loader.activity(context.session, source) {
        Activity::Ready => {
            empty_state(ui, "No policy is chosen", "Choose one under the trace's name in the library.", |_| {})
        }
        Activity::Failed(_) => empty_state(
            ui,
            &format!("{} has not been read", source.name),
            "Choose how to read it, or remove it from the library.",
            |_| {},
        ),
        Activity::Cancelled => empty_state(ui, "Reading was cancelled", "Resume it in the library.", |_| {}),
        _ => {
            empty_state(ui, &format!("Reading {}…", source.name), "The curve appears as soon as there is one.", |_| {})
        }
    }
}
