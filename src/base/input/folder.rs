//! Lists the traces and curves of a folder.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::de::IgnoredAny;

use super::{file_name, unpacked};
use crate::base::error::{Error, ErrorKind, Result};

/// The files directly in `folder`, by name, without hidden ones and notes such as a README.
/// A folder of conversations is one trace, and stands for itself.
pub(crate) fn data_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    if conversations_in(folder).is_some() {
        return Ok(vec![folder.to_owned()]);
    }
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

/// The JSON files of a folder, by name, if most of its files are conversations with a language model.
pub(crate) fn conversations_in(folder: &Path) -> Option<Vec<PathBuf>> {
    let mut files: Vec<PathBuf> = fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).collect();
    files.retain(|path| path.is_file() && !file_name(path).starts_with('.'));
    let all: usize = files.len();
    files.retain(|path| file_name(path).to_lowercase().split('.').skip(1).any(|ending| ending == "json"));
    files.sort();
    let is_conversation = |path: &PathBuf| {
        let mut start: Vec<u8> = Vec::new();
        let read = File::open(path).and_then(|file| unpacked(Box::new(file))?.take(1 << 16).read_to_end(&mut start));
        read.is_ok() && starts_conversation(&start)
    };
    (2 * files.len() >= all && files.first().is_some_and(is_conversation)).then_some(files)
}

/// Whether it is an object whose list of requests comes before any ids of blocks.
pub(crate) fn starts_conversation(head: &[u8]) -> bool {
    let is_meant = |byte: &u8| byte.is_ascii_graphic();
    if head.iter().find(|byte| is_meant(byte)) != Some(&b'{') {
        return false;
    }
    // JSON's syntax is ASCII, so this makes every encoding and layout alike.
    let text: Vec<u8> = head.iter().take(1 << 16).copied().filter(is_meant).collect();
    let [requests, ids] = [&b"\"requests\":[{"[..], b"\"hash_ids\":"].map(|part| memchr::memmem::find(&text, part));
    requests.is_some() && requests < ids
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
