//! Exact set-associative LRU caches, to hold the model against.

use std::collections::{BTreeMap, HashMap};

use super::Geometry;
use super::events::{BlockId, Event};

/// Above this, searching a set costs more than keeping an index.
const MAX_SCANNED_WAYS: u64 = 128;

enum Sets {
    /// Each set's lines, the latest first. A line is stored plus one, so that 0 is vacant.
    Scanned(Vec<u64>),
    /// Each line's last use, and each set's lines by last use.
    Indexed { clock: u64, last_use: HashMap<u64, u64>, by_age: Vec<BTreeMap<u64, u64>> },
}

struct SetAssociativeCache {
    line: u64,
    ways: usize,
    set_count: u64,
    sets: Sets,
    misses: u64,
}

impl SetAssociativeCache {
    fn new(geometry: Geometry) -> Self {
        let sets = if geometry.ways <= MAX_SCANNED_WAYS {
            Sets::Scanned(vec![0; geometry.lines() as usize])
        } else {
            Sets::Indexed {
                clock: 0,
                last_use: HashMap::new(),
                by_age: vec![BTreeMap::new(); geometry.sets() as usize],
            }
        };
        Self { line: geometry.line, ways: geometry.ways as usize, set_count: geometry.sets(), sets, misses: 0 }
    }

    #[inline]
    fn is_hit(&mut self, line: u64) -> bool {
        let set = (line % self.set_count) as usize;
        match &mut self.sets {
            Sets::Scanned(tags) => {
                let mut carried: u64 = line + 1;
                tags[set * self.ways..][..self.ways].iter_mut().any(|tag| {
                    std::mem::swap(tag, &mut carried);
                    carried == line + 1
                })
            }
            Sets::Indexed { clock, last_use, by_age } => {
                *clock += 1;
                let is_hit = last_use.insert(line, *clock).and_then(|time| by_age[set].remove(&time)).is_some();
                by_age[set].insert(*clock, line);
                if by_age[set].len() > self.ways
                    && let Some((_, oldest)) = by_age[set].pop_first()
                {
                    last_use.remove(&oldest);
                }
                is_hit
            }
        }
    }
}

/// Each level sees the accesses that the one before it misses.
pub(super) struct CacheSimulator {
    caches: Vec<SetAssociativeCache>,
    references: u64,
    block: BlockId,
    by_block: Vec<Vec<u64>>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Simulated {
    pub(crate) geometries: Vec<Geometry>,
    pub(crate) misses: Vec<u64>,
    pub(crate) references: u64,
    /// For each level, the misses of each block, up to the last that has any.
    pub(crate) by_block: Vec<Vec<u64>>,
}

impl Simulated {
    /// As a share of all references.
    pub(crate) fn miss_ratio(&self, level: usize) -> f64 {
        self.misses[level] as f64 / self.references.max(1) as f64
    }
}

impl CacheSimulator {
    pub(super) fn new(geometries: &[Geometry]) -> Self {
        Self {
            caches: geometries.iter().copied().map(SetAssociativeCache::new).collect(),
            references: 0,
            block: 0,
            by_block: vec![Vec::new(); geometries.len()],
        }
    }

    #[inline]
    pub(super) fn observe(&mut self, event: Event) {
        let access = match event {
            Event::Access(access) => access,
            Event::Enter(block) | Event::Resume(block) => return self.block = block,
            Event::Instruction => return,
        };
        self.references += 1;
        for (cache, by_block) in self.caches.iter_mut().zip(&mut self.by_block) {
            if access.lines(cache.line).filter(|&line| !cache.is_hit(line)).count() == 0 {
                return;
            }
            cache.misses += 1;
            by_block.resize(by_block.len().max(self.block + 1), 0);
            by_block[self.block] += 1;
        }
    }

    pub(super) fn finish(self, geometries: &[Geometry]) -> Simulated {
        let misses: Vec<u64> = self.caches.iter().map(|cache| cache.misses).collect();
        Simulated { geometries: geometries.to_vec(), misses, references: self.references, by_block: self.by_block }
    }
}
