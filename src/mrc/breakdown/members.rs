//! The objects of each group, and how often each is asked for.

use foldhash::HashMap;

use crate::cache::MissMarks;
use crate::mrc::evaluate::Classes;
use crate::trace::{DenseTrace, Id, Key};

const TOP_KEYS: usize = 10;
const NOBODY: u8 = u8::MAX;

/// One of the keys that a group asks for most, or misses most.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct TopKey {
    pub(crate) key: Key,
    pub(crate) requests: u32,
    /// The requests or the misses, whichever it is ranked by.
    pub(crate) count: u32,
}

/// Each pair of an object and a class that uses it has a slot. For the first such class, that is the object's id.
pub(super) struct Members {
    /// The class of each reference. A class is quickly picked out of bytes.
    by_position: Vec<u8>,
    /// By slot.
    classes: Vec<u8>,
    requests: Vec<u32>,
    /// For objects that several classes use, as tenants may: the later slots, and the object in each.
    shared_slots: HashMap<(Id, u8), usize>,
    shared_ids: Vec<Id>,
    /// By class. Objects count at their first size.
    pub(super) objects: Vec<u64>,
    pub(super) unique_bytes: Vec<u64>,
}

impl Members {
    pub(super) fn of(references: &DenseTrace, classes: &Classes) -> Self {
        let mut members = Self {
            by_position: vec![NOBODY; references.ids().len()],
            classes: vec![NOBODY; references.objects()],
            requests: vec![0; references.objects()],
            shared_slots: HashMap::default(),
            shared_ids: Vec::new(),
            objects: vec![0; classes.totals.len()],
            unique_bytes: vec![0; classes.totals.len()],
        };
        let warm_up: usize = references.warm_up();
        for position in (0..references.ids().len()).filter(|&position| !references.is_ungrouped_removal(position)) {
            let (id, class) = (references.ids()[position], classes.of(references.group(position)) as u8);
            let slot: usize =
                members.slot(id, class).unwrap_or_else(|| members.add(id, class, references.size(position)));
            members.by_position[position] = class;
            members.requests[slot] += u32::from(position >= warm_up && references.action(position).is_scored());
        }
        members
    }

    /// What a cache meets that serves only this class.
    pub(super) fn references_of(&self, class: usize, references: &DenseTrace) -> DenseTrace {
        references.of_class(&self.by_position, class as u8, NOBODY)
    }

    #[inline]
    fn slot(&self, id: Id, class: u8) -> Option<usize> {
        match self.classes[id as usize] {
            first if first == class => Some(id as usize),
            NOBODY => None,
            _ => self.shared_slots.get(&(id, class)).copied(),
        }
    }

    fn add(&mut self, id: Id, class: u8, size: u64) -> usize {
        self.objects[usize::from(class)] += 1;
        self.unique_bytes[usize::from(class)] = self.unique_bytes[usize::from(class)].saturating_add(size.max(1));
        if self.classes[id as usize] == NOBODY {
            self.classes[id as usize] = class;
            return id as usize;
        }
        self.shared_slots.insert((id, class), self.classes.len());
        self.shared_ids.push(id);
        self.classes.push(class);
        self.requests.push(0);
        self.classes.len() - 1
    }

    pub(super) fn most_requested(&self, references: &DenseTrace) -> Vec<Vec<TopKey>> {
        self.highest(&self.requests, references)
    }

    pub(super) fn most_missed(&self, references: &DenseTrace, marks: &MissMarks) -> Vec<Vec<TopKey>> {
        let mut misses: Vec<u32> = vec![0; self.classes.len()];
        for position in (references.warm_up()..references.ids().len()).filter(|&position| marks.has(position)) {
            if let Some(slot) = self.slot(references.ids()[position], self.by_position[position]) {
                misses[slot] += 1;
            }
        }
        self.highest(&misses, references)
    }

    /// By class. Among equals the earliest comes first, as its name is the soonest found.
    fn highest(&self, counts: &[u32], references: &DenseTrace) -> Vec<Vec<TopKey>> {
        let mut lists: Vec<Vec<TopKey>> = vec![Vec::new(); self.objects.len()];
        for (slot, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0) {
            let list: &mut Vec<TopKey> = &mut lists[usize::from(self.classes[slot])];
            if list.get(TOP_KEYS - 1).is_some_and(|last| last.count >= count) {
                continue;
            }
            let id: Id = slot.checked_sub(references.objects()).map_or(slot as Id, |shared| self.shared_ids[shared]);
            if let Some(key) = references.key(id) {
                let place: usize = list.partition_point(|known| known.count >= count);
                list.insert(place, TopKey { key, requests: self.requests[slot], count });
                list.truncate(TOP_KEYS);
            }
        }
        lists
    }
}

impl TopKey {
    /// The highest of all groups, each with its group.
    pub(crate) fn overall<'a>(lists: impl Iterator<Item = &'a Vec<Self>>) -> Vec<(usize, Self)> {
        let mut all: Vec<(usize, Self)> =
            lists.enumerate().flat_map(|(group, list)| list.iter().map(move |&top| (group, top))).collect();
        all.sort_by_key(|(_, top)| std::cmp::Reverse(top.count));
        all.truncate(TOP_KEYS);
        all
    }
}
