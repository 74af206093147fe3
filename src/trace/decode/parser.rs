//! What a format's reader gives: how to decode the file, and what it has assumed.

use super::columns::{Addressing, Columns};
use super::lines::{AsTheyAre, LineParser, ReadLines, in_two_stages};
use super::run::Sampled;
use super::sink::Sink;
use crate::base::error::Result;
use crate::text::Layout;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::prompts::PromptFacts;
use crate::trace::read_report::Contents;
use crate::trace::request::{Op, Request};
use crate::trace::sampling::KeyFilter;
use crate::trace::server::{Seeding, ServerFacts};

/// A function that turns the bytes of one binary record into a request.
pub(crate) type Decode = fn(&[u8]) -> Result<Request>;

/// A binary format's fast path, which takes consecutive [`Plain`](super::run::Plain) records in bulk, without making a
/// [`Request`] of each.
#[derive(Clone, Copy)]
pub(crate) struct Runs {
    /// The indices of the records in these bytes whose keys pass the key filter.
    pub(crate) sift: fn(&[u8], KeyFilter) -> Vec<usize>,
    /// Pushes the plain records at the start of these bytes, and returns how many it took.
    pub(crate) push: fn(&[u8], Option<Sampled<'_>>, &mut Sink<'_>) -> Result<usize>,
}

/// The layout of a binary trace, such as oracleGeneral or vscsi: an optional header, then records of one length.
pub(crate) struct Records {
    pub(crate) header_bytes: u64,
    pub(crate) record_bytes: usize,
    /// How many there are, by the header.
    pub(crate) promised: Option<u64>,
    pub(crate) decode: Decode,
    pub(crate) runs: Option<Runs>,
}

/// The three ways in which a file is decoded, each with what it needs for that.
pub(crate) enum Syntax {
    /// Binary records of one length, such as oracleGeneral.
    Records(Records),
    /// Delimited text, such as CSV.
    Table(Box<Columns>),
    /// Any other text, such as an access log or JSON Lines.
    Lines(ReadLines),
}

/// A format's answer for one file: how to decode it, what its requests carry, and what the user should be told about
/// that reading.
pub(crate) struct Parser {
    pub(crate) syntax: Syntax,
    pub(crate) contents: Contents,
    /// Each role, such as `key`, with the column or field that fills it.
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) unused_columns: Vec<String>,
    /// The names or numbers of all columns that can be grouped by.
    pub(crate) named_columns: Vec<String>,
    /// The column or field of TTLs, which is used only if gets are scored.
    pub(crate) ttl_column: Option<String>,
    /// See [`ReadReport::guessed_time_unit`](crate::trace::ReadReport).
    pub(crate) guessed_time_unit: Option<TimeUnit>,
    /// Whether it has the gets of a key-value store, so that sets, deletes and TTLs have their usual meaning.
    pub(crate) is_key_value: bool,
    /// Whether the user's choice of columns is heeded.
    pub(crate) takes_columns: bool,
    /// These four are as in [`ReadReport`](crate::trace::ReadReport).
    pub(crate) server: Option<Box<ServerFacts>>,
    pub(crate) seeding: Option<Seeding>,
    pub(crate) key_share: Option<f64>,
    pub(crate) prompts: Option<PromptFacts>,
    /// What the user should know of how it is read.
    pub(crate) notes: Vec<String>,
    /// What was assumed on good evidence. The window has the user confirm it.
    pub(crate) guesses: Vec<String>,
    /// Signs that it is read wrongly. The window has the user confirm the reading.
    pub(crate) doubts: Vec<String>,
}

impl Parser {
    pub(crate) fn new(syntax: Syntax, contents: Contents) -> Self {
        Self {
            syntax,
            contents,
            columns: Vec::new(),
            unused_columns: Vec::new(),
            named_columns: Vec::new(),
            ttl_column: None,
            guessed_time_unit: None,
            is_key_value: false,
            takes_columns: false,
            server: None,
            seeding: None,
            key_share: None,
            prompts: None,
            notes: Vec::new(),
            guesses: Vec::new(),
            doubts: Vec::new(),
        }
    }

