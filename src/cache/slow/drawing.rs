//! The policies whose victim depends on where each object lies.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Object, Queues, Run, Slow};
use crate::cache::Policy;
use crate::trace::Id;

/// Markers, or Random if nothing is ever marked. The unmarked objects come first.
pub(super) struct Marking {
    capacity: u64,
    mark: u64,
    queues: Queues,
    generator: Pcg64Mcg,
}

impl Marking {
    pub(super) fn new(policy: Policy, run: Run<'_>) -> Self {
        let mark = u64::from(policy == Policy::Markers);
        Self { capacity: run.capacity, mark, queues: Queues::new(1), generator: Pcg64Mcg::seed_from_u64(run.seed) }
    }

    fn unmarked(&self) -> usize {
        self.queues.0[0].iter().filter(|object| object.uses == 0).count()
    }
}

impl Slow for Marking {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let (_, place) = self.queues.find(id).unwrap();
        let unmarked = self.unmarked();
        if place < unmarked && self.mark == 1 {
            self.queues.0[0][place].uses = 1;
            self.queues.0[0].swap(place, unmarked - 1);
        }
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.load(&[0]) + weight > self.capacity {
            if self.unmarked() == 0 {
                self.queues.0[0].iter_mut().for_each(|object| object.uses = 0);
            }
            let choices = self.unmarked() as u32;
            let victim = self.queues.0[0][self.generator.random_range(0..choices) as usize];
            assert_eq!(victim.uses, 0);
            self.remove(victim.id);
        }
    }

    fn admit(&mut self, object: Object) {
        self.fit(object.weight);
        self.queues.0[0].push(Object { uses: self.mark, ..object });
    }

    fn remove(&mut self, id: Id) {
        if self.weight(id).is_some() {
            self.on_hit(id, 0);
            let (_, place) = self.queues.find(id).unwrap();
            self.queues.0[0].swap_remove(place);
        }
    }
}

/// PLRU, with a queue for each leaf. A node points away from the half with the latest use, so times of last use can
/// stand in for the bits.
pub(super) struct Tree {
    capacity: u64,
    queues: Queues,
    used: [usize; 64],
    freed: Vec<usize>,
}

impl Tree {
    pub(super) fn new(run: Run<'_>) -> Self {
        Self { capacity: run.capacity, queues: Queues::new(64), used: [0; 64], freed: (0..64).rev().collect() }
    }
}

impl Slow for Tree {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn on_hit(&mut self, id: Id, time: usize) {
        self.used[self.queues.queue_of(id).unwrap()] = time + 1;
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.0.iter().flatten().map(|object| object.weight).sum::<u64>() + weight > self.capacity {
            let mut start = 0;
            for half in [32, 16, 8, 4, 2, 1] {
                let rank = |from: usize| {
                    (
                        self.queues.0[from..from + half].iter().all(Vec::is_empty),
                        self.used[from..from + half].iter().max(),
                    )
                };
                start += if rank(start + half) < rank(start) { half } else { 0 };
            }
            self.remove(self.queues.0[start][0].id);
        }
    }

    fn admit(&mut self, object: Object) {
        self.fit(object.weight);
        self.queues.0[self.freed.pop().unwrap()].push(object);
        self.on_hit(object.id, object.time);
    }

    fn remove(&mut self, id: Id) {
        self.freed.extend(self.queues.queue_of(id));
        self.queues.take(id);
    }
}
