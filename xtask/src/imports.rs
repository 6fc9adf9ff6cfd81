//! Fails if the files of any crate import each other in a circle.
//!
//! A file imports another if it names something that the other defines. A re-export is followed to
//! the definition, and is no import itself. Tests inside a file are left out.

mod module;

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::shell::{Run, plain_cargo, root};
use module::{Module, Names};

/// A longer chain of re-exports is a loop, which the compiler refuses.
const MAX_REEXPORTS: usize = 16;

/// Each file, with the files that it imports and one name that it takes from each.
type Graph<'a> = BTreeMap<&'a Path, BTreeMap<&'a Path, String>>;

pub fn check() -> Result<()> {
    let listing = plain_cargo().args(["metadata", "--no-deps", "--format-version=1"]).read()?;
    let listing: Value = serde_json::from_str(&listing)?;
    let list = |value: &Value| value.as_array().cloned().unwrap_or_default();
    let mut report = Vec::new();
    for target in list(&listing["packages"]).iter().flat_map(|package| list(&package["targets"])) {
        let path = Path::new(target["src_path"].as_str().context("a target has no source")?);
        let read = |path: &Path| std::fs::read_to_string(root().join(path)).ok();
        report.extend(circles(path.strip_prefix(root()).unwrap_or(path), &read)?);
    }
    ensure!(
        report.is_empty(),
        "these files import each other in a circle:\n\n{}",
        report.join("\n")
    );
    Ok(())
}

/// A description of each circle in the crate whose root is `path`. Of circles that share a file,
/// only the shortest is given.
fn circles(path: &Path, read: &dyn Fn(&Path) -> Option<String>) -> Result<Vec<String>> {
    let modules = Crate(module::read_crate(path, read)?);
    let graph = modules.graph();
    let mut circles: Vec<_> = graph.keys().filter_map(|file| way_back(&graph, file)).collect();
    circles.sort_by_key(Vec::len);
    let mut named = BTreeSet::<&Path>::new();
    circles.retain(|circle| {
        let is_new = circle.iter().all(|file| !named.contains(file));
        named.extend(circle);
        is_new
    });
    let step = |&[file, other]: &[&Path; 2]| {
        format!("  {} takes {} from {}\n", file.display(), graph[file][other], other.display())
    };
    Ok(circles.iter().map(|circle| circle.array_windows().map(step).collect()).collect())
}

/// The shortest chain of imports from `start` back to it.
fn way_back<'a>(graph: &Graph<'a>, start: &'a Path) -> Option<Vec<&'a Path>> {
    let (mut reached, mut ways) = (BTreeSet::new(), VecDeque::from([vec![start]]));
    while let Some(way) = ways.pop_front() {
        for &next in graph[way.last()?].keys().filter(|&&next| reached.insert(next)) {
            let longer = [&way[..], &[next]].concat();
            if next == start {
                return Some(longer);
            }
            ways.push_back(longer);
        }
    }
    None
}

/// Every module, by its path from the crate's root.
struct Crate(BTreeMap<Names, Module>);

/// Where a path leads.
enum Target {
    Module(Names),
    /// Something that this module defines.
    Item(Names),
}

impl Crate {
    fn graph(&self) -> Graph<'_> {
        let mut graph = Graph::new();
        for (place, module) in &self.0 {
            let imports = graph.entry(&module.file).or_default();
            for path in &module.mentions {
                if let Some(Target::Item(owner)) = self.resolve(place, path, 0)
                    && self.0[&owner].file != module.file
                {
                    imports.entry(&self.0[&owner].file).or_insert_with(|| path.join("::"));
                }
            }
        }
        graph
    }

    /// `None` for a path that leads out of the crate.
    fn resolve(&self, from: &Names, path: &[String], depth: usize) -> Option<Target> {
        let mut place = from.clone();
        for name in path {
            match name.as_str() {
                "crate" => place.clear(),
                "super" => drop(place.pop()),
                "self" => {}
                _ => match self.look_up(&place, name, depth)? {
                    Target::Module(inner) => place = inner,
                    item => return Some(item),
                },
            }
        }
        // A function may have the name of the module that it comes from.
        let namesake = path.last().filter(|&name| self.0[&place].defined.contains(name));
        Some(if namesake.is_some() { Target::Item(place) } else { Target::Module(place) })
    }

    fn look_up(&self, place: &Names, name: &str, depth: usize) -> Option<Target> {
        let module = self.0.get(place).filter(|_| depth < MAX_REEXPORTS)?;
        let child = [&place[..], &[name.into()]].concat();
        if self.0.contains_key(&child) {
            return Some(Target::Module(child));
        }
        if let Some(path) = module.imported.get(name) {
            return self.resolve(place, path, depth + 1);
        }
        if module.defined.contains(name) {
            return Some(Target::Item(place.clone()));
        }
        // The glob's own first name is not looked for among the globs.
        let mut globs = module.globs.iter().filter(|glob| glob[0] != name);
        globs.find_map(|glob| match self.resolve(place, glob, depth + MAX_REEXPORTS / 4)? {
            Target::Module(other) => self.look_up(&other, name, depth + MAX_REEXPORTS / 4),
            Target::Item(_) => None,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn count(root: &str, a: &str, b: &str) -> usize {
        let root = format!("mod a; mod b; {root}");
        let read = |path: &Path| {
            let files = [("lib.rs", &*root), ("a.rs", a), ("b.rs", b)];
            files.into_iter().find(|file| Path::new(file.0) == path).map(|file| file.1.into())
        };
        circles(Path::new("lib.rs"), &read).unwrap().len()
    }

    #[test]
    fn a_circle_is_found_however_it_is_written() {
        let b = "use crate::a::A; pub struct B(A);";
        for a in [
            "use crate::{b::{B as Other}}; pub struct A(Other);",
            "pub struct A(super::b::B);",
            "use crate::B; pub struct A(B);",
            "use super::*; pub struct A(B);",
            "use crate::b::{self}; pub struct A; fn f() { vec![b::B]; }",
        ] {
            assert_eq!(count("pub use b::B;", a, b), 1, "{a}");
        }
        assert_eq!(
            count("const N: u8 = a::M;", "pub const M: u8 = 1; fn f() { super::N; }", ""),
            1
        );
    }

    #[test]
    fn re_exports_comments_and_tests_make_no_circle() {
        let root = "pub use a::A; pub use b::B; pub const N: u8 = 1;";
        let a = "use crate::{B, N}; pub struct A(B);";
        let b = "/// [`crate::A`]\npub struct B; #[cfg(test)] mod tests { use crate::A; }";
        assert_eq!(count(root, a, b), 0);
    }
}
