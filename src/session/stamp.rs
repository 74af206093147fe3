//! Notices that a file has changed since it was read.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::UNIX_EPOCH;

use xxhash_rust::xxh3::xxh3_64;

/// A longer file is judged by its length and by this much of each end.
const SAMPLED_BYTES: u64 = 4 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Stamp {
    pub(super) length: u64,
    pub(super) modified_nanos: u64,
    pub(super) digest: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Freshness {
    Same,
    Changed,
    Missing,
}

fn modified_nanos(metadata: &fs::Metadata) -> u64 {
    metadata
        .modified()
        .ok()
        .and_then(|time| time.duration_since(UNIX_EPOCH).ok())
        .map_or(0, |age| age.as_nanos() as u64)
}

/// Of the first `length` bytes.
fn digest_of_ends(path: &Path, length: u64) -> io::Result<u64> {
    let mut file = File::open(path)?;
    let mut bytes: Vec<u8> = Vec::new();
    (&file).take(SAMPLED_BYTES.min(length)).read_to_end(&mut bytes)?;
    let last_part: u64 = file.seek(SeekFrom::Start(length.saturating_sub(SAMPLED_BYTES).max(bytes.len() as u64)))?;
    file.take(length - last_part).read_to_end(&mut bytes)?;
    Ok(xxh3_64(&bytes))
}

impl Stamp {
    /// `None` for anything but a plain file: reading a pipe would use it up.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        let digest: u64 = digest_of_ends(path, metadata.len()).ok()?;
        Some(Self { length: metadata.len(), modified_nanos: modified_nanos(&metadata), digest })
    }

    /// The same for two files with the same content.
    pub(crate) fn content_id(self) -> String {
        format!("{} {:016x}", self.length, self.digest)
    }

    /// Whether the file no longer starts as it did. A log that has only grown is still the same log.
    pub(crate) fn is_replaced(self, path: &Path) -> bool {
        self.freshness(path) == Freshness::Changed && digest_of_ends(path, self.length).ok() != Some(self.digest)
    }

    pub(super) fn has_content_of(self, other: Self) -> bool {
        (self.length, self.digest) == (other.length, other.digest)
    }

    /// A copy with a new date is still the same file.
    pub(crate) fn freshness(self, path: &Path) -> Freshness {
        if fs::metadata(path)
            .is_ok_and(|metadata| (metadata.len(), modified_nanos(&metadata)) == (self.length, self.modified_nanos))
        {
            return Freshness::Same;
        }
        match Self::of(path) {
            Some(now) if self.has_content_of(now) => Freshness::Same,
            Some(_) => Freshness::Changed,
            None => Freshness::Missing,
        }
    }
}
