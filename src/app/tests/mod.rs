//! The window, driven as a user drives it: by clicks and keys, with no display.

mod curves;
mod desktop;
mod fields;
mod figures;
mod files;
mod frame;
mod ground_truth;
mod groups;
mod jobs;
mod labelling;
mod leaving;
mod live;
mod memory;
mod operations;
mod plan;
mod prompts;
mod questions;
mod ranges;
#[cfg(target_os = "linux")]
mod renderer;
mod running;
mod scores;
#[cfg(target_os = "linux")]
mod snapshots;
mod stored;
mod tiers;
mod traffic;
mod walks;
mod widgets;

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Role, pos2};
use egui_kittest::kittest::{By, NodeT, Queryable};
use egui_kittest::{Harness, HarnessBuilder, Node};
use tempfile::TempDir;

use super::Kneescope;
use super::context::{Action, Command};
use crate::curve::Curve;
use crate::session::Tab;
use crate::testing::curve_of;

struct Window {
    harness: Harness<'static, Kneescope>,
}

/// Level at 0.95, then down to each `(size, ratio)` at once. It has 1,000 points.
fn staircase(steps: &[(u32, f64)]) -> Curve {
    curve_of((1..=1000).map(|size| steps.iter().rfind(|(from, _)| size >= *from).map_or(0.95, |(_, ratio)| *ratio)))
}

fn folder() -> (TempDir, PathBuf) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().canonicalize().unwrap();
    (folder, path)
}

fn write_curve(path: &Path, steps: &[(u32, f64)]) -> PathBuf {
    crate::base::atomic::write_with(path, |out| staircase(steps).write_csv(out)).unwrap();
    path.to_owned()
}

fn labelling(paths: &[&Path], recovery: Option<&Path>, name: &str) -> Window {
    let mut window = Window::with_recovery(paths, recovery);
    window.press(Modifiers::COMMAND, &[Key::Num4]);
    window.enter(name);
    window
}

fn place_on_floor(window: &mut Window) {
    window.press(Modifiers::SHIFT, &[Key::ArrowRight, Key::Space]);
}

fn annotators(window: &Window) -> Vec<String> {
    window.app().session.document().labels.annotators().iter().map(|name| name.0.clone()).collect()
}

#[derive(Debug)]
struct Dropped(PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &Path {
        &self.0
    }
    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

/// A test that fails says what the window showed.
impl Drop for Window {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let nodes = self.harness.root().children_recursive().map(|node| node.accesskit_node());
            let texts =
                nodes.filter(|node| node.role() != Role::TextRun).filter_map(|node| node.label().or(node.value()));
            eprintln!("The window showed: {}", texts.collect::<Vec<_>>().join(" ¦ "));
        }
    }
}

impl Window {
    fn open(paths: &[&Path]) -> Self {
        Self::with_recovery(paths, None)
    }

    fn with_recovery(paths: &[&Path], recovery: Option<&Path>) -> Self {
        Self::built_by(Harness::builder(), paths, recovery)
    }

    fn built_by(builder: HarnessBuilder<Kneescope>, paths: &[&Path], recovery: Option<&Path>) -> Self {
        let paths = paths.iter().map(|path| path.to_path_buf()).collect();
        let recovery = recovery.map(Path::to_owned);
        let builder = builder
            .with_size([1280.0, 720.0])
            .with_step_dt(1.0 / 60.0)
            .with_max_steps(100_000)
            .with_os(egui::os::OperatingSystem::Nix);
        let mut window = Self {
            harness: builder.build_eframe(|creation| Kneescope {
                file_dialogs: std::rc::Rc::new(|_| Box::new(|_| super::desktop::PathAnswer::NoDialog)),
                ..Kneescope::new(&creation.egui_ctx, None, recovery, paths)
            }),
        };
        window.settle();
        window
    }

    fn app(&self) -> &Kneescope {
        self.harness.state()
    }

