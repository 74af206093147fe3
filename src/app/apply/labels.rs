//! Labels into and out of the session, and what the user must hear about them.

use std::collections::BTreeSet;
use std::path::PathBuf;

use egui::Context;

use crate::app::Kneescope;
use crate::app::context::{Action, Cause, Command, Handover, NoticeButton, PathKind, Severity, ViewContext, Workspace};
use crate::app::dialogs::Dialog;
use crate::base::atomic;
use crate::base::units::counted;
use crate::curve::Fingerprint;
use crate::label::{Annotator, Delivery};
use crate::session::{ImportedLabels, Session};

pub(super) fn export_labels(context: &mut ViewContext<'_>) {
    let copy = Session::from(context.session.snapshot());
    context.export("Export all labels", PathKind::NewFile("-labels.csv"), Some(copy), |copy, path, _| {
        atomic::write(path, copy.labels_text().as_bytes())
    });
}

pub(super) fn export_expected(context: &mut ViewContext<'_>) {
    context.ask_path("Choose a folder for the label files", "Export", PathKind::Folder, |context, folder| {
        let copy = Session::from(context.session.snapshot());
        let work = move |_: &_| {
            let count = copy.export_expected(&folder)?;
            Ok((format!("Wrote {} into {}", counted(count, "label file"), folder.display()), ()))
        };
        context.start_writing("Writing label files", work, |_, ()| {});
    });
}

pub(super) fn import_labels(context: &mut ViewContext<'_>, paths: Vec<PathBuf>) {
    let copy = Session::from(context.session.snapshot());
    context.start("Importing labels", move |_| Ok(copy.read_labels(&paths)), add_labels);
}

fn add_labels(workspace: &mut Workspace<'_>, ImportedLabels { books, warnings, errors }: ImportedLabels) {
    warnings.into_iter().for_each(|warning| workspace.notices.warn(warning));
    errors.into_iter().for_each(|error| workspace.notices.error(error));
    if !books.is_empty() {
        workspace.deliver(Delivery::of(books));
    }
}

pub(super) fn label_folder(context: &mut ViewContext<'_>) {
    context.ask_paths("Choose a folder to label", "Open", PathKind::Folder, |context, paths| {
        context.act(Action::HandOver(Handover::Blind));
        context.act(Action::Open(paths));
    });
}

impl Kneescope {
    pub(super) fn ask_about_delivery(&mut self, egui_ctx: &Context) {
        if matches!(self.dialog, None | Some(Dialog::Annotators))
            && let Some(delivery) = self.deliveries.pop_front()
        {
            self.dialog = Some(Dialog::delivery(delivery, &self.session.document().labels, None));
            egui_ctx.request_repaint();
        }
    }

    pub(super) fn offer_to_merge_twins(&mut self) {
        if let Some(warning) = self.session.twins_warning() {
            let action = Action::Command(Command::ShowAnnotators);
            self.notices.add(
                Severity::Warning,
                warning,
                vec![NoticeButton { title: "Merge them…", help: "List the annotators", action }],
            );
            self.notices.caused_by(Cause::AnnotatorsAlike);
        }
    }

    /// `before` are the labelled curves that the library had.
    pub(super) fn tell_of_removed(&mut self, before: &BTreeSet<Fingerprint>) {
        let now: BTreeSet<Fingerprint> = self.session.labelled_curves();
        let removed: BTreeSet<Fingerprint> =
            before.difference(&now).copied().filter(|&curve| self.session.document().labels.has(curve)).collect();
        if !removed.is_empty() {
            self.notices.warn(format!(
                "Scores now leave out {}, no longer in the library. The labels stay in the session and its exports, \
                 and count again after Undo or when the same curve is opened.",
                counted(removed.len(), "labelled curve")
            ));
            self.notices.caused_by(Cause::Removed(removed));
        }
    }

    /// Undoes or redoes. If that renames the user's work, their name follows it.
    pub(super) fn step_through_history(&mut self, verb: &str, step: fn(&mut Session) -> Option<String>) {
        let names = |session: &Session| -> BTreeSet<Annotator> {
            session.document().labels.annotators().into_iter().cloned().collect()
        };
        let before: BTreeSet<Annotator> = names(&self.session);
        step(&mut self.session).into_iter().for_each(|what| self.notices.inform(format!("{verb} {what}")));
        let now: BTreeSet<Annotator> = names(&self.session);
        if self.preferences.annotator.as_ref().is_some_and(|user| before.contains(user) && !now.contains(user))
            && let Some(name) = now.difference(&before).next()
        {
            self.preferences.annotator = Some(name.clone());
        }
    }
}
