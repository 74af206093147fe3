//! Applies the user's rules for groups and for large objects to each request, in their order.

use std::num::NonZeroU64;

use foldhash::HashSet;

use super::numbering::Numbering;
use super::size_classes::SizeClasses;
use crate::trace::group_tag::{GroupTag, NAMELESS};
use crate::trace::grouping::Grouping;
use crate::trace::options::{Ops, TraceOptions};
use crate::trace::read_report::ReadReport;
use crate::trace::request::{Action, Key, Op, Request, Ttl};

#[derive(Clone, Copy, PartialEq)]
enum Effect {
    Keep,
    Exclude,
    Bypass,
    /// In nanoseconds.
    Ttl(u64),
}

struct Rule {
    /// As the user wrote it.
    group: String,
    tag: GroupTag,
    effect: Effect,
    has_matched: bool,
}

/// What reading has shown of the groups.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sorted {
    /// `None` unless the groups were to be told apart.
    pub(crate) numbering: Option<Numbering>,
    /// Whether the grouping found anything in any request.
    pub(crate) has_groups: bool,
    /// The groups that rules name, and no request is in.
    pub(crate) unmatched: Vec<String>,
}

pub(crate) struct Sorter {
    rules: Vec<Rule>,
    keeps_only_named: bool,
    size_classes: Option<SizeClasses>,
    size_limit: Option<NonZeroU64>,
    /// The objects whose last size was above the limit.
    oversize: HashSet<Key>,
    /// The keys that were left out, where a flush can delete them without naming them.
    left_out: Option<HashSet<Key>>,
    scores_only_gets: bool,
    /// Whether a get that misses starts its object's lifetime, as a refill does.
    has_lifetimes: bool,
    bypasses: bool,
    nameless: GroupTag,
    sorted: Sorted,
}

impl Sorter {
    /// `None` if there is nothing to do.
    pub(crate) fn new(options: &TraceOptions, reading: &ReadReport, numbering: Option<Numbering>) -> Option<Self> {
        let named =
            [(&options.only, Effect::Keep), (&options.exclude, Effect::Exclude), (&options.bypass, Effect::Bypass)];
        let named = named.into_iter().flat_map(|(groups, effect)| groups.iter().map(move |group| (group, effect)));
        let ttls = (options.group_ttls.iter())
            .map(|(group, ttl)| (group, Effect::Ttl(u64::try_from(ttl.as_nanos()).unwrap_or(u64::MAX))));
        let rule = |(group, effect): (&String, Effect)| Rule {
            group: group.clone(),
            tag: GroupTag::named(group),
            effect,
            has_matched: false,
        };
        (options.group_by.is_some() || options.max_object_size.is_some()).then(|| Self {
            rules: named.chain(ttls).map(rule).collect(),
            keeps_only_named: !options.only.is_empty(),
            size_classes: (options.group_by == Some(Grouping::Size))
                .then(|| SizeClasses::new(reading.contents.ops && !reading.contents.byte_ranges)),
            size_limit: options.max_object_size,
            oversize: HashSet::default(),
            left_out: reading.is_of_redis().then(HashSet::default),
            scores_only_gets: reading.ops == Ops::Gets,
            has_lifetimes: reading.contents.lifetimes,
            bypasses: reading.bypasses,
            nameless: GroupTag::of(NAMELESS.as_bytes()),
            sorted: Sorted { numbering, ..Sorted::default() },
        })
    }

    /// Returns whether the request stays in the trace.
    #[inline(never)]
    pub(super) fn sort(&mut self, request: &mut Request) -> bool {
        let tag: GroupTag = self.size_classes.as_mut().map_or(request.tag, |classes| classes.tag(request));
        let key: Option<Key> = request.target.key();
        self.sorted.has_groups |= tag != self.nameless && tag != GroupTag::UNTAGGED;
        let [mut is_named, mut is_excluded, mut is_bypassed]: [bool; 3] = [false; 3];
        for rule in self.rules.iter_mut().filter(|rule| rule.tag == tag) {
            rule.has_matched = true;
            match rule.effect {
                Effect::Keep => is_named = true,
                Effect::Exclude => is_excluded = true,
                Effect::Bypass => is_bypassed = true,
                Effect::Ttl(nanos) => request.ttl = new_ttl(request.action(), nanos, self.has_lifetimes),
            }
        }
        if tag == GroupTag::UNTAGGED {
            if self.left_out.as_ref().zip(key).is_some_and(|(left_out, key)| left_out.contains(&key)) {
                return false;
            }
        } else if is_excluded || (self.keeps_only_named && !is_named) {
            self.left_out.iter_mut().for_each(|left_out| left_out.extend(key));
            return false;
        }
        if self.bypasses {
            // Where operations are not told apart, every request is a get.
            let action: Action = if self.scores_only_gets { request.action() } else { Action::Get };
            is_bypassed |= self.is_oversize(request, key);
            request.imposed_action = Some(if is_bypassed { action.bypassed() } else { action });
            request.ttl = if is_bypassed { Ttl::Keep } else { request.ttl };
        }
        if let Some(numbering) = &mut self.sorted.numbering {
            request.group = numbering.group(tag);
        }
        true
    }

    fn is_oversize(&mut self, request: &Request, key: Option<Key>) -> bool {
        let Some(limit) = self.size_limit else { return false };
        let is_above: bool = request.size > limit.get();
        match key {
            Some(key) if !request.is_size_known || request.op == Op::Delete => return self.oversize.contains(&key),
            Some(key) if is_above => _ = self.oversize.insert(key),
            Some(key) => _ = self.oversize.remove(&key),
            None => {}
        }
        is_above
    }

    pub(super) fn finish(self) -> Sorted {
        let unmatched = self.rules.into_iter().filter(|rule| !rule.has_matched).map(|rule| rule.group);
        Sorted { unmatched: unmatched.collect(), ..self.sorted }
    }
}

fn new_ttl(action: Action, nanos: u64, has_lifetimes: bool) -> Ttl {
    match action {
        Action::Set => Ttl::Set(nanos),
        Action::Get if has_lifetimes => Ttl::Lifetime(nanos),
        Action::Get => Ttl::SetIfNone(nanos),
        _ => Ttl::Keep,
    }
}
