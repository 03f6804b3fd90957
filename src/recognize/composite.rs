//! Finds C-elements and threshold gates that are built from combinational cells and a feedback wire.

use super::class::classify;
use super::{Family, Node};
use crate::base::Map;
use crate::library::with_state;
use crate::rules::{Guard, Net};
use indexmap::IndexSet;
use std::rc::Rc;
use std::sync::Arc;

/// The most gates on the way round such a loop, and the most inputs.
const LOOP: usize = 4;
const INPUTS: usize = 6;

/// Replaces the node of each such output by the gate that it amounts to. Returns the outputs, each
/// with the other nets that it is made of.
pub fn merge(nodes: &mut [Option<Node>]) -> Vec<(Net, Vec<Net>)> {
    let mut readers = vec![0; nodes.len()];
    nodes.iter().flatten().flat_map(|node| &node.inputs).for_each(|&input| readers[input as usize] += 1);
    let mut loops: Vec<(Net, IndexSet<Net>)> =
        (0..nodes.len() as Net).map(|net| (net, short_loops(nodes, net))).filter(|found| !found.1.is_empty()).collect();
    // Of the nets on one loop, the output is the one that most gates read.
    loops.sort_by_key(|(net, _)| std::cmp::Reverse(readers[*net as usize]));
    let (mut composites, mut taken, mut classes) = (Vec::new(), vec![false; nodes.len()], Map::default());
    for (output, mut parts) in loops {
        if parts.iter().any(|&part| taken[part as usize]) {
            continue;
        }
        let inputs = |parts: &IndexSet<Net>| -> IndexSet<Net> {
            parts
                .iter()
                .filter_map(|&part| logic(nodes, part))
                .flat_map(|node| node.inputs.iter().copied())
                .filter(|net| !parts.contains(net))
                .collect()
        };
        // A gate off the loop belongs too if it only combines inputs that the loop reads anyway.
        let around = inputs(&parts);
        parts.extend(around.iter().filter(|&&net| {
            logic(nodes, net).is_some_and(|node| node.inputs.iter().all(|input| around.contains(input)))
        }));
        let inputs = inputs(&parts);
        let next = (inputs.len() <= INPUTS).then(|| compose(nodes, output, output, &inputs, 2 * LOOP)).flatten();
        let Some(next) = next else { continue };
        let function = with_state(inputs.len() + 1, &next, inputs.len());
        let class = classes.entry(function.clone()).or_insert_with(|| Rc::new(classify(&function)));
        if matches!(class.family, Family::CElement | Family::Threshold) && function.refuse_overlap("", &[]).is_ok() {
            parts.iter().for_each(|&part| taken[part as usize] = true);
            nodes[output as usize] =
                Some(Node { function: Arc::new(function), class: class.clone(), inputs: inputs.into_iter().collect() });
            composites.push((output, parts.into_iter().filter(|&part| part != output).collect()));
        }
    }
    composites
}

fn logic(nodes: &[Option<Node>], net: Net) -> Option<&Node> {
    nodes[net as usize].as_ref().filter(|node| !node.function.holds_state && node.inputs.len() <= INPUTS + 1)
}

/// The nets on short loops of combinational gates through `output`.
fn short_loops(nodes: &[Option<Node>], output: Net) -> IndexSet<Net> {
    fn walk(nodes: &[Option<Node>], net: Net, output: Net, left: usize, found: &mut IndexSet<Net>) -> bool {
        let inputs = logic(nodes, net).filter(|_| left > 0).into_iter().flat_map(|node| &node.inputs);
        let closes =
            inputs.filter(|&&input| input == output || walk(nodes, input, output, left - 1, found)).count() > 0;
        if closes {
            found.insert(net);
        }
        closes
    }
    let mut found = IndexSet::new();
    walk(nodes, output, output, LOOP, &mut found);
    found
}

/// The value of `net` in terms of `inputs` and, as the last variable, of `output`.
fn compose(nodes: &[Option<Node>], net: Net, output: Net, inputs: &IndexSet<Net>, left: usize) -> Option<Guard> {
    let node = logic(nodes, net).filter(|_| left > 0)?;
    let part = |&input: &Net| match inputs.get_index_of(&input) {
        Some(variable) => Some(Guard::var(variable)),
        None if input == output => Some(Guard::var(inputs.len())),
        None => compose(nodes, input, output, inputs, left - 1).filter(|guard| guard.literals().len() < 200),
    };
    let parts = node.inputs.iter().map(part).collect::<Option<Vec<_>>>()?;
    Some(node.function.guards[1].substitute(&|variable| parts[variable].clone()))
}