    /// Applies an action with no frame after it, so that no job's result is taken in yet.
    fn apply(&mut self, action: Action) {
        let egui_ctx = self.harness.ctx.clone();
        self.harness.state_mut().apply(&egui_ctx, action);
    }

    /// As by the button in the title bar.
    fn ask_to_close(&mut self) {
        let viewport = self.harness.input_mut().viewports.entry(egui::ViewportId::ROOT).or_default();
        viewport.events.push(egui::ViewportEvent::Close);
        self.harness.step();
    }

    /// Closes it in order, and expects no question.
    #[track_caller]
    fn quit(mut self) {
        self.ask_to_close();
        self.settle();
        assert!(self.app().may_close);
        self.harness.state_mut().close();
    }

    /// Runs frames until `is_reached`. The limit only keeps a broken test from hanging.
    #[track_caller]
    fn until(&mut self, is_reached: impl Fn(&Self) -> bool) {
        let started = Instant::now();
        while !is_reached(self) {
            assert!(started.elapsed() < Duration::from_secs(60), "never happened");
            std::thread::sleep(Duration::from_millis(2));
            self.harness.step();
        }
    }

    /// Runs until several frames in a row have started no job. Every control must then have a name.
    fn settle(&mut self) {
        let mut quiet = 0;
        while quiet < 4 {
            self.harness.step();
            quiet = if self.app().is_busy() { 0 } else { quiet + 1 };
            self.until(|window| !window.app().is_busy());
        }
        self.harness.check_accessibility();
    }

    fn has(&self, text: &str) -> bool {
        self.harness.query_all_by_label_contains(text).next().is_some()
    }

    /// Clicks the last widget of that name, which in a dialog is the dialog's own.
    #[track_caller]
    fn click(&mut self, label: &str) {
        self.reach_and_click(label, |harness, label| harness.get_all_by_label(label).last().unwrap());
    }

