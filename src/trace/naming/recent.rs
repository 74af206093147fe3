//! The names of the latest requests, for a reader that keeps some of those.

use std::sync::Arc;

use foldhash::HashMap;

use super::{Home, Names};
use crate::trace::request::{Key, Target};

/// No reader holds back so many requests between parsing them and handing them on.
const KEYS_PER_GENERATION: usize = 50_000;
/// Groups and tables show less of a name than this.
const MAX_KEPT_BYTES: usize = 256;

/// A copy of [`Names`].
#[derive(Debug, Default)]
pub(crate) struct KeptNames {
    /// The key, the query and the home's name, in a row.
    text: Box<[u8]>,
    key_end: usize,
    query_end: usize,
    home: Option<HomeKind>,
}

#[derive(Clone, Copy, Debug)]
enum HomeKind {
    Host,
    Database,
    Volume,
}

impl KeptNames {
    fn of(names: Names<'_>) -> Self {
        let (home, home_name): (Option<HomeKind>, &[u8]) = match names.home {
            Home::Nothing => (None, b""),
            Home::Host(name) => (Some(HomeKind::Host), name),
            Home::Database(name) => (Some(HomeKind::Database), name),
            Home::Volume(name) => (Some(HomeKind::Volume), name),
        };
        let parts: [&[u8]; 3] = [names.key, names.query, home_name].map(|part| &part[..part.len().min(MAX_KEPT_BYTES)]);
        Self { text: parts.concat().into(), key_end: parts[0].len(), query_end: parts[0].len() + parts[1].len(), home }
    }

    pub(crate) fn names(&self) -> Names<'_> {
        let home_name: &[u8] = &self.text[self.query_end..];
        let home = match self.home {
            None => Home::Nothing,
            Some(HomeKind::Host) => Home::Host(home_name),
            Some(HomeKind::Database) => Home::Database(home_name),
            Some(HomeKind::Volume) => Home::Volume(home_name),
        };
        Names { key: &self.text[..self.key_end], query: &self.text[self.key_end..self.query_end], home, cell: None }
    }
}

/// Two generations of names. When the newer is full, the older is dropped.
#[derive(Debug, Default)]
pub(crate) struct RecentNames {
    newer: HashMap<Key, Arc<KeptNames>>,
    older: HashMap<Key, Arc<KeptNames>>,
}

/// All ranges of one volume have the same names.
fn key_of(target: Target) -> Key {
    match target {
        Target::Object(key) | Target::Block(key, _) => key,
        Target::LooseTokens(_) => Key(0),
        Target::Range { volume, .. } => Key(0).on(volume),
    }
}

impl RecentNames {
    pub(super) fn note(&mut self, target: Target, names: Names<'_>) {
        if self.newer.len() >= KEYS_PER_GENERATION {
            std::mem::swap(&mut self.newer, &mut self.older);
            self.newer.clear();
        }
        let key: Key = key_of(target);
        self.newer.entry(key).or_insert_with(|| self.older.remove(&key).unwrap_or_else(|| KeptNames::of(names).into()));
    }

    pub(crate) fn of(&self, target: Target) -> Arc<KeptNames> {
        let key: Key = key_of(target);
        self.newer.get(&key).or_else(|| self.older.get(&key)).cloned().unwrap_or_default()
    }
}
