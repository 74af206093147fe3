//! How a recording spells a key.

use std::hash::{BuildHasher, RandomState};
use std::io::Write;

use crate::trace::naming::first_prefix;
use crate::trace::request::{Key, VolumeId};

/// A longer name is cut, and ends in a hash of the whole.
const MAX_NAME_BYTES: usize = 1024;

/// Spells the keys of one recording. Clones spell them alike.
#[derive(Clone)]
pub(crate) struct KeyNames {
    hides_names: bool,
    /// It keys a hash, and is written nowhere. So nobody can find a name by trying likely ones.
    secret: RandomState,
}

/// The key that a reader makes of a name as it is spelled.
pub(super) fn key_of(spelled: &[u8], database: u64) -> Key {
    let key = Key::text(spelled);
    if database == 0 { key } else { key.on(VolumeId::default().within(&database.to_le_bytes())) }
}

fn write_escaped(name: &[u8], out: &mut Vec<u8>) {
    let is_plain = |byte: &u8| byte.is_ascii_graphic() && *byte != b'%';
    if name.iter().all(is_plain) {
        return out.extend_from_slice(name);
    }
    for byte in name {
        if is_plain(byte) { out.push(*byte) } else { _ = write!(out, "%{byte:02X}") }
    }
}

impl KeyNames {
    /// With `hides_names`, all of a name below its prefix is replaced by a hash.
    pub(crate) fn new(hides_names: bool) -> Self {
        Self { hides_names, secret: RandomState::new() }
    }

    pub(crate) fn key(&self, name: &[u8], database: u64) -> Key {
        self.write(name, database, &mut Vec::new())
    }

    /// Appends the name, and the fields that belong to it.
    pub(super) fn write(&self, name: &[u8], database: u64, out: &mut Vec<u8>) -> Key {
        let start: usize = out.len();
        let is_whole: bool = !self.hides_names && (1..=MAX_NAME_BYTES).contains(&name.len());
        if self.hides_names {
            // Digits in place of each star give the hashed name the same prefix as the real one.
            let prefix: String = first_prefix(name).text().replace('*', "0000");
            write_escaped(prefix.as_bytes(), out);
            out.extend((!prefix.is_empty()).then_some(if prefix.starts_with('/') { b'/' } else { b':' }));
        } else {
            write_escaped(&name[..name.len().min(MAX_NAME_BYTES)], out);
        }
        if !is_whole {
            _ = write!(out, "{:020}", self.secret.hash_one(name));
        }
        let key: Key = key_of(&out[start..], database);
        if !is_whole {
            _ = write!(out, " length={}", name.len());
        }
        if database > 0 {
            _ = write!(out, " db={database}");
        }
        key
    }

    /// What stands for a member of a collection, which is part of a value.
    pub(super) fn of_member(&self, hash: u32) -> u32 {
        self.secret.hash_one(hash) as u32
    }
}
