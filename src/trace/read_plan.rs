//! Settles how a trace will be read, then streams it.

use std::io::{self, Read};
use std::num::NonZeroU64;

use serde::{Deserialize, Serialize};

use super::columns::{Addressing, Columns};
use super::request::{Request, Splitter};
use super::{BlockSize, Deliver, Format, Head, Ops, Tally, TraceOptions};
use crate::base::error::{Error, ErrorKind, Place, Result};
use crate::base::input::{Compression, Input, Stream};
use crate::base::named::Named;
use crate::base::units::{counted, format_bytes};
use crate::text::{Fields, Lines, is_blank};

const DEFAULT_BLOCK: NonZeroU64 = NonZeroU64::new(4096).unwrap();

/// What a format's records carry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Contents {
    pub(crate) sizes: bool,
    pub(crate) ops: bool,
    pub(crate) byte_ranges: bool,
}

impl Contents {
    pub(super) const BLOCK_IO: Self = Self { sizes: true, ops: true, byte_ranges: true };
}

pub(super) type Decode = fn(&[u8]) -> Result<Request>;
type LineParser = Box<dyn FnMut(&[u8]) -> Result<Option<Request>> + Send>;

pub(super) enum Syntax {
    Records { header_bytes: u64, record_bytes: usize, promised: Option<u64>, decode: Decode },
    Table(Box<Columns>),
    Lines(LineParser),
}

pub(super) struct Parser {
    pub(super) syntax: Syntax,
    pub(super) contents: Contents,
    /// What had to be assumed, in the user's terms.
    pub(super) guesses: Vec<String>,
}

impl Parser {
    pub(super) fn records(record_bytes: usize, contents: Contents, decode: Decode) -> Self {
        Self {
            syntax: Syntax::Records { header_bytes: 0, record_bytes, promised: None, decode },
            contents,
            guesses: Vec::new(),
        }
    }

    pub(super) fn lines(parse: impl FnMut(&[u8]) -> Result<Option<Request>> + Send + 'static) -> Self {
        Self { syntax: Syntax::Lines(Box::new(parse)), contents: Contents::BLOCK_IO, guesses: Vec::new() }
    }
}

/// How a trace was read. It is shown with the curve and saved with it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Reading {
    /// `None` for a trace generated in memory.
    pub(crate) format: Option<Format>,
    pub(crate) compression: Option<Compression>,
    pub(crate) contents: Contents,
    /// Each role, such as `key`, with the column that fills it.
    pub(crate) columns: Vec<(String, String)>,
    pub(crate) block_size: Option<NonZeroU64>,
    pub(crate) ops: Ops,
    pub(crate) skipped_rows: u64,
    pub(crate) warnings: Vec<String>,
}

impl Reading {
    pub(crate) fn describe(&self) -> String {
        let mut parts: Vec<String> = vec![self.format.map_or("Synthetic trace", Named::title).to_owned()];
        parts.extend(self.compression.map(|compression| compression.title().to_owned()));
        match self.block_size {
            Some(bytes) => parts.push(format!("{} blocks", format_bytes(bytes.get() as f64))),
            None if self.contents.byte_ranges => parts.push("one object per request".to_owned()),
            None => {}
        }
        parts.extend(self.contents.ops.then(|| self.ops.title().to_lowercase()));
        parts.join(", ")
    }
}

pub(crate) struct ReadPlan {
    syntax: Syntax,
    skip_bad_rows: bool,
    pub(crate) reading: Reading,
    /// Whether something had to be assumed that the user should confirm.
    pub(crate) is_unsure: bool,
}

impl ReadPlan {
    pub(crate) fn new(head: &Head<'_>, options: &TraceOptions) -> Result<Self> {
        let format = options.format.map_or_else(|| Format::detect(head), Ok)?;
        let Parser { syntax, contents, guesses } = (format.reader().parser)(head, options)?;
        if options.ops != Ops::All && !contents.ops {
            return Err(Error::unsupported(format!(
                "this {format} trace does not tell reads from writes, so it cannot keep only {}",
                options.ops
            )));
        }
        let is_unsure = !guesses.is_empty();
        let mut warnings: Vec<String> = guesses;
        let (columns, own_block): (Vec<(String, String)>, Option<NonZeroU64>) = match &syntax {
            Syntax::Table(columns) => (
                columns.roles(),
                if let Addressing::OwnBlocks(bytes) = columns.addressing { Some(bytes) } else { None },
            ),
            _ if options.key_column.is_some() || !options.size_columns.is_empty() => {
                return Err(Error::unsupported(format!("a {format} trace has no columns to choose from")));
            }
            _ => (Vec::new(), None),
        };
        let block_size: Option<NonZeroU64> = match options.block_size {
            Some(BlockSize::Bytes(bytes)) if contents.byte_ranges => Some(bytes),
            None if contents.byte_ranges => Some(DEFAULT_BLOCK),
            Some(BlockSize::Bytes(bytes)) if Some(bytes) != own_block => {
                warnings.push(format!(
                    "the block size is not used: this {format} trace names objects, not ranges of bytes"
                ));
                own_block
            }
            _ => own_block,
        };
        let reading = Reading {
            format: Some(format),
            contents,
            columns,
            block_size,
            ops: options.ops,
            warnings,
            ..Reading::default()
        };
        Ok(Self { syntax, skip_bad_rows: options.skip_bad_rows, reading, is_unsure })
    }

