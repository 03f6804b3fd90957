//! Tries the slips that most often keep a circuit from running, to say which change mends it.

use super::resets::{self, Reset};
use super::{Binder, Keys, Plan};
use crate::base::yaml::{Node, Value};
use crate::rules::Net;
use crate::sim::ChannelIndex;

/// The most channels, inputs or gates that are tried one by one.
const SINGLES: usize = 8;

/// A change to the setup.
#[derive(Clone)]
struct Change {
    keys: Keys,
    /// The same change as arguments of `--set`.
    settings: Vec<String>,
    words: String,
}

impl Change {
    fn of(key: &'static str, value: Node, words: String) -> Self {
        Self {
            settings: vec![format!("{key}={}", value.flow())],
            keys: vec![(key, value)],
            words,
        }
    }

    fn and(&self, other: &Self) -> Self {
        Self {
            keys: [&self.keys[..], &other.keys].concat(),
            settings: [&self.settings[..], &other.settings].concat(),
            words: format!("{} and {}", self.words, other.words),
        }
    }
}

/// A remedy that has been tried. `suspects` are gates whose start value may be the slip.
pub fn find_slip(binder: &Binder, plan: &Plan, suspects: &[Net]) -> Option<String> {
    let (resets, acks, starts) = (
        reset_changes(binder, plan),
        ack_changes(binder, plan),
        start_changes(binder, plan, suspects),
    );
    let pairs = resets
        .iter()
        .take(2)
        .chain(starts.iter().take(1))
        .flat_map(|first| acks.iter().take(3).map(|ack| first.and(ack)));
    let works = |change: &Change| {
        // A start value that was guessed is guessed anew, as it would be in the user's next run.
        let inferred = plan
            .inferred
            .iter()
            .filter(|entry| entry.0 != "init_default");
        let keys: Keys = inferred.chain(&change.keys).cloned().collect();
        binder.bind(&keys).is_ok_and(|plan| binder.runs(&plan, 4))
    };
    let change = resets
        .iter()
        .chain(&acks)
        .chain(&starts)
        .cloned()
        .chain(pairs)
        .find(works)?;
    let options = change
        .settings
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

fn reset_changes(binder: &Binder, plan: &Plan) -> Vec<Change> {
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
        Change::of(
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
        Change::of(
            "reset",
            resets::to_node(design, &flipped),
            "every reset at its other level".into(),
        )
    });
    let idle = plan.idle.iter().take(SINGLES).map(|&net| Reset {
        net,
        active: resets::likely_level(binder.circuit, net, true),
    });
    all.into_iter()
        .chain(
            flipped
                .iter()
                .copied()
                .take(SINGLES)
                .chain(idle)
                .map(change),
        )
        .collect()
}

/// The sets of channels whose polarity is worth turning round, the likeliest first.
pub fn polarity_slips(is_source: &[bool]) -> Vec<Vec<usize>> {
    let all = || 0..is_source.len();
    let mut sets: indexmap::IndexSet<Vec<usize>> = [false, true]
        .into_iter()
        .map(|source| {
            all()
                .filter(|&channel| is_source[channel] == source)
                .collect()
        })
        .collect();
    sets.insert(all().collect());
    sets.extend(all().take(SINGLES).map(|channel| vec![channel]));
    if is_source.len() <= 4 {
        sets.extend(
            (1..1 << is_source.len())
                .map(|mask: usize| all().filter(|channel| mask >> channel & 1 == 1).collect()),
        );
    }
    sets.into_iter().filter(|set| !set.is_empty()).collect()
}

fn ack_changes(binder: &Binder, plan: &Plan) -> Vec<Change> {
    let channels = &plan.environment.channels;
    // Inference has tried the polarities of its own channels.
    let Some(given) = binder.setup.get("channels") else {
        return Vec::new();
    };
    let change = |set: Vec<usize>| {
        let (mut nodes, mut settings, mut words) = (given.items().to_vec(), Vec::new(), Vec::new());
        for place in set {
            let index = ChannelIndex::from(place);
            let other = level(!channels[index].active);
            *nodes[place].child_mut("ack_active").ok()? = other.into();
            let path = if matches!(given.value, Value::List(_)) {
                format!("channels.{place}")
            } else {
                "channels".into()
            };
            settings.push(format!("{path}.ack_active={other}"));
            words.push(format!(
                "`ack_active: {other}` on the {}",
                plan.channel_name(index)
            ));
        }
        Some(Change {
            keys: vec![("channels", Node::list_of(nodes))],
            settings,
            words: words.join(" and "),
        })
    };
    let is_source: Vec<bool> = channels
        .iter()
        .map(|channel| channel.role == crate::sim::Role::Source)
        .collect();
    polarity_slips(&is_source)
        .into_iter()
        .filter_map(change)
        .collect()
}

fn start_changes(binder: &Binder, plan: &Plan, suspects: &[Net]) -> Vec<Change> {
    let (setup, start) = (binder.setup, &plan.environment.start);
    let bit = |value: bool| Node::from(if value { "1" } else { "0" });
    let defaults = [false, true]
        .into_iter()
        .filter(|&value| start.default != Some(value));
    let mut changes: Vec<Change> = defaults
        .map(|value| {
            Change::of(
                "init_default",
                bit(value),
                format!("undecided gates that start at {}", u8::from(value)),
            )
        })
        .collect();
    changes.extend(
        setup
            .get("init")
            .map(|_| Change::of("init", Node::map_of([]), "no values under `init`".into())),
    );
    let values = crate::sim::settle(binder.circuit, start);
    for &net in suspects
        .iter()
        .filter(|&&net| binder.graph.holds_state(net))
        .take(SINGLES)
    {
        let (name, other) = (binder.design.name(net), values[net].known() != Some(true));
        let mut init = setup.get("init").cloned().unwrap_or(Node::map_of([]));
        if let Ok(entry) = init.child_mut(name) {
            *entry = bit(other);
            changes.push(Change::of(
                "init",
                init,
                format!("`{name}` starting at {}", u8::from(other)),
            ));
        }
    }
    changes
}
