//! The one place where actions and finished jobs change the session.

mod commands;
mod exchange;
mod labels;
mod leaving;
mod live;
mod notices;
mod opening;
mod recovering;
mod saving;
mod showing;
mod sources;

use egui::{Context, Event, ViewportCommand};
pub(super) use leaving::{Leaving, Replacement};
pub(super) use opening::OpeningQueue;
pub(super) use recovering::Recovered;
pub(super) use saving::SaveStep;
#[cfg(test)]
pub(super) use showing::EXAMPLES;
pub(super) use sources::FileCheck;

use super::Kneescope;
use super::context::{Action, Workspace};
use super::dialogs::Dialog;
use crate::base::input::file_name;
use crate::session::{CurveId, Gesture, Session, Unsaved};

impl Kneescope {
    pub(super) fn apply(&mut self, egui_ctx: &Context, action: Action) {
        let tab = self.session.view.tab;
        match action {
            Action::Command(command) => {
                self.finish_input(egui_ctx);
                self.run(egui_ctx, command);
            }
            Action::Change(change) => {
                let labelled = self.session.labelled_curves();
                change(&mut self.workspace());
                self.tell_of_removed(&labelled);
            }
            Action::Select(id) => {
                self.finish_input(egui_ctx);
                self.select(id);
            }
            Action::HandOver(handover) => {
                self.session.view.tab = handover.tab();
                self.with_context(egui_ctx, |parts, context| parts.views.get(handover.tab()).accept(handover, context));
            }
            Action::Await(job) => self.pending.push(job),
            Action::CancelJobs => {
                self.jobs.cancel_all();
                self.loader.cancel(&self.session);
                self.explorer.cancel();
            }
            Action::AskPath(request) => {
                let dialogs = self.file_dialogs.clone();
                self.with_context(egui_ctx, |parts, context| {
                    *parts.dialog = Some(Dialog::path(context, request, &dialogs))
                })
            }
            Action::Open(paths) => self.open(paths),
            Action::Follow(path) => self.follow(path),
            Action::Record(asked) => self.record(asked.0, asked.1),
            Action::SaveAs(path) => self.save_as(path),
            Action::SaveOver(home) => self.save_over(home),
            Action::ExportPlot(plot) => self.dialog = Some(Dialog::export(Some(*plot))),
            Action::WriteTable(path) => self.with_context(egui_ctx, |parts, context| {
                let table = parts.views.get(tab).table(context);
                context.write_text(path, table);
            }),
            Action::CopyText(text) => egui_ctx.copy_text(text),
            Action::AskSettings(id) => self.dialog = self.session.document().source(id).map(Dialog::import),
            Action::AskRate(id) => self.dialog = self.session.document().source(id).map(Dialog::request_rate),
            Action::Duplicate(id) => self.dialog = self.session.document().source(id).map(Dialog::duplicate),
            Action::ReadChangedFiles => self.read_changed_files(),
            Action::ReadAs(id, settings) => self.read_again(id, *settings, Gesture::Single),
            Action::ReadAllAs(sources) => {
                for (id, settings) in sources {
                    self.read_again(id, settings, Gesture::Ongoing("reading all again"));
                }
            }
            Action::Resume(revision) => self.loader.resume(revision),
            Action::TierRequest(requests) => self.explorer.set_requests(requests),
            Action::Tour(stop) => self.go_on_tour(stop),
            Action::AnswerLeaving(choice) => self.answer_leaving(egui_ctx, choice),
            Action::AnswerOffer(offer, choice) => self.answer_offer(offer, choice),
            Action::UndoDiscard => self.undo_discard(),
            Action::Resolve(resolution) => self.resolve(resolution),
        }
    }

    fn workspace(&mut self) -> Workspace<'_> {
        Workspace {
            session: &mut self.session,
            preferences: &mut self.preferences,
            notices: &mut self.notices,
            deliveries: &mut self.deliveries,
        }
    }

    /// A click that a view holds back, to see whether it is half of a double-click, must come before what follows it.
    fn finish_input(&mut self, egui_ctx: &Context) {
        self.with_context(egui_ctx, |parts, context| parts.views.finish_input(context));
    }

    /// The plot keeps its zoom only if the newly selected curve is already on it.
    fn select(&mut self, id: CurveId) {
        let overlaid = &self.session.view.overlaid;
        let are_both_plotted = overlaid.contains(&id.source)
            && self.session.selected_source().is_some_and(|source| overlaid.contains(&source.id));
        let source = |session: &Session| session.selected().map(|open| open.source.id);
        let is_in_bytes =
            |session: &Session| session.selected().map(|open| open.entry.data.curve.unit().bytes_each().is_some());
        let earlier_source = source(&self.session);
        let was_in_bytes = is_in_bytes(&self.session);
        self.session.view.hidden.remove(&id);
        self.session.view.selected = Some(id);
        if was_in_bytes != is_in_bytes(&self.session) || (earlier_source != source(&self.session) && !are_both_plotted)
        {
            self.session.view.bounds = None;
        }
    }

    /// Takes in what jobs have finished, and starts those that the session now needs.
    pub(super) fn poll(&mut self, egui_ctx: &Context) {
        let edition = self.session.edition();
        self.poll_recovered(egui_ctx);
        if self.recovered.is_choosing_first_session() {
            return;
        }
        self.poll_pending();
        self.poll_saving();
        self.poll_opening(egui_ctx);
        self.poll_file_check();
        self.ask_about_delivery(egui_ctx);
        // Results that kept arriving would keep the recovery copy behind, and so the window from closing.
        if !self.is_quitting() {
            for event in self.loader.poll(&self.jobs, &mut self.session) {
                self.on_load_event(event);
            }
            self.poll_live(egui_ctx);
            self.explorer.poll(&self.jobs, &mut self.session);
        }
        if self.jobs.take_changed_file() {
            self.report_changed_files();
        } else if egui_ctx.input(|input| input.events.contains(&Event::WindowFocused(true))) {
            self.check_files();
        }
        self.session.view.last_trace = self.session.selected_trace().map(|(source, _)| source.id);
        self.suit_axis();
        self.drop_outdated_notices();
        self.poll_autosave(egui_ctx);
        self.poll_leaving(egui_ctx);
        if edition != self.session.edition() {
            egui_ctx.request_repaint();
        }
        self.update_title(egui_ctx);
    }

    fn poll_pending(&mut self) {
        for mut job in std::mem::take(&mut self.pending) {
            match job.poll(&mut self.workspace()) {
                None => self.pending.push(job),
                Some(Ok(())) => {}
                Some(Err(error)) if error.is_cancelled() => self.notices.inform("Cancelled".to_owned()),
                Some(Err(error)) => {
                    self.notices.error(error);
                    self.stay_open();
                }
            }
        }
    }

    fn update_title(&mut self, egui_ctx: &Context) {
        let title = match &self.home {
            Some(home) if self.unsaved() == Unsaved::Nothing => format!("{} – kneescope", file_name(&home.path)),
            Some(home) => format!("{} • – kneescope", file_name(&home.path)),
            None => "kneescope".to_owned(),
        };
        if self.title != title {
            egui_ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}
