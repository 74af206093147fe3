//! The life cycle of background jobs.

use std::fs;
use std::sync::mpsc::{Sender, channel};

use super::*;
use crate::app::apply::Replacement;
use crate::app::context::{Derived, Jobs, ViewContext};
use crate::app::dialogs::Dialog;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::session::{Document, Gesture, Session};

impl Window {
    fn with_context(&mut self, act: impl FnOnce(&mut ViewContext<'_>)) {
        let egui_ctx = self.harness.ctx.clone();
        self.harness.state_mut().with_context(&egui_ctx, |_, context| act(context));
    }

    /// Runs a command that asks for a path, and answers it with no frame in between.
    fn run_on(&mut self, command: Command, path: &Path) {
        self.apply(Action::Command(command));
        self.answer_path(path);
    }

    fn answer_path(&mut self, path: &Path) {
        let Some(Dialog::Path(mut dialog)) = self.harness.state_mut().dialog.take() else { panic!("{path:?}") };
        self.with_context(|context| dialog.choose(context, vec![path.to_owned()]));
    }

    /// Opens an empty session before any job's result is taken in, and checks that none of them reaches it.
    #[track_caller]
    fn switch_session_at_once(&mut self) {
        assert!(self.app().is_busy());
        self.harness.state_mut().replace(Replacement::of(Session::default()));
        self.settle();
        assert_eq!(*self.app().session.document(), Document::default());
        assert_eq!(self.app().session.view, Default::default());
    }

    /// Starts a job that writes `path` once the sender is dropped, unless it has been cancelled by then.
    fn start_slow_export(&mut self, path: &Path) -> Sender<()> {
        let (gate, opened) = channel::<()>();
        let path = path.to_owned();
        let work = move |progress: &Progress| {
            opened.recv().ok();
            crate::base::atomic::write_cancellably(&path, progress, |out| out.write_all(b"whole"))?;
            Ok(("Wrote it".to_owned(), ()))
        };
        self.with_context(|context| context.start_writing("Writing slowly", work, |_, ()| {}));
        gate
    }
}

fn write_trace(path: &Path) -> PathBuf {
    fs::write(path, (0..4000u64).map(|request| format!("k{}\n", request * request % 1009)).collect::<String>())
        .unwrap();
    path.to_owned()
}

#[test]
fn a_class_made_for_one_session_is_written_and_leaves_the_next_alone() {
    let (_guard, folder) = folder();
    let mut window = Window::with_recovery(&[&write_trace(&folder.join("squares.txt"))], Some(&folder.join("data")));
    window.apply(Action::Command(Command::MakeClass));
    window.switch_session_at_once();
    assert!(window.has("Made the class squares"));
    window.click("Traffic");
    assert!(window.has("squares") && !window.has("Volume of squares"));
}

#[test]
fn a_trace_generated_for_one_session_is_written_and_leaves_the_next_alone() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.click("Traffic");
    window.type_into("Trace length", "2k");
    window.run_on(Command::Generate, &folder.join("made.csv"));
    window.switch_session_at_once();
    assert!(
        window.has("Wrote made.csv") && fs::read_to_string(folder.join("made.csv")).unwrap().lines().count() >= 2000
    );
}

#[test]
fn imports_and_merges_end_with_their_session() {
    let (_guard, folder) = folder();
    let session = folder.join("s.ron");
    let mut window = labelling(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], None, "first");
    place_on_floor(&mut window);
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&session);
    fs::write(folder.join("results.csv"), "cache_mib,latency_ms\n100,9\n").unwrap();
    fs::write(folder.join("config.json"), CONFIG).unwrap();

    for (command, file) in [
        (Command::ImportLabels, "s.ron"),
        (Command::ImportResults, "results.csv"),
        (Command::ImportConfig, "config.json"),
    ] {
        window.harness.state_mut().replace(Replacement::of(Session::default()));
        window.run_on(command, &folder.join(file));
        window.settle();
        assert_ne!(*window.app().session.document(), Document::default(), "{file} changes its own session");
        window.run_on(command, &folder.join(file));
        window.switch_session_at_once();
    }
}

const CONFIG: &str = r#"{"Trace_length": "1000", "Hitrate_type": "rhr", "Input_unit": "reqs/s",
    "Traffic_classes": [{"traffic_class": "web", "traffic_volume": "7"}]}"#;

#[test]
fn closing_waits_for_an_export() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    let gate = window.start_slow_export(&folder.join("slow.csv"));
    window.ask_to_close();
    window.until(|window| window.has("Finishing before closing") && window.has("Writing slowly"));
    assert!(!window.app().may_close);
    drop(gate);
    window.settle();
    assert!(window.app().may_close && fs::read(folder.join("slow.csv")).unwrap() == b"whole");
}

#[test]
fn an_exit_that_cannot_be_put_off_still_waits_for_a_figure() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    window.click("Export");
    window.click("Export…");
    let gate = window.start_slow_export(&folder.join("slow.csv"));
    window.answer_path(&folder.join("figure.csv"));
    std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(200));
        drop(gate);
    });
    window.harness.state_mut().close();
    assert!(folder.join("slow.csv").is_file());
    assert_eq!(fs::read_to_string(folder.join("figure.csv")).unwrap().lines().count(), 1001);
}

