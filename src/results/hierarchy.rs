//! The tree of instances that the victims are in.
//!
//! A net is where its gate is. A flat netlist has its hierarchy only in its names, so the tree is
//! read from paths, in which `.`, `/` and `__` each end an instance. Where that leaves an instance
//! crowded, its contents are divided further by their first words, as `s4_m12` is in `s4_*`.

use super::NetReport;
use crate::base::{Map, Set, TiVec, index_type};
use std::borrow::Cow;
use std::collections::BTreeMap;

index_type! {
    /// One block of a [`Hierarchy`].
    pub struct BlockId;
}

/// An instance is crowded if it has more instances, buses and single nets than this.
const CROWDED: usize = 32;
/// How many of those must share a first word to make a block. Fewer are mostly the rails of a digit.
const FEWEST_WITH_A_WORD: usize = 8;
/// Deeper levels stay in their parent, so that no name can exhaust the stack.
const DEEPEST: usize = 64;

/// An instance, or the nets of an instance that start with the same words.
pub struct Block {
    /// Its whole path.
    pub name: String,
    /// Only the top has none. A parent comes before its children.
    pub parent: Option<BlockId>,
}

pub struct Hierarchy {
    /// The first is the top.
    pub blocks: TiVec<BlockId, Block>,
    /// The innermost block of each of the report's nets.
    pub of_net: Vec<BlockId>,
}

/// A net on its way down the tree.
#[derive(Clone, Copy)]
struct Member<'p> {
    /// Its place among the report's nets.
    victim: usize,
    path: &'p str,
    /// The end of `path` that no block has taken yet.
    rest: &'p str,
}

impl<'p> Member<'p> {
    /// The start of the path that blocks have taken.
    fn taken(self) -> &'p str {
        &self.path[..self.path.len() - self.rest.len()]
    }

    /// The next instance, or else the net without its bit.
    fn item(self) -> &'p str {
        first_instance(self.rest)
            .or_else(|| self.rest.split_once('['))
            .map_or(self.rest, |(item, _)| item)
    }
}

/// The start of a path, and what follows the separator after it.
type Split<'p> = Option<(&'p str, &'p str)>;

fn first_instance(path: &str) -> Split<'_> {
    // The names that Yosys makes up start with `$`, and their dots are those of file names.
    if path.starts_with('$') {
        return None;
    }
    path.match_indices(['.', '/', '_']).find_map(|(at, mark)| {
        let (instance, rest) = (&path[..at], &path[at + 1..]);
        let rest = match mark {
            "_" => rest.strip_prefix('_')?,
            _ => rest,
        };
        (!instance.is_empty() && !rest.is_empty()).then_some((instance, rest))
    })
}

fn first_word(path: &str) -> Split<'_> {
    let within = first_instance(path).map_or(path, |(instance, _)| instance);
    let (word, _) = within.split_once('_')?;
    (!word.is_empty()).then(|| (word, &path[word.len() + 1..]))
}

/// The instances that a path is in, outermost first, each with its separator.
fn scopes(path: &str) -> impl Iterator<Item = &str> {
    let splits = std::iter::successors(first_instance(path), |(_, rest)| first_instance(rest));
    let named = splits.map(move |(_, rest)| &path[..path.len() - rest.len()]);
    // The path of a gate without a name ends with its separator.
    named
        .chain(path.ends_with('.').then_some(path))
        .take(DEEPEST)
}

/// Each net's name, moved to where its gate is. A net that leaves an instance through a port has
/// its name from further out.
fn paths(nets: &[NetReport]) -> Vec<Cow<'_, str>> {
    let mut gates: Map<&str, usize> = Map::default();
    for scope in nets.iter().flat_map(|net| scopes(&net.instance)) {
        *gates.entry(scope).or_default() += 1;
    }
    let mut paths = Vec::with_capacity(nets.len());
    for net in nets {
        // Synthesis gives gates names such as `g12__3456`, which only look like paths.
        let scope = scopes(&net.instance)
            .filter(|scope| gates[scope] > 1)
            .last();
        paths.push(match scope {
            Some(scope) if !net.name.starts_with(scope) => {
                let own_scope = scopes(&net.name).last().unwrap_or_default();
                format!("{scope}{}", &net.name[own_scope.len()..]).into()
            }
            _ => net.name.as_str().into(),
        });
    }
    paths
}

fn items(members: &[Member]) -> usize {
    Set::from_iter(members.iter().map(|member| member.item())).len()
}

/// The members that `split` applies to, by what it takes from them.
fn gather<'p>(
    members: &[Member<'p>],
    split: fn(&str) -> Split,
) -> BTreeMap<&'p str, Vec<Member<'p>>> {
    let mut gathered: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for &member in members {
        if let Some((start, rest)) = split(member.rest) {
            let inner = Member { rest, ..member };
            gathered.entry(start).or_default().push(inner);
        }
    }
    gathered
}

/// The blocks directly within the one that has `members`, each with its name.
fn divide<'p>(members: &[Member<'p>]) -> Vec<(String, Vec<Member<'p>>)> {
    let mut instances = gather(members, first_instance);
    let mut blocks = Vec::new();
    if members.len() > CROWDED && items(members) > CROWDED {
        let mut words = gather(members, first_word);
        words.retain(|_, inner| items(inner) >= FEWEST_WITH_A_WORD);
        instances
            .retain(|name, _| first_word(name).is_none_or(|(word, _)| !words.contains_key(word)));
        let named = |inner: Vec<Member<'p>>| (format!("{}*", inner[0].taken()), inner);
        blocks.extend(words.into_values().map(named));
    }
    // An instance with one net would only repeat the table of nets.
    for inner in instances.into_values().filter(|inner| inner.len() > 1) {
        let taken = inner[0].taken();
        let name = taken.strip_suffix(['.', '/']).or(taken.strip_suffix("__"));
        blocks.push((name.unwrap_or(taken).into(), inner));
    }
    blocks
}

impl Hierarchy {
    pub fn of(top: &str, nets: &[NetReport]) -> Self {
        let mut blocks = TiVec::new();
        let top = blocks.push_and_get_key(Block {
            name: top.into(),
            parent: None,
        });
        let mut hierarchy = Self {
            blocks,
            of_net: vec![top; nets.len()],
        };
        let paths = paths(nets);
        let members = paths.iter().enumerate().map(|(victim, path)| Member {
            victim,
            path,
            rest: path,
        });
        hierarchy.fill(top, &Vec::from_iter(members), 0);
        hierarchy
    }

    fn fill(&mut self, block: BlockId, members: &[Member], depth: usize) {
        for member in members {
            self.of_net[member.victim] = block;
        }
        if depth == DEEPEST {
            return;
        }
        for (name, inner) in divide(members) {
            // A level that divides nothing only makes the name of its block longer, and an instance
            // keeps its name although all its nets start with the same word.
            let child = if inner.len() == members.len() && self.blocks[block].parent.is_some() {
                let own = &mut self.blocks[block].name;
                if own.ends_with('*') || !name.ends_with('*') {
                    *own = name;
                }
                block
            } else {
                let parent = Some(block);
                self.blocks.push_and_get_key(Block { name, parent })
            };
            self.fill(child, &inner, depth + 1);
        }
    }

    /// A block, and those around it up to the top.
    pub fn outwards(&self, block: BlockId) -> impl Iterator<Item = BlockId> {
        std::iter::successors(Some(block), |&block| self.blocks[block].parent)
    }
}
