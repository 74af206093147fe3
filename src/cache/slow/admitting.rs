//! The policies that try a new object in a small part of the cache before they let it into the rest.

use super::{Object, Queues, Run, Slow};
use crate::cache::policies::{FrequencySketch, HillClimber};
use crate::trace::Id;

const SMALL: usize = 0;
const MAIN: usize = 1;
const GHOSTS: usize = 2;

pub(super) struct S3Fifo {
    capacity: u64,
    small: u64,
    queues: Queues,
    has_evicted: bool,
}

impl S3Fifo {
    pub(super) fn new(Run { capacity, .. }: Run<'_>) -> Self {
        Self { capacity, small: (capacity as f64 * 0.1) as u64, queues: Queues::new(3), has_evicted: false }
    }
}

impl Slow for S3Fifo {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn is_ghost_queue(&self, queue: usize) -> bool {
        queue == GHOSTS
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let object = self.queues.get(id).unwrap();
        object.uses = 3.min(object.uses + 1);
    }

    fn on_miss(&mut self, object: Object) {
        if object.weight > self.small {
            self.remove(object.id);
        }
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.load(&[SMALL, MAIN]) + weight > self.capacity {
            self.has_evicted = true;
            let [small, main, ghosts] = &mut self.queues.0[..] else { unreachable!() };
            if main.iter().map(|object| object.weight).sum::<u64>() > self.capacity - self.small || small.is_empty() {
                while main[0].uses > 0 {
                    main[0].uses -= 1;
                    main.rotate_left(1);
                }
                main.remove(0);
            } else {
                let promoted = small.iter().take_while(|object| object.uses >= 2).count();
                main.extend(small.drain(..promoted).map(|object| Object { uses: 0, ..object }));
                ghosts.extend(small.drain(..small.len().min(1)));
                self.queues.trim(GHOSTS, (self.capacity as f64 * 0.9) as u64);
            }
        }
    }

    fn admit(&mut self, object: Object) {
        if object.weight > self.small {
            return;
        }
        let was_ghost = self.queues.take(object.id).is_some();
        self.fit(object.weight);
        let is_warming_up = !self.has_evicted && self.queues.load(&[SMALL]) >= self.small;
        if was_ghost || object.weight < self.small {
            self.queues.0[if was_ghost || is_warming_up { MAIN } else { SMALL }].push(object);
        }
    }
}

pub(super) struct TwoQueues {
    capacity: u64,
    queues: Queues,
}

impl TwoQueues {
    pub(super) fn new(run: Run<'_>) -> Self {
        Self { capacity: run.capacity, queues: Queues::new(3) }
    }
}

impl Slow for TwoQueues {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn is_ghost_queue(&self, queue: usize) -> bool {
        queue == GHOSTS
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        if self.queues.queue_of(id) == Some(MAIN) {
            self.queues.move_to(MAIN, id);
        }
    }

    fn fit(&mut self, weight: u64) {
        self.queues.trim(MAIN, self.capacity - self.capacity / 4);
        while self.queues.load(&[SMALL, MAIN]) + weight > self.capacity {
            if !self.queues.0[MAIN].is_empty() && self.queues.load(&[SMALL]) <= self.capacity / 4 {
                self.queues.0[MAIN].remove(0);
            } else {
                self.queues.move_oldest(SMALL, GHOSTS);
                self.queues.trim(GHOSTS, self.capacity / 2);
            }
        }
    }

    fn admit(&mut self, object: Object) {
        let queue = if self.queues.take(object.id).is_some() { MAIN } else { SMALL };
        if object.weight <= self.capacity / 4 {
            self.fit(object.weight);
            self.queues.0[queue].push(object);
            self.fit(0);
        }
    }

    fn resize(&mut self, object: Object) {
        self.queues.get(object.id).unwrap().weight = object.weight;
        if object.weight > self.capacity / 4 { self.remove(object.id) } else { self.fit(0) }
    }
}

/// `SMALL` holds the resident HIR objects, and `MAIN` the LIR ones.
pub(super) struct Lirs {
    capacity: u64,
    limits: [u64; 2],
    queues: Queues,
    stack: Vec<Id>,
}

impl Lirs {
    pub(super) fn new(Run { capacity, .. }: Run<'_>) -> Self {
        let hir = (capacity / 100).max(1);
        Self { capacity, limits: [hir, capacity.saturating_sub(hir)], queues: Queues::new(3), stack: Vec::new() }
    }

    fn prune(&mut self) {
        let below = self.stack.iter().take_while(|&&id| self.queues.queue_of(id) != Some(MAIN)).count();
        self.stack.drain(..below);
        self.queues.0[GHOSTS].retain(|ghost| self.stack.contains(&ghost.id));
    }

    fn fit_hir(&mut self, weight: u64) {
        while self.queues.load(&[SMALL]) + weight > self.limits[SMALL] {
            let victim = self.queues.0[SMALL].remove(0);
            self.queues.0[GHOSTS].extend(self.stack.contains(&victim.id).then_some(victim));
        }
    }

    fn put_on_top(&mut self, id: Id) {
        self.stack.retain(|&other| other != id);
        self.stack.push(id);
    }

    fn enter(&mut self, queue: usize, object: Object) {
        if queue == MAIN {
            self.fit(object.weight)
        } else {
            self.fit_hir(object.weight)
        }
        self.queues.0[queue].push(object);
        self.put_on_top(object.id);
        self.limit_stack();
    }

    fn limit_stack(&mut self) {
        while !self.queues.0[GHOSTS].is_empty()
            && self.stack.iter().map(|&id| self.queues.get(id).unwrap().weight).sum::<u64>() > 2 * self.capacity
        {
            self.remove(self.queues.0[GHOSTS][0].id);
        }
    }
}

