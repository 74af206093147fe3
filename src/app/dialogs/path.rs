//! Asks for a path: by the system's dialog, or by typing where the system has none.

use std::path::{MAIN_SEPARATOR, Path, PathBuf};
use std::time::{Duration, Instant};

use egui::text::{CCursor, CCursorRange};
use egui::{Context, Id, Key, TextEdit, Ui};

use super::{buttons, modal};
use crate::app::context::{Action, ViewContext};
use crate::app::theme::palette;
use crate::app::widgets::{Column, Table, note};
use crate::app::work::{Derived, Task};
use crate::base::input::file_name;
use crate::label::curve_stem;
use crate::session::{Home, Session};
use crate::traffic::OutputFormat;

/// With no portal the system's dialog gives up at once, and nobody cancels that fast.
const FASTEST_CANCEL: Duration = Duration::from_millis(400);
const MAX_SUGGESTIONS: usize = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::app) enum Purpose {
    Open,
    OpenFolder,
    OpenTyped,
    ImportLabels,
    Save,
    ExportKnees,
    ExportCurve,
    ExportFigure,
    ExportLabels,
    ExportExpected,
    ExportScores,
    ExportTiers,
    ExportTraffic,
    Generate(OutputFormat),
    ChooseModels,
    ImportConfig,
    ImportResults,
    ExportResults,
    ExportPlot,
    OpenProgram,
    ChooseCounts,
    ChooseSmaller,
    ExportProfile,
    ExportBranches,
}

impl Purpose {
    /// The dialog's title, its button, and for a file to write the end of its suggested name.
    fn words(self) -> (&'static str, &'static str, Option<&'static str>) {
        match self {
            Self::Open | Self::OpenTyped => ("Open a trace, curve, folder or session", "Open", None),
            Self::OpenFolder => ("Open a folder", "Open", None),
            Self::ImportLabels => ("Import labels", "Import", None),
            Self::Save => ("Save the session", "Save", Some(".ron")),
            Self::ExportKnees => ("Export the knees", "Export", Some("-knees.csv")),
            Self::ExportCurve => ("Export the curve", "Export", Some("-curve.csv")),
            Self::ExportFigure | Self::ExportPlot => {
                ("Export the figure as .svg or .png, or its data as .csv", "Export", Some(".svg"))
            }
            Self::OpenProgram => ("Open a memory trace or a reuse profile", "Open", None),
            Self::ChooseCounts => ("Choose the larger input's block counts", "Use", None),
            Self::ChooseSmaller => ("Choose the trace of a smaller input", "Use", None),
            Self::ExportProfile => ("Export the reuse profile", "Export", Some("-profile.dat")),
            Self::ExportBranches => ("Export the branch probabilities", "Export", Some("-branches.csv")),
            Self::ExportLabels => ("Export all labels", "Export", Some("-labels.csv")),
            Self::ExportExpected => ("Choose a folder for the label files", "Export", None),
            Self::ExportScores => ("Export the scores", "Export", Some("-scores.csv")),
            Self::ExportTiers => ("Export the table", "Export", Some("-tiers.csv")),
            Self::ExportTraffic => ("Export the data", "Export", Some("-traffic.csv")),
            Self::Generate(OutputFormat::OracleGeneral) => ("Write the trace", "Generate", Some("-synthetic.bin")),
            Self::Generate(_) => ("Write the trace", "Generate", Some("-synthetic.csv")),
            Self::ImportResults => ("Import results", "Import", None),
            Self::ExportResults => ("Export the results", "Export", Some("-results.csv")),
            Self::ChooseModels => ("Choose a folder of TRAGEN models", "Use", None),
            Self::ImportConfig => ("Import TRAGEN's config.json", "Import", None),
        }
    }

    pub(in crate::app) fn writes(self) -> bool {
        self.words().2.is_some()
    }

    /// A session is known by its ending, and any other file gets one if it has none.
    fn completed(self, path: PathBuf) -> PathBuf {
        let Some((_, ending)) = self.words().2.and_then(|end| end.rsplit_once('.')) else { return path };
        let is_complete = path.extension().is_some_and(|own| self != Self::Save || own.eq_ignore_ascii_case(ending));
        if is_complete { path } else { path.with_added_extension(ending) }
    }
}

#[derive(Default)]
struct Listing {
    /// What the typed text could go on to; folders end in a separator.
    names: Vec<String>,
}

pub(in crate::app) struct PathDialog {
    purpose: Purpose,
    /// Gives `None` if the system has no dialog.
    system: Option<Task<Option<Vec<PathBuf>>>>,
    text: String,
    wants_focus: bool,
    listing: Derived<String, Listing>,
    /// Looks at the chosen path, and gives it back with whether it is a file that exists.
    check: Option<Task<(PathBuf, bool)>>,
    existing: Option<PathBuf>,
}

impl PathDialog {
    pub(super) fn new(
        egui_ctx: &Context,
        purpose: Purpose,
        session: &Session,
        home: Option<&Home>,
        written: Option<&Path>,
    ) -> Self {
        let source = session.selected_source();
        let program = &session.document().memory.program;
        let is_program = session.view.tab == crate::session::Tab::Memory;
        let near: Option<&Path> = (written.filter(|_| purpose.writes()))
            .or(home.map(|home| home.path.as_path()))
            .or(program.file.as_deref().filter(|_| is_program))
            .or_else(|| source?.path());
        let folder: PathBuf = near
            .and_then(Path::parent)
            .map(Path::to_owned)
            .or_else(|| std::env::current_dir().ok())
            .unwrap_or_default();
        let is_about_one = matches!(purpose, Purpose::ExportKnees | Purpose::ExportCurve | Purpose::ExportFigure)
            || session.document().sources.len() == 1 && home.is_none();
        let stem: Option<String> = if is_program && home.is_none() {
            Some(curve_stem(Path::new(&program.name())))
        } else if is_about_one {
            source.map(|source| curve_stem(Path::new(&source.name)))
        } else {
            home.map(|home| curve_stem(&home.path))
        };
        let name: String =
            purpose.words().2.map_or_else(String::new, |end| format!("{}{end}", stem.as_deref().unwrap_or("session")));
        let text = folder.join(&name).display().to_string();
        // Tests must never open a real dialog on someone's desktop.
        let system = (purpose != Purpose::OpenTyped && !cfg!(test))
            .then(|| Task::spawn(egui_ctx, move |_| ask_system(purpose, &folder, &name)));
        Self { purpose, system, text, wants_focus: true, listing: Derived::default(), check: None, existing: None }
    }

