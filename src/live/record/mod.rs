//! Records a running Redis, Valkey or memcached, and does it no harm.
//!
//! A Redis counts what we have not read yet against its own memory limit, and evicts keys to hold it. So three threads
//! share the work, and the one that reads waits for neither of the others:
//!
//! - [`listener`] reads the server's requests, and puts their lines in the [`outbox`].
//! - The outbox's writer puts them on disk.
//! - [`supervisor`] takes the snapshot, and then watches the server's buffer and the time from a second connection.

mod address;
mod connection;
mod doubts;
mod listener;
mod memcached;
#[cfg(test)]
pub(crate) mod mock;
mod outbox;
mod redis;
mod server;
mod supervisor;
mod survey;
mod suspension;
#[cfg(test)]
mod tests;
mod tls;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

pub(crate) use self::address::{Access, Address, Password, wants_password};
pub(crate) use self::survey::Survey;
pub(crate) use self::tls::TlsFiles;
use super::pieces::Piece;
use crate::base::error::{Error, Result};
use crate::trace::Lookups;
use crate::trace::recording::Ending;

pub(crate) const USUAL_LENGTH: Duration = Duration::from_secs(120);

/// What the user has asked for.
#[derive(Clone, Debug)]
pub(crate) struct Order {
    pub(crate) path: PathBuf,
    /// From the end of the snapshot.
    pub(crate) length: Duration,
    pub(crate) hides_names: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stage {
    Snapshot,
    /// For this long so far.
    Requests(Duration),
    /// It has hung up, and what it has read is still going to the file.
    Writing,
}

/// A recording that is on disk.
#[derive(Clone, Debug)]
pub(crate) struct Outcome {
    pub(crate) ending: Ending,
    pub(crate) length: Duration,
    pub(crate) requests: u64,
    pub(crate) lookups: Option<Lookups>,
    /// What the server refused, and what that costs.
    pub(crate) notes: Vec<String>,
}

/// What the threads of one recording share.
#[derive(Default)]
struct Shared {
    /// The first reason to end is the one that counts.
    ending: OnceLock<Ending>,
    listening_since: OnceLock<Instant>,
    requests: AtomicU64,
    outcome: OnceLock<Result<Outcome>>,
}

impl Shared {
    fn cut_off(&self, cause: impl Into<String>) {
        self.ending.set(Ending::CutOff(cause.into())).ok();
    }

    fn is_ending(&self) -> bool {
        self.ending.get().is_some()
    }
}

/// The handle on a recording. Dropping it ends the recording, and leaves its file whole.
pub(crate) struct Recorder {
    shared: Arc<Shared>,
    length: Duration,
}

impl Recorder {
    /// All that goes to the file also goes to `copy`.
    pub(crate) fn start(access: Access, order: Order, copy: Option<SyncSender<Piece>>) -> Self {
        let recorder = Self { shared: Arc::default(), length: order.length };
        let shared: Arc<Shared> = recorder.shared.clone();
        std::thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| supervisor::record(&access, &order, copy, &shared)));
            shared.cut_off("a fault in kneescope");
            let fault = |_| Err(Error::fault("the recording has failed through a fault in kneescope"));
            shared.outcome.set(outcome.unwrap_or_else(fault).map_err(|error| access.address.blame(error))).ok();
        });
        recorder
    }

    pub(crate) fn stop(&self) {
        self.shared.ending.set(Ending::AsWished).ok();
    }

    pub(crate) fn length(&self) -> Duration {
        self.length
    }

    pub(crate) fn stage(&self) -> Stage {
        match self.shared.listening_since.get() {
            None => Stage::Snapshot,
            Some(_) if self.shared.is_ending() => Stage::Writing,
            Some(since) => Stage::Requests(since.elapsed().min(self.length)),
        }
    }

    pub(crate) fn requests(&self) -> u64 {
        self.shared.requests.load(Relaxed)
    }

    /// `None` unless something has ended it before its time.
    pub(crate) fn trouble(&self) -> Option<&str> {
        if let Ending::CutOff(cause) = self.shared.ending.get()? { Some(cause) } else { None }
    }

    /// `None` until its file is closed. After an error, there may be none.
    pub(crate) fn outcome(&self) -> Option<&Result<Outcome>> {
        self.shared.outcome.get()
    }
}

impl Drop for Recorder {
    fn drop(&mut self) {
        self.stop();
    }
}
