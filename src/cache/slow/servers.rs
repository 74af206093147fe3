//! The servers. Their memory has tests of its own, and the runs here are too short for pages to move.

use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg64Mcg;

use super::{Object, Queues, Run, Slow};
use crate::cache::servers::{RedisMemory, chunk_of};
use crate::cache::{CapacityUnit, Policy, RedisServer};
use crate::trace::Id;

pub(super) struct Redis<'a> {
    run: Run<'a>,
    is_lfu: bool,
    is_volatile: bool,
    /// The keys that may be evicted, and those that may not.
    queues: Queues,
    memory: RedisMemory,
    pool: Vec<(u64, Id)>,
    second: usize,
    generator: Pcg64Mcg,
}

impl<'a> Redis<'a> {
    pub(super) fn new(policy: Policy, run: Run<'a>) -> Self {
        Self {
            run,
            is_lfu: matches!(policy, Policy::RedisLfu | Policy::VolatileLfu),
            is_volatile: policy.is_volatile(),
            queues: Queues::new(2),
            memory: RedisMemory::new(RedisServer::Redis7, run.capacity, 1.0),
            pool: Vec::new(),
            second: 0,
            generator: Pcg64Mcg::seed_from_u64(run.seed),
        }
    }

    fn counter(&self, object: Object) -> u64 {
        object.uses.saturating_sub((self.second / 60 - object.time / 60) as u64)
    }

    fn is_over_limit(&self) -> bool {
        match self.run.unit {
            CapacityUnit::Bytes => self.memory.is_over_limit(),
            CapacityUnit::Objects => self.queues.0.iter().flatten().count() as u64 >= self.run.capacity,
        }
    }

    fn store(&mut self, object: Object) {
        let item = RedisServer::Redis7.item(1, object.weight - 1, self.run.with_ttl.contains(&object.id), None);
        if self.run.unit == CapacityUnit::Objects || self.memory.could_hold(item) {
            self.memory.add(item);
            self.fit(1);
            if self.is_over_limit() && !self.queues.0[1].is_empty() {
                self.memory.remove(item);
            } else {
                self.queues.0[usize::from(self.is_volatile && !item.has_ttl)].push(object);
            }
        }
    }
}

impl Slow for Redis<'_> {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn tick(&mut self, second: u32) {
        self.second = second as usize;
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let object = *self.queues.get(id).unwrap();
        let counter = self.counter(object);
        let rises = self.is_lfu && self.generator.random_ratio(1, counter.saturating_sub(5) as u32 * 10 + 1);
        *self.queues.get(id).unwrap() = Object { uses: counter + u64::from(rises), time: self.second, ..object };
    }

    fn fit(&mut self, _: u64) {
        while let keys @ 1.. = self.queues.0[0].len() as u32
            && self.is_over_limit()
        {
            for _ in 0..5 {
                let object = self.queues.0[0][self.generator.random_range(0..keys) as usize];
                let score = if self.is_lfu { 255 - self.counter(object) } else { (self.second - object.time) as u64 };
                self.pool.insert(0, (score, object.id));
                self.pool.sort_by_key(|&(score, _)| score);
                self.pool.drain(..self.pool.len().saturating_sub(16));
            }
            while let Some((_, id)) = self.pool.pop() {
                if self.weight(id).is_some() {
                    self.remove(id);
                    break;
                }
            }
        }
    }

    fn admit(&mut self, object: Object) {
        self.store(Object { uses: 5, time: self.second, ..object });
    }

    fn resize(&mut self, object: Object) {
        let before = *self.queues.get(object.id).unwrap();
        self.remove(object.id);
        self.store(Object { weight: object.weight, ..before });
    }

    fn remove(&mut self, id: Id) {
        if let Some((queue, place)) = self.queues.find(id) {
            let object = self.queues.0[queue].swap_remove(place);
            self.memory.remove(RedisServer::Redis7.item(1, object.weight - 1, self.run.with_ttl.contains(&id), None));
        }
    }
}

const CLASSES: usize = 39;

/// Each class has three queues: HOT, WARM and COLD.
pub(super) struct Memcached<'a> {
    run: Run<'a>,
    queues: Queues,
    pages: [u64; CLASSES],
    second: usize,
}

impl<'a> Memcached<'a> {
    pub(super) fn new(run: Run<'a>) -> Self {
        Self { run, queues: Queues::new(3 * CLASSES), pages: [0; CLASSES], second: 0 }
    }

