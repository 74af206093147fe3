//! Tests that imports only go down the layers of `docs/architecture.md`.

mod circles;
mod imports;

use std::collections::BTreeSet;
use std::path::Path;

use imports::{ModuleTree, ReadFile};

type Rows = &'static [&'static [&'static str]];

/// From the top. A module may import only from the rows below its own.
const CRATE_ROWS: Rows = &[
    &["app", "cli", "fuzz_targets"],
    &["session"],
    &["figure"],
    &["advice", "label", "live", "tiers", "traffic", "memory"],
    &["knee", "mrc"],
    &["plan"],
    &["curve", "cache"],
    &["trace"],
    &["text"],
    &["base"],
];

/// The same inside `app`.
const APP_ROWS: Rows =
    &[&[FRAME], &["shell", "dialogs"], &["views"], &["widgets"], &["theme", "desktop"], &["context"]];

/// Stands for `app` itself, `apply`, and every single file beside them that has no row. These may name one another.
const FRAME: &str = "the frame";

fn row_of(rows: Rows, name: &str) -> Option<usize> {
    rows.iter().position(|row| row.contains(&name))
}

fn check_order(rows: Rows, from: &str, to: &str) -> Result<(), &'static str> {
    match (row_of(rows, from), row_of(rows, to)) {
        (Some(from_row), Some(to_row)) if to_row < from_row => Err("a higher row"),
        (Some(from_row), Some(to_row)) if to_row == from_row && from != to => Err("the same row"),
        _ => Ok(()),
    }
}

/// Takes a path below `app`.
fn part_of_app(module: &[String]) -> &str {
    module.first().filter(|name| row_of(APP_ROWS, name).is_some()).map_or(FRAME, String::as_str)
}

/// Takes a path below `app`.
fn view_of(module: &[String]) -> Option<&String> {
    module.get(1).filter(|_| module[0] == "views")
}

fn check_import(from: &[String], to: &[String]) -> Result<(), &'static str> {
    let ([from_top, from @ ..], [to_top, to @ ..]) = (from, to) else { return Ok(()) };
    check_order(CRATE_ROWS, from_top, to_top)?;
    if from_top != "app" || to_top != "app" {
        return Ok(());
    }
    check_order(APP_ROWS, part_of_app(from), part_of_app(to))?;
    match (view_of(from), view_of(to)) {
        (Some(own), Some(other)) if own != other => Err("another view"),
        (None, Some(_)) if ![FRAME, "views"].contains(&part_of_app(from)) => Err("the inside of a view"),
        _ => Ok(()),
    }
}

fn violations(read_file: ReadFile<'_>) -> Vec<String> {
    let tree = ModuleTree::read(read_file);
    let mut found = BTreeSet::new();
    for module in tree.modules() {
        let name = module.join("::");
        let lacks_row = match &module[..] {
            [top] => row_of(CRATE_ROWS, top).is_none(),
            [top, part] if top == "app" && part != "apply" => {
                row_of(APP_ROWS, part).is_none() && read_file(&format!("app/{part}/mod.rs")).is_some()
            }
            _ => false,
        };
        if lacks_row {
            found.insert(format!("{name} has no row"));
        }
        for import in tree.imports(module) {
            if let Err(reason) = check_import(module, &import) {
                found.insert(format!("{name} imports {}: {reason}", import.join("::")));
            }
        }
    }
    found.into_iter().collect()
}

#[test]
fn imports_only_go_down() {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let found = violations(&|file| std::fs::read_to_string(source.join(file)).ok());
    assert!(found.is_empty(), "{found:#?}");
}

/// The violations of a small, sound crate after `code` is added to one of its files.
fn violations_with(changed_file: &str, code: &str) -> Vec<String> {
    violations(&|file| {
        let sound = match file {
            "lib.rs" => "mod app; mod base; mod knee; mod mrc; pub use knee::Knee; pub use base::Error;",
            "app/mod.rs" => "mod apply; mod context; mod shell; mod views; use views::one::One; struct Window;",
            "app/apply/mod.rs" => "use super::Window;",
            "app/views/mod.rs" => "mod one; mod two; use two::Two;",
            "app/shell.rs" => "use super::views::ALL;",
            "app/views/one.rs" => "use crate::app::context::Action; use crate::{Error, knee};",
            "app/views/two.rs" | "app/context.rs" | "app/extra/mod.rs" | "base.rs" | "knee.rs" | "mrc.rs" => "",
            _ => return None,
        };
        Some(format!("{sound} {}", if file == changed_file { code } else { "" }))
    })
}

#[test]
fn an_upward_import_is_found_however_it_is_written() {
    for code in [
        "use crate::knee::Knee;",
        "use super::knee as elbow;",
        "use crate::{base::Error, knee::{self}};",
        "use self::super::knee::*;",
        "use crate::Knee;",
        "use crate::*; fn f() { knee::find() }",
        "use crate as root; fn f() { root::knee::find() }",
        "fn f(_: Vec<crate::knee::Knee>) {}",
        "fn f() { println!(\"{}\", [super::knee::COUNT]) }",
        "#[cfg(not(test))] use crate::knee;",
    ] {
        assert_eq!(violations_with("base.rs", code), ["base imports knee: a higher row"], "{code}");
    }
}

#[test]
fn each_rule_is_enforced() {
    let another_view = "app::views::one imports app::views::two: another view";
    for (file, code, expected) in [
        ("base.rs", "mod inner { use super::super::mrc; }", "base::inner imports mrc: a higher row"),
        ("knee.rs", "use crate::mrc::Mrc;", "knee imports mrc: the same row"),
        ("lib.rs", "mod extra {}", "extra has no row"),
        ("app/mod.rs", "mod extra;", "app::extra has no row"),
        ("app/context.rs", "use super::Window;", "app::context imports app: a higher row"),
        ("app/context.rs", "use super::views::ALL;", "app::context imports app::views: a higher row"),
        ("app/views/one.rs", "use super::two::Two;", another_view),
        ("app/views/one.rs", "use super::Two;", another_view),
        (
            "app/shell.rs",
            "use super::views; type T = views::one::One;",
            "app::shell imports app::views::one: the inside of a view",
        ),
    ] {
        assert_eq!(violations_with(file, code), [expected], "{code}");
    }
}

#[test]
fn visibility_comments_strings_and_tests_are_no_imports() {
    for code in [
        "pub(in crate::app) struct Action;",
        "named_enum! { pub(in crate::app) enum Action {} }",
        "/// See [`crate::app::Window`].\nconst TEXT: &str = \"crate::app::Window\";",
        "#[cfg(test)] mod tests { use crate::app::Window; }",
    ] {
        assert_eq!(violations_with("app/context.rs", code), [""; 0], "{code}");
    }
}
