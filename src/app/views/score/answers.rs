//! Beside the scores: the method that leads, how far that can be trusted, and tuning.

use egui::Ui;

use super::{Board, ScoreView};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::widgets::{Fix, Level, Trust, figure, note, section_gap, steady, titled_card};
use crate::base::units::{counted, format_score};
use crate::figure::BoxPlot;

pub(super) const EXAMPLE: &str = "An example on synthetic curves with planted knees";

pub(super) fn left_out_in_words(curves: usize) -> String {
    format!("{} {} left out as disputed", counted(curves, "curve"), if curves == 1 { "is" } else { "are" })
}

impl ScoreView {
    pub(super) fn answers(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        steady(ui, |ui| {
            let leader = board.leader();
            let mcc: String = format_score(leader.mcc.mean);
            titled_card(ui, "Highest mean MCC", |ui| {
                let name: String = leader.marked(leader.method.short_title());
                figure(ui, &mcc, &format!("by {name}"), &format!("The highest mean MCC is {mcc}, by {name}."));
                note(ui, &board.conclusion);
            });
            self.trust(board).show(ui, context);
        });
        if !board.is_example() {
            section_gap(ui);
            self.tuning.show(ui, context, board, self.method);
        }
    }

    pub(super) fn trust(&self, board: &Board) -> Trust {
        let mut doubts = board.warnings.iter().cloned().chain(board.dependence.warning());
        let trust: Trust = if self.board.progress().is_some() {
            Trust::new(Level::Estimate, "Out of date: these scores are from before the last change")
        } else if board.is_example() {
            let action = Action::Command(Command::OpenPlanted);
            let fix = Fix { title: "Open these curves".to_owned(), help: Command::OpenPlanted.help(), action };
            let caution = "Planted knees lie at the feet of cliffs. Real curves are smoother, and harder.".to_owned();
            let preset =
                "The boxes are of the methods as kneeliverse has them. Hollow marks are the corrected ones.".to_owned();
            Trust::new(Level::Estimate, EXAMPLE).with_fix(Some(fix)).assuming([caution, preset])
        } else if board.left_out > 0 {
            let action = Action::Command(Command::ReviewDisputes);
            let fix = Fix { title: "Review them".to_owned(), help: Command::ReviewDisputes.help(), action };
            let bias = "Those are likely the hard ones, so the scores and the agreement are too high.".to_owned();
            Trust::new(Level::Doubtful, left_out_in_words(board.left_out)).with_fix(Some(fix)).assuming([bias])
        } else if let Some(doubt) = doubts.next() {
            Trust::new(Level::Doubtful, doubt)
        } else {
            Trust::new(Level::Sound, format!("Scored on {}", counted(board.cases.len(), "labelled curve")))
        };
        let rule = format!("A knee is a hit on a label, or within {} from it.", board.cases[0].tolerance.in_words());
        let tuned = board
            .has_tuned()
            .then(|| "A tuned method meets each curve with parameters that were fitted without that curve.".to_owned());
        trust.assuming(doubts).assuming(tuned).assuming([rule, format!("{}.", BoxPlot::KEY)])
    }
}
