//! The Score view: every method against the labels, tuning, and how annotators agree.

mod answers;
mod board;
mod boxes;
mod panel;
mod tables;
mod tuning;

use std::sync::Arc;

use board::Board;
use egui::Ui;

use crate::app::context::{Command, Derived, PathKind, ScoreCommand, View, ViewContext};
use crate::app::widgets::{TruthPage, empty_state, failed_job, picture, primary, progress_bar};
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::figure::{BoxPlot, Figure, PageLayout};
use crate::knee::Method;
use crate::label::Confusion;
use crate::session::{Session, Tab, ViewState};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

#[derive(Default)]
pub(in crate::app) struct ScoreView {
    /// By the session's edition, and by whether it is an example.
    board: Derived<(u64, bool), Arc<Board>>,
    method: Method,
    table: tables::Page,
    /// That of the table of methods, while it is shown.
    order: Option<Arc<[usize]>>,
    tuning: tuning::Tuning,
}

impl ScoreView {
    /// For an export, which must not be of earlier labels.
    fn scored(&self, context: &ViewContext<'_>) -> Option<&Board> {
        self.board.value_for(&board_key(context)).map(Arc::as_ref).filter(|board| !board.cases.is_empty())
    }
}

fn board_key(context: &ViewContext<'_>) -> (u64, bool) {
    (context.session.edition(), context.wants_examples && context.session.document().labels.is_empty())
}

impl View for ScoreView {
    type Command = ScoreCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        self.tuning.collect(context);
        let prepare = |&(_, is_example): &(u64, bool)| {
            let copy: Session = context.session.snapshot().into();
            move |progress: &Progress| {
                if is_example { Board::example(&copy, progress) } else { Board::new(&copy, progress) }.map(Arc::new)
            }
        };
        let board: Option<Arc<Board>> =
            self.board.update(context.jobs, "Scoring", board_key(context), prepare).cloned();
        context.panels.list(ui, "scoring", |ui| {
            TruthPage::Score.switch(ui, context);
            panel::show(ui, context, board.as_deref());
        });
        let left_out: usize = board.as_ref().map_or(0, |board| board.left_out);
        let board: Option<&Board> = board.as_deref().filter(|board| !board.cases.is_empty());
        if let Some(board) = board {
            context.panels.answers(ui, "scores", |ui| self.answers(ui, context, board));
            self.drawer(ui, context, board);
        }
        picture(ui, |ui| match (board, self.board.progress()) {
            (Some(board), _) => self.boxes(ui, context, board),
            (None, Some(progress)) => {
                empty_state(ui, "Scoring…", "Every method is run on every labelled curve.", |ui| {
                    progress_bar(ui, 240.0, progress.fraction())
                })
            }
            (None, None) if let Some(error) = self.board.error() => {
                if failed_job(ui, "There are no scores", error) {
                    self.board.retry();
                }
            }
            (None, None) if left_out > 0 => empty_state(
                ui,
                &answers::left_out_in_words(left_out),
                "The annotators agree on no knee there. Review gives each a verdict.",
                |ui| _ = Command::ReviewDisputes.add(ui, context, primary(ui, "Review them")),
            ),
            (None, None) if context.session.document().labelling.is_independent_only => empty_state(
                ui,
                "No curve has independent labels",
                "Label some curves blind, with no snapping and no accepted knees.",
                |_| {},
            ),
            (None, None) => empty_state(
                ui,
                "No curve has a ground truth yet",
                "Mark some curves as done under Label, or import labels.",
                |ui| {
                    Command::Show(Tab::Label).add(ui, context, primary(ui, "Start labelling"));
                    Command::ImportLabels.button(ui, context);
                    Command::OpenPlanted.button(ui, context);
                },
            ),
        });
    }

    fn hint(&self, _: &ViewState) -> &'static str {
        if self.board.value().is_some_and(|board| !board.cases.is_empty()) {
            "Click a method to list its curves, and a curve to see its errors"
        } else {
            "Scores come from the curves that are marked done under Label"
        }
    }

    fn run(&mut self, command: ScoreCommand, context: &mut ViewContext<'_>) {
        match command {
            ScoreCommand::ExportScores => context.export_table("Export the scores", PathKind::NewFile("-scores.csv")),
            ScoreCommand::TuneAll => self.tuning.start(context, Method::ALL),
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>, page_layout: &PageLayout) -> Option<Figure> {
        let table = self.table(context)?;
        let board: &Board = self.scored(context)?;
        let mut plot = context.zooms.applied(BoxPlot { selected: None, ..self.box_plot(board) }.plot());
        plot.notes.extend(board.is_example().then(|| answers::EXAMPLE.to_owned()));
        Some(plot.with_table(move || table.clone()).figure_on(page_layout))
    }

    fn table(&mut self, context: &mut ViewContext<'_>) -> Option<String> {
        let board: &Board = self.scored(context)?;
        let rows = board.cases.iter().enumerate().flat_map(|(index, case)| {
            board.methods.iter().map(move |scored| {
                let numbers = scored.by_case[index].numbers().map(|number| number.to_string());
                [&[spreadsheet_safe(&case.name), scored.method.to_string()][..], &numbers].concat()
            })
        });
        Some(csv_text(Delimiter::Comma, &[&["curve", "method"][..], &Confusion::NAMES].concat(), rows))
    }
}
