//! The file that `kneescope record` writes. docs/recording.md describes it.
//!
//! It is text that is only ever appended to, so that whatever was written before a crash can be read.

mod header;
mod key_names;
mod lines;
mod reader;
#[cfg(test)]
mod tests;
mod transcriber;
mod verbs;

pub(crate) use self::header::{Header, SnapshotKind, Software};
pub(crate) use self::key_names::KeyNames;
pub(crate) use self::lines::{Ending, Holding, Remark};
pub(crate) use self::reader::tells_of_gap;
pub(crate) use self::transcriber::{Sighting, Transcriber};
pub(crate) use super::log::percent_decoded;
use super::log::{objects, of_store, with_fields};
use super::reader::Reader;
use crate::base::error::Result;
use crate::trace::decode::lines::in_two_stages;
use crate::trace::decode::parser::{Parser, Syntax};
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;
use crate::trace::read_report::Contents;

pub(crate) const READER: Reader = Reader { recognises: |head| Header::starts(&head.lines), parser };

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.text()?;
    let header = Header::read(&head.lines)?;
    let syntax = Syntax::Lines(in_two_stages(reader::Lines::new(&header), reader::Recording::new(&header)));
    let parser = Parser {
        server: Some(Box::new(header.facts())),
        seeding: header.seeding(),
        key_share: Some(header.key_share).filter(|&share| share < 1.0),
        notes: header.notes.clone(),
        ..Parser::new(syntax, Contents { lifetimes: header.software != Software::Memcached, ..objects(true) })
    };
    let used = [("key", "database and key"), ("size", "the snapshot, or a write"), ("time", "time"), ("op", "command")];
    Ok(with_fields(of_store(parser, "ttl"), &used, &[]))
}
