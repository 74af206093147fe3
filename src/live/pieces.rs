//! Text that arrives in pieces, as a stream of whole lines.

use std::io::{self, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::Duration;

use crate::base::error::{Error, Result};

const PIECES_AHEAD: usize = 64;
/// How soon a reader that waits sees that it is to stop.
pub(super) const PATIENCE: Duration = Duration::from_millis(50);
/// More than any line may have. It is handed on without its end, for the reader to refuse.
const MAX_PARTIAL_BYTES: usize = 2 << 20;

pub(crate) enum Piece {
    Text(Vec<u8>),
    /// What follows is the start of another file, as after a rotation.
    Restart,
    Failure(Error),
}

/// The text ends when the sender is dropped.
pub(super) fn channel(is_stopping: Arc<AtomicBool>) -> (SyncSender<Piece>, WholeLines) {
    let (sender, pieces) = sync_channel(PIECES_AHEAD);
    let lines = WholeLines {
        pieces,
        is_stopping,
        partial: Vec::new(),
        first_line: None,
        is_at_start: true,
        unread: io::Cursor::default(),
    };
    (sender, lines)
}

/// Holds a half-written line back until its end has come.
pub(super) struct WholeLines {
    pieces: Receiver<Piece>,
    is_stopping: Arc<AtomicBool>,
    partial: Vec<u8>,
    /// Where it is a header, each later file starts with it again.
    first_line: Option<Vec<u8>>,
    is_at_start: bool,
    unread: io::Cursor<Vec<u8>>,
}

impl WholeLines {
    /// The lines that come within a moment, which may be none. `None` once the text has ended.
    pub(super) fn next(&mut self) -> Result<Option<Vec<u8>>> {
        if self.is_stopping.load(Ordering::Relaxed) {
            return Ok(None);
        }
        match self.pieces.recv_timeout(PATIENCE) {
            Ok(Piece::Text(text)) => self.partial.extend(text),
            Ok(Piece::Restart) => (self.partial, self.is_at_start) = (Vec::new(), true),
            Ok(Piece::Failure(error)) => return Err(error),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Ok(Some(std::mem::take(&mut self.partial)).filter(|last| !last.is_empty()));
            }
        }
        if self.is_at_start {
            // A writer that keeps its place in a truncated file leaves zeros before it.
            self.partial.drain(..self.partial.iter().take_while(|&&byte| byte == 0).count());
        }
        let too_long: usize = if self.partial.len() > MAX_PARTIAL_BYTES { self.partial.len() } else { 0 };
        let rest = self.partial.split_off(memchr::memrchr(b'\n', &self.partial).map_or(too_long, |last| last + 1));
        let mut lines: Vec<u8> = std::mem::replace(&mut self.partial, rest);
        if let Some(end) = memchr::memchr(b'\n', &lines).filter(|_| self.is_at_start) {
            self.is_at_start = false;
            match &self.first_line {
                Some(first) if *first == lines[..end] => drop(lines.drain(..=end)),
                Some(_) => {}
                None => self.first_line = Some(lines[..end].to_vec()),
            }
        }
        Ok(Some(lines))
    }

    /// Has `lines` read before all others.
    pub(super) fn after(self, lines: Vec<u8>) -> Self {
        Self { unread: io::Cursor::new(lines), ..self }
    }
}

impl Read for WholeLines {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.unread.read(buffer)? {
                0 if !buffer.is_empty() => {}
                count => return Ok(count),
            }
            let Some(lines) = self.next().map_err(io::Error::other)? else { return Ok(0) };
            self.unread = io::Cursor::new(lines);
        }
    }
}
