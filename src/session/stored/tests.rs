mod backups;
mod damage;
mod format;

use std::sync::Arc;

use super::*;
use crate::curve::Curve;
use crate::session::{Document, Session};

/// For each format version, a session in which no field has its default. Never change one that a release has written.
const FILLED: [&str; VERSION as usize] = [
    include_str!("../../../tests/sessions/version-1-filled.ron"),
    include_str!("../../../tests/sessions/version-2-filled.ron"),
    include_str!("../../../tests/sessions/version-3-filled.ron"),
];
const LATEST: &str = FILLED[FILLED.len() - 1];

/// Without the warning that the frozen sessions get once the engine has moved on.
fn read(bytes: &[u8]) -> Result<Snapshot> {
    let mut snapshot = SessionFile::parse(bytes)?.into_snapshot()?;
    snapshot.warnings.retain(|warning| !warning.contains("come from version 1 of the engine"));
    Ok(snapshot)
}

fn open(text: &str) -> Snapshot {
    read(text.as_bytes()).unwrap()
}

fn written(snapshot: &Snapshot) -> String {
    to_ron(&SessionFile::new(snapshot)).unwrap()
}

/// As if by hand, with the checksum taken out.
#[track_caller]
fn edited(text: &str, from: &str, to: &str) -> String {
    assert!(text.contains(from), "{from}");
    Sealed::new(text).body.replacen(from, to, 1)
}

fn line_of(text: &str, part: &str) -> u64 {
    syntax::line_at(text, text.find(part).unwrap())
}

fn curves(snapshot: &Snapshot) -> Vec<(String, Arc<Curve>)> {
    Session::from(snapshot.clone()).curves().map(|open| (open.title(), open.entry.data.curve.clone())).collect()
}

fn document(text: &str) -> Document {
    open(text).document
}

#[track_caller]
fn assert_warns(snapshot: &Snapshot, words: &str) {
    assert!(snapshot.warnings.iter().any(|warning| warning.contains(words)), "{words}: {:#?}", snapshot.warnings);
}
