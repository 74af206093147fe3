//! One key per line.

use super::reader::Reader;
use crate::base::error::Result;
use crate::text::{Delimiter, Layout, is_blank};
use crate::trace::decode::columns::Columns;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::evidence::ColumnSample;
use crate::trace::detect::head::Head;
use crate::trace::detect::json::is_json;
use crate::trace::detect::names::is_trace_column;
use crate::trace::options::TraceOptions;

pub(crate) const READER: Reader = Reader {
    recognises: |head| head.layout.as_ref().is_some_and(|layout| layout.columns() == 1 && !layout.rows.is_empty()),
    parser,
};

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let mut layout = Layout::detect(&head.lines, Some(Delimiter::None), options.header, is_trace_column);
    let mut guesses = Vec::new();
    if layout.header.is_none() {
        // Any text can be a key, so nothing above the data is passed over as a title.
        layout.first_data_line = head.lines.iter().position(|line| !is_blank(line.as_bytes())).unwrap_or(0) as u64 + 1;
    }
    if layout.rows.iter().flatten().any(|key| key.eq_ignore_ascii_case("nan")) {
        guesses.push("NaN is counted as a key like any other".to_owned());
    }
    let has_fields = head.layout.as_ref().is_some_and(|own| own.columns() > 1 || is_json(&head.lines));
    let keys = ColumnSample::of(&layout, 0);
    let doubt = (has_fields && keys.len() > 1 && keys.distinct() == keys.len()).then(|| {
        "each whole line is taken as one key, but the lines have several fields, and none of the first comes again"
            .to_owned()
    });
    Ok(Parser { guesses, doubts: Vec::from_iter(doubt), ..Columns::new(&layout, 0).into_parser(&layout, options)? })
}
