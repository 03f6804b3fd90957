//! The families of random circuits, gate by gate.

use crate::base::Femtos;
use crate::base::random::Random;
use crate::base::rules::{Drive, Function, Gate, Guard, Net, NetLevel, Rival, RuleSet, Trit};
use crate::sim::{Change, Channel, Environment, Lane, Role, TokenOrder, Tokens};
use std::sync::Arc;

pub struct Builder {
    random: Random,
    pub rules: RuleSet,
    pub environment: Environment,
    /// The longest delay that a gate gets.
    pub slowest: u64,
}

pub fn c_element(arity: usize) -> Function {
    Function::written(
        arity,
        Guard::all((0..arity).map(|v| Guard::Is(v, false))),
        Guard::all((0..arity).map(Guard::var)),
    )
}

pub fn and() -> Function {
    Function::combinational(2, Guard::all([0, 1].map(Guard::var)))
}

pub fn or(arity: usize) -> Function {
    Function::combinational(arity, Guard::any((0..arity).map(Guard::var)))
}

pub fn inverter() -> Function {
    Function::combinational(1, Guard::Is(0, false))
}

impl Builder {
    pub fn new(seed: u64) -> Self {
        Self {
            random: Random::new(seed),
            rules: RuleSet::new(),
            environment: Environment::default(),
            slowest: 1,
        }
    }

