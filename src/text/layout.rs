//! Finds the delimiter, the header and the first row of data from the start of a file.

use super::fields::{MAX_RECORD_LINES, Quoting, quoting};
use super::{Delimiter, is_numeric};
use crate::base::named::Named;
use crate::base::units::SizeSuffix;

const SAMPLE_ROWS: usize = 200;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Layout {
    pub(crate) delimiter: Delimiter,
    pub(crate) header: Option<Vec<String>>,
    /// The number, from 1, of the first line that holds data.
    pub(crate) first_data_line: u64,
    /// The first rows of data.
    pub(crate) rows: Vec<Vec<String>>,
}

/// Whether a line holds no data: nothing but separators, or a `#` comment.
#[inline]
pub(crate) fn is_blank(line: &[u8]) -> bool {
    match line.iter().position(|byte| !matches!(byte, b' ' | b'\t' | b',' | b';' | b'|' | b'"')) {
        None => true,
        Some(position) => {
            line[position] == b'#'
                && line[..position].trim_ascii().is_empty()
                && !is_spreadsheet_error(&line[position..])
        }
    }
}

/// Spreadsheet errors such as `#N/A` start with `#`, but must be reported as bad values, not skipped as comments.
fn is_spreadsheet_error(text: &[u8]) -> bool {
    ["#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?"].iter().any(|error| text.starts_with(error.as_bytes()))
}

/// A column name in one spelling: `# Miss-Ratio (%)` becomes `miss_ratio`.
pub(crate) fn plain_name(name: &str) -> String {
    let lower = name.to_lowercase();
    lower.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<&str>>().join("_")
}

impl Layout {
    /// `delimiter` and `has_header` override the guesses. `known_name` tells a header from data
    /// where no column is numeric.
    pub(crate) fn detect(
        lines: &[String],
        delimiter: Option<Delimiter>,
        has_header: Option<bool>,
        known_name: fn(&str) -> bool,
    ) -> Self {
        let declared: Option<Delimiter> = lines.first().and_then(|line| declared_delimiter(line));
        let start = usize::from(declared.is_some());
        let delimiter = delimiter.or(declared).unwrap_or_else(|| guess_delimiter(lines));
        let filled: Vec<(usize, String)> = sample_rows(lines, start, delimiter);
        let mut rows: Vec<Vec<String>> = filled.iter().map(|(_, row)| delimiter.split(row)).collect();
        let titles = count_titles(&rows, known_name);
        let named = has_header
            .unwrap_or_else(|| rows.get(titles).is_some_and(|row| is_header(row, &rows[titles + 1..], known_name)));
        let skipped = (titles + usize::from(named)).min(rows.len());
        let first_data_index = filled.get(skipped).map_or(lines.len(), |&(index, _)| index);
        let mut header: Option<Vec<String>> = rows.get(titles).filter(|_| named).cloned();
        if let Some((names, units)) = titles
            .checked_sub(1)
            .map(|above| &rows[above])
            .zip(header.as_ref())
            .filter(|(names, units)| names.len() == units.len() && is_row_of_units(units))
        {
            let with_unit = |(name, unit): (&String, &String)| {
                if ["", "-"].contains(&unit.as_str()) {
                    name.clone()
                } else {
                    format!("{name} ({})", unit.trim_matches(['(', ')', '[', ']']))
                }
            };
            header = Some(names.iter().zip(units).map(with_unit).collect());
        }
        rows.drain(..skipped);
        header = header.map(|names| with_brackets_joined(names, &rows));
        if header.is_none() {
            let above = &lines[..first_data_index];
            let trimmed = without_empty_last_column(&rows);
            header = commented_header(above, delimiter, &trimmed, known_name)
                .or_else(|| commented_header(above, delimiter, &rows, known_name));
            rows = trimmed;
        }
        Self { delimiter, header, first_data_line: first_data_index as u64 + 1, rows }
    }

    pub(crate) fn columns(&self) -> usize {
        usual(self.rows.iter().map(Vec::len)).unwrap_or(0).max(self.header.as_ref().map_or(0, Vec::len))
    }

    /// The column with the first of `names` that the header has.
    pub(crate) fn find(&self, names: &[&str]) -> Option<usize> {
        let header: &Vec<String> = self.header.as_ref()?;
        names.iter().find_map(|name| {
            header.iter().position(|column| plain_name(column).replace('_', "") == name.replace('_', ""))
        })
    }

