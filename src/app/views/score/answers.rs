//! Beside the scores: the method that leads, how far that can be trusted, and tuning.

use egui::Ui;

use super::{Board, ScoreView};
use crate::app::context::{Action, Command, ViewContext};
use crate::app::widgets::{Fix, Level, Trust, figure, note, section_gap, steady, titled_card};
use crate::base::units::{counted, format_score, format_significant};
use crate::figure::BoxPlot;

pub(super) const EXAMPLE: &str = "An example on synthetic curves with planted knees";

impl ScoreView {
    pub(super) fn answers(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>, board: &Board) {
        steady(ui, |ui| {
            let leader = board.leader();
            let mcc: String = format_score(leader.mcc.mean);
            titled_card(ui, "Highest mean MCC", |ui| {
                let name: &str = leader.method.short_title();
                figure(ui, &mcc, &format!("by {name}"), &format!("The highest mean MCC is {mcc}, by {name}."));
                note(ui, &board.conclusion);
            });
            self.trust(context, board).show(ui, context);
        });
        if !board.is_example() {
            section_gap(ui);
            self.tuning.show(ui, context, self.method);
        }
    }

    pub(super) fn trust(&self, context: &ViewContext<'_>, board: &Board) -> Trust {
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
        } else if let Some(doubt) = doubts.next() {
            Trust::new(Level::Doubtful, doubt)
        } else {
            Trust::new(Level::Sound, format!("Scored on {}", counted(board.cases.len(), "labelled curve")))
        };
        let tolerance: String = format_significant(100.0 * context.session.document().tolerance.0, 3);
        let rule = format!("A knee is a hit within {tolerance}% of the curve's width from a label.");
        trust.assuming(doubts).assuming([rule, format!("{}.", BoxPlot::KEY)])
    }
}
