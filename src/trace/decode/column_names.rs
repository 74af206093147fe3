//! What the columns of a row call its request.

use super::columns::{Addressing, Columns, locate_key};
use super::lines::Parsed;
use crate::base::error::Result;
use crate::text::Layout;
use crate::trace::cells::http::{LeftOut, method_and_target};
use crate::trace::grouping::Grouping;
use crate::trace::naming::{Home, Name, Names, Tagger};
use crate::trace::request::Request;

impl Columns {
    /// Finds the columns that give the names of the groups, if any do.
    pub(crate) fn find_group_columns(&mut self, layout: &Layout, grouping: Option<&Grouping>) -> Result<()> {
        self.groups = match grouping {
            Some(Grouping::Column(name)) => locate_key(layout, &name.as_str().into())?,
            Some(Grouping::Host) if self.http.is_none() => Vec::from_iter(layout.find(&["host", "hostname", "site"])),
            Some(Grouping::Database) => Vec::from_iter(layout.find(&["database", "db"])),
            _ => Vec::new(),
        };
        Ok(())
    }

    pub(crate) fn tag<'a>(&self, request: &mut Request, cell: impl Fn(usize) -> &'a [u8], tagger: &Tagger) {
        let joined = |columns: &[usize]| {
            (!columns.is_empty()).then(|| Name::of_parts(columns.iter().map(|&column| cell(column))))
        };
        let group: Option<Name> = joined(&self.groups);
        let volume: Option<Name> = joined(if self.http.is_none() { &self.volumes } else { &[] });
        let key: &[u8] = match &self.http {
            Some(http) if http.request_line == Some(self.key) => method_and_target(cell(self.key)).1,
            _ if self.addressing == Addressing::Opaque => cell(self.key),
            _ => b"",
        };
        let home: Home<'_> = match (&volume, self.host) {
            (Some(volume), _) => Home::Volume(volume.as_bytes()),
            (None, host) => host.map_or(Home::Nothing, |column| Home::Host(cell(column))),
        };
        let query: &[u8] = self.query.map_or(b"", &cell);
        request.tag = tagger.tag(request.target, Names { key, query, home, cell: group.as_ref().map(Name::as_bytes) });
    }

    /// Adds a row's request to `parsed`, or the reason why it gives none.
    #[inline(always)]
    pub(crate) fn record<'a>(
        &self,
        outcome: Result<Request, LeftOut>,
        cell: impl Fn(usize) -> &'a [u8],
        parsed: &mut Parsed<Request>,
    ) {
        match outcome {
            Ok(mut request) => {
                if let Some(tagger) = &parsed.tagger {
                    self.tag(&mut request, cell, tagger);
                }
                parsed.entries.push(request);
            }
            Err(reason) => parsed.remarks.leave_out(reason),
        }
    }
}
