//! All labels as one tidy CSV: a row for each label, or one for a curve that has none.

use std::path::Path;

use jiff::Timestamp;

use super::{Annotator, Author, Label, LabelBook, Origin, Placing, SizeRange, Status};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::curve::{Curve, Fingerprint};
use crate::knee::Method;
use crate::text::{
    DecimalMark, Delimiter, Layout, Lines, Number, csv_text, decode_line, head_lines, is_blank, quoted_csv_text,
    spreadsheet_safe, unguarded,
};

/// New ones go at the end, since scripts may count columns.
const COLUMNS: [&str; 14] = [
    "curve_id",
    "curve",
    "annotator",
    "status",
    "size",
    "miss_ratio",
    "origin",
    "note",
    "unsure",
    "placed_at",
    "blind",
    "snapped",
    "verdict",
    "size_to",
];
const NUMBER_COLUMNS: [usize; 3] = [4, 5, 13];

type Row = [String; COLUMNS.len()];

/// Says whether a curve can have a label of that size.
pub(crate) type SizeCheck<'a> = &'a dyn Fn(Fingerprint, f64) -> Result<()>;

/// `curve_of` supplies miss ratios for the curves that are open.
pub(crate) fn table_text<'a>(book: &LabelBook, curve_of: impl Fn(Fingerprint) -> Option<&'a Curve>) -> String {
    fn cell(value: Option<impl ToString>) -> String {
        value.map(|value| value.to_string()).unwrap_or_default()
    }
    let answer = |is_so: bool| if is_so { "yes" } else { "no" };
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut curves: Vec<_> = book.curves().collect();
    curves.sort_by_key(|(_, labels)| &labels.name);
    for (fingerprint, labels) in curves {
        let curve: Option<&Curve> = curve_of(fingerprint);
        for (author, annotation) in &labels.by {
            for index in 0..annotation.labels.len().max(1) {
                let label: Option<&Label> = annotation.labels.get(index);
                let placing: Option<Placing> = label.and_then(|label| label.placing);
                let row: Row = [
                    fingerprint.to_string(),
                    spreadsheet_safe(&labels.name),
                    spreadsheet_safe(&author.to_string()),
                    annotation.status.to_string(),
                    cell(label.map(|label| label.size)),
                    cell(label.zip(curve).map(|(label, curve)| curve.miss_ratios()[curve.nearest_row(label.size)])),
                    cell(label.map(|label| label.origin)),
                    spreadsheet_safe(&annotation.note),
                    cell(label.map(|label| answer(label.is_unsure))),
                    cell(placing.map(|placing| placing.at)),
                    cell(placing.map(|placing| answer(placing.is_blind))),
                    cell(placing.map(|placing| answer(placing.is_snapped))),
                    answer(*author == Author::Review).to_owned(),
                    cell(label.and_then(|label| label.size_to)),
                ];
                rows.push(row.into());
            }
        }
    }
    // Reading drops the outer spaces of a cell that has no quotes.
    let has_padding: bool = rows.iter().flatten().any(|cell| cell.trim() != cell);
    let text: String =
        if has_padding { quoted_csv_text(&COLUMNS, rows) } else { csv_text(Delimiter::Comma, &COLUMNS, rows) };
    // Without a byte-order mark, Excel reads accents in a legacy code page.
    format!("\u{feff}{text}")
}

fn is_header(line: &str) -> bool {
    ["curve_id", "annotator"].iter().all(|name| line.to_lowercase().contains(name))
}

/// Whether a file holds labels and not a curve or a trace.
pub(crate) fn is_label_file(path: &Path) -> bool {
    let is_table = || {
        Input::open(path, &Progress::default())
            .ok()
            .and_then(|input| head_lines(&input))
            .is_some_and(|lines| lines.iter().take(5).any(|line| is_header(line)))
    };
    super::is_expected_path(path) || is_table()
}

pub(crate) fn read_table(path: &Path, check: SizeCheck<'_>) -> Result<LabelBook> {
    parse(Input::open(path, &Progress::default())?, check).map_err(|error| error.in_file(path))
}

pub(super) fn parse(input: Input, check: SizeCheck<'_>) -> Result<LabelBook> {
    let rows: Vec<(u64, Row)> = read_rows(input)?;
    let mut numbers = rows.iter().flat_map(|(_, row)| NUMBER_COLUMNS.map(|column| row[column].as_str()));
    let mark: DecimalMark = numbers.find_map(DecimalMark::proven_by).unwrap_or(DecimalMark::Point);
    let mut book = LabelBook::default();
    for (line, row) in &rows {
        take_row(&mut book, row, mark, check).map_err(|error| error.at(Place::Line(*line)))?;
    }
    Ok(book)
}

