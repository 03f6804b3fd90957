//! Binds a setup to a design: its start, its environment and the nets that are watched.

use super::{Fields, Setup, channels, infer, misfit, stimulus, values};
use crate::base::yaml::{Node, Value};
use crate::base::{Context, Diagnostic, Femtos, Map, Result, some_of};
use crate::netlist::{Design, Driver};
use crate::recognize::Known;
use crate::rules::{Net, Trit};
use crate::sim::{Circuit, Environment, Role, Tokens, settle};

#[derive(Default)]
pub struct Plan {
    /// Its times are in femtoseconds until a clock is chosen.
    pub environment: Environment,
    /// One for each channel.
    pub fields: Vec<Fields>,
    /// The user's nets that are monitored, by name.
    pub monitored: Vec<Net>,
    pub known: Known,
    /// The keys that were inferred, as a setup file would give them.
    pub inferred: Vec<(&'static str, Node)>,
    /// What was inferred or left to a default, in words.
    pub assumptions: Vec<String>,
}

struct Planner<'a> {
    setup: &'a Setup,
    design: &'a Design,
    circuit: &'a Circuit,
    plan: Plan,
    /// The inputs that something drives, and the key that does.
    driven: Map<Net, &'static str>,
}

impl Plan {
    pub fn new(setup: &Setup, design: &Design, circuit: &Circuit, context: &mut Context) -> Result<Self> {
        let mut planner = Planner { setup, design, circuit, plan: Plan::default(), driven: Map::default() };
        let constant =
            |net: Net| if let Driver::Constant(value) = design.net(net).driver { Some((net, value)) } else { None };
        planner.plan.environment.start.pinned.extend(design.all().filter_map(constant));
        let pinned = planner.init()?;
        planner.stimulus(context)?;
        planner.timed_inputs()?;
        planner.reset(&pinned)?;
        planner.start_values(&pinned)?;
        planner.channels()?;
        planner.plan.environment.start.pinned.extend(&pinned);
        // An acknowledge that idles high can leave a gate undecided that was not before.
        planner.infer_default();
        planner.monitors()?;
        let idle = |net: &Net| design.net(*net).read && !planner.driven.contains_key(net);
        let started = |net: &Net| planner.plan.environment.start.pinned.iter().any(|pin| pin.0 == *net);
        let idle: Vec<Net> = design
            .ports
            .iter()
            .filter(|port| port.input)
            .map(|port| port.net)
            .filter(idle)
            .filter(|net| !started(net))
            .collect();
        if !idle.is_empty() {
            planner
                .plan
                .assumptions
                .push(format!("inputs that stay at 0: {}", some_of(idle.iter().map(|&net| design.name(net)))));
        }
        planner.plan.environment.timed.sort_by_key(|change| change.0);
        Ok(planner.plan)
    }

    /// The nets that faults strike, by name.
    pub fn victims(&self, setup: &Setup, design: &Design) -> Result<Vec<Net>> {
        let mut chosen = vec![setup.get("victims").is_none(); design.nets.len()];
        for (key, value) in [("victims", true), ("exclude", false)] {
            for pattern in setup.items(key) {
                pattern
                    .read(|pattern| design.matching(pattern))?
                    .into_iter()
                    .for_each(|net| chosen[net as usize] = value);
            }
        }
        let is_victim =
            |&net: &Net| chosen[net as usize] && design.can_be_struck(net) && !self.environment.monitored[net as usize];
        let mut victims: Vec<Net> = design.all().filter(is_victim).collect();
        victims.sort_by_key(|&net| design.name(net));
        let error = Diagnostic::new("no-victims", "there is no net to strike")
            .at(setup.get("victims").and_then(|node| node.span));
        if victims.is_empty() {
            Err(error.help("monitored nets and constants are not victims: monitor fewer nets, or widen `victims`"))
        } else {
            Ok(victims)
        }
    }
}

impl Setup {
    /// The nets under `monitor`, or else the outputs.
    pub fn listed_monitors(&self, design: &Design) -> Result<Vec<Net>> {
        let Some(patterns) = self.get("monitor") else {
            let outputs =
                design.ports.iter().filter(|port| !port.input && design.net(port.net).driver != Driver::Nothing);
            return outputs.map(|port| design.check_kept(port.net).map(|()| port.net)).collect();
        };
        let nets = |pattern: &Node| values::valued(design, pattern, pattern.read(|pattern| design.matching(pattern))?);
        Ok(patterns.items().iter().map(nets).collect::<Result<Vec<_>>>()?.concat())
    }
}

