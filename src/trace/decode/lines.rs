//! Streams a log or any other text that is read line by line.

use super::bad_rows::BadRows;
use super::parser::LineParser;
use super::sink::Sink;
use crate::base::error::{Place, Result};
use crate::base::input::Input;
use crate::text::Lines;

pub(crate) fn read_lines(
    input: Input,
    mut parser: Box<dyn LineParser>,
    sink: &mut Sink<'_>,
    bad_rows: &mut BadRows,
) -> Result<()> {
    let mut lines = Lines::new(input);
    while let Some(line) = lines.next_with_ending()? {
        sink.line_lacks_ending = !line.has_ending;
        if let Err(error) = parser.parse(line.text, sink) {
            bad_rows.report(error.at(Place::Line(line.number)))?;
        }
    }
    parser.finish(sink)
}
