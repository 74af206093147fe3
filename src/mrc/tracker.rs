//! Follows the keys of a trace, or a sample of them, as its references stream by.

use std::collections::BinaryHeap;

use super::one_pass::OnePass;
use crate::trace::{Census, DenseIds, Id, Key, Rate, Reference, References, Sampler};

pub(super) struct Tracker {
    sampler: Sampler,
    pub(super) rate: Rate,
    ids: DenseIds,
    batch_ids: Vec<Id>,
    budget: Option<KeyBudget>,
    pub(super) census: Census,
    pub(super) lru: Option<OnePass>,
    /// Every reference, for exact simulation.
    pub(super) stored: Option<References>,
}

/// Fixed-size SHARDS: when there are too many keys, those with the highest hash are dropped and the rate is lowered to
/// exclude them.
struct KeyBudget {
    max_keys: usize,
    /// With each key's first size.
    by_rank: BinaryHeap<(Rate, Key, u64)>,
}

impl Tracker {
    pub(super) fn new(sampler: Sampler, rate: Rate, max_keys: Option<usize>) -> Self {
        let budget: Option<KeyBudget> = max_keys.map(|max_keys| KeyBudget { max_keys, by_rank: BinaryHeap::new() });
        Self {
            sampler,
            rate,
            ids: DenseIds::default(),
            batch_ids: Vec::new(),
            budget,
            census: Census::default(),
            lru: None,
            stored: None,
        }
    }

    pub(super) fn keys(&self) -> usize {
        self.ids.len()
    }

    pub(super) fn add(&mut self, batch: &[Reference]) {
        if self.rate == Rate::EXACT {
            self.add_sampled(batch);
        } else {
            let kept: Vec<Reference> =
                batch.iter().filter(|reference| self.sampler.rank(reference.key) < self.rate).copied().collect();
            self.add_sampled(&kept);
        }
        self.keep_to_budget();
    }

    fn add_sampled(&mut self, batch: &[Reference]) {
        self.ids.number(batch, &mut self.batch_ids);
        for (reference, &id) in batch.iter().zip(&self.batch_ids) {
            if self.census.count(id, reference.size())
                && let Some(budget) = &mut self.budget
            {
                budget.by_rank.push((self.sampler.rank(reference.key), reference.key, reference.size()));
            }
        }
        if let Some(stored) = &mut self.stored {
            batch.iter().zip(&self.batch_ids).for_each(|(reference, &id)| stored.push(id, reference.size()));
        }
        if let Some(lru) = &mut self.lru {
            lru.add(batch, &self.batch_ids, self.rate);
        }
    }

    fn keep_to_budget(&mut self) {
        let Some(budget) = &mut self.budget else { return };
        while let Some(&(rank, key, size)) = budget.by_rank.peek()
            && (budget.by_rank.len() > budget.max_keys || rank >= self.rate)
        {
            budget.by_rank.pop();
            self.rate = rank;
            if let Some(id) = self.ids.release(key) {
                self.census.forget(id, size);
                self.lru.iter_mut().for_each(|lru| lru.forget(key, id));
            }
        }
    }
}
