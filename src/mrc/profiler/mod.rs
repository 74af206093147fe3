//! Takes a trace batch by batch, and gives its [`Profile`] at any moment. It opens no file and starts no thread.

mod budget;
mod collector;
mod conclusion;
mod key_tracker;
mod needs;

pub(super) use self::collector::Collector;
pub(super) use self::conclusion::{extent_of, nothing_after_warm_up};
pub(crate) use self::needs::Keep;
pub(super) use self::needs::Needs;
use super::options::{MrcOptions, WarmUp};
use super::profile::Profile;
use crate::base::error::Error;
use crate::trace::{Request, RequestBatcher};

/// Follows a stream of requests that has not ended, such as those of a running program.
///
/// Only gets are scored: sets store, deletes remove and TTLs expire. The references are held in memory, so that any
/// policy can be asked about. With [`Sampling::Auto`](super::Sampling::Auto), a long stream is held as a sample of its
/// keys, which gets thinner as the stream goes on.
///
/// ```
/// use kneescope::Progress;
/// use kneescope::mrc::{MrcOptions, Policy, Profiler};
/// use kneescope::trace::Request;
///
/// let mut profiler = Profiler::new(&MrcOptions::default())?;
/// profiler.push(&[Request::get("a"), Request::get("b")])?;
/// assert_eq!(profiler.snapshot()?.miss_ratio(Policy::Lru, 2, &Progress::default())?, 1.0);
/// profiler.push(&[Request::get("a"), Request::delete("b"), Request::get("b")])?;
/// assert_eq!(profiler.snapshot()?.miss_ratio(Policy::Lru, 2, &Progress::default())?, 0.75);
/// # Ok::<(), kneescope::Error>(())
/// ```
pub struct Profiler {
    batcher: RequestBatcher,
    collector: Collector,
}

impl Profiler {
    /// A warm-up must be a number of references, as a stream has no length to take a share of.
    pub fn new(options: &MrcOptions) -> Result<Self, Error> {
        let warm_up = match options.warm_up {
            None => 0,
            Some(WarmUp::References(count)) => count,
            Some(WarmUp::Share(_)) => {
                return Err(Error::invalid_option("a stream has no length yet, so its warm-up cannot be a share"));
            }
        };
        let batcher = RequestBatcher::default();
        let reading = batcher.expected_reading();
        let collector = Collector::new(&reading, options, Needs::of_any_question(&reading, options, warm_up))?;
        Ok(Self { batcher, collector })
    }

    /// Takes the next requests. If one is refused, those before it have been taken and the rest have not.
    pub fn push(&mut self, requests: &[Request]) -> Result<(), Error> {
        let (batches, outcome) = self.batcher.batches(requests);
        for batch in &batches {
            self.collector.push(batch, None)?;
        }
        outcome
    }

    /// The profile of all that has been pushed. It is a copy, so it takes time and memory in step with what is held,
    /// and another thread can ask it questions while the stream goes on.
    pub fn snapshot(&self) -> Result<Profile, Error> {
        let (reading, tally) = self.batcher.so_far()?;
        self.collector.clone().finish(reading, &tally)
    }
}

impl std::fmt::Debug for Profiler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Profiler").finish_non_exhaustive()
    }
}
