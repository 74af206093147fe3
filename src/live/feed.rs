//! A trace that is read as it is written, on threads of its own.

use std::fmt;
use std::fs::File;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::SyncSender;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::pieces::{self, Piece, WholeLines};
use super::simulated::SimulatedServer;
use super::tail::{Tail, pump};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::Input;
use crate::text::head_lines;
use crate::trace::{Excerpt, Offer, Ops, ReadPlan, ReadReport, TraceOptions, TraceStream};

/// A format is told from this many lines, or from fewer if no more come for a while.
const HEAD_LINES: usize = 200;
const HEAD_WAIT: Duration = Duration::from_millis(700);
const FEWEST_HEAD_LINES: usize = 10;
const MAX_HEAD_BYTES: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FeedKind {
    Recording,
    Log,
    Pipe,
    Simulated,
}

/// Clones share it. It runs until its text ends, or it is stopped.
#[derive(Clone)]
pub(crate) struct Feed(Arc<Shared>);

struct Shared {
    kind: FeedKind,
    /// What errors call it.
    name: PathBuf,
    excerpt: Arc<Excerpt>,
    is_stopping: Arc<AtomicBool>,
    has_restarted: AtomicBool,
    end: OnceLock<Result<()>>,
}

impl Feed {
    /// Follows a file from its start. `-` is standard input.
    pub(crate) fn following(path: &Path, options: &TraceOptions) -> Self {
        let kind = if path != Path::new("-") && path.is_file() { FeedKind::Log } else { FeedKind::Pipe };
        let (feed, sender) = Self::fed_by_hand(kind, path, options);
        feed.produce(sender, move |shared, send| match kind {
            FeedKind::Log => {
                let mut tail = Tail::open(&shared.name)?;
                while !shared.is_stopping.load(Relaxed) {
                    let Some(piece) = tail.next()? else { continue };
                    shared.has_restarted.fetch_or(matches!(piece, Piece::Restart), Relaxed);
                    send(piece);
                }
                Ok(())
            }
            _ if shared.name == Path::new("-") => pump(io::stdin(), send),
            _ => pump(File::open(&shared.name)?, send),
        });
        feed
    }

    /// The recording of a Redis that is only simulated, and whose hot keys change from time to time.
    pub(crate) fn simulated() -> Self {
        let (feed, sender) = Self::of_server(FeedKind::Simulated, Path::new("Live workload"));
        feed.produce(sender, |_, send| {
            SimulatedServer::new().run(|text| send(Piece::Text(text)));
            Ok(())
        });
        feed
    }

    /// One that reads the recording which is sent to it.
    pub(crate) fn of_server(kind: FeedKind, name: &Path) -> (Self, SyncSender<Piece>) {
        Self::fed_by_hand(kind, name, &TraceOptions { ops: Ops::Gets, ..TraceOptions::default() })
    }

    fn fed_by_hand(kind: FeedKind, name: &Path, options: &TraceOptions) -> (Self, SyncSender<Piece>) {
        let shared = Arc::new(Shared {
            kind,
            name: name.to_owned(),
            excerpt: Arc::default(),
            is_stopping: Arc::default(),
            has_restarted: AtomicBool::new(false),
            end: OnceLock::new(),
        });
        let (sender, lines) = pieces::channel(shared.is_stopping.clone());
        let (own, options) = (shared.clone(), options.clone());
        std::thread::spawn(move || {
            let outcome = catch_unwind(AssertUnwindSafe(|| own.read(lines, &options)))
                .unwrap_or_else(|_| Err(Error::fault("reading it has failed through a fault in kneescope")));
            own.is_stopping.store(true, Relaxed);
            own.end.set(outcome.map_err(|error| error.in_file(&own.name))).ok();
        });
        (Self(shared), sender)
    }

    fn produce(
        &self,
        sender: SyncSender<Piece>,
        work: impl FnOnce(&Shared, &mut dyn FnMut(Piece) -> bool) -> io::Result<()> + Send + 'static,
    ) {
        let shared: Arc<Shared> = self.0.clone();
        std::thread::spawn(move || {
            if let Err(error) = work(&shared, &mut |piece| sender.send(piece).is_ok()) {
                sender.send(Piece::Failure(error.into())).ok();
            }
        });
    }

