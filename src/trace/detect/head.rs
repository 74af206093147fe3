//! The start of a file, from which its format and its columns are told.

use super::json;
use super::names::is_trace_column;
use crate::base::error::{Error, Result};
use crate::base::input::Input;
use crate::text::{Layout, head_lines};
use crate::trace::format::Format;
use crate::trace::options::TraceOptions;

/// The start of a file, which is all that detection looks at: its bytes and, if it is text, its lines and rows.
pub(crate) struct Head<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) lines: Vec<String>,
    /// The lines as a table. `None` if the file is binary.
    pub(crate) layout: Option<Layout>,
}

impl<'a> Head<'a> {
    pub(crate) fn new(input: &'a Input, options: &TraceOptions) -> Self {
        let lines = head_lines(input);
        let layout = lines.as_ref().map(|lines| {
            let of_json = matches!(options.format, None | Some(Format::Jsonl)).then(|| json::layout(lines)).flatten();
            of_json.unwrap_or_else(|| Layout::detect(lines, options.delimiter, options.header, is_trace_column))
        });
        Self { bytes: &input.head, lines: lines.unwrap_or_default(), layout }
    }

    pub(crate) fn text(&self) -> Result<&Layout> {
        self.layout.as_ref().ok_or_else(|| Error::malformed("binary data where a text format was expected"))
    }

    pub(crate) fn binary(&self) -> Result<&[u8]> {
        if self.layout.is_some() && self.bytes.len() >= 64 {
            return Err(Error::malformed("text where a binary format was expected"));
        }
        Ok(self.bytes)
    }
}
