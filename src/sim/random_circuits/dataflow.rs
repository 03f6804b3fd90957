//! Random circuits that are put together from half buffers: lanes, joins, channels without data,
//! backlogs, and rings that run beside them.

use super::builder::{Builder, c_element, inverter, or};
use crate::base::Femtos;
use crate::base::rules::{Function, Guard, Net, NetLevel, Rival};
use crate::sim::{Channel, Digit, Lane, Role, TokenOrder, Tokens};

/// The digits that one stage puts out, and the acknowledges that the next must drive.
struct Link {
    digits: Vec<Digit>,
    acks: Vec<Net>,
}

impl Builder {
    /// One of the designs below. Returns the nets that are monitored.
    pub fn dataflow(&mut self) -> Vec<Net> {
        [
            Self::lane,
            Self::two_lanes,
            Self::join,
            Self::backlog,
            Self::halver,
        ][self.below(5)](self);
        self.monitored()
    }

    /// A design with a watched channel, or with a sink whose tokens may change places.
    pub fn closed_or_merging(&mut self) -> Vec<Net> {
        [Self::consumer, Self::closed_ring, Self::merge][self.below(3)](self);
        self.monitored()
    }

    /// What the channels read, and at times more.
    fn monitored(&mut self) -> Vec<Net> {
        let channels = self.environment.channels.iter();
        let mut monitored: Vec<Net> = channels
            .flat_map(|channel| channel.reads(&channel.lanes[0]))
            .collect();
        // A ring that is monitored keeps the design from draining.
        match self.below(6) {
            0 => monitored.extend(self.ring()),
            1 => drop(self.ring()),
            2 => monitored.push(self.below(self.rules.len()).into()),
            _ => {}
        }
        monitored
    }

    fn lane(&mut self) {
        let (link, stages) = (self.source(), 1 + self.below(3));
        let link = self.stages(link, stages);
        self.sink(link, 6);
    }

    fn two_lanes(&mut self) {
        self.lane();
        self.lane();
    }

    fn join(&mut self) {
        let [mut joined, other] = [(); 2].map(|()| {
            let (link, stages) = (self.source(), self.below(3));
            self.stages(link, stages)
        });
        joined.digits.extend(other.digits);
        joined.acks.extend(other.acks);
        let link = self.stages(joined, 1);
        self.sink(link, 6);
    }

    /// A deep FIFO before a slow sink.
    fn backlog(&mut self) {
        let (link, stages) = (self.source(), 4 + self.below(3));
        let link = self.stages(link, stages);
        self.sink(link, 30);
    }

    /// A toggle hands every second token without data to the sink, so the design may end with one inside.
    fn halver(&mut self) {
        let [request, ack, answer, odd] = [(); 4].map(|()| self.net());
        self.channel(Role::Source, vec![vec![request]], ack, 6);
        let both = |a: bool, b: bool| Guard::all([Guard::Is(0, a), Guard::Is(1, b)]);
        let master = self.gate(
            Function::written(2, both(true, true), both(true, false)),
            &[request, odd],
        );
        let slave = Function::written(2, both(false, false), both(false, true));
        self.drive(odd, slave, &[request, master]);
        // The source is answered once the master has switched, and the sink has followed it.
        let follows = Guard::any([both(true, false), both(false, true)]);
        self.drive(ack, Function::combinational(2, follows), &[answer, odd]);
        let (digits, acks) = (vec![vec![master]], vec![answer]);
        self.sink(Link { digits, acks }, 6);
    }

    /// A lane whose last acknowledge is made by the design.
    fn consumer(&mut self) {
        let (link, stages) = (self.source(), 1 + self.below(3));
        let link = self.stages(link, stages);
        self.acknowledge(&link.digits, &link.acks);
        self.watch(link);
    }

    /// One token goes round, and takes another rail in each lap.
    fn closed_ring(&mut self) {
        let (rails, stages) = (1 + self.below(3), 2 + self.below(3));
        let first = Vec::from_iter((0..rails).map(|_| self.net()));
        let ack = self.net();
        let start = || Link {
            digits: vec![first.clone()],
            acks: vec![ack],
        };
        let last = self.stages(start(), stages);
        let enable = self.gate(inverter(), &[ack]);
        for (place, &net) in first.iter().enumerate() {
            self.drive(
                net,
                c_element(2),
                &[last.digits[0][(place + 1) % rails], enable],
            );
            self.environment.start.pinned.push(NetLevel {
                net,
                level: place == 0,
            });
        }
        self.acknowledge(&start().digits, &last.acks);
        self.watch(start());
    }

