//! Belady's optimum, without bypass. A resident object is known by the position of its next use.

use crate::cache::occupancy::Occupancy;
use crate::cache::simulation::{Access, Cache, SimulationSetup};
use crate::trace::{DenseTrace, Id, StaleRules};

pub(in crate::cache) struct Belady<'a> {
    references: &'a DenseTrace,
    next_uses: &'a [u32],
    awaited: PositionSet,
    /// It may still list an object that has been removed or stored anew.
    never_used_again: Vec<Id>,
    /// Each resident's next use. With gets alone nothing asks for an object between its uses, and this stays empty.
    next_use_of: Vec<Option<u32>>,
    occupancy: Occupancy,
}

impl<'a> Belady<'a> {
    pub(in crate::cache) fn new(setup: SimulationSetup<'a>) -> Self {
        let references = setup.references;
        let next_uses: &[u32] = references.next_uses();
        Self {
            references,
            next_uses,
            awaited: PositionSet::new(next_uses.len()),
            never_used_again: Vec::new(),
            next_use_of: vec![None; if references.has_operations() { references.objects() } else { 0 }],
            occupancy: Occupancy::new(setup),
        }
    }

    #[inline(always)]
    fn await_next_use(&mut self, access: Access) {
        let next_use: u32 = self.next_uses[access.position];
        self.note(access.id, Some(next_use));
        match next_use {
            DenseTrace::NEVER => self.never_used_again.push(access.id),
            position => self.awaited.insert(position as usize),
        }
    }

    fn note(&mut self, id: Id, next_use: Option<u32>) {
        if let Some(known) = self.next_use_of.get_mut(id as usize) {
            *known = next_use;
        }
    }

    #[inline(always)]
    fn make_room(&mut self, weight: u64) {
        while self.occupancy.lacks(weight) {
            let victim: Id = match self.never_used_again.pop() {
                Some(id) if self.next_use_of.get(id as usize).is_some_and(|&next| next != Some(DenseTrace::NEVER)) => {
                    continue;
                }
                Some(id) => id,
                None => self.references.ids()[self.awaited.pop_last()],
            };
            self.note(victim, None);
            self.occupancy.release(victim);
        }
    }
}

impl Cache for Belady<'_> {
    #[inline(always)]
    fn hit(&mut self, access: Access) -> bool {
        // The current position need not be removed: eviction takes the highest one, and every resident's is higher.
        let is_resident = self
            .next_use_of
            .get(access.id as usize)
            .map_or_else(|| self.awaited.contains(access.position), Option::is_some);
        if is_resident {
            self.await_next_use(access);
        }
        is_resident
    }

    #[inline(always)]
    fn admit(&mut self, access: Access) {
        self.make_room(access.weight);
        self.occupancy.take(access);
        self.await_next_use(access);
    }

    fn weight_of(&self, id: Id) -> Option<u64> {
        self.next_use_of[id as usize].map(|_| self.occupancy.weight(id))
    }

    fn resize(&mut self, access: Access) {
        self.occupancy.reweigh(access);
        self.make_room(0);
    }

    fn remove(&mut self, id: Id) {
        // No get of it is awaited, as none comes before its removal.
        if self.next_use_of[id as usize].take().is_some() {
            self.occupancy.release(id);
        }
    }

    /// It goes by what is to come, so a look must move on to the next use too.
    fn peek(&mut self, access: Access) -> bool {
        self.hit(access)
    }

    fn stale_rules(&self) -> Option<StaleRules> {
        None
    }

    fn prefetch(&self, _: Id) {}
}

/// A bit per position, and above each level a bit per word that is not empty.
struct PositionSet {
    bits: Vec<u64>,
    levels: Vec<Vec<u64>>,
    /// No word of `bits` after this one has any.
    last_word: usize,
}

impl PositionSet {
    fn new(positions: usize) -> Self {
        let mut words = std::iter::successors(Some(positions.div_ceil(64).max(1)), |&words| {
            (words > 1).then(|| words.div_ceil(64))
        })
        .map(|words| vec![0; words]);
        Self { bits: words.next().unwrap_or_default(), levels: words.collect(), last_word: 0 }
    }

    fn contains(&self, position: usize) -> bool {
        self.bits[position / 64] >> (position % 64) & 1 == 1
    }

    #[inline(always)]
    fn insert(&mut self, position: usize) {
        let mut word: usize = position / 64;
        self.last_word = self.last_word.max(word);
        let before: u64 = self.bits[word];
        self.bits[word] |= 1 << (position % 64);
        if before == 0 {
            for level in &mut self.levels {
                level[word / 64] |= 1 << (word % 64);
                word /= 64;
            }
        }
    }

    /// The set must not be empty.
    #[inline(always)]
    fn pop_last(&mut self) -> usize {
        if self.bits[self.last_word] == 0 {
            self.last_word = self.levels.iter().rev().fold(0, |word, level| word * 64 + level[word].ilog2() as usize);
        }
        let mut word: usize = self.last_word;
        let bit: u32 = self.bits[word].ilog2();
        self.bits[word] ^= 1 << bit;
        if self.bits[word] == 0 {
            for level in &mut self.levels {
                level[word / 64] &= !(1 << (word % 64));
                word /= 64;
                if level[word] != 0 {
                    break;
                }
            }
        }
        self.last_word * 64 + bit as usize
    }
}
