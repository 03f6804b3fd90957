//! Everything that a design may instantiate, and which module is its top.

use crate::base::{Diagnostic, Name, Result, Sources, some_of};
use crate::read::hdl::Definition;
use crate::read::library::Library;
use indexmap::{IndexMap, IndexSet};
use petgraph::Direction::{Incoming, Outgoing};
use petgraph::graphmap::DiGraphMap;

/// The modules and cells of all files that have been read.
#[derive(Default)]
pub struct Catalog {
    pub definitions: IndexMap<Name, Definition>,
    pub library: Library,
    /// For cells that have no other definition.
    pub builtin: Library,
}

impl Catalog {
    /// Adds the modules of a file. A body replaces a black box, the netlist's own module replaces a
    /// library's, and of two in libraries the first counts.
    pub fn add(&mut self, definitions: Vec<Definition>, sources: &Sources) -> Result<()> {
        for definition in definitions {
            match self.definitions.get(definition.key()) {
                Some(old) if old.is_black_box() && !definition.is_black_box() => {}
                Some(_) if definition.library => continue,
                Some(old)
                    if !old.library
                        && sources.place(old.span) != sources.place(definition.span) =>
                {
                    let message = format!(
                        "`{}` is defined twice: here, and at {}",
                        old.name,
                        sources.place(old.span)
                    );
                    return Err(Diagnostic::new("duplicate", message)
                        .at(definition.span)
                        .help("leave out one of the two"));
                }
                _ => {}
            }
            self.definitions
                .insert(definition.key().clone(), definition);
        }
        Ok(())
    }

    /// The names that are used, but not defined.
    pub fn undefined(&self) -> Vec<Name> {
        let used = self
            .definitions
            .values()
            .flat_map(|definition| &definition.uses);
        used.filter(|name| {
            self.definitions
                .get(*name)
                .is_none_or(Definition::is_black_box)
        })
        .cloned()
        .collect()
    }

    /// Whether anything defines a cell or module of this name.
    pub fn knows(&self, name: &str) -> bool {
        self.definitions.contains_key(name)
            || self.has_library_cell(name)
            || self.builtin.written.contains_key(name)
    }

    /// Whether a YAML, Liberty or genlib file of the user's gives this cell.
    pub fn has_library_cell(&self, name: &str) -> bool {
        self.library.written.contains_key(name) || self.library.derived.contains_key(name)
    }

    /// `top`, and every name that it instantiates at any depth.
    pub fn parts_of(&self, top: &Name) -> IndexSet<Name> {
        let mut parts = IndexSet::from([top.clone()]);
        let mut next = 0;
        while let Some(part) = parts.get_index(next) {
            let definition = if next == 0 {
                self.as_top(part)
            } else {
                self.definitions.get(part)
            };
            if let Some(definition) = definition {
                parts.extend(definition.uses.iter().chain([&definition.name]).cloned());
            }
            next += 1;
        }
        parts
    }

    /// The modules that come from the netlist, and not from a library.
    fn own_modules(&self) -> impl Iterator<Item = &Definition> {
        self.definitions
            .values()
            .filter(|definition| !definition.library && definition.is_module)
    }

    /// The module that the user names as the top.
    pub fn named_top(&self, name: &str) -> Result<&Definition> {
        let unknown = || {
            let modules = some_of(self.own_modules().map(|module| &module.name));
            let error = Diagnostic::new("no-top", format!("there is no module `{name}`"));
            error.suggest(
                name,
                self.definitions.keys(),
                format!("choose from: {modules}"),
            )
        };
        self.as_top(name).ok_or_else(unknown)
    }

    /// The module that `name` means as the top. Of several that Yosys has derived from one module,
    /// that is the one which it has marked as the top.
    fn as_top(&self, name: &str) -> Option<&Definition> {
        self.own_modules()
            .find(|module| module.top && *module.name == *name)
            .or(self.definitions.get(name))
    }

    /// The module that has no ports, but has parts and its own stimulus, if there is one.
    pub fn bench(&self) -> Result<Option<&Definition>> {
        let is_used = |bench: &Definition| {
            self.own_modules()
                .any(|module| module.uses.contains(&bench.name))
        };
        let has_parts = |bench: &Definition| {
            bench.has_gates || bench.instances().is_none_or(|parts| !parts.is_empty())
        };
        let benches = self
            .own_modules()
            .filter(|module| module.testbench && !is_used(module));
        let (with_parts, others): (Vec<_>, Vec<_>) = benches.partition(|bench| has_parts(bench));
        // One with only assignments counts too, if there is no other module that could be the top.
        let benches = if with_parts.is_empty() && self.top().is_err() {
            others
        } else {
            with_parts
        };
        match &benches[..] {
            [] => Ok(None),
            [bench] => Ok(Some(bench)),
            several => Err(several_tops(several)),
        }
    }

    /// The module that the others are parts of, testbenches aside.
    pub fn top(&self) -> Result<&Definition> {
        let own: Vec<&Definition> = self
            .own_modules()
            .filter(|module| !module.testbench)
            .collect();
        let mut uses = DiGraphMap::<&str, ()>::new();
        for module in &own {
            uses.add_node(module.key());
            let is_part = |used: &&Name| {
                *used != module.key()
                    && self
                        .definitions
                        .get(*used)
                        .is_some_and(|part| part.is_module)
            };
            uses.extend(
                module
                    .uses
                    .iter()
                    .filter(is_part)
                    .map(|used| (&**module.key(), &**used)),
            );
        }
        let has = |module: &Definition, direction| {
            uses.neighbors_directed(module.key(), direction)
                .next()
                .is_some()
        };
        let mut tops = own.clone();
        // Each test narrows the choice, unless no module passes it. Unused cells are common in a
        // netlist's own files, so a module that has parts goes before one that has none.
        let preferences: [&dyn Fn(&Definition) -> bool; 5] = [
            &|m| m.top,
            &|m| !has(m, Incoming),
            &|m| has(m, Outgoing),
            &|m| m.has_gates || !m.uses.is_empty(),
            &|m| !m.has_ports,
        ];
        for prefer in preferences {
            if tops.iter().any(|module| prefer(module)) {
                tops.retain(|module| prefer(module));
            }
        }
        match tops[..] {
            [top] => Ok(top),
            [] => Err(
                Diagnostic::new("no-top", "the netlist has no module to analyze")
                    .help("give the netlist as FILE, and its libraries with --cells"),
            ),
            _ => Err(several_tops(&tops)),
        }
    }
}

fn several_tops(modules: &[&Definition]) -> Diagnostic {
    let names = some_of(modules.iter().map(|module| &module.name));
    Diagnostic::new(
        "no-top",
        format!("any of these modules could be the top: {names}"),
    )
    .at(modules[0].span)
    .help("choose one with --top")
}
