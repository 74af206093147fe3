//! The values in the cells of a text trace, however they are spelled.

pub(super) mod caching;
pub(super) mod http;
pub(super) mod time;
pub(super) mod values;
