//! Streams a delimited text trace. Its rows are parsed on all cores, a chunk at a time.

use std::sync::Arc;

use super::bad_rows::BadRows;
use super::columns::Columns;
use super::irregularities::Irregularities;
use super::sink::Sink;
use crate::base::error::{Error, Place, Result};
use crate::base::input::Input;
use crate::base::ordered_work::in_order;
use crate::text::{Fields, Lines, Rows, is_blank};
use crate::trace::cells::http::LeftOut;
use crate::trace::naming::Tagger;
use crate::trace::request::Request;

/// With its requests, a chunk about fits in a core's own cache.
const BYTES_PER_CHUNK: usize = 1 << 16;

/// A row of a table that gives no request.
enum OtherRow {
    /// A row with only a `*`.
    Checkpoint,
    Comment,
    Blank,
    LeftOut(LeftOut),
    Bad(Error),
}

/// Consecutive rows of a table, with the requests that one thread has parsed from them.
#[derive(Default)]
struct Chunk {
    rows: Rows,
    /// What kept the row after the last from being read.
    failure: Option<Error>,
    /// One for each row. It means nothing where the row is among `others`.
    requests: Vec<Request>,
    /// The rows that give no request, each with its index.
    others: Vec<(usize, OtherRow)>,
    irregularities: Irregularities,
}

impl Chunk {
    /// Returns whether more rows may follow.
    fn fetch(&mut self, lines: &mut Lines, columns: &Columns) -> bool {
        lines.next_rows(columns.row_delimiter(), BYTES_PER_CHUNK, &mut self.rows).unwrap_or_else(|error| {
            self.failure = Some(error);
            false
        })
    }

    fn parse(&mut self, columns: &Columns, tagger: Option<&Tagger>) {
        let mut fields = Fields::new(columns.delimiter);
        self.rows.find_ends();
        self.requests.resize(self.rows.len(), Request::UNFILLED);
        for (index, ((number, row), request)) in self.rows.iter().zip(&mut self.requests).enumerate() {
            let other = match row {
                _ if number < columns.first_data_line => OtherRow::Blank,
                b"*" => OtherRow::Checkpoint,
                _ if !is_blank(row) => match columns.parse(row, &mut fields, &mut self.irregularities, request) {
                    Ok(None) => {
                        if let Some(tagger) = tagger {
                            columns.tag(request, |column| fields.get(row, column), tagger);
                        }
                        continue;
                    }
                    Ok(Some(reason)) => OtherRow::LeftOut(reason),
                    Err(error) => OtherRow::Bad(error),
                },
                _ if row.contains(&b'#') => OtherRow::Comment,
                _ => OtherRow::Blank,
            };
            self.others.push((index, other));
        }
    }

    fn hand_on(&mut self, sink: &mut Sink<'_>, bad_rows: &mut BadRows) -> Result<()> {
        sink.remarks.irregularities.append(std::mem::take(&mut self.irregularities));
        let mut others = self.others.drain(..).peekable();
        for (index, &request) in self.requests.iter().enumerate() {
            let mut report = |error: Error| bad_rows.report(error.at(Place::Line(self.rows.number(index))));
            match others.next_if(|(other, _)| *other == index) {
                None => sink.push(request).or_else(report)?,
                Some((_, OtherRow::Checkpoint)) => sink.remarks.pass_over("with only a *, which marks a checkpoint"),
                Some((_, OtherRow::Comment)) => sink.remarks.leave_out("starting with #, passed over as comments"),
                Some((_, OtherRow::Blank)) => {}
                Some((_, OtherRow::LeftOut(reason))) => sink.remarks.leave_out(reason),
                Some((_, OtherRow::Bad(error))) => report(error)?,
            }
        }
        sink.report_so_far(bad_rows);
        self.failure.take().map_or(Ok(()), Err)
    }
}

pub(crate) fn read_table(
    input: Input,
    columns: &Columns,
    threads: usize,
    sink: &mut Sink<'_>,
    bad_rows: &mut BadRows,
) -> Result<()> {
    let mut lines = Lines::new(input);
    let tagger: Option<Arc<Tagger>> = sink.tagger.clone();
    in_order(
        threads,
        |chunk: &mut Chunk| chunk.fetch(&mut lines, columns),
        |chunk| chunk.parse(columns, tagger.as_deref()),
        |chunk| chunk.hand_on(sink, bad_rows),
    )
}
