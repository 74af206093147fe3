//! Tells a request's group from its names, in the threads that parse, before those names are hashed and gone.

mod name;
mod prefix;
mod recent;
mod search;

use std::sync::{Arc, Mutex, PoisonError};

use regex::bytes::Regex;

pub(crate) use self::name::Name;
pub(crate) use self::prefix::IdStems;
use self::prefix::{host_and_path, write_extension, write_prefix};
pub(crate) use self::recent::{KeptNames, RecentNames};
pub(crate) use self::search::{FoundNames, NameSearch};
use super::group_tag::{GroupTag, NAMELESS};
use super::grouping::Grouping;
use super::request::Target;

/// What a key belongs to.
#[derive(Clone, Copy, Default)]
pub(crate) enum Home<'a> {
    #[default]
    Nothing,
    Host(&'a [u8]),
    Database(&'a [u8]),
    Volume(&'a [u8]),
}

/// What a trace calls one request.
#[derive(Clone, Copy, Default)]
pub(crate) struct Names<'a> {
    /// It is empty for a range of bytes.
    pub(crate) key: &'a [u8],
    /// Where it is logged apart from the path.
    pub(crate) query: &'a [u8],
    pub(crate) home: Home<'a>,
    /// The group's own name, where a column gives that.
    pub(crate) cell: Option<&'a [u8]>,
}

impl<'a> Names<'a> {
    pub(crate) fn of_key(key: &'a [u8]) -> Self {
        Self { key, ..Self::default() }
    }

    pub(crate) fn of_volume(volume: &'a [u8]) -> Self {
        Self { home: Home::Volume(volume), ..Self::default() }
    }

    /// With all that tells it from other keys.
    fn whole_key(&self) -> String {
        let query: [&[u8]; 2] = match self.query {
            b"" | b"-" => [b"", b""],
            query => [if query.starts_with(b"?") { b"" } else { b"?" }, query],
        };
        let (before, after): (&[u8], [&[u8]; 2]) = match self.home {
            Home::Host(host) if host != b"-" => (host, query),
            Home::Database(number) if number != b"0" => (b"", [b" in database ", number]),
            Home::Volume(volume) if !volume.is_empty() => (b"", [b" on ", volume]),
            _ => (b"", query),
        };
        let mut name = Name::default();
        [before, self.key, after[0], after[1]].iter().for_each(|text| name.push(text));
        name.text()
    }
}

/// The first word of `key`, with a star for each id in or before it.
pub(crate) fn first_prefix(key: &[u8]) -> Name {
    let mut name = Name::default();
    write_prefix(key, 1, &IdStems::default(), &mut name);
    name
}

/// The key and the group of each request, in no particular order.
pub(crate) type Survey = Mutex<Vec<(Vec<u8>, String)>>;

/// Who is told the names, beside their tags.
#[derive(Clone, Debug, Default)]
pub(crate) enum Listener {
    #[default]
    Nobody,
    Survey(Arc<Survey>),
    Search(Arc<NameSearch>),
    Recent(Arc<Mutex<RecentNames>>),
}

/// A [`Grouping`] that is ready to use on one trace.
#[derive(Clone, Debug)]
pub(crate) struct Tagger {
    pub(crate) grouping: Grouping,
    regex: Option<Regex>,
    /// The group that is being looked into.
    parent: Option<GroupTag>,
    pub(crate) stems: IdStems,
    pub(crate) listener: Listener,
}

impl Tagger {
    /// The error says what is wrong with a pattern.
    pub(crate) fn new(grouping: &Grouping) -> Result<Self, String> {
        Ok(Self {
            grouping: grouping.clone(),
            regex: grouping.regex()?,
            parent: grouping.parent().map(GroupTag::named),
            stems: IdStems::default(),
            listener: Listener::Nobody,
        })
    }

    /// One that is only there for `listener`.
    pub(crate) fn telling(listener: Listener) -> Self {
        Self { grouping: Grouping::Size, regex: None, parent: None, stems: IdStems::default(), listener }
    }

    pub(crate) fn tag(&self, target: Target, names: Names<'_>) -> GroupTag {
        let mut name = Name::default();
        let is_inside: bool = self.write_name(&names, &mut name);
        if name.as_bytes().is_empty() {
            name.push(NAMELESS.as_bytes());
        }
        let tag: GroupTag = if is_inside { GroupTag::of(name.as_bytes()) } else { GroupTag::OUTSIDE };
        match &self.listener {
            Listener::Nobody => {}
            Listener::Recent(recent) => recent.lock().unwrap_or_else(PoisonError::into_inner).note(target, names),
            Listener::Survey(survey) => {
                survey.lock().unwrap_or_else(PoisonError::into_inner).push((names.key.to_vec(), name.text()));
            }
            Listener::Search(search) => {
                search.offer_group(tag, || name.text());
                match (target, names.home) {
                    (Target::Object(key) | Target::Block(key, _), _) => search.offer_key(key, || names.whole_key()),
                    (Target::LooseTokens(_), _) => {}
                    (Target::Range { volume, .. }, Home::Volume(text)) => {
                        search.offer_volume(volume, || Name::of_parts([text].into_iter()).text());
                    }
                    (Target::Range { volume, .. }, _) => search.offer_volume(volume, String::new),
                }
            }
        }
        tag
    }

    /// Returns false for a key outside the group that is being looked into.
    #[inline]
    fn write_name(&self, names: &Names<'_>, name: &mut Name) -> bool {
        match (&self.grouping, names.cell, names.home) {
            (_, Some(cell), _) => name.push(cell),
            (&Grouping::Prefix { depth, .. }, ..) => {
                if let Some(parent) = self.parent {
                    write_prefix(names.key, depth.saturating_sub(1), &self.stems, name);
                    if GroupTag::of(name.as_bytes()) != parent {
                        return false;
                    }
                    name.clear();
                }
                write_prefix(names.key, depth, &self.stems, name);
            }
            (Grouping::Extension, ..) => write_extension(names.key, name),
            (Grouping::Host, _, Home::Host(host)) if !matches!(host, b"" | b"-") => name.push(host),
            (Grouping::Host, ..) => name.push(host_and_path(names.key).0),
            (Grouping::Volume, _, Home::Volume(text)) | (Grouping::Database, _, Home::Database(text)) => {
                name.push(text)
            }
            (Grouping::Pattern(_), ..) => name.push(self.matched(names.key).unwrap_or_default()),
            // Sizes are known only once requests are back in their order.
            (Grouping::Volume | Grouping::Database | Grouping::Size | Grouping::Column(_), ..) => {}
        }
        true
    }

    fn matched<'a>(&self, key: &'a [u8]) -> Option<&'a [u8]> {
        let regex: &Regex = self.regex.as_ref()?;
        if regex.captures_len() == 1 {
            return Some(regex.find(key)?.as_bytes());
        }
        regex.captures(key)?.iter().skip(1).flatten().next().map(|found| found.as_bytes())
    }
}
