//! Groups of objects by their size.

use foldhash::HashMap;

use crate::base::units::format_bytes;
use crate::trace::group_tag::GroupTag;
use crate::trace::request::{Key, Request, Target};

/// The first class ends here. Each of the others ends at four times the size of the one before.
const FIRST_LIMIT: u64 = 64;
/// They reach past the largest request.
const CLASSES: u32 = 21;

/// Such as `1KiB-4KiB`, which has sizes above 1 KiB and up to 4 KiB. The last is for objects of no known size.
pub(crate) fn size_class_names() -> impl Iterator<Item = String> {
    let limit = |class: u32| format_bytes((FIRST_LIMIT << (2 * class)) as f64).replace(' ', "");
    let name =
        move |class: u32| format!("{}-{}", class.checked_sub(1).map_or_else(|| "0".to_owned(), limit), limit(class));
    (0..CLASSES).map(name).chain(["unknown".to_owned()])
}

pub(super) struct SizeClasses {
    tags: Vec<GroupTag>,
    /// The class of each object's last size. `None` for a trace in which every request has one.
    last: Option<HashMap<Key, u8>>,
}

impl SizeClasses {
    pub(super) fn new(may_lack_sizes: bool) -> Self {
        let tags = size_class_names().map(|name| GroupTag::of(name.as_bytes())).collect();
        Self { tags, last: may_lack_sizes.then(HashMap::default) }
    }

    pub(super) fn tag(&mut self, request: &Request) -> GroupTag {
        let doublings: u32 = request.size.div_ceil(FIRST_LIMIT).next_power_of_two().ilog2();
        let mut class: u8 = doublings.div_ceil(2).min(CLASSES - 1) as u8;
        match (&mut self.last, request.target) {
            (Some(last), Target::Object(key)) if request.is_size_known => _ = last.insert(key, class),
            (Some(last), Target::Object(key)) => {
                // A Redis log gives a key the size of those like it. Its name alone says nothing.
                let guess: u8 = if request.size > request.key_bytes { class } else { CLASSES as u8 };
                class = last.get(&key).copied().unwrap_or(guess);
            }
            _ => {}
        }
        self.tags[usize::from(class)]
    }
}
