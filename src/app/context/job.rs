//! Background work. Every job of the window starts here, and so follows the same rules:
//!
//! - Its handle is kept by a part of the session that started it. Dropping the handle cancels the job.
//! - The status bar lists it once it has run for a moment, and can cancel it.
//! - A panic ends it with an error, which the user is shown.
//! - If it writes a file, it outlives its handle, and the window waits for it before closing.

use std::any::Any;
use std::cell::{Cell, RefCell};
use std::marker::PhantomData;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use egui::Context;

use crate::base::error::{Error, ErrorKind, Refusal, Result};
use crate::base::progress::Progress;

/// Shorter jobs would only make the status bar flicker.
const LISTED_AFTER: Duration = Duration::from_millis(250);

/// What the window knows of a job while its thread runs.
pub(in crate::app) struct RunningJob {
    title: RefCell<String>,
    pub(in crate::app) progress: Progress,
    pub(in crate::app) writes_file: bool,
    started: Instant,
    /// False once its handle is gone, and nobody will take its result.
    is_wanted: Cell<bool>,
    /// Set when the thread is done, to the error of its panic if it had one.
    end: Arc<OnceLock<Option<Error>>>,
}

impl RunningJob {
    pub(in crate::app) fn title(&self) -> String {
        self.title.borrow().clone()
    }

    fn has_ended(&self) -> bool {
        self.end.get().is_some()
    }
}

/// The window's list of jobs. Clones share it.
#[derive(Clone)]
pub(in crate::app) struct Jobs {
    egui_ctx: Context,
    running: Rc<RefCell<Vec<Rc<RunningJob>>>>,
    /// Whether a job has ended because its file is no longer the one that the results came from.
    met_changed_file: Arc<AtomicBool>,
}

impl Jobs {
    pub(in crate::app) fn new(egui_ctx: &Context) -> Self {
        Self { egui_ctx: egui_ctx.clone(), running: Rc::default(), met_changed_file: Arc::default() }
    }

    /// `title` says what the job is doing, such as "Reading a.csv".
    pub(in crate::app) fn spawn<T: Send + 'static>(
        &self,
        title: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        Job::of(self.start(title.into(), false, erased(work)))
    }

    /// Starts a job that writes a file. Only the user can cancel it.
    pub(in crate::app) fn spawn_writer<T: Send + 'static>(
        &self,
        title: impl Into<String>,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
    ) -> Job<T> {
        Job::of(self.start(title.into(), true, erased(work)))
    }

    fn start(&self, title: String, writes_file: bool, work: AnyWork) -> Started {
        let status = Rc::new(RunningJob {
            title: RefCell::new(title.clone()),
            progress: Progress::default(),
            writes_file,
            started: Instant::now(),
            is_wanted: Cell::new(true),
            end: Arc::default(),
        });
        let (sender, result) = channel();
        let ending = Ending { sender, end: status.end.clone(), egui_ctx: self.egui_ctx.clone() };
        let on_thread = ending.clone();
        let progress = status.progress.clone();
        let met_changed_file: Arc<AtomicBool> = self.met_changed_file.clone();
        let run = move || match catch_unwind(AssertUnwindSafe(|| work(&progress))) {
            Ok(result) => {
                let has_changed: bool =
                    result.as_ref().is_err_and(|error| error.refusal() == Some(Refusal::FileChanged));
                met_changed_file.fetch_or(has_changed, Ordering::Relaxed);
                on_thread.report(result, None)
            }
            Err(panic) => on_thread.report_fault(panic_error(&title, panic.as_ref())),
        };
        if let Err(error) = std::thread::Builder::new().spawn(run) {
            ending.report_fault(Error::new(ErrorKind::Io, format!("a background job could not start: {error}")));
        }
        self.running.borrow_mut().push(status.clone());
        self.egui_ctx.request_repaint_after(LISTED_AFTER);
        Started { status, result }
    }

    /// Whether a job has found its file changed since this was last asked.
    pub(in crate::app) fn take_changed_file(&self) -> bool {
        self.met_changed_file.swap(false, Ordering::Relaxed)
    }

    /// Forgets the jobs that have ended, and returns the errors of those that panicked.
    pub(in crate::app) fn remove_ended(&self) -> Vec<Error> {
        let mut running = self.running.borrow_mut();
        running.extract_if(.., |job| job.has_ended()).filter_map(|job| job.end.get()?.clone()).collect()
    }

    /// The jobs whose results or files are still to come, the oldest first.
    pub(in crate::app) fn running(&self) -> Vec<Rc<RunningJob>> {
        let is_running = |job: &&Rc<RunningJob>| !job.has_ended() && (job.writes_file || job.is_wanted.get());
        self.running.borrow().iter().filter(is_running).cloned().collect()
    }

    /// The jobs that have run long enough to be worth showing. Of several with one title, the oldest stands for all.
    pub(in crate::app) fn listed(&self) -> Vec<Rc<RunningJob>> {
        let mut listed: Vec<Rc<RunningJob>> = Vec::new();
        for job in self.running() {
            match LISTED_AFTER.checked_sub(job.started.elapsed()) {
                Some(wait) => self.egui_ctx.request_repaint_after(wait),
                None if listed.iter().all(|other| other.title != job.title) => listed.push(job),
                None => {}
            }
        }
        listed
    }

    /// Whether any job is running, or has ended so recently that its result may not have been taken.
    pub(in crate::app) fn is_busy(&self) -> bool {
        !self.running.borrow().is_empty()
    }

    pub(in crate::app) fn cancel_all(&self) {
        self.running().iter().for_each(|job| job.progress.cancel());
    }

    /// A function by which a job can have the window repainted, to show a part of its result.
    pub(in crate::app) fn waker(&self) -> impl Fn() + Send + Sync + use<> {
        let egui_ctx = self.egui_ctx.clone();
        move || egui_ctx.request_repaint()
    }
}

