//! File dialogs on Windows and macOS. They are modal to the window, so only the dialog itself can be cancelled.

use std::path::PathBuf;
use std::pin::Pin;
use std::sync::Arc;

use rfd::{AsyncFileDialog, FileHandle};
use winit::window::Window;

use super::{PathAnswer, PathQuestion, Waiting, wait_for};
use crate::app::context::PathKind;

type Chosen = Pin<Box<dyn Future<Output = Vec<FileHandle>> + Send>>;

/// On macOS the dialog must be opened on the main thread. Only rfd's asynchronous one leaves that thread running.
pub(super) fn open(PathQuestion { title, kind, folder, name }: PathQuestion, parent: Option<Arc<Window>>) -> Waiting {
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
    Box::new(move |progress| {
        PathAnswer::of(wait_for(chosen, progress).into_iter().flatten().map(PathBuf::from).collect())
    })
}

fn at_most_one(file: impl Future<Output = Option<FileHandle>> + Send + 'static) -> Chosen {
    Box::pin(async { Vec::from_iter(file.await) })
}
