//! Finds the slopes of all delays and groups of a study.

use super::groups::{Group, groups};
use super::subject::{relies_on_ties, subject};
use super::ties::{Move, Moves, Urgency, affordable};
use super::{Ties, Units};
use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Result, count};
use crate::engine::sensitivity::{self, Baseline, Delay};
use crate::fault::Effect;
use crate::job::run::Simulated;
use crate::job::strike::{Study, entry_of_net, outline};
use crate::job::waiting::{Watcher, step};
use crate::results::sensitivity::{GateSlopes, GroupSlopes, MOVE, NamedSlope, Slope, Slopes};
use crate::results::{FORMAT, Groups, NetReport, Report};
use crate::sim::Role;
use std::iter::once;

/// How often the ties of a small design are broken at random, before it is said to have none.
const ROUNDS: u64 = 6;

/// A group, and the moves of its delays by one unit and in proportion.
struct GroupMoves(Group, [Move; 2]);

/// A delay that is no gate's: its name, its length and its move.
struct NamedMove(String, f64, Move);

pub fn survey(
    study: &dyn Study,
    ties: Ties,
    watcher: &dyn Watcher,
    context: &mut Context,
) -> Result<Slopes> {
    let (run, subject, outline) = (study.run(), subject(study), outline(study, context)?);
    let units = Units::new(run, &subject);
    let baseline = step(watcher, "analyzing", |progress| {
        Baseline::new(&subject, progress)
    })?
    .ok_or_else(relies_on_ties)?;
    let affordable = affordable(&subject, &baseline, run.trace.events());
    let rounds = if affordable > 0 { ROUNDS } else { 1 };
    let slopes = step(watcher, "tracing", |progress| {
        sensitivity::Slopes::new(&baseline, rounds, progress)
    })?;
    let entries = Vec::from_iter(
        subject
            .gates
            .iter()
            .map(|&gate| entry_of_net(run, gate, context)),
    );

    let mut moves = Moves::new(&subject, &baseline, slopes.as_ref(), units);
    let [channels, widths] = [
        channel_moves(run, &mut moves),
        width_moves(study, &outline, &mut moves),
    ];
    let mut of_group = |group: Group, urgency| group_moves(run, group, urgency, units, &mut moves);
    let all_gates = of_group(
        Group {
            name: outline.top.clone(),
            gates: subject.gates.clone(),
        },
        Urgency::LargeGroup,
    );
    let Groups {
        roles,
        modules,
        instances,
        cells,
        families,
    } = groups(&outline.top, &subject.gates, &entries);
    let [cells, roles] = [cells, roles].map(|list| {
        Vec::from_iter(
            list.into_iter()
                .map(|group| of_group(group, Urgency::LargeGroup)),
        )
    });
    let [modules, families, instances] = [modules, families, instances].map(|list| {
        Vec::from_iter(
            list.into_iter()
                .map(|group| of_group(group, Urgency::SmallGroup)),
        )
    });
    let of_gate = |&gate: &Net| {
        [true, false]
            .map(|rises| moves.add(once((Delay::Gate(gate, rises), 1)), 1.0, Urgency::Gate))
    };
    let gates = Vec::from_iter(subject.gates.iter().map(of_gate));
    let unmeasured = step(watcher, "measuring ties", |progress| {
        moves.measure(ties, affordable, progress)
    })?;
    if !gates.iter().flatten().all(|&own| moves.is_known(own)) {
        return Err(relies_on_ties());
    }

    let named = |list: Vec<NamedMove>| {
        let slope = |NamedMove(name, time, own)| {
            moves.is_known(own).then(|| NamedSlope {
                name,
                time,
                slope: moves.slope(own),
            })
        };
        list.into_iter().filter_map(slope).collect()
    };
    let [roles, modules, instances, cells, families] =
        [roles, modules, instances, cells, families].map(|list| ranked(list, &moves));
    let gate = |((entry, &net), own): ((NetReport, &Net), [Move; 2])| {
        gate_slopes(run, entry, net, own.map(|own| moves.slope(own)))
    };
    let untraced = slopes
        .iter()
        .flat_map(|slopes| &slopes.both)
        .map(|gradient| gradient.untraced)
        .max()
        .unwrap_or(0);
    if untraced > 0 && unmeasured > 0 {
        let message = format!(
            "no chain of delays was found for {} of windows",
            count(untraced, "end")
        );
        return Err(Diagnostic::new("tied-delays", message)
            .help("pass --ties all, which measures every slope"));
    }
    Ok(Slopes {
        format: FORMAT,
        top: outline.top.clone(),
        time_unit: outline.time_unit.clone(),
        of: outline.terms().command,
        from: outline.from,
        until: outline.until,
        lookahead: outline.lookahead,
        fault: outline.fault_in_words(),
        weighted: outline.weighting.is_some(),
        figures: units.figures(baseline.figures()),
        has_ties: !slopes.as_ref().is_some_and(|slopes| slopes.is_smooth)
            || gates
                .iter()
                .flatten()
                .any(|&own| moves.slope(own).tie.is_some()),
        unmeasured,
        assumptions: outline.assumptions.clone(),
        warnings: outline.warnings.clone(),
        channels: named(channels),
        pulse_widths: named(widths),
        all_gates: all_gates.slopes(&moves),
        groups: Groups {
            roles,
            modules,
            instances,
            cells,
            families,
        },
        delays: entries
            .into_iter()
            .zip(&subject.gates)
            .zip(gates)
            .map(gate)
            .collect(),
        outline,
    })
}

