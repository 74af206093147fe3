//! The switch between the pages of Ground truth, which two views share.

use egui::Ui;

use super::pages;
use crate::app::context::{Action, Command, Handover, ViewContext};
use crate::base::named::Named;
use crate::session::Tab;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::app) enum TruthPage {
    Label,
    Review,
    Score,
}

impl TruthPage {
    pub(in crate::app) fn switch(self, ui: &mut Ui, context: &mut ViewContext<'_>) {
        let all = [
            (Self::Label, "Label", Tab::Label.help()),
            (Self::Review, "Review", "Give verdicts on disputed curves (R)"),
            (Self::Score, "Score", Tab::Score.help()),
        ];
        context.actions.extend(pages(ui, self, &all).map(|page| match page {
            Self::Label => Action::HandOver(Handover::OwnLabels),
            Self::Review if self == Self::Label => Action::Command(Command::ToggleReview),
            Self::Review => Action::HandOver(Handover::Disputes),
            Self::Score => Action::Command(Command::Show(Tab::Score)),
        }));
    }
}
