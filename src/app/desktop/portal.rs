//! File dialogs on Linux: the desktop's portal, or else zenity. rfd asks the same two, but cannot close either.

use std::ffi::OsString;
use std::io::Read;
use std::os::unix::ffi::OsStringExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::Arc;

use ashpd::WindowIdentifier;
use ashpd::desktop::file_chooser::SelectedFiles;
use ashpd::zbus::Connection;
use percent_encoding::percent_decode_str;
use winit::raw_window_handle::{HasDisplayHandle, HasWindowHandle};
use winit::window::Window;

use super::{POLL, PathAnswer, PathQuestion, Waiting, wait_for};
use crate::app::context::PathKind;
use crate::base::progress::Progress;

pub(super) fn open(question: PathQuestion, parent: Option<Arc<Window>>) -> Waiting {
    Box::new(move |progress| {
        (by_portal(&question, parent.as_deref(), progress))
            .or_else(|| by_zenity(&question, progress))
            .unwrap_or(PathAnswer::NoDialog)
    })
}

/// `None` if there is no portal.
fn by_portal(question: &PathQuestion, parent: Option<&Window>, progress: &Progress) -> Option<PathAnswer> {
    let connection: Connection = wait_for(Connection::session(), progress)?.ok()?;
    let answer = wait_for(ask_portal(question, parent, connection.clone()), progress);
    // A portal closes the dialogs of a program that leaves the bus.
    wait_for(connection.close(), &Progress::default());
    match answer {
        Some(Ok(paths)) => Some(PathAnswer::of(paths)),
        // Closing a dialog by its title bar gives another response than its Cancel button.
        None | Some(Err(ashpd::Error::Response(_))) => Some(PathAnswer::Cancelled),
        Some(Err(_)) => None,
    }
}

async fn ask_portal(question: &PathQuestion, parent: Option<&Window>, bus: Connection) -> ashpd::Result<Vec<PathBuf>> {
    let PathQuestion { title, kind, folder, name } = question;
    let parent: Option<WindowIdentifier> = match parent
        .and_then(|window| window.window_handle().ok().zip(window.display_handle().ok()))
    {
        Some((window, display)) => WindowIdentifier::from_raw_handle(&window.as_raw(), Some(&display.as_raw())).await,
        None => None,
    };
    let request = if kind.suffix().is_some() {
        let dialog = SelectedFiles::save_file().connection(Some(bus)).identifier(parent).title(*title).modal(true);
        dialog.current_name(name.as_str()).current_folder::<&PathBuf>(folder)?.send().await?
    } else {
        let dialog = SelectedFiles::open_file().connection(Some(bus)).identifier(parent).title(*title).modal(true);
        let is_folder: bool = *kind == PathKind::Folder;
        dialog.directory(is_folder).multiple(!is_folder).current_folder::<&PathBuf>(folder)?.send().await?
    };
    Ok(request.response()?.uris().iter().filter_map(|uri| local_path(uri.as_str())).collect())
}

fn local_path(uri: &str) -> Option<PathBuf> {
    Some(OsString::from_vec(percent_decode_str(uri.strip_prefix("file://")?).collect()).into())
}

/// `None` if it is not installed, or fails.
fn by_zenity(PathQuestion { title, kind, folder, name }: &PathQuestion, progress: &Progress) -> Option<PathAnswer> {
    progress.check().ok()?;
    let mode: &[&str] = match kind {
        PathKind::Folder => &["--directory"],
        PathKind::Files | PathKind::Typed => &["--multiple", "--separator=\n"],
        PathKind::NewFile(_) | PathKind::NewFileOfSource(_) | PathKind::NewSession => {
            &["--save", "--confirm-overwrite"]
        }
    };
    let mut command = Command::new("zenity");
    command.args(["--file-selection", "--title", title, "--filename"]).arg(folder.join(name)).args(mode);
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
    let mut output = child.stdout.take()?;
    let reader = std::thread::spawn(move || {
        let mut printed: Vec<u8> = Vec::new();
        output.read_to_end(&mut printed).map(|_| printed)
    });
    while !reader.is_finished() {
        if progress.check().is_err() {
            child.kill().and_then(|()| child.wait()).ok();
            return Some(PathAnswer::Cancelled);
        }
        std::thread::sleep(POLL);
    }
    // It exits with 1 when the user cancels.
    child.wait().ok()?.code().filter(|&code| code <= 1)?;
    let printed: Vec<u8> = reader.join().ok()?.ok()?;
    let lines = printed.split(|&byte| byte == b'\n').filter(|line| !line.is_empty());
    Some(PathAnswer::of(lines.map(|line| OsString::from_vec(line.to_vec()).into()).collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_portals_answer_is_decoded() {
        assert_eq!(local_path("file:///a%20b/gr%C3%B6%C3%9Fe.csv"), Some("/a b/größe.csv".into()));
        assert_eq!(local_path("sftp://host/a"), None);
    }
}
