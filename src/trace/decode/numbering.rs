//! Gives numbers to the groups of a trace, in bounded memory.

use foldhash::HashMap;

use crate::trace::group_tag::GroupTag;
use crate::trace::request::Group;

/// So many groups get a number, as they come. As many again are watched after that.
const CAPACITY: usize = 4096;

/// The first groups, each with a number from 1. The requests of all later ones are in group 0.
#[derive(Clone, Debug, Default)]
pub(crate) struct Numbering {
    numbers: HashMap<GroupTag, Group>,
    tags: Vec<GroupTag>,
    /// Misra and Gries's summary of the groups that came too late. No count is low by more than `undercount`.
    latecomers: HashMap<GroupTag, u64>,
    undercount: u64,
    requests: u64,
}

impl Numbering {
    /// Among more groups than can be numbered, only those with this share of the requests are sure to be found.
    pub(crate) const LEAST_SURE_SHARE: f64 = 0.001;

    /// With numbers for these, whenever they come.
    pub(crate) fn starting_with(tags: &[GroupTag]) -> Self {
        let mut numbering = Self::default();
        tags.iter().for_each(|&tag| _ = numbering.number_anew(tag));
        numbering
    }

    #[inline]
    pub(super) fn group(&mut self, tag: GroupTag) -> Group {
        self.requests += 1;
        match self.numbers.get(&tag) {
            Some(&group) => group,
            None if tag == GroupTag::UNTAGGED || tag == GroupTag::OUTSIDE => Group(0),
            None => self.number_anew(tag),
        }
    }

    fn number_anew(&mut self, tag: GroupTag) -> Group {
        if self.tags.len() < CAPACITY {
            self.tags.push(tag);
            return *self.numbers.entry(tag).or_insert(Group(self.tags.len() as u16));
        }
        *self.latecomers.entry(tag).or_default() += 1;
        if self.latecomers.len() > CAPACITY {
            self.undercount += 1;
            self.latecomers.retain(|_, count| {
                *count -= 1;
                *count > 0
            });
        }
        Group(0)
    }

    /// By their numbers, from 1.
    pub(crate) fn tags(&self) -> &[GroupTag] {
        &self.tags
    }

    pub(crate) fn has_overflowed(&self) -> bool {
        self.undercount > 0 || !self.latecomers.is_empty()
    }

    /// The groups that got no number and may be large. It takes another reading to count them exactly.
    pub(crate) fn large_latecomers(&self) -> Vec<GroupTag> {
        let least: f64 = Self::LEAST_SURE_SHARE * self.requests as f64;
        let large = self.latecomers.iter().filter(|&(_, count)| (count + self.undercount) as f64 >= least);
        let mut tags: Vec<GroupTag> = large.map(|(&tag, _)| tag).collect();
        tags.sort_unstable();
        tags
    }
}
