//! What stands for a group's name while a trace is read.

use std::fmt;
use std::hash::{Hash, Hasher};

use xxhash_rust::xxh3::xxh3_64;

/// The name of the group of keys that a grouping finds nothing in, such as those with no prefix.
pub(crate) const NAMELESS: &str = "(none)";

/// A hash of a group's name. Six bytes of it fit in the padding of a request.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct GroupTag([u8; 6]);

impl GroupTag {
    /// For a request that names no key of its own, as a delete that comes from a flush.
    pub(crate) const UNTAGGED: Self = Self([0; 6]);
    /// For a key outside the prefix that is being looked into.
    pub(crate) const OUTSIDE: Self = Self([255; 6]);

    #[inline]
    pub(crate) fn of(name: &[u8]) -> Self {
        let [_, _, bytes @ ..] = xxh3_64(name).to_be_bytes();
        Self(bytes)
    }

    /// Takes a name, or the tag that was written in place of a private one.
    pub(crate) fn named(name: &str) -> Self {
        let digits: Option<&str> = name.strip_prefix('#').filter(|digits| digits.len() == 12);
        let Some(number) = digits.and_then(|digits| u64::from_str_radix(digits, 16).ok()) else {
            return Self::of(name.as_bytes());
        };
        let [_, _, bytes @ ..] = number.to_be_bytes();
        Self(bytes)
    }

    /// Text that names the same group as `name`, and does not show it.
    pub(crate) fn hiding(name: &str) -> String {
        Self::named(name).to_string()
    }
}

/// As one number, which is several times as quick as a slice.
impl Hash for GroupTag {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        let [a, b, c, d, e, f] = self.0;
        state.write_u64(u64::from_le_bytes([a, b, c, d, e, f, 0, 0]));
    }
}

impl fmt::Display for GroupTag {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("#")?;
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02x}"))
    }
}
