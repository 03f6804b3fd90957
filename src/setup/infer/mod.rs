//! Infers the `reset` and `channels` keys, in the form that a setup file would give them.
//!
//! Names and structure only suggest readings of the ports. A short run decides between them.

mod group;
mod names;
mod rails;
mod reset;
mod structure;

use super::resets::{self, Reset};
use super::slips::polarity_slips;
use super::{Binder, Keys, Plan, Question};
use crate::base::yaml::Node;
use crate::base::{Diagnostic, Result, index, some_of};
use crate::recognize::{GateMutex, ports_of};
use crate::sim::{ChannelIndex, settle};
use group::Group;

/// The tokens that each channel must pass in a trial. A wrong digit shows only for some values.
const TOKENS: usize = 12;

struct Search<'a> {
    binder: &'a Binder<'a>,
    /// Whether channels are to be inferred.
    wants_channels: bool,
    /// The reading that left the fewest inputs unexplained, and those inputs.
    closest: Option<(Vec<Node>, Vec<String>)>,
}

/// The plan with what is inferred. If nothing that was tried runs, it is the plan that the names
/// suggest, for the verdict on its run to explain. With a question, it is only what is certain.
pub fn infer(binder: &Binder, cross_coupled: &[GateMutex]) -> Result<(Plan, Option<Question>)> {
    let (setup, design) = (binder.setup, binder.design);
    let bare = binder.bind(&Keys::new())?;
    if bare.idle.is_empty() && bare.scripted.is_empty() {
        return Ok((described(binder, Keys::new())?, None));
    }
    // Whether a pair of gates is a mutex is the user's to say, but the channels do not depend on it.
    let mut circuit = binder.circuit.clone();
    for pair in cross_coupled {
        let rivals = |side: usize| (pair.grants[side], vec![pair.rival_of(side)]);
        circuit.rivals.extend([0, 1].map(rivals));
    }
    let wants_channels = ["channels", "inputs", "stimulus"]
        .iter()
        .all(|key| setup.get(key).is_none());
    let mut search = Search {
        binder: &binder.on(&circuit),
        wants_channels,
        closest: None,
    };

    let evident = if setup.get("reset").is_some() {
        Vec::new()
    } else {
        reset::evident(binder, &bare)
    };
    let plain = reset_key(binder, &evident);
    let mut tiers = vec![vec![plain.clone()]];
    if setup.get("reset").is_none() && evident.is_empty() {
        let forcing = reset::forcing(binder, &bare);
        // Without a reset the start may be a mere guess. A reset that is released to the 0 which
        // the input has anyway then tells more.
        let is_guessed = bare.inferred.iter().any(|entry| entry.0 == "init_default");
        let goes_first = is_guessed && (!bare.is_timed || forcing.iter().all(|reset| reset.active));
        tiers.insert(
            usize::from(!goes_first),
            Vec::from_iter((!forcing.is_empty()).then(|| reset_key(binder, &forcing))),
        );
        let singles = reset::single_wires(binder, &bare)
            .into_iter()
            .filter(|_| !bare.is_timed);
        tiers.push(singles.map(|reset| reset_key(binder, &[reset])).collect());
    }
    let is_only_choice = tiers.iter().flatten().count() == 1 && !wants_channels;
    for tier in tiers.into_iter().filter(|_| !is_only_choice) {
        match &tier
            .into_iter()
            .filter_map(|keys| search.complete(keys))
            .collect::<Vec<_>>()[..]
        {
            [] => {}
            [keys] => return Ok((described(binder, keys.clone())?, None)),
            several => {
                let resets = some_of(several.iter().map(|keys| keys[0].1.flow()));
                let error = Diagnostic::new(
                    "cannot-infer",
                    format!(
                        "cannot tell which port is the reset: the circuit runs with any of {resets}"
                    ),
                );
                let error = error.help("give `reset` in a setup file; `qdiscope init` writes one");
                return Ok((described(binder, plain)?, Some(Question::of_reset(error))));
            }
        }
    }
    let named = if wants_channels {
        names::groups(design, binder.graph)
    } else {
        Ok(Vec::new())
    };
    let (channels, unexplained) = search.closest.unwrap_or_default();
    let error = match named {
        Err(error) => error,
        Ok(groups) if groups.is_empty() && !channels.is_empty() => no_reading_runs(&unexplained),
        Ok(groups) => {
            let low = likely_polarities(binder, &binder.bind(&plain)?, &groups);
            return Ok((
                described(binder, with_channels(binder, &plain, &groups, &low))?,
                None,
            ));
        }
    };
    Ok((
        described(binder, plain)?,
        Some(Question::of_channels(error, &channels)),
    ))
}

fn no_reading_runs(unexplained: &[String]) -> Diagnostic {
    let why = match unexplained {
        [] => "the circuit does not run with those that its structure suggests".into(),
        _ => format!("these inputs fit into none: {}", some_of(unexplained)),
    };
    Diagnostic::new("cannot-infer", format!("nothing drives the circuit, so it would stall, and its channels cannot be told: {why}"))
        .help("`qdiscope init` writes a setup file with what was found; complete its `channels`, or give `inputs` or a `stimulus`")
}