    pub(crate) fn column_name(&self, column: usize) -> String {
        let name: Option<&str> =
            self.header.as_ref().and_then(|header| header.get(column)).map(|name| name.trim_start_matches(['#', ' ']));
        name.filter(|name| !name.is_empty()).map_or_else(|| format!("column {}", column + 1), str::to_owned)
    }

    /// The sampled cells of one column that are not empty.
    pub(crate) fn cells(&self, column: usize) -> impl Iterator<Item = &str> + Clone {
        filled_cells(&self.rows, column)
    }
}

fn filled_cells(rows: &[Vec<String>], column: usize) -> impl Iterator<Item = &str> + Clone {
    rows.iter().filter_map(move |row| row.get(column)).map(String::as_str).filter(|cell| !cell.is_empty())
}

/// Excel's `sep=;` line.
fn declared_delimiter(line: &str) -> Option<Delimiter> {
    let symbol: &str = line.trim_matches('"').strip_prefix("sep=")?;
    Delimiter::ALL.iter().copied().find(|delimiter| symbol.as_bytes() == [delimiter.byte()])
}

/// The commonest count; the larger on a tie.
fn usual(counts: impl Iterator<Item = usize>) -> Option<usize> {
    let mut sorted: Vec<usize> = counts.collect();
    sorted.sort_unstable();
    sorted.chunk_by(PartialEq::eq).max_by_key(|run| run.len()).map(|run| run[0])
}

/// The first rows that hold data, each with the index of its first line. A quoted field may run over several.
fn sample_rows(lines: &[String], mut index: usize, delimiter: Delimiter) -> Vec<(usize, String)> {
    let mut rows: Vec<(usize, String)> = Vec::new();
    while index < lines.len() && rows.len() < SAMPLE_ROWS {
        let joined = |count: usize| lines[index..index + count].join("\n");
        let states = (1..=MAX_RECORD_LINES.min(lines.len() - index))
            .map(|count| (count, quoting(joined(count).as_bytes(), delimiter)));
        let end = states.into_iter().find(|&(_, state)| state != Quoting::Open);
        let count = end.filter(|&(_, state)| state == Quoting::Closed).map_or(1, |(count, _)| count);
        rows.extend(Some((index, joined(count))).filter(|(_, row)| !is_blank(row.as_bytes())));
        index += count;
    }
    rows
}

fn guess_delimiter(lines: &[String]) -> Delimiter {
    // The later lines of a quoted field must not count as rows that lack the delimiter.
    let spreadsheet_rows =
        [Delimiter::Tab, Delimiter::Semicolon, Delimiter::Comma].map(|delimiter| sample_rows(lines, 0, delimiter));
    let rows = spreadsheet_rows.iter().max_by_key(|rows| rows.iter().filter(|(_, row)| row.contains('\n')).count());
    let rows: Vec<(usize, &str)> = rows.into_iter().flatten().map(|(index, row)| (*index, row.as_str())).collect();
    let found = first_that_splits(&rows);
    if is_inside_fields(found, &rows) { Delimiter::Comma } else { found }
}

/// Whether the file has commas between its fields, and `found` only within one, as in the key `user|7`.
fn is_inside_fields(found: Delimiter, lines: &[(usize, &str)]) -> bool {
    let split =
        |delimiter: Delimiter| -> Vec<Vec<String>> { lines.iter().map(|(_, line)| delimiter.split(line)).collect() };
    let numeric_columns = |rows: &[Vec<String>]| {
        (0..usual(rows.iter().map(Vec::len)).unwrap_or(0)).filter(|&column| is_numeric_column(rows, column)).count()
    };
    if !matches!(found, Delimiter::Pipe | Delimiter::Semicolon) {
        return false;
    }
    let by_found = split(found);
    let by_commas = split(Delimiter::Comma);
    let has_stray_comma = |row: &&Vec<String>| row.iter().any(|cell| cell.contains(',') && !is_numeric(cell));
    let has_header_of_commas = by_found.first().is_some_and(|names| names.len() == 1)
        && by_commas.len() > 1
        && by_commas[0].len() > 1
        && by_commas.iter().all(|row| row.len() == by_commas[0].len());
    by_found.iter().filter(has_stray_comma).count() * 2 > lines.len()
        && (has_header_of_commas || numeric_columns(&by_commas) > numeric_columns(&by_found))
}

