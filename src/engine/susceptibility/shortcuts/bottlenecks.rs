//! Finds the stretches of X that the whole cause of a failure passes through.
//!
//! A failure that needs X on many nets at once often gets all of it from one, such as an acknowledge
//! that opens a row of latches. That X alone then fails, whatever made it, and so becomes a mark.

use super::marks::Mark;
use super::record::{Record, StretchId};
use crate::base::Map;
use crate::base::rules::Net;
use crate::sim::Time;
use petgraph::algo::dominators::simple_fast;
use petgraph::graph::{DiGraph, NodeIndex};
use std::ops::RangeInclusive;

/// X on the wire of `net` that hits `mark` fails.
pub struct Bottleneck {
    pub net: Net,
    pub mark: Mark,
}

/// Which stretch needed which, in the cause of one failure.
#[derive(Default)]
pub struct Dependencies {
    /// The stretches whose X ended the run.
    pub last: Vec<StretchId>,
    /// A stretch, and one on its gate's inputs with the times at which that had to be X.
    pub needs: Vec<(StretchId, StretchId, RangeInclusive<Time>)>,
    /// The stretches that needed a strike itself.
    pub struck: Vec<StretchId>,
}

impl Dependencies {
    /// The dominators of the strike, from the failure backwards.
    pub fn bottlenecks(&self, record: &Record) -> Vec<Bottleneck> {
        // A node has its stretch, and all the times at which that was needed.
        let mut graph: DiGraph<Option<(StretchId, RangeInclusive<Time>)>, ()> = DiGraph::new();
        let (failure, strike) = (graph.add_node(None), graph.add_node(None));
        let mut nodes: Map<StretchId, NodeIndex> = Map::default();
        let mut node = |graph: &mut DiGraph<_, _>, id| {
            *nodes.entry(id).or_insert_with(|| graph.add_node(None))
        };
        for (needy, needed, times) in &self.needs {
            let (from, to) = (node(&mut graph, *needy), node(&mut graph, *needed));
            graph.update_edge(from, to, ());
            let all = graph[to].take().map_or(times.clone(), |(_, all)| {
                *all.start().min(times.start())..=*all.end().max(times.end())
            });
            graph[to] = Some((*needed, all));
        }
        for &id in &self.struck {
            let from = node(&mut graph, id);
            graph.update_edge(from, strike, ());
        }
        for &id in &self.last {
            let to = node(&mut graph, id);
            graph.update_edge(failure, to, ());
            // More is asked of this gate than X on its wire.
            graph[to] = None;
        }
        let dominators = simple_fast(&graph, failure);
        let on_the_way = dominators.strict_dominators(strike).into_iter().flatten();
        let bottleneck = |(id, times): &(StretchId, RangeInclusive<Time>)| Bottleneck {
            net: record.stretches[*id].gate,
            mark: Mark {
                begins_before: times.start().next(),
                lasts_beyond: *times.end(),
            },
        };
        let mut found: Vec<Bottleneck> = on_the_way
            .filter_map(|node| graph[node].as_ref())
            .map(bottleneck)
            .collect();
        found.reverse();
        found
    }
}
