//! Spreads the work on a stream over threads, and keeps its order.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::error::Result;

/// Fetching and handing on take turns, so more threads than this would only wait.
const MAX_THREADS: usize = 8;
/// With so many, a thread that is held up does not hold up the others.
const CHUNKS_PER_THREAD: usize = 8;

/// How many threads to read with. `RAYON_NUM_THREADS` limits them, as it does simulations.
pub(crate) fn reading_threads() -> usize {
    rayon::current_num_threads().min(MAX_THREADS)
}

/// The reorder buffer of [`in_order`]: finished chunks wait here until all earlier ones have been handed on.
struct Queue<Chunk, HandOn> {
    /// By their numbers. One whose work has panicked has that panic in its place.
    ready: BTreeMap<u64, std::thread::Result<Chunk>>,
    /// The number of the chunk to hand on next.
    next: u64,
    /// The consumer, and the channel that returns used chunks. A thread takes both while it hands chunks on. If it
    /// fails, the sender is dropped, and all other threads run out of chunks.
    outlet: Option<(HandOn, Sender<Chunk>)>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Works on the chunks of a stream in parallel, and hands them on in their original order.
///
/// Each thread fills a chunk with `fetch`, which returns whether more follow, does `work` on it beside the others, and
/// gives it to `hand_on`. Only one thread at a time fetches, and only one hands on. The first error ends it all.
pub(crate) fn in_order<Chunk: Default + Send, HandOn: FnMut(&mut Chunk) -> Result<()> + Send>(
    threads: usize,
    fetch: impl FnMut(&mut Chunk) -> bool + Send,
    work: impl Fn(&mut Chunk) + Sync,
    hand_on: HandOn,
) -> Result<()> {
    let (recycle, spare) = channel::<Chunk>();
    // Only these chunks ever exist, which limits how far fetching can run ahead.
    let chunks = 1 + (threads - 1) * CHUNKS_PER_THREAD;
    for _ in 0..chunks {
        recycle.send(Chunk::default()).ok();
    }
    let source = Mutex::new(Some((fetch, spare, 0)));
    let queue = Mutex::new(Queue { ready: BTreeMap::new(), next: 0, outlet: Some((hand_on, recycle)) });
    let fetch_next = |own: Option<Chunk>| -> Option<(u64, Chunk)> {
        let mut source = lock(&source);
        let (mut fetch, spare, number) = source.take()?;
        let mut chunk = own.or_else(|| spare.recv().ok())?;
        *source = fetch(&mut chunk).then_some((fetch, spare, number + 1));
        Some((number, chunk))
    };
    let take_turns = || -> Result<()> {
        // The chunk that a thread has handed on last is still in its core's cache, so it fills that one next.
        let mut own: Option<Chunk> = None;
        while let Some((number, mut chunk)) = fetch_next(own.take()) {
            let worked = catch_unwind(AssertUnwindSafe(|| work(&mut chunk))).map(|()| chunk);
            let mut waiting = lock(&queue);
            waiting.ready.insert(number, worked);
            // If another thread has the outlet, it also hands this chunk on when its turn comes.
            let Some((mut hand_on, recycle)) = waiting.outlet.take() else { continue };
            while let next = waiting.next
                && let Some(worked) = waiting.ready.remove(&next)
            {
                waiting.next += 1;
                drop(waiting);
                let mut chunk = worked.unwrap_or_else(|panic| resume_unwind(panic));
                hand_on(&mut chunk)?;
                if let Some(earlier) = own.replace(chunk) {
                    recycle.send(earlier).ok();
                }
                waiting = lock(&queue);
            }
            waiting.outlet = Some((hand_on, recycle));
        }
        Ok(())
    };
    std::thread::scope(|scope| {
        let others: Vec<_> = (1..threads).map(|_| scope.spawn(take_turns)).collect();
        let own = take_turns();
        let ends = others.into_iter().map(|other| other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        ends.fold(own, Result::and)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::error::Error;

    #[test]
    fn chunks_keep_their_order_and_the_first_error_ends_an_endless_stream() {
        for threads in [1, 2, 7] {
            let (mut fetched, mut squares) = (0u64, Vec::new());
            let fetch = |chunk: &mut u64| {
                *chunk = fetched;
                fetched += 1;
                true
            };
            let hand_on = |chunk: &mut u64| {
                squares.push(*chunk);
                if *chunk < 250_000 { Ok(()) } else { Err(Error::malformed(format!("{chunk}"))) }
            };
            let error = in_order(threads, fetch, |chunk| *chunk *= *chunk, hand_on).unwrap_err();
            assert_eq!(error.to_string(), "250000");
            assert_eq!(squares, (0..=500).map(|number| number * number).collect::<Vec<u64>>());
        }
    }
}
