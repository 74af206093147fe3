//! Follows the keys of a trace, or a sample of them, as its references stream by.

use std::collections::BinaryHeap;

use super::one_pass::OnePass;
use crate::base::prefetch::LOOKAHEAD;
use crate::trace::{Action, Census, DenseIds, DenseTraceBuilder, Events, Id, Key, Rate, Reference, Sampler, Sighting};

pub(super) struct Tracker {
    sampler: Sampler,
    pub(super) rate: Rate,
    ids: DenseIds,
    batch_ids: Vec<Id>,
    /// The places in the batch at which an object gets its first real size.
    resized: Vec<usize>,
    budget: Option<KeyBudget>,
    pub(super) census: Census,
    /// The objects that are first used in the warm-up, scaled up to the whole trace.
    pub(super) warmed_objects: f64,
    /// It is dropped once operations make it differ from simulation.
    pub(super) lru: Option<OnePass>,
    /// What `lru` has still to be given. See [`Self::catch_up`].
    backlog: Backlog,
    /// Every reference, for exact simulation. Only a tracker of all keys has them.
    pub(super) stored: Option<DenseTraceBuilder>,
}

/// A batch whose keys are numbered.
#[derive(Default)]
struct Backlog {
    references: Vec<Reference>,
    ids: Vec<Id>,
    warm_up: usize,
}

impl Backlog {
    fn give_to(&mut self, lru: &mut OnePass) {
        lru.unscored = self.warm_up;
        lru.add(&self.references, &self.ids, &[], Rate::EXACT);
        self.references.clear();
        self.ids.clear();
    }
}

/// Fixed-size SHARDS: when there are too many keys, those with the highest hash are dropped and the rate is lowered to
/// exclude them.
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

impl Tracker {
    pub(super) fn new(sampler: Sampler, rate: Rate, max_keys: Option<usize>) -> Self {
        let budget: Option<KeyBudget> =
            max_keys.map(|max_keys| KeyBudget { max_keys, by_rank: BinaryHeap::new(), sizes: Vec::new() });
        Self {
            sampler,
            rate,
            ids: DenseIds::default(),
            batch_ids: Vec::new(),
            resized: Vec::new(),
            budget,
            census: Census::default(),
            warmed_objects: 0.0,
            lru: None,
            backlog: Backlog::default(),
            stored: None,
        }
    }

    pub(super) fn keys(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn add(&mut self, events: Events<'_>) {
        let warm_up = events.moments.warm_up(events.references.len());
        if self.rate == Rate::EXACT {
            self.add_sampled(events.references, warm_up);
            self.stored.iter_mut().for_each(|stored| stored.extend(events, &self.batch_ids));
        } else {
            let is_kept = |reference: &&Reference| self.sampler.rank(reference.key) < self.rate;
            let kept: Vec<Reference> = events.references.iter().filter(is_kept).copied().collect();
            self.add_sampled(&kept, events.references[..warm_up].iter().filter(is_kept).count());
        }
        self.keep_to_budget();
    }

    /// The first `warm_up` of the references are not scored.
    fn add_sampled(&mut self, batch: &[Reference], warm_up: usize) {
        if let Some(mut lru) = self.lru.take_if(|lru| lru.needs_only_ids()) {
            // Numbering keys and measuring distances take about as long, so each gets a core. A thread of its own
            // does not wait behind the simulations in rayon's pool.
            let mut backlog: Backlog = std::mem::take(&mut self.backlog);
            std::thread::scope(|scope| {
                scope.spawn(|| self.count(batch, warm_up));
                backlog.give_to(&mut lru);
            });
            backlog.references.extend_from_slice(batch);
            backlog.ids.extend_from_slice(&self.batch_ids);
            self.backlog = Backlog { warm_up, ..backlog };
            self.lru = Some(lru);
            return;
        }
        self.count(batch, warm_up);
        if let Some(lru) = &mut self.lru {
            lru.unscored = warm_up;
            lru.add(batch, &self.batch_ids, &self.resized, self.rate);
        }
        self.lru.take_if(|lru| !lru.is_exact());
    }

    /// Must follow the last batch.
    pub(super) fn catch_up(&mut self) {
        if let Some(lru) = self.lru.as_mut().filter(|lru| lru.needs_only_ids()) {
            self.backlog.give_to(lru);
        }
    }

    fn count(&mut self, batch: &[Reference], warm_up: usize) {
        self.ids.number(batch, &mut self.batch_ids);
        self.resized.clear();
        for (index, (&reference, &id)) in batch.iter().zip(&self.batch_ids).enumerate() {
            self.census.prefetch(self.batch_ids.get(index + 2 * LOOKAHEAD).copied().unwrap_or(id));
            if reference.action() == Action::Expire {
                continue;
            }
            let sighting: Sighting = self.census.count(id, reference);
            if index < warm_up && sighting == Sighting::New {
                self.warmed_objects += 1.0 / self.rate.share();
            }
            if sighting == Sighting::FirstRealSize {
                self.resized.push(index);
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
                self.lru.iter_mut().for_each(|lru| lru.forget(key, id));
            }
        }
    }
}
