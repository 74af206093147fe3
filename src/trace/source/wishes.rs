//! What the consumer of a trace asks of its reader, beside the references.

use std::sync::Arc;

use crate::trace::decode::numbering::Numbering;
use crate::trace::decode::size_classes::size_class_names;
use crate::trace::group_tag::GroupTag;
use crate::trace::naming::{Listener, NameSearch, Tagger};
use crate::trace::sampling::KeyFilter;

#[derive(Default)]
pub(crate) struct Wishes {
    /// Lets a format with a fast path drop the keys that are outside the sample as it reads.
    pub(crate) key_filter: Option<KeyFilter>,
    /// Without one, every reference is in group 0.
    pub(crate) numbering: Option<Numbering>,
    pub(crate) search: Option<Arc<NameSearch>>,
    /// Whether the keys that the cache held are to come first, if the trace knows them.
    pub(crate) seeds: bool,
}

impl Wishes {
    /// Has `tagger` help with the search. What takes no reading is found at once.
    pub(super) fn share_search(&self, tagger: Option<&mut Tagger>, has_names: bool) {
        let Some((search, tagger)) = self.search.as_ref().zip(tagger) else { return };
        tagger.listener = Listener::Search(search.clone());
        size_class_names().for_each(|name| search.offer_group(GroupTag::of(name.as_bytes()), || name.clone()));
        if !has_names {
            search.take_keys_as_numbers();
        }
    }
}
