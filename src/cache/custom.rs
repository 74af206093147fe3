//! Replacement policies that the library's users write themselves.

use std::fmt;
use std::sync::Arc;

use super::occupancy::Occupancy;
use super::policy::Policy;
use super::simulation::{Access, Cache, MissMarks, Misses, SimulationSetup, replay};
use crate::base::error::{Error, Result};
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::trace::Id;

/// A replacement policy of your own. It only chooses victims: kneescope keeps track of what the cache holds and how full
/// it is, applies sets, deletes and TTLs, and scores the misses.
///
/// Wrap it in a [`CustomPolicy`], and give that to [`Profile::curve`](crate::mrc::Profile::curve).
pub trait EvictionPolicy {
    /// The object has been stored, after a miss or a set.
    fn on_insert(&mut self, object: CachedObject);

    /// A stored object has been read, or overwritten by a set. After a set, its weight may be a new one.
    fn on_hit(&mut self, object: CachedObject);

    /// A stored object has been deleted or has expired. It is not called for a victim.
    fn on_remove(&mut self, id: usize);

    /// Chooses a stored object to evict, and forgets it. It is called until the newcomer fits, and never on an empty
    /// cache. An id that is not stored, or `None`, ends the simulation with an error.
    fn evict(&mut self) -> Option<usize>;

    /// Whether to store an object that is not in the cache. It is asked before anything is evicted for it, and never
    /// for an object that is larger than the cache.
    fn admits(&mut self, _object: CachedObject) -> bool {
        true
    }
}

/// An object, at the moment when it is used.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CachedObject {
    /// A number below [`CacheSetup::objects`], so that a policy can index plain arrays.
    pub id: usize,
    /// The room that it takes in the cache: 1, or its bytes.
    pub weight: u64,
    /// A clock that goes up with every reference.
    pub position: usize,
}

/// The cache that a policy is made for. On a sample of the keys, it is a miniature of the real one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CacheSetup {
    /// The weight that it can hold.
    pub capacity: u64,
    /// How many distinct objects it will meet.
    pub objects: usize,
    /// For a policy that draws random numbers, so that its results repeat.
    pub seed: u64,
}

type MakePolicy = dyn Fn(CacheSetup) -> Box<dyn EvictionPolicy> + Send + Sync;

/// A name for an [`EvictionPolicy`], and the way to make one for each cache size.
#[derive(Clone)]
pub struct CustomPolicy {
    name: Arc<str>,
    make: Arc<MakePolicy>,
}

impl CustomPolicy {
    /// `make` is called for each simulation, from several threads at once.
    pub fn new<P: EvictionPolicy + 'static>(
        name: &str,
        make: impl Fn(CacheSetup) -> P + Send + Sync + 'static,
    ) -> Self {
        Self { name: name.into(), make: Arc::new(move |setup| Box::new(make(setup))) }
    }

    fn simulate(
        &self,
        setup: SimulationSetup<'_>,
        progress: &Progress,
        marks: Option<&mut MissMarks>,
    ) -> Result<Misses> {
        let objects = setup.references.objects();
        let mut cache = CustomCache {
            policy: (self.make)(CacheSetup { capacity: setup.capacity, objects, seed: setup.seed }),
            occupancy: Occupancy::new(setup),
            is_stored: vec![false; objects],
            fault: None,
        };
        let misses = replay(&mut cache, setup, progress, marks)?;
        match cache.fault {
            None => Ok(misses),
            Some(fault) => Err(Error::fault(format!("the policy {} {fault}", self.name))),
        }
    }
}

impl fmt::Debug for CustomPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("CustomPolicy").field("name", &self.name).finish_non_exhaustive()
    }
}

/// One of kneescope's policies, or one of your own. Both convert into it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum AnyPolicy {
    /// One of kneescope's.
    BuiltIn(Policy),
    /// One of your own.
    Custom(CustomPolicy),
}

