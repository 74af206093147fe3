//! One reader per format. The published CSV layouts differ only in their columns and share a folder.

pub(super) mod access_log;
pub(super) mod blkparse;
mod choice;
mod conversations;
pub(super) mod csv;
pub(super) mod fio;
mod headerless;
mod ibm_cos;
pub(super) mod jsonl;
pub(super) mod key_array;
pub(super) mod keys;
pub(crate) mod lackey;
pub(super) mod lcs;
mod log;
pub(super) mod memcached;
pub(super) mod oracle_general;
pub(super) mod published;
mod reader;
pub(crate) mod recording;
pub(super) mod redis;
pub(super) mod squid;
pub(super) mod vscsi;
pub(super) mod w3c;
mod web_table;

#[cfg(test)]
mod detection_tests;
#[cfg(test)]
mod log_tests;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod time_tests;
#[cfg(test)]
mod web_tests;

/// The little-endian number of `WIDTH` bytes at `offset`.
#[inline]
fn little<const WIDTH: usize>(record: &[u8], offset: usize) -> u64 {
    let mut bytes: [u8; 8] = [0; 8];
    bytes[..WIDTH].copy_from_slice(&record[offset..offset + WIDTH]);
    u64::from_le_bytes(bytes)
}
