//! Which groups are large enough to stand alone.

use super::held;
use crate::base::error::Result;
use crate::mrc::estimate::RequestsAndBytes;
use crate::mrc::evaluate::Classes;
use crate::mrc::profile::Profile;
use crate::trace::{DenseTrace, GroupTag, Id, Numbering};

const MAX_GROUPS: usize = 32;

pub(super) struct Choice {
    /// By class. A last one with no tag holds the rest, if there is any.
    pub(super) tags: Vec<Option<GroupTag>>,
    pub(super) classes: Classes,
}

/// What the held references show of one group.
#[derive(Clone, Copy, Default)]
struct Seen {
    references: u64,
    scored: RequestsAndBytes,
    /// The weight of the objects that it was the first to use.
    footprint: f64,
}

fn seen_by_group(profile: &Profile, references: &DenseTrace) -> Vec<Seen> {
    let mut seen: Vec<Seen> = vec![Seen::default(); profile.numbering.tags().len() + 1];
    let warm_up: usize = references.warm_up();
    let mut next_id: Id = 0;
    for (position, &id) in references.ids().iter().enumerate() {
        let is_first_use: bool = id >= next_id;
        next_id = next_id.max(id + 1);
        if references.is_ungrouped_removal(position) {
            continue;
        }
        let own: &mut Seen = &mut seen[usize::from(references.group(position).0)];
        own.references += 1;
        if is_first_use {
            own.footprint += profile.options.unit.weight(references.size(position)) as f64;
        }
        if position >= warm_up && references.action(position).is_scored() {
            own.scored += RequestsAndBytes { requests: 1.0, bytes: references.request_size(position) as f64 };
        }
    }
    seen
}

impl Choice {
    /// A group is as large as its share of the requests or of the footprint, whichever is greater.
    pub(super) fn of(profile: &Profile) -> Result<Self> {
        let references: &DenseTrace = &held(profile)?.references;
        let seen: Vec<Seen> = seen_by_group(profile, references);
        let resizes: bool = references.resized_gets().is_some();
        let traffic = |number: usize| {
            let (logged, scored) = (profile.group_totals.get(number).copied().unwrap_or_default(), seen[number].scored);
            // Gets that the log gave no size count for their object's.
            let resized = || scored.bytes * (logged.requests / scored.requests);
            RequestsAndBytes {
                bytes: if resizes && scored.requests > 0.0 { resized() } else { logged.bytes },
                ..logged
            }
        };
        let footprint: f64 = seen.iter().map(|own| own.footprint).sum();
        let share = |number: usize| {
            (traffic(number).requests / profile.totals.traffic.requests).max(seen[number].footprint / footprint)
        };
        let least: f64 = if profile.numbering.has_overflowed() { Numbering::LEAST_SURE_SHARE } else { 0.0 };
        let mut kept: Vec<usize> = (1..seen.len()).filter(|&number| share(number) >= least).collect();
        kept.sort_by(|&a, &b| share(b).total_cmp(&share(a)));
        kept.truncate(MAX_GROUPS);
        kept.sort_by(|&a, &b| traffic(b).requests.total_cmp(&traffic(a).requests).then(a.cmp(&b)));

        let is_used = |number: usize| seen[number].references > 0 || traffic(number).requests > 0.0;
        let has_rest: bool =
            kept.is_empty() || (0..seen.len()).any(|number| !kept.contains(&number) && is_used(number));
        let mut tags: Vec<Option<GroupTag>> =
            kept.iter().map(|number| Some(profile.numbering.tags()[number - 1])).collect();
        tags.extend(has_rest.then_some(None));
        let class_of = |number: usize| kept.iter().position(|&own| own == number).unwrap_or(tags.len() - 1);
        let mut totals: Vec<RequestsAndBytes> = vec![RequestsAndBytes::default(); tags.len()];
        (0..seen.len()).for_each(|number| totals[class_of(number)] += traffic(number));
        let of_group: Vec<u8> = (0..seen.len()).map(|number| class_of(number) as u8).collect();
        Ok(Self { tags, classes: Classes { of_group, totals } })
    }
}
