//! One reader per format. The published CSV layouts differ only in their columns and share a file.

pub(super) mod blkparse;
pub(super) mod csv;
pub(super) mod key_array;
pub(super) mod keys;
pub(crate) mod lackey;
pub(super) mod lcs;
pub(super) mod oracle_general;
pub(super) mod published;
pub(super) mod vscsi;

#[cfg(test)]
mod tests;

/// The little-endian number of `WIDTH` bytes at `offset`.
#[inline]
fn little<const WIDTH: usize>(record: &[u8], offset: usize) -> u64 {
    let mut bytes: [u8; 8] = [0; 8];
    bytes[..WIDTH].copy_from_slice(&record[offset..offset + WIDTH]);
    u64::from_le_bytes(bytes)
}