    pub(super) fn show(&mut self, egui_ctx: &Context, context: &mut ViewContext<'_>) -> bool {
        let heading: &str = self.purpose.words().0;
        let purpose = self.purpose;
        match self.system.as_mut().map(Task::poll) {
            Some(None) => {
                return modal(egui_ctx, heading, 380.0, |ui| {
                    ui.label("Choose in the system's dialog.");
                    let choice = buttons(ui, "Cancel", &[("Type a path", "For when that dialog does not appear")]);
                    self.system.take_if(|_| choice.is_some());
                    choice != Some(None)
                });
            }
            Some(Some(Ok(Some(paths)))) if paths.iter().all(|path| purpose.completed(path.clone()) == *path) => {
                context.act(Action::UsePaths(purpose, paths));
                return false;
            }
            // With an ending added, the system has not asked about overwriting this name.
            Some(Some(Ok(Some(paths)))) => {
                self.system = None;
                self.text = paths[0].display().to_string();
                self.submit(egui_ctx);
            }
            _ => self.system = None,
        }
        if let Some(checked) = self.check.as_mut().and_then(Task::poll) {
            self.check = None;
            match checked {
                Ok((path, true)) if purpose.writes() => (self.existing, self.wants_focus) = (Some(path), true),
                checked => {
                    context.actions.extend(checked.map(|(path, _)| Action::UsePaths(purpose, vec![path])));
                    return false;
                }
            }
        }
        modal(egui_ctx, heading, 620.0, |ui| self.typed(ui, context))
    }

    fn submit(&mut self, egui_ctx: &Context) {
        let path: PathBuf = self.purpose.completed(typed_path(&self.text));
        self.check = Some(Task::spawn(egui_ctx, move |_| (path.clone(), path.is_file())));
    }

    fn typed(&mut self, ui: &mut Ui, context: &mut ViewContext<'_>) -> bool {
        let id = Id::unique("typed path");
        let completes: bool = ui.input_mut(|input| input.consume_key(egui::Modifiers::NONE, Key::Tab));
        let response = ui
            .add(TextEdit::singleline(&mut self.text).id(id).lock_focus(true).margin(6).desired_width(f32::INFINITY))
            .accessible_name("Path");
        self.existing.take_if(|_| response.changed());
        let is_entered = response.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if std::mem::take(&mut self.wants_focus) {
            // All of it is selected at first, so that a pasted path replaces it.
            let start: usize = if self.listing.value().is_none() { 0 } else { self.text.chars().count() };
            let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
            state
                .cursor
                .set_char_range(Some(CCursorRange::two(CCursor::new(start), CCursor::new(self.text.chars().count()))));
            state.store(ui.ctx(), id);
            response.request_focus();
        }
        let listing: Option<&Listing> = self.listing.update(ui.ctx(), self.text.clone(), |text| {
            let text: String = text.clone();
            move |_: &_| Some(list(&text))
        });
        let names: &[String] = listing.map_or(&[], |listing| &listing.names);
        let columns = [Column::text("In this folder", "Click a name to add it to the path. Tab completes", 1.0)];
        let table = Table { name: "suggestions", columns: &columns, rows: names.len(), selected: None, sort: None };
        let clicked: Option<usize> = ui
            .allocate_ui(egui::vec2(ui.available_width(), 230.0), |ui| {
                table.show(ui, |row| vec![names[row].clone().into()])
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
        let verb: &str = if self.existing.is_some() { "Replace" } else { self.purpose.words().1 };
        let choice: Option<Option<usize>> = buttons(ui, "Cancel", &[(verb, "Use this path (Enter)")]);
        if (is_entered || choice == Some(Some(0))) && !self.text.trim().is_empty() {
            let Some(path) = self.existing.take() else {
                self.submit(ui.ctx());
                return true;
            };
            context.act(Action::UsePaths(self.purpose, vec![path]));
            return false;
        }
        choice != Some(None)
    }
}

fn ask_system(purpose: Purpose, folder: &Path, name: &str) -> Option<Vec<PathBuf>> {
    let started = Instant::now();
    let dialog = rfd::FileDialog::new().set_title(purpose.words().0).set_directory(folder);
    let chosen: Option<Vec<PathBuf>> = match purpose {
        Purpose::OpenFolder | Purpose::ChooseModels | Purpose::ExportExpected => {
            dialog.pick_folder().map(|path| vec![path])
        }
        _ if name.is_empty() => dialog.pick_files(),
        _ => dialog.set_file_name(name).save_file().map(|path| vec![path]),
    };
    chosen.or_else(|| (started.elapsed() > FASTEST_CANCEL).then(Vec::new))
}

/// As a shell would take it: without quotes, and with `~` for the home folder.
fn typed_path(text: &str) -> PathBuf {
    let text: &str = text.trim().trim_matches(['"', '\'']);
    let text: &str = text.strip_prefix("file://").unwrap_or(text);
    let path: PathBuf = Path::new(text)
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
