//! Belady's optimum, without bypass. A resident object is known by the position of its next use.

use crate::cache::simulation::{Access, Cache, Room, SimulationSetup};
use crate::trace::{Id, References};

pub(in crate::cache) struct Belady<'a> {
    references: &'a References,
    next_uses: &'a [u32],
    awaited: PositionSet,
    never_used_again: Vec<Id>,
    room: Room,
}

impl<'a> Belady<'a> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'a>) -> Self {
        let next_uses: &[u32] = setup.references.next_uses();
        Self {
            references: setup.references,
            next_uses,
            awaited: PositionSet::new(next_uses.len()),
            never_used_again: Vec::new(),
            room: Room::new(setup),
        }
    }

    fn await_next_use(&mut self, access: Access) {
        match self.next_uses[access.position] {
            References::NEVER => self.never_used_again.push(access.id),
            position => self.awaited.insert(position as usize),
        }
    }
}

impl Cache for Belady<'_> {
    fn hit(&mut self, access: Access) -> bool {
        // The current position need not be removed: eviction takes the highest one, and every resident's is higher.
        let is_resident = self.awaited.contains(access.position);
        if is_resident {
            self.await_next_use(access);
        }
        is_resident
    }

    fn admit(&mut self, access: Access) {
        while self.room.lacks(access) {
            let victim: Id =
                self.never_used_again.pop().unwrap_or_else(|| self.references.ids()[self.awaited.pop_last()]);
            self.room.release(victim);
        }
        self.room.take(access);
        self.await_next_use(access);
    }

    fn prefetch(&self, _: Id) {}
}

/// A bit per position, and above each level a bit per word that is not empty.
struct PositionSet(Vec<Vec<u64>>);

impl PositionSet {
    fn new(positions: usize) -> Self {
        let words = std::iter::successors(Some(positions.div_ceil(64).max(1)), |&words| {
            (words > 1).then(|| words.div_ceil(64))
        });
        Self(words.map(|words| vec![0; words]).collect())
    }

    fn contains(&self, position: usize) -> bool {
        self.0[0][position / 64] >> (position % 64) & 1 == 1
    }

    fn insert(&mut self, mut position: usize) {
        for level in &mut self.0 {
            level[position / 64] |= 1 << (position % 64);
            position /= 64;
        }
    }

    /// The set must not be empty.
    fn pop_last(&mut self) -> usize {
        let last = self.0.iter().rev().fold(0, |word, level| word * 64 + level[word].ilog2() as usize);
        let mut position = last;
        for level in &mut self.0 {
            level[position / 64] &= !(1 << (position % 64));
            position /= 64;
            if level[position] != 0 {
                break;
            }
        }
        last
    }
}
