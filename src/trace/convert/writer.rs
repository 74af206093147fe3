//! What each output format provides.

use std::io;

use crate::base::progress::Progress;
use crate::trace::batch::TimedReference;

/// Writes a trace's references in one format, a batch at a time.
pub(super) trait Writer {
    /// `batch` is never empty.
    fn write(&mut self, batch: &[TimedReference]) -> io::Result<()>;
    /// Completes the file, and returns warnings of what it could not keep.
    fn finish(&mut self, _: &Progress) -> io::Result<Vec<String>> {
        Ok(Vec::new())
    }
}
