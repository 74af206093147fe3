//! Plain, slow versions of every policy, which search and sum short vectors. Tests hold the fast ones to them.

mod admitting;
mod classic;
mod drawing;
mod servers;

use super::{CapacityUnit, Policy};
use crate::trace::{Action, Id};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Step {
    pub(crate) id: Id,
    pub(crate) action: Action,
    pub(crate) weight: u64,
    pub(crate) second: u32,
}

#[derive(Clone, Copy)]
pub(crate) struct Run<'a> {
    pub(crate) steps: &'a [Step],
    pub(crate) capacity: u64,
    pub(crate) unit: CapacityUnit,
    pub(crate) seed: u64,
    /// The keys that are ever given a TTL. Every key is one byte long.
    pub(crate) with_ttl: &'a [Id],
}

#[derive(Clone, Copy, Default)]
struct Object {
    id: Id,
    weight: u64,
    uses: u64,
    /// A position or a second.
    time: usize,
    priority: f64,
}

/// Each queue has its oldest object first.
struct Queues(Vec<Vec<Object>>);

impl Queues {
    fn new(count: usize) -> Self {
        Self(vec![Vec::new(); count])
    }

    fn find(&self, id: Id) -> Option<(usize, usize)> {
        self.0
            .iter()
            .enumerate()
            .find_map(|(queue, objects)| Some((queue, objects.iter().position(|object| object.id == id)?)))
    }

    fn queue_of(&self, id: Id) -> Option<usize> {
        self.find(id).map(|(queue, _)| queue)
    }

    fn get(&mut self, id: Id) -> Option<&mut Object> {
        self.find(id).map(|(queue, place)| &mut self.0[queue][place])
    }

    fn take(&mut self, id: Id) -> Option<Object> {
        self.find(id).map(|(queue, place)| self.0[queue].remove(place))
    }

    fn move_to(&mut self, queue: usize, id: Id) {
        let object = self.take(id).unwrap();
        self.0[queue].push(object);
    }

    fn move_oldest(&mut self, from: usize, to: usize) {
        self.move_to(to, self.0[from][0].id);
    }

    fn load(&self, queues: &[usize]) -> u64 {
        queues.iter().flat_map(|&queue| &self.0[queue]).map(|object| object.weight).sum()
    }

    fn trim(&mut self, queue: usize, limit: u64) {
        while self.load(&[queue]) > limit {
            self.0[queue].remove(0);
        }
    }
}

trait Slow {
    fn queues(&mut self) -> &mut Queues;
    /// The object is resident. `time` is the position of this use.
    fn on_hit(&mut self, id: Id, time: usize);
    /// Evicts until `weight` more fits.
    fn fit(&mut self, weight: u64);

    fn is_ghost_queue(&self, _: usize) -> bool {
        false
    }

    fn on_miss(&mut self, _: Object) {}
    fn tick(&mut self, _: u32) {}

    fn admit(&mut self, object: Object) {
        self.fit(object.weight);
        self.queues().0[0].push(object);
    }

    fn resize(&mut self, object: Object) {
        self.queues().get(object.id).unwrap().weight = object.weight;
        self.fit(0);
    }

    fn remove(&mut self, id: Id) {
        self.queues().take(id);
    }

    fn weight(&mut self, id: Id) -> Option<u64> {
        let (queue, place) = self.queues().find(id)?;
        (!self.is_ghost_queue(queue)).then(|| self.queues().0[queue][place].weight)
    }

    fn look_up(&mut self, object: Object) -> bool {
        let is_hit = self.weight(object.id).is_some();
        if is_hit {
            self.on_hit(object.id, object.time)
        } else {
            self.on_miss(object)
        }
        is_hit
    }

    fn set(&mut self, object: Object) {
        if self.look_up(object) && self.weight(object.id).is_some_and(|weight| weight != object.weight) {
            self.resize(object);
        }
        if self.weight(object.id).is_none() {
            self.admit(object);
        }
    }
}

