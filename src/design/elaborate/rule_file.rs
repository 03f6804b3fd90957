//! From a rule file to a netlist: the rules of each net become its gate.

use crate::base::rules::{Function, Guard, PerEdge};
use crate::base::{Context, Diagnostic, Femtos, Map, Name, Result, Set, Span, count, some_of};
use crate::design::netlist::{
    Gate, Instance, NamedBit, Netlist, RivalPin, ScopeId, Shape, SignalId, Start, Tie, TopPort,
    Wire,
};
use crate::read::hdl::{Direction, Edge};
use crate::read::library::{Model, Origin};
use crate::read::prs::{FileNet, FilePort, Rule, RuleFile};
use indexmap::{IndexMap, IndexSet};
use std::sync::Arc;

/// The rules of each net. In their guards, each net is the one wire that stands for all its
/// aliases.
type ByNet = IndexMap<Wire, Vec<Rule>>;

/// Each net of the file becomes a signal of one bit, so a net, its signal and its wire have the
/// same number. That number is also the net's variable in guards.
fn wire_of(net: FileNet) -> Wire {
    Wire::from(usize::from(net))
}

fn signal_of(wire: Wire) -> SignalId {
    SignalId::from(usize::from(wire))
}

/// Makes a netlist of a rule file. `name` is used if the file does not name its circuit.
pub fn from_rules(file: &RuleFile, name: &str, context: &mut Context) -> Result<Netlist> {
    let mut netlist = Netlist::new(file.name.clone().unwrap_or(name.into()));
    let bit = Arc::new(Shape::Bit);
    for (name, &span) in &file.nets {
        netlist
            .names
            .add_signal(ScopeId::TOP, name.clone(), bit.clone(), span)?;
    }
    for &[a, b] in &file.aliases {
        netlist.join(wire_of(a), wire_of(b));
    }
    for warning in &file.warnings {
        context.warn(warning.clone());
    }
    let mut by_net = ByNet::new();
    for rule in &file.rules {
        let guard = rule
            .guard
            .substitute(&|net| Guard::var(netlist.root(net.into()).into()));
        by_net
            .entry(netlist.root(wire_of(rule.net)))
            .or_default()
            .push(Rule { guard, ..*rule });
    }
    let mut skipped = remove_keepers(&mut by_net);
    skipped.extend(&file.skipped);
    for (name, level) in [("Vdd", true), ("GND", false)] {
        let Some((net, _, &span)) = file.nets.get_full(name) else {
            continue;
        };
        let supply = netlist.root(Wire::from(net));
        if !by_net.contains_key(&supply) {
            netlist.ties.push(Tie {
                wire: net.into(),
                value: level,
                span,
            });
            by_net
                .values_mut()
                .for_each(|rules| tie_pass_gates(rules, supply, level));
        }
    }
    let rivals = rivals(&netlist, file);
    let mut models = Map::default();
    for (&net, rules) in &by_net {
        add_gate(
            &mut netlist,
            net,
            rules,
            rivals.get(&net).map_or(&[], Vec::as_slice),
            &mut models,
            context,
        )?;
    }
    if let Some(delay) = file.almost_zero {
        delay_pass_gates(&mut netlist, delay, context);
    }
    add_ports(&mut netlist, file);
    netlist.starts = file
        .starts
        .iter()
        .map(|start| Start {
            wire: wire_of(start.net),
            value: start.value,
        })
        .collect();
    netlist.hidden = file.hidden.iter().copied().map(wire_of).collect();
    if let Some(&first) = skipped.first() {
        let message = format!(
            "{} skipped: weak rules that only hold a value, and directives for checkers",
            count(skipped.len(), "statement")
        );
        context.warn(
            Diagnostic::new("testbench-code", message)
                .at(first)
                .help("no change is needed if these are keepers and checks"),
        );
    }
    Ok(netlist)
}

/// Removes the weak rules that only hold a net at its value, as a net does anyway, and says where
/// they were. Such a rule is off while the net has the other value and the gates that read it have
/// followed.
fn remove_keepers(by_net: &mut ByNet) -> Vec<Span> {
    let is_keeper = |net: Wire, rule: &Rule| {
        let given = |wire: usize| {
            if wire == usize::from(net) {
                Guard::Const(!rule.value)
            } else {
                Guard::var(wire)
            }
        };
        let settled = |wire: usize| {
            let mut drivers = by_net
                .get(&Wire::from(wire))
                .into_iter()
                .flatten()
                .filter(|_| wire != usize::from(net));
            let firing = drivers.find(|driver| {
                !driver.weak && driver.guard.substitute(&given) == Guard::Const(true)
            });
            firing.map_or_else(|| given(wire), |driver| Guard::Const(driver.value))
        };
        rule.weak && rule.guard.substitute(&settled) == Guard::Const(false)
    };
    // All rules are judged before any is removed, as each verdict reads the rules of other nets.
    let verdicts: Vec<bool> = by_net
        .iter()
        .flat_map(|(&net, rules)| rules.iter().map(move |rule| is_keeper(net, rule)))
        .collect();
    let mut verdicts = verdicts.into_iter();
    let mut removed = Vec::new();
    by_net.retain(|_, rules| {
        removed.extend(
            rules
                .extract_if(.., |_| verdicts.next() == Some(true))
                .map(|rule| rule.span),
        );
        !rules.is_empty()
    });
    removed
}

