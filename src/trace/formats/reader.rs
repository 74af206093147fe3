//! What each format provides.

use crate::base::error::Result;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;

/// The entry points of one trace format: a test that detects it from the start of a file, and a function that makes the
/// [`Parser`] for such a file.
pub(crate) struct Reader {
    /// Whether the start of a file is surely in this format.
    pub(crate) recognises: fn(&Head<'_>) -> bool,
    pub(crate) parser: fn(&Head<'_>, &TraceOptions) -> Result<Parser>,
}