    fn juggle(&mut self, class: usize) {
        let all @ [hot, warm, cold] = [0, 1, 2].map(|queue| 3 * class + queue);
        let cold_age = self.queues.0[cold].first().map_or(0, |tail| self.second - tail.time) as f64;
        for (queue, percent, max_age) in [(hot, 20, 0.2 * cold_age), (warm, 40, 2.0 * cold_age)] {
            while let Some(&tail) = self.queues.0[queue].first() {
                if tail.uses == 2 {
                    self.queues.0[queue][0] =
                        Object { uses: 1, time: if queue == warm { self.second } else { tail.time }, ..tail };
                    self.queues.move_oldest(queue, warm);
                } else if self.queues.load(&[queue]) * 100 > self.queues.load(&all) * percent
                    || (self.second - tail.time) as f64 > max_age
                {
                    self.queues.move_oldest(queue, cold);
                } else {
                    break;
                }
            }
        }
    }
}

impl Slow for Memcached<'_> {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn tick(&mut self, second: u32) {
        while self.second < second as usize {
            self.second += 1;
            (0..CLASSES).for_each(|class| self.juggle(class));
        }
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let queue = self.queues.queue_of(id).unwrap();
        let object = self.queues.get(id).unwrap();
        if object.uses != 1 {
            object.uses = object.uses.max(1);
            return;
        }
        object.time = self.second;
        if queue % 3 == 2 {
            self.queues.move_to(queue - 1, id)
        } else {
            object.uses = 2
        }
        self.juggle(queue / 3);
    }

    fn fit(&mut self, _: u64) {
        unreachable!("each class makes its own room");
    }

    fn admit(&mut self, object: Object) {
        let (class, chunk, per_page, page_limit) = match self.run.unit {
            CapacityUnit::Objects => (0, 1, self.run.capacity, 1),
            CapacityUnit::Bytes => {
                let (class, chunk) = chunk_of(object.weight).unwrap();
                (class, chunk, (1 << 20) / chunk, self.run.capacity >> 20)
            }
        };
        let queues = [2, 0, 1].map(|queue| 3 * class + queue);
        if self.queues.load(&queues) == self.pages[class] * per_page * chunk {
            if self.pages[class] == 0 || self.pages.iter().sum::<u64>() < page_limit {
                self.pages[class] += 1;
            } else {
                let queue = queues.into_iter().find(|&queue| !self.queues.0[queue].is_empty());
                self.queues.0[queue.unwrap()].remove(0);
            }
        }
        self.queues.0[3 * class].push(Object { weight: chunk, time: self.second, ..object });
        self.juggle(class);
    }

    fn set(&mut self, object: Object) {
        self.remove(object.id);
        self.admit(object);
    }
}

/// nginx and Varnish. The runs here are too short for nginx's manager to fall behind.
pub(super) struct WebCache<'a> {
    run: Run<'a>,
    is_nginx: bool,
    queues: Queues,
    second: usize,
    first_second: Option<usize>,
}

impl<'a> WebCache<'a> {
    pub(super) fn new(policy: Policy, run: Run<'a>) -> Self {
        Self { run, is_nginx: policy == Policy::Nginx, queues: Queues::new(1), second: 0, first_second: None }
    }
}

impl Slow for WebCache<'_> {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn tick(&mut self, second: u32) {
        let first = *self.first_second.get_or_insert(second as usize);
        let before = std::mem::replace(&mut self.second, second as usize).max(first);
        if self.is_nginx {
            self.queues.0[0].retain(|object| self.second - object.time < 600);
            if (self.second - first) / 10 > (before - first) / 10 {
                self.fit(0);
            }
        }
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let object = self.queues.get(id).unwrap();
        if self.is_nginx || self.second - object.time >= 2 {
            object.time = self.second;
            self.queues.move_to(0, id);
        }
    }

    fn fit(&mut self, weight: u64) {
        self.queues.trim(0, self.run.capacity - weight);
    }

    fn admit(&mut self, object: Object) {
        let (weight, waits_for_manager) = match self.run.unit {
            CapacityUnit::Objects => (1, false),
            CapacityUnit::Bytes if self.is_nginx => ((object.weight + 586).div_ceil(4096) * 4096, true),
            CapacityUnit::Bytes => (object.weight + 400, false),
        };
        if !waits_for_manager {
            if weight > self.run.capacity {
                return;
            }
            self.fit(weight);
        }
        self.queues.0[0].push(Object { weight, time: self.second, ..object });
    }

    fn set(&mut self, object: Object) {
        self.remove(object.id);
        self.admit(object);
    }
}
