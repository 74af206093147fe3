//! Numbers the keys of a trace, or of a sample of them, and hands the numbers to all that counts by object.

use std::collections::BinaryHeap;

use crate::base::prefetch::LOOKAHEAD;
use crate::mrc::evaluate::LruCounter;
use crate::trace::{
    Action, Census, DenseIds, DenseTrace, DenseTraceBuilder, Events, Id, ItemFactsByKey, Key, NumberedBatch, Rate,
    Reference, Sample, Sampler, Sighting,
};

/// Runs two pieces of work, side by side if it can, and returns when both are done.
pub(in crate::mrc) type Join = fn(&mut (dyn FnMut() + Send), &mut (dyn FnMut() + Send));

/// Follows the keys that pass one rate.
#[derive(Clone)]
pub(super) struct KeyTracker {
    sampler: Sampler,
    pub(super) rate: Rate,
    ids: DenseIds,
    /// For the last batch: the id of each reference, and the places at which an object got its first real size.
    batch_ids: Vec<Id>,
    first_real_sizes: Vec<usize>,
    budget: Option<KeyBudget>,
    census: Census,
    /// The objects that are first used in the warm-up, scaled up to the whole trace.
    pub(super) warmed_objects: f64,
    pub(super) lru: Option<LruCounter>,
    /// With this, `lru` works on one batch while the next is numbered.
    pub(super) join: Option<Join>,
    backlog: Backlog,
    /// Every reference, for exact replays. Only a tracker of all keys has them.
    pub(super) stored: Option<DenseTraceBuilder>,
}

/// A batch that is numbered, and that LRU's stack has still to be given.
#[derive(Clone, Default)]
struct Backlog {
    references: Vec<Reference>,
    ids: Vec<Id>,
    first_real_sizes: Vec<usize>,
    warm_up: usize,
}

impl Backlog {
    fn give_to(&mut self, lru: &mut LruCounter) {
        let Self { references, ids, first_real_sizes, warm_up } = self;
        lru.add(NumberedBatch { references, ids, first_real_sizes, warm_up: *warm_up }, Rate::EXACT);
        references.clear();
        ids.clear();
    }
}

/// Fixed-size SHARDS: when there are too many keys, those with the highest hash are dropped and the rate is lowered to
/// exclude them.
#[derive(Clone)]
struct KeyBudget {
    max_keys: usize,
    by_rank: BinaryHeap<(Rate, Key)>,
    /// The size that the census counts each object at, by id.
    sizes: Vec<u64>,
}

impl KeyBudget {
    fn note(&mut self, id: Id, reference: Reference, sighting: Sighting, sampler: Sampler) {
        match sighting {
            Sighting::Again => return,
            Sighting::New => self.by_rank.push((sampler.rank(reference.key), reference.key)),
            Sighting::FirstRealSize => {}
        }
        self.sizes.resize(self.sizes.len().max(id as usize + 1), 0);
        self.sizes[id as usize] = reference.size();
    }
}

impl KeyTracker {
    pub(super) fn new(sampler: Sampler, rate: Rate, max_keys: Option<usize>) -> Self {
        Self {
            sampler,
            rate,
            ids: DenseIds::default(),
            batch_ids: Vec::new(),
            first_real_sizes: Vec::new(),
            budget: max_keys.map(|max_keys| KeyBudget { max_keys, by_rank: BinaryHeap::new(), sizes: Vec::new() }),
            census: Census::default(),
            warmed_objects: 0.0,
            lru: None,
            join: None,
            backlog: Backlog::default(),
            stored: None,
        }
    }

