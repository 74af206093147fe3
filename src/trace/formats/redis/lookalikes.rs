//! Sizes for the keys that a log reads and never writes.
//!
//! A cache's hottest keys are stored long before a recording starts, and stay. Each is given the size and the lifetime
//! of a written key whose name is like its own.

use foldhash::HashMap;

use super::entry::Likeness;
use crate::trace::request::{Collection, Key, mix};

const EXAMPLES_PER_KIND: usize = 256;
/// Names with words for ids would otherwise make a kind each. The wider kinds have as much room again.
const MAX_NARROW_KINDS: usize = 2048;

/// What a key holds.
#[derive(Clone, Copy)]
pub(super) struct Value {
    pub(super) bytes: u64,
    pub(super) collection: Option<Collection>,
    /// In nanoseconds.
    pub(super) lifetime: Option<u64>,
}

/// Some written keys of one kind.
#[derive(Default)]
struct Examples(Vec<(Key, Value)>);

impl Examples {
    /// Once there are enough, the first stay, so that a key is always given the same one.
    fn note(&mut self, key: Key, value: Value, may_be_known: bool) {
        let may_be_known = may_be_known || self.0.len() < EXAMPLES_PER_KIND;
        let known = may_be_known.then(|| self.0.iter().rposition(|&(other, _)| other == key)).flatten();
        match known {
            Some(place) => self.0[place].1 = value,
            None if self.0.len() < EXAMPLES_PER_KIND => self.0.push((key, value)),
            None => {}
        }
    }

    fn draw(&self, key: Key) -> Option<Value> {
        let place = ((mix(key.0) >> 32) * self.0.len() as u64) >> 32;
        self.0.get(place as usize).map(|&(_, value)| value)
    }
}

#[derive(Default)]
pub(super) struct Lookalikes {
    by_likeness: HashMap<u32, Examples>,
    of_any_kind: Examples,
}

impl Lookalikes {
    /// `is_addition` says that the value completes one that was noted a moment ago, as an `EXPIRE` does.
    pub(super) fn note(&mut self, key: Key, likeness: Likeness, value: Value, is_addition: bool) {
        for (hash, limit) in likeness.0.into_iter().zip([MAX_NARROW_KINDS, 2 * MAX_NARROW_KINDS]) {
            if self.by_likeness.len() < limit || self.by_likeness.contains_key(&hash) {
                self.by_likeness.entry(hash).or_default().note(key, value, is_addition);
            }
        }
        self.of_any_kind.note(key, value, is_addition);
    }

    /// `None` if nothing has been written yet.
    #[inline]
    pub(super) fn value_for(&self, key: Key, likeness: Likeness) -> Option<Value> {
        let of_its_kind = likeness.0.iter().find_map(|hash| self.by_likeness.get(hash)?.draw(key));
        // Keys of a kind that is never written do not seem to expire.
        of_its_kind.or_else(|| Some(Value { lifetime: None, ..self.of_any_kind.draw(key)? }))
    }
}
