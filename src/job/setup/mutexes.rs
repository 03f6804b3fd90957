//! The `mutexes` key: which cross-coupled gates decide as a mutex.

use super::Setup;
use crate::base::yaml::Node;
use crate::base::{Diagnostic, Result, matcher, some_of};
use crate::design::netlist::Design;
use crate::design::recognize::GateMutex;
use indexmap::IndexSet;

/// Splits the pairs that were `found` into those that the setup names, and the others.
pub fn declared_mutexes(
    setup: &Setup,
    design: &Design,
    found: &[GateMutex],
) -> Result<[Vec<GateMutex>; 2]> {
    let mut is_declared = vec![false; found.len()];
    for pattern in setup.items("mutexes") {
        let is_module = matcher(pattern.text()?);
        let nets = design.matching(pattern.text()?).unwrap_or_default();
        let is_named = |pair: &GateMutex| {
            is_module(pair.module(design)) || pair.grants.iter().any(|net| nets.contains(net))
        };
        if !found.iter().any(is_named) {
            let message = format!("`{}` names no pair of cross-coupled gates", pattern.text()?);
            let help = match found {
                [] => {
                    "the design has none; describe a mutex of another kind in a YAML library".into()
                }
                _ => format!(
                    "there are such pairs in: {}",
                    some_of(found.iter().map(|pair| pair.module(design)))
                ),
            };
            return Err(Diagnostic::new("unknown-instance", message)
                .at(pattern.span)
                .help(help));
        }
        for (is_declared, pair) in is_declared.iter_mut().zip(found) {
            *is_declared |= is_named(pair);
        }
    }
    let (mut declared, mut others) = (Vec::new(), Vec::new());
    for (&pair, is_declared) in found.iter().zip(is_declared) {
        if is_declared {
            declared.push(pair);
        } else {
            others.push(pair);
        }
    }
    Ok([declared, others])
}

/// The value of `mutexes` that names the `wanted` pairs. It goes by module, unless one instance of
/// that module has other pairs among `all`, which may be latches.
pub fn naming_mutexes(
    setup: &Setup,
    design: &Design,
    all: &[GateMutex],
    wanted: &[GateMutex],
) -> Node {
    let scope = |pair: &GateMutex| {
        design
            .instance(pair.grants[0])
            .map(|instance| instance.scope)
    };
    let name = |pair: &GateMutex| {
        let is_other = |other: &GateMutex| {
            let is_wanted = wanted.iter().any(|wanted| wanted.grants == other.grants);
            other.module(design) == pair.module(design) && scope(other) == scope(pair) && !is_wanted
        };
        if all.iter().any(is_other) {
            design.name(pair.grants[0])
        } else {
            pair.module(design)
        }
    };
    let names: IndexSet<&str> = wanted.iter().map(name).collect();
    let given = setup.items("mutexes").iter().cloned();
    Node::list_of(given.chain(names.into_iter().map(Node::from)))
}