    /// A widget that is out of sight is scrolled to first.
    #[track_caller]
    fn reach_and_click(
        &mut self,
        label: &str,
        find: impl for<'a> Fn(&'a Harness<'static, Kneescope>, &'a str) -> Node<'a>,
    ) {
        const STATUS_BAR: f32 = 30.0;
        let centre = find(&self.harness, label).rect().center();
        if !(0.0..self.harness.ctx.content_rect().bottom() - STATUS_BAR).contains(&centre.y) {
            find(&self.harness, label).scroll_to_me();
            self.harness.run_steps(45);
        }
        find(&self.harness, label).click();
        self.settle();
    }

    fn click_button(&mut self, label: &str) {
        self.reach_and_click(label, |harness, label| harness.get_by_role_and_label(Role::Button, label));
    }

    /// Clicks `choice` in a menu that stays open, and closes that.
    fn in_menu(&mut self, menu: &str, choice: &str) {
        self.click(menu);
        self.click(choice);
        if egui::Popup::is_any_open(&self.harness.ctx) {
            self.keys(&[Key::Escape]);
        }
    }

    fn go_to(&mut self, tab: Tab) {
        self.apply(Action::Command(Command::Show(tab)));
        self.settle();
    }

    /// Opens the list under the line on trust. It stays open in this view.
    fn open_assumptions(&mut self) {
        self.click_button_with(" assumption");
    }

    fn click_button_with(&mut self, words: &str) {
        self.reach_and_click(words, |harness, words| harness.get(By::new().role(Role::Button).label_contains(words)));
    }

    /// Goes through the export dialog, in which `what` is "Picture" or the name of a table.
    fn export(&mut self, what: &str, path: &Path) {
        self.press(Modifiers::COMMAND, &[Key::E]);
        self.click(what);
        self.click("Export…");
        self.enter_path(path);
    }

    fn exported_picture(&mut self, path: &Path) -> String {
        self.export("Picture", path);
        let svg = std::fs::read_to_string(path).unwrap();
        crate::testing::assert_legible(&svg);
        svg
    }

    fn legend(&self) -> Vec<String> {
        let labels =
            self.harness.query_all_by_label_contains("Legend: ").filter_map(|entry| entry.accesskit_node().label());
        labels.map(|label| label.trim_start_matches("Legend: ").to_owned()).collect()
    }

    fn choose(&mut self, list: &str, choice: &str) {
        self.reach_and_click(list, |harness, list| harness.get_by_role_and_label(Role::ComboBox, list));
        self.click(choice);
    }

    fn press(&mut self, modifiers: Modifiers, keys: &[Key]) {
        for &key in keys {
            self.harness.key_press_modifiers(modifiers, key);
            self.settle();
        }
    }

    fn keys(&mut self, keys: &[Key]) {
        self.press(Modifiers::NONE, keys);
    }

    fn enter(&mut self, text: &str) {
        self.harness.event(Event::Text(text.to_owned()));
        self.settle();
        self.keys(&[Key::Enter]);
    }

    fn drop_files(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        paths
            .into_iter()
            .for_each(|path| self.harness.input_mut().dropped_files.push(std::sync::Arc::new(Dropped(path))));
        self.settle();
    }

    /// Runs the palette's best match.
    fn command(&mut self, letters: &str) {
        self.press(Modifiers::COMMAND, &[Key::K]);
        self.enter(letters);
    }

    fn type_into(&mut self, number: &str, text: &str) {
        self.reach_and_click(number, |harness, number| harness.get_by_role_and_label(Role::SpinButton, number));
        self.enter(text);
    }

    fn type_text(&mut self, field: &str, text: &str) {
        self.reach_and_click(field, |harness, field| harness.get_by_role_and_label(Role::TextInput, field));
        self.enter(text);
    }

    /// Answers the open path dialog, and waits for it to close.
    fn enter_path(&mut self, path: &Path) {
        self.enter(path.to_str().unwrap());
        self.until(|window| !matches!(window.app().dialog, Some(super::dialogs::Dialog::Path(_))));
        self.settle();
    }

    fn button(&mut self, pos: Pos2, button: PointerButton, pressed: bool) {
        self.harness.event(Event::PointerMoved(pos));
        self.harness.event(Event::PointerButton { pos, button, pressed, modifiers: Modifiers::NONE });
        self.harness.step();
    }

    /// Long enough for the click not to be half of a double-click.
    fn pause(&mut self) {
        self.harness.run_steps(45);
        self.settle();
    }

    fn click_at(&mut self, pos: Pos2, button: PointerButton) {
        self.button(pos, button, true);
        self.button(pos, button, false);
        self.pause();
    }

    fn drag(&mut self, from: Pos2, to: Pos2, button: PointerButton) {
        self.button(from, button, true);
        for share in [0.3, 0.6, 1.0, 1.0] {
            self.harness.hover_at(from.lerp(to, share));
            self.harness.run_steps(2);
        }
        self.button(to, button, false);
        self.pause();
    }

    /// Where a size of the selected curve is in `plot`, which must show that curve alone and whole.
    fn at(&self, plot: &str, size: f64) -> Pos2 {
        let rect = self.harness.get_by_label(plot).rect();
        let data = &self.app().session.selected().unwrap().entry.data;
        let [low, high] =
            crate::app::widgets::frame_of(&self.app().session, data).fit([(data.curve.as_ref(), &data.outline)]);
        let share = |axis: usize, value: f64| ((value - low[axis]) / (high[axis] - low[axis])) as f32;
        pos2(
            rect.left() + rect.width() * share(0, size),
            rect.bottom() - rect.height() * share(1, data.curve.miss_ratio_at(size).unwrap()),
        )
    }

    /// The rows of every table on screen.
    fn rows(&self) -> Vec<String> {
        self.harness.query_all_by_role(Role::Row).filter_map(|row| row.accesskit_node().label()).collect()
    }

    fn first_cells(&self) -> Vec<String> {
        self.rows().iter().map(|row| row.split(" | ").next().unwrap().to_owned()).collect()
    }
}
