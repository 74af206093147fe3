//! The requests that a model is fitted to: a trace's gets, with each object at one size.

use super::pooling::LEAST_OBJECTS;
use crate::mrc::TimedTrace;
use crate::trace::{Action, Id};

const ABSENT: Id = Id::MAX;
/// Balancing a sample takes no object below this many requests, as it must stay one that nearly always hits.
const LEAST_HOT_REQUESTS: u32 = 64;

pub(in crate::traffic) struct Gets {
    /// They count up in order of first request.
    pub(super) ids: Vec<Id>,
    /// By id: the mean over its gets.
    pub(super) sizes: Vec<u64>,
    pub(super) has_sizes: bool,
    pub(super) sample_rate: f64,
    /// How many are not scored.
    pub(super) warm_up: usize,
    /// Some positions, each with its time in nanoseconds since the first. The last is that of the last get.
    pub(super) times: Vec<(usize, u64)>,
}

impl Gets {
    /// A twin cannot remove an object, but it can stop asking for it. So one that is deleted or expires comes back as
    /// another, and a get that stores nothing is for an object of its own.
    pub(in crate::traffic) fn of(timed: &TimedTrace) -> Self {
        let (trace, references) = (&timed.trace, &timed.trace.references);
        let mut gets = Self {
            ids: Vec::with_capacity(references.ids().len()),
            sizes: Vec::new(),
            has_sizes: trace.mean_object_bytes.is_some(),
            sample_rate: trace.share(),
            warm_up: 0,
            times: Vec::new(),
        };
        let mut bytes_and_gets: Vec<(f64, u32)> = Vec::new();
        let mut present: Vec<Id> = vec![ABSENT; references.objects()];
        for (span, moment) in references.moments().spans(references.ids().len()) {
            let nanos: u64 = timed.slice_nanos.get(moment.slice as usize).copied().unwrap_or(0);
            if gets.times.last().is_none_or(|&(position, last)| position < gets.ids.len() && last < nanos) {
                gets.times.push((gets.ids.len(), nanos));
            }
            for position in span {
                let (action, object) = (references.action(position), &mut present[references.ids()[position] as usize]);
                if action.removes() {
                    *object = ABSENT;
                } else if action.is_scored() {
                    let is_new: bool = *object == ABSENT || action == Action::Bypass;
                    let id: Id = if is_new { bytes_and_gets.len() as Id } else { *object };
                    if is_new {
                        bytes_and_gets.push((0.0, 0));
                    }
                    if action == Action::Get {
                        *object = id;
                    }
                    let (bytes, count) = &mut bytes_and_gets[id as usize];
                    *bytes += if gets.has_sizes { references.size(position).max(1) as f64 } else { 1.0 };
                    *count += 1;
                    gets.ids.push(id);
                }
            }
            if moment.is_warm_up {
                gets.warm_up = gets.ids.len();
            }
        }
        gets.sizes =
            bytes_and_gets.into_iter().map(|(bytes, count)| (bytes / f64::from(count)).round() as u64).collect();
        if gets.sample_rate < 1.0 && gets.ids.len() > gets.warm_up {
            let scored_share = 1.0 - gets.warm_up as f64 / gets.ids.len() as f64;
            gets.balance((trace.requests() as f64 * gets.sample_rate / scored_share).round() as u64);
        }
        gets.times.retain(|&(position, _)| position + 1 < gets.ids.len());
        gets.times.push((gets.ids.len().saturating_sub(1), timed.nanos));
        gets
    }

    pub(in crate::traffic) fn scored(&self) -> usize {
        self.ids.len() - self.warm_up
    }

    /// A sample has too many requests or too few, by which of the hottest keys it happened to catch. As in SHARDS, the
    /// difference is taken to be hits: the hottest objects lose or repeat requests until there are `due` in all.
    fn balance(&mut self, due: u64) {
        let mut counts: Vec<u32> = vec![0; self.sizes.len()];
        for &id in &self.ids {
            counts[id as usize] += 1;
        }
        let wanted: Vec<u32> = balanced(&counts, due);
        let mut seen: Vec<u32> = vec![0; counts.len()];
        let mut ids: Vec<Id> = Vec::with_capacity(due as usize);
        let (mut times, warm_up) = (self.times.iter_mut().peekable(), self.warm_up);
        for (position, &id) in self.ids.iter().enumerate() {
            if let Some(time) = times.next_if(|time| time.0 == position) {
                time.0 = ids.len();
            }
            if position == warm_up {
                self.warm_up = ids.len();
            }
            // Rounding up keeps each object's first request, and so the order of the ids.
            let index = id as usize;
            let kept = |seen: u32| (u64::from(seen) * u64::from(wanted[index])).div_ceil(counts[index].into());
            ids.extend(std::iter::repeat_n(id, (kept(seen[index] + 1) - kept(seen[index])) as usize));
            seen[index] += 1;
        }
        self.times.dedup_by_key(|time| time.0);
        self.ids = ids;
    }
}

/// Each object's requests, with the hottest changed so that they add up to about `due`.
fn balanced(counts: &[u32], due: u64) -> Vec<u32> {
    let capped_sum = |cap: u32| counts.iter().map(|&count| u64::from(count.min(cap))).sum::<u64>();
    let mut sorted: Vec<u32> = counts.to_vec();
    sorted.sort_unstable_by(|a, b| b.cmp(a));
    if let Some(lacking) = due.checked_sub(capped_sum(u32::MAX)) {
        let hottest_from: u32 = sorted[LEAST_OBJECTS.min(sorted.len()) - 1];
        let hottest = sorted.partition_point(|&count| count >= hottest_from) as u64;
        let extra = ((lacking + hottest / 2) / hottest) as u32;
        return counts.iter().map(|&count| if count >= hottest_from { count + extra } else { count }).collect();
    }
    let (mut low, mut high) = (LEAST_HOT_REQUESTS, sorted[0]);
    while low < high {
        let middle = low.midpoint(high);
        if capped_sum(middle) < due { low = middle + 1 } else { high = middle }
    }
    counts.iter().map(|&count| count.min(low)).collect()
}
