//! Who waits for whom in a circuit that has stopped.

use super::{Run, Waiting};
use crate::rules::{Guard, Net, Trit};
use indexmap::IndexMap;

/// Nets of which each cannot take the value that the one before it needs, until the next has its own.
pub struct WaitChain {
    pub links: Vec<Waiting>,
    /// The place of the link that the last one waits for, if the chain closes into a ring.
    pub closes_at: Option<usize>,
}

impl Run<'_> {
    /// Follows a channel's wait for `first`. Any rail of its digit would do, so it takes one whose
    /// chain does not ask for another token than the one that is being sent.
    pub fn wait_chain(&self, first: Waiting) -> WaitChain {
        let is_other_token = |&(net, value): &Waiting| {
            value
                && self
                    .digit_with(net)
                    .iter()
                    .any(|&rail| rail != net && self.value(rail) == Trit::One)
        };
        let rails = self.digit_with(first.0).iter().filter(|_| first.1);
        let mut chains = rails.map(|&rail| self.chain_from((rail, true)));
        chains
            .find(|chain| !chain.links.iter().any(is_other_token))
            .unwrap_or_else(|| self.chain_from(first))
    }

    /// The rails of the channel's digit that `net` is one of, or none.
    fn digit_with(&self, net: Net) -> &[Net] {
        let mut digits = self
            .environment
            .channels
            .iter()
            .flat_map(|channel| &channel.digits);
        digits
            .find(|rails| rails.contains(&net))
            .map_or(&[], |rails| rails)
    }

    /// Follows the wait for `first` back through gates and channels, as far as it goes.
    fn chain_from(&self, first: Waiting) -> WaitChain {
        let mut links = IndexMap::<Net, bool>::new();
        let mut next = Some(first);
        while let Some((net, value)) = next.filter(|link| !links.contains_key(&link.0)) {
            links.insert(net, value);
            next = self.blocker(net, value);
        }
        WaitChain {
            closes_at: next.and_then(|link| links.get_index_of(&link.0)),
            links: links.into_iter().collect(),
        }
    }

    /// One of the things that must happen before `net` can take `value`.
    fn blocker(&self, net: Net, value: bool) -> Option<Waiting> {
        let Some(function) = self.circuit.function(net) else {
            return self.lane_that_drives(net);
        };
        let inputs = self.circuit.inputs(net);
        let missing = self.missing(&function.guards[usize::from(value)], inputs);
        // An input that nothing will ever change is the root of the matter.
        missing
            .iter()
            .copied()
            .find(|link| self.is_fixed(link.0))
            .or(missing.first().copied())
    }

    fn is_fixed(&self, net: Net) -> bool {
        !self.circuit.is_driven(net) && self.lane_that_drives(net).is_none()
    }

    /// The fewest changes that would make `guard` true. A way that needs no fixed input goes first.
    fn missing(&self, guard: &Guard, inputs: &[Net]) -> Vec<Waiting> {
        match guard {
            _ if guard.eval(&|pin| self.value(inputs[pin])) == Trit::One => Vec::new(),
            Guard::Is(pin, value) => vec![(inputs[*pin], *value)],
            Guard::And(parts) => parts
                .iter()
                .flat_map(|part| self.missing(part, inputs))
                .collect(),
            Guard::Or(parts) => {
                let ways = parts.iter().map(|part| self.missing(part, inputs));
                ways.min_by_key(|way| (way.iter().any(|link| self.is_fixed(link.0)), way.len()))
                    .unwrap_or_default()
            }
            Guard::Const(_) | Guard::Xor(_) => {
                let nets = guard.literals().into_iter().map(|(pin, _)| inputs[pin]);
                nets.map(|net| (net, self.value(net) != Trit::One))
                    .take(1)
                    .collect()
            }
        }
    }
}
