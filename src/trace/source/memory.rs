//! Turns a program's own requests into batches of references, a few at a time.

use crate::base::error::{Error, ErrorKind, Result};
use crate::trace::batch::Batch;
use crate::trace::decode::splitter::Splitter;
use crate::trace::decode::tally::Tally;
use crate::trace::options::Ops;
use crate::trace::read_report::{Contents, ReadReport};
use crate::trace::request::Request;

/// Does for a stream of [`Request`]s what a format's reader does for a file.
#[derive(Default)]
pub(crate) struct RequestBatcher {
    tally: Tally,
    has_sizes: bool,
}

/// How a program's own requests are read: gets are scored, and the other operations and TTLs take effect.
pub(super) fn reading_of_requests(has_sizes: bool) -> ReadReport {
    let contents = Contents { sizes: has_sizes, ops: true, ttls: true, ..Contents::default() };
    ReadReport { contents, ops: Ops::Gets, ..ReadReport::default() }
}

pub(super) fn no_requests() -> Error {
    Error::new(ErrorKind::Empty, "the trace holds no requests")
}

impl RequestBatcher {
    /// Before the first request, nothing is ruled out.
    pub(crate) fn expected_reading(&self) -> ReadReport {
        reading_of_requests(true)
    }

    /// The references of `requests`, up to the first that is refused, and that refusal.
    pub(crate) fn batches(&mut self, requests: &[Request]) -> (Vec<Batch>, Result<()>) {
        let mut batches = Vec::new();
        let mut keep = |batch: Batch| {
            batches.push(batch);
            true
        };
        let tally = std::mem::take(&mut self.tally);
        let mut splitter = Splitter::resuming(&self.expected_reading(), tally, requests.len(), &mut keep);
        let outcome = requests.iter().try_for_each(|&request| {
            self.has_sizes |= request.is_size_known;
            splitter.push(request)
        });
        self.tally = splitter.finish();
        (batches, outcome)
    }

    /// The account of all requests so far.
    pub(crate) fn so_far(&self) -> Result<(ReadReport, Tally)> {
        if self.tally.references == 0 {
            return Err(no_requests());
        }
        Ok((reading_of_requests(self.has_sizes), self.tally.clone()))
    }
}
