//! Session files: versioned RON, with paths relative to the file.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::xxh3_64;

use super::packed::Packed;
use super::{CurveData, Document, Loaded, Origin, Revision, Snapshot, ViewState};
use crate::base::atomic;
use crate::base::error::{Error, ErrorKind, Place, Result, quoted};
use crate::mrc::CapacityUnit;
use crate::text::decode_file;

const VERSION: u32 = 1;

/// The version comes first, where any release can find it.
#[derive(Serialize, Deserialize)]
pub(super) struct SessionFile {
    version: u32,
    document: Document,
    #[serde(default)]
    view: ViewState,
    #[serde(default)]
    results: BTreeMap<Revision, Loaded<String>>,
    #[serde(default)]
    pub(super) curves: Vec<Arc<Packed>>,
}

/// What a file held when we last read or wrote it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct DiskVersion(u64);

impl DiskVersion {
    pub(super) fn of(bytes: &[u8]) -> Self {
        Self(xxh3_64(bytes))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overwrite {
    Always,
    IfStill(DiskVersion),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Saved {
    As(DiskVersion),
    /// Someone else has written the file since, and it is left alone.
    Conflict,
}

pub(crate) fn is_session_path(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("ron"))
}

impl SessionFile {
    pub(super) fn new(snapshot: &Snapshot) -> Self {
        let data: Vec<&CurveData> =
            snapshot.results.values().flat_map(|loaded| &loaded.entries).map(|entry| entry.data.as_ref()).collect();
        let mut curves: Vec<Arc<Packed>> = data.iter().map(|data| data.packed().clone()).collect();
        curves.sort_by(|a, b| a.key.cmp(&b.key));
        curves.dedup_by(|a, b| a.key == b.key);
        let results = snapshot.results.iter().map(|(&revision, loaded)| {
            let Ok(keyed) = loaded.try_map(|data| Ok::<String, Infallible>(data.packed().key.clone()));
            (revision, keyed)
        });
        Self {
            version: VERSION,
            document: snapshot.document.clone(),
            view: snapshot.view.clone(),
            results: results.collect(),
            curves,
        }
    }

    pub(super) fn parse(bytes: &[u8]) -> Result<Self> {
        let text = decode_file(bytes);
        match stated_version(&text) {
            None if text.trim().is_empty() => Err(Error::new(ErrorKind::Empty, "the file is empty")),
            None => Err(Error::malformed("this is not a kneescope session: it does not start with a version")),
            Some(version) if version > VERSION.into() => Err(Error::unsupported(format!(
                "this session has format version {version}, and this kneescope reads up to {VERSION}. Open it with a newer kneescope; the file is untouched"
            ))),
            Some(_) => from_ron(&text),
        }
    }

    pub(super) fn into_snapshot(self) -> Result<Snapshot> {
        let curves: BTreeMap<&str, Arc<CurveData>> = self
            .curves
            .par_iter()
            .map(|packed| Ok((packed.key.as_str(), CurveData::new(packed.unpack()?))))
            .collect::<Result<_>>()?;
        let find = |key: &String| {
            curves
                .get(key.as_str())
                .cloned()
                .ok_or_else(|| Error::malformed(format!("the stored curve {} is missing", quoted(key))))
        };
        let results = self
            .results
            .iter()
            .map(|(&revision, loaded)| Ok((revision, Arc::new(loaded.try_map(find)?))))
            .collect::<Result<_>>()?;
        let mut snapshot = Snapshot { document: self.document, view: self.view, results, warnings: Vec::new() };
        snapshot.document.labels.check()?;
        let results = snapshot.results.values().flat_map(|loaded| &loaded.explored).map(|explored| &explored.hierarchy);
        results
            .chain([&snapshot.document.tiers.hierarchy])
            .try_for_each(|hierarchy| hierarchy.check(CapacityUnit::Objects))?;
        snapshot.document.tiers.check()?;
        snapshot.document.memory.check()?;
        if !(0.0..=1.0).contains(&snapshot.document.tolerance.0) {
            return Err(Error::malformed(format!(
                "the tolerance {} does not lie between 0 and 1",
                snapshot.document.tolerance.0
            )));
        }
        snapshot
            .view
            .bounds
            .take_if(|[low, high]| !(0..2).all(|axis| low[axis] < high[axis] && (high[axis] - low[axis]).is_finite()));
        Ok(snapshot)
    }

    fn move_paths(&mut self, change: impl Fn(&Path) -> PathBuf) {
        self.document.memory.program.files_mut().for_each(|path| *path = change(path));
        for source in &mut self.document.sources {
            if let Origin::File(path) = &mut source.origin {
                *path = change(path);
            }
        }
    }
}

pub(super) fn to_ron(value: &impl Serialize) -> Result<String> {
    let style = ron::ser::PrettyConfig::new().depth_limit(5).indentor("  ").new_line("\n");
    ron::ser::to_string_pretty(value, style)
        .map(|text| text + "\n")
        .map_err(|error| Error::unsupported(error.to_string()))
}

pub(super) fn from_ron<T: serde::de::DeserializeOwned>(text: &str) -> Result<T> {
    ron::from_str(text).map_err(|error| {
        Error::malformed(format!("the session is damaged: {}", error.code))
            .at(Place::Line(error.span.start.line as u64))
    })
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

/// Without `..`, so that the same file always has the same path.
fn normalised(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut path, part| {
        if part != Component::ParentDir || !path.pop() {
            path.push(part);
        }
        path
    })
}

fn folder_of(path: &Path) -> Result<PathBuf> {
    let absolute: PathBuf = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
    Ok(fs::canonicalize(absolute.parent().unwrap_or(&absolute))?)
}

impl Snapshot {
    pub(crate) fn read(path: &Path) -> Result<(Self, DiskVersion)> {
        let read = || -> Result<(Self, DiskVersion)> {
            let bytes: Vec<u8> = fs::read(path)?;
            let mut file = SessionFile::parse(&bytes)?;
            let folder: PathBuf = folder_of(path)?;
            file.move_paths(|relative| normalised(&folder.join(relative)));
            Ok((file.into_snapshot()?, DiskVersion::of(&bytes)))
        };
        read().map_err(|error| error.in_file(path))
    }

    pub(crate) fn parse(text: &str) -> Result<Self> {
        SessionFile::parse(text.as_bytes())?.into_snapshot()
    }

    pub(crate) fn write(&self, path: &Path, overwrite: Overwrite) -> Result<Saved> {
        atomic::protect_inputs(path, self.document.files())?;
        self.replace(path, overwrite).map_err(|error| error.in_file(path))
    }

    fn replace(&self, path: &Path, overwrite: Overwrite) -> Result<Saved> {
        let mut file = SessionFile::new(self);
        let folder: PathBuf = folder_of(path)?;
        // Forward slashes work on every system.
        file.move_paths(|absolute| {
            pathdiff::diff_paths(absolute, &folder)
                .unwrap_or_else(|| absolute.to_owned())
                .to_string_lossy()
                .replace(std::path::MAIN_SEPARATOR, "/")
                .into()
        });
        let text: String = to_ron(&file)?;
        // Keeps two windows from both passing the check. Where folders cannot be locked, the check stands alone.
        let _lock: Option<File> = File::open(&folder).ok().filter(|folder| folder.lock().is_ok());
        match fs::read(path) {
            Ok(bytes) if matches!(overwrite, Overwrite::IfStill(known) if known != DiskVersion::of(&bytes)) => {
                return Ok(Saved::Conflict);
            }
            Ok(bytes) if stated_version(&decode_file(&bytes)).is_some_and(|version| version > VERSION.into()) => {
                return Err(Error::unsupported(
                    "a newer kneescope wrote this session, so it is not overwritten; choose another name",
                ));
            }
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error.into()),
            _ => atomic::write(path, text.as_bytes())?,
        }
        Ok(Saved::As(DiskVersion::of(text.as_bytes())))
    }
}
