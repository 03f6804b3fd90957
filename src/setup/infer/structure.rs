//! Groups a design's ports into channels by the gates that they meet.

use super::group::{Field, Group};
use super::names::as_ack;
use super::rails::{Aliases, numbered_digits};
use crate::netlist::{Design, Driver, split_index};
use crate::recognize::{Direction, Interface, PortIndex, nearest, ports_of};
use crate::rules::{Net, Trit};
use crate::setup::{Binder, Plan};
use crate::sim::{Change, Run, Time};
use indexmap::{IndexMap, IndexSet};

/// The most inputs that are tried as bare requests.
const REQUESTS: usize = 256;

/// One way to read the ports.
pub struct Reading<'d> {
    pub groups: Vec<Group<'d>>,
    /// The inputs that have no part in it.
    pub unexplained: Vec<PortIndex>,
}

/// A digit with its acknowledge.
struct Link {
    source: bool,
    rails: Vec<PortIndex>,
    ack: PortIndex,
}

struct Reader<'a> {
    binder: &'a Binder<'a>,
    design: &'a Design,
    /// The plan with no channels.
    plan: &'a Plan,
    /// The ports that have no part yet.
    inputs: IndexSet<PortIndex>,
    outputs: IndexSet<PortIndex>,
    links: Vec<Link>,
}

/// The ways to read the inputs that `plan` leaves idle, the likeliest first. They are made one by
/// one, as each takes short runs.
pub fn readings<'a>(binder: &'a Binder<'a>, plan: &'a Plan) -> impl Iterator<Item = Reading<'a>> {
    let design = binder.design;
    let (interface, aliases) = (
        Interface::find(design, binder.graph, &plan.known.resets),
        Aliases::new(design),
    );
    let ways = [(true, true), (false, true), (true, false), (false, false)];
    ways.into_iter().map(move |(by_numbers, skip_probes)| {
        let ports = |wanted: &dyn Fn(PortIndex) -> bool| {
            ports_of(design)
                .keys()
                .filter(|&port| wanted(port))
                .collect()
        };
        let is_output = |port: PortIndex| {
            let is_driven = matches!(
                design.net(ports_of(design)[port].net).driver,
                Driver::Gate(_)
            );
            !ports_of(design)[port].input
                && is_driven
                && !(skip_probes && interface.internal.contains(&port))
        };
        let inputs = ports(&|port| {
            ports_of(design)[port].input && plan.idle.contains(&ports_of(design)[port].net)
        });
        let mut reader = Reader {
            binder,
            design,
            plan,
            inputs,
            outputs: ports(&is_output),
            links: Vec::new(),
        };
        let mut digits = [(true, &interface.inputs), (false, &interface.outputs)]
            .map(|(source, digits)| reader.take(source, digits));
        if by_numbers {
            for (source, digits) in [true, false].into_iter().zip(&mut digits) {
                let mut free: Vec<PortIndex> = reader.free(source).iter().copied().collect();
                free.retain(|&port| as_ack(&ports_of(design)[port].name).is_none());
                digits.append(&mut reader.take(source, &numbered_digits(design, &free)));
            }
        }
        digits
            .iter_mut()
            .flatten()
            .for_each(|rails| aliases.sort(rails));
        let [sent, received] = digits;
        let stranded = reader.acknowledge(true, sent);
        // Rails that leave without an acknowledge are only watched.
        reader.acknowledge(false, received);
        reader.bare_requests();
        Reading {
            unexplained: stranded.into_iter().chain(reader.inputs).collect(),
            groups: groups(design, reader.links),
        }
    })
}