fn reset_key(binder: &Binder, resets: &[Reset]) -> Keys {
    Vec::from_iter((!resets.is_empty()).then(|| ("reset", resets::to_node(binder.design, resets))))
}

fn with_channels(binder: &Binder, keys: &Keys, groups: &[Group], low: &[bool]) -> Keys {
    let nodes = groups
        .iter()
        .zip(low)
        .map(|(group, &low)| group.to_node(binder.design, low));
    keys.iter()
        .cloned()
        .chain((!groups.is_empty()).then(|| ("channels", Node::list_of(nodes))))
        .collect()
}

/// The plan for `keys`, which says that they are inferred.
fn described(binder: &Binder, keys: Keys) -> Result<Plan> {
    let mut plan = binder.bind(&keys)?;
    plan.inferred.extend(keys);
    plan.inferred
        .sort_by_key(|entry| super::KEYS.iter().position(|key| *key == entry.0));
    let describe = |(key, node): &(&str, Node)| -> Vec<String> {
        node.items()
            .iter()
            .map(|item| format!("inferred {}: {}", key.trim_end_matches('s'), item.flow()))
            .collect()
    };
    plan.assumptions
        .splice(..0, plan.inferred.iter().flat_map(describe));
    Ok(plan)
}

/// For each group, whether its acknowledge seems to be active low. A source's acknowledge is idle in
/// the empty circuit, and sinks are taken to follow the same convention.
fn likely_polarities(binder: &Binder, without_channels: &Plan, groups: &[Group]) -> Vec<bool> {
    let values = settle(binder.circuit, &without_channels.environment.start);
    let seen_low = |group: &Group| values[group.acks[0].net].known().filter(|_| group.source);
    let sources = || groups.iter().filter(|group| group.source);
    let sources_low = sources().count() > 0 && sources().all(|group| seen_low(group) == Some(true));
    groups
        .iter()
        .map(|group| group.low || seen_low(group).unwrap_or(sources_low))
        .collect()
}

impl Search<'_> {
    /// Adds to `keys` the channels with which the circuit runs, if there are any.
    fn complete(&mut self, keys: Keys) -> Option<Keys> {
        let binder = self.binder;
        let plan = binder.bind(&keys).ok()?;
        if !self.wants_channels {
            return binder.runs(&plan, 2).then_some(keys);
        }
        let is_free = |group: &Group| group.source || plan.idle.contains(&group.acks[0].net);
        let named = names::groups(binder.design, binder.graph)
            .ok()
            .filter(|groups| groups.iter().all(is_free));
        if let Some(found) = named.and_then(|groups| self.with_polarities(&keys, &plan, &groups, 2))
        {
            return Some(found);
        }
        let mut tried = Vec::new();
        for reading in
            structure::readings(binder, &plan).filter(|reading| !reading.groups.is_empty())
        {
            let low = likely_polarities(binder, &plan, &reading.groups);
            let nodes: Vec<Node> = reading
                .groups
                .iter()
                .zip(low)
                .map(|(group, low)| group.to_node(binder.design, low))
                .collect();
            let text = Node::list_of(nodes.clone()).flow();
            if self
                .closest
                .as_ref()
                .is_none_or(|closest| reading.unexplained.len() < closest.1.len())
            {
                let names = reading
                    .unexplained
                    .iter()
                    .map(|&port| ports_of(binder.design)[port].name.clone());
                self.closest = Some((nodes, names.collect()));
            }
            if reading.unexplained.is_empty()
                && !tried.contains(&text)
                && let Some(found) = self
                    .with_polarities(&keys, &plan, &reading.groups, TOKENS)
                    .filter(|keys| self.is_robust(keys))
            {
                return Some(found);
            }
            tried.push(text);
        }
        None
    }

    /// Tries the likely polarities of the acknowledges, and then the others.
    fn with_polarities(
        &self,
        keys: &Keys,
        plan: &Plan,
        groups: &[Group],
        tokens: usize,
    ) -> Option<Keys> {
        let (binder, likely) = (self.binder, likely_polarities(self.binder, plan, groups));
        let is_source: Vec<bool> = groups.iter().map(|group| group.source).collect();
        let turned = |set: Vec<usize>| {
            let low: Vec<bool> = likely
                .iter()
                .enumerate()
                .map(|(index, &low)| low != set.contains(&index))
                .collect();
            with_channels(binder, keys, groups, &low)
        };
        let sets = [Vec::new()].into_iter().chain(polarity_slips(&is_source));
        sets.map(turned).find(|keys| {
            binder
                .bind(keys)
                .is_ok_and(|plan| binder.runs(&plan, tokens))
        })
    }

    /// A wire that only happens to switch in time is no acknowledge. A true one works however slow
    /// each channel is.
    fn is_robust(&self, keys: &Keys) -> bool {
        const CHANNELS: usize = 8;
        let Ok(mut plan) = self.binder.bind(keys) else {
            return false;
        };
        index::first::<ChannelIndex>(plan.environment.channels.len().min(CHANNELS)).all(|slow| {
            let usual = plan.environment.channels[slow].delay;
            plan.environment.channels[slow].delay = usual.saturating_mul(50);
            let runs = self.binder.runs(&plan, TOKENS / 3);
            plan.environment.channels[slow].delay = usual;
            runs
        })
    }
}
