//! What the user is asked before a session is closed.

use egui::{Context, Ui};

use super::{buttons, buttons_with_help, modal};
use crate::app::context::{Action, LeaveChoice, ViewContext};
use crate::app::widgets::{note, progress_bar};

pub(in crate::app) enum LeavingQuestion {
    /// Another session is to open over unsaved changes.
    Replace,
    /// The window is to close over unsaved changes. `copy_trouble` is why no recovery copy holds them.
    Quit { copy_trouble: Option<String> },
    /// The window is to close, and is waiting for files.
    StillWriting,
}

impl LeavingQuestion {
    pub(in crate::app) fn show(&self, egui_ctx: &Context, context: &mut ViewContext<'_>) {
        const UNSAVED: &str = "This session has unsaved changes";
        let stays_open = match self {
            Self::Replace => modal(egui_ctx, UNSAVED, 440.0, |ui| {
                ui.label("Opening another session closes this one.");
                save_or_discard(ui, context)
            }),
            Self::Quit { copy_trouble } => modal(egui_ctx, UNSAVED, 440.0, |ui| {
                if let Some(trouble) = copy_trouble {
                    ui.label("No recovery copy holds them, so closing now loses them.");
                    note(ui, trouble);
                }
                save_or_discard(ui, context)
            }),
            Self::StillWriting => modal(egui_ctx, "Finishing before closing", 440.0, |ui| still_writing(ui, context)),
        };
        if !stays_open {
            context.act(Action::AnswerLeaving(LeaveChoice::Stay));
        }
    }
}

/// Returns false if the user cancels.
fn save_or_discard(ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
    let save = if context.session_file.is_some() { "Save first" } else { "Save first…" };
    let choices = [(save, "Save this session, then go on"), ("Discard changes", "Go on without saving")];
    let choice: Option<Option<usize>> = buttons(ui, "Cancel", &choices);
    let answer = choice.flatten().map(|index| [LeaveChoice::SaveFirst, LeaveChoice::DiscardChanges][index]);
    context.actions.extend(answer.map(Action::AnswerLeaving));
    choice != Some(None)
}

/// Returns false if the user wants to stay.
fn still_writing(ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
    for job in context.jobs.listed().iter().filter(|job| job.writes_file) {
        ui.label(job.title());
        progress_bar(ui, ui.available_width(), job.progress.fraction());
    }
    note(ui, "The window closes by itself when this is done.");
    let choices = [("Keep the window open", "Go on writing, and do not close (Esc)")];
    let choice: Option<Option<usize>> =
        buttons_with_help(ui, ("Stop and close", "Stop writing. No half-written file is left"), &choices);
    if choice == Some(None) {
        context.act(Action::CancelJobs);
    }
    choice != Some(Some(0))
}