/// A separator at the end of every row makes no column.
fn without_empty_last_column(rows: &[Vec<String>]) -> Vec<Vec<String>> {
    let has_one = rows.iter().all(|row| row.len() > 2 && row.last().is_some_and(String::is_empty));
    rows.iter().map(|row| row[..row.len() - usize::from(has_one)].to_vec()).collect()
}

/// Puts together again a name such as `op [Put:0, Get:1]`, which the delimiter has cut.
fn with_brackets_joined(names: Vec<String>, rows: &[Vec<String>]) -> Vec<String> {
    let mut joined: Vec<String> = Vec::new();
    for name in &names {
        match joined.last_mut().filter(|last| last.matches(['(', '[']).count() > last.matches([')', ']']).count()) {
            Some(last) => *last = format!("{last}, {name}"),
            None => joined.push(name.clone()),
        }
    }
    if usual(rows.iter().map(Vec::len)) == Some(joined.len()) { joined } else { names }
}

/// The first delimiter that splits most lines. Commas come late, as they may be decimal marks.
fn first_that_splits(lines: &[(usize, &str)]) -> Delimiter {
    let splits_most = |delimiter: Delimiter| {
        let split = lines.iter().filter(|(_, line)| delimiter.split(line).len() > 1).count();
        split * 2 > lines.len()
    };
    let is_spaced_number_with_comma = |(_, line): &&(usize, &str)| {
        let cells: Vec<String> = Delimiter::Spaces.split(line);
        cells.len() > 1 && cells.iter().all(|cell| is_numeric(cell) && !cell.starts_with(',') && !cell.ends_with(','))
    };
    let is_majority = |count: usize| count * 2 > lines.len();
    match Delimiter::ALL.iter().copied().find(|&delimiter| splits_most(delimiter)) {
        Some(Delimiter::Comma) if is_majority(lines.iter().filter(is_spaced_number_with_comma).count()) => {
            Delimiter::Spaces
        }
        Some(Delimiter::Spaces)
            if is_majority(
                lines.iter().filter(|(_, line)| line.ends_with(" %") && line.matches(' ').count() == 1).count(),
            ) =>
        {
            Delimiter::None
        }
        found => found.unwrap_or(Delimiter::None),
    }
}

fn is_numeric_column(rows: &[Vec<String>], column: usize) -> bool {
    let cells = filled_cells(rows, column);
    cells.clone().filter(|cell| is_numeric(cell)).count() * 2 > cells.count()
}

/// Words that stand for a missing number are bad data, never a header.
fn is_word(cell: &str) -> bool {
    let stands_for_number =
        ["nan", "inf", "infinity", "na", "n_a", "null", "none"].contains(&plain_name(cell).as_str());
    !cell.is_empty() && !is_numeric(cell) && !stands_for_number && !is_spreadsheet_error(cell.as_bytes())
}

fn is_header(row: &[String], below: &[Vec<String>], known_name: fn(&str) -> bool) -> bool {
    let over_numbers: Vec<&String> =
        row.iter().enumerate().filter(|(column, _)| is_numeric_column(below, *column)).map(|(_, cell)| cell).collect();
    let names_a_column = |(column, cell): (usize, &String)| {
        known_name(&plain_name(cell)) && filled_cells(below, column).all(|other| other != cell)
    };
    // A first row that mixes words and numbers is data with a bad value, not a header.
    let all_words = over_numbers.iter().all(|cell| cell.is_empty() || is_word(cell))
        && over_numbers.iter().any(|cell| is_word(cell));
    // In one column of keys, an unknown word may well be a key.
    row.iter().enumerate().any(names_a_column)
        || (all_words && (row.len() > 1 || below.iter().flatten().any(|cell| cell.contains(['.', ',', '%']))))
}

/// A second line of header, such as `MiB,%`.
fn is_row_of_units(row: &[String]) -> bool {
    let is_unit = |cell: &String| {
        cell.starts_with(['(', '['])
            || ["", "-", "%", "s", "ms", "us", "µs", "ns"].contains(&cell.as_str())
            || SizeSuffix::parse(cell).is_some_and(|suffix| suffix.is_bytes && cell.len() > 1)
    };
    row.iter().all(is_unit)
}

