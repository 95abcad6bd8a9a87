//! No crate has a circle of imports, between its files or between its top folders.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use soundwake_tests::in_repository;
use syn::visit::{self, Visit};

type ModulePath = Vec<String>;
type Graph = BTreeMap<ModulePath, BTreeSet<ModulePath>>;

/// The paths that a file names outside its tests, and the names that its imports bring in.
#[derive(Default)]
struct Paths {
    used: Vec<ModulePath>,
    exported: BTreeMap<String, ModulePath>,
}

fn flatten(tree: &syn::UseTree, prefix: &[String], found: &mut Vec<(String, ModulePath)>) {
    let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
    match tree {
        syn::UseTree::Path(path) => flatten(&path.tree, &with(&path.ident), found),
        syn::UseTree::Name(name) => found.push((name.ident.to_string(), with(&name.ident))),
        syn::UseTree::Rename(name) => found.push((name.rename.to_string(), with(&name.ident))),
        syn::UseTree::Glob(_) => found.push(("*".into(), prefix.to_vec())),
        syn::UseTree::Group(group) => group.items.iter().for_each(|item| flatten(item, prefix, found)),
    }
}

impl Visit<'_> for Paths {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let mut found = Vec::new();
        flatten(&item.tree, &[], &mut found);
        match item.vis {
            syn::Visibility::Inherited => self.used.extend(found.into_iter().map(|(_, path)| path)),
            _ => self.exported.extend(found),
        }
    }

    fn visit_path(&mut self, path: &syn::Path) {
        if path.segments.len() > 1 {
            self.used.push(path.segments.iter().map(|segment| segment.ident.to_string()).collect());
        }
        visit::visit_path(self, path);
    }

    fn visit_item_mod(&mut self, item: &syn::ItemMod) {
        if item.ident != "tests" {
            visit::visit_item_mod(self, item);
        }
    }
}

fn read_modules(folder: &Path, module: &[String], sources: &mut BTreeMap<ModulePath, String>) {
    for path in std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap().to_string();
        let is_root = ["lib", "mod"].contains(&name.as_str());
        let own = if is_root { module.to_vec() } else { [module, &[name]].concat() };
        if path.is_dir() {
            read_modules(&path, &own, sources);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            sources.insert(own, std::fs::read_to_string(path).unwrap());
        }
    }
}

/// The file that defines what `path` names in the file `from`, through any re-exports.
fn resolve(files: &BTreeMap<ModulePath, Paths>, from: &[String], path: &[String]) -> Option<ModulePath> {
    let supers = path.iter().take_while(|name| *name == "super").count();
    let full = match path[0].as_str() {
        "crate" => path[1..].to_vec(),
        "super" => [&from[..from.len().checked_sub(supers)?], &path[supers..]].concat(),
        _ if files.contains_key(&[from, &path[..1]].concat()) => [from, path].concat(),
        _ => return None,
    };
    let depth = (0..=full.len()).rfind(|&depth| files.contains_key(&full[..depth]))?;
    match full.get(depth).and_then(|name| files[&full[..depth]].exported.get(name)) {
        Some(original) => resolve(files, &full[..depth], original),
        None => Some(full[..depth].to_vec()),
    }
}

/// The modules that lie on a circle, with paths cut to `depth` names.
fn on_circles(sources: &BTreeMap<ModulePath, String>, depth: usize) -> Vec<String> {
    let parse = |(module, text): (&ModulePath, &String)| {
        let mut paths = Paths::default();
        paths.visit_file(&syn::parse_file(text).unwrap());
        (module.clone(), paths)
    };
    let files: BTreeMap<_, _> = sources.iter().map(parse).collect();
    let (cut, mut graph) = (|module: &[String]| module[..depth.min(module.len())].to_vec(), Graph::new());
    for (module, paths) in &files {
        let targets =
            paths.used.iter().filter_map(|path| resolve(&files, module, path)).map(|target| cut(&target));
        graph.entry(cut(module)).or_default().extend(targets.filter(|target| *target != cut(module)));
    }
    let reaches_itself = |start: &ModulePath| {
        let (mut seen, mut open) = (BTreeSet::new(), vec![start]);
        while let Some(module) = open.pop() {
            open.extend(graph[module].iter().filter(|target| seen.insert(*target)));
        }
        seen.contains(start)
    };
    graph.keys().filter(|module| reaches_itself(module)).map(|module| module.join("::")).collect()
}

#[test]
fn no_crate_has_a_circle_of_imports() {
    let mut found = Vec::new();
    let groups = ["crates", "plugins"].map(|group| std::fs::read_dir(in_repository(group)).unwrap());
    for folder in groups.into_iter().flatten().map(|entry| entry.unwrap().path()) {
        let mut sources = BTreeMap::new();
        read_modules(&folder.join("src"), &[], &mut sources);
        let circles = [usize::MAX, 1].map(|depth| on_circles(&sources, depth));
        found.extend(
            circles.iter().filter(|on| !on.is_empty()).map(|on| format!("{}: {on:?}", folder.display())),
        );
    }
    assert!(found.is_empty(), "{}", found.join("\n"));
}

#[test]
fn a_circle_through_a_re_export_is_found() {
    let files =
        [("", "pub use b::B;"), ("a", "use crate::{B, c};"), ("b", "fn f() { super::a::g() }"), ("c", "")];
    let module = |name: &str| name.split_terminator("::").map(String::from).collect();
    assert_eq!(on_circles(&files.map(|(name, text)| (module(name), text.into())).into(), 9), ["a", "b"]);
}
