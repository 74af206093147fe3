//! The policies that store every miss, and draw nothing at random.

use super::{Object, Queues, Run, Slow};
use crate::cache::Policy;
use crate::trace::{Action, Id};

/// Evicts the object that ranks lowest.
pub(super) struct Ranked<'a> {
    policy: Policy,
    run: Run<'a>,
    queues: Queues,
    inflation: f64,
}

impl<'a> Ranked<'a> {
    pub(super) fn new(policy: Policy, run: Run<'a>) -> Self {
        Self { policy, run, queues: Queues::new(1), inflation: 0.0 }
    }

    fn rank(&self, object: &Object) -> (f64, usize) {
        match self.policy {
            Policy::Fifo => (0.0, 0),
            Policy::Lfu => (object.uses as f64, object.time),
            Policy::Gdsf => (object.priority, object.time),
            Policy::Belady => {
                let steps = self.run.steps.iter().enumerate().skip(object.time + 1);
                let mut uses = steps.filter(|(_, step)| step.id == object.id && step.action != Action::Touch);
                (-uses.next().filter(|(_, step)| step.action.is_scored()).map_or(f64::MAX, |(at, _)| at as f64), 0)
            }
            _ => (0.0, object.time),
        }
    }

    fn reprice(&mut self, id: Id) {
        let object = self.queues.get(id).unwrap();
        object.priority = self.inflation + (object.uses + 1) as f64 * 1e6 / object.weight as f64;
    }
}

impl Slow for Ranked<'_> {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn on_hit(&mut self, id: Id, time: usize) {
        let object = self.queues.get(id).unwrap();
        object.uses += 1;
        object.time = time;
        self.reprice(id);
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.load(&[0]) + weight > self.run.capacity {
            let victim =
                *self.queues.0[0].iter().min_by(|a, b| self.rank(a).partial_cmp(&self.rank(b)).unwrap()).unwrap();
            self.inflation = victim.priority;
            self.remove(victim.id);
        }
    }

    fn admit(&mut self, object: Object) {
        self.fit(if self.policy == Policy::Gdsf { 0 } else { object.weight });
        self.queues.0[0].push(object);
        self.resize(object);
    }

    fn resize(&mut self, object: Object) {
        self.queues.get(object.id).unwrap().weight = object.weight;
        self.reprice(object.id);
        self.fit(0);
    }
}

/// CLOCK, or SIEVE with its hand.
pub(super) struct SecondChance {
    capacity: u64,
    queues: Queues,
    hand: Option<usize>,
}

impl SecondChance {
    pub(super) fn new(policy: Policy, run: Run<'_>) -> Self {
        Self { capacity: run.capacity, queues: Queues::new(1), hand: (policy == Policy::Sieve).then_some(0) }
    }

    fn move_hand(&mut self, to: impl Fn(usize) -> usize) {
        self.hand = self.hand.map(to).map(|hand| if hand < self.queues.0[0].len() { hand } else { 0 });
    }
}

impl Slow for SecondChance {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        self.queues.get(id).unwrap().uses = 1;
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.load(&[0]) + weight > self.capacity {
            let object = &mut self.queues.0[0][self.hand.unwrap_or(0)];
            let id = object.id;
            match (std::mem::take(&mut object.uses), self.hand) {
                (0, _) => self.remove(id),
                (_, None) => self.queues.move_to(0, id),
                (_, Some(_)) => self.move_hand(|hand| hand + 1),
            }
        }
    }

    fn remove(&mut self, id: Id) {
        if let Some((_, place)) = self.queues.find(id) {
            self.queues.take(id);
            self.move_hand(|hand| hand - usize::from(place < hand));
        }
    }
}

pub(super) struct Segmented {
    capacity: u64,
    limit: u64,
    queues: Queues,
}

impl Segmented {
    pub(super) fn new(segments: usize, run: Run<'_>) -> Self {
        Self { capacity: run.capacity, limit: run.capacity / segments as u64, queues: Queues::new(segments) }
    }

    fn spill(&mut self, level: usize) {
        while self.queues.load(&[level]) > self.limit {
            let oldest = self.queues.0[level].remove(0);
            if level > 0 {
                self.queues.0[level - 1].push(oldest);
                self.spill(level - 1);
            }
        }
    }
}

impl Slow for Segmented {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let above = (self.queues.queue_of(id).unwrap() + 1).min(self.queues.0.len() - 1);
        self.queues.move_to(above, id);
        self.spill(above);
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.0.iter().flatten().map(|object| object.weight).sum::<u64>() + weight > self.capacity {
            self.queues.0.iter_mut().find(|segment| !segment.is_empty()).unwrap().remove(0);
        }
    }

    fn admit(&mut self, object: Object) {
        if object.weight <= self.limit {
            self.fit(object.weight);
            let level =
                (0..self.queues.0.len()).find(|&level| self.queues.load(&[level]) + object.weight <= self.limit);
            self.queues.0[level.unwrap_or(0)].push(object);
        }
    }

    fn resize(&mut self, object: Object) {
        if object.weight > self.limit {
            return self.remove(object.id);
        }
        self.queues.get(object.id).unwrap().weight = object.weight;
        self.spill(self.queues.queue_of(object.id).unwrap());
        self.fit(0);
    }
}

/// ARC, under the paper's names.
pub(super) struct Adaptive {
    capacity: u64,
    queues: Queues,
    target: f64,
}

const T1: usize = 0;
const T2: usize = 1;
const B1: usize = 2;
const B2: usize = 3;

impl Adaptive {
    pub(super) fn new(run: Run<'_>) -> Self {
        Self { capacity: run.capacity, queues: Queues::new(4), target: 0.0 }
    }

    fn replace(&mut self, weight: u64, was_in_b2: bool) {
        while self.queues.load(&[T1, T2]) + weight > self.capacity {
            let t1 = self.queues.load(&[T1]) as f64;
            let takes_t1 = t1 > 0.0 && (t1 > self.target || (was_in_b2 && t1 == self.target));
            if takes_t1 || self.queues.0[T2].is_empty() {
                self.queues.move_oldest(T1, B1)
            } else {
                self.queues.move_oldest(T2, B2)
            }
        }
    }
}

impl Slow for Adaptive {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn is_ghost_queue(&self, queue: usize) -> bool {
        queue >= B1
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        self.queues.move_to(T2, id);
    }

    fn fit(&mut self, weight: u64) {
        self.replace(weight, false);
    }

    fn admit(&mut self, object: Object) {
        if let Some(ghosts) = self.queues.queue_of(object.id) {
            let ratio = self.queues.load(&[B1 + B2 - ghosts]) as f64 / self.queues.load(&[ghosts]) as f64;
            let step = ratio.max(1.0) * object.weight as f64;
            self.target = (self.target + if ghosts == B1 { step } else { -step }).clamp(0.0, self.capacity as f64);
            self.remove(object.id);
            self.replace(object.weight, ghosts == B2);
            return self.queues.0[T2].push(object);
        }
        while self.queues.load(&[T1, B1]) + object.weight > self.capacity {
            let queue = if self.queues.0[B1].is_empty() { T1 } else { B1 };
            self.queues.0[queue].remove(0);
        }
        while self.queues.load(&[T1, T2, B1, B2]) + object.weight > 2 * self.capacity && !self.queues.0[B2].is_empty() {
            self.queues.0[B2].remove(0);
        }
        self.fit(object.weight);
        self.queues.0[T1].push(object);
    }
}
