//! Counts a trace's distinct objects and their bytes.

use super::placeholder_sizes::PlaceholderSizes;
use crate::base::prefetch::prefetch;
use crate::trace::batch::Reference;
use crate::trace::store::dense_ids::Id;

/// What a reference tells of its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sighting {
    New,
    /// The object has had a placeholder for its size until now.
    FirstRealSize,
    Again,
}

/// What is known of each object, by dense id.
#[derive(Clone, Default)]
pub(crate) struct Census {
    pub(crate) references: Vec<u32>,
    /// Objects count at their first real size.
    pub(crate) unique_bytes: u64,
    placeholder_sizes: PlaceholderSizes,
}

impl Census {
    #[inline]
    pub(crate) fn count(&mut self, id: Id, reference: Reference) -> Sighting {
        if id as usize == self.references.len() {
            self.references.push(0);
        }
        let count: &mut u32 = &mut self.references[id as usize];
        let is_new = *count == 0;
        *count = count.saturating_add(1);
        let size: u64 = reference.size().max(1);
        if let Some(placeholder) = self.placeholder_sizes.note(id, reference, is_new) {
            self.unique_bytes = self.unique_bytes.saturating_sub(placeholder).saturating_add(size);
            return Sighting::FirstRealSize;
        }
        self.unique_bytes = self.unique_bytes.saturating_add(size * u64::from(is_new));
        if is_new { Sighting::New } else { Sighting::Again }
    }

    #[inline]
    pub(crate) fn prefetch(&self, id: Id) {
        prefetch(&self.references, id as usize);
    }

    /// `size` is the one that the object counts at.
    pub(crate) fn forget(&mut self, id: Id, size: u64) {
        self.references[id as usize] = 0;
        self.placeholder_sizes.remove(id);
        self.unique_bytes = self.unique_bytes.saturating_sub(size.max(1));
    }

    /// The share of objects that the trace has given no size of their own.
    pub(crate) fn share_without_size(&self) -> f64 {
        let objects = self.references.iter().filter(|&&count| count > 0).count();
        self.placeholder_sizes.ids().count() as f64 / objects.max(1) as f64
    }

    /// How often those objects are asked for.
    pub(crate) fn references_without_size(&self) -> u64 {
        self.placeholder_sizes.ids().map(|id| u64::from(self.references[id as usize])).sum()
    }

    /// References to the object at each of some log-spaced ranks.
    pub(crate) fn popularity(mut self, scale: f64) -> Vec<[f64; 2]> {
        self.references.sort_unstable_by(|a, b| b.cmp(a));
        let last = self.references.len();
        std::iter::successors((last > 0).then_some(1), |&rank: &usize| {
            (rank < last).then(|| (rank + rank.div_ceil(4)).min(last))
        })
        .map(|rank| [(rank as f64 * scale).round(), f64::from(self.references[rank - 1])])
        .collect()
    }
}
