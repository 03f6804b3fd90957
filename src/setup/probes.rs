//! Finds the design among the scopes of a VCD, and its inputs among the variables.

use super::vcd::{Header, Variable, join};
use crate::base::Map;
use crate::netlist::Design;
use crate::rules::Net;
use indexmap::IndexMap;

/// For each input: the variable that records it, and its place from the end of that variable's values.
pub type Probes<'h> = IndexMap<Net, (&'h Variable<'h>, usize)>;

/// The scopes that are most like the design, outermost first, with their probes. A stage often has the port
/// names of the whole, so of the scopes with the most inputs, those with the most of its other names are kept.
pub fn best_scopes<'h>(
    header: &'h Header,
    named: Option<&str>,
    design: &Design,
) -> Vec<(&'h str, Probes<'h>)> {
    let inputs = Inputs::new(design);
    let mut scopes: IndexMap<&str, Probes> = IndexMap::new();
    for (path, variable) in variables(header) {
        // An input such as `L.t` may be dumped as `t` in a scope `L`.
        for (scope, below) in splits(path).take(inputs.depth + 1) {
            if named.is_none_or(|named| named == scope) {
                for (place, net) in inputs.recorded_by(&join(below, &variable.name), variable) {
                    scopes
                        .entry(scope)
                        .or_default()
                        .entry(net)
                        .or_insert((variable, place));
                }
            }
        }
    }
    let most = scopes.values().map(Probes::len).max();
    scopes.retain(|_, probes| Some(probes.len()) == most);
    let mut likeness: Map<&str, usize> = scopes.keys().map(|&scope| (scope, 0)).collect();
    for (path, variable) in variables(header).filter(|_| scopes.len() > 1) {
        for (scope, below) in splits(path) {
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
        .collect();
    best.sort_by_key(|(scope, _)| scope.len());
    best
}

fn variables<'h>(header: &'h Header) -> impl Iterator<Item = (&'h str, &'h Variable<'h>)> {
    header.scopes.iter().flat_map(|(path, variables)| {
        variables
            .iter()
            .map(move |variable| (path.as_str(), variable))
    })
}

/// Each scope that holds `path`, from `path` itself outwards, with the rest of the path.
fn splits(path: &str) -> impl Iterator<Item = (&str, &str)> {
    let inner = path
        .rmatch_indices('.')
        .map(move |(at, _)| (&path[..at], &path[at + 1..]));
    [(path, "")]
        .into_iter()
        .chain(inner)
        .chain((!path.is_empty()).then_some(("", path)))
}

/// A name without what tools write differently: escapes, spaces and the brackets of an index.
fn plain(name: &str) -> String {
    name.replace('\\', "")
        .replace(char::is_whitespace, "_")
        .replace('(', "[")
        .replace(')', "]")
}

struct Inputs<'d> {
    design: &'d Design,
    by_name: Map<String, Net>,
    /// VHDL ignores case, so its simulators write names in lower case. This has the ports' own spelling.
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

    /// The inputs among the bits of `variable`, which the design would call `name`, and their places.
    fn recorded_by(&self, name: &str, variable: &Variable) -> Vec<(usize, Net)> {
        let (names, width) = (&self.design.names, variable.width);
        let name = self.spelling.get(name).copied().unwrap_or(name);
        let input = |name: &str| self.by_name.get(&plain(name)).copied();
        let is_bus = names.signal(name).is_some();
        let wires = if is_bus || variable.range.is_none() {
            names.find(name)
        } else {
            Vec::new()
        };
        // A whole bus connects by position, as in Verilog, whatever range the dump gives it.
        if wires.len() == width && (width > 1 || variable.range.is_none_or(|range| range == (0, 0)))
        {
            let bit = |&wire| input(&names.bit_name(names.signal_of(wire)?, wire));
            return wires
                .iter()
                .enumerate()
                .filter_map(|(place, wire)| Some((place, bit(wire)?)))
                .collect();
        }
        let (left, right) = match variable.range {
            Some(range) => range,
            None if width == 1 => return input(name).map(|net| (0, net)).into_iter().collect(),
            None if is_bus => return Vec::new(),
            None => (width as i64 - 1, 0),
        };
        let bit = |place: usize| {
            input(&format!(
                "{name}[{}]",
                right + (left - right).signum() * place as i64
            ))
        };
        (0..width)
            .filter_map(|place| Some((place, bit(place)?)))
            .collect()
    }
}
