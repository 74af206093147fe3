//! The Score view: every method against the labels, tuning, and how annotators agree.

mod boxes;
mod panel;
mod tables;

use std::sync::Arc;

use egui::{CentralPanel, Ui};

use crate::app::context::{Command, Derived, Job, PathKind, ScoreCommand, View, ViewContext};
use crate::app::theme::canvas_frame;
use crate::app::widgets::{Sort, empty_state, failed_job, primary, progress_bar};
use crate::base::error::Result;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::figure::{BoxPlot, Figure};
use crate::knee::{KneeOptions, Method};
use crate::label::{Agreement, Case, Confusion, Spread, Tuned, score_all};
use crate::session::{CurveId, Session, Tab, ViewState};
use crate::text::{Delimiter, csv_text, spreadsheet_safe};

/// Everything the view shows, for one edition of the session.
struct Board {
    ids: Vec<CurveId>,
    cases: Arc<Vec<Case>>,
    /// In the order of [`Method::ALL`].
    methods: Vec<Scored>,
    agreement: Agreement,
    /// The curves that `agreement` counts.
    all_curves: Vec<(CurveId, String)>,
}

struct Scored {
    method: Method,
    by_case: Vec<Confusion>,
    mcc: Spread,
}

enum Tuning {
    Running(Job<Tuned>),
    Finished(Tuned),
}

pub(in crate::app) struct ScoreView {
    board: Derived<u64, Arc<Board>>,
    method: Method,
    method_sort: Sort,
    curve_sort: Sort,
    tuning: Option<Tuning>,
    seed: u64,
}

impl Default for ScoreView {
    fn default() -> Self {
        let method_sort = Sort { column: 1, is_descending: true };
        let curve_sort = Sort { column: 1, is_descending: false };
        Self { board: Derived::default(), method: Method::default(), method_sort, curve_sort, tuning: None, seed: 0 }
    }
}

impl Board {
    fn new(session: &Session, progress: &Progress) -> Result<Self> {
        let (ids, cases): (Vec<CurveId>, Vec<Case>) = session.cases().into_iter().unzip();
        let document = session.document();
        let detectors: Vec<KneeOptions> =
            Method::ALL.iter().map(|&method| document.detection.options(method)).collect();
        progress.begin_stage(Some((cases.len() * detectors.len()) as u64));
        let scores: Vec<Vec<Confusion>> =
            score_all(&cases, &detectors, document.tolerance, document.detection.preset, progress)?;
        let methods = Method::ALL.iter().zip(scores).map(|(&method, by_case)| Scored {
            method,
            mcc: Spread::of(by_case.iter().map(|score| score.mcc())),
            by_case,
        });
        let agreement = Agreement::new(
            &document.labels,
            session.curves().map(|open| (open.entry.data.fingerprint, open.entry.data.curve.as_ref())),
            document.tolerance,
        );
        Ok(Self {
            ids,
            cases: Arc::new(cases),
            methods: methods.collect(),
            agreement,
            all_curves: session.curves().map(|open| (open.id(), open.title())).collect(),
        })
    }

    fn of(&self, method: Method) -> &Scored {
        &self.methods[Method::ALL.iter().position(|&other| other == method).unwrap_or(0)]
    }
}

impl ScoreView {
    fn scored(&self) -> Option<&Board> {
        self.board.value().map(Arc::as_ref).filter(|board| !board.cases.is_empty())
    }
}

impl View for ScoreView {
    type Command = ScoreCommand;

    fn show(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let prepare = |_: &u64| {
            let copy: Session = context.session.snapshot().into();
            move |progress: &Progress| Board::new(&copy, progress).map(Arc::new)
        };
        let board: Option<Arc<Board>> =
            self.board.update(context.jobs, "Scoring", context.session.edition(), prepare).cloned();
        if !context.session.document().labels.is_empty() {
            context.panels.inspector(ui, "scoring", |ui| self.panel(ui, context, board.as_deref()));
        }
        let board: Option<&Board> = board.as_deref().filter(|board| !board.cases.is_empty());
        if let Some(board) = board {
            context.panels.below(ui, "scores", 326.0, |ui| self.tables(ui, context, board));
        }
        CentralPanel::no_frame().frame(canvas_frame(ui)).show(ui, |ui| match (board, self.board.progress()) {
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
            (None, None) => empty_state(
                ui,
                "No curve has a ground truth yet",
                "Mark some curves as done in the Label view, or import labels.",
                |ui| {
                    Command::Show(Tab::Label).add(ui, context, primary(ui, "Go to the Label view"));
                    Command::ImportLabels.button(ui, context);
                    Command::OpenPlanted.button(ui, context);
                },
            ),
        });
    }

    fn hint(&self, _: &ViewState) -> &'static str {
        "Click a method to list its curves, and a curve to see its errors"
    }

    fn run(&mut self, command: ScoreCommand, context: &mut ViewContext<'_>) {
        match command {
            ScoreCommand::ExportScores => context.export_table("Export the scores", PathKind::NewFile("-scores.csv")),
        }
    }

    fn figure(&mut self, context: &mut ViewContext<'_>) -> Option<Figure> {
        let table = self.table(context)?;
        let boxes = BoxPlot { selected: None, ..self.box_plot(self.scored()?) };
        Some(boxes.plot().with_table(move || table.clone()).figure())
    }

    fn table(&mut self, _: &mut ViewContext<'_>) -> Option<String> {
        let board: &Board = self.scored()?;
        let rows = board.cases.iter().enumerate().flat_map(|(index, case)| {
            board.methods.iter().map(move |scored| {
                let numbers = scored.by_case[index].numbers().map(|number| number.to_string());
                [&[spreadsheet_safe(&case.name), scored.method.to_string()][..], &numbers].concat()
            })
        });
        Some(csv_text(Delimiter::Comma, &[&["curve", "method"][..], &Confusion::NAMES].concat(), rows))
    }
}