    pub(crate) fn kind(&self) -> FeedKind {
        self.0.kind
    }

    /// What it has read stays.
    pub(crate) fn stop(&self) {
        self.0.is_stopping.store(true, Relaxed);
    }

    /// `None` while it runs.
    pub(crate) fn end(&self) -> Option<&Result<()>> {
        self.0.end.get()
    }

    /// Whether one file holds all that it has read.
    pub(crate) fn is_in_file(&self) -> bool {
        matches!(self.0.kind, FeedKind::Recording | FeedKind::Log) && !self.0.has_restarted.load(Relaxed)
    }

    /// All so far.
    pub(crate) fn requests(&self) -> u64 {
        self.0.excerpt.requests()
    }

    /// `None` until its format is known.
    pub(crate) fn reading(&self) -> Option<ReadReport> {
        self.0.excerpt.reading()
    }

    /// Its latest part.
    pub(crate) fn stream(&self, options: &TraceOptions) -> Result<TraceStream> {
        TraceStream::of_excerpt(&self.0.excerpt, &self.0.name, options)
    }

    /// Its groupings, the most telling first.
    pub(crate) fn offers(&self) -> Result<Vec<Offer>> {
        self.0.excerpt.offers()
    }
}

impl Shared {
    fn read(&self, mut lines: WholeLines, options: &TraceOptions) -> Result<()> {
        let mut head: Vec<u8> = Vec::new();
        let mut last_try: Option<(Instant, usize)> = None;
        loop {
            let more: Option<Vec<u8>> = lines.next()?;
            let has_ended: bool = more.is_none();
            head.extend(more.unwrap_or_default());
            if head.is_empty() {
                match has_ended {
                    true if self.is_stopping.load(Relaxed) || self.kind == FeedKind::Recording => return Ok(()),
                    true => return Err(Error::new(ErrorKind::Empty, "it has ended with nothing in it")),
                    false => continue,
                }
            }
            let count: usize = memchr::memchr_iter(b'\n', &head).count();
            let is_last_try: bool = has_ended || count >= HEAD_LINES || head.len() > 16 * MAX_HEAD_BYTES;
            let (tried, tried_count) = *last_try.get_or_insert((Instant::now(), 0));
            let is_own: bool = matches!(self.kind, FeedKind::Recording | FeedKind::Simulated);
            let is_due: bool = count >= FEWEST_HEAD_LINES && count > tried_count && tried.elapsed() > HEAD_WAIT;
            if !(is_own || is_last_try || is_due) {
                continue;
            }
            last_try = Some((Instant::now(), count));
            let end: usize = head_length(&head);
            match self.plan(&head[..end], options) {
                Ok(plan) => {
                    let rest: WholeLines = lines.after(head.split_off(end));
                    return plan.follow(Input::growing(&self.name, head, Box::new(rest)), self.excerpt.clone());
                }
                Err(error) if is_own || is_last_try => return Err(error),
                Err(_) => {}
            }
        }
    }

    fn plan(&self, head: &[u8], options: &TraceOptions) -> Result<ReadPlan> {
        let input = Input::growing(&self.name, head.to_vec(), Box::new(io::empty()));
        if head_lines(&input).is_none() {
            return Err(Error::invalid_option("only a log in plain text can be followed"));
        }
        // The rules for groups are applied each time that the excerpt is played.
        let of_layout = TraceOptions {
            group_by: None,
            only: Vec::new(),
            exclude: Vec::new(),
            period: None,
            ..options.without_what_if()
        };
        TraceStream::plan(&input, &of_layout)
    }
}

/// How much of `lines` is enough to tell their format.
fn head_length(lines: &[u8]) -> usize {
    let mut ends = memchr::memchr_iter(b'\n', lines).skip(HEAD_LINES);
    ends.find(|&end| end >= MAX_HEAD_BYTES).map_or(lines.len(), |end| end + 1)
}

impl PartialEq for Feed {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for Feed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Feed").field(&self.0.name).finish()
    }
}
