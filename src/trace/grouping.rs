//! The ways to sort a trace's requests into groups.

use std::fmt;
use std::str::FromStr;

use regex::bytes::Regex;
use serde::{Deserialize, Serialize};

use super::group_tag::GroupTag;
use crate::base::error::{Error, quoted};

/// What the requests of one group have in common. It is written and parsed as `--group-by` takes it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
#[non_exhaustive]
pub enum Grouping {
    /// The first words of the key: `user` for `user:17:cart`, and `/img` for `/img/a.png`.
    Prefix {
        /// How many words. Ids do not count, so at depth 2 that key is in `user:*:cart`.
        depth: u8,
        /// The group, one level up, that is split. Other keys are then in no group.
        within: Option<String>,
    },
    /// The ending of a file's name, such as `png`.
    Extension,
    /// The site that was asked.
    Host,
    /// The disk or file.
    Volume,
    /// The number of a Redis database.
    Database,
    /// The object's size, in steps of four.
    Size,
    /// A column, by its name or its number from 1.
    Column(String),
    /// What a regular expression's first group captures in the key, or else all that it matches.
    Pattern(String),
}

impl Grouping {
    pub(crate) const PREFIX: Self = Self::Prefix { depth: 1, within: None };
    const MAX_DEPTH: u8 = 16;

    pub(crate) fn title(&self) -> String {
        match self {
            Self::Prefix { within: Some(parent), .. } => format!("Within {parent}"),
            Self::Prefix { depth: 1, .. } => "Key prefix".to_owned(),
            Self::Prefix { depth, .. } => format!("Key prefix, {depth} deep"),
            Self::Extension => "File type".to_owned(),
            Self::Host => "Host".to_owned(),
            Self::Volume => "Volume".to_owned(),
            Self::Database => "Database".to_owned(),
            Self::Size => "Object size".to_owned(),
            Self::Column(name) => format!("Column {name}"),
            Self::Pattern(_) => "Pattern".to_owned(),
        }
    }

    /// The grouping that splits one of this one's prefixes.
    pub(crate) fn deeper_into(&self, group: &str) -> Option<Self> {
        let Self::Prefix { depth: depth @ ..Self::MAX_DEPTH, .. } = self else { return None };
        Some(Self::Prefix { depth: depth + 1, within: Some(group.to_owned()) })
    }

    /// The name of the group that it looks into.
    pub(crate) fn parent(&self) -> Option<&str> {
        if let Self::Prefix { within, .. } = self { within.as_deref() } else { None }
    }

    pub(crate) fn hide_names(&mut self) {
        if let Self::Prefix { within: Some(parent), .. } = self {
            *parent = GroupTag::hiding(parent);
        }
    }

    /// `None` unless it is a pattern. The error says what is wrong with that.
    pub(crate) fn regex(&self) -> Result<Option<Regex>, String> {
        let Self::Pattern(pattern) = self else { return Ok(None) };
        Regex::new(pattern).map(Some).map_err(|error| {
            // The lines before the last only draw an arrow under the pattern.
            let text: String = error.to_string();
            let cause: &str = text.lines().last().unwrap_or_default().trim_start_matches("error: ");
            format!("{} is no regular expression: {cause}", quoted(pattern))
        })
    }
}

impl FromStr for Grouping {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let unknown = || {
            let known = "prefix, prefix:DEPTH, extension, host, volume, database, size, column:NAME or regex:PATTERN";
            Error::invalid_option(format!("{} is not one of {known}", quoted(text)))
        };
        Ok(match text.split_once(':').unwrap_or((text, "")) {
            ("prefix", "") => Self::PREFIX,
            ("prefix", rest) => {
                let (depth, within) = rest.split_once(':').map_or((rest, None), |(depth, name)| (depth, Some(name)));
                let depths = if within.is_some() { 2 } else { 1 }..=Self::MAX_DEPTH;
                let depth: u8 = depth.parse().ok().filter(|depth| depths.contains(depth)).ok_or_else(unknown)?;
                Self::Prefix { depth, within: within.map(str::to_owned) }
            }
            ("extension", "") => Self::Extension,
            ("host", "") => Self::Host,
            ("volume", "") => Self::Volume,
            ("database", "") => Self::Database,
            ("size", "") => Self::Size,
            ("column", name) if !name.is_empty() => Self::Column(name.to_owned()),
            ("regex", pattern) if !pattern.is_empty() => Self::Pattern(pattern.to_owned()),
            _ => return Err(unknown()),
        })
    }
}

impl fmt::Display for Grouping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Prefix { depth, within: Some(parent) } => write!(f, "prefix:{depth}:{parent}"),
            Self::Prefix { depth: 1, .. } => f.write_str("prefix"),
            Self::Prefix { depth, .. } => write!(f, "prefix:{depth}"),
            Self::Extension => f.write_str("extension"),
            Self::Host => f.write_str("host"),
            Self::Volume => f.write_str("volume"),
            Self::Database => f.write_str("database"),
            Self::Size => f.write_str("size"),
            Self::Column(name) => write!(f, "column:{name}"),
            Self::Pattern(pattern) => write!(f, "regex:{pattern}"),
        }
    }
}

impl From<Grouping> for String {
    fn from(grouping: Grouping) -> Self {
        grouping.to_string()
    }
}

impl TryFrom<String> for Grouping {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}
