//! References held in memory under dense ids, so that simulations index arrays and never hash.

use std::sync::OnceLock;

use super::Id;

#[derive(Debug, Default)]
pub(crate) struct References {
    ids: Vec<Id>,
    first_size: u64,
    /// Empty while every size equals the first.
    sizes: Vec<u64>,
    objects: usize,
    next_uses: OnceLock<Vec<u32>>,
}

impl References {
    pub(crate) const NEVER: u32 = u32::MAX;

    #[inline]
    pub(crate) fn push(&mut self, id: Id, size: u64) {
        if self.ids.is_empty() {
            self.first_size = size;
        }
        if size != self.first_size || !self.sizes.is_empty() {
            self.sizes.resize(self.ids.len(), self.first_size);
            self.sizes.push(size);
        }
        self.ids.push(id);
        self.objects = self.objects.max(id as usize + 1);
    }

    pub(crate) fn ids(&self) -> &[Id] {
        &self.ids
    }

    #[inline]
    pub(crate) fn size(&self, position: usize) -> u64 {
        self.sizes.get(position).copied().unwrap_or(self.first_size)
    }

    /// The largest size, unless some object changes its own.
    pub(crate) fn largest_if_steady(&self) -> Option<u64> {
        let mut known: Vec<Option<u64>> = vec![None; self.objects];
        self.ids.iter().zip(&self.sizes).try_fold(self.first_size, |largest, (&id, &size)| {
            (*known[id as usize].get_or_insert(size) == size).then_some(largest.max(size))
        })
    }

    /// The references whose positions pass, under the same ids.
    pub(crate) fn filtered(&self, passes: impl Fn(usize) -> bool) -> Self {
        let positions = || (0..self.ids.len()).filter(|&position| passes(position));
        let mut ids: Vec<Id> = Vec::with_capacity(self.ids.len());
        ids.extend(positions().map(|position| self.ids[position]));
        let sizes: Vec<u64> =
            if self.sizes.is_empty() { Vec::new() } else { positions().map(|position| self.sizes[position]).collect() };
        Self { ids, first_size: self.first_size, sizes, objects: self.objects, next_uses: OnceLock::new() }
    }

    pub(crate) fn objects(&self) -> usize {
        self.objects
    }

    /// For each position, the next one that refers to the same object, or [`Self::NEVER`].
    pub(crate) fn next_uses(&self) -> &[u32] {
        self.next_uses.get_or_init(|| {
            let mut upcoming: Vec<u32> = vec![Self::NEVER; self.objects];
            let mut next_uses: Vec<u32> = vec![0; self.ids.len()];
            for (position, &id) in self.ids.iter().enumerate().rev() {
                next_uses[position] = std::mem::replace(&mut upcoming[id as usize], position as u32);
            }
            next_uses
        })
    }
}

impl FromIterator<(Id, u64)> for References {
    fn from_iter<I: IntoIterator<Item = (Id, u64)>>(pairs: I) -> Self {
        let mut references = Self::default();
        for (id, size) in pairs {
            references.push(id, size);
        }
        references
    }
}
