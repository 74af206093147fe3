//! Sizes that stand in for an object's own until the trace gives it.
//!
//! A recorded miss, a delete or a partial response says nothing of an object's size. An object that starts with one
//! counts at that request's size, and takes its first real size as soon as there is one.

use crate::trace::batch::Reference;
use crate::trace::store::dense_ids::Id;

/// The placeholder of each object, by dense id, with 0 for none. It stays empty while every object comes with its size.
#[derive(Clone, Default)]
pub(crate) struct PlaceholderSizes(Vec<u64>);

impl PlaceholderSizes {
    /// Returns the placeholder that `reference` replaces, if it gives a known object its first real size.
    #[inline]
    pub(crate) fn note(&mut self, id: Id, reference: Reference, is_new: bool) -> Option<u64> {
        if reference.is_size_known() {
            return self.remove(id);
        }
        if is_new {
            self.0.resize(self.0.len().max(id as usize + 1), 0);
            self.0[id as usize] = reference.size().max(1);
        }
        None
    }

    /// The objects that still have one.
    pub(crate) fn ids(&self) -> impl Iterator<Item = Id> {
        (0..).zip(&self.0).filter(|&(_, &size)| size > 0).map(|(id, _)| id)
    }

    #[inline]
    pub(crate) fn remove(&mut self, id: Id) -> Option<u64> {
        self.0.get_mut(id as usize).map(std::mem::take).filter(|&size| size > 0)
    }
}