    pub(crate) fn records(record_bytes: usize, contents: Contents, decode: Decode) -> Self {
        Self::new(
            Syntax::Records(Records { header_bytes: 0, record_bytes, promised: None, decode, runs: None }),
            contents,
        )
    }

    pub(crate) fn with_runs(mut self, runs: Runs) -> Self {
        if let Syntax::Records(records) = &mut self.syntax {
            records.runs = Some(runs);
        }
        self
    }

    /// For a format whose lines are requests by themselves.
    pub(crate) fn lines(contents: Contents, parser: impl LineParser<Entry = Request>) -> Self {
        Self::new(Syntax::Lines(in_two_stages(parser, AsTheyAre)), contents)
    }
}

impl Columns {
    /// The parser of a table with these columns, once the user's choices are applied.
    pub(crate) fn into_parser(self, layout: &Layout, options: &TraceOptions) -> Result<Parser> {
        self.into_parser_with(layout, options, |columns| Syntax::Table(Box::new(columns)))
    }

    /// The same for rows that are not delimited text. `syntax` makes their reader from the settled columns.
    pub(crate) fn into_parser_with(
        mut self,
        layout: &Layout,
        options: &TraceOptions,
        syntax: impl FnOnce(Self) -> Syntax,
    ) -> Result<Parser> {
        self.apply(layout, options)?;
        self.find_group_columns(layout, options.group_by.as_ref())?;
        let notes = Vec::from_iter(self.settle_notation(layout));
        let has_own_unit =
            self.sizes.iter().flat_map(|&column| layout.cells(column)).any(|cell| cell.ends_with(['b', 'B']));
        let guess = (self.size_unit > 1 && has_own_unit)
            .then(|| "sizes that carry their own unit are read in that unit".to_owned());
        let guesses: Vec<String> =
            self.durations().filter_map(|column| self.doubt_about_marks(layout, column)).chain(guess).collect();
        self.settle_addresses(layout);
        let contents = Contents {
            sizes: !self.sizes.is_empty(),
            ops: self.op.is_some() || self.http.is_some(),
            byte_ranges: matches!(self.addressing, Addressing::Range(_)),
            ttls: self.ttl.or(self.cache_control).is_some(),
            statuses: self.cache_status.or(self.hit_flag).is_some(),
            lifetimes: self.cache_status.or(self.cache_control).is_some(),
        };
        let has_gets = |op: usize| layout.cells(op).any(|cell| self.operation(cell.as_bytes()) == Op::Read);
        let is_key_value =
            self.addressing == Addressing::Opaque && self.http.is_none() && self.op.map_or(contents.ttls, has_gets);
        let ttl_column = self.ttl.map(|column| self.name(column));
        let columns = self.roles();
        let is_blank = |column: usize| {
            layout.cells(column).next().is_none()
                && layout.header.as_ref().is_none_or(|names| names.get(column).is_none_or(String::is_empty))
        };
        let unused_columns =
            self.unused().filter(|&column| !is_blank(column)).map(|column| self.name(column)).collect();
        let name = |column: usize| {
            let written = layout.header.as_ref().and_then(|names| names.get(column)).filter(|name| !name.is_empty());
            written.cloned().unwrap_or_else(|| (column + 1).to_string())
        };
        let named_columns: Vec<String> = (0..layout.columns()).filter(|_| layout.columns() > 1).map(name).collect();
        Ok(Parser {
            columns,
            unused_columns,
            named_columns,
            ttl_column,
            guessed_time_unit: self.time.filter(|_| self.is_time_unit_guessed).map(|_| self.time_unit),
            is_key_value,
            takes_columns: true,
            notes,
            guesses,
            ..Parser::new(syntax(self), contents)
        })
    }
}