/// Each with its line, and its cells in the order of [`COLUMNS`].
fn read_rows(input: Input) -> Result<Vec<(u64, Row)>> {
    let head: Vec<String> =
        head_lines(&input).ok_or_else(|| Error::malformed("binary data where a table of labels was expected"))?;
    // Notes are free text, so the header alone decides the layout.
    let header: usize = head.iter().position(|line| is_header(line)).unwrap_or(0);
    let layout =
        Layout::detect(head.get(header..=header).unwrap_or_default(), None, Some(true), |name| COLUMNS.contains(&name));
    if let Some(missing) = ["curve_id", "annotator", "size"].iter().find(|name| layout.find(&[name]).is_none()) {
        return Err(Error::malformed(format!("this is not a table of labels: it has no column \"{missing}\"")));
    }
    let columns = COLUMNS.map(|name| layout.find(&[name]));
    let mut rows: Vec<(u64, Row)> = Vec::new();
    let mut lines = Lines::new(input);
    let mut unfinished: Option<(u64, String)> = None;
    while let Some((number, line)) = lines.next_line()? {
        let (start, record): (u64, String) = match unfinished.take() {
            Some((start, record)) => (start, format!("{record}\n{}", decode_line(line))),
            None if number <= header as u64 + 1 || is_blank(line) => continue,
            None => (number, decode_line(line).into_owned()),
        };
        // A note may hold a line break inside its quotes.
        if ends_within_quotes(&record, layout.delimiter) {
            unfinished = Some((start, record));
            continue;
        }
        let cells: Vec<String> = layout.delimiter.split(&record);
        rows.push((
            start,
            columns.map(|column| column.and_then(|column| cells.get(column)).cloned().unwrap_or_default()),
        ));
    }
    unfinished
        .map_or(Ok(rows), |(start, _)| Err(Error::malformed("a quotation mark is never closed").at(Place::Line(start))))
}

/// A quotation mark within a cell that does not start with one, as in `5" disk`, opens nothing.
fn ends_within_quotes(record: &str, delimiter: Delimiter) -> bool {
    let mut is_quoted: bool = false;
    let mut may_open: bool = true;
    for byte in record.bytes() {
        if byte == b'"' && (is_quoted || may_open) {
            is_quoted = !is_quoted;
            may_open = true;
        } else if byte != b' ' {
            may_open = byte == delimiter.byte();
        }
    }
    is_quoted
}

fn refuse(cell: &str, wanted: &str) -> Error {
    Error::malformed(format!("{} is not {wanted}", quoted(cell)))
}

fn take_row(book: &mut LabelBook, row: &Row, mark: DecimalMark, check: SizeCheck<'_>) -> Result<()> {
    let [id, curve, annotator, status, size, _, origin, note, unsure, placed_at, blind, snapped, verdict, size_to] =
        row;
    let fingerprint: Fingerprint = id.trim().parse().map_err(|_| refuse(id, "a curve's id"))?;
    let status: Status = match status.trim() {
        "" => Status::Done,
        name => name.parse().map_err(|error| Error::malformed(format!("the status {error}")))?,
    };
    let author: Author = match unguarded(annotator) {
        _ if yes_or_no(verdict)? => Author::Review,
        name if name.trim().is_empty() => return Err(Error::malformed("the row names no annotator")),
        name => Author::Annotator(Annotator(name.to_owned())),
    };
    let mut label: Option<Label> = None;
    if let Some(range) = range_in([size, size_to], mark)? {
        range.ends().into_iter().try_for_each(|end| check(fingerprint, end))?;
        if status == Status::NoKnees {
            return Err(Error::malformed("the row has a label, but its status says that there are no knees"));
        }
        let placing: Option<Placing> = match placed_at.trim() {
            "" if yes_or_no(snapped)? || (!blind.trim().is_empty() && !yes_or_no(blind)?) => {
                return Err(Error::malformed("a label that was snapped or not blind needs its time under placed_at"));
            }
            "" => None,
            time => Some(Placing {
                at: time.parse::<Timestamp>().map_err(|_| refuse(time, "a time such as 2026-03-01T09:30:00Z"))?,
                is_blind: yes_or_no(blind)?,
                is_snapped: yes_or_no(snapped)?,
            }),
        };
        let plain = Label::new(range.from, origin_named(origin.trim())?).covering(range);
        label = Some(Label { is_unsure: yes_or_no(unsure)?, placing, ..plain });
    }
    book.edit(fingerprint, unguarded(curve), author, |annotation| {
        label.into_iter().for_each(|label| annotation.add(label));
        annotation.status = status;
        // Each row of an annotation repeats its note, and someone may have changed it in only one of them.
        let note: &str = unguarded(note);
        if !annotation.note.contains(note) {
            let is_longer: bool = note.contains(annotation.note.as_str());
            annotation.note = if is_longer { note.to_owned() } else { format!("{}\n{note}", annotation.note) };
        }
    });
    Ok(())
}

/// From the cells under `size` and `size_to`. `None` if the row has no label.
fn range_in(cells: [&str; 2], mark: DecimalMark) -> Result<Option<SizeRange>> {
    let [from, to] = cells.map(|cell| match cell.trim() {
        "" => Ok(None),
        text => Number::parse(text, mark).map(|number| Some(number.value)).ok_or_else(|| refuse(cell, "a size")),
    });
    match (from?, to?) {
        (None, Some(_)) => Err(Error::malformed("the row has a size_to, but no size for the range to start at")),
        (Some(from), Some(to)) if to < from => {
            Err(Error::malformed(format!("the range ends at {to}, before its start at {from}")))
        }
        (from, to) => Ok(from.map(|from| SizeRange { from, to: to.unwrap_or(from) })),
    }
}

fn yes_or_no(cell: &str) -> Result<bool> {
    match cell.trim().to_lowercase().as_str() {
        "yes" | "true" | "1" => Ok(true),
        "no" | "false" | "0" | "" => Ok(false),
        _ => Err(refuse(cell, "yes or no")),
    }
}

fn origin_named(name: &str) -> Result<Origin> {
    let of_detectors = Method::ALL.iter().flat_map(|&method| [Origin::Accepted(method), Origin::Adjusted(method)]);
    let mut origins = of_detectors.chain([Origin::Placed, Origin::Imported, Origin::Planted]);
    let known: Option<Origin> = origins.find(|known| known.to_string().eq_ignore_ascii_case(name));
    known.or(name.is_empty().then_some(Origin::Imported)).ok_or_else(|| refuse(name, "a label's origin"))
}
