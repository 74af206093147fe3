//! All labels as one tidy CSV: a row for each label, or one for a curve that has none.

use std::path::Path;

use super::{Annotator, Label, LabelBook, Origin, Status};
use crate::base::error::{Error, Place, Result, quoted};
use crate::base::input::Input;
use crate::base::named::Named;
use crate::base::progress::Progress;
use crate::curve::{Curve, Fingerprint};
use crate::knee::Method;
use crate::text::{
    DecimalMark, Delimiter, Layout, Lines, Number, csv_text, decode_line, head_lines, is_blank, spreadsheet_safe,
    unguarded,
};

const COLUMNS: [&str; 8] = ["curve_id", "curve", "annotator", "status", "size", "miss_ratio", "origin", "note"];

/// `curve_of` supplies miss ratios for the curves that are open.
pub(crate) fn table_text<'a>(book: &LabelBook, curve_of: impl Fn(Fingerprint) -> Option<&'a Curve>) -> String {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let mut curves: Vec<_> = book.curves().collect();
    curves.sort_by_key(|(_, labels)| &labels.name);
    for (fingerprint, labels) in curves {
        for (annotator, annotation) in &labels.by {
            let mut cells: Vec<[String; 3]> = (annotation.labels.iter())
                .map(|label| {
                    let ratio: Option<f64> =
                        curve_of(fingerprint).map(|curve| curve.miss_ratios()[curve.nearest_row(label.size)]);
                    [
                        label.size.to_string(),
                        ratio.map(|ratio| ratio.to_string()).unwrap_or_default(),
                        label.origin.to_string(),
                    ]
                })
                .collect();
            cells.resize(cells.len().max(1), Default::default());
            let start: [String; 4] = [
                fingerprint.to_string(),
                spreadsheet_safe(&labels.name),
                spreadsheet_safe(&annotator.0),
                annotation.status.to_string(),
            ];
            rows.extend(
                cells.into_iter().map(|cells| [&start[..], &cells, &[spreadsheet_safe(&annotation.note)]].concat()),
            );
        }
    }
    // Without a byte-order mark, Excel reads accents in a legacy code page.
    format!("\u{feff}{}", csv_text(Delimiter::Comma, &COLUMNS, rows))
}

/// Whether a file holds labels and not a curve or a trace.
pub(crate) fn is_label_file(path: &Path) -> bool {
    let names_columns = |line: &String| ["curve_id", "annotator"].iter().all(|name| line.to_lowercase().contains(name));
    let is_table = || {
        Input::open(path, &Progress::default())
            .ok()
            .and_then(|input| head_lines(&input))
            .is_some_and(|lines| lines.iter().take(5).any(names_columns))
    };
    super::is_expected_path(path) || is_table()
}

pub(crate) fn read_table(path: &Path) -> Result<LabelBook> {
    parse(Input::open(path, &Progress::default())?).map_err(|error| error.in_file(path))
}

pub(super) fn parse(input: Input) -> Result<LabelBook> {
    let head: Vec<String> =
        head_lines(&input).ok_or_else(|| Error::malformed("binary data where a table of labels was expected"))?;
    let layout = Layout::detect(&head, None, None, |name| COLUMNS.contains(&name));
    let columns: [Option<usize>; 8] = COLUMNS.map(|name| layout.find(&[name]));
    if let Some(missing) = ["curve_id", "annotator", "size"].iter().find(|name| layout.find(&[name]).is_none()) {
        return Err(Error::malformed(format!("this is not a table of labels: it has no column \"{missing}\"")));
    }
    let proven: Option<DecimalMark> = [columns[4], columns[5]]
        .into_iter()
        .flatten()
        .flat_map(|column| layout.cells(column))
        .find_map(DecimalMark::proven_by);
    let mut book = LabelBook::default();
    let mut lines = Lines::new(input);
    let mut unfinished: Option<(u64, String)> = None;
    while let Some((number, line)) = lines.next_line()? {
        let (start, row): (u64, String) = match unfinished.take() {
            Some((start, row)) => (start, format!("{row}\n{}", decode_line(line))),
            None if number < layout.first_data_line || is_blank(line) => continue,
            None => (number, decode_line(line).into_owned()),
        };
        // A note may hold a line break inside its quotes.
        if row.matches('"').count() % 2 == 1 && number - start < 1000 {
            unfinished = Some((start, row));
            continue;
        }
        let cells: Vec<String> = layout.delimiter.split(&row);
        let cells: [&str; 8] =
            columns.map(|column| column.and_then(|column| cells.get(column)).map_or("", String::as_str));
        take_row(&mut book, cells, proven.unwrap_or(DecimalMark::Point))
            .map_err(|error| error.at(Place::Line(start)))?;
    }
    unfinished
        .map_or(Ok(book), |(start, _)| Err(Error::malformed("a quotation mark is never closed").at(Place::Line(start))))
}

fn take_row(
    book: &mut LabelBook,
    [id, curve, annotator, status, size, _, origin, note]: [&str; 8],
    mark: DecimalMark,
) -> Result<()> {
    let refuse = |cell: &str, wanted: &str| Error::malformed(format!("{} is not {wanted}", quoted(cell)));
    let fingerprint: Fingerprint = id.parse().map_err(|_| refuse(id, "a curve's id"))?;
    let status: Status = if status.is_empty() {
        Status::Done
    } else {
        status.parse().map_err(|error| Error::malformed(format!("the status {error}")))?
    };
    let size: Option<f64> = (!size.is_empty())
        .then(|| Number::parse(size, mark).map(|number| number.value).ok_or_else(|| refuse(size, "a size")))
        .transpose()?;
    let mut origins = Method::ALL
        .iter()
        .flat_map(|&method| [Origin::Accepted(method), Origin::Adjusted(method)])
        .chain([Origin::Placed, Origin::Imported, Origin::Planted]);
    let origin = if origin.is_empty() {
        Origin::Imported
    } else {
        origins
            .find(|known| known.to_string().eq_ignore_ascii_case(origin))
            .ok_or_else(|| refuse(origin, "a label's origin"))?
    };
    if annotator.is_empty() {
        return Err(Error::malformed("the row names no annotator"));
    }
    book.edit(fingerprint, unguarded(curve), &Annotator(unguarded(annotator).to_owned()), |annotation| {
        size.into_iter().for_each(|size| annotation.add(Label { size, origin }));
        annotation.status = status;
        if !note.is_empty() {
            unguarded(note).clone_into(&mut annotation.note);
        }
    });
    Ok(())
}
