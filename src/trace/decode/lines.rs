//! Streams a log or any other text that is read line by line. Its lines are parsed on all cores, a chunk at a time.

use std::sync::Arc;

use super::bad_rows::BadRows;
use super::sink::{Remarks, Sink};
use crate::base::error::{Error, Place, Result};
use crate::base::input::Input;
use crate::base::ordered_work::in_order;
use crate::text::{Lines, Rows};
use crate::trace::naming::{Names, Tagger};
use crate::trace::request::Request;

/// With its entries, a chunk about fits in a core's own cache.
const BYTES_PER_CHUNK: usize = 1 << 16;

/// What the lines of one chunk have given so far.
pub(crate) struct Parsed<Entry> {
    pub(crate) entries: Vec<Entry>,
    pub(crate) remarks: Remarks,
    /// Whether the line that is being parsed ends the file with no line ending, as when a recording is stopped.
    pub(crate) is_cut_short: bool,
    /// `None` unless requests are grouped.
    pub(crate) tagger: Option<Arc<Tagger>>,
}

impl Parsed<Request> {
    /// Adds a request. Its `names` are asked for only if requests are grouped.
    #[inline(always)]
    pub(crate) fn push<'a>(&mut self, mut request: Request, names: impl FnOnce() -> Names<'a>) {
        if let Some(tagger) = &self.tagger {
            request.tag = tagger.tag(request.target, names());
        }
        self.entries.push(request);
    }
}

/// The first stage of reading a log. Each chunk of lines is parsed by a copy of it.
pub(crate) trait LineParser: Clone + Send + Sync + 'static {
    type Entry: Send;

    /// Adds the line's entries to `parsed`, or a remark on why it has none.
    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Self::Entry>) -> Result<()>;

    /// Is shown every chunk in order before it is parsed, for a format in which a line can change how later ones are read.
    fn skim(&mut self, _lines: &[u8]) {}
}

/// The second stage, which meets all entries in their order and makes requests of them.
pub(crate) trait Interpreter<Entry>: Send + 'static {
    fn take(&mut self, entry: &Entry, sink: &mut Sink<'_>) -> Result<()>;

    /// Is shown a chunk's entries before it takes them, to fetch from memory what it will need.
    fn foresee(&self, _: &[Entry]) {}

    /// Called after each chunk of a log that is still growing. It should release what has waited long enough, and forget
    /// what it can, as the log may never end.
    fn catch_up(&mut self, _: &mut Sink<'_>) -> Result<()> {
        Ok(())
    }

    /// Called after the last entry, to release any requests that are held back.
    fn finish(&mut self, _: &mut Sink<'_>) -> Result<()> {
        Ok(())
    }
}

/// A function can parse a format whose lines are requests by themselves.
impl<F: FnMut(&[u8], &mut Parsed<Request>) -> Result<()> + Clone + Send + Sync + 'static> LineParser for F {
    type Entry = Request;

    fn parse(&mut self, line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
        self(line, parsed)
    }
}

/// The interpreter of entries that are requests already.
pub(crate) struct AsTheyAre;

impl Interpreter<Request> for AsTheyAre {
    #[inline]
    fn take(&mut self, request: &Request, sink: &mut Sink<'_>) -> Result<()> {
        sink.push(*request)
    }
}

/// Both stages, with their types hidden. It is given the input and a number of threads.
pub(crate) type ReadLines = Box<dyn FnOnce(Input, usize, &mut Sink<'_>, &mut BadRows) -> Result<()> + Send>;

pub(crate) fn in_two_stages<P: LineParser>(mut parser: P, mut interpreter: impl Interpreter<P::Entry>) -> ReadLines {
    Box::new(move |input, threads, sink, bad_rows| {
        let mut lines = Lines::new(input);
        let tagger: Option<Arc<Tagger>> = sink.tagger.clone();
        in_order(
            threads,
            |chunk: &mut Chunk<P>| {
                chunk.parsed.tagger.clone_from(&tagger);
                chunk.fetch(&mut lines, &mut parser)
            },
            Chunk::parse,
            |chunk| chunk.hand_on(&mut interpreter, sink, bad_rows),
        )?;
        interpreter.finish(sink)
    })
}

/// Consecutive lines, with what one thread has parsed from them.
struct Chunk<P: LineParser> {
    rows: Rows,
    /// What kept the line after the last from being read.
    failure: Option<Error>,
    parser: Option<P>,
    parsed: Parsed<P::Entry>,
    /// For each line, how many entries there are up to its end.
    entry_ends: Vec<usize>,
    /// The lines that cannot be read, by their index.
    errors: Vec<(usize, Error)>,
}

impl<P: LineParser> Default for Chunk<P> {
    fn default() -> Self {
        let parsed = Parsed { entries: Vec::new(), remarks: Remarks::default(), is_cut_short: false, tagger: None };
        Self { rows: Rows::default(), failure: None, parser: None, parsed, entry_ends: Vec::new(), errors: Vec::new() }
    }
}

impl<P: LineParser> Chunk<P> {
    /// Returns whether more lines may follow.
    fn fetch(&mut self, lines: &mut Lines, parser: &mut P) -> bool {
        let has_more = lines.next_lines(BYTES_PER_CHUNK, &mut self.rows).unwrap_or_else(|error| {
            self.failure = Some(error);
            false
        });
        self.parser = Some(parser.clone());
        parser.skim(self.rows.text());
        has_more
    }

    fn parse(&mut self) {
        let Self { rows, parser: Some(parser), parsed, entry_ends, errors, .. } = self else { return };
        rows.find_ends();
        parsed.entries.clear();
        entry_ends.clear();
        // A line with no ending comes in a chunk of its own.
        parsed.is_cut_short = rows.is_cut_short;
        for (index, (_, line)) in rows.iter().enumerate() {
            let start = parsed.entries.len();
            if let Err(error) = parser.parse(line, parsed) {
                parsed.entries.truncate(start);
                errors.push((index, error));
            }
            entry_ends.push(parsed.entries.len());
        }
    }

    fn hand_on(
        &mut self,
        interpreter: &mut impl Interpreter<P::Entry>,
        sink: &mut Sink<'_>,
        bad_rows: &mut BadRows,
    ) -> Result<()> {
        sink.remarks.append(std::mem::take(&mut self.parsed.remarks));
        interpreter.foresee(&self.parsed.entries);
        let mut errors = self.errors.drain(..).peekable();
        let mut start = 0;
        for (index, &end) in self.entry_ends.iter().enumerate() {
            let outcome = match errors.next_if(|(line, _)| *line == index) {
                Some((_, error)) => Err(error),
                None => self.parsed.entries[start..end].iter().try_for_each(|entry| interpreter.take(entry, sink)),
            };
            outcome.or_else(|error| bad_rows.report(error.at(Place::Line(self.rows.number(index)))))?;
            start = end;
        }
        if sink.excerpt.is_some() {
            interpreter.catch_up(sink)?;
            sink.report_so_far(bad_rows);
        }
        self.failure.take().map_or(Ok(()), Err)
    }
}
