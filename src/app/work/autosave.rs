//! Puts every edit on disk at once, on a thread of its own.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use egui::Context;

use crate::base::error::{Error, Result};
use crate::session::{Home, Recovery, Snapshot};

/// Keeps a dragged slider from writing on every frame.
const PAUSE: Duration = Duration::from_millis(120);
const RETRY: Duration = Duration::from_secs(2);

struct Order {
    number: u64,
    /// `None` when there is nothing unsaved.
    work: Option<(Snapshot, Option<Home>)>,
    /// An older copy, to remove once this one is safe.
    replaces: Option<Recovery>,
}

pub(in crate::app) struct Autosave {
    thread: Option<(Sender<Order>, JoinHandle<()>)>,
    reports: Receiver<(u64, Result<()>)>,
    ordered: u64,
    reported: u64,
    /// Why the last edit is not on disk.
    pub(in crate::app) failure: Option<Error>,
    /// The session's edition when it was last stored.
    pub(in crate::app) edition: Option<u64>,
}

impl Autosave {
    /// With no `root`, nothing is kept.
    pub(super) fn start(egui_ctx: &Context, root: Option<PathBuf>) -> Self {
        let (orders, inbox) = channel();
        let (outbox, reports) = channel();
        let egui_ctx: Context = egui_ctx.clone();
        let report = move |number: u64, result: Result<()>| {
            outbox.send((number, result)).ok();
            egui_ctx.request_repaint();
        };
        let thread = root.map(|root| (orders, std::thread::spawn(move || serve(&root, &inbox, report))));
        Self { thread, reports, ordered: 0, reported: 0, failure: None, edition: None }
    }

    pub(in crate::app) fn store(&mut self, work: Option<(Snapshot, Option<Home>)>, replaces: Option<Recovery>) {
        if let Some((orders, _)) = &self.thread {
            self.ordered += 1;
            orders.send(Order { number: self.ordered, work, replaces }).ok();
        }
    }

    /// Returns a failure when it first happens.
    pub(in crate::app) fn poll(&mut self) -> Option<Error> {
        let (number, result) = self.reports.try_iter().last()?;
        self.reported = number;
        let earlier: Option<Error> = std::mem::replace(&mut self.failure, result.err());
        self.failure.clone().filter(|_| earlier.is_none())
    }

    pub(in crate::app) fn is_behind(&self) -> bool {
        self.reported < self.ordered
    }

    /// Waits for the last order.
    pub(in crate::app) fn finish(&mut self) {
        if let Some((orders, thread)) = self.thread.take() {
            drop(orders);
            thread.join().ok();
        }
    }
}

fn serve(root: &Path, inbox: &Receiver<Order>, report: impl Fn(u64, Result<()>)) {
    let mut recovery: Option<Recovery> = None;
    let mut failed: Option<Order> = None;
    let mut replaced: Vec<Recovery> = Vec::new();
    loop {
        let first: Order =
            match (inbox.recv_timeout(if failed.is_some() { RETRY } else { Duration::MAX }), failed.take()) {
                (Ok(order), _) | (Err(RecvTimeoutError::Timeout), Some(order)) => order,
                _ => return,
            };
        let Some(order) = std::iter::once(first)
            .chain(inbox.try_iter())
            .map(|mut order| {
                replaced.extend(order.replaces.take());
                order
            })
            .last()
        else {
            return;
        };
        let result: Result<()> = match &order.work {
            Some((snapshot, home)) => recovery
                .take()
                .map_or_else(|| Recovery::create(root), Ok)
                .and_then(|own| recovery.insert(own).store(snapshot, home.as_ref())),
            None => {
                replaced.extend(recovery.take());
                Ok(())
            }
        };
        let number: u64 = order.number;
        if result.is_ok() {
            replaced.drain(..).for_each(Recovery::discard)
        } else {
            failed = Some(order)
        }
        report(number, result);
        std::thread::sleep(PAUSE);
    }
}
