//! The timed assignments of a design's own testbench, as a start and as timed inputs.

use super::resets::Reset;
use crate::base::{Femtos, Unit, some_of};
use crate::netlist::Design;
use crate::rules::Net;
use indexmap::IndexMap;

pub struct Script {
    /// The testbench's time at which the first reset ends. That is time 0 here.
    shift: Option<Femtos>,
    pub start: Vec<(Net, bool)>,
    pub changes: Vec<(Femtos, Net, bool)>,
    resets: Vec<Reset>,
}

/// For each net that the testbench changes, its first value at time 0 and then each real change.
pub fn waveforms(design: &Design) -> IndexMap<Net, Vec<(Femtos, bool)>> {
    let mut waves: IndexMap<Net, Vec<(Femtos, bool)>> = IndexMap::new();
    for &(time, net, value) in &design.script {
        // A variable with no start value has its first value from the start, as in a VCD.
        let start = || {
            design
                .starts
                .iter()
                .rev()
                .find(|start| start.0 == net)
                .map_or(value, |start| start.1)
        };
        let wave = waves
            .entry(net)
            .or_insert_with(|| vec![(Femtos::ZERO, start())]);
        wave.pop_if(|last| last.0 == time);
        wave.extend(
            wave.last()
                .is_none_or(|last| last.1 != value)
                .then_some((time, value)),
        );
    }
    waves
}

/// The script of the nets that are `free`, with time 0 moved to the end of the first reset.
pub fn shifted(design: &Design, resets: &[Reset], is_free: impl Fn(Net) -> bool) -> Script {
    let mut waves = waveforms(design);
    let release = |reset: &Reset, wave: &[(Femtos, bool)]| {
        wave[1..]
            .iter()
            .find(|step| step.1 != reset.active)
            .map(|step| step.0)
    };
    // A reset that the testbench never releases is left to the setup, which does.
    waves.retain(|&net, wave| {
        is_free(net)
            && resets
                .iter()
                .all(|reset| reset.net != net || release(reset, wave).is_some())
    });
    let shift = resets
        .iter()
        .filter_map(|reset| release(reset, waves.get(&reset.net)?))
        .min();
    let mut script = Script {
        shift,
        start: Vec::new(),
        changes: Vec::new(),
        resets: resets.to_vec(),
    };
    for (net, wave) in waves {
        let (before, after) = wave.split_at(
            wave.partition_point(|step| step.0 < shift.unwrap_or(Femtos::ZERO))
                .max(1),
        );
        script.start.extend(before.last().map(|step| (net, step.1)));
        script.changes.extend(
            after
                .iter()
                .map(|&(time, value)| (time - shift.unwrap_or(Femtos::ZERO), net, value)),
        );
    }
    script
}

impl Script {
    /// What was taken from the testbench, in words.
    pub fn describe(&self, design: &Design, unit: Unit) -> Vec<String> {
        let names = |wanted: bool| {
            let nets = self.start.iter().map(|start| start.0);
            some_of(
                nets.filter(|&net| self.resets.iter().any(|reset| reset.net == net) == wanted)
                    .map(|net| design.name(net)),
            )
        };
        let reset = self.shift.map(|shift| {
            format!(
                "an `initial` block releases the reset {} at {}, which is time 0 here",
                names(true),
                unit.show(shift)
            )
        });
        let timed = Some(names(false)).filter(|names| !names.is_empty());
        reset
            .into_iter()
            .chain(timed.map(|names| format!("timed inputs from `initial` blocks: {names}")))
            .collect()
    }
}