/// Writes the `level` of a supply into the rules that have no delay. ACT's aflat writes a pass
/// transistor as such rules. With its gate on a supply it is either a wire or absent, and so holds
/// no state.
fn tie_pass_gates(rules: &mut Vec<Rule>, supply: Wire, level: bool) {
    let tied = |wire: usize| {
        if wire == usize::from(supply) {
            Guard::Const(level)
        } else {
            Guard::var(wire)
        }
    };
    rules
        .iter_mut()
        .filter(|rule| rule.delay == Some(Femtos::ZERO))
        .for_each(|rule| rule.guard = rule.guard.substitute(&tied));
    let can_fire =
        |rule: &Rule| rule.delay != Some(Femtos::ZERO) || rule.guard != Guard::Const(false);
    if rules.iter().any(can_fire) {
        rules.retain(can_fire);
    }
}

/// Gives `delay` to the pass gates that cannot be folded into their readers: those that hold state,
/// and those with a delay on their other edge.
fn delay_pass_gates(netlist: &mut Netlist, delay: Femtos, context: &mut Context) {
    let mut delayed = Vec::new();
    for gate in &mut netlist.gates {
        let stays = gate.model.function.holds_state
            || gate.delay.iter().flatten().any(|&edge| edge > Femtos::ZERO);
        if stays && gate.delay.contains(&Some(Femtos::ZERO)) {
            gate.delay = gate
                .delay
                .map(|edge| edge.map(|edge| if edge == Femtos::ZERO { delay } else { edge }));
            delayed.push((
                netlist.names.signals[signal_of(gate.output)].name.clone(),
                gate.instance,
            ));
        }
    }
    if let Some(&(_, first)) = delayed.first() {
        let nets = some_of(delayed.iter().map(|(name, _)| name));
        let message = format!(
            "the `after 0` rules of these nets cannot be folded away, and took `after 1`: {nets}"
        );
        let warning = Diagnostic::new("zero-delay", message).at(netlist.instances[first].span);
        context.warn(warning.help("give them their real delays, with `after` or under `delays`"));
    }
}

/// A [`Rival`](crate::base::rules::Rival), by its wire.
struct RivalWire {
    net: Wire,
    wins_ties: bool,
    granted: bool,
}

/// The grants that exclude each net. Of two, the one that an arbiter lists first wins a tie.
fn rivals(netlist: &Netlist, file: &RuleFile) -> Map<Wire, Vec<RivalWire>> {
    let mut order = IndexSet::new();
    let mut rivals = Map::<Wire, Vec<RivalWire>>::default();
    for arbiter in &file.mutexes {
        let grants: IndexSet<Wire> = arbiter
            .nets
            .iter()
            .map(|&net| netlist.root(wire_of(net)))
            .collect();
        order.extend(grants.iter().copied());
        for &grant in &grants {
            let rival = |&net: &Wire| RivalWire {
                net,
                wins_ties: order.get_index_of(&net) < order.get_index_of(&grant),
                granted: arbiter.granted,
            };
            rivals
                .entry(grant)
                .or_default()
                .extend(grants.iter().filter(|&&other| other != grant).map(rival));
        }
    }
    rivals
}

/// The delay of each edge of `output`, on which all its `rules` for that edge must agree.
fn edge_delays(netlist: &Netlist, output: Wire, rules: &[Rule]) -> Result<PerEdge<Option<Femtos>>> {
    let mut delay = [None; 2];
    for edge in Edge::BOTH {
        let to_edge = || rules.iter().filter(|rule| rule.value == edge.level());
        delay[edge] = to_edge().next().and_then(|first| first.delay);
        if let Some(other) = to_edge().find(|rule| rule.delay != delay[edge]) {
            let message = format!(
                "the rules that pull `{}` this way have different delays",
                netlist.net_name(output)
            );
            let help = if to_edge().any(|rule| rule.weak) {
                "a net has one delay for each edge, so give its weak rule and the others the same `after`"
            } else {
                "give them one delay, or join their guards with `|`"
            };
            return Err(Diagnostic::new("two-drivers", message)
                .at(other.span)
                .help(help));
        }
    }
    Ok(delay)
}

