//! Feeds libFuzzer's inputs to the parser that `PARSER` names. `fuzz/run` builds and starts this.

#![no_main]

use std::sync::LazyLock;

use kneescope::fuzz_targets::{PARSERS, Parser};
use libfuzzer_sys::fuzz_target;
use tempfile::TempDir;

static PARSER: LazyLock<&Parser> = LazyLock::new(|| {
    let name: String = std::env::var("PARSER").expect("PARSER must be set");
    PARSERS.iter().find(|parser| parser.name == name).expect("PARSER must name a parser")
});
static FOLDER: LazyLock<TempDir> = LazyLock::new(|| tempfile::tempdir().expect("a temporary folder"));

/// Puts the samples into the corpus, which is the working folder.
fn seed() {
    for (index, sample) in (PARSER.samples)().iter().enumerate() {
        std::fs::write(format!("sample-{index}"), sample).expect("a writable corpus");
    }
}

fuzz_target!(init: seed(), |bytes: &[u8]| {
    PARSER.read(FOLDER.path(), bytes).ok();
});
