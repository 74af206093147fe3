//! The system's own file dialogs.

#[cfg(not(target_os = "linux"))]
mod native;
#[cfg(target_os = "linux")]
mod portal;

use std::path::PathBuf;
use std::pin::pin;
use std::rc::Rc;
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;

#[cfg(not(target_os = "linux"))]
use native::open;
#[cfg(target_os = "linux")]
use portal::open;
use winit::window::Window;

use super::context::PathKind;
use crate::base::progress::Progress;

/// How soon a dialog's answer, or its cancelling, is noticed.
const POLL: Duration = Duration::from_millis(25);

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
    #[cfg_attr(not(target_os = "linux"), allow(dead_code, reason = "other systems always have one"))]
    NoDialog,
}

impl PathAnswer {
    fn of(paths: Vec<PathBuf>) -> Self {
        if paths.is_empty() { Self::Cancelled } else { Self::Chosen(paths) }
    }
}

/// Waits for a dialog's answer, off the UI thread. Cancelling the progress closes the dialog.
pub(super) type Waiting = Box<dyn FnOnce(&Progress) -> PathAnswer + Send>;

/// Opens a dialog. It is called on the UI thread, and returns at once.
pub(super) type FileDialogs = Rc<dyn Fn(PathQuestion) -> Waiting>;

pub(super) fn file_dialogs(parent: Option<Arc<Window>>) -> FileDialogs {
    Rc::new(move |question| open(question, parent.clone()))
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
