//! Keeps the recovery copy of the session up to date.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use egui::Context;

use super::context::{Job, Jobs};
use crate::base::error::{Error, Result};
use crate::session::{Document, Extent, Home, Recovery, Snapshot, WindowState};

/// The least time between two writes, so that a dragged slider does not write on every frame.
const PAUSE: Duration = Duration::from_millis(120);
/// How long after a failure it tries again.
const RETRY: Duration = Duration::from_secs(2);

/// All that the next window needs in order to go on.
pub(super) struct RecoveryCopy {
    pub(super) snapshot: Snapshot,
    pub(super) home: Option<Home>,
    pub(super) state: WindowState,
}

#[derive(Default)]
struct Folders {
    own: Option<Recovery>,
    /// Those that the session was taken over from. They are removed once `own` holds it.
    superseded: Vec<Recovery>,
}

pub(super) struct Autosave {
    /// With none, nothing is kept.
    root: Option<PathBuf>,
    /// Only the running job locks it.
    folders: Arc<Mutex<Folders>>,
    /// Those that the next job is to add to `folders`.
    superseded: Vec<Recovery>,
    running: Option<Job<(Document, Extent)>>,
    is_due: bool,
    last_start: Option<Instant>,
    /// The session's edition when a write was last asked for.
    edition: u64,
    /// The document that is on disk, or why the last write failed.
    stored: Option<Result<Document>>,
}

impl Autosave {
    pub(super) fn new(root: Option<PathBuf>) -> Self {
        Self {
            root,
            folders: Arc::default(),
            superseded: Vec::new(),
            running: None,
            is_due: false,
            last_start: None,
            edition: 0,
            stored: None,
        }
    }

    /// Asks for a write, although the session's edition may be the same.
    pub(super) fn request(&mut self) {
        self.is_due = self.root.is_some();
    }

    pub(super) fn supersede(&mut self, recovery: Recovery) {
        self.superseded.push(recovery);
    }

    pub(super) fn is_behind(&self) -> bool {
        self.is_due || self.running.is_some()
    }

    pub(super) fn holds(&self, document: &Document) -> bool {
        matches!(&self.stored, Some(Ok(stored)) if stored == document)
    }

    /// Why no copy can be kept.
    pub(super) fn trouble(&self) -> Option<String> {
        match (&self.root, &self.stored) {
            (None, _) => Some("This window has no folder for recovery copies".to_owned()),
            (_, Some(Err(error))) => Some(error.to_string()),
            _ => None,
        }
    }

    /// Takes in the result of the last write. Returns its error, unless the write before failed too.
    pub(super) fn collect(&mut self) -> Option<Error> {
        let result: Result<Document> = Job::take_result(&mut self.running)?.map(|(document, extent)| {
            self.is_due |= extent == Extent::LacksCurves;
            document
        });
        let had_failed = self.trouble().is_some();
        self.stored.insert(result).as_ref().err().filter(|_| !had_failed).cloned()
    }

    /// Whether a write should start now. If it is too early, the window is woken when it is time.
    pub(super) fn is_ready(&mut self, egui_ctx: &Context, edition: u64) -> bool {
        if std::mem::replace(&mut self.edition, edition) != edition {
            self.request();
        }
        let has_failed = matches!(self.stored, Some(Err(_)));
        if self.running.is_some() || !(self.is_due || has_failed) {
            return false;
        }
        let pause = if self.is_due { PAUSE } else { RETRY };
        let wait: Option<Duration> = self.last_start.and_then(|start| pause.checked_sub(start.elapsed()));
        wait.inspect(|&wait| egui_ctx.request_repaint_after(wait)).is_none()
    }

    pub(super) fn start(&mut self, jobs: &Jobs, copy: RecoveryCopy) {
        let Some(root) = self.root.clone() else { return };
        let folders = self.folders.clone();
        let superseded = std::mem::take(&mut self.superseded);
        self.is_due = false;
        self.last_start = Some(Instant::now());
        self.running = Some(jobs.spawn_writer("Writing the recovery copy", move |_| {
            let mut folders = folders.lock().unwrap_or_else(PoisonError::into_inner);
            folders.superseded.extend(superseded);
            let extent: Extent = folders.store(&root, &copy)?;
            Ok((copy.snapshot.document, extent))
        }));
    }
}

impl Folders {
    fn store(&mut self, root: &Path, RecoveryCopy { snapshot, home, state }: &RecoveryCopy) -> Result<Extent> {
        if home.is_none() && snapshot.document == Document::default() {
            // An empty session is nothing to come back to.
            self.superseded.extend(self.own.take());
        } else {
            let own = self.own.take().map_or_else(|| Recovery::create(root), Ok)?;
            let own: &mut Recovery = self.own.insert(own);
            self.superseded.iter().for_each(|earlier| own.link_curves_of(earlier, snapshot));
            if own.store(snapshot, home.as_ref(), *state)? == Extent::LacksCurves {
                return Ok(Extent::LacksCurves);
            }
        }
        self.superseded.drain(..).for_each(Recovery::discard);
        Ok(Extent::Whole)
    }
}
