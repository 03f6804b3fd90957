//! The timed assignments of a design's own testbench, as a start and as timed inputs.

use super::resets::Reset;
use crate::base::rules::{Net, NetLevel};
use crate::base::{Femtos, Unit, some_of};
use crate::design::netlist::{Design, InputChange};
use crate::sim::Change;
use indexmap::IndexMap;

/// What the `initial` blocks of a design do to its inputs.
pub struct Script {
    /// The testbench's time at which the first reset ends. That is time 0 here.
    shift: Option<Femtos>,
    pub start: Vec<NetLevel>,
    pub changes: Vec<Change<Femtos>>,
    resets: Vec<Reset>,
}

/// The level that a net has from some time on.
#[derive(Clone, Copy)]
pub struct Step {
    pub time: Femtos,
    pub level: bool,
}

/// For each net that the testbench changes, its first value at time 0 and then each real change.
pub fn waveforms(design: &Design) -> IndexMap<Net, Vec<Step>> {
    let mut waves: IndexMap<Net, Vec<Step>> = IndexMap::new();
    for &InputChange {
        time,
        net,
        value: level,
    } in &design.script
    {
        // A variable with no start value has its first value from the start, as in a VCD.
        let start = || {
            let given = design.starts.iter().rfind(|start| start.net == net);
            Step {
                time: Femtos::ZERO,
                level: given.map_or(level, |start| start.level),
            }
        };
        let wave = waves.entry(net).or_insert_with(|| vec![start()]);
        wave.pop_if(|last| last.time == time);
        if wave.last().is_none_or(|last| last.level != level) {
            wave.push(Step { time, level });
        }
    }
    waves
}

/// The script of the nets that pass `is_free`, with time 0 moved to the end of the first reset.
pub fn shifted(design: &Design, resets: &[Reset], is_free: impl Fn(Net) -> bool) -> Script {
    let mut waves = waveforms(design);
    let release = |reset: &Reset, wave: &[Step]| {
        let released = wave[1..].iter().find(|step| step.level != reset.active);
        released.map(|step| step.time)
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
    let zero = shift.unwrap_or(Femtos::ZERO);
    for (net, wave) in waves {
        let (before, after) = wave.split_at(wave.partition_point(|step| step.time < zero).max(1));
        if let Some(&Step { level, .. }) = before.last() {
            script.start.push(NetLevel { net, level });
        }
        script.changes.extend(after.iter().map(|step| Change {
            time: step.time - zero,
            net,
            value: step.level.into(),
        }));
    }
    script
}

impl Script {
    /// What was taken from the testbench, in words.
    pub fn describe(&self, design: &Design, unit: Unit) -> Vec<String> {
        let is_reset = |net: &Net| self.resets.iter().any(|reset| reset.net == *net);
        let nets = self.start.iter().map(|start| start.net);
        let (resets, others): (Vec<Net>, Vec<Net>) = nets.partition(is_reset);
        let names = |nets: &[Net]| some_of(nets.iter().map(|&net| design.name(net)));
        let mut lines = Vec::new();
        if let Some(shift) = self.shift {
            lines.push(format!(
                "an `initial` block releases the reset {} at {}, which is time 0 here",
                names(&resets),
                unit.show(shift)
            ));
        }
        let timed = names(&others);
        if !timed.is_empty() {
            lines.push(format!("timed inputs from `initial` blocks: {timed}"));
        }
        lines
    }
}
