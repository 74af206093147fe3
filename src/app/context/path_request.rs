//! Asking the user for a path, and exporting to it.

use std::path::{Path, PathBuf};

use egui::{ColorImage, Context};

use super::action::Action;
use super::view_context::ViewContext;
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::base::input::file_name;
use crate::base::progress::Progress;
use crate::figure::Figure;

const FIGURE_TITLE: &str = "Export the figure as .svg or .png, or its data as .csv";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum PathKind {
    /// One or more files that exist.
    Files,
    Folder,
    /// A file or a folder, asked for without the system's dialog.
    Typed,
    /// A file to write. Its suggested name is the session's, followed by this.
    NewFile(&'static str),
    /// A file to write. Its suggested name is the selected source's, followed by this.
    NewFileOfSource(&'static str),
    NewSession,
}

impl PathKind {
    /// The end of the suggested name, if this is a file to write.
    pub(in crate::app) fn suffix(self) -> Option<&'static str> {
        match self {
            Self::Files | Self::Folder | Self::Typed => None,
            Self::NewFile(suffix) | Self::NewFileOfSource(suffix) => Some(suffix),
            Self::NewSession => Some(".ron"),
        }
    }
}

type OnChosen = Box<dyn FnOnce(&mut ViewContext<'_>, Vec<PathBuf>)>;

pub(in crate::app) struct PathRequest {
    pub(in crate::app) title: &'static str,
    /// The text of the dialog's main button.
    pub(in crate::app) verb: &'static str,
    pub(in crate::app) kind: PathKind,
    /// It is given at least one path.
    pub(in crate::app) on_chosen: OnChosen,
}

impl ViewContext<'_> {
    pub(in crate::app) fn ask_paths(
        &mut self,
        title: &'static str,
        verb: &'static str,
        kind: PathKind,
        on_chosen: impl FnOnce(&mut ViewContext<'_>, Vec<PathBuf>) + 'static,
    ) {
        self.act(Action::AskPath(PathRequest { title, verb, kind, on_chosen: Box::new(on_chosen) }));
    }

    pub(in crate::app) fn ask_path(
        &mut self,
        title: &'static str,
        verb: &'static str,
        kind: PathKind,
        on_chosen: impl FnOnce(&mut ViewContext<'_>, PathBuf) + 'static,
    ) {
        self.ask_paths(title, verb, kind, |context, mut paths| on_chosen(context, paths.swap_remove(0)));
    }

    /// Asks for a path, and writes `content` there.
    pub(in crate::app) fn export<T: Send + 'static>(
        &mut self,
        title: &'static str,
        kind: PathKind,
        content: Option<T>,
        write: Write<T>,
    ) {
        self.ask_path(title, "Export", kind, move |context, path| context.write_file(path, content, write));
    }

    /// Asks where to write the main table of the view on screen.
    pub(in crate::app) fn export_table(&mut self, title: &'static str, kind: PathKind) {
        self.ask_path(title, "Export", kind, |context, path| context.act(Action::WriteTable(path)));
    }

    pub(in crate::app) fn export_figure(&mut self, kind: PathKind, figure: Figure) {
        self.ask_path(FIGURE_TITLE, "Export", kind, |context, path| {
            context.write_file(path, Some(figure), |figure, path, progress| figure.write_cancellably(path, progress))
        });
    }

    /// Draws `figure` in the background, and puts it on the clipboard.
    pub(in crate::app) fn copy_figure(&mut self, egui_ctx: &Context, figure: Figure) {
        let egui_ctx = egui_ctx.clone();
        self.start(
            "Drawing the figure",
            move |_| image_of(&figure),
            move |workspace, image| {
                egui_ctx.copy_image(image);
                workspace.notices.inform("Copied the figure".to_owned());
            },
        );
    }

    pub(in crate::app) fn write_text(&mut self, path: PathBuf, text: Option<String>) {
        self.write_file(path, text, |text, path, _| atomic::write(path, text.as_bytes()));
    }

    /// The files that no export may replace.
    pub(in crate::app) fn input_files(&self) -> Vec<PathBuf> {
        self.session.document().files().chain(self.session_file).map(Path::to_owned).collect()
    }

    /// Writes in the background, but never over a file that the session reads.
    fn write_file<T: Send + 'static>(&mut self, path: PathBuf, content: Option<T>, write: Write<T>) {
        let inputs = self.input_files();
        let name = file_name(&path);
        let title = format!("Writing {name}");
        let work = move |progress: &Progress| {
            atomic::protect_inputs(&path, inputs.iter().map(PathBuf::as_path))?;
            let nothing_yet = || Error::missing_data("nothing was written, as there is no result yet").in_file(&path);
            write(content.ok_or_else(nothing_yet)?, &path, progress)?;
            Ok((format!("Wrote {name}"), ()))
        };
        self.start_writing(title, work, |_, ()| {});
    }
}

/// Writes content of one type to a file.
type Write<T> = fn(T, &Path, &Progress) -> Result<()>;

pub(in crate::app) fn image_of(figure: &Figure) -> Result<ColorImage> {
    let (size, bytes) = figure.pixels()?;
    Ok(ColorImage::from_rgba_unmultiplied(size.map(|side| side as usize), &bytes))
}