impl AnyPolicy {
    pub(crate) fn all_of(policies: &[Policy]) -> Vec<Self> {
        policies.iter().copied().map(Self::BuiltIn).collect()
    }

    pub(crate) fn built_in(&self) -> Option<Policy> {
        if let Self::BuiltIn(policy) = self { Some(*policy) } else { None }
    }

    pub(crate) fn is(&self, policy: Policy) -> bool {
        self.built_in() == Some(policy)
    }

    pub(crate) fn is_lru(&self) -> bool {
        self.built_in().is_some_and(Policy::is_lru)
    }

    pub(crate) fn title(&self) -> &str {
        match self {
            Self::BuiltIn(policy) => policy.title(),
            Self::Custom(policy) => &policy.name,
        }
    }

    /// Runs one cache, starting empty, over all references. Each advances `progress` by one.
    pub(crate) fn simulate(
        &self,
        setup: SimulationSetup<'_>,
        progress: &Progress,
        marks: Option<&mut MissMarks>,
    ) -> Result<Misses> {
        match self {
            Self::BuiltIn(policy) => Ok(policy.simulate(setup, progress, marks)?),
            Self::Custom(policy) => policy.simulate(setup, progress, marks),
        }
    }
}

impl fmt::Display for AnyPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.title())
    }
}

impl From<Policy> for AnyPolicy {
    fn from(policy: Policy) -> Self {
        Self::BuiltIn(policy)
    }
}

impl From<CustomPolicy> for AnyPolicy {
    fn from(policy: CustomPolicy) -> Self {
        Self::Custom(policy)
    }
}

impl From<&CustomPolicy> for AnyPolicy {
    fn from(policy: &CustomPolicy) -> Self {
        Self::Custom(policy.clone())
    }
}

/// The bookkeeping around a user's policy.
struct CustomCache {
    policy: Box<dyn EvictionPolicy>,
    occupancy: Occupancy,
    is_stored: Vec<bool>,
    /// What the policy did wrong. From then on nothing is stored, and the result is thrown away.
    fault: Option<String>,
}

impl CustomCache {
    fn object(access: Access, weight: u64) -> CachedObject {
        CachedObject { id: access.id as usize, weight, position: access.position }
    }

    fn make_room(&mut self, weight: u64) {
        while self.fault.is_none() && self.occupancy.lacks(weight) {
            match self.policy.evict() {
                Some(id) if self.is_stored.get(id) == Some(&true) => self.release(id as Id),
                Some(id) => self.fault = Some(format!("evicted object {id}, which is not in the cache")),
                None => self.fault = Some("found nothing to evict in a full cache".to_owned()),
            }
        }
    }

    fn release(&mut self, id: Id) {
        self.is_stored[id as usize] = false;
        self.occupancy.release(id);
    }
}

impl Cache for CustomCache {
    fn hit(&mut self, access: Access) -> bool {
        let Some(weight) = self.weight_of(access.id) else { return false };
        self.policy.on_hit(Self::object(access, weight));
        true
    }

    fn admit(&mut self, access: Access) {
        let object = Self::object(access, access.weight);
        if self.fault.is_some() || !self.policy.admits(object) {
            return;
        }
        self.make_room(access.weight);
        self.occupancy.take(access);
        self.is_stored[object.id] = true;
        self.policy.on_insert(object);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.is_stored[id as usize].then(|| self.occupancy.weight(id))
    }

    fn resize(&mut self, access: Access) {
        self.occupancy.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        if self.is_stored[id as usize] {
            self.release(id);
            self.policy.on_remove(id as usize);
        }
    }

    /// Unlike the default, this tells the policy the new weight.
    fn set(&mut self, access: Access) {
        if self.is_stored[access.id as usize] {
            self.policy.on_hit(Self::object(access, access.weight));
            self.resize(access);
        }
        if !self.is_stored[access.id as usize] {
            self.admit(access);
        }
    }

    fn prefetch(&self, _: Id) {}
}
