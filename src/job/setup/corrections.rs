//! Tries the mistakes that most often keep a circuit from running, to say which correction mends
//! it.

use super::resets::{self, Reset};
use super::{Binder, Keys, Plan, Setting};
use crate::base::rules::Net;
use crate::base::yaml::{Node, Value};
use crate::sim::{ChannelIndex, PerChannel, Role, settle};

/// The most channels, inputs or gates that are tried one by one.
const SINGLES: usize = 8;

/// A change to the setup.
#[derive(Clone)]
struct Correction {
    keys: Keys,
    /// The same change, as arguments of `--set`.
    options: Vec<String>,
    /// The same change in words.
    words: String,
}

impl Correction {
    fn of(key: &'static str, value: Node, words: String) -> Self {
        Self {
            options: vec![format!("{key}={}", value.flow())],
            keys: vec![Setting::new(key, value)],
            words,
        }
    }

    fn and(&self, other: &Self) -> Self {
        Self {
            keys: [&self.keys[..], &other.keys].concat(),
            options: [&self.options[..], &other.options].concat(),
            words: format!("{} and {}", self.words, other.words),
        }
    }
}

/// A help text that names a correction with which the circuit runs, if a likely one does it.
/// `suspects` are gates whose start value may be wrong.
pub fn find_correction(binder: &Binder, plan: &Plan, suspects: &[Net]) -> Option<String> {
    let resets = reset_changes(binder, plan);
    let acks = ack_changes(binder, plan);
    let starts = start_changes(binder, plan, suspects);
    // Two mistakes at once are tried only for the likeliest of each kind.
    let pairs = resets
        .iter()
        .take(2)
        .chain(starts.iter().take(1))
        .flat_map(|first| acks.iter().take(3).map(|ack| first.and(ack)));
    let works = |change: &Correction| {
        // A start value that was guessed is guessed anew, as it would be in the user's next run.
        let inferred = plan
            .inferred
            .iter()
            .filter(|setting| setting.key != "init_default");
        let keys: Keys = inferred.chain(&change.keys).cloned().collect();
        binder.bind(&keys).is_ok_and(|plan| binder.runs(&plan, 4))
    };
    let singles = resets.iter().chain(&acks).chain(&starts).cloned();
    let change = singles.chain(pairs).find(works)?;
    let options = change
        .options
        .iter()
        .map(|setting| format!("--set {}", shlex::try_quote(setting).unwrap_or_default()));
    Some(format!(
        "the circuit runs with {}: {}",
        change.words,
        options.collect::<Vec<_>>().join(" ")
    ))
}

fn level(active: bool) -> &'static str {
    if active { "high" } else { "low" }
}

/// Turns the level of the resets round, or makes an idle input a reset.
fn reset_changes(binder: &Binder, plan: &Plan) -> Vec<Correction> {
    let design = binder.design;
    let change = |changed: Reset| {
        let kept = plan
            .resets
            .iter()
            .filter(|reset| reset.net != changed.net)
            .copied();
        let words = format!(
            "`{}` as a reset that is active {}",
            design.name(changed.net),
            level(changed.active)
        );
        Correction::of(
            "reset",
            resets::to_node(design, &kept.chain([changed]).collect::<Vec<_>>()),
            words,
        )
    };
    let flipped: Vec<Reset> = plan
        .resets
        .iter()
        .map(|reset| Reset {
            active: !reset.active,
            ..*reset
        })
        .collect();
    let all = (flipped.len() > 1).then(|| {
        Correction::of(
            "reset",
            resets::to_node(design, &flipped),
            "every reset at its other level".into(),
        )
    });
    let idle = plan.idle.iter().take(SINGLES).map(|&net| Reset {
        net,
        active: resets::likely_level(binder.circuit, net, true),
    });
    let singles = flipped.iter().copied().take(SINGLES).chain(idle);
    all.into_iter().chain(singles.map(change)).collect()
}

/// The sets of channels whose polarity is worth turning round, the likeliest first: all sinks, all
/// sources, all channels, each by itself, and with few channels any set.
pub fn polarity_flips(roles: &PerChannel<Role>) -> Vec<Vec<ChannelIndex>> {
    let set = |is_in: &dyn Fn(ChannelIndex) -> bool| -> Vec<ChannelIndex> {
        roles.keys().filter(|&channel| is_in(channel)).collect()
    };
    let mut sets = indexmap::IndexSet::new();
    for role in [Role::Sink, Role::Source] {
        sets.insert(set(&|channel| roles[channel] == role));
    }
    sets.insert(roles.keys().collect());
    sets.extend(roles.keys().take(SINGLES).map(|channel| vec![channel]));
    if roles.len() <= 4 {
        for mask in 1..1_usize << roles.len() {
            sets.insert(set(&|channel| mask >> usize::from(channel) & 1 == 1));
        }
    }
    sets.into_iter().filter(|set| !set.is_empty()).collect()
}

/// Turns `ack_active` round on some channels.
fn ack_changes(binder: &Binder, plan: &Plan) -> Vec<Correction> {
    let channels = &plan.environment.channels;
    // Inference has tried the polarities of its own channels.
    let Some(given) = binder.setup.get("channels") else {
        return Vec::new();
    };
    let change = |set: Vec<ChannelIndex>| {
        let mut nodes = given.items().to_vec();
        let (mut options, mut words) = (Vec::new(), Vec::new());
        for index in set {
            let place = usize::from(index);
            let other = level(!channels[index].active);
            *nodes[place].child_mut("ack_active").ok()? = other.into();
            let path = if matches!(given.value, Value::List(_)) {
                format!("channels.{place}")
            } else {
                "channels".into()
            };
            options.push(format!("{path}.ack_active={other}"));
            words.push(format!(
                "`ack_active: {other}` on the {}",
                plan.channel_name(index)
            ));
        }
        Some(Correction {
            keys: vec![Setting::new("channels", Node::list_of(nodes))],
            options,
            words: words.join(" and "),
        })
    };
    let roles = channels.iter().map(|channel| channel.role).collect();
    let sets = polarity_flips(&roles);
    sets.into_iter().filter_map(change).collect()
}

/// Tries another `init_default`, no `init`, and the other start value for each suspect.
fn start_changes(binder: &Binder, plan: &Plan, suspects: &[Net]) -> Vec<Correction> {
    let (setup, start) = (binder.setup, &plan.environment.start);
    let bit = |value: bool| Node::from(if value { "1" } else { "0" });
    let defaults = [false, true]
        .into_iter()
        .filter(|&value| start.default != Some(value));
    let mut changes: Vec<Correction> = defaults
        .map(|value| {
            Correction::of(
                "init_default",
                bit(value),
                format!("undecided gates that start at {}", u8::from(value)),
            )
        })
        .collect();
    changes.extend(
        setup
            .get("init")
            .map(|_| Correction::of("init", Node::map_of([]), "no values under `init`".into())),
    );
    let values = settle(binder.circuit, start);
    let holds_state = |net: &&Net| binder.graph.holds_state(**net);
    for &net in suspects.iter().filter(holds_state).take(SINGLES) {
        let name = binder.design.name(net);
        let other = values[net].known() != Some(true);
        let mut init = setup.get("init").cloned().unwrap_or(Node::map_of([]));
        if let Ok(entry) = init.child_mut(name) {
            *entry = bit(other);
            changes.push(Correction::of(
                "init",
                init,
                format!("`{name}` starting at {}", u8::from(other)),
            ));
        }
    }
    changes
}
