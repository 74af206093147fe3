//! A session as it is stored: versioned RON, with types of its own. docs/sessions.md describes the format.
//!
//! A file that cannot be read as it stands goes to `repair`, and failing that to `salvage`. What they give is migrated
//! to the present version, and `restore` checks it and turns it into a [`Snapshot`].

mod convert;
mod maps;
mod migrate;
mod packed;
mod profile;
mod repair;
mod restore;
mod salvage;
mod schema;
mod syntax;
#[cfg(test)]
mod tests;
mod trailer;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::convert::Stores;
use self::maps::{MultiMap, Pairs};
use self::migrate::{VERSION, migrate};
pub(super) use self::packed::Packed;
use self::syntax::{after, read_whole};
pub(super) use self::syntax::{from_ron, to_ron};
pub(super) use self::trailer::{Sealed, with_trailer};
use super::Snapshot;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::input::file_name;
use crate::text::decode_file;

/// The version comes first, where any release can find it. The curves come last, so that a cut costs them first.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SessionFile {
    version: u32,
    document: schema::Document,
    #[serde(default)]
    view: schema::View,
    /// That of the Memory view's program.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    profile: Option<String>,
    /// By the revision of their source.
    #[serde(default)]
    results: MultiMap<u32, schema::Results>,
    #[serde(default)]
    pub(super) curves: Vec<Arc<Packed>>,

    /// What could not be read as it stood, a sentence or two each.
    #[serde(skip)]
    damage: Vec<String>,
    /// The line of each curve, by its key.
    #[serde(skip)]
    curve_lines: BTreeMap<String, usize>,
    #[serde(skip)]
    fails_checksum: bool,
}

impl SessionFile {
    pub(super) fn new(snapshot: &Snapshot) -> Self {
        let entries = snapshot.results.values().flat_map(|loaded| &loaded.entries);
        let mut curves: Vec<Arc<Packed>> = entries.map(|entry| entry.data.packed().clone()).collect();
        curves.sort_by(|a, b| a.key.cmp(&b.key));
        curves.dedup_by(|a, b| a.key == b.key);
        let results = snapshot.results.iter().map(|(revision, loaded)| {
            (revision.0, schema::Results::store(&loaded.filter_map(|entry| Some(entry.data.packed().key.clone()))))
        });
        Self {
            version: VERSION,
            document: Stores::store(&snapshot.document),
            view: Stores::store(&snapshot.view),
            profile: snapshot.profile.as_deref().map(profile::pack),
            results: Pairs(results.collect()),
            curves,
            damage: Vec::new(),
            curve_lines: BTreeMap::new(),
            fails_checksum: false,
        }
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode(bytes);
        let version = stated_version(&text);
        if text.trim().is_empty() {
            return Err(Error::new(ErrorKind::Empty, "the file is empty"));
        }
        if let Some(version) = newer_version(&text) {
            return Err(Error::foreign_format(format!(
                "this session has format version {version}, and this kneescope reads up to {VERSION}. Open it with a newer kneescope; the file is untouched"
            )));
        }
        if version.is_none() && !text.lines().any(|line| after(line, &["document", ":", "("]).is_some()) {
            return Err(Error::malformed("this is not a kneescope session: it does not start with a version"));
        }
        let mut file = match read_whole(&text) {
            Ok(file) => file,
            Err(fault) => repair::repair(&text, &fault)?
                .or_else(|| salvage::salvage(&text, version.map_or(VERSION, |version| version as u32), &fault))
                .ok_or_else(|| fault.into_error(&text))?,
        };
        // A version that does not stand first is found only now.
        if file.version > VERSION {
            return Err(Error::foreign_format("a newer kneescope wrote this session; open it with that"));
        }
        migrate(&mut file);
        file.curve_lines = curve_lines(&text);
        file.fails_checksum = Sealed::new(&text).is_intact() == Some(false);
        Ok(file)
    }

    /// For a recovery folder, where each curve has a file of its own.
    pub(super) fn add_curve_file(&mut self, path: &Path) {
        match fs::read(path).map_err(Error::from).and_then(|bytes| from_ron(&decode(&bytes))) {
            Ok(curve) => self.curves.push(curve),
            Err(error) => self.damage.push(format!("The stored curve {} cannot be read: {error}.", file_name(path))),
        }
    }
}

/// Line by line where the whole is not UTF-8, so that one damaged byte does not garble every name.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    if encoding_rs::Encoding::for_bom(bytes).is_some() || std::str::from_utf8(bytes).is_ok() {
        return decode_file(bytes);
    }
    Cow::Owned(bytes.split_inclusive(|&byte| byte == b'\n').map(decode_file).collect())
}

/// The format version of a session that this kneescope can neither read nor write.
pub(super) fn newer_version(text: &str) -> Option<u64> {
    stated_version(text).filter(|&version| version > VERSION.into())
}

fn stated_version(text: &str) -> Option<u64> {
    let start: String = text
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .flat_map(str::chars)
        .filter(|c| !c.is_whitespace())
        .take(200)
        .collect();
    start.split_once("(version:")?.1.split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn curve_lines(text: &str) -> BTreeMap<String, usize> {
    let key = |line: &str| Some(after(line, &["key", ":", "\""])?.split_once('"')?.0.to_owned());
    text.lines().zip(1..).filter_map(|(line, number)| Some((key(line)?, number))).collect()
}
