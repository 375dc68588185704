//! Among each crate's top-level modules, imports run one way.
//!
//! A name that the crate's root imports counts as its own module's. What the root itself defines
//! belongs to none, since a root must name every module.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::{self, Scratch};

type Graph = BTreeMap<String, BTreeSet<String>>;

/// A file's words and marks, without its comments and its unit tests.
fn tokens(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let lines = text.lines().take_while(|line| *line != "mod tests {");
    let mut spaced = String::new();
    for line in lines.filter(|line| !line.trim_start().starts_with("//")) {
        for letter in line.chars().chain([' ']) {
            match letter.is_alphanumeric() || letter == '_' {
                true => spaced.push(letter),
                false => spaced.extend([' ', letter, ' ']),
            }
        }
    }
    spaced.split_whitespace().map(String::from).collect()
}

/// The first name of a path, or of each path in `{a::b, c}`.
fn heads(tokens: &[String]) -> Vec<&String> {
    let (mut heads, mut depth) = (vec![&tokens[0]], 0);
    for pair in tokens.windows(2) {
        depth += i32::from(pair[0] == "{") - i32::from(pair[0] == "}");
        match (depth, pair[0].as_str()) {
            (0, _) => break,
            (1, "{" | ",") => heads.push(&pair[1]),
            _ => {}
        }
    }
    heads
}

/// The names in the crate's root that a file or folder uses. It lies `depth` modules down.
fn names_used(path: &Path, depth: usize, used: &mut BTreeSet<String>) {
    if path.is_dir() {
        for entry in fs::read_dir(path).unwrap().flatten() {
            let below = usize::from(entry.file_name() != "mod.rs");
            names_used(&entry.path(), depth + below, used);
        }
    } else if path.extension().is_some_and(|extension| extension == "rs") {
        let tokens = tokens(path);
        for root in [vec!["crate", ":", ":"], ["super", ":", ":"].repeat(depth)] {
            for at in (root.len()..tokens.len()).filter(|&at| tokens[at - root.len()..at] == root) {
                used.extend(heads(&tokens[at..]).into_iter().cloned());
            }
        }
    }
}

fn graph(source: &Path) -> Graph {
    let mut graph = Graph::new();
    for entry in fs::read_dir(source).unwrap().flatten() {
        let name = entry.file_name().to_string_lossy().replace(".rs", "");
        if name != "lib" && name != "main" {
            names_used(&entry.path(), 1, graph.entry(name).or_default());
        }
    }
    let mut homes = BTreeMap::from_iter(graph.keys().map(|name| (name.clone(), name.clone())));
    let root = tokens(&source.join("lib.rs"));
    for statement in root.split(|token| token == ";") {
        let path = statement.iter().skip_while(|token| *token != "use").skip(1);
        let mut path = path.skip_while(|token| ["crate", "self", ":"].contains(&token.as_str()));
        if let Some(home) = path.next().filter(|home| graph.contains_key(*home)) {
            for name in path.filter(|name| name.starts_with(char::is_alphabetic)) {
                homes.entry(name.clone()).or_insert(home.clone());
            }
        }
    }
    for (module, used) in &mut graph {
        let others = used.iter().filter_map(|name| homes.get(name));
        *used = others.filter(|home| *home != module).cloned().collect();
    }
    graph
}

/// What is left once the modules that no cycle passes through are taken away from both ends.
fn cycles(mut graph: Graph) -> Graph {
    loop {
        let before = graph.clone();
        graph.retain(|module, used| {
            used.retain(|other| before.contains_key(other));
            !used.is_empty() && before.values().any(|used| used.contains(module))
        });
        if graph == before {
            return graph;
        }
    }
}

#[test]
fn no_crate_has_a_cycle_among_its_modules() {
    let mut found = 0;
    for top in ["core", "host"].map(|name| support::root().join(name)) {
        let inside = fs::read_dir(&top).unwrap().flatten().map(|it| it.path());
        for source in inside.chain([top]).map(|folder| folder.join("src")) {
            if source.join("lib.rs").exists() {
                assert_eq!(cycles(graph(&source)), Graph::new(), "{source:?}");
                found += 1;
            }
        }
    }
    assert!(found >= 10, "{found}");
}

#[test]
fn a_cycle_is_found_however_it_is_spelt() {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path("b")).unwrap();
    scratch.write("lib.rs", "pub use a::{A, Other};");
    scratch.write("a.rs", "use crate::{d::{e, f}, b::B};");
    scratch.write("b/inner.rs", "fn f() { super::super::c::f(); super::e(); }");
    scratch.write("c.rs", "use super::A;");
    scratch.write("d.rs", "// As crate::a has it.");
    scratch.write("e.rs", "use crate::a;");
    let cycles = cycles(graph(scratch.path("").as_ref()));
    assert_eq!(Vec::from_iter(cycles.keys()), ["a", "b", "c"]);
}
