//! Lines that do not have the layout of a log's first ones.

use crate::base::error::{Error, Result, quoted};
use crate::base::remedy::Remedy;
use crate::trace::cells::http::NO_REQUEST;
use crate::trace::decode::lines::Parsed;
use crate::trace::formats::log::unreadable;
use crate::trace::request::Request;

/// A server's message is left out. A request that would count is an error, as its key might lack a part that the others
/// have.
#[cold]
pub(super) fn other_line(line: &[u8], parsed: &mut Parsed<Request>) -> Result<()> {
    if parsed.is_cut_short || line.trim_ascii().is_empty() {
        return unreadable(line, "a request", parsed);
    }
    let has_word =
        |wanted: &[&[u8]]| line.split(|byte| b" \t|,;=\":".contains(byte)).any(|word| wanted.contains(&word));
    // nginx's error log quotes the request too, and has no status.
    if !has_word(&[b"GET"]) || !has_word(&[b"200", b"206", b"304"]) {
        parsed.remarks.leave_out(NO_REQUEST);
        return Ok(());
    }
    let cause = format!(
        "{} does not have the log's layout; split the log where its format changes, or ",
        quoted(line.trim_ascii())
    );
    Err(Error::malformed(cause).with_remedy(Remedy::SkipBadRows))
}