    /// Streams the references of `input` to `deliver`, in file order.
    pub(crate) fn read(self, input: Input, deliver: Deliver<'_>) -> Result<(Reading, Tally)> {
        let mut reading = Reading { compression: input.compression, ..self.reading };
        let mut splitter = Splitter::new(reading.block_size, reading.ops, deliver);
        let mut bad_rows = BadRows { allowed: self.skip_bad_rows, count: 0, first: None };
        match self.syntax {
            Syntax::Records { header_bytes, record_bytes, promised, decode } => {
                let count: u64 =
                    read_records(input.into_stream(), header_bytes, record_bytes, &mut bad_rows, |record| {
                        splitter.push(decode(record)?)
                    })?;
                if let Some(promised) = promised.filter(|&promised| promised > count) {
                    return Err(Error::new(
                        ErrorKind::Truncated,
                        format!("the file is truncated: its header promises {promised} records and it holds {count}"),
                    ));
                }
            }
            Syntax::Table(columns) => {
                let mut fields = Fields::new(columns.delimiter);
                let mut comments: usize = 0;
                read_lines(input, columns.first_data_line, &mut bad_rows, |line| {
                    if is_blank(line) || line == b"*" {
                        comments += usize::from(line.contains(&b'#'));
                        return Ok(());
                    }
                    splitter.push(columns.parse(line, &mut fields)?)
                })?;
                reading.warnings.extend(
                    (comments > 0)
                        .then(|| format!("{} starting with # passed over as comments", counted(comments, "line"))),
                );
            }
            Syntax::Lines(mut parse) => {
                read_lines(input, 1, &mut bad_rows, |line| {
                    parse(line)?.map_or(Ok(()), |request| splitter.push(request))
                })?;
            }
        }
        let tally = splitter.finish();
        reading.skipped_rows = bad_rows.count;
        reading.warnings.extend(
            bad_rows
                .first
                .map(|first| format!("skipped {}; the first was {first}", counted(bad_rows.count as usize, "bad row"))),
        );
        if tally.references == 0 {
            let kind: &str = if reading.ops == Ops::All { "requests" } else { reading.ops.name() };
            return Err(Error::new(ErrorKind::Empty, format!("the trace holds no {kind}")));
        }
        if tally.zero_sized > 0 && matches!(reading.format, Some(Format::OracleGeneral | Format::Lcs)) {
            reading.warnings.push(format!(
                "counted {} of size 0, which libCacheSim would leave out",
                counted(tally.zero_sized as usize, "request")
            ));
        }
        Ok((reading, tally))
    }
}

struct BadRows {
    allowed: bool,
    count: u64,
    first: Option<Error>,
}

impl BadRows {
    #[cold]
    fn report(&mut self, error: Error) -> Result<()> {
        if !self.allowed || error.kind() == ErrorKind::Cancelled {
            return Err(error);
        }
        self.count += 1;
        self.first.get_or_insert(error);
        Ok(())
    }
}

fn read_lines(
    input: Input,
    first_line: u64,
    bad_rows: &mut BadRows,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    let mut lines = Lines::new(input);
    while let Some((number, line)) = lines.next_line()? {
        if number >= first_line
            && let Err(error) = take(line)
        {
            bad_rows.report(error.at(Place::Line(number)))?;
        }
    }
    Ok(())
}

/// Returns how many records there were.
fn read_records(
    mut stream: Stream,
    header_bytes: u64,
    record_bytes: usize,
    bad_rows: &mut BadRows,
    mut take: impl FnMut(&[u8]) -> Result<()>,
) -> Result<u64> {
    const RECORDS_PER_READ: usize = 1 << 13;
    io::copy(&mut (&mut stream).take(header_bytes), &mut io::sink())?;
    let place = |before: u64| Place::Record { number: before + 1, byte: header_bytes + before * record_bytes as u64 };
    let mut buffer: Vec<u8> = Vec::with_capacity(record_bytes * RECORDS_PER_READ);
    let mut count: u64 = 0;
    while (&mut stream).take((record_bytes * RECORDS_PER_READ) as u64).read_to_end(&mut buffer)? > 0 {
        for record in buffer.chunks(record_bytes) {
            let taken: Result<()> = if record.len() == record_bytes {
                take(record)
            } else {
                Err(Error::new(
                    ErrorKind::Truncated,
                    format!("the file is truncated: this record has {} of its {record_bytes} bytes", record.len()),
                ))
            };
            if let Err(error) = taken {
                bad_rows.report(error.at(place(count)))?;
            }
            count += 1;
        }
        buffer.clear();
    }
    Ok(count)
}
