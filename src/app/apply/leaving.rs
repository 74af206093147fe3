//! Closing the session, to open another or to quit, with nothing lost unasked.

use std::time::Duration;

use egui::{Context, ViewportCommand};

use crate::app::Kneescope;
use crate::app::context::{
    Action, Command, Explorer, LeaveChoice, Loader, NoticeButton, OfferId, PendingJob, Severity, Stop,
};
use crate::app::dialogs::LeavingQuestion;
use crate::app::views::Views;
use crate::base::input::file_name;
use crate::session::{Document, Home, Session, Snapshot, Unsaved};

/// A session that is to take the place of the open one.
pub(in crate::app) struct Replacement {
    pub(super) session: Session,
    pub(super) home: Option<Home>,
    /// What counts as saved of it. With `None`, nothing does.
    pub(super) saved: Option<Document>,
    pub(super) is_demo: bool,
    /// What could not be read of it.
    pub(super) warnings: Vec<String>,
    /// The recovered work that it is.
    pub(super) offer: Option<OfferId>,
    /// Whether it was closed in this window with unsaved work.
    pub(super) is_discarded: bool,
}

impl Replacement {
    pub(in crate::app) fn of(session: Session) -> Self {
        let saved = Some(session.document().clone());
        Self { session, home: None, saved, is_demo: false, warnings: Vec::new(), offer: None, is_discarded: false }
    }

    pub(super) fn of_snapshot(mut snapshot: Snapshot, home: Option<Home>) -> Self {
        let warnings = std::mem::take(&mut snapshot.warnings);
        Self { home, warnings, ..Self::of(snapshot.into()) }
    }

    pub(super) fn demo() -> Self {
        Self { is_demo: true, ..Self::of(Session::demo()) }
    }
}

pub(in crate::app) struct Leaving {
    /// `None` to quit.
    replacement: Option<Box<Replacement>>,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    /// For a save, or for other files that are being written.
    Waiting,
    Asking,
    /// The user has asked for a save first, so a recovery copy is not enough.
    SavingFirst,
    Discarding,
}

impl Kneescope {
    pub(super) fn leave_for(&mut self, replacement: Replacement) {
        self.stop_leaving();
        self.dialog = None;
        self.leaving = Some(Leaving { replacement: Some(Box::new(replacement)), stage: Stage::Waiting });
    }

    pub(super) fn quit(&mut self) {
        if !self.is_quitting() {
            self.stop_leaving();
            self.dialog = None;
            self.leaving = Some(Leaving { replacement: None, stage: Stage::Waiting });
            self.live.end_tour(&mut self.session);
            // This also stores the view, and shows whether the copy can still be written.
            self.autosave.request();
        }
    }

    pub(super) fn is_quitting(&self) -> bool {
        self.leaving.as_ref().is_some_and(|leaving| leaving.replacement.is_none())
    }

    /// Calls off a quit, so that the user sees what has gone wrong.
    pub(super) fn stay_open(&mut self) {
        if self.is_quitting() && !self.may_close {
            self.stop_leaving();
        }
    }

    fn stop_leaving(&mut self) {
        let Some(leaving) = self.leaving.take() else { return };
        self.autosave.request();
        // A discarded session that was on its way back is in no file, so it must stay on offer.
        if let Some(other) = leaving.replacement.filter(|other| other.is_discarded) {
            self.offer_undo(*other);
        }
    }

    pub(in crate::app) fn on_close_request(&mut self, egui_ctx: &Context) {
        if !self.may_close && !self.recovered.is_choosing_first_session() {
            egui_ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.finish_input(egui_ctx);
            self.quit();
        }
    }

    pub(in crate::app) fn leaving_question(&self) -> Option<LeavingQuestion> {
        let leaving = self.leaving.as_ref().filter(|_| self.dialog.is_none())?;
        match (leaving.stage, &leaving.replacement) {
            (Stage::Asking, Some(_)) => Some(LeavingQuestion::Replace),
            (Stage::Asking, None) => Some(LeavingQuestion::Quit { copy_trouble: self.autosave.trouble() }),
            (_, None) if self.jobs.listed().iter().any(|job| job.writes_file) => Some(LeavingQuestion::StillWriting),
            _ => None,
        }
    }

