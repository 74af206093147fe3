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

/// Asserts that no text of an exported figure overlaps another or leaves the page, by the outlines of its letters.
#[track_caller]
pub(crate) fn assert_legible(svg: &str) {
    use resvg::usvg::{Group, Node, Options, Rect, Tree};

    fn collect(group: &Group, texts: &mut Vec<(String, Rect)>) {
        for node in group.children() {
            match node {
                Node::Group(inner) => collect(inner, texts),
                Node::Text(text) => {
                    let ink = text.flattened().bounding_box().transform(text.abs_transform()).unwrap();
                    texts.push((text.chunks().iter().map(|chunk| chunk.text()).collect(), ink));
                }
                _ => {}
            }
        }
    }
    let mut options = Options::default();
    options.fontdb_mut().load_font_data(crate::figure::REGULAR_FONT.to_vec());
    let tree = Tree::from_str(svg, &options).unwrap();
    let mut texts = Vec::new();
    collect(tree.root(), &mut texts);
    assert_eq!(texts.len(), svg.matches("<text ").count());
    for (index, (content, ink)) in texts.iter().enumerate() {
        let [width, height] = [tree.size().width(), tree.size().height()];
        assert!(
            ink.left().min(ink.top()) >= 0.0 && ink.right() <= width && ink.bottom() <= height,
            "{content:?} leaves the page"
        );
        let covered = texts[..index].iter().find(|(_, other)| other.intersect(ink).is_some());
        assert!(covered.is_none(), "{content:?} at {ink:?} overprints {covered:?}");
    }
}

/// The limit only keeps a broken test from hanging.
#[track_caller]
pub(crate) fn wait_until(is_so: impl Fn() -> bool) {
    let started = std::time::Instant::now();
    while !is_so() {
        assert!(started.elapsed().as_secs() < 60, "never happened");
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
}
