//! Asks for a path: by the system's dialog, or by typing where the system has none.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Id, Key, TextEdit, Ui};

use super::{buttons, modal};
use crate::app::context::{Derived, Job, PathKind, PathRequest, ViewContext};
use crate::app::desktop::{FileDialogs, PathAnswer, PathQuestion};
use crate::app::theme::palette;
use crate::app::widgets::{Column, Table, note};
use crate::base::input::file_name;
use crate::label::curve_stem;
use crate::session::Tab;

const MAX_SUGGESTIONS: usize = 2000;

#[derive(Default)]
struct Listing {
    /// What the typed text could go on to; folders end in a separator.
    names: Vec<String>,
}

pub(in crate::app) struct PathDialog {
    request: PathRequest,
    /// Once it is dropped, whatever is chosen in the system's dialog is ignored.
    system: Option<Job<PathAnswer>>,
    text: String,
    wants_focus: bool,
    listing: Derived<String, Listing>,
    /// Looks at the chosen path, and gives it back with whether it is a file that exists.
    check: Option<Job<(PathBuf, bool)>>,
    existing: Option<PathBuf>,
}

/// A session is known by its ending, and any other file gets one if it has none.
fn with_ending(kind: PathKind, path: PathBuf) -> PathBuf {
    let Some((_, ending)) = kind.suffix().and_then(|suffix| suffix.rsplit_once('.')) else { return path };
    let is_complete =
        path.extension().is_some_and(|own| kind != PathKind::NewSession || own.eq_ignore_ascii_case(ending));
    if is_complete { path } else { path.with_added_extension(ending) }
}

/// The folder to start in, and the name to suggest, which is empty unless a file is to be written.
pub(super) fn suggestion(context: &ViewContext<'_>, kind: PathKind) -> (PathBuf, String) {
    let session = context.session;
    let source = session.selected_source();
    let program = Some(&session.document().memory.program).filter(|_| session.view.tab == Tab::Memory);
    let last_written: Option<&Path> = context.preferences.last_written.as_deref().filter(|_| kind.suffix().is_some());
    let near: Option<&Path> =
        last_written.or(context.session_file).or_else(|| program?.file.as_deref()).or_else(|| source?.path());
    let folder = near.and_then(Path::parent).map(Path::to_owned).or_else(|| std::env::current_dir().ok());
    let source_stem = || source.map(|source| curve_stem(Path::new(&source.name)));
    let stem: Option<String> = match (context.session_file, program) {
        (None, Some(program)) => Some(curve_stem(Path::new(&program.name()))),
        _ if matches!(kind, PathKind::NewFileOfSource(_)) => source_stem(),
        (None, None) => source_stem().filter(|_| session.document().sources.len() == 1),
        (Some(file), _) => Some(curve_stem(file)),
    };
    let name = kind.suffix().map(|suffix| format!("{}{suffix}", stem.as_deref().unwrap_or("session")));
    (folder.unwrap_or_default(), name.unwrap_or_default())
}

impl PathDialog {
    pub(super) fn new(context: &ViewContext<'_>, request: PathRequest, dialogs: &FileDialogs) -> Self {
        let PathRequest { title, kind, .. } = request;
        let (folder, name) = suggestion(context, kind);
        let text = folder.join(&name).display().to_string();
        let system = (kind != PathKind::Typed).then(|| {
            let wait = dialogs(PathQuestion { title, kind, folder, name });
            context.jobs.spawn("Waiting for a path", move |progress| Ok(wait(progress)))
        });
        Self { request, system, text, wants_focus: true, listing: Derived::default(), check: None, existing: None }
    }