/// Lines of prose above the table.
fn count_titles(rows: &[Vec<String>], known_name: fn(&str) -> bool) -> usize {
    let filled = |row: &Vec<String>| row.iter().filter(|cell| !cell.is_empty()).count();
    let width = usual(rows.iter().map(filled)).unwrap_or(0);
    (0..rows.len().saturating_sub(1))
        .take_while(|&index| {
            let row = &rows[index];
            let next = &rows[index + 1];
            let is_prose = row.iter().find(|cell| !cell.is_empty()).is_some_and(|cell| is_word(cell));
            let is_narrow = filled(row) == 1 && width > 1 && !(row[0].is_empty() && row.len() == width);
            let header_follows = |offset: usize| {
                rows.get(index + offset).is_some_and(|later| is_header(later, &rows[index + offset + 1..], known_name))
            };
            let has_known_name = |row: &[String]| row.iter().any(|cell| known_name(&plain_name(cell)));
            // Words over numbers may be a first row of data, so they do not displace a header of known names.
            let is_known_header = width > 1
                && filled(row) == width
                && has_known_name(row)
                && !has_known_name(next)
                && !is_row_of_units(next);
            is_prose
                && (is_narrow
                    || (header_follows(1) && !is_known_header)
                    || (filled(row) != width
                        && (header_follows(2) || filled(row) > next.len() + 1 && !has_known_name(row))))
        })
        .count()
}

/// A header written as a comment, as numpy and gnuplot do: `# size miss_ratio`.
fn commented_header(
    above: &[String],
    delimiter: Delimiter,
    rows: &[Vec<String>],
    known_name: fn(&str) -> bool,
) -> Option<Vec<String>> {
    let width = rows.first()?.len();
    let is_known = |name: &String| known_name(&plain_name(name.split(['(', '[']).next().unwrap_or(name)));
    let comments =
        above.iter().rev().filter(|line| !line.trim().is_empty()).map_while(|line| line.trim().strip_prefix('#'));
    comments.enumerate().find_map(|(distance, comment)| {
        let comment = comment.trim_start_matches('#');
        let comment = ["columns:", "fields:", "format:"]
            .iter()
            .find_map(|label| {
                comment
                    .trim_start()
                    .get(..label.len())
                    .filter(|start| start.eq_ignore_ascii_case(label))
                    .map(|_| &comment.trim_start()[label.len()..])
            })
            .unwrap_or(comment);
        [delimiter, Delimiter::Comma, Delimiter::Spaces].into_iter().find_map(|between| {
            let names = with_brackets_joined(between.split(comment), rows);
            // Any sentence can be split at its spaces, so that needs a known name too.
            let is_plainly_a_header =
                distance == 0 && between == delimiter && !matches!(delimiter, Delimiter::Spaces | Delimiter::None);
            (names.len() == width
                && (is_plainly_a_header || names.iter().any(is_known))
                && is_header(&names, rows, known_name))
            .then_some(names)
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn detect(text: &str) -> (Delimiter, Option<String>, u64) {
        let lines: Vec<String> = text.lines().map(str::to_owned).collect();
        let layout = Layout::detect(&lines, None, None, |name| name == "key" || name == "size");
        (layout.delimiter, layout.header.map(|names| names.join("|")), layout.first_data_line)
    }

    #[test]
    fn titles_headers_and_delimiters_are_found() {
        let header = |names: &str| Some(names.to_owned());
        assert_eq!(detect("1,0.5\n2,0.4"), (Delimiter::Comma, None, 1));
        assert_eq!(detect("My run, March\n\na;b\n1;0,5\n2;0,4"), (Delimiter::Semicolon, header("a|b"), 4));
        assert_eq!(detect("sep=;\na;b\n1;2"), (Delimiter::Semicolon, header("a|b"), 3));
        assert_eq!(detect("# size ratio\n1 0,5\n2 0,4"), (Delimiter::Spaces, header("size|ratio"), 2));
        assert_eq!(detect("Title,,\n,a,b\n0,1,0.5\n1,2,0.4"), (Delimiter::Comma, header("|a|b"), 3));
        assert_eq!(
            detect("size,LRU,ARC\nMiB,%,-\n1,5,4\n2,3,2"),
            (Delimiter::Comma, header("size (MiB)|LRU (%)|ARC"), 3)
        );
        assert_eq!(detect("key\nx\ny"), (Delimiter::None, header("key"), 2));
    }

    #[test]
    fn a_bad_first_row_is_not_mistaken_for_a_header() {
        assert_eq!(detect("1,oops\n2,0.4\n3,0.3").2, 1);
        assert_eq!(detect("NaN\n0.4\n0.3").2, 1);
        assert_eq!(detect("apple\n17\n18").2, 1);
    }
}