/// Makes one gate of the `rules` of `output`. Gates with equal functions share one of the `models`.
fn add_gate(
    netlist: &mut Netlist,
    output: Wire,
    rules: &[Rule],
    rivals: &[RivalWire],
    models: &mut Map<Function, Arc<Model>>,
    context: &mut Context,
) -> Result<()> {
    let read = rules
        .iter()
        .flat_map(|rule| rule.guard.literals())
        .map(|(net, _)| netlist.root(Wire::from(net)));
    let inputs: IndexSet<Wire> = read.chain(rivals.iter().map(|rival| rival.net)).collect();
    let variable = |wire: Wire| inputs.get_index_of(&netlist.root(wire)).unwrap_or_default();
    let to = |value: bool| rules.iter().filter(move |rule| rule.value == value);
    let delay = edge_delays(netlist, output, rules)?;
    let over_inputs = |rule: &Rule| {
        rule.guard
            .substitute(&|net| Guard::var(variable(Wire::from(net))))
    };
    let strong = |value| Guard::any(to(value).filter(|rule| !rule.weak).map(over_inputs));
    let weak = |value| Guard::any(to(value).filter(|rule| rule.weak).map(over_inputs));
    // A weak rule counts only while no strong rule pulls the other way.
    let mut guards = [false, true]
        .map(|value| Guard::any([strong(value), Guard::all([weak(value), !strong(!value)])]));
    let on_pin = |rival: &RivalWire| RivalPin {
        pin: variable(rival.net),
        wins_ties: rival.wins_ties,
        granted: rival.granted,
    };
    // A grant is given only while its rivals are not, whether or not its rule says so.
    let rivals: Vec<RivalPin> = rivals.iter().map(on_pin).collect();
    for &RivalPin { pin, granted, .. } in &rivals {
        let guard = &mut guards[Edge::to(granted)];
        if !guard.literals().contains(&(pin, Some(!granted))) {
            *guard = Guard::all([guard.clone(), Guard::Is(pin, !granted)]);
        }
    }
    let [down, up] = guards;
    let function = Function::written(inputs.len(), down, up);
    let span = rules[0].span;
    // Handwritten rules often overlap in states that never occur, so the fault-free run decides.
    let name = |wire: Wire| netlist.names.signals[signal_of(wire)].name.clone();
    if let Err(overlap) = function.refuse_overlap(
        &name(wire_of(rules[0].net)),
        &inputs.iter().map(|&wire| name(wire)).collect::<Vec<_>>(),
    ) {
        context.warn(
            overlap
                .at(span)
                .help("that is an error only if it happens in the fault-free run"),
        );
    }
    let model = models
        .entry(function)
        .or_insert_with_key(|function| Model::bare(Arc::new(function.clone()), Origin::Library))
        .clone();
    let instance = netlist.add_instance(Instance {
        scope: ScopeId::TOP,
        name: Name::default(),
        cell: Name::default(),
        module: netlist.top.clone(),
        span,
        pins: None,
    })?;
    netlist.gates.push(Gate {
        instance,
        model,
        output,
        inputs: inputs.into_iter().collect(),
        delay,
        rivals,
    });
    Ok(())
}

fn add_ports(netlist: &mut Netlist, file: &RuleFile) {
    let ports = if file.ports.is_empty() {
        inferred_ports(netlist)
    } else {
        file.ports.clone()
    };
    for FilePort {
        net,
        direction,
        hint,
    } in ports
    {
        let wire = wire_of(net);
        let signal = signal_of(wire);
        netlist.names.signals[signal].port = true;
        netlist.ports.push(TopPort { signal, direction });
        netlist.hints.extend(hint.map(|hint| (wire, hint)));
    }
}

/// The ports of a file that declares none: the nets that are only read, and those that are only
/// driven.
fn inferred_ports(netlist: &Netlist) -> Vec<FilePort> {
    let gates = || netlist.gates.iter();
    let tied: Set<Wire> = netlist
        .ties
        .iter()
        .map(|tie| netlist.root(tie.wire))
        .collect();
    let driven: Set<Wire> = gates().map(|gate| gate.output).collect();
    let read: Set<Wire> = gates().flat_map(|gate| &gate.inputs).copied().collect();
    let names = &netlist.names;
    let shown = names.best(names.wire_count, |wire| Some(netlist.root(wire).into()));
    let port = |NamedBit { wire, .. }| {
        let root = netlist.root(wire);
        let direction = match (driven.contains(&root), read.contains(&root)) {
            _ if tied.contains(&root) => return None,
            (false, true) => Direction::Input,
            (true, false) => Direction::Output,
            _ => return None,
        };
        Some(FilePort {
            net: usize::from(wire).into(),
            direction,
            hint: None,
        })
    };
    shown.into_iter().flatten().filter_map(port).collect()
}
