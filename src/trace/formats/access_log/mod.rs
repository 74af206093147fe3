//! Logs with a line of text for each HTTP request, in any layout. A line is cut into fields, by the user's format string
//! or else by its quotes and separators, and those are then read as the columns of a table.

mod common;
mod fields;
mod format_string;
mod other_lines;
mod shape;
mod template;

use shape::Shape;
use template::Template;

use super::log::{first_lines, most_fit};
use super::reader::Reader;
use super::squid;
use crate::base::error::{Error, Result};
use crate::base::remedy::Remedy;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::detect::names::is_trace_column;
use crate::trace::options::TraceOptions;

pub(crate) const READER: Reader = Reader { recognises, parser };

fn recognises(head: &Head<'_>) -> bool {
    let lines: Vec<&[u8]> = first_lines(head).collect();
    if most_fit(lines.iter().copied(), common::fits) {
        return true;
    }
    // A table with a header is read by its names, under the same rules.
    let header = head.layout.as_ref().and_then(|layout| layout.header.as_ref());
    let is_table: bool = header.is_some_and(|names| {
        names.iter().any(|name| is_trace_column(name) || name.contains("request"))
            && names.iter().all(|name| !name.contains(['/', ':']))
    });
    !is_table && !(squid::READER.recognises)(head) && Shape::learn(&lines).is_some_and(|shape| shape.is_surely_http())
}

fn parser(head: &Head<'_>, options: &TraceOptions) -> Result<Parser> {
    head.text()?;
    if let Some(format) = &options.log_format {
        return Template::new(format_string::parse(format)?)?.parser(&head.lines, options.group_by.clone());
    }
    let lines: Vec<&[u8]> = first_lines(head).collect();
    let is_common: bool = most_fit(lines.iter().copied(), common::fits);
    let names_sites: bool = lines.iter().any(|line| common::site_of(line).is_some());
    match Shape::learn(&lines) {
        Some(shape) if is_common && shape.agrees_with_common(names_sites) => {
            Ok(Parser { doubts: if names_sites { Vec::new() } else { shape.doubts() }, ..common::parser(&lines) })
        }
        Some(shape) => shape.parser(),
        None if is_common => Ok(common::parser(&lines)),
        None => Err(Error::ambiguous("no HTTP request was found in the first lines; to say where it stands, ")
            .with_remedy(Remedy::GiveLogFormat)),
    }
}
