//! The comments at the end of a saved session: its own checksum, and that of its backup.
//!
//! They are comments because they are about the file and not the session, and one that is written by hand needs none.

use xxhash_rust::xxh3::Xxh3;

const CHECKSUM: &str = "// checksum ";
const BACKUP: &str = "// backup ";

/// A session's text, taken apart at its trailer.
pub(in crate::session) struct Sealed<'a> {
    pub(in crate::session) body: &'a str,
    trailer: &'a str,
}

impl<'a> Sealed<'a> {
    pub(in crate::session) fn new(text: &'a str) -> Self {
        let (body, trailer) = text.split_at(text.rfind(&format!("\n{CHECKSUM}")).map_or(text.len(), |at| at + 1));
        Self { body, trailer }
    }

    /// Whether the body is as it was saved. `None` for a file with no checksum.
    pub(in crate::session) fn is_intact(&self) -> Option<bool> {
        self.number(CHECKSUM).map(|stated| stated == checksum(self.body))
    }

    /// The hash of the backup that was made when this file was saved.
    pub(in crate::session) fn backup(&self) -> Option<u64> {
        self.number(BACKUP)
    }

    fn number(&self, heading: &str) -> Option<u64> {
        let digits = self.trailer.lines().find_map(|line| line.strip_prefix(heading))?;
        u64::from_str_radix(digits.trim(), 16).ok()
    }
}

pub(in crate::session) fn with_trailer(body: &str, backup: Option<u64>) -> String {
    let backup = backup.map(|hash| format!("{BACKUP}{hash:016x}\n")).unwrap_or_default();
    format!("{body}{CHECKSUM}{:016x}\n{backup}", checksum(body))
}

/// Line endings, indentation and lines of comment do not count, as editors and version control change them.
fn checksum(body: &str) -> u64 {
    let mut hasher = Xxh3::new();
    for line in body.lines().map(str::trim).filter(|line| !line.starts_with("//")) {
        hasher.update(line.as_bytes());
    }
    hasher.digest()
}
