//! The system's own file dialogs, by rfd.

use std::path::PathBuf;
use std::pin::{Pin, pin};
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::{Duration, Instant};

use rfd::{AsyncFileDialog, FileHandle};
use winit::window::Window;

use super::context::PathKind;
use crate::base::progress::Progress;

/// How soon a dialog's answer is noticed.
const POLL: Duration = Duration::from_millis(25);
/// On a Linux with no dialog to show, rfd answers at once, exactly as if the user had cancelled. Nobody cancels this fast.
const QUICKEST_CANCEL: Duration = Duration::from_millis(400);

/// What a dialog asks for, and where it starts.
#[derive(Clone, Debug)]
pub(super) struct PathQuestion {
    pub(super) title: &'static str,
    pub(super) kind: PathKind,
    pub(super) folder: PathBuf,
    /// Empty unless a file is to be written.
    pub(super) name: String,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum PathAnswer {
    /// At least one.
    Chosen(Vec<PathBuf>),
    Cancelled,
    /// The system has no dialog, so the path must be typed.
    NoDialog,
}

impl PathAnswer {
    /// What it means that a dialog gave `paths` after it was open for `elapsed`.
    pub(super) fn of(paths: Vec<PathBuf>, elapsed: Duration) -> Self {
        match paths[..] {
            [] if elapsed < QUICKEST_CANCEL => Self::NoDialog,
            [] => Self::Cancelled,
            _ => Self::Chosen(paths),
        }
    }
}

/// Waits for a dialog's answer, off the UI thread. Cancelling the progress ends the wait, and the dialog stays open.
pub(super) type Waiting = Box<dyn FnOnce(&Progress) -> PathAnswer + Send>;

/// Opens a dialog. It is called on the UI thread, and returns at once.
pub(super) type FileDialogs = Rc<dyn Fn(PathQuestion) -> Waiting>;

pub(super) fn file_dialogs(parent: Option<Arc<Window>>) -> FileDialogs {
    Rc::new(move |question| open(question, parent.clone()))
}

type Chosen = Pin<Box<dyn Future<Output = Vec<FileHandle>> + Send>>;

/// On macOS the dialog must be opened on the main thread. Only rfd's asynchronous one leaves that thread running.
fn open(PathQuestion { title, kind, folder, name }: PathQuestion, parent: Option<Arc<Window>>) -> Waiting {
    let mut dialog = AsyncFileDialog::new().set_title(title).set_directory(folder);
    if let Some(parent) = parent {
        dialog = dialog.set_parent(&*parent);
    }
    let chosen: Chosen = match kind {
        PathKind::Folder => at_most_one(dialog.pick_folder()),
        PathKind::Files | PathKind::Typed => {
            let files = dialog.pick_files();
            Box::pin(async { files.await.unwrap_or_default() })
        }
        PathKind::NewFile(_) | PathKind::NewFileOfSource(_) | PathKind::NewSession => {
            at_most_one(dialog.set_file_name(name).save_file())
        }
    };
    let opened = Instant::now();
    Box::new(move |progress| match wait_for(chosen, progress) {
        Some(files) => PathAnswer::of(files.into_iter().map(PathBuf::from).collect(), opened.elapsed()),
        None => PathAnswer::Cancelled,
    })
}

fn at_most_one(file: impl Future<Output = Option<FileHandle>> + Send + 'static) -> Chosen {
    Box::pin(async { Vec::from_iter(file.await) })
}

/// `None` if it is cancelled first.
fn wait_for<T>(future: impl Future<Output = T>, progress: &Progress) -> Option<T> {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(output) = future.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            return Some(output);
        }
        progress.check().ok()?;
        std::thread::sleep(POLL);
    }
}
