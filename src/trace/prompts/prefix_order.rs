//! Puts a trace of prompts in the order in which a prefix cache uses their blocks.
//!
//! Such a cache looks all of a prompt's blocks up, and then stores them last first. A parent is thus always fresher than
//! its child, so plain LRU over these references evicts leaves first, and hits only on a prompt's leading run.

use crate::trace::batch::{Batch, Reference};
use crate::trace::request::{Action, Group, Lookup, Op, Request, Target};

/// Carries the open prompt from one batch to the next.
#[derive(Clone, Default)]
pub(crate) struct PrefixOrder {
    to_store: Vec<(Reference, Group)>,
}

impl PrefixOrder {
    /// A look-up's size is its tokens, so that a ratio by bytes becomes one by tokens.
    pub(crate) fn of(&mut self, batch: &Batch) -> Batch {
        let mut ordered = Batch { references: Vec::with_capacity(2 * batch.references.len()), ..Batch::default() };
        let mut moments = batch.moments.iter().peekable();
        for (index, (reference, block)) in batch.references.iter().zip(&batch.blocks).enumerate() {
            if block.is_first {
                self.store(&mut ordered);
            }
            while let Some(&(_, nanos)) = moments.next_if(|(from, _)| *from <= index) {
                ordered.moments.push((ordered.references.len(), nanos));
            }
            let is_bypassed: bool = reference.action() == Action::Bypass;
            let stored = Request { op: Op::Write, ..Request::new(Target::Object(block.chained), reference.size()) };
            let lookup = if is_bypassed { Lookup::Bypass } else { Lookup::Peek };
            let asked = Request { op: Op::Read, lookup, is_size_known: false, ..stored };
            let group: Group = batch.groups.get(index);
            ordered.groups.set(ordered.references.len(), group);
            ordered.references.push(Reference::new(block.chained, block.tokens.into(), &asked));
            if !is_bypassed {
                self.to_store.push((Reference::new(block.chained, stored.size, &stored), group));
            }
        }
        ordered
    }

    /// What is left once the trace has ended.
    pub(crate) fn rest(&mut self) -> Batch {
        let mut ordered = Batch::default();
        self.store(&mut ordered);
        ordered
    }

    fn store(&mut self, ordered: &mut Batch) {
        for (reference, group) in self.to_store.drain(..).rev() {
            ordered.groups.set(ordered.references.len(), group);
            ordered.references.push(reference);
        }
    }
}
