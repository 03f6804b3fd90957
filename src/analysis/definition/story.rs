//! Follows one strike through the plain simulator, to tell where its X went and why.

use super::replay::{Replay, input_changes};
use crate::analysis::{Campaign, Verdict};
use crate::base::Map;
use crate::rules::{Net, Trit};
use crate::sim::{Onset, Simulator, Time};

/// A gate's inputs, with their values.
type Inputs = Vec<(Net, Trit)>;

/// One stretch for which a gate was X.
#[derive(Clone, Debug)]
pub struct Step {
    pub time: Time,
    pub onset: Onset,
    /// The gate's inputs as it turned X.
    pub inputs: Inputs,
    /// The step that made it X. `None` if the strike itself did.
    cause: Option<usize>,
    pub healed: Option<Time>,
}

pub struct Story {
    pub verdict: Verdict,
    /// From the strike to the monitored net, or else to the X that lasted longest.
    pub path: Vec<Step>,
    /// The readers that did not pass on the X at the end of a path, with their inputs and value.
    pub blockers: Vec<(Net, Inputs, Trit)>,
    /// The monitored nets that turned X, all at the moment of failure.
    pub reached: Vec<Net>,
    /// Every net that turned X, in order.
    pub touched: Vec<Net>,
    /// Every change from the strike until the verdict was clear.
    pub changes: Vec<(Time, Net, Trit)>,
    /// The last instant of the faulty run.
    pub until: Time,
}

pub fn follow(campaign: &Campaign, victim: Net, time: Time) -> Story {
    let circuit = campaign.circuit;
    let inputs = input_changes(campaign);
    let mut replay = Replay::new(campaign, &inputs);
    replay.run_before(time);
    let values = |gate: Net, simulator: &Simulator| -> Vec<_> {
        circuit
            .inputs(gate)
            .iter()
            .map(|&net| (net, simulator.value(net)))
            .collect()
    };
    let unaffected = |net: Net, simulator: &Simulator| -> Vec<_> {
        let readers = circuit
            .readers(net)
            .iter()
            .map(|reader| reader.gate)
            .filter(|&gate| simulator.value(gate) != Trit::X);
        readers
            .map(|gate| (gate, values(gate, simulator), simulator.value(gate)))
            .collect()
    };
    let (mut steps, mut blockers, mut changes) = (Vec::<Step>::new(), Vec::new(), Vec::new());
    let (mut latest, mut open): (Map<Net, usize>, Map<Net, usize>) = Default::default();
    let (mut first_blockers, mut until) = (Vec::new(), time);
    let verdict = replay.inject(campaign, victim, time, |now, faulty, good| {
        until = now;
        if now == time {
            first_blockers = unaffected(victim, faulty);
            let inputs = first_blockers.iter_mut().flat_map(|blocker| &mut blocker.1);
            inputs
                .filter(|input| input.0 == victim)
                .for_each(|input| input.1 = Trit::X);
        }
        let places: Map<Net, usize> = faulty
            .onsets
            .iter()
            .map(|onset| onset.net)
            .zip(0..)
            .collect();
        for (place, &onset) in faulty
            .onsets
            .iter()
            .enumerate()
            .filter(|(_, onset)| good.value(onset.net) != Trit::X)
        {
            let mut inputs = values(onset.net, faulty);
            for (net, value) in &mut inputs {
                let before = places
                    .get(net)
                    .filter(|&&later| later >= place)
                    .map(|&later| faulty.onsets[later].was);
                *value = if now == time && *net == victim {
                    Trit::X
                } else {
                    before.unwrap_or(*value)
                };
            }
            // Of the inputs that are X, the one that turned X last is what tipped the gate.
            let cause = inputs
                .iter()
                .filter_map(|(net, _)| open.get(net).copied())
                .max();
            let struck = now == time && inputs.iter().any(|&(net, _)| net == victim);
            let cause = cause.filter(|_| !struck);
            open.insert(onset.net, steps.len());
            latest.insert(onset.net, steps.len());
            blockers.push(unaffected(onset.net, faulty));
            steps.push(Step {
                time: now,
                onset,
                inputs,
                cause,
                healed: None,
            });
        }
        for &net in &faulty.changed {
            changes.push((now, net, faulty.value(net)));
            if faulty.value(net) != Trit::X
                && let Some(step) = open.remove(&net)
            {
                steps[step].healed = Some(now);
            }
        }
    });
    let failed = |step: &Step| campaign.monitored[step.onset.net];
    let longest = || (0..steps.len()).max_by_key(|&step| steps[step].healed.unwrap_or(Time::NEVER));
    let last = steps.iter().position(failed).or_else(longest);
    let mut path: Vec<Step> = std::iter::successors(last, |&step| steps[step].cause)
        .map(|step| steps[step].clone())
        .collect();
    path.reverse();
    Story {
        verdict,
        path,
        blockers: last.map_or(first_blockers, |step| blockers.swap_remove(step)),
        reached: steps
            .iter()
            .filter(|step| failed(step))
            .map(|step| step.onset.net)
            .collect(),
        touched: steps
            .iter()
            .enumerate()
            .filter(|(i, step)| latest[&step.onset.net] == *i)
            .map(|(_, step)| step.onset.net)
            .collect(),
        changes,
        until,
    }
}
