//! Unpacks on a thread of its own, ahead of the reader.

use std::io::{self, Cursor, Read};
use std::sync::mpsc::{Receiver, sync_channel};

use super::Stream;

const CHUNK_BYTES: u64 = 1 << 18;
const CHUNKS_AHEAD: usize = 4;

pub(super) struct ReadAhead {
    /// An empty chunk is the end.
    chunks: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    has_ended: bool,
}

impl ReadAhead {
    pub(super) fn new(mut stream: Stream) -> Self {
        let (sender, chunks) = sync_channel(CHUNKS_AHEAD);
        std::thread::spawn(move || {
            loop {
                let mut chunk: Vec<u8> = Vec::with_capacity(CHUNK_BYTES as usize);
                let outcome: io::Result<usize> = (&mut stream).take(CHUNK_BYTES).read_to_end(&mut chunk);
                // What was read before an error comes first.
                let is_wanted: bool = chunk.is_empty() || sender.send(Ok(chunk)).is_ok();
                if !is_wanted || !matches!(outcome, Ok(1..)) {
                    return sender.send(outcome.map(|_| Vec::new())).ok();
                }
            }
        });
        Self { chunks, current: Cursor::default(), has_ended: false }
    }
}

impl Read for ReadAhead {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 && !self.has_ended {
            let chunk: Vec<u8> = self.chunks.recv().map_err(|_| io::Error::other("unpacking stopped early"))??;
            self.has_ended = chunk.is_empty();
            self.current = Cursor::new(chunk);
        }
        self.current.read(buffer)
    }
}
