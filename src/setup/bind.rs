//! Binds a setup to a design: its start, its environment and the nets that are watched.

use super::resets::{self, Reset};
use super::{Keys, Plan, Setup, channels, misfit, script, stimulus, values};
use crate::base::yaml::{Node, Value};
use crate::base::{Context, Femtos, Map, Result, some_of, ti_vec};
use crate::netlist::{Design, Driver};
use crate::recognize::Graph;
use crate::rules::{Net, Trit};
use crate::sim::{Change, Circuit, Role, Run, Stall, Time, Tokens, settle};

/// Makes plans from one setup. Inference and the search for slips make many, with other values for some keys.
pub struct Binder<'a> {
    pub setup: &'a Setup,
    pub design: &'a Design,
    pub graph: &'a Graph,
    pub circuit: &'a Circuit,
    /// The changes in the setup's VCD.
    recorded: Vec<(Femtos, Net, bool)>,
}

struct Planner<'a> {
    binder: &'a Binder<'a>,
    design: &'a Design,
    /// The setup, with the other values in place.
    setup: &'a Setup,
    plan: Plan,
    /// The inputs that something drives, and the key that does.
    driven: Map<Net, &'static str>,
}

impl<'a> Binder<'a> {
    pub fn new(
        setup: &'a Setup,
        design: &'a Design,
        graph: &'a Graph,
        circuit: &'a Circuit,
        context: &mut Context,
    ) -> Result<Self> {
        let mut recorded = Vec::new();
        if let Some(node) = setup.get("stimulus") {
            let (file, scope) = setup.scoped_file(node)?;
            let text = context
                .sources
                .load(&setup.path(file)?)
                .map_err(|error| error.at(file.span))?;
            recorded = stimulus::read(
                &text,
                scope.map(Node::text).transpose()?,
                setup.unit,
                design,
                context,
            )?;
        }
        Ok(Self {
            setup,
            design,
            graph,
            circuit,
            recorded,
        })
    }

    /// The plan in which `keys` stand in for the setup's own. It infers nothing but `init_default`.
    pub fn bind(&self, keys: &Keys) -> Result<Plan> {
        let (setup, design) = (&self.setup.with(keys)?, self.design);
        let mut planner = Planner {
            binder: self,
            design,
            setup,
            plan: Plan::default(),
            driven: Map::default(),
        };
        let constant = |net: Net| {
            if let Driver::Constant(value) = design.net(net).driver {
                Some((net, value))
            } else {
                None
            }
        };
        let start = &mut planner.plan.environment.start;
        start.pinned.extend(design.all().filter_map(constant));
        start.loops = self
            .graph
            .composites
            .iter()
            .map(|composite| composite.output)
            .collect();
        let pinned = planner.init()?;
        planner.stimulus();
        planner.timed_inputs()?;
        let resets = resets::read(setup, design, self.circuit, &mut planner.plan.assumptions)?;
        planner.script(&resets);
        planner.reset(&resets);
        planner.start_values(&pinned)?;
        planner.channels()?;
        planner.plan.environment.start.pinned.extend(&pinned);
        // An acknowledge that idles high can leave a gate undecided that was not before.
        planner.infer_default();
        planner.monitors()?;
        planner.idle_inputs(&pinned);
        planner
            .plan
            .environment
            .timed
            .sort_by_key(|change| change.time);
        Ok(planner.plan)
    }

    /// Whether the circuit runs under `plan`, for at least `tokens` on every channel.
    pub fn runs(&self, plan: &Plan, tokens: usize) -> bool {
        let Ok(circuit) = self.circuit.clone().synchronized(&plan.environment, []) else {
            return false;
        };
        let mut run = Run::new(&circuit, &plan.environment);
        let stall = run
            .advance(Time::ZERO, |_| false)
            .and_then(|()| run.find_stall(tokens, 0, |net| self.graph.holds_state(net)));
        stall.is_ok_and(|stall| stall.is_none() || stall == Some(Stall::Rest) && plan.is_timed)
    }

    /// A binder for the same setup on another circuit.
    pub fn on<'b>(&'b self, circuit: &'b Circuit) -> Binder<'b> {
        Binder {
            circuit,
            recorded: self.recorded.clone(),
            ..*self
        }
    }
}

