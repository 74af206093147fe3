//! What the unit tests share.

use std::path::PathBuf;

use proptest::test_runner::{Config, RngSeed};

use crate::curve::{Curve, SizeUnit};

/// The same cases on every run.
pub(crate) fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

pub(crate) fn reference_path(relative: &str) -> PathBuf {
    let folder =
        std::env::var_os("KNEESCOPE_REFERENCE_DIR").expect("KNEESCOPE_REFERENCE_DIR must name the reference data");
    let path = PathBuf::from(folder).join(relative);
    assert!(path.exists(), "{} is missing", path.display());
    path
}

pub(crate) fn reference_json(name: &str) -> serde_json::Value {
    serde_json::from_slice(&std::fs::read(reference_path(&format!("reference/{name}"))).unwrap()).unwrap()
}

/// A curve at the sizes 1, 2, 3…
pub(crate) fn curve_of(miss_ratios: impl IntoIterator<Item = f64>) -> Curve {
    Curve::new((1..).map(f64::from).zip(miss_ratios), SizeUnit::Objects).unwrap()
}
