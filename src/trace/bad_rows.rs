//! Rows that cannot be read: an error, or a count if the user has them skipped.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::units::counted;

pub(super) struct BadRows {
    allowed: bool,
    pub(super) count: u64,
    first: Option<Error>,
}

impl BadRows {
    pub(super) fn new(allowed: bool) -> Self {
        Self { allowed, count: 0, first: None }
    }

    #[cold]
    pub(super) fn report(&mut self, error: Error) -> Result<()> {
        if !self.allowed || error.kind() == ErrorKind::Cancelled {
            return Err(error);
        }
        self.count += 1;
        self.first.get_or_insert(error);
        Ok(())
    }

    pub(super) fn warning(&self) -> Option<String> {
        let first: &Error = self.first.as_ref()?;
        Some(format!("skipped {}; the first was {first}", counted(self.count as usize, "bad row")))
    }
}