impl Planner<'_> {
    /// Records that `key` drives an input. Timed changes may add to one another, and to a reset.
    fn claim(&mut self, net: Net, key: &'static str, node: &Node) -> Result<()> {
        match self.driven.insert(net, key) {
            Some("initial") if key == "channels" => {
                self.plan
                    .environment
                    .timed
                    .retain(|change| change.net != net);
                Ok(())
            }
            Some(other) if key == "channels" => {
                let message = format!(
                    "`{}` is driven by this channel, and also under `{other}`",
                    self.design.name(net)
                );
                Err(misfit(node, message, "drive each input from one place"))
            }
            _ => Ok(()),
        }
    }

    fn init(&self) -> Result<Vec<(Net, bool)>> {
        let mut pinned = Vec::new();
        for (name, value) in self.setup.entries("init")? {
            let nets = values::valued(self.design, name, values::nets(self.design, name)?)?;
            for (net, value) in values::bits(value, &nets)? {
                if self.design.net(net).driver == Driver::Constant(!value) {
                    return Err(misfit(
                        name,
                        format!(
                            "`{}` is tied to {}",
                            self.design.name(net),
                            u8::from(!value)
                        ),
                        "leave it out of `init`",
                    ));
                }
                pinned.push((net, value));
            }
        }
        Ok(pinned)
    }

    fn stimulus(&mut self) {
        for &(time, net, value) in &self.binder.recorded {
            if time == Femtos::ZERO {
                self.plan.environment.start.pinned.push((net, value));
            } else {
                self.plan.environment.timed.push(Change {
                    time,
                    net,
                    value: value.into(),
                });
            }
            self.driven.insert(net, "stimulus");
            self.plan.is_timed = true;
        }
    }

    fn timed_inputs(&mut self) -> Result<()> {
        for (name, changes) in self.setup.entries("inputs")? {
            let nets = values::inputs(self.design, name)?;
            nets.iter()
                .try_for_each(|&net| self.claim(net, "inputs", name))?;
            self.plan.is_timed = true;
            let one_pair = changes
                .items()
                .iter()
                .all(|item| matches!(item.value, Value::Scalar(_)));
            let mut last = None;
            for change in if one_pair {
                std::slice::from_ref(changes)
            } else {
                changes.items()
            } {
                let (time, value) = match (&change.value, change.items()) {
                    (Value::Scalar(_), [value]) if one_pair => (Femtos::ZERO, value),
                    (_, [time, value]) => (time.read(|text| self.setup.unit.time(text))?, value),
                    _ => {
                        return Err(
                            change.expected("a pair of time and value, as in [[0, 1], [120, 0]]")
                        );
                    }
                };
                if last.replace(time) >= Some(time) {
                    return Err(misfit(
                        change,
                        "this time is not after the one before it".into(),
                        "list an input's changes in order of time",
                    ));
                }
                self.plan
                    .environment
                    .timed
                    .extend(
                        values::bits(value, &nets)?
                            .into_iter()
                            .map(|(net, value)| Change {
                                time,
                                net,
                                value: value.into(),
                            }),
                    );
            }
        }
        Ok(())
    }

    /// Adds what the design's own testbench does to the inputs that the setup does not drive.
    fn script(&mut self, resets: &[Reset]) {
        let is_free = |net: Net| !self.driven.contains_key(&net);
        let script = script::shifted(self.design, resets, is_free);
        self.plan
            .assumptions
            .extend(script.describe(self.design, self.setup.unit));
        self.plan.is_timed |= script
            .changes
            .iter()
            .any(|change| resets.iter().all(|reset| reset.net != change.1));
        for &(net, value) in &script.start {
            self.driven.insert(net, "initial");
            self.plan.scripted.push(net);
            self.plan.environment.start.pinned.push((net, value));
        }
        self.plan
            .environment
            .timed
            .extend(script.changes.iter().map(|&(time, net, value)| Change {
                time,
                net,
                value: value.into(),
            }));
    }

    fn reset(&mut self, resets: &[Reset]) {
        for &Reset { net, active } in resets {
            if self.driven.insert(net, "reset") != Some("initial") {
                self.plan.environment.start.pinned.push((net, active));
                self.plan.environment.timed.insert(
                    0,
                    Change {
                        time: Femtos::ZERO,
                        net,
                        value: (!active).into(),
                    },
                );
            }
            self.plan.known.resets.push(net);
        }
        self.plan.resets = resets.to_vec();
    }

    fn has_reset(&self) -> bool {
        !self.plan.known.resets.is_empty() || self.setup.get("stimulus").is_some()
    }

    /// The netlist's own start values, except where the reset gives others.
    fn start_values(&mut self, pinned: &[(Net, bool)]) -> Result<()> {
        let (design, has_reset, start) = (
            self.design,
            self.has_reset(),
            &mut self.plan.environment.start,
        );
        let after_reset =
            (has_reset && !design.starts.is_empty()).then(|| settle(self.binder.circuit, start));
        let is_open = |&(net, _): &(Net, bool)| match design.net(net).driver {
            Driver::Input => start.pinned.iter().all(|pin| pin.0 != net),
            Driver::Constant(_) | Driver::Folded | Driver::LeftOut(_) | Driver::Nothing => false,
            _ => after_reset
                .as_ref()
                .is_none_or(|values| values[net] == Trit::X),
        };
        let own: Vec<_> = design.starts.iter().copied().filter(is_open).collect();
        start.pinned.extend(own.iter().chain(pinned));
        start.default = self
            .setup
            .get("init_default")
            .map(values::level)
            .transpose()?;
        self.infer_default();
        Ok(())
    }

    /// With no setup file and no reset, gates that nothing else decides start at 0.
    fn infer_default(&mut self) {
        let (design, has_reset, start) = (
            self.design,
            self.has_reset(),
            &mut self.plan.environment.start,
        );
        let undecided = || {
            design
                .all()
                .zip(settle(self.binder.circuit, start))
                .any(|(net, value)| value == Trit::X && self.binder.graph.holds_state(net))
        };
        if self.setup.folder.is_none() && start.default.is_none() && !has_reset && undecided() {
            start.default = Some(false);
            self.plan.inferred.push(("init_default", "0".into()));
        }
    }

    fn channels(&mut self) -> Result<()> {
        let (setup, design) = (self.setup, self.design);
        let nodes = setup.items("channels");
        let mut default = None;
        for (number, node) in nodes.iter().enumerate() {
            let (channel, fields) = channels::read(design, setup, node, number, || {
                *default.get_or_insert_with(|| typical_delay(design))
            })?;
            for (net, idle) in channel.lanes.iter().flat_map(|lane| channel.drives(lane)) {
                self.claim(net, "channels", node)?;
                self.plan.environment.start.pinned.push((net, idle));
            }
            self.plan
                .known
                .acks
                .extend(channel.lanes.iter().map(|lane| design.undelayed(lane.ack)));
            self.plan.known.digits.extend(
                channel
                    .digits
                    .iter()
                    .map(|rails| rails.iter().map(|&rail| design.undelayed(rail)).collect()),
            );
            self.plan.environment.channels.push(channel);
            self.plan.fields.push(fields);
        }
        self.plan.assumptions.extend(default.map(|delay| {
            format!(
                "channel delay: {}, the median gate delay",
                setup.unit.show(delay)
            )
        }));
        let is_random = |channel: &crate::sim::Channel| {
            channel.role == Role::Source && matches!(channel.tokens, Tokens::Random { .. })
        };
        if self.plan.environment.channels.iter().any(is_random) {
            self.plan
                .assumptions
                .push(format!("random tokens from seed {}", setup.seed()?));
        }
        Ok(())
    }

    fn monitors(&mut self) -> Result<()> {
        let design = self.design;
        let mut nets = self.setup.listed_monitors(design)?;
        self.plan.strikes_monitored = self.setup.flag("strike_monitored")?;
        let environment = &mut self.plan.environment;
        nets.extend(
            environment
                .channels
                .iter()
                .flat_map(|channel| channel.lanes.iter().flat_map(|lane| channel.reads(lane))),
        );
        environment.monitored = ti_vec![false; design.nets.len()];
        for net in nets {
            environment.monitored[net] = true;
            environment.monitored[design.undelayed(net)] = true;
        }
        self.plan.monitored = design
            .all()
            .filter(|&net| environment.monitored[net] && design.undelayed(net) == net)
            .collect();
        self.plan.monitored.sort_by_key(|&net| design.name(net));
        Ok(())
    }

    /// Notes the inputs that gates read and nothing drives.
    fn idle_inputs(&mut self, pinned: &[(Net, bool)]) {
        let design = self.design;
        let inputs = design
            .ports
            .iter()
            .filter(|port| port.input && design.net(port.net).read)
            .map(|port| port.net);
        let is_idle =
            |net: &Net| !self.driven.contains_key(net) && pinned.iter().all(|pin| pin.0 != *net);
        self.plan.idle = inputs.filter(is_idle).collect();
        let has_start = |net: &Net| {
            self.plan
                .environment
                .start
                .pinned
                .iter()
                .any(|pin| pin.0 == *net)
        };
        let at_zero = some_of(
            self.plan
                .idle
                .iter()
                .filter(|net| !has_start(net))
                .map(|&net| design.name(net)),
        );
        self.plan
            .assumptions
            .extend((!at_zero.is_empty()).then(|| format!("inputs that stay at 0: {at_zero}")));
    }
}

fn typical_delay(design: &Design) -> Femtos {
    let gates = design
        .all()
        .filter(|&net| matches!(design.net(net).driver, Driver::Gate(_)))
        .filter_map(|net| design.rules[net].as_ref());
    let mut delays: Vec<Femtos> = gates.flat_map(|gate| gate.delay).collect();
    delays.sort_unstable();
    delays
        .get(delays.len() / 2)
        .copied()
        .unwrap_or(crate::base::Unit::default().0)
}