    pub(super) fn keys(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn stored_references(&self) -> u64 {
        self.stored.as_ref().map_or(0, DenseTraceBuilder::references)
    }

    /// Gives up the stored references, but for those of the keys that pass `rate`.
    pub(super) fn take_stored_as_sample(&mut self, rate: Rate) -> Option<Sample> {
        Some(Sample::of_stored(&self.stored.take()?, &self.ids.keys(), self.sampler, rate))
    }

    pub(super) fn add(&mut self, events: Events<'_>) {
        let warm_up = events.moments.warm_up(events.references.len());
        if self.rate == Rate::EXACT {
            self.follow(events.references, warm_up);
            if let Some(stored) = &mut self.stored {
                stored.extend(events, &self.batch_ids);
            }
        } else {
            let is_kept = |reference: &&Reference| self.sampler.rank(reference.key) < self.rate;
            let kept: Vec<Reference> = events.references.iter().filter(is_kept).copied().collect();
            self.follow(&kept, events.references[..warm_up].iter().filter(is_kept).count());
        }
        self.keep_to_budget();
    }

    /// The first `warm_up` of the references are not scored.
    fn follow(&mut self, references: &[Reference], warm_up: usize) {
        // Numbering keys and measuring distances take about as long, so each can fill a core. A sample is too little
        // work for that, and its stack must be up to date whenever a key is dropped.
        if let Some(join) = self.join
            && let Some(mut lru) = self.lru.take_if(|lru| !lru.is_sampled())
        {
            let mut backlog = std::mem::take(&mut self.backlog);
            join(&mut || self.number(references, warm_up), &mut || backlog.give_to(&mut lru));
            backlog.references.extend_from_slice(references);
            backlog.ids.extend_from_slice(&self.batch_ids);
            backlog.first_real_sizes.clone_from(&self.first_real_sizes);
            self.backlog = Backlog { warm_up, ..backlog };
            self.lru = Some(lru);
            return;
        }
        self.number(references, warm_up);
        if let Some(lru) = &mut self.lru {
            let (ids, first_real_sizes) = (&self.batch_ids[..], &self.first_real_sizes[..]);
            lru.add(NumberedBatch { references, ids, first_real_sizes, warm_up }, self.rate);
        }
    }

    /// All that is of use once the trace has ended. The table of keys is freed.
    pub(super) fn into_parts(
        mut self,
        facts: &ItemFactsByKey,
        keeps_keys: bool,
    ) -> (Census, Option<LruCounter>, Option<DenseTrace>) {
        if let Some(lru) = &mut self.lru {
            self.backlog.give_to(lru);
        }
        let needs_keys: bool = self.stored.is_some() && (keeps_keys || !facts.is_empty());
        let keys: Vec<Key> = if needs_keys { self.ids.keys() } else { Vec::new() };
        drop(self.ids);
        let finish = |stored: DenseTraceBuilder| match keeps_keys {
            true => stored.finish().with_item_facts(facts, || keys.clone()).with_keys(keys),
            false => stored.finish().with_item_facts(facts, || keys),
        };
        (self.census, self.lru, self.stored.map(finish))
    }

    fn number(&mut self, references: &[Reference], warm_up: usize) {
        self.ids.number(references, &mut self.batch_ids);
        self.first_real_sizes.clear();
        for (index, (&reference, &id)) in references.iter().zip(&self.batch_ids).enumerate() {
            self.census.prefetch(self.batch_ids.get(index + 2 * LOOKAHEAD).copied().unwrap_or(id));
            if reference.action() == Action::Expire {
                continue;
            }
            let sighting = self.census.count(id, reference);
            if index < warm_up && sighting == Sighting::New {
                self.warmed_objects += 1.0 / self.rate.share();
            }
            if sighting == Sighting::FirstRealSize {
                self.first_real_sizes.push(index);
            }
            if let Some(budget) = &mut self.budget {
                budget.note(id, reference, sighting, self.sampler);
            }
        }
    }

    fn keep_to_budget(&mut self) {
        let Some(budget) = &mut self.budget else { return };
        while let Some(&(rank, key)) = budget.by_rank.peek()
            && (budget.by_rank.len() > budget.max_keys || rank >= self.rate)
        {
            budget.by_rank.pop();
            self.rate = rank;
            if let Some(id) = self.ids.release(key) {
                self.census.forget(id, budget.sizes[id as usize]);
                if let Some(lru) = &mut self.lru {
                    lru.forget(key, id);
                }
            }
        }
    }
}
