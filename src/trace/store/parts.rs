//! Other traces that can be made of one in memory: one group's own, or the same with some objects never stored.

use super::dense_ids::Id;
use super::dense_trace::DenseTrace;
use crate::trace::request::{Action, Group};

impl DenseTrace {
    /// Whether it is an expiry or part of a flush, which belongs to whichever groups have used its object.
    #[inline]
    pub(crate) fn is_ungrouped_removal(&self, position: usize) -> bool {
        self.group(position) == Group(0) && self.action(position).removes()
    }

    /// What a cache meets that serves only one class. `classes` has that of each reference, and `shared` for one that is
    /// an ungrouped removal. Its objects are numbered anew.
    pub(crate) fn of_class(&self, classes: &[u8], class: u8, shared: u8) -> Self {
        let mut part = Self::default();
        part.has_gets_without_size = self.has_gets_without_size;
        // One more than each object's new id, or 0 while it has none.
        let mut numbers: Vec<Id> = vec![0; self.objects()];
        let mut old_ids: Vec<Id> = Vec::new();
        for (span, moment) in self.moments.spans(self.ids.len()) {
            for position in
                memchr::memchr2_iter(class, shared, &classes[span.clone()]).map(|offset| span.start + offset)
            {
                let id: Id = self.ids[position];
                if classes[position] == shared && numbers[id as usize] == 0 {
                    continue;
                }
                if numbers[id as usize] == 0 {
                    old_ids.push(id);
                    numbers[id as usize] = old_ids.len() as Id;
                }
                part.moments.note(part.ids.len(), moment);
                part.set_action(part.ids.len(), self.action(position));
                if let Some(size) = self.request_sizes.get(position) {
                    part.request_sizes.push(size);
                }
                part.push(numbers[id as usize] - 1, self.size(position));
            }
        }
        if !self.key_facts.is_empty() {
            part.key_facts = old_ids.iter().map(|&id| self.key_facts(id)).collect();
        }
        if !self.item_facts.is_empty() {
            part.item_facts = old_ids.iter().map(|&id| self.item_facts(id)).collect();
            part.has_lifetimes = part.item_facts.iter().any(|facts| facts.lifetime > 0);
        }
        part
    }

    /// Has the references that `is_bypassed` picks by their group and size go past the cache. Returns whether any changed.
    pub(crate) fn bypass(&mut self, is_bypassed: impl Fn(Group, u64) -> bool) -> bool {
        let mut has_changed: bool = false;
        for position in 0..self.ids.len() {
            let action: Action = self.action(position);
            if is_bypassed(self.group(position), self.size(position)) && action.bypassed() != action {
                self.set_action(position, action.bypassed());
                has_changed = true;
            }
        }
        self.next_uses.take();
        has_changed
    }

    #[inline]
    fn set_action(&mut self, position: usize, action: Action) {
        if action != Action::Get {
            self.actions.resize(self.actions.len().max(position + 1), Action::Get);
            self.actions[position] = action;
        }
    }
}