impl Slow for Lirs {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn is_ghost_queue(&self, queue: usize) -> bool {
        queue == GHOSTS
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        let object = *self.queues.get(id).unwrap();
        if self.stack.contains(&id) {
            self.remove(id);
            self.enter(MAIN, object);
        } else {
            self.queues.take(id);
            self.fit(object.weight);
            self.enter(SMALL, object);
        }
    }

    fn fit(&mut self, weight: u64) {
        while self.queues.load(&[MAIN]) + weight > self.limits[MAIN] {
            self.prune();
            let bottom = self.queues.take(self.stack.remove(0)).unwrap();
            if bottom.weight <= self.limits[SMALL] {
                self.fit_hir(bottom.weight);
                self.queues.0[SMALL].push(bottom);
            }
            self.prune();
        }
    }

    fn admit(&mut self, object: Object) {
        let is_ghost = self.stack.contains(&object.id);
        if object.weight > self.limits[MAIN] || (object.weight > self.limits[SMALL] && !is_ghost) {
            return;
        }
        if is_ghost || self.queues.load(&[MAIN]) + object.weight <= self.limits[MAIN] {
            self.remove(object.id);
            self.enter(MAIN, object);
        } else {
            self.enter(SMALL, object);
        }
    }

    fn resize(&mut self, object: Object) {
        if object.weight > self.limits[self.queues.queue_of(object.id).unwrap()] {
            return self.remove(object.id);
        }
        self.queues.get(object.id).unwrap().weight = object.weight;
        self.fit_hir(0);
        self.fit(0);
        self.limit_stack();
    }

    fn remove(&mut self, id: Id) {
        self.queues.take(id);
        self.stack.retain(|&other| other != id);
        self.prune();
    }
}

const PROTECTED: usize = 2;

/// `SMALL` is the window, and `MAIN` is probation.
pub(super) struct TinyLfu {
    capacity: u64,
    window: u64,
    protected: u64,
    queues: Queues,
    sketch: Option<FrequencySketch>,
    climber: HillClimber,
    is_weighted: bool,
}

impl TinyLfu {
    pub(super) fn new(Run { capacity, unit, .. }: Run<'_>) -> Self {
        let main = capacity * 99 / 100;
        let climber = HillClimber::new(capacity);
        Self {
            capacity,
            window: capacity - main,
            protected: main * 4 / 5,
            queues: Queues::new(3),
            sketch: None,
            climber,
            is_weighted: unit == crate::cache::CapacityUnit::Bytes,
        }
    }

    fn is_overfull(&self) -> bool {
        self.queues.load(&[SMALL, MAIN, PROTECTED]) > self.capacity
    }

    fn demote(&mut self) {
        while self.queues.load(&[PROTECTED]) > self.protected {
            self.queues.move_oldest(PROTECTED, MAIN);
        }
    }

    fn count(&mut self, id: Id, is_hit: bool) {
        self.sketch.iter_mut().for_each(|sketch| sketch.count(id));
        if let Some(growth) = self.sketch.as_ref().and_then(|sketch| self.climber.count(is_hit, sketch.period)) {
            let is_growing = growth > 0;
            let growth = growth.clamp(1 - self.window as i64, self.protected as i64);
            self.window = self.window.strict_add_signed(growth);
            self.protected = self.protected.strict_add_signed(-growth);
            self.demote();
            while is_growing
                && self.queues.0[MAIN]
                    .first()
                    .is_some_and(|oldest| self.queues.load(&[SMALL]) + oldest.weight <= self.window)
            {
                self.queues.move_oldest(MAIN, SMALL);
            }
        }
        self.fit(0);
    }
}

impl Slow for TinyLfu {
    fn queues(&mut self) -> &mut Queues {
        &mut self.queues
    }

    fn on_hit(&mut self, id: Id, _: usize) {
        self.queues.move_to(if self.queues.queue_of(id) == Some(SMALL) { SMALL } else { PROTECTED }, id);
        self.count(id, true);
    }

    fn fit(&mut self, _: u64) {
        self.demote();
        let mut candidates = Vec::new();
        while self.queues.load(&[SMALL]) > self.window {
            candidates.push(self.queues.0[SMALL][0].id);
            self.queues.move_oldest(SMALL, MAIN);
        }
        candidates.extend(self.queues.0[SMALL].iter().map(|object| object.id));
        let mut candidates = candidates.into_iter();
        while self.is_overfull() {
            let queue = [MAIN, PROTECTED, SMALL].into_iter().find(|&queue| !self.queues.0[queue].is_empty());
            let victim = self.queues.0[queue.unwrap()][0].id;
            let frequency = |id| self.sketch.as_ref().map_or(0, |sketch| sketch.frequency(id));
            let loser = candidates.next().filter(|&candidate| frequency(candidate) <= frequency(victim));
            self.remove(loser.unwrap_or(victim));
        }
    }

    fn admit(&mut self, object: Object) {
        let place = if object.weight > self.window { 0 } else { self.queues.0[SMALL].len() };
        self.queues.0[SMALL].insert(place, object);
        let entries = if self.is_weighted { self.queues.0.iter().flatten().count() } else { self.capacity as usize };
        let is_outgrown = self.sketch.as_ref().is_none_or(|sketch| entries > sketch.room());
        if is_outgrown && self.queues.load(&[SMALL, MAIN, PROTECTED]) >= self.capacity / 2 {
            self.sketch = Some(FrequencySketch::new(entries));
        }
        self.count(object.id, false);
    }
}