    /// Returns whether it stays open.
    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        let PathRequest { title, kind, .. } = self.request;
        match Job::take_result(&mut self.system) {
            Some(Ok(PathAnswer::Cancelled)) => return false,
            Some(Ok(PathAnswer::Chosen(paths))) if with_ending(kind, paths[0].clone()) == paths[0] => {
                self.choose(context, paths);
                return false;
            }
            // With an ending added, the system has not asked about overwriting this name.
            Some(Ok(PathAnswer::Chosen(paths))) => {
                self.text = paths[0].display().to_string();
                self.submit(context);
            }
            Some(Ok(PathAnswer::NoDialog) | Err(_)) | None => {}
        }
        if self.system.is_some() {
            return modal(egui_ctx, title, 380.0, |ui| {
                ui.label("Choose in the system's dialog.");
                let choice = buttons(ui, "Cancel", &[("Type a path", "For when that dialog does not appear")]);
                self.system.take_if(|_| choice.is_some());
                choice != Some(None)
            });
        }
        if let Some(Ok((path, exists))) = Job::take_result(&mut self.check) {
            if !exists || kind.suffix().is_none() {
                self.choose(context, vec![path]);
                return false;
            }
            self.existing = Some(path);
            self.wants_focus = true;
        }
        modal(egui_ctx, title, 620.0, |ui| self.typed(ui, context))
    }

    pub(in crate::app) fn choose(&mut self, context: &mut ViewContext<'_>, paths: Vec<PathBuf>) {
        let Some(first) = paths.first().cloned() else { return };
        if self.request.kind.suffix().is_some() {
            context.change(|workspace| workspace.preferences.last_written = Some(first));
        }
        std::mem::replace(&mut self.request.on_chosen, Box::new(|_, _| {}))(context, paths);
    }

    fn submit(&mut self, context: &ViewContext<'_>) {
        let path = with_ending(self.request.kind, typed_path(&self.text));
        self.check = Some(context.jobs.spawn("Looking for the file", move |_| Ok((path.clone(), path.is_file()))));
    }

    fn typed(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
        let id = Id::unique("typed path");
        let completes = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Tab));
        let response = ui
            .add(TextEdit::singleline(&mut self.text).id(id).lock_focus(true).margin(6).desired_width(f32::INFINITY))
            .accessible_name("Path");
        self.existing.take_if(|_| response.changed());
        let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.wants_focus) {
            // All of it is selected at first, so that a pasted path replaces it.
            let start = if self.listing.value().is_none() { 0 } else { self.text.chars().count() };
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(start), CCursor::new(self.text.chars().count()))));
            state.store(ui.ctx(), id);
            response.request_focus();
        }
        let listing: Option<&Listing> =
            self.listing.update(context.jobs, "Listing the folder", self.text.clone(), |text| {
                let text = text.clone();
                move |_: &_| Ok(list(&text))
            });
        let names: &[String] = listing.map_or(&[], |listing| &listing.names);
        let columns = [Column::text("In this folder", "Click a name to add it to the path. Tab completes", 1.0)];
        let table = Table { name: "suggestions", columns: &columns, rows: names.len(), selected: None, sort: None };
        let clicked: Option<usize> = ui
            .allocate_ui(egui::vec2(ui.available_width(), 230.0), |ui| {
                table.show_in_order(ui, |row| vec![names[row].clone().into()])
            })
            .inner;
        if let Some(name) = clicked.map(|row| names[row].as_str()).or_else(|| shared_start(names).filter(|_| completes))
        {
            self.text = format!("{}{name}", split(&self.text).0);
            self.wants_focus = true;
            self.existing = None;
        }
        match &self.existing {
            Some(path) => {
                drop(ui.colored_label(palette(ui).warning, format!("{} already exists. Replace it?", file_name(path))))
            }
            None => drop(note(ui, "Type or paste a path. Tab completes it, and Enter confirms.")),
        }
        let verb = if self.existing.is_some() { "Replace" } else { self.request.verb };
        let choice: Option<Option<usize>> = buttons(ui, "Cancel", &[(verb, "Use this path (Enter)")]);
        if (is_entered || choice == Some(Some(0))) && !self.text.trim().is_empty() {
            let Some(path) = self.existing.take() else {
                self.submit(context);
                return true;
            };
            self.choose(context, vec![path]);
            return false;
        }
        choice != Some(None)
    }
}

/// As a shell would take it: without quotes, and with `~` for the home folder.
fn typed_path(text: &str) -> PathBuf {
    let text = text.trim().trim_matches(['"', '\'']);
    let text = text.strip_prefix("file://").unwrap_or(text);
    let path = Path::new(text)
        .strip_prefix("~")
        .ok()
        .zip(std::env::home_dir())
        .map_or_else(|| text.into(), |(rest, home)| home.join(rest));
    std::path::absolute(&path).unwrap_or(path)
}

/// The folder, with its separator, and the start of a name.
fn split(text: &str) -> (&str, &str) {
    text.split_at(text.rfind(std::path::is_separator).map_or(0, |separator| separator + 1))
}

fn list(text: &str) -> Listing {
    let (folder, start) = split(text);
    let entries =
        std::fs::read_dir(typed_path(if folder.is_empty() { "." } else { folder })).into_iter().flatten().flatten();
    let mut names: Vec<String> = (entries.map(|entry| (file_name(&entry.path()), entry.path())))
        .filter(|(name, _)| name.starts_with(start) && (!name.starts_with('.') || !start.is_empty()))
        .take(MAX_SUGGESTIONS)
        .map(|(name, path)| if path.is_dir() { format!("{name}{MAIN_SEPARATOR}") } else { name })
        .collect();
    names.sort_by_key(|name| (!name.ends_with(MAIN_SEPARATOR), name.to_lowercase()));
    Listing { names }
}

fn shared_start(names: &[String]) -> Option<&str> {
    let first: &String = names.first()?;
    let ends = first.char_indices().map(|(index, c)| index + c.len_utf8());
    ends.take_while(|&end| names.iter().all(|name| name.starts_with(&first[..end]))).last().map(|end| &first[..end])
}