    pub(super) fn answer_leaving(&mut self, egui_ctx: &Context, choice: LeaveChoice) {
        let Some(leaving) = &mut self.leaving else { return };
        match choice {
            LeaveChoice::Stay => self.stop_leaving(),
            LeaveChoice::SaveFirst => {
                leaving.stage = Stage::SavingFirst;
                self.run(egui_ctx, Command::Save);
            }
            LeaveChoice::DiscardChanges => leaving.stage = Stage::Discarding,
        }
    }

    /// Goes on once nothing is left to wait for or to ask about.
    pub(super) fn poll_leaving(&mut self, egui_ctx: &Context) {
        let Some(stage) = self.leaving.as_ref().map(|leaving| leaving.stage) else { return };
        let is_quitting = self.is_quitting();
        let is_waiting = self.saving.is_some() || self.dialog.is_some() || (is_quitting && self.is_writing());
        if stage == Stage::Asking || is_waiting || self.may_close {
            return;
        }
        egui_ctx.request_repaint();
        self.finish_input(egui_ctx);
        let is_copy_enough = is_quitting && stage != Stage::SavingFirst && self.autosave.holds(self.session.document());
        if self.unsaved() != Unsaved::Nothing && stage != Stage::Discarding && !is_copy_enough {
            self.leaving.iter_mut().for_each(|leaving| leaving.stage = Stage::Asking);
        } else if is_quitting {
            self.may_close = true;
            egui_ctx.send_viewport_cmd(ViewportCommand::Close);
        } else if let Some(replacement) = self.leaving.take().and_then(|leaving| leaving.replacement) {
            self.replace(*replacement);
        }
    }

    fn is_writing(&self) -> bool {
        self.saving.is_some() || self.autosave.is_behind() || self.pending.iter().any(PendingJob::writes_file)
    }

    /// Everything that belongs to the old session is dropped here, which cancels its jobs.
    pub(in crate::app) fn replace(&mut self, new: Replacement) {
        self.live.end_tour(&mut self.session);
        let has_work = self.unsaved() == Unsaved::Work;
        let old = Replacement {
            session: std::mem::replace(&mut self.session, new.session),
            home: std::mem::replace(&mut self.home, new.home),
            saved: std::mem::replace(&mut self.saved, new.saved),
            is_demo: std::mem::replace(&mut self.is_demo, new.is_demo),
            warnings: Vec::new(),
            offer: None,
            is_discarded: true,
        };
        self.has_home_changed = false;
        self.views = Views::default();
        self.zooms = Default::default();
        self.tour.take_if(|stop| matches!(stop, Stop::Own(_)));
        self.dialog = None;
        self.deliveries.clear();
        self.loader = Loader::default();
        self.live = Default::default();
        self.explorer = Explorer::default();
        self.axis_chooser = None;
        self.pending.retain(PendingJob::writes_file);
        self.pending.iter_mut().for_each(PendingJob::detach);
        self.notices.forget_session();
        self.discarded = None;
        if has_work {
            self.offer_undo(old);
        }
        if !new.warnings.is_empty() {
            // As one notice, because only the last few notices are shown.
            self.notices.warn(new.warnings.join(" "));
        }
        self.offer_to_merge_twins();
        self.take_over(new.offer);
        self.autosave.request();
        self.check_files();
    }

    fn offer_undo(&mut self, old: Replacement) {
        let name = old.home.as_ref().map_or_else(|| "The last session".to_owned(), |home| file_name(&home.path));
        let undo = NoticeButton { title: "Undo", help: "Open it again, with its changes", action: Action::UndoDiscard };
        self.notices.add(Severity::Discarded, format!("{name} was closed without saving its changes."), vec![undo]);
        self.discarded = Some(old);
    }

    pub(super) fn undo_discard(&mut self) {
        if let Some(old) = self.discarded.take() {
            self.leave_for(old);
        }
    }

    /// The last chance to write, as the system can end the window without asking it first.
    pub(in crate::app) fn close(&mut self) {
        let egui_ctx = Context::default();
        let earlier_notices = self.notices.standing.len();
        self.finish_input(&egui_ctx);
        self.quit();
        self.may_close = true;
        self.live.close();
        while !self.recovered.is_choosing_first_session() {
            self.poll(&egui_ctx);
            if !self.is_writing() {
                break;
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        self.notices
            .standing
            .iter()
            .rev()
            .skip(earlier_notices)
            .for_each(|notice| eprintln!("kneescope: {}", notice.text));
        self.recovered.delete_discarded();
    }
}
