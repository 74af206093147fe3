//! Reads a log as it is written, through rotation and truncation.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use same_file::Handle;

use super::pieces::{PATIENCE, Piece};

const READ_BYTES: u64 = 1 << 16;
/// A file that still has these last bytes where they were has only grown.
const REMEMBERED_BYTES: usize = 256;

/// Gives all that `input` has, as soon as it has it. `send` returns whether more is wanted.
pub(super) fn pump(mut input: impl Read, send: &mut dyn FnMut(Piece) -> bool) -> io::Result<()> {
    let mut buffer: Vec<u8> = vec![0; READ_BYTES as usize];
    loop {
        match input.read(&mut buffer) {
            Ok(count) if count > 0 && send(Piece::Text(buffer[..count].to_vec())) => {}
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            outcome => return outcome.map(drop),
        }
    }
}

/// A place in the file that has the name `path`, or had it last.
pub(super) struct Tail {
    path: PathBuf,
    file: Handle,
    position: u64,
    last_bytes: Vec<u8>,
}

impl Tail {
    /// At the file's start.
    pub(super) fn open(path: &Path) -> io::Result<Self> {
        Ok(Self {
            path: path.to_owned(),
            file: Handle::from_file(File::open(path)?)?,
            position: 0,
            last_bytes: Vec::new(),
        })
    }

    /// Waits a moment if there is nothing new.
    pub(super) fn next(&mut self) -> io::Result<Option<Piece>> {
        // Asked first, so that all which was written before the rotation is read below.
        let is_rotated: bool = self.is_rotated();
        let mut file: &File = self.file.as_file();
        file.seek(SeekFrom::Start(self.position - self.last_bytes.len() as u64))?;
        let mut bytes: Vec<u8> = Vec::new();
        file.take(self.last_bytes.len() as u64 + READ_BYTES).read_to_end(&mut bytes)?;
        let Some(fresh) = bytes.strip_prefix(self.last_bytes.as_slice()) else {
            (self.position, self.last_bytes) = (0, Vec::new());
            return Ok(Some(Piece::Restart));
        };
        if !fresh.is_empty() {
            self.position += fresh.len() as u64;
            self.last_bytes = bytes[bytes.len().saturating_sub(REMEMBERED_BYTES)..].to_vec();
            return Ok(Some(Piece::Text(fresh.to_vec())));
        }
        if is_rotated {
            *self = Self::open(&self.path)?;
            return Ok(Some(Piece::Restart));
        }
        std::thread::sleep(PATIENCE);
        Ok(None)
    }

    /// A server goes on with the old file until it is told of the new one, which stays empty until then.
    fn is_rotated(&self) -> bool {
        let has_begun: bool = self.path.metadata().is_ok_and(|now| now.is_file() && now.len() > 0);
        has_begun && Handle::from_path(&self.path).is_ok_and(|now| now != self.file)
    }
}
