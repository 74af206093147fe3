//! Rows that cannot be read: an error, or a count if the user has them skipped.

use crate::base::error::{Error, ErrorKind, Refusal, Result};
use crate::base::units::counted;

/// The handler of rows that cannot be read. Normally the first one ends the reading with an error. If the user has them
/// skipped, it counts them and keeps the first for a warning.
pub(crate) struct BadRows {
    allowed: bool,
    pub(crate) count: u64,
    first: Option<Error>,
}

impl BadRows {
    pub(crate) fn new(allowed: bool) -> Self {
        Self { allowed, count: 0, first: None }
    }

    #[cold]
    pub(crate) fn report(&mut self, error: Error) -> Result<()> {
        if !self.allowed || error.kind() == ErrorKind::Cancelled || error.refusal() == Some(Refusal::TooLarge) {
            return Err(error);
        }
        self.count += 1;
        self.first.get_or_insert(error);
        Ok(())
    }

    pub(crate) fn warning(&self) -> Option<String> {
        let first = self.first.as_ref()?;
        Some(format!("skipped {}; the first was {first}", counted(self.count as usize, "bad row")))
    }
}