    pub fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound as u64) as usize
    }

    pub fn net(&mut self) -> Net {
        self.rules.push_and_get_key(None)
    }

    pub fn drive(&mut self, net: Net, function: Function, inputs: &[Net]) -> Net {
        let delay = [(); 2].map(|()| Femtos::new(1 + self.random.below(self.slowest) as i64));
        self.rules[net] = Some(Gate {
            function: Arc::new(function),
            inputs: inputs.to_vec(),
            delay,
            rivals: Vec::new(),
        });
        net
    }

    pub fn gate(&mut self, function: Function, inputs: &[Net]) -> Net {
        let net = self.net();
        self.drive(net, function, inputs)
    }

    pub fn ring(&mut self) -> Vec<Net> {
        let stages: Vec<Net> = (0..3 + self.below(6)).map(|_| self.net()).collect();
        for (i, &stage) in stages.iter().enumerate() {
            let enable = self.gate(inverter(), &[stages[(i + 1) % stages.len()]]);
            let previous = stages[(i + stages.len() - 1) % stages.len()];
            if self.below(4) == 0 {
                let majority = Guard::any(
                    [[0, 1], [0, 2], [1, 2]].map(|pair| Guard::all(pair.map(Guard::var))),
                );
                self.drive(
                    stage,
                    Function::combinational(3, majority),
                    &[previous, enable, stage],
                );
            } else {
                self.drive(stage, c_element(2), &[previous, enable]);
            }
            let value = self.below(2) == 0;
            self.environment.start.pinned.push(NetLevel {
                net: stage,
                level: value,
            });
        }
        vec![stages[0]]
    }

    pub fn pipeline(&mut self) -> Vec<Net> {
        let (bits, stages) = (1 + self.below(3), 1 + self.below(3));
        self.half_buffers(bits, stages)
    }

    /// Dual-rail half buffers, with reconvergent XOR logic between them. Some pipelines rely on their
    /// delays: they have a slow branch of a fork, AND gates for minterms, or do not wait for a bit or for the sink.
    pub fn half_buffers(&mut self, bits: usize, stages: usize) -> Vec<Net> {
        let first: Vec<Vec<Net>> = (0..bits).map(|_| vec![self.net(), self.net()]).collect();
        let acks: Vec<Net> = (0..=stages).map(|_| self.net()).collect();
        let mut word = first.clone();
        let [has_slow_fork, has_ands, ignores_a_bit, ignores_the_sink] =
            [(); 4].map(|()| self.below(7) == 0);
        for stage in 0..stages {
            if stage > 0 && bits > 1 {
                let (mut a, b) = (word[0].clone(), word[1].clone());
                if has_slow_fork {
                    a[0] = self.gate(or(1), &[a[0]]);
                }
                let minterm = || if has_ands { and() } else { c_element(2) };
                let minterms = [0, 1, 2, 3].map(|m| self.gate(minterm(), &[a[m & 1], b[m >> 1]]));
                word[1] = [[0, 3], [1, 2]]
                    .map(|pair| self.gate(or(2), &pair.map(|m| minterms[m])))
                    .to_vec();
            }
            let enable = self.gate(inverter(), &[acks[stage + 1]]);
            for rail in word.iter_mut().flatten() {
                *rail = match ignores_the_sink && stage == stages - 1 {
                    true => self.gate(or(1), &[*rail]),
                    false => self.gate(c_element(2), &[*rail, enable]),
                };
            }
            let valid: Vec<Net> = word.iter().map(|rails| self.gate(or(2), rails)).collect();
            let awaited = &valid[usize::from(ignores_a_bit && bits > 1)..];
            self.drive(acks[stage], c_element(awaited.len()), awaited);
        }
        for (role, digits, ack) in [
            (Role::Source, first, acks[0]),
            (Role::Sink, word.clone(), acks[stages]),
        ] {
            let tokens = if role == Role::Source {
                Tokens::Random {
                    seed: self.random.below(99),
                }
            } else {
                Tokens::Listed(Vec::new())
            };
            let (lanes, delay) = (
                vec![Lane {
                    digits: 0..bits,
                    ack: Some(ack),
                }],
                Femtos::new(1 + self.below(12) as i64),
            );
            self.environment.channels.push(Channel {
                role,
                digits,
                lanes,
                active: true,
                delay,
                tokens,
                order: TokenOrder::Fixed,
            });
        }
        word.into_iter().flatten().chain([acks[0]]).collect()
    }

    /// Sums of products, with and without state, under inputs that rise and fall in bursts. Either of
    /// two changes can switch such a gate, and others pass it by.
    pub fn layers(&mut self) -> Vec<Net> {
        let inputs: Vec<Net> = (0..2 + self.below(3)).map(|_| self.net()).collect();
        for _ in 0..6 + self.below(10) {
            let (arity, made) = (1 + self.below(4), self.rules.len());
            let mut reads: Vec<Net> = (0..arity)
                .map(|_| (made - 1 - self.below(made.min(6))).into())
                .collect();
            if arity > 1 && self.below(4) == 0 {
                reads[1] = self.gate(Function::buffer(), &[reads[0]]);
            }
            let products: Vec<usize> = (0..1 + self.below(2))
                .map(|_| 1 + self.below((1 << arity) - 1))
                .collect();
            let has_state = self.below(2) == 0;
            let drive = |row: usize| match products.iter().any(|product| product & !row == 0) {
                false if has_state && row != 0 => Drive::Hold,
                is_high => Drive::To(is_high),
            };
            self.gate(
                Function::from_table(&Vec::from_iter((0..1 << arity).map(drive))),
                &reads,
            );
        }
        let (slowest, mut start) = (self.slowest as usize, 0);
        for burst in 0..12 {
            for &net in &inputs {
                let time = Femtos::new((start + self.below(2 * slowest)) as i64);
                let value = Trit::from(burst % 2 == 0 && self.below(4) > 0);
                self.environment.timed.push(Change { time, net, value });
            }
            start += 2 * slowest + self.below(5 * slowest);
        }
        self.environment.timed.sort_by_key(|change| change.time);
        // Most X must die out, so only the AND of the last two gates is monitored.
        let last = [1, 2].map(|back| Net::from(self.rules.len() - back));
        vec![self.gate(and(), &last)]
    }

    /// Any functions, wired any way, under timed inputs: full of hazards, races and lasting X.
    pub fn tangle(&mut self) -> Vec<Net> {
        let inputs: Vec<Net> = (0..1 + self.below(3)).map(|_| self.net()).collect();
        let gates: Vec<Net> = (0..3 + self.below(8)).map(|_| self.net()).collect();
        for &gate in &gates {
            let arity = if self.below(15) == 0 {
                9
            } else {
                1 + self.below(3)
            };
            let function = match self.below(if arity == 9 { 2 } else { 4 }) {
                0 => c_element(arity),
                1 => or(arity),
                choices => {
                    let drives = [Drive::To(false), Drive::To(true), Drive::Hold];
                    Function::from_table(
                        &(0..1 << arity)
                            .map(|_| drives[self.below(choices)])
                            .collect::<Vec<_>>(),
                    )
                }
            };
            let reach = if self.below(4) == 0 {
                self.rules.len()
            } else {
                gate.into()
            };
            let mut reads: Vec<Net> = (0..arity).map(|_| self.below(reach).into()).collect();
            // A gate with pin delays reads a net beside late copies of it.
            for pin in 1..arity {
                if self.below(5) == 0 {
                    reads[pin] = self.gate(Function::buffer(), &[reads[0]]);
                }
            }
            self.drive(gate, function, &reads);
        }
        if self.below(4) == 0 {
            let (grants, from_nands) = ([gates[0], gates[1]], self.below(2) == 0);
            for side in 0..2 {
                let grant = match from_nands {
                    true => Function::combinational(2, !Guard::all([Guard::var(0), Guard::var(1)])),
                    false => Function::written(
                        2,
                        Guard::Is(0, false),
                        Guard::all([Guard::var(0), Guard::Is(1, false)]),
                    ),
                };
                self.drive(
                    grants[side],
                    grant,
                    &[inputs[side % inputs.len()], grants[1 - side]],
                );
                let gate = self.rules[grants[side]].as_mut().unwrap();
                gate.rivals = vec![Rival {
                    net: grants[1 - side],
                    wins_ties: side == 1,
                    granted: !from_nands,
                }];
            }
        }
        let mut time = Femtos::ZERO;
        for _ in 0..self.below(25) {
            time += Femtos::new(self.below(2 * self.slowest as usize + 1) as i64);
            let (net, value) = (
                inputs[self.below(inputs.len())],
                Trit::from(self.below(2) == 0),
            );
            self.environment.timed.push(Change { time, net, value });
        }
        vec![gates[gates.len() - 1 - self.below(2)]]
    }
}