fn replay(cache: &mut dyn Slow, run: Run<'_>) -> Vec<bool> {
    let outcome = |(time, step): (usize, &Step)| {
        cache.tick(step.second);
        let object = Object { id: step.id, weight: step.weight, time, ..Object::default() };
        let fits = step.weight <= run.capacity;
        match step.action {
            Action::Get | Action::RecordedMiss | Action::Touch | Action::Other => {
                let is_hit = cache.look_up(object);
                if !is_hit && fits && step.action == Action::Get {
                    cache.admit(object);
                }
                return !is_hit && step.action != Action::Touch;
            }
            Action::Peek => return cache.weight(step.id).is_none(),
            Action::Bypass => return true,
            Action::Set if fits => cache.set(object),
            Action::Set | Action::Delete | Action::Expire => cache.remove(step.id),
        }
        false
    };
    run.steps.iter().enumerate().map(outcome).collect()
}

/// For each step, whether it is a get that missed. PFOO-L is no cache, and has [`fewest_misses`] instead.
pub(crate) fn missed(policy: Policy, run: Run<'_>) -> Vec<bool> {
    let mut cache: Box<dyn Slow> = match policy {
        Policy::PrefixLru => Box::new(classic::Ranked::new(Policy::Lru, run)),
        Policy::Lru | Policy::Fifo | Policy::Lfu | Policy::Belady | Policy::Gdsf => {
            Box::new(classic::Ranked::new(policy, run))
        }
        Policy::Clock | Policy::Sieve => Box::new(classic::SecondChance::new(policy, run)),
        Policy::Slru => Box::new(classic::Segmented::new(2, run)),
        Policy::S4lru => Box::new(classic::Segmented::new(4, run)),
        Policy::Arc => Box::new(classic::Adaptive::new(run)),
        Policy::Random | Policy::Markers => Box::new(drawing::Marking::new(policy, run)),
        Policy::Plru => Box::new(drawing::Tree::new(run)),
        Policy::S3Fifo => Box::new(admitting::S3Fifo::new(run)),
        Policy::TwoQ => Box::new(admitting::TwoQueues::new(run)),
        Policy::Lirs => Box::new(admitting::Lirs::new(run)),
        Policy::WTinyLfu => Box::new(admitting::TinyLfu::new(run)),
        Policy::RedisLru | Policy::RedisLfu | Policy::VolatileLru | Policy::VolatileLfu => {
            Box::new(servers::Redis::new(policy, run))
        }
        Policy::Nginx | Policy::Varnish => Box::new(servers::WebCache::new(policy, run)),
        Policy::Memcached => Box::new(servers::Memcached::new(run)),
        Policy::PfooL => panic!("PFOO-L misses no get in particular"),
    };
    replay(&mut *cache, run)
}

pub(crate) fn misses(policy: Policy, run: Run<'_>) -> u64 {
    if policy == Policy::PfooL { fewest_misses(run) } else { missed(policy, run).into_iter().map(u64::from).sum() }
}

fn fewest_misses(Run { steps, capacity, .. }: Run<'_>) -> u64 {
    let cost = |position: usize| {
        let earlier =
            (0..position).rev().filter(|&at| steps[at].id == steps[position].id && steps[at].action != Action::Touch);
        let mut stay: Vec<usize> = earlier.take_while(|&at| !steps[at].action.removes()).collect();
        stay.truncate(stay.iter().position(|&at| steps[at].action == Action::Set).map_or(usize::MAX, |set| set + 1));
        let stored = stay.iter().filter(|&&at| steps[at].action != Action::RecordedMiss);
        Some(stored.map(|&at| steps[at].weight).min()? * (position - stay[0]) as u64)
    };
    let gets = || (0..steps.len()).filter(|&position| steps[position].action.is_scored());
    let mut costs: Vec<u64> = gets().filter_map(cost).collect();
    costs.sort_unstable();
    let affordable =
        (1..=costs.len()).filter(|&count| costs[..count].iter().sum::<u64>() <= capacity * steps.len() as u64);
    (gets().count() - affordable.count()) as u64
}