impl Reader<'_> {
    fn free(&mut self, input: bool) -> &mut IndexSet<PortIndex> {
        if input {
            &mut self.inputs
        } else {
            &mut self.outputs
        }
    }

    /// Those of `digits` whose rails are free. They are no longer.
    fn take(&mut self, input: bool, digits: &[Vec<PortIndex>]) -> Vec<Vec<PortIndex>> {
        let free = self.free(input);
        let taken: Vec<_> = digits
            .iter()
            .filter(|rails| rails.iter().all(|rail| free.contains(rail)))
            .cloned()
            .collect();
        let rails: IndexSet<PortIndex> = taken.iter().flatten().copied().collect();
        free.retain(|port| !rails.contains(port));
        taken
    }

    /// The one of `among` that lies nearest to the ports `from`.
    fn nearest(
        &self,
        from: &[PortIndex],
        direction: Direction,
        among: &[PortIndex],
    ) -> Option<PortIndex> {
        let net = |&port: &PortIndex| ports_of(self.design)[port].net;
        let (from, wanted): (Vec<Net>, IndexSet<Net>) = (
            from.iter().map(net).collect(),
            among.iter().map(net).collect(),
        );
        let found = nearest(self.binder.graph, &from, direction, |net| {
            wanted.contains(&net)
        });
        among
            .iter()
            .copied()
            .find(|port| found.contains(&net(port)))
    }

    /// Gives each digit the nearest free port of the other direction. Returns the rails that get none.
    fn acknowledge(&mut self, source: bool, digits: Vec<Vec<PortIndex>>) -> Vec<PortIndex> {
        let free: Vec<PortIndex> = self.free(!source).iter().copied().collect();
        let named: Vec<PortIndex> = free
            .iter()
            .copied()
            .filter(|&port| as_ack(&ports_of(self.design)[port].name).is_some())
            .collect();
        let mut stranded = Vec::new();
        for rails in digits {
            let direction = if source {
                Direction::Downstream
            } else {
                Direction::Upstream
            };
            match self.nearest(
                &rails,
                direction,
                if named.is_empty() { &free } else { &named },
            ) {
                Some(ack) => {
                    self.free(!source).shift_remove(&ack);
                    self.links.push(Link { source, rails, ack });
                }
                None => stranded.extend(rails),
            }
        }
        stranded
    }

    /// An input is a request if raising it alone gets an answer, and otherwise it may acknowledge one.
    fn bare_requests(&mut self) {
        // Without state there is no handshake, although any gate answers its input.
        if !self
            .design
            .all()
            .any(|net| self.binder.graph.holds_state(net))
        {
            return;
        }
        let only_output = self
            .outputs
            .first()
            .copied()
            .filter(|_| self.outputs.len() == 1);
        for input in self.inputs.clone().into_iter().take(REQUESTS) {
            if let Some(ack) = self.first_answer(input) {
                self.inputs.shift_remove(&input);
                self.outputs.shift_remove(&ack);
                self.links.push(Link {
                    source: true,
                    rails: vec![input],
                    ack,
                });
            }
        }
        for ack in self.inputs.clone().into_iter().take(REQUESTS) {
            // The output of a single stage is its acknowledge and its request at once.
            let is_sent =
                |port: &PortIndex| self.links.iter().any(|link| link.rails.contains(port));
            let free: Vec<PortIndex> = self
                .outputs
                .iter()
                .copied()
                .chain(only_output.filter(|port| !is_sent(port)))
                .collect();
            if let Some(request) = self.nearest(&[ack], Direction::Downstream, &free) {
                self.inputs.shift_remove(&ack);
                self.outputs.shift_remove(&request);
                self.links.push(Link {
                    source: false,
                    rails: vec![request],
                    ack,
                });
            }
        }
    }

    /// The free output that switches first when `input` rises in the resting circuit.
    fn first_answer(&self, input: PortIndex) -> Option<PortIndex> {
        let mut environment = self.plan.environment.clone();
        environment.monitored.fill(false);
        let circuit = self
            .binder
            .circuit
            .clone()
            .synchronized(&environment, [])
            .ok()?;
        let (mut run, events) = (Run::new(&circuit, &environment), 8 * circuit.len());
        // The input rises only after the circuit has had all the time to come to rest.
        let late = Time::DISTANT.tick_start();
        run.append_input(Change {
            time: late,
            net: ports_of(self.design)[input].net,
            value: Trit::One,
        });
        run.advance(late.previous(), |run| run.trace.events() > events)
            .ok()?;
        (run.next_time() == late).then(|| run.take_trace())?;
        run.advance(Time::NEVER.previous(), |run| run.trace.events() > events)
            .ok()?;
        let mut changes = run
            .trace
            .instants()
            .flat_map(|instant| instant.1)
            .filter(|change| change.1 != Trit::X);
        changes.find_map(|(net, _)| {
            self.outputs
                .iter()
                .copied()
                .find(|&port| ports_of(self.design)[port].net == net)
        })
    }
}

/// The name of the bus that a port is a bit of, and its index there.
fn bus_bit(design: &Design, port: PortIndex) -> (String, i64) {
    let name = &ports_of(design)[port].name;
    split_index(name).unwrap_or((name.clone(), 0))
}

/// Digits with one acknowledge form a channel. So do the digits of one field that each have their
/// own bit of one bus.
fn groups(design: &Design, mut links: Vec<Link>) -> Vec<Group<'_>> {
    links.sort_by_key(|link| (!link.source, link.rails.iter().copied().min()));
    let buses = |link: &Link| -> Vec<String> {
        link.rails
            .iter()
            .map(|&rail| bus_bit(design, rail).0)
            .collect()
    };
    let mut sharing: IndexMap<PortIndex, usize> = IndexMap::new();
    links
        .iter()
        .for_each(|link| *sharing.entry(link.ack).or_default() += 1);
    let mut channels: IndexMap<(bool, String, Vec<String>), Vec<&Link>> = IndexMap::new();
    for link in &links {
        let key = match sharing[&link.ack] {
            1 => (link.source, bus_bit(design, link.ack).0, buses(link)),
            _ => (
                link.source,
                ports_of(design)[link.ack].name.clone(),
                Vec::new(),
            ),
        };
        channels.entry(key).or_default().push(link);
    }
    let group = |links: Vec<&Link>| {
        let mut fields: IndexMap<Vec<String>, Field> = IndexMap::new();
        for link in &links {
            let name = field_name(&buses(link), fields.values());
            let digits = &mut fields
                .entry(buses(link))
                .or_insert(Field {
                    name,
                    digits: Default::default(),
                })
                .digits;
            digits.insert(
                digits.len() as i64,
                link.rails
                    .iter()
                    .map(|&rail| &ports_of(design)[rail])
                    .enumerate()
                    .collect(),
            );
        }
        let acks: IndexSet<PortIndex> = links.iter().map(|link| link.ack).collect();
        let low = as_ack(&ports_of(design)[links[0].ack].name).is_some_and(|ack| ack.2);
        let acks = acks.into_iter().map(|ack| &ports_of(design)[ack]).collect();
        Group {
            source: links[0].source,
            fields: fields.into_values().collect(),
            acks,
            low,
        }
    };
    channels.into_values().map(group).collect()
}

/// What the names of the rails begin with, or else the first of them.
fn field_name<'f>(rails: &[String], mut others: impl Iterator<Item = &'f Field<'f>>) -> String {
    let first = &rails[0];
    let mut prefixes = (1..=first.len())
        .rev()
        .filter_map(|length| first.get(..length));
    let shared = prefixes
        .find(|prefix| rails.iter().all(|rail| rail.starts_with(prefix)))
        .unwrap_or_default();
    let shared = shared.trim_end_matches("rail").trim_end_matches(['_', '.']);
    if shared.is_empty() || others.any(|other| other.name == shared) {
        first.clone()
    } else {
        shared.into()
    }
}
