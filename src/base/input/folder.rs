//! Lists the traces and curves of a folder.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;

use super::file_name;
use crate::base::error::{Error, ErrorKind, Result};

/// The files directly in `folder`, by name, without hidden ones and notes such as a README.
pub(crate) fn data_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<PathBuf>> { fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect() };
    let mut files: Vec<PathBuf> = list().map_err(|error| Error::from(error).in_file(folder))?;
    files.retain(|path| {
        let name = file_name(path).to_lowercase();
        path.is_file()
            && ![".", "readme", "license", "licence"].iter().any(|start| name.starts_with(start))
            && ![".md", ".ron", ".png", ".svg", ".pdf", "_expected.csv"].iter().any(|end| name.ends_with(end))
            && (!name.ends_with(".json") || is_json_lines(path))
            // The backups of a session.
            && ![".ron.bak", ".ron.damaged"].iter().any(|ending| name.contains(ending))
    });
    files.sort();
    if files.is_empty() {
        return Err(Error::new(ErrorKind::Empty, "the folder holds no traces or curves").in_file(folder));
    }
    Ok(files)
}

/// Whether a whole object fills the first line and another starts below it. Settings and results are one document.
fn is_json_lines(path: &Path) -> bool {
    const MAX_BYTES: u64 = 2 << 20;
    let mut start: Vec<u8> = Vec::new();
    if File::open(path).and_then(|file| file.take(MAX_BYTES).read_to_end(&mut start)).is_err() {
        return false;
    }
    // JSON's syntax is ASCII, so this makes every encoding alike.
    start.retain(|&byte| byte != 0 && byte.is_ascii());
    let mut lines = start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii).filter(|line| !line.is_empty());
    lines.next().is_some_and(|line| line.starts_with(b"{") && serde_json::from_slice::<IgnoredAny>(line).is_ok())
        && lines.next().is_some_and(|line| line.starts_with(b"{"))
}