fn channel_moves(run: &Simulated, moves: &mut Moves) -> Vec<NamedMove> {
    let channels = run
        .plan
        .environment
        .channels
        .iter_enumerated()
        .zip(&run.channels);
    let played = channels.filter(|(_, log)| log.role != Role::Watch);
    Vec::from_iter(played.map(|((index, channel), log)| {
        let own = moves.add(once((Delay::Channel(index), 1)), 1.0, Urgency::Channel);
        NamedMove(
            format!("{} {}", log.role.name(), log.name),
            run.setup.unit.number(channel.delay),
            own,
        )
    }))
}

fn width_moves(study: &dyn Study, outline: &Report, moves: &mut Moves) -> Vec<NamedMove> {
    let (run, parts) = (study.run(), study.faults().parts.iter().enumerate());
    let time_base = run.circuit.time_base;
    Vec::from_iter(parts.filter_map(|(place, part)| {
        let Effect::OnWire {
            width: Some(width), ..
        } = part.fault.effect(time_base)
        else {
            return None;
        };
        let name = outline
            .parts
            .get(place)
            .map_or("pulse".into(), |part| outline.part_in_words(part));
        let own = moves.add(once((Delay::Width(place), 1)), 1.0, Urgency::Width);
        Some(NamedMove(
            name,
            run.setup.unit.number(time_base.length(width)),
            own,
        ))
    }))
}

fn group_moves(
    run: &Simulated,
    group: Group,
    urgency: Urgency,
    units: Units,
    moves: &mut Moves,
) -> GroupMoves {
    let edges = || {
        group
            .gates
            .iter()
            .flat_map(|&gate| [(gate, false), (gate, true)])
    };
    let in_proportion = edges().map(|(gate, rises)| {
        (
            Delay::Gate(gate, rises),
            run.circuit.delay(gate, rises).count(),
        )
    });
    let scaled = moves.add(in_proportion, units.tick, urgency);
    let together = moves.add(
        edges().map(|(gate, rises)| (Delay::Gate(gate, rises), 1)),
        1.0,
        urgency,
    );
    GroupMoves(group, [together, scaled])
}

impl GroupMoves {
    fn slopes(self, moves: &Moves) -> Option<GroupSlopes> {
        let (Group { name, gates }, [together, scaled]) = (
            self.0,
            self.1
                .map(|own| moves.is_known(own).then(|| moves.slope(own))),
        );
        Some(GroupSlopes {
            name,
            gates: gates.len(),
            together: together?,
            scaled: scaled?,
        })
    }
}

fn ranked(groups: Vec<GroupMoves>, moves: &Moves) -> Vec<GroupSlopes> {
    let mut groups = Vec::from_iter(groups.into_iter().filter_map(|group| group.slopes(moves)));
    let change = |group: &GroupSlopes| group.scaled.better_step(MOVE).1 + 0.0;
    groups.sort_by(|a, b| {
        change(a)
            .total_cmp(&change(b))
            .then_with(|| a.name.cmp(&b.name))
    });
    groups
}

fn gate_slopes(
    run: &Simulated,
    entry: NetReport,
    net: Net,
    [of_rise, of_fall]: [Slope; 2],
) -> GateSlopes {
    let delay = |rises| {
        run.setup
            .unit
            .number(run.circuit.time_base.length(run.circuit.delay(net, rises)))
    };
    GateSlopes {
        net: entry.name,
        rise: of_rise.mean.length,
        fall: of_fall.mean.length,
        cell: entry.cell,
        role: entry.role,
        rise_delay: delay(true),
        fall_delay: delay(false),
        of_rise,
        of_fall,
    }
}
