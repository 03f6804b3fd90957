//! Data flows one way: a room of `src` uses only those before it, and no files of the upper rooms form a circle.

use crate::support::ROOT;
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use regex::Regex;
use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

// Here the command is in another crate than the library, so it only compiles if it uses nothing private.
#[allow(dead_code)]
#[path = "../../src/cli/mod.rs"]
mod cli;

const ROOMS: [&str; 12] = [
    "base", "read", "design", "sim", "fault", "engine", "results", "job", "render", "harden",
    "api", "cli",
];

/// A regular expression that is compiled once, and not for each of hundreds of files.
macro_rules! pattern {
    ($text:literal) => {{
        static COMPILED: LazyLock<Regex> = LazyLock::new(|| Regex::new($text).unwrap());
        &*COMPILED
    }};
}

type ModulePath = Vec<String>;

/// What a file names outside its tests, as paths from the root of the crate.
#[derive(Default)]
struct Module {
    uses: Vec<ModulePath>,
    reexports: Vec<ModulePath>,
}

/// The paths of a tree such as `a::{b, c::{d, e}}`.
fn paths_in(tree: &str) -> Vec<String> {
    let group = pattern!(r"([\w:]*)\{([^{}]*)\}");
    let mut flat = String::from_iter(tree.split_whitespace());
    while let Some(found) = group.captures(&flat) {
        let items = found[2].split(',').filter(|item| !item.is_empty());
        let items = Vec::from_iter(items.map(|item| format!("{}{item}", &found[1])));
        flat = flat.replacen(&found[0], &items.join(","), 1);
    }
    flat.split(',').map(String::from).collect()
}

fn from_root(path: &str, module: &[String]) -> ModulePath {
    let mut whole = module.to_vec();
    for part in path.split("::") {
        match part {
            "crate" => whole.clear(),
            "super" => drop(whole.pop()),
            "self" => {}
            _ => whole.push(part.into()),
        }
    }
    whole
}

fn read_module(file: &Path, path: ModulePath, modules: &mut BTreeMap<ModulePath, Module>) {
    let text = std::fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests").next().unwrap();
    let ignored = pattern!(r"(?m)^\s*//.*|#\[cfg\(test\)\]\n[^;{]*(\{[^}]*\})?;| as \w+");
    let code = ignored.replace_all(code, "");
    let mut module = Module::default();
    let statement = pattern!(r"(?m)^\s*(pub\S* )?use ([^;]+);");
    for found in statement.captures_iter(&code) {
        let list = match found.get(1) {
            Some(_) => &mut module.reexports,
            None => &mut module.uses,
        };
        list.extend(paths_in(&found[2]).iter().map(|to| from_root(to, &path)));
    }
    let inline = pattern!(r"\b(crate|super)(::\w+)+");
    for found in inline.find_iter(&statement.replace_all(&code, "")) {
        module.uses.push(from_root(found.as_str(), &path));
    }
    let declaration = pattern!(r"(?m)^(?:pub\S* )?mod (\w+);");
    for found in declaration.captures_iter(&code) {
        let child = [&path[..], &[found[1].into()]].concat();
        let stem = Path::new(ROOT).join("src").join(child.join("/"));
        let file = Some(stem.with_extension("rs")).filter(|file| file.exists());
        read_module(&file.unwrap_or(stem.join("mod.rs")), child, modules);
    }
    modules.insert(path, module);
}

/// The module that defines the item at `path`.
fn home<'a>(path: &[String], modules: &'a BTreeMap<ModulePath, Module>) -> &'a ModulePath {
    let longest = (0..=path.len()).rev();
    let (found, module) = (longest.filter_map(|length| modules.get_key_value(&path[..length])))
        .next()
        .unwrap();
    let is_item = |reexport: &&ModulePath| reexport.last() == path.get(found.len());
    match module.reexports.iter().find(is_item) {
        Some(reexport) if reexport != path => home(reexport, modules),
        _ => found,
    }
}

/// Each pair of a module and one that it uses.
fn uses() -> Vec<(ModulePath, ModulePath)> {
    let mut modules = BTreeMap::new();
    read_module(&Path::new(ROOT).join("src/lib.rs"), vec![], &mut modules);
    let mut pairs = Vec::new();
    for (user, module) in &modules {
        let used = module.uses.iter().map(|path| home(path, &modules));
        pairs.extend(used.map(|used| (user.clone(), used.clone())));
    }
    pairs.retain(|(user, used)| user != used && !user.is_empty() && !used.is_empty());
    pairs.retain(|(user, _)| user[0] != "fuzz");
    assert!(pairs.len() > 2000, "only {} uses were found", pairs.len());
    pairs
}

fn rank(module: &ModulePath) -> usize {
    let rank = ROOMS.iter().position(|room| *room == module[0]);
    rank.unwrap_or_else(|| panic!("give `{}` its place among the rooms", module[0]))
}

#[test]
fn a_room_uses_only_those_before_it() {
    let mut upwards = uses();
    upwards.retain(|(user, used)| rank(used) > rank(user));
    assert!(upwards.is_empty(), "{upwards:?}");
}

#[test]
fn no_files_of_the_upper_rooms_form_a_circle() {
    // The parts of a reader, an engine or the binder of setups are one recursive algorithm, and may call each other.
    let is_upper = |module: &ModulePath| {
        rank(module) >= rank(&vec!["results".into()])
            && !module.join("::").starts_with("job::setup")
    };
    let uses = uses();
    let upper = uses.iter().filter(|(user, _)| is_upper(user));
    let graph = DiGraphMap::<_, ()>::from_edges(upper.map(|(user, used)| (user, used)));
    let circles = tarjan_scc(&graph).into_iter().filter(|set| set.len() > 1);
    let circles = Vec::from_iter(
        circles.map(|set| Vec::from_iter(set.iter().map(|module| module.join("::")))),
    );
    assert!(circles.is_empty(), "{circles:?}");
}

#[test]
fn the_architecture_lists_the_rooms_in_that_order() {
    let page = std::fs::read_to_string(format!("{ROOT}/docs/internals/architecture.md")).unwrap();
    let row = Regex::new(r"(?m)^\| `([a-z]+)` \|").unwrap();
    let listed = Vec::from_iter(row.captures_iter(&page).map(|found| found[1].to_string()));
    assert_eq!(listed, ROOMS);
}
