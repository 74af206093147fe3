//! Tests that the engine's stages have no circle inside them, among files or among folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use super::imports::{ModuleTree, ReadFile, Segments};

const STAGED: [&str; 3] = ["trace", "mrc", "figure"];

/// The modules below `top` that lead back to themselves. Each is cut to `depth` segments, so that 2 compares folders.
fn in_circles(read_file: ReadFile<'_>, top: &str, depth: usize) -> Vec<String> {
    let tree = ModuleTree::read(read_file);
    let is_inside = |module: &Segments| module.len() > 1 && module[0] == top;
    let cut = |module: &Segments| module[..module.len().min(depth)].to_vec();
    let mut edges: BTreeMap<Segments, BTreeSet<Segments>> = BTreeMap::new();
    for module in tree.modules().filter(|module| is_inside(module)) {
        // A folder's own file and the files in it may name each other, as when a type's methods are spread over them.
        let is_kin = |other: &Segments| module.starts_with(other) || other.starts_with(module);
        let imported = tree.imports(module).into_iter().filter(|other| is_inside(other) && !is_kin(other));
        edges
            .entry(cut(module))
            .or_default()
            .extend(imported.map(|other| cut(&other)).filter(|other| *other != cut(module)));
    }
    let leads_back = |start: &&Segments| {
        let mut reached = BTreeSet::new();
        let mut waiting = Vec::from_iter(&edges[*start]);
        while let Some(module) = waiting.pop() {
            if reached.insert(module) {
                waiting.extend(edges.get(module).into_iter().flatten());
            }
        }
        reached.contains(start)
    };
    edges.keys().filter(leads_back).map(|module| module.join("::")).collect()
}

#[test]
fn no_stage_leads_back_to_itself() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let is_staged = |file: &str| STAGED.iter().any(|top| file.starts_with(top));
    let read_file = |file: &str| match file {
        "lib.rs" => Some(STAGED.map(|top| format!("mod {top};")).concat()),
        _ => std::fs::read_to_string(source.join(file)).ok().filter(|_| is_staged(file)),
    };
    for top in STAGED {
        assert_eq!(in_circles(&read_file, top, 2), [""; 0], "folders");
        assert_eq!(in_circles(&read_file, top, usize::MAX), [""; 0], "files");
    }
}

#[test]
fn a_circle_is_found_among_files_and_among_folders() {
    let found = |code: &str, depth| in_circles(&|file| (file == "lib.rs").then(|| code.to_owned()), "mrc", depth);
    let of_files = "mod mrc { mod a { use super::B; } mod b { use super::a::A; } use b::B; }";
    assert_eq!(found(of_files, usize::MAX), ["mrc::a", "mrc::b"]);
    let of_folders = "mod mrc { mod a { mod x { use crate::mrc::b::B; } mod y {} } mod b { use super::a::y::Y; } }";
    assert_eq!(found(of_folders, usize::MAX), [""; 0]);
    assert_eq!(found(of_folders, 2), ["mrc::a", "mrc::b"]);
}
