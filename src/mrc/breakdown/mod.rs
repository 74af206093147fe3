//! What is in a cache, by group: who asks, who misses, who takes the room, and how each would fare alone.

mod bypassing;
mod choice;
mod derived;
mod members;
mod stack;

use std::sync::{Arc, Mutex, PoisonError};

use foldhash::HashMap;
use rayon::prelude::*;

pub(crate) use self::bypassing::Gain;
use self::choice::Choice;
use self::members::Members;
pub(crate) use self::members::TopKey;
pub(crate) use self::stack::Stack;
use super::estimate::{Mrc, RequestsAndBytes, Weighting};
use super::evaluate::{ClassScorer, Classes};
use super::options::{MrcOptions, Start};
use super::profile::Profile;
use super::profiler::Keep;
use super::recorded::InMemoryTrace;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::{SizeUnit, format_significant};
use crate::cache::Policy;
use crate::trace::{FoundNames, GroupTag, Key, NAMELESS, NameSearch, Numbering, TraceStream};

/// With fewer of its objects in a sample, a group's figures may be off by a tenth or more.
const FEW_SAMPLED_OBJECTS: u64 = 400;

/// Opens the trace from its start, with the grouping among its options.
pub(crate) type Opener = Arc<dyn Fn(&Progress) -> Result<TraceStream> + Send + Sync>;

/// How much will be asked of the cache that the groups share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum SharedCache {
    /// Its misses at the size that is divided, from the same references as those of the groups.
    OneSize,
    /// Its misses as its curve has them.
    Curve,
}

/// What one group is, whatever the cache.
#[derive(Clone, Debug)]
pub(crate) struct GroupFacts {
    pub(crate) name: String,
    /// `None` for the rest, which is no group of the trace's own.
    pub(crate) tag: Option<GroupTag>,
    /// What is scored of it. The requests are exact, even in a sample.
    pub(crate) traffic: RequestsAndBytes,
    pub(crate) objects: u64,
    pub(crate) unique_bytes: Option<u64>,
    /// Whether a sample holds too few of its objects to go by.
    pub(crate) is_uncertain: bool,
    pub(crate) most_requested: Vec<TopKey>,
}

impl GroupFacts {
    /// Its name, or what stands for that where key names are left out.
    pub(crate) fn shown_name(&self, hides_names: bool) -> String {
        self.tag
            .filter(|_| hides_names && self.name != NAMELESS)
            .map_or_else(|| self.name.clone(), |tag| tag.to_string())
    }
}

/// How the groups fare in one cache that they share. Each list is by group.
#[derive(Clone, Debug)]
pub(crate) struct Sharing {
    pub(crate) size: u64,
    pub(crate) missed: Vec<RequestsAndBytes>,
    /// In the unit of capacity, and in the mean over the scored requests.
    pub(crate) held: Vec<f64>,
    pub(crate) most_missed: Vec<Vec<TopKey>>,
}

/// A trace that has been read for its groups, under one policy.
pub(crate) struct Breakdown {
    pub(crate) profile: Profile,
    policy: Policy,
    /// Those with the most requests first, and the rest last.
    pub(crate) groups: Vec<GroupFacts>,
    scorer: ClassScorer,
    members: Members,
    open: Opener,
    key_names: Mutex<HashMap<Key, String>>,
}

impl Breakdown {
    pub(crate) fn read(
        open: Opener,
        policy: Policy,
        options: &MrcOptions,
        shared: SharedCache,
        progress: &Progress,
    ) -> Result<Self> {
        let read = |first: &[GroupTag]| {
            let mut stream: TraceStream = open(progress)?;
            stream.wishes.numbering = Some(Numbering::starting_with(first));
            // From an empty start, any one size of LRU takes only a replay.
            let spares_stack: bool =
                policy == Policy::Lru && options.start == Start::Empty && shared == SharedCache::OneSize;
            Profile::keeping(
                stream,
                &[policy][usize::from(spares_stack)..],
                options,
                Keep { references: true, ..Keep::default() },
                progress,
            )
            .map(|profile| profile.into_that_of(policy))
        };
        let mut profile: Profile = read(&[])?;
        let latecomers: Vec<GroupTag> = profile.numbering.large_latecomers();
        if !latecomers.is_empty() {
            let large: Vec<GroupTag> = Choice::of(&profile)?.tags.into_iter().flatten().chain(latecomers).collect();
            drop(profile);
            profile = read(&large)?;
        }
        let Choice { tags, classes } = Choice::of(&profile)?;
        let search = NameSearch::new(tags.iter().flatten().copied(), []);
        let names: FoundNames = open(&progress.silent())?.find_names(search, progress)?;
        let members = Members::of(&held(&profile)?.references, &classes);
        let groups: Vec<GroupFacts> = facts(&profile, &tags, &names, &classes, &members)?;
        let scorer = ClassScorer::new(profile.evaluator(policy, progress)?, policy, classes);
        Ok(Self { profile, policy, groups, scorer, members, open, key_names: Mutex::default() })
    }

    pub(crate) fn traffic(&self) -> RequestsAndBytes {
        self.profile.traffic()
    }

    /// Whether the last group holds all that the others do not.
    pub(crate) fn has_rest(&self) -> bool {
        self.groups.last().is_some_and(|last| last.tag.is_none())
    }

    pub(crate) fn unit(&self) -> SizeUnit {
        self.profile.totals.unit
    }