impl Planner<'_> {
    fn infer(&mut self, key: &'static str, node: Node) {
        let describe = |item: &Node| format!("inferred {}: {}", key.trim_end_matches('s'), item.flow());
        self.plan.assumptions.extend(node.items().iter().map(describe));
        self.plan.inferred.push((key, node));
    }

    /// Records that `key` drives an input. Timed changes may add to one another, and to a reset.
    fn claim(&mut self, net: Net, key: &'static str, node: &Node) -> Result<()> {
        match self.driven.insert(net, key) {
            Some(other) if key == "channels" => {
                let message =
                    format!("`{}` is driven by this channel, and also under `{other}`", self.design.name(net));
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
                        format!("`{}` is tied to {}", self.design.name(net), u8::from(!value)),
                        "leave it out of `init`",
                    ));
                }
                pinned.push((net, value));
            }
        }
        Ok(pinned)
    }

    fn stimulus(&mut self, context: &mut Context) -> Result<()> {
        let Some(node) = self.setup.get("stimulus") else { return Ok(()) };
        let (file, scope) = self.setup.scoped_file(node)?;
        let text = context.sources.load(&self.setup.path(file)?).map_err(|error| error.at(file.span))?;
        for (time, net, value) in stimulus::read(&text, scope.map(Node::text).transpose()?, self.design, context)? {
            if time == 0 {
                self.plan.environment.start.pinned.push((net, value));
            } else {
                self.plan.environment.timed.push((time, net, value.into()));
            }
            self.claim(net, "stimulus", node)?;
        }
        Ok(())
    }

    fn timed_inputs(&mut self) -> Result<()> {
        for (name, changes) in self.setup.entries("inputs")? {
            let nets = values::inputs(self.design, name)?;
            nets.iter().try_for_each(|&net| self.claim(net, "inputs", name))?;
            let one_pair = changes.items().iter().all(|item| matches!(item.value, Value::Scalar(_)));
            let mut last = None;
            for change in if one_pair { std::slice::from_ref(changes) } else { changes.items() } {
                let (time, value) = match (&change.value, change.items()) {
                    (Value::Scalar(_), [value]) if one_pair => (0, value),
                    (_, [time, value]) => (time.read(|text| self.setup.unit.time(text))?, value),
                    _ => return Err(change.expected("a pair of time and value, as in [[0, 1], [120, 0]]")),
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
                    .extend(values::bits(value, &nets)?.into_iter().map(|(net, value)| (time, net, Trit::from(value))));
            }
        }
        Ok(())
    }

    fn reset(&mut self, pinned: &[(Net, bool)]) -> Result<()> {
        let is_free = |net: Net| !self.driven.contains_key(&net) && pinned.iter().all(|pin| pin.0 != net);
        let node = match self.setup.get("reset") {
            Some(node) if node.is("none") && self.design.find("none").is_err() => return Ok(()),
            Some(node) => node.clone(),
            None => match infer::reset(self.design, self.circuit, is_free)? {
                Some(node) => (self.infer("reset", node.clone()), node).1,
                None => return Ok(()),
            },
        };
        let keys = matches!(node.value, Value::Map(_)).then(|| node.fields(&["net", "active"])).transpose()?;
        let name = keys.as_ref().map_or(Ok(&node), |keys| keys.need("net"))?;
        let active = match keys.and_then(|keys| keys.get("active")) {
            Some(level) => values::polarity(level)?,
            None if name.text().ok().and_then(infer::as_reset) == Some(false) => {
                self.plan.assumptions.push("the reset is active low, as its name says".into());
                false
            }
            None => true,
        };
        for net in values::inputs(self.design, name)? {
            self.claim(net, "reset", name)?;
            self.plan.environment.start.pinned.push((net, active));
            self.plan.environment.timed.insert(0, (0, net, (!active).into()));
            self.plan.known.resets.push(net);
        }
        Ok(())
    }

    fn has_reset(&self) -> bool {
        !self.plan.known.resets.is_empty() || self.setup.get("stimulus").is_some()
    }

    /// The netlist's own start values, except where the reset gives others.
    fn start_values(&mut self, pinned: &[(Net, bool)]) -> Result<()> {
        let (design, has_reset, start) = (self.design, self.has_reset(), &mut self.plan.environment.start);
        let after_reset = (has_reset && !design.starts.is_empty()).then(|| settle(self.circuit, start));
        let is_open = |&(net, _): &(Net, bool)| match design.net(net).driver {
            Driver::Input => start.pinned.iter().all(|pin| pin.0 != net),
            Driver::Constant(_) | Driver::Folded | Driver::LeftOut(_) | Driver::Nothing => false,
            _ => after_reset.as_ref().is_none_or(|values| values[net as usize] == Trit::X),
        };
        let own: Vec<_> = design.starts.iter().copied().filter(is_open).collect();
        start.pinned.extend(own.iter().chain(pinned));
        start.default = self.setup.get("init_default").map(values::level).transpose()?;
        self.infer_default();
        Ok(())
    }

    /// With no setup file and no reset, gates that nothing else decides start at 0.
    fn infer_default(&mut self) {
        let (design, has_reset, start) = (self.design, self.has_reset(), &mut self.plan.environment.start);
        let undecided = || {
            design
                .all()
                .zip(settle(self.circuit, start))
                .any(|(net, value)| value == Trit::X && self.circuit.holds_state(net))
        };
        if self.setup.folder.is_none() && start.default.is_none() && !has_reset && undecided() {
            start.default = Some(false);
            self.infer("init_default", "0".into());
        }
    }

    fn channels(&mut self) -> Result<()> {
        let (setup, design) = (self.setup, self.design);
        let mut nodes = setup.items("channels").to_vec();
        if ["channels", "inputs", "stimulus"].iter().all(|key| setup.get(key).is_none()) {
            nodes = infer::channels(design, self.circuit, &self.plan.environment.start)?;
            self.infer("channels", Node::list_of(nodes.clone()));
        }
        let mut default = None;
        for (number, node) in nodes.iter().enumerate() {
            let (channel, fields) =
                channels::read(design, setup, node, number, || *default.get_or_insert_with(|| typical_delay(design)))?;
            for (net, idle) in channel.lanes.iter().flat_map(|lane| channel.drives(lane)) {
                self.claim(net, "channels", node)?;
                self.plan.environment.start.pinned.push((net, idle));
            }
            self.plan.known.acks.extend(channel.lanes.iter().map(|lane| design.undelayed(lane.ack)));
            self.plan
                .known
                .digits
                .extend(channel.digits.iter().map(|rails| rails.iter().map(|&rail| design.undelayed(rail)).collect()));
            self.plan.environment.channels.push(channel);
            self.plan.fields.push(fields);
        }
        self.plan
            .assumptions
            .extend(default.map(|delay| format!("channel delay: {}, the median gate delay", setup.unit.show(delay))));
        let is_random = |channel: &crate::sim::Channel| {
            channel.role == Role::Source && matches!(channel.tokens, Tokens::Random { .. })
        };
        if self.plan.environment.channels.iter().any(is_random) {
            self.plan.assumptions.push(format!("random tokens from seed {}", setup.seed()?));
        }
        Ok(())
    }

    fn monitors(&mut self) -> Result<()> {
        let design = self.design;
        let mut nets = self.setup.listed_monitors(design)?;
        let environment = &mut self.plan.environment;
        nets.extend(
            environment.channels.iter().flat_map(|channel| channel.lanes.iter().flat_map(|lane| channel.reads(lane))),
        );
        environment.monitored = vec![false; design.nets.len()];
        for net in nets {
            environment.monitored[net as usize] = true;
            environment.monitored[design.undelayed(net) as usize] = true;
        }
        self.plan.monitored =
            design.all().filter(|&net| environment.monitored[net as usize] && design.undelayed(net) == net).collect();
        self.plan.monitored.sort_by_key(|&net| design.name(net));
        Ok(())
    }
}

fn typical_delay(design: &Design) -> Femtos {
    let gates = design
        .all()
        .filter(|&net| matches!(design.net(net).driver, Driver::Gate(_)))
        .filter_map(|net| design.rules[net as usize].as_ref());
    let mut delays: Vec<Femtos> = gates.flat_map(|gate| gate.delay).collect();
    delays.sort_unstable();
    delays.get(delays.len() / 2).copied().unwrap_or(crate::base::Unit::default().0)
}
