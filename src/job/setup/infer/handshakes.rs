//! Tells from the waveforms of a trial run whether some rails and an acknowledge keep a handshake.

use crate::base::Map;
use crate::base::rules::{Net, NetLevel, Trit};
use crate::sim::{Level, Time, Trace, clashing_rails};

/// One token could be a start value that is merely cleared.
const FEWEST_TOKENS: usize = 2;

pub struct Waveforms(Map<Net, Vec<Level>>);

impl Waveforms {
    pub fn of(trace: &Trace, nets: &[Net]) -> Self {
        Self(
            nets.iter()
                .copied()
                .zip(trace.waveforms(nets, Time::NEVER))
                .collect(),
        )
    }

    /// Whether the `digits` pass tokens together, in four phases with `ack` if one is given at its active level.
    pub fn show_a_handshake(&self, digits: &[&[Net]], ack: Option<NetLevel>) -> bool {
        let rails = || digits.iter().copied().flatten().copied();
        let waves = rails()
            .chain(ack.map(|ack| ack.net))
            .map(|net| (net, &self.0[&net]));
        let mut changes = Vec::from_iter(
            waves.flat_map(|(net, wave)| wave.iter().map(move |level| (net, level))),
        );
        changes.sort_by_key(|(_, level)| level.from);

        let (mut values, mut tokens) = (Map::<Net, Trit>::default(), 0);
        // A token is whole from when its last digit arrives until its last rail has fallen.
        let (mut is_whole, mut is_acknowledged) = (false, false);
        for instant in changes.chunk_by(|(_, a), (_, b)| a.from == b.from) {
            let is_in_turn = |&(net, level): &(Net, &Level)| match (ack, level.value.known()) {
                (_, None) => false,
                _ if level.from == Time::ZERO => true,
                (Some(ack), Some(value)) if ack.net == net => (value == ack.level) == is_whole,
                (_, Some(is_high)) => is_high != is_acknowledged,
            };
            if !instant.iter().all(is_in_turn) {
                return false;
            }
            values.extend(instant.iter().map(|&(net, level)| (net, level.value)));
            let is_high = |rail: Net| values[&rail] == Trit::One;
            if digits
                .iter()
                .any(|rails| clashing_rails(rails, |rail| values[&rail]).is_some())
            {
                return false;
            }
            let is_valid = digits
                .iter()
                .all(|rails| rails.iter().any(|&rail| is_high(rail)));
            tokens += usize::from(is_valid && !is_whole);
            is_whole = is_valid || is_whole && rails().any(is_high);
            is_acknowledged = ack.map_or(is_whole, |ack| values[&ack.net] == ack.level.into());
        }
        tokens >= FEWEST_TOKENS
    }
}
