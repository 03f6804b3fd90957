//! OpenSTA writes one `IOPATH` for each timing arc of the Liberty cell, in no useful order. Read by
//! the standard, the last of a pin's arcs would overwrite the others, so they are put into standard
//! form.

use super::{Entry, Target, When};
use crate::base::Span;
use crate::read::hdl::Edge;

/// Rewrites the entries of one `ABSOLUTE`. Those that lose a delay to a slower one go into
/// `repeated`.
pub fn standardize(entries: &mut Vec<Entry>, repeated: &mut Vec<Span>) {
    // A cell has few arcs, but the top module has a wire for each pin of the design.
    let (mut arcs, wires): (Vec<_>, Vec<_>) = entries
        .drain(..)
        .partition(|entry| matches!(entry.target, Target::Arc { .. }));
    // An arc that only rises is written with one value, and so is one with equal delays for both
    // edges. It only rises if there is a twin between the same pins that only falls.
    for place in 0..arcs.len() {
        let arc = &arcs[place];
        let is_twin = |other: &Entry| {
            other.delay[Edge::Rise].is_none()
                && other.target == arc.target
                && (other.when == arc.when || arc.when == When::Always)
        };
        if arc.delay[Edge::Fall] == arc.delay[Edge::Rise] && arcs.iter().any(is_twin) {
            arcs[place].delay[Edge::Fall] = None;
        }
    }
    for arc in arcs {
        let Some(first) = entries
            .iter_mut()
            .find(|first| first.target == arc.target && first.when == arc.when)
        else {
            entries.push(arc);
            continue;
        };
        let differ = |edge: Edge| {
            first.delay[edge]
                .zip(arc.delay[edge])
                .is_some_and(|(a, b)| a != b)
        };
        repeated.extend(Edge::BOTH.into_iter().any(differ).then_some(arc.span));
        first.delay = Edge::BOTH.map(|edge| first.delay[edge].max(arc.delay[edge]));
    }
    // An arc without a condition is Liberty's default, for the states that no condition covers.
    entries.sort_by_key(|entry| entry.when != When::Always);
    entries.extend(wires);
}
