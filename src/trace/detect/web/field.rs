//! One column of a log of HTTP requests: the words of its name, and its first values.

use std::collections::BTreeSet;

use super::Naming;
use crate::base::error::quoted;
use crate::text::Layout;
use crate::trace::cells::http::is_absent;
use crate::trace::detect::names::split_words;

/// Words for the referring page and for the servers behind a proxy, whose URLs, statuses and sizes are not the request's.
const OTHER_PARTIES: &[&str] = &[
    "referer",
    "referrer",
    "upstream",
    "origin",
    "backend",
    "service",
    "redirect",
    "location",
    "forwarded",
    "proxy",
    "to",
    "parent",
];
/// A word at least this long also counts where it is run together with another, as in `statuscode`.
const SHORTEST_STEM: usize = 4;

pub(super) struct Field<'a> {
    index: usize,
    name: &'a str,
    words: Vec<String>,
    naming: Naming,
    /// One for each row. It is empty where the row has no value.
    cells: Vec<&'a str>,
}

impl<'a> Field<'a> {
    pub(super) fn all(layout: &'a Layout, naming: Naming) -> Vec<Self> {
        let field = |index: usize| {
            let name: &str = layout.header.as_ref().and_then(|names| names.get(index)).map_or("", String::as_str);
            let cell = |row: &'a Vec<String>| {
                row.get(index).filter(|cell| !is_absent(cell.as_bytes())).map_or("", String::as_str)
            };
            Self { index, name, words: split_words(name), naming, cells: layout.rows.iter().map(cell).collect() }
        };
        (0..layout.columns()).map(field).collect()
    }

    pub(super) fn index(&self) -> usize {
        self.index
    }

    /// For a message.
    pub(super) fn title(&self) -> String {
        let example = || format!("the field with {}", quoted(self.values().next().unwrap_or("-")));
        if self.name.is_empty() { example() } else { quoted(self.name) }
    }

    /// Whether its name has any of `words`.
    pub(super) fn has(&self, words: &[&str]) -> bool {
        let matches = |own: &str, word: &str| {
            let is_stem: bool = word.len() >= SHORTEST_STEM && word != "origin";
            own == word || (is_stem && (own.starts_with(word) || own.ends_with(word)))
        };
        self.words.iter().any(|own| words.iter().any(|word| matches(own, word)))
    }

    pub(super) fn is_of_another_party(&self) -> bool {
        self.has(OTHER_PARTIES)
    }

    /// Whether only its values can tell what it is. A label in a line of text may be too short to mean anything.
    pub(super) fn is_nameless(&self) -> bool {
        self.naming == Naming::Sparse && !self.is_of_another_party()
    }

    pub(super) fn is_declared(&self) -> bool {
        self.naming == Naming::Declared
    }

    /// Whether a format string gives it one of these `names`, so that its values need no check.
    pub(super) fn is_declared_as(&self, names: &[&str]) -> bool {
        self.is_declared() && names.contains(&self.name)
    }

    pub(super) fn cells(&self) -> &[&'a str] {
        &self.cells
    }

    fn values(&self) -> impl Iterator<Item = &'a str> {
        self.cells.iter().copied().filter(|cell| !cell.is_empty())
    }

    /// How many rows have a value.
    pub(super) fn filled(&self) -> usize {
        self.values().count()
    }

    pub(super) fn distinct(&self) -> usize {
        self.values().collect::<BTreeSet<&str>>().len()
    }

    /// Among its values, and 0 if it has none.
    pub(super) fn share(&self, holds: impl Fn(&str) -> bool) -> f64 {
        self.values().filter(|cell| holds(cell)).count() as f64 / self.filled().max(1) as f64
    }

    pub(super) fn mostly(&self, holds: impl Fn(&str) -> bool) -> bool {
        self.share(holds) >= 0.9
    }

    pub(super) fn rows_equal_to(&self, other: &Field<'_>) -> usize {
        self.cells.iter().zip(&other.cells).filter(|(own, other)| !own.is_empty() && own == other).count()
    }
}
