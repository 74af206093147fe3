//! Reads a server's requests as fast as they come. It waits for nothing but the server.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::Shared;
use super::connection::{Connection, endless, trouble};
use super::doubts::Doubts;
use super::outbox::Outbox;
use crate::base::error::Result;
use crate::base::units::format_duration;
use crate::trace::recording::Transcriber;

const READ_BYTES: usize = 1 << 18;
/// A line holds its value, and a binary one takes up to four times its length.
const MAX_LINE_BYTES: usize = 32 << 20;
/// After a short read it waits this long. Reading each line by itself would wake us once for every request.
const GATHERING: Duration = Duration::from_millis(1);
const SHORT_READ_BYTES: usize = 1 << 12;
const POST_EVERY: Duration = Duration::from_millis(20);

pub(super) struct Listener<'a> {
    pub(super) connection: Connection,
    pub(super) transcriber: Transcriber,
    pub(super) outbox: Outbox,
    pub(super) doubts: &'a Mutex<Doubts>,
    pub(super) shared: &'a Shared,
    pub(super) started: Instant,
    /// It hangs up once a line is this old when it is read.
    pub(super) most_lag: Duration,
}

impl Listener<'_> {
    /// Until the recording ends.
    pub(super) fn run(mut self) {
        let mut lines: Vec<u8> = Vec::new();
        if let Err(error) = self.listen(&mut lines) {
            self.shared.cut_off(error.message());
        }
        drop(self.connection);
        self.transcriber.finish(&mut lines);
        self.outbox.post(&mut lines);
    }

    fn listen(&mut self, lines: &mut Vec<u8>) -> Result<()> {
        let mut buffer: Vec<u8> = vec![0; READ_BYTES];
        let mut pending: Vec<u8> = Vec::new();
        let mut posted = Instant::now();
        while !self.shared.is_ending() {
            let count: usize = self.connection.poll(&mut buffer)?;
            pending.extend_from_slice(&buffer[..count]);
            if let Some(last) = memchr::memrchr(b'\n', &buffer[..count]) {
                let end: usize = pending.len() - count + last;
                self.transcribe(&pending[..end], lines)?;
                pending.drain(..=end);
                pending.shrink_to(2 * READ_BYTES);
            } else if pending.len() > MAX_LINE_BYTES {
                return Err(endless());
            }
            if posted.elapsed() >= POST_EVERY {
                self.outbox.post(lines);
                posted = Instant::now();
            }
            if (1..SHORT_READ_BYTES).contains(&count) {
                std::thread::sleep(GATHERING);
            }
        }
        Ok(())
    }

    fn transcribe(&mut self, text: &[u8], lines: &mut Vec<u8>) -> Result<()> {
        let now: Duration = self.started.elapsed();
        let mut doubts = self.doubts.lock().unwrap_or_else(PoisonError::into_inner);
        let mut start: usize = 0;
        for end in memchr::memchr_iter(b'\n', text).chain([text.len()]) {
            self.transcriber.take(&text[start..end], now, lines, &mut |sighting| doubts.see(sighting, now))?;
            start = end + 1;
        }
        self.shared.requests.store(self.transcriber.requests(), Relaxed);
        if now.saturating_sub(self.transcriber.time()) > self.most_lag {
            let lag: String = format_duration(self.most_lag.as_secs_f64());
            return Err(trouble(format!("we fell more than {lag} behind the server, and hung up to spare it")));
        }
        Ok(())
    }
}
