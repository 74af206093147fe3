//! A source of references: a file, a program's own keys, or one of the demo's workloads.

use std::fmt;
use std::num::NonZeroU64;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::sync_channel;

use super::excerpted::Excerpted;
use super::group_plan::Offer;
use super::memory::{no_requests, reading_of_requests};
use super::read_plan::ReadPlan;
use super::synthetic::Synthetic;
use super::wishes::Wishes;
use crate::base::error::{Error, Result};
use crate::base::input::Input;
use crate::base::progress::{Cancelled, Progress};
use crate::trace::batch::{Batch, Deliver};
use crate::trace::clock::slices::Span;
use crate::trace::decode::excerpt::Excerpt;
use crate::trace::decode::splitter::Splitter;
use crate::trace::decode::tally::Tally;
use crate::trace::detect::head::Head;
use crate::trace::naming::{FoundNames, NameSearch};
use crate::trace::options::TraceOptions;
use crate::trace::read_report::{Contents, ReadReport};
use crate::trace::request::{Key, Request, Target};

/// How far parsing may run ahead of the work on its results.
const BATCHES_AHEAD: usize = 16;

/// Reads the whole trace, hands its batches to `Deliver`, and returns its account of them.
type Producer = Box<dyn FnOnce(Wishes, Deliver<'_>) -> Result<(ReadReport, Tally)> + Send>;

/// A trace that is ready to be read, once.
pub struct TraceStream {
    /// What errors call the trace. A program's own keys have no name.
    path: Option<PathBuf>,
    pub(crate) reading: ReadReport,
    /// Whether something had to be assumed that the user should confirm.
    pub(crate) is_unsure: bool,
    produce: Producer,
    /// How it was opened, which lets a file be opened again.
    options: Option<TraceOptions>,
    /// How much of its file has been read.
    pub(crate) read: Progress,
    pub(crate) wishes: Wishes,
}

impl TraceStream {
    /// Opens a file, compressed or not, and settles its format. `progress` follows the bytes as they are read.
    pub fn open(path: &Path, options: &TraceOptions, progress: &Progress) -> Result<Self, Error> {
        Self::from_input(Input::open(path, progress)?, options)
    }

    /// One reference to each key, in order. The objects have no sizes, so capacity must count objects.
    pub fn from_keys(keys: impl IntoIterator<Item = u64>) -> Self {
        let keys: Vec<u64> = keys.into_iter().collect();
        Self::from_memory(keys.into_iter().map(|key| plain_request(key, 1)), ReadReport::default())
    }

    /// One reference for each `(key, size in bytes)`, in order.
    pub fn from_sized_keys(references: impl IntoIterator<Item = (u64, u64)>) -> Self {
        let references: Vec<(u64, u64)> = references.into_iter().collect();
        Self::from_memory(references.into_iter().map(|(key, size)| plain_request(key, size)), reading_with_sizes(None))
    }

    /// A program's own requests, in order. Only the gets are scored: sets store, deletes remove and TTLs expire.
    pub fn from_requests(requests: impl IntoIterator<Item = Request>) -> Self {
        let requests: Vec<Request> = requests.into_iter().collect();
        let reading = reading_of_requests(requests.iter().any(|request| request.is_size_known));
        Self::from_memory(requests.into_iter(), reading)
    }

    pub(crate) fn from_blocks(blocks: impl Iterator<Item = u64> + Send + 'static, bytes: NonZeroU64) -> Self {
        Self::from_memory(blocks.map(move |block| plain_request(block, bytes.get())), reading_with_sizes(Some(bytes)))
    }

    fn from_memory(requests: impl Iterator<Item = Request> + Send + 'static, reading: ReadReport) -> Self {
        let account = reading.clone();
        let produce: Producer = Box::new(move |_, deliver| {
            let mut splitter = Splitter::new(&account, deliver);
            for request in requests {
                splitter.push(request)?;
            }
            let tally = splitter.finish();
            if tally.references == 0 { Err(no_requests()) } else { Ok((account, tally)) }
        });
        Self {
            path: None,
            reading,
            is_unsure: false,
            produce,
            options: None,
            read: Progress::default(),
            wishes: Wishes::default(),
        }
    }

    pub(crate) fn from_input(input: Input, options: &TraceOptions) -> Result<Self> {
        let plan = Self::plan(&input, options)?;
        Ok(Self::from_plan(input, plan))
    }

    pub(crate) fn plan(input: &Input, options: &TraceOptions) -> Result<ReadPlan> {
        ReadPlan::new(&Head::new(input, options), options).map_err(|error| error.in_file(&input.path))
    }

    /// The groupings that a file has, the most telling first.
    pub(crate) fn offers(input: &Input, options: &TraceOptions) -> Result<Vec<Offer>> {
        ReadPlan::offers(&Head::new(input, options), options).map_err(|error| error.in_file(&input.path))
    }

    pub(crate) fn from_plan(input: Input, plan: ReadPlan) -> Self {
        Self {
            path: Some(input.path.clone()),
            read: input.read.clone(),
            wishes: Wishes::default(),
            // Reading refuses the rules that do not fit.
            reading: plan.ruled_reading().unwrap_or_else(|_| plan.reading.clone()),
            is_unsure: plan.is_unsure,
            options: Some(TraceOptions { ops: plan.reading.ops, ..plan.options.clone() }),
            produce: Box::new(|wishes, deliver| plan.with_wishes(wishes).read(input, deliver)),
        }
    }

    /// Of `options`, only those for groups and large objects have an effect.
    pub(crate) fn synthetic_with(workload: Synthetic, options: &TraceOptions) -> Result<Self> {
        let (reading, groups) = workload.plan(options)?;
        let (account, options) = (reading.clone(), options.clone());
        let produce: Producer = Box::new(move |wishes, deliver| {
            let tally: Tally = workload.generate(&account, &options, groups, wishes, deliver)?;
            Ok((account, tally))
        });
        Ok(Self { path: Some(workload.to_string().into()), produce, ..Self::from_memory(std::iter::empty(), reading) })
    }

    /// What `excerpt` holds now. Errors call it `name`.
    pub(crate) fn of_excerpt(excerpt: &Excerpt, name: &Path, options: &TraceOptions) -> Result<Self> {
        let excerpted = Excerpted::new(excerpt, options).map_err(|error| error.in_file(name))?;
        let empty = Self::from_memory(std::iter::empty(), excerpted.reading().clone());
        let produce: Producer = Box::new(|wishes, deliver| excerpted.play(wishes, deliver));
        Ok(Self { path: Some(name.to_owned()), produce, ..empty })
    }

    #[cfg(test)]
    pub(crate) fn synthetic(workload: Synthetic) -> Self {
        Self::synthetic_with(workload, &TraceOptions::default()).unwrap()
    }

    /// Reads only as far as it takes to find these names.
    pub(crate) fn find_names(mut self, search: NameSearch, progress: &Progress) -> Result<FoundNames> {
        let search = Arc::new(search);
        self.wishes.search = Some(search.clone());
        let outcome = self.stream(progress, |_| if search.is_done() { Err(Cancelled.into()) } else { Ok(()) });
        if !search.is_done() {
            outcome?;
        }
        Ok(search.found().clone())
    }

    /// A function that adds this trace's name to an error, and outlives the stream.
    pub(crate) fn error_namer(&self) -> impl Fn(Error) -> Error + use<> {
        let path = self.path.clone();
        move |error| match &path {
            Some(path) => error.in_file(path),
            None => error,
        }
    }

    /// Reads ahead to learn how long the trace is. A file is then read twice, and anything else is held in memory.
    pub(crate) fn measured(mut self, progress: &Progress) -> Result<(Self, Span)> {
        if let Some((path, options)) = self.path.clone().zip(self.options.clone()).filter(|(path, _)| path.is_file()) {
            let wishes: Wishes = std::mem::take(&mut self.wishes);
            let (_, tally) = self.stream(progress, |_| Ok(()))?;
            return Ok((Self { wishes, ..Self::open(&path, &options, progress)? }, tally.span()));
        }
        let mut batches: Vec<Batch> = Vec::new();
        let (reading, tally) = (self.produce)(std::mem::take(&mut self.wishes), &mut |batch| {
            batches.push(batch);
            progress.check().is_ok()
        })?;
        let span = tally.span();
        self.read = Progress::default();
        self.produce =
            Box::new(
                |_, deliver| {
                    if batches.into_iter().all(deliver) { Ok((reading, tally)) } else { Err(Cancelled.into()) }
                },
            );
        Ok((self, span))
    }

    /// Parses on another thread while `consume` runs on this one.
    pub(crate) fn stream(
        self,
        progress: &Progress,
        mut consume: impl FnMut(&Batch) -> Result<()>,
    ) -> Result<(ReadReport, Tally)> {
        let (sender, receiver) = sync_channel::<Batch>(BATCHES_AHEAD);
        std::thread::scope(|scope| {
            let reader = scope.spawn(move || (self.produce)(self.wishes, &mut |batch| sender.send(batch).is_ok()));
            for batch in receiver {
                progress.check()?;
                consume(&batch)?;
            }
            reader.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        })
    }
}

/// One with no operation, which counts as a get.
fn plain_request(key: u64, size: u64) -> Request {
    Request::new(Target::Object(Key::number(key)), size)
}

fn reading_with_sizes(block_size: Option<NonZeroU64>) -> ReadReport {
    ReadReport { contents: Contents { sizes: true, ..Contents::default() }, block_size, ..ReadReport::default() }
}

impl fmt::Debug for TraceStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TraceStream").field("path", &self.path).finish_non_exhaustive()
    }
}
