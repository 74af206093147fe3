//! Writes small tables of text.

use super::Delimiter;

/// Keeps a spreadsheet from taking a name for a formula, a number or a date, by the usual leading apostrophe.
pub(crate) fn spreadsheet_safe(text: &str) -> String {
    let start: &str = text.trim_start();
    let is_numeral = start.starts_with(|c: char| c.is_ascii_digit())
        && !text.contains(|c: char| c.is_alphabetic() && !"eE".contains(c));
    let needs_guard =
        is_numeral || start.starts_with(['=', '+', '-', '@', '\'']) || text.starts_with(['\t', '\r', ' ']);
    if needs_guard { format!("'{text}") } else { text.to_owned() }
}

/// Undoes [`spreadsheet_safe`].
pub(crate) fn unguarded(text: &str) -> &str {
    text.strip_prefix('\'').unwrap_or(text)
}

pub(crate) fn csv_text(delimiter: Delimiter, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    written(csv::WriterBuilder::new().delimiter(delimiter.byte()), header, rows)
}

/// With commas, and quotes around every cell.
pub(crate) fn quoted_csv_text(header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    written(csv::WriterBuilder::new().quote_style(csv::QuoteStyle::Always), header, rows)
}

fn written(style: &mut csv::WriterBuilder, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    const IN_MEMORY: &str = "writing to memory cannot fail";
    let mut writer: csv::Writer<Vec<u8>> = style.flexible(true).from_writer(Vec::new());
    writer.write_record(header).expect(IN_MEMORY);
    for row in rows {
        writer.write_record(row).expect(IN_MEMORY);
    }
    String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into_owned()
}

/// As one word for a POSIX shell.
pub(crate) fn for_shell(word: &str) -> String {
    let is_plain =
        !word.is_empty() && word.chars().all(|letter| letter.is_alphanumeric() || "_-+=.,/%:".contains(letter));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', "'\\''")) }
}
