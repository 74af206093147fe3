//! Reads a crate's source and finds which modules each module names. Code under `#[cfg(test)]` is left out.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::{TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, ImplItemFn, ItemFn, ItemImpl, ItemMod, ItemUse, UseTree, Visibility};

/// The segments of a path. A module's own path starts below `crate`, so the root's is empty.
pub(super) type Segments = Vec<String>;

/// Gives the text of a file, by its path below `src`.
pub(super) type ReadFile<'a> = &'a dyn Fn(&str) -> Option<String>;

/// How many `use` lines in a row are followed. The limit ends circles, such as two globs of each other.
const MAX_HOPS: usize = 6;

#[derive(Default)]
struct Module {
    /// Every path in its code, as written.
    paths: BTreeSet<Segments>,
    /// The names that its `use` lines bind.
    aliases: BTreeMap<String, Segments>,
    globs: Vec<Segments>,
}

#[derive(Default)]
pub(super) struct ModuleTree(BTreeMap<Segments, Module>);

impl ModuleTree {
    pub(super) fn read(read_file: ReadFile<'_>) -> Self {
        let mut reader = Reader { read_file, tree: Self::default(), current: Segments::new() };
        reader.visit_source(&read_file("lib.rs").expect("the crate has no lib.rs"));
        reader.tree
    }

    pub(super) fn modules(&self) -> impl Iterator<Item = &Segments> {
        self.0.keys()
    }

    /// The modules whose items `module` names, directly or through re-exports.
    pub(super) fn imports(&self, module: &Segments) -> BTreeSet<Segments> {
        let mut reached = BTreeSet::new();
        for path in &self.0[module].paths {
            self.follow(module.clone(), path, MAX_HOPS, &mut reached);
        }
        reached
    }

    fn follow(&self, mut module: Segments, path: &[String], hops: usize, reached: &mut BTreeSet<Segments>) {
        for (index, segment) in path.iter().enumerate() {
            let child = [&module[..], std::slice::from_ref(segment)].concat();
            match segment.as_str() {
                "crate" => module.clear(),
                "super" => drop(module.pop()),
                "self" => {}
                _ if self.0.contains_key(&child) => module = child,
                _ if hops == 0 => break,
                name => {
                    let Module { aliases, globs, .. } = &self.0[&module];
                    let meanings: Vec<Segments> = match aliases.get(name) {
                        Some(alias) => vec![[alias, &path[index + 1..]].concat()],
                        None => globs.iter().map(|glob| [glob, &path[index..]].concat()).collect(),
                    };
                    for meaning in meanings {
                        self.follow(module.clone(), &meaning, hops - 1, reached);
                    }
                    break;
                }
            }
        }
        reached.insert(module);
    }
}

struct Reader<'a> {
    read_file: ReadFile<'a>,
    tree: ModuleTree,
    current: Segments,
}

impl Reader<'_> {
    fn module(&mut self) -> &mut Module {
        self.tree.0.entry(self.current.clone()).or_default()
    }

    fn visit_source(&mut self, source: &str) {
        self.module();
        self.visit_file(&syn::parse_file(source).unwrap_or_else(|error| panic!("{:?}: {error}", self.current)));
    }

    fn add_use(&mut self, prefix: &[String], tree: &UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        let (path, alias) = match tree {
            UseTree::Path(path) => return self.add_use(&with(&path.ident), &path.tree),
            UseTree::Group(group) => return group.items.iter().for_each(|item| self.add_use(prefix, item)),
            UseTree::Glob(_) => (prefix.to_vec(), None),
            UseTree::Name(name) if name.ident == "self" => (prefix.to_vec(), prefix.last().cloned()),
            UseTree::Name(name) => (with(&name.ident), Some(name.ident.to_string())),
            UseTree::Rename(rename) => (with(&rename.ident), Some(rename.rename.to_string())),
        };
        let module = self.module();
        module.paths.insert(path.clone());
        match alias {
            Some(alias) => drop(module.aliases.insert(alias, path)),
            None => module.globs.push(path),
        }
    }

    /// A lone name is a local or was imported by a `use` line, so only longer paths tell anything.
    fn add_inline_path(&mut self, path: Segments) {
        if path.len() > 1 {
            self.module().paths.insert(path);
        }
    }

    /// A macro's arguments have no grammar, so any names joined by `::` count as a path.
    fn add_paths_in(&mut self, tokens: TokenStream) {
        let mut path = Segments::new();
        let mut colons = 0;
        for token in tokens {
            if matches!(&token, TokenTree::Punct(punct) if punct.as_char() == ':') {
                colons += 1;
                continue;
            }
            if colons != 2 || !matches!(token, TokenTree::Ident(_)) {
                let finished = std::mem::take(&mut path);
                self.add_inline_path(finished);
            }
            colons = 0;
            match token {
                TokenTree::Ident(name) => path.push(name.to_string()),
                TokenTree::Group(group) if !group.stream().to_string().starts_with("in ") => {
                    self.add_paths_in(group.stream());
                }
                // What is left of the groups is the `(in crate::app)` of a visibility.
                TokenTree::Group(_) | TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
        self.add_inline_path(path);
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    let mut lists = attributes.iter().filter_map(|attribute| attribute.meta.require_list().ok());
    lists.any(|list| list.path.is_ident("cfg") && list.tokens.to_string() == "test")
}

impl Visit<'_> for Reader<'_> {
    fn visit_item_mod(&mut self, item: &ItemMod) {
        if is_for_tests(&item.attrs) {
            return;
        }
        self.current.push(item.ident.to_string());
        if item.content.is_some() {
            self.module();
            visit::visit_item_mod(self, item);
        } else {
            let stem = self.current.join("/");
            let source = [".rs", "/mod.rs"].iter().find_map(|ending| (self.read_file)(&format!("{stem}{ending}")));
            self.visit_source(&source.unwrap_or_else(|| panic!("the module {stem} has no file")));
        }
        self.current.pop();
    }

    fn visit_item_use(&mut self, item: &ItemUse) {
        if !is_for_tests(&item.attrs) {
            self.add_use(&[], &item.tree);
        }
    }

    fn visit_item_fn(&mut self, item: &ItemFn) {
        if !is_for_tests(&item.attrs) {
            visit::visit_item_fn(self, item);
        }
    }

    fn visit_item_impl(&mut self, item: &ItemImpl) {
        if !is_for_tests(&item.attrs) {
            visit::visit_item_impl(self, item);
        }
    }

    fn visit_impl_item_fn(&mut self, item: &ImplItemFn) {
        if !is_for_tests(&item.attrs) {
            visit::visit_impl_item_fn(self, item);
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        self.add_inline_path(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        visit::visit_path(self, path);
    }

    fn visit_macro(&mut self, call: &syn::Macro) {
        self.visit_path(&call.path);
        self.add_paths_in(call.tokens.clone());
    }

    /// `pub(in crate::app)` imports nothing.
    fn visit_visibility(&mut self, _: &Visibility) {}
}
