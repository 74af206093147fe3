//! What a format's reader gives: how to decode the file, and what it has assumed.

use serde::{Deserialize, Serialize};

use super::KeyFilter;
use super::columns::Columns;
use super::request::Request;
use super::run::Sampled;
use super::sink::Sink;
use crate::base::error::Result;

/// What a format's records carry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Contents {
    pub(crate) sizes: bool,
    pub(crate) ops: bool,
    pub(crate) byte_ranges: bool,
    pub(crate) ttls: bool,
}

impl Contents {
    pub(super) const BLOCK_IO: Self = Self { sizes: true, ops: true, byte_ranges: true, ttls: false };
}

pub(super) type Decode = fn(&[u8]) -> Result<Request>;

/// How a format's plain records are taken in bulk.
#[derive(Clone, Copy)]
pub(super) struct Runs {
    /// The indices of the records in these bytes whose keys pass the key filter.
    pub(super) sift: fn(&[u8], KeyFilter) -> Vec<usize>,
    /// Pushes the plain records at the start of these bytes, and returns how many it took.
    pub(super) push: fn(&[u8], Option<Sampled<'_>>, &mut Sink<'_>) -> Result<usize>,
}

pub(super) struct Records {
    pub(super) header_bytes: u64,
    pub(super) record_bytes: usize,
    /// How many there are, by the header.
    pub(super) promised: Option<u64>,
    pub(super) decode: Decode,
    pub(super) runs: Option<Runs>,
}

/// Reads a text format line by line. A closure will do, unless the reader holds requests back.
pub(super) trait LineParser: Send {
    fn parse(&mut self, line: &[u8], sink: &mut Sink<'_>) -> Result<()>;

    /// Called after the last line.
    fn finish(&mut self, _: &mut Sink<'_>) -> Result<()> {
        Ok(())
    }
}

impl<F: FnMut(&[u8], &mut Sink<'_>) -> Result<()> + Send> LineParser for F {
    fn parse(&mut self, line: &[u8], sink: &mut Sink<'_>) -> Result<()> {
        self(line, sink)
    }
}

pub(super) enum Syntax {
    Records(Records),
    Table(Box<Columns>),
    Lines(Box<dyn LineParser>),
}

pub(super) struct Parser {
    pub(super) syntax: Syntax,
    pub(super) contents: Contents,
    /// Each role, such as `key`, with the column or field that fills it.
    pub(super) columns: Vec<(String, String)>,
    pub(super) unused_columns: Vec<String>,
    /// The column or field of TTLs, which is used only if gets are scored.
    pub(super) ttl_column: Option<String>,
    /// Whether it has the gets of a key-value store, so that sets, deletes and TTLs have their usual meaning.
    pub(super) is_key_value: bool,
    /// Whether the user's choice of columns is heeded.
    pub(super) takes_columns: bool,
    /// What the user should know of how it is read.
    pub(super) notes: Vec<String>,
    /// What was assumed on good evidence. The window has the user confirm it.
    pub(super) guesses: Vec<String>,
    /// Signs that it is read wrongly. The window has the user confirm the reading.
    pub(super) doubts: Vec<String>,
}

impl Parser {
    pub(super) fn new(syntax: Syntax, contents: Contents) -> Self {
        Self {
            syntax,
            contents,
            columns: Vec::new(),
            unused_columns: Vec::new(),
            ttl_column: None,
            is_key_value: false,
            takes_columns: false,
            notes: Vec::new(),
            guesses: Vec::new(),
            doubts: Vec::new(),
        }
    }

    pub(super) fn records(record_bytes: usize, contents: Contents, decode: Decode) -> Self {
        Self::new(
            Syntax::Records(Records { header_bytes: 0, record_bytes, promised: None, decode, runs: None }),
            contents,
        )
    }

    pub(super) fn with_runs(mut self, runs: Runs) -> Self {
        if let Syntax::Records(records) = &mut self.syntax {
            records.runs = Some(runs);
        }
        self
    }

    /// `parse` is given every line, and must tell the sink of each that gives no request.
    pub(super) fn lines(
        contents: Contents,
        parse: impl FnMut(&[u8], &mut Sink<'_>) -> Result<()> + Send + 'static,
    ) -> Self {
        Self::new(Syntax::Lines(Box::new(parse)), contents)
    }
}