#[test]
fn an_export_that_fails_keeps_the_window_open_and_one_that_is_stopped_does_not() {
    let (_guard, folder) = folder();
    let mut window =
        Window::with_recovery(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])], Some(&folder.join("data")));
    let gate = window.start_slow_export(&folder.join("missing/slow.csv"));
    window.ask_to_close();
    drop(gate);
    window.settle();
    assert!(!window.app().may_close && window.has("slow.csv: no such file"));

    let gate = window.start_slow_export(&folder.join("slow.csv"));
    window.ask_to_close();
    window.until(|window| window.has("Stop and close"));
    window.harness.run_steps(3);
    window.harness.get_by_label("Stop and close").click();
    window.harness.run_steps(3);
    drop(gate);
    window.settle();
    assert!(window.app().may_close && !folder.join("slow.csv").exists());
}

#[test]
fn the_status_bar_lists_a_job_and_cancels_it() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    let endless = |progress: &Progress| -> Result<()> {
        loop {
            progress.check()?;
            std::thread::sleep(Duration::from_millis(1));
        }
    };
    window.with_context(|context| context.start("Counting for ever", endless, |_, ()| {}));
    window.until(|window| window.has("Counting for ever"));
    window.click("Cancel");
    assert!(window.has("Cancelled") && !window.has("Counting for ever"));
}

#[test]
fn a_panic_in_a_derived_value_is_an_error_and_can_be_tried_again() {
    let jobs = Jobs::new(&egui::Context::default());
    let mut derived: Derived<u8, u8> = Derived::default();
    let finish = |derived: &mut Derived<u8, u8>, work: fn(&Progress) -> Result<u8>| {
        while derived.update(&jobs, "Profiling", 1, |_| work).is_none() && derived.progress().is_some() {
            std::thread::yield_now();
        }
    };
    finish(&mut derived, |_| panic!("planted fault"));
    let error = derived.error().unwrap().clone();
    assert_eq!(error.to_string(), "Profiling failed through a fault in kneescope (planted fault)");
    derived.retry();
    finish(&mut derived, |_| Ok(7));
    assert_eq!(derived.value(), Some(&7));
}

#[test]
fn a_panic_is_shown_even_if_nobody_takes_the_result() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    let _job = window.app().jobs.spawn::<()>("Finding knees", |_| panic!("planted fault"));
    window.settle();
    assert!(window.has("Finding knees failed through a fault in kneescope (planted fault)"));
}

#[test]
fn a_panic_in_a_save_does_not_block_the_next() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_curve(&folder.join("a.csv"), &[(500, 0.1)])]);
    let app = window.harness.state_mut();
    app.saving = Some(app.jobs.spawn_writer("Saving", |_| panic!("planted fault")));
    window.settle();
    assert!(window.has("Not saved: Saving failed"));
    window.press(Modifiers::COMMAND, &[Key::S]);
    window.enter_path(&folder.join("s.ron"));
    assert!(window.has("Saved in s.ron"));
}

#[test]
fn undoing_an_edit_made_during_loading_keeps_the_labels_that_loading_brought() {
    let (_guard, folder) = folder();
    fs::write(folder.join("a_expected.csv"), "500,0.1\n").unwrap();
    let curve = write_curve(&folder.join("a.csv"), &[(500, 0.1)]);
    let mut window = Window::open(&[&write_curve(&folder.join("b.csv"), &[(300, 0.1)])]);
    let session = &mut window.harness.state_mut().session;
    let source = session.new_source(crate::session::Origin::File(curve));
    session.edit(Gesture::Single, |document| document.sources.push(source));
    session.edit(Gesture::Single, |document| document.tolerance.0 = 0.5);
    window.settle();
    let with_labels = annotators(&window);
    assert_eq!(with_labels.len(), 1);
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert!(window.app().session.document().tolerance.0 != 0.5 && annotators(&window) == with_labels);
    window.press(Modifiers::COMMAND, &[Key::Z]);
    assert!(annotators(&window).is_empty(), "undoing the opening takes its labels with it");
}

#[test]
fn the_export_of_a_trace_never_replaces_its_input() {
    let (_guard, folder) = folder();
    let trace = write_trace(&folder.join("keys.txt"));
    let before = fs::read(&trace).unwrap();
    let mut window = Window::open(&[&trace]);
    window.run_on(Command::ExportTrace, &trace);
    window.settle();
    assert!(window.has("this is an input file") && fs::read(&trace).unwrap() == before);
}

#[test]
#[cfg(target_os = "linux")]
fn the_export_of_a_trace_can_be_cancelled() {
    let (_guard, folder) = folder();
    let mut window = Window::open(&[&write_trace(&folder.join("keys.txt"))]);
    // Opening a named pipe waits for its reader, so the job cannot end before it is cancelled.
    let pipe = folder.join("pipe");
    rustix::fs::mkfifoat(rustix::fs::CWD, &pipe, rustix::fs::Mode::RWXU).unwrap();
    window.run_on(Command::ExportTrace, &pipe);
    window.apply(Action::CancelJobs);
    let _reader = fs::File::options().read(true).write(true).open(&pipe).unwrap();
    window.settle();
    assert!(window.has("Cancelled") && !window.has("Wrote"));
}