    /// A mutex decides which of two requests goes to the sink next, each on a rail of its own.
    fn merge(&mut self) {
        let [requests, acks, grants, rails] = [(); 4].map(|()| [self.net(), self.net()]);
        let ack = self.net();
        let literal = |pin, level| Guard::Is(pin, level);
        for side in 0..2 {
            self.channel(Role::Source, vec![vec![requests[side]]], acks[side], 9);
            let grant = Function::written(
                2,
                literal(0, false),
                Guard::all([literal(0, true), literal(1, false)]),
            );
            self.drive(grants[side], grant, &[requests[side], grants[1 - side]]);
            self.rules[grants[side]].as_mut().unwrap().rivals = vec![Rival {
                net: grants[1 - side],
                wins_ties: side == 1,
                granted: true,
            }];
            let and_not =
                Function::combinational(2, Guard::all([literal(0, true), literal(1, false)]));
            self.drive(rails[side], and_not, &[grants[side], acks[1 - side]]);
            self.drive(acks[side], c_element(2), &[rails[side], ack]);
        }
        let (link, stages) = (
            Link {
                digits: vec![rails.into()],
                acks: vec![ack],
            },
            self.below(3),
        );
        let link = self.stages(link, stages);
        if self.below(3) == 0 {
            self.acknowledge(&link.digits, &link.acks);
            self.watch(link);
        } else {
            self.sink(link, 6);
        }
        self.environment.channels.last_mut().unwrap().order = TokenOrder::Any;
    }

    /// A third of the watched channels are not told their acknowledge.
    fn watch(&mut self, link: Link) {
        self.channel(Role::Watch, link.digits, link.acks[0], 1);
        if self.below(3) == 0 {
            self.environment.channels.last_mut().unwrap().lanes[0].ack = None;
        }
    }

    /// Half of the sources have no data.
    fn source(&mut self) -> Link {
        let rails = [1, 1, 1, 2, 2, 3][self.below(6)];
        let digits = vec![Vec::from_iter((0..rails).map(|_| self.net()))];
        let ack = self.net();
        self.channel(Role::Source, digits.clone(), ack, 6);
        Link {
            digits,
            acks: vec![ack],
        }
    }

    fn sink(&mut self, link: Link, slowest: usize) {
        self.channel(Role::Sink, link.digits, link.acks[0], slowest);
    }

    fn channel(&mut self, role: Role, digits: Vec<Digit>, ack: Net, slowest: usize) {
        let tokens = match role {
            Role::Source => Tokens::Random {
                seed: self.below(99) as u64,
            },
            Role::Sink | Role::Watch => Tokens::Listed(Vec::new()),
        };
        let channel = Channel {
            role,
            lanes: vec![Lane {
                digits: 0..digits.len(),
                ack: Some(ack),
            }],
            digits,
            active: true,
            delay: Femtos::new(1 + self.below(slowest) as i64),
            tokens,
            order: TokenOrder::Fixed,
        };
        self.environment.channels.push(channel);
    }

    fn stages(&mut self, link: Link, count: usize) -> Link {
        (0..count).fold(link, |Link { mut digits, acks }, _| {
            let ack = self.net();
            let enable = self.gate(inverter(), &[ack]);
            for rail in digits.iter_mut().flatten() {
                *rail = self.gate(c_element(2), &[*rail, enable]);
            }
            self.acknowledge(&digits, &acks);
            Link {
                digits,
                acks: vec![ack],
            }
        })
    }

    /// Drives the `acks` with the completion of the `digits`.
    fn acknowledge(&mut self, digits: &[Digit], acks: &[Net]) {
        let valid: Vec<Net> = match digits {
            [rails] => rails.clone(),
            _ => Vec::from_iter(digits.iter().map(|rails| self.gate(or(rails.len()), rails))),
        };
        let join = if digits.len() == 1 { or } else { c_element };
        for &ack in acks {
            self.drive(ack, join(valid.len()), &valid);
        }
    }
}
