//! Tells by trial whether a few gates detect validity, where their form does not show it.
//!
//! Synthesis can spread a detector over minterms, as in `a.t & (b.t | b.f) | a.f & b.t | a.f &
//! b.f`. Such logic is a detector if it switches for every value of its digits.

use super::digits::{DigitIndex, Digits};
use super::sums::Sums;
use crate::base::Map;
use crate::base::rules::{Net, Trit};
use indexmap::IndexSet;

/// The most gates that are tried together, and the most combinations of values.
const GATES: usize = 24;
const COMBINATIONS: usize = 256;

/// The gates behind one net, back to rails and completion signals.
#[derive(Default)]
struct Cone {
    /// Each gate comes after those that it reads.
    gates: IndexSet<Net>,
    rails: IndexSet<Net>,
    completions: IndexSet<Net>,
}

/// The digits that `output` reads, if it switches whenever they and the completion signals are
/// valid.
pub fn digits_detected(
    sums: &Sums,
    digits: &Digits,
    is_completion: &impl Fn(Net) -> bool,
    output: Net,
) -> Option<Vec<DigitIndex>> {
    let mut cone = Cone::default();
    cone.gather(sums, digits, is_completion, output, 0)?;
    let read: IndexSet<DigitIndex> = cone
        .rails
        .iter()
        .map(|&rail| digits.of_rail(rail))
        .collect::<Option<_>>()?;
    let rails = || read.iter().map(|&digit| digits.active(digit));
    let combinations =
        rails().try_fold(1_usize, |product, rails| product.checked_mul(rails.len()))?;
    let is_whole = !read.is_empty() && rails().flatten().all(|rail| cone.rails.contains(&rail.net));
    if !is_whole || combinations.saturating_mul(1 << cone.completions.len().min(16)) > COMBINATIONS
    {
        return None;
    }
    // The level at which a completion signal says "valid" is not known, so each is tried.
    let switches_always = |levels: usize| {
        let completions = |valid: bool| {
            cone.completions
                .iter()
                .zip(0..)
                .map(move |(&net, place)| (net, Trit::from((levels >> place & 1 == 1) == valid)))
        };
        let mut empty: Map<Net, Trit> = completions(false).collect();
        empty.extend(
            rails()
                .flatten()
                .map(|rail| (rail.net, Trit::from(!rail.level))),
        );
        let idle = cone.evaluate(sums, &mut empty);
        (0..combinations).all(|mut combination| {
            let mut values = empty.clone();
            values.extend(completions(true));
            for rails in rails() {
                let rail = rails[combination % rails.len()];
                values.insert(rail.net, rail.level.into());
                combination /= rails.len();
            }
            idle != Trit::X && cone.evaluate(sums, &mut values) == !idle
        })
    };
    (0..1 << cone.completions.len())
        .any(switches_always)
        .then(|| read.iter().copied().collect())
}

impl Cone {
    /// Adds `net` and all that lies behind it. `None` if the gates are too many, or reach anything
    /// but rails and completion signals.
    fn gather(
        &mut self,
        sums: &Sums,
        digits: &Digits,
        is_completion: &impl Fn(Net) -> bool,
        net: Net,
        depth: usize,
    ) -> Option<()> {
        if digits.is_rail(net) {
            self.rails.insert(net);
        } else if is_completion(net) {
            self.completions.insert(net);
        } else if !self.gates.contains(&net) {
            let node = sums
                .graph
                .node(net)
                .filter(|_| depth + self.gates.len() < GATES)?;
            node.inputs.iter().try_for_each(|&input| {
                self.gather(sums, digits, is_completion, input, depth + 1)
            })?;
            self.gates.insert(net);
        }
        Some(())
    }

    /// Lets each gate follow its inputs once, and returns the value of the last.
    fn evaluate(&self, sums: &Sums, values: &mut Map<Net, Trit>) -> Trit {
        let mut value = Trit::X;
        for (net, node) in self
            .gates
            .iter()
            .filter_map(|&net| Some((net, sums.graph.node(net)?)))
        {
            let read = |net: Net| values.get(&net).copied().unwrap_or(Trit::X);
            let [down, up] = node.function.eval(&|pin| read(node.inputs[pin]));
            value = up | !down & read(net);
            values.insert(net, value);
        }
        value
    }
}
