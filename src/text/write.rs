//! Writes small tables of text.

use super::Delimiter;

/// Keeps a spreadsheet from running a name as a formula, by the usual leading apostrophe.
pub(crate) fn spreadsheet_safe(text: &str) -> String {
    let needs_guard: bool = text.trim_start().starts_with(['=', '+', '-', '@', '\'']) || text.starts_with(['\t', '\r']);
    if needs_guard { format!("'{text}") } else { text.to_owned() }
}

pub(crate) fn csv_text(delimiter: Delimiter, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    const IN_MEMORY: &str = "writing to memory cannot fail";
    let mut writer: csv::Writer<Vec<u8>> =
        csv::WriterBuilder::new().delimiter(delimiter.byte()).flexible(true).from_writer(Vec::new());
    writer.write_record(header).expect(IN_MEMORY);
    for row in rows {
        writer.write_record(row).expect(IN_MEMORY);
    }
    String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into_owned()
}
