//! Traces that are still being written: a server that is being recorded, a log that is growing, or a pipe.
//!
//! All come as text through a channel of [`Piece`]s. A [`Feed`] reads that into an excerpt of bounded size, from which
//! curves are computed as from any trace.

mod feed;
mod pieces;
#[cfg(feature = "record")]
pub(crate) mod record;
mod settling;
mod simulated;
mod tail;
#[cfg(test)]
mod tests;

pub(crate) use self::feed::{Feed, FeedKind};
pub(crate) use self::settling::{Settling, Steadiness};
