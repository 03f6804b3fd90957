//! Finds the design among the scopes of a VCD, and its inputs among the variables.

use super::vcd::{BitRange, Header, Variable, join};
use crate::base::Map;
use crate::base::rules::Net;
use crate::design::netlist::Design;
use indexmap::IndexMap;

/// The bit of a variable that records an input.
pub struct Probe<'h> {
    pub variable: &'h Variable<'h>,
    /// Counted from the end of the variable's values.
    pub place: usize,
}

/// A scope of the VCD that may be the design, with a probe for each input that it has.
pub struct Scope<'h> {
    pub path: &'h str,
    pub probes: IndexMap<Net, Probe<'h>>,
}

/// An input among the bits of a variable.
struct InputBit {
    net: Net,
    place: usize,
}

/// The scopes that are most like the design, outermost first. These are the ones with the most of
/// its inputs. A stage often has the port names of the whole design, so of those, the ones with the
/// most of its other names are kept.
pub fn best_scopes<'h>(header: &'h Header, named: Option<&str>, design: &Design) -> Vec<Scope<'h>> {
    let inputs = Inputs::new(design);
    let mut scopes: IndexMap<&str, IndexMap<Net, Probe>> = IndexMap::new();
    for (path, variable) in variables(header) {
        // An input such as `L.t` may be dumped as `t` in a scope `L`.
        for Split { scope, below } in splits(path).take(inputs.depth + 1) {
            if named.is_none_or(|named| named == scope) {
                let name = join(below, &variable.name);
                for InputBit { net, place } in inputs.recorded_by(&name, variable) {
                    let probes = scopes.entry(scope).or_default();
                    probes.entry(net).or_insert(Probe { variable, place });
                }
            }
        }
    }
    let most = scopes.values().map(IndexMap::len).max();
    scopes.retain(|_, probes| Some(probes.len()) == most);
    let mut likeness: Map<&str, usize> = scopes.keys().map(|&scope| (scope, 0)).collect();
    for (path, variable) in variables(header).filter(|_| scopes.len() > 1) {
        for Split { scope, below } in splits(path) {
            if let Some(count) = likeness.get_mut(scope) {
                // Bits are counted, as one scope may have a bus whole and another bit by bit.
                let is_known = !design.names.find(&join(below, &variable.name)).is_empty();
                *count += if is_known { variable.width } else { 0 };
            }
        }
    }
    let most = likeness.values().max();
    let mut best: Vec<_> = scopes
        .into_iter()
        .filter(|(scope, _)| likeness.get(scope) == most)
        .map(|(path, probes)| Scope { path, probes })
        .collect();
    best.sort_by_key(|scope| scope.path.len());
    best
}

/// Every variable, with the path of its scope.
fn variables<'h>(header: &'h Header) -> impl Iterator<Item = (&'h str, &'h Variable<'h>)> {
    header.scopes.iter().flat_map(|(path, variables)| {
        variables
            .iter()
            .map(move |variable| (path.as_str(), variable))
    })
}

/// A path, cut into a scope and the part below that scope.
struct Split<'p> {
    scope: &'p str,
    below: &'p str,
}

/// Each way to cut `path`, from the innermost scope outwards.
fn splits(path: &str) -> impl Iterator<Item = Split<'_>> {
    let own = Split {
        scope: path,
        below: "",
    };
    let outer = path.rmatch_indices('.').map(move |(at, _)| Split {
        scope: &path[..at],
        below: &path[at + 1..],
    });
    let root = (!path.is_empty()).then_some(Split {
        scope: "",
        below: path,
    });
    [own].into_iter().chain(outer).chain(root)
}

/// A name without what tools write differently: escapes, spaces and the brackets of an index.
fn plain(name: &str) -> String {
    name.replace('\\', "")
        .replace(char::is_whitespace, "_")
        .replace('(', "[")
        .replace(')', "]")
}

/// The design's inputs, by the names that a VCD may give them.
struct Inputs<'d> {
    design: &'d Design,
    by_name: Map<String, Net>,
    /// VHDL ignores case, so its simulators write names in lower case. This has the ports' own
    /// spelling.
    spelling: Map<String, &'d str>,
    /// The most dots in an input's name.
    depth: usize,
}

impl<'d> Inputs<'d> {
    fn new(design: &'d Design) -> Self {
        let ports = || design.ports.iter().filter(|port| port.input);
        let stems = ports().filter_map(|port| port.name.split('[').next());
        let spelling = stems.map(|stem| (stem.to_lowercase(), stem));
        Self {
            design,
            by_name: ports().map(|port| (plain(&port.name), port.net)).collect(),
            spelling: spelling
                .filter(|(lower, _)| design.names.find(lower).is_empty())
                .collect(),
            depth: ports()
                .map(|port| port.name.matches('.').count())
                .max()
                .unwrap_or(0),
        }
    }

    /// The inputs among the bits of `variable`, which the design would call `name`.
    fn recorded_by(&self, name: &str, variable: &Variable) -> Vec<InputBit> {
        let names = &self.design.names;
        let width = variable.width;
        let name = self.spelling.get(name).copied().unwrap_or(name);
        let input = |name: &str| self.by_name.get(&plain(name)).copied();
        let is_bus = names.signal(name).is_some();
        let wires = if is_bus || variable.range.is_none() {
            names.find(name)
        } else {
            Vec::new()
        };
        // A whole bus connects by position, as in Verilog, whatever range the dump gives it.
        if wires.len() == width
            && (width > 1
                || variable
                    .range
                    .is_none_or(|range| range.left == 0 && range.right == 0))
        {
            let bit = |&wire| input(&names.bit_name(names.signal_of(wire)?, wire));
            return wires
                .iter()
                .enumerate()
                .filter_map(|(place, wire)| bit(wire).map(|net| InputBit { net, place }))
                .collect();
        }
        let BitRange { left, right } = match variable.range {
            Some(range) => range,
            None if width == 1 => {
                return Vec::from_iter(input(name).map(|net| InputBit { net, place: 0 }));
            }
            None if is_bus => return Vec::new(),
            None => BitRange {
                left: width as i64 - 1,
                right: 0,
            },
        };
        let bit = |place: usize| {
            let index = right + (left - right).signum() * place as i64;
            let net = input(&format!("{name}[{index}]"))?;
            Some(InputBit { net, place })
        };
        (0..width).filter_map(bit).collect()
    }
}
