//! What each format provides.

use crate::base::error::Result;
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::options::TraceOptions;

/// One format's two operations.
pub(crate) struct Reader {
    /// Whether the start of a file is surely in this format.
    pub(crate) recognises: fn(&Head<'_>) -> bool,
    pub(crate) parser: fn(&Head<'_>, &TraceOptions) -> Result<Parser>,
}