/// A job's work and its result, whatever their types. Without this, the code that runs a job would be compiled once for
/// every job in the window.
type AnyWork = Box<dyn FnOnce(&Progress) -> AnyResult + Send>;
type AnyResult = Result<Box<dyn Any + Send>>;

fn erased<T: Send + 'static>(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> AnyWork {
    Box::new(|progress| Ok(Box::new(work(progress)?)))
}

/// The window's side of a job.
struct Started {
    status: Rc<RunningJob>,
    result: Receiver<AnyResult>,
}

/// The thread's side of a job.
#[derive(Clone)]
struct Ending {
    sender: Sender<AnyResult>,
    end: Arc<OnceLock<Option<Error>>>,
    egui_ctx: Context,
}

impl Ending {
    /// The result goes first, so that it is there for whoever sees that the job has ended.
    fn report(self, result: AnyResult, fault: Option<Error>) {
        self.sender.send(result).ok();
        self.end.set(fault).ok();
        self.egui_ctx.request_repaint();
    }

    fn report_fault(self, error: Error) {
        self.report(Err(error.clone()), Some(error));
    }
}

fn panic_error(title: &str, panic: &(dyn Any + Send)) -> Error {
    let text = panic.downcast_ref::<String>().map(String::as_str).or_else(|| panic.downcast_ref::<&str>().copied());
    Error::fault(format!("{title} failed through a fault in kneescope ({})", text.unwrap_or("no details")))
}

/// The handle on one job.
pub(in crate::app) struct Job<T> {
    status: Rc<RunningJob>,
    result: Receiver<AnyResult>,
    result_type: PhantomData<T>,
}

impl<T: 'static> Job<T> {
    fn of(Started { status, result }: Started) -> Self {
        Self { status, result, result_type: PhantomData }
    }

    /// Gives the result once, when the job has ended.
    pub(in crate::app) fn poll(&mut self) -> Option<Result<T>> {
        let typed =
            |value: Box<dyn Any + Send>| value.downcast().map_err(|_| Error::fault("a job gave another's result"));
        Some(self.result.try_recv().ok()?.and_then(typed).map(|value| *value))
    }

    /// Takes the job out of `slot` when it has ended.
    pub(in crate::app) fn take_result(slot: &mut Option<Self>) -> Option<Result<T>> {
        slot.as_mut()?.poll().inspect(|_| *slot = None)
    }

    pub(in crate::app) fn progress(&self) -> &Progress {
        &self.status.progress
    }

    pub(in crate::app) fn writes_file(&self) -> bool {
        self.status.writes_file
    }

    pub(in crate::app) fn set_title(&self, title: String) {
        self.status.title.replace(title);
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.status.is_wanted.set(false);
        if !self.status.writes_file {
            self.status.progress.cancel();
        }
    }
}
