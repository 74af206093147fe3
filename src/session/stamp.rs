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

impl Stamp {
    /// `None` for anything but a plain file: reading a pipe would use it up.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        let metadata = fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        let ends = || -> io::Result<Vec<u8>> {
            let mut file = File::open(path)?;
            let mut bytes: Vec<u8> = Vec::new();
            (&file).take(SAMPLED_BYTES).read_to_end(&mut bytes)?;
            file.seek(SeekFrom::Start(metadata.len().saturating_sub(SAMPLED_BYTES).max(bytes.len() as u64)))?;
            file.take(SAMPLED_BYTES).read_to_end(&mut bytes)?;
            Ok(bytes)
        };
        Some(Self { length: metadata.len(), modified_nanos: modified_nanos(&metadata), digest: xxh3_64(&ends().ok()?) })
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