    /// The share of the keys that it holds.
    pub(crate) fn sample_rate(&self) -> f64 {
        self.profile.trace.as_ref().map_or(1.0, InMemoryTrace::share)
    }

    /// `None` where every key is held.
    pub(crate) fn sample_caveat(&self) -> Option<String> {
        (self.sample_rate() < 1.0).then(|| {
            let share: String = format_significant(100.0 * self.sample_rate(), 2);
            format!(
                "each group's requests are exact, and its other figures and its top keys are from {share}% of the keys"
            )
        })
    }

    /// Whether its misses are estimated, from a sample or for a running cache.
    pub(crate) fn is_estimate(&self) -> bool {
        self.sample_rate() < 1.0 || self.profile.options.start == Start::Running
    }

    /// The size at which the policy's cache holds every object.
    pub(crate) fn footprint(&self, progress: &Progress) -> Result<u64> {
        Ok(self.profile.range_of(&self.profile.evaluator_from_empty(self.policy)?, progress)?.0.footprint)
    }

    pub(crate) fn sharing(&self, size: u64, progress: &Progress) -> Result<Sharing> {
        let replayed = self.scorer.replayed(size, &progress.silent())?;
        let most_missed = self.members.most_missed(&held(&self.profile)?.references, &replayed.marks);
        Ok(Sharing { size, missed: replayed.missed, held: replayed.held, most_missed })
    }

    /// The profile of one group in a cache of its own. `None` if nothing of it is scored, or the sample has nothing.
    fn alone(&self, group: usize) -> Result<Option<Profile>> {
        let references = self.members.references_of(group, &held(&self.profile)?.references);
        let facts: &GroupFacts = &self.groups[group];
        let is_scored: bool = !facts.most_requested.is_empty();
        is_scored.then(|| self.profile.of_group(references, facts)).transpose()
    }

    /// Each group's curve in a cache of its own, if it has one.
    pub(crate) fn own_curves(&self, progress: &Progress) -> Result<Vec<Option<Mrc>>> {
        progress.begin_stage(Some(self.groups.len() as u64));
        let curve = |group: usize| {
            let mrc = self
                .alone(group)?
                .map(|alone| alone.for_curve(self.policy).curve(self.policy, &progress.silent()))
                .transpose()?;
            progress.advance(1)?;
            Ok(mrc)
        };
        (0..self.groups.len()).into_par_iter().with_max_len(1).map(curve).collect()
    }

    /// A group's miss ratios at exactly these sizes of a cache of its own.
    pub(crate) fn own_ratios(
        &self,
        group: usize,
        sizes: &[u64],
        by: Weighting,
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let Some(alone) = self.alone(group)? else { return Ok(vec![1.0; sizes.len()]) };
        let evaluator = alone.for_single_sizes(self.policy).evaluator(self.policy, progress)?;
        sizes.iter().map(|&size| evaluator.miss_ratio(size, by, &progress.silent())).collect()
    }

    /// That of one cache for all, to hold against [`Self::own_ratios`].
    pub(crate) fn undivided_ratio(&self, size: u64, by: Weighting, progress: &Progress) -> Result<f64> {
        self.profile.comparable_ratio(self.policy, size, by, progress)
    }

    /// Reads the trace again, as far as it takes, for those that have not been asked for before.
    pub(crate) fn names_of(
        &self,
        keys: &[Key],
        hides_names: bool,
        progress: &Progress,
    ) -> Result<HashMap<Key, String>> {
        if hides_names {
            return Ok(keys.iter().map(|&key| (key, key.hidden())).collect());
        }
        let known = || self.key_names.lock().unwrap_or_else(PoisonError::into_inner);
        let missing: Vec<Key> = keys.iter().copied().filter(|key| !known().contains_key(key)).collect();
        if !missing.is_empty() {
            let found: FoundNames = (self.open)(progress)?.find_names(NameSearch::new([], missing), progress)?;
            known().extend(found.keys);
        }
        Ok(keys.iter().map(|&key| (key, known().get(&key).cloned().unwrap_or_else(|| key.hidden()))).collect())
    }
}

fn held(profile: &Profile) -> Result<&InMemoryTrace> {
    profile.trace.as_ref().ok_or_else(|| Error::fault("the trace was not kept for its groups"))
}

fn facts(
    profile: &Profile,
    tags: &[Option<GroupTag>],
    names: &FoundNames,
    classes: &Classes,
    members: &Members,
) -> Result<Vec<GroupFacts>> {
    let trace: &InMemoryTrace = held(profile)?;
    let scaled = |count: u64| (count as f64 / trace.share()).round() as u64;
    let rest: &str = if names.groups.values().any(|name| name == "other") { "other (the rest)" } else { "other" };
    let name = |tag: GroupTag| names.groups.get(&tag).cloned().unwrap_or_else(|| tag.to_string());
    let of_group = |(group, most_requested): (usize, Vec<TopKey>)| GroupFacts {
        name: tags[group].map_or_else(|| rest.to_owned(), name),
        tag: tags[group],
        traffic: classes.totals[group],
        objects: scaled(members.objects[group]),
        unique_bytes: profile.reading.contents.sizes.then(|| scaled(members.unique_bytes[group])),
        is_uncertain: trace.share() < 1.0 && members.objects[group] < FEW_SAMPLED_OBJECTS,
        most_requested,
    };
    Ok(members.most_requested(&trace.references).into_iter().enumerate().map(of_group).collect())
}
