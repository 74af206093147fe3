//! Opening what the user names, drops or chooses: files, folders and sessions.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use egui::Context;

use super::{Replacement, labels};
use crate::app::Kneescope;
use crate::app::context::{Action, Handover, Job};
use crate::base::error::{Error, Result};
use crate::base::input::{Input, data_files_in};
use crate::base::progress::Progress;
use crate::label::is_label_file;
use crate::memory::Content;
use crate::session::{FirstLook, Home, Snapshot, Tab, is_session_path};
use crate::traffic::is_twin_model;

/// More files than this are browsed one at a time, not overlaid.
const MAX_OVERLAID: usize = 6;

/// What is to be opened, in the order that it was asked for. It waits while the user is asked about unsaved
/// changes, so that files go to the session that is open once that is settled.
#[derive(Default)]
pub(in crate::app) struct OpeningQueue {
    jobs: VecDeque<Job<Arrival>>,
    /// Files that came with a session, and are added after it.
    next: Option<Files>,
}

impl OpeningQueue {
    pub(super) fn is_empty(&self) -> bool {
        self.jobs.is_empty() && self.next.is_none()
    }
}

#[derive(Default)]
struct Arrival {
    session: Option<Replacement>,
    files: Files,
}

/// Paths, sorted by what is done with them.
#[derive(Default)]
struct Files {
    data: Vec<FirstLook>,
    /// They can only be followed.
    pipes: Vec<PathBuf>,
    labels: Vec<PathBuf>,
    /// A file for the Memory view.
    program: Option<PathBuf>,
    twin_model: Option<PathBuf>,
    /// What the user named, as opposed to what was found in a folder.
    named: Vec<PathBuf>,
    has_folder: bool,
    errors: Vec<Error>,
}

impl Arrival {
    /// Only the first session is opened. Further ones give their labels.
    fn add(&mut self, given: &Path) -> Result<()> {
        if given == Path::new("-") || given.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir()) {
            self.files.pipes.push(given.to_owned());
            return Ok(());
        }
        let path = dunce::canonicalize(given).map_err(|error| Error::from(error).in_file(given))?;
        let files = &mut self.files;
        if path.is_dir() {
            let mut found: Vec<PathBuf> = data_files_in(&path)?;
            // The first is selected, and should be the first in the list of sources.
            found.sort_by_cached_key(|file| file.to_string_lossy().to_lowercase());
            files.data.extend(found.into_iter().filter(|file| !is_label_file(file)).map(FirstLook::at));
            files.has_folder = true;
        } else if is_session_path(&path) && self.session.is_none() {
            let (snapshot, version) = Snapshot::read(&path)?;
            self.session = Some(Replacement::of_snapshot(snapshot, Some(Home { path: path.clone(), version })));
        } else if is_session_path(&path) || is_label_file(&path) {
            files.labels.push(path);
            return Ok(());
        } else if files.twin_model.is_none() && is_twin_model(&path) {
            files.twin_model = Some(path.clone());
        } else {
            files.data.push(FirstLook::at(path.clone()));
        }
        files.named.push(path);
        Ok(())
    }
}

impl Files {
    /// A memory trace goes to the Memory view if it comes alone. Among other files it is a trace like them.
    fn find_program(&mut self, is_in_memory_view: bool) {
        let [only] = &self.data[..] else { return };
        let is_program = match Input::open(&only.path, &Progress::default()).map(|input| Content::of(&input)) {
            Ok(Content::LabelledTrace | Content::Profile) => true,
            Ok(Content::UnlabelledTrace) => is_in_memory_view,
            _ => false,
        };
        self.program = self.data.pop_if(|_| is_program && !self.has_folder).map(|file| file.path);
    }
}

impl Kneescope {
    pub(super) fn open(&mut self, paths: Vec<PathBuf>) {
        if paths.is_empty() {
            return;
        }
        let is_in_memory_view = self.session.view.tab == Tab::Memory;
        self.opening.jobs.push_back(self.jobs.spawn("Opening", move |progress| {
            let mut arrival = Arrival::default();
            arrival.files.errors = paths.iter().filter_map(|path| arrival.add(path).err()).collect();
            arrival.files.find_program(is_in_memory_view);
            progress.check()?;
            Ok(arrival)
        }));
    }

    /// Opens the session that `read` gives, in its turn.
    pub(super) fn open_session(&mut self, read: impl FnOnce() -> Result<Replacement> + Send + 'static) {
        let job = self.jobs.spawn("Opening", |_| Ok(Arrival { session: Some(read()?), files: Files::default() }));
        self.opening.jobs.push_back(job);
    }

    pub(super) fn poll_opening(&mut self, egui_ctx: &Context) {
        while self.leaving.is_none() {
            if let Some(files) = self.opening.next.take() {
                self.add_arrived(egui_ctx, files);
            }
            let Some(result) = self.opening.jobs.front_mut().and_then(Job::poll) else { return };
            self.opening.jobs.pop_front();
            egui_ctx.request_repaint();
            match result {
                Ok(Arrival { session, files }) => {
                    self.opening.next = Some(files);
                    session.into_iter().for_each(|replacement| self.leave_for(replacement));
                }
                Err(error) if error.is_cancelled() => self.notices.inform("Cancelled".to_owned()),
                Err(error) => self.notices.error(error),
            }
        }
    }

    fn add_arrived(&mut self, egui_ctx: &Context, files: Files) {
        files.named.iter().for_each(|path| self.preferences.remember(path));
        files.errors.into_iter().for_each(|error| self.notices.error(error));
        let is_overlaid = !files.has_folder && files.data.len() <= MAX_OVERLAID;
        self.add_files(files.data, is_overlaid);
        files.pipes.into_iter().for_each(|pipe| self.follow(pipe));
        if let Some(path) = files.program {
            self.apply(egui_ctx, Action::HandOver(Handover::Program(path)));
        }
        if let Some(path) = files.twin_model {
            self.apply(egui_ctx, Action::HandOver(Handover::TwinModel(path)));
        }
        if !files.labels.is_empty() {
            self.with_context(egui_ctx, |_, context| labels::import_labels(context, files.labels));
        }
    }
}
