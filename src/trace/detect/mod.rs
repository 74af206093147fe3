//! Which column is what, judged by the start of a file. `formats` then chooses the reader.

pub(super) mod ambiguity;
pub(super) mod evidence;
pub(super) mod head;
pub(super) mod json;
pub(super) mod names;
pub(super) mod times;
pub(super) mod web;
