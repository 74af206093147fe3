//! The lines that wait for the disk. Whoever adds to them never waits.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel};
use std::thread::JoinHandle;

use super::Shared;
use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::live::pieces::Piece;

/// About a million requests.
const MAX_WAITING_BYTES: usize = 32 << 20;
/// What a chunk takes beside its text.
const CHUNK_OVERHEAD: usize = 64;

#[derive(Clone)]
pub(super) struct Outbox {
    chunks: Sender<Box<[u8]>>,
    waiting_bytes: Arc<AtomicUsize>,
    shared: Arc<Shared>,
}

impl Outbox {
    /// The writer ends when every clone of the outbox is gone. `opening` takes the place of any file at `path`.
    pub(super) fn open(
        path: &Path,
        opening: Vec<u8>,
        copy: Option<SyncSender<Piece>>,
        shared: &Arc<Shared>,
    ) -> (Self, JoinHandle<Result<()>>) {
        let (chunks, receiver) = channel();
        let outbox = Self { chunks, waiting_bytes: Arc::default(), shared: shared.clone() };
        let writer = Writer { path: path.to_owned(), copy, waiting_bytes: outbox.waiting_bytes.clone() };
        let shared: Arc<Shared> = shared.clone();
        let write = move || writer.run(opening, receiver).inspect_err(|error| shared.cut_off(error.message()));
        (outbox, std::thread::spawn(write))
    }

    /// Takes the lines out of `text`. If too many are waiting, the recording ends.
    pub(super) fn post(&self, text: &mut Vec<u8>) {
        if text.is_empty() {
            return;
        }
        if self.waiting_bytes.fetch_add(text.len() + CHUNK_OVERHEAD, Relaxed) > MAX_WAITING_BYTES {
            self.shared.cut_off("the file could not be written as fast as the requests came");
        }
        // A writer that has failed has said so.
        self.chunks.send(text.as_slice().into()).ok();
        text.clear();
    }
}

struct Writer {
    path: PathBuf,
    copy: Option<SyncSender<Piece>>,
    waiting_bytes: Arc<AtomicUsize>,
}

impl Writer {
    fn run(mut self, opening: Vec<u8>, chunks: Receiver<Box<[u8]>>) -> Result<()> {
        let path: PathBuf = self.path.clone();
        let in_file = |error: io::Error| Error::from(error).in_file(&path);
        if path == Path::new("-") {
            let mut out = io::stdout().lock();
            return out.write_all(&opening).and_then(|()| self.append(&mut out, opening, chunks)).map_err(in_file);
        }
        let is_pipe: bool = path.exists() && !path.is_file();
        if !is_pipe {
            atomic::write(&path, &opening)?;
        }
        let write = || {
            let mut file: File = File::options().append(true).open(&path)?;
            file.write_all(if is_pipe { &opening } else { b"" })?;
            self.append(&mut file, opening, chunks)?;
            if is_pipe { Ok(()) } else { file.sync_all() }
        };
        write().map_err(in_file)
    }

    /// `opening` has been written already.
    fn append(&mut self, out: &mut dyn Write, opening: Vec<u8>, chunks: Receiver<Box<[u8]>>) -> io::Result<()> {
        self.pass_on(opening);
        for chunk in chunks {
            out.write_all(&chunk)?;
            out.flush()?;
            self.waiting_bytes.fetch_sub(chunk.len() + CHUNK_OVERHEAD, Relaxed);
            self.pass_on(chunk.into());
        }
        Ok(())
    }

    fn pass_on(&mut self, text: Vec<u8>) {
        self.copy.take_if(|copy| copy.send(Piece::Text(text)).is_err());
    }
}
