//! Seeded random circuits with their environments, for the property tests of both analyses.

use super::{
    Change, Channel, Circuit, Environment, Lane, Role, Run, Ticks, Time, TimeBase, Tokens,
};
use crate::base::Femtos;
use crate::base::random::Random;
use crate::rules::{Drive, Function, Gate, Guard, Net, NetLevel, Rival, RuleSet, Trit};
use std::ops::Range;
use std::sync::Arc;

/// How many seeds a test tries: `QDISCOPE_SEEDS`, or else its `usual` number.
pub fn seeds(usual: u64) -> u64 {
    std::env::var("QDISCOPE_SEEDS").map_or(usual, |seeds| seeds.parse().unwrap())
}

/// A circuit, and the strikes to try on it. Its fault-free run may well be wrong.
pub struct Case {
    pub circuit: Circuit,
    pub environment: Environment,
    pub victims: Vec<Net>,
    pub span: Range<Time>,
    pub end: Time,
    /// A width for pulses.
    pub width: Ticks,
}

impl Case {
    pub fn new(seed: u64) -> Self {
        let mut b = Builder::new(seed);
        b.slowest = [1, 2, 3, 6, 12][b.below(5)];
        let outputs = [
            Builder::ring,
            Builder::pipeline,
            Builder::tangle,
            Builder::tangle,
        ][seed as usize % 4](&mut b);
        b.environment.start.default = (seed % 4 < 2 || b.below(4) > 0).then_some(false);
        b.environment.monitored = b.rules.keys().map(|net| outputs.contains(&net)).collect();
        let filter = b.below(3) == 0;
        let circuit = Circuit::new(&b.rules, TimeBase { tick: Femtos::ONE }, filter).unwrap();
        let span = Time::of_tick(b.below(5) as i64)..Time::of_tick(10 + b.below(70) as i64);
        let (end, width) = (
            span.end + Ticks::new(b.below(60) as i64),
            Ticks::new(1 + b.below(6) as i64),
        );
        let is_victim = |net: &Net| seed.is_multiple_of(8) || !outputs.contains(net);
        Self {
            victims: circuit.nets().filter(is_victim).collect(),
            circuit,
            environment: b.environment,
            span,
            end,
            width,
        }
    }

    /// A tangle under inputs that change so often that one races a gate, if such inputs are found.
    pub fn with_races(seed: u64) -> Option<Self> {
        let mut case = Self::new(2 * seed - seed % 2 + 2);
        let circuit = &case.circuit;
        let inputs = Vec::from_iter(circuit.nets().filter(|&net| !circuit.is_driven(net)));
        let mut random = Random::new(seed);
        for _ in 0..300 {
            let mut time = Femtos::ZERO;
            let longest_gap = 2 + random.below(2 * circuit.mean_delay().count() as u64 + 1);
            let change = |_| {
                time += Femtos::new(random.below(longest_gap) as i64);
                Change {
                    time,
                    net: inputs[random.below(inputs.len() as u64) as usize],
                    value: Trit::from(random.below(2) == 0),
                }
            };
            case.environment.timed = (0..40).map(change).collect();
            let has_race = {
                let mut run = Run::new(circuit, &case.environment);
                run.advance(case.end, |_| false).is_ok() && !run.trace.input_races.is_empty()
            };
            if has_race {
                return Some(case);
            }
        }
        None
    }

    /// A circuit in which X can travel far and still die out: a deep pipeline, or layers of logic
    /// that tokens pass through.
    pub fn with_long_waves(seed: u64) -> Self {
        let mut b = Builder::new(seed);
        b.slowest = [2, 4, 8][b.below(3)];
        let (outputs, length) = if seed.is_multiple_of(2) {
            let (bits, stages) = (1 + b.below(2), 4 + b.below(3));
            (b.half_buffers(bits, stages), 30 * b.slowest as i64)
        } else {
            (b.layers(), 20 * b.slowest as i64)
        };
        b.environment.start.default = Some(false);
        b.environment.monitored = b.rules.keys().map(|net| outputs.contains(&net)).collect();
        let circuit = Circuit::new(&b.rules, TimeBase { tick: Femtos::ONE }, true).unwrap();
        let first = Time::of_tick(b.below(length as usize) as i64);
        Self {
            victims: circuit
                .nets()
                .filter(|net| !outputs.contains(net))
                .collect(),
            circuit,
            span: first..first + Ticks::new(length / 4),
            end: first + Ticks::new(length),
            width: Ticks::new(1 + b.below(3) as i64),
            environment: b.environment,
        }
    }

    /// An OR gate whose one input falls at 50, just as the gate is due and its other input takes
    /// over. A chain of so many `buffers` leads from there to the output.
    pub fn chain_with_a_race(buffers: usize) -> Self {
        let mut b = Builder::new(0);
        let [falling, rising, enable] = [(); 3].map(|()| b.net());
        let taking_over = b.gate(or(1), &[rising]);
        let racing = b.gate(or(2), &[falling, taking_over]);
        b.rules[racing].as_mut().unwrap().delay = [Femtos::new(4); 2];
        let last = (0..buffers).fold(racing, |net, _| b.gate(or(1), &[net]));
        let and = Function::combinational(2, Guard::all([0, 1].map(Guard::var)));
        let output = b.gate(and, &[last, enable]);
        let changes = [
            (46, falling, true),
            (49, rising, true),
            (50, falling, false),
            (353, enable, true),
        ];
        let change = |(time, net, value): (i64, Net, bool)| Change {
            time: Femtos::new(time),
            net,
            value: value.into(),
        };
        b.environment.timed = changes.map(change).into();
        b.environment.monitored = b.rules.keys().map(|net| net == output).collect();
        let circuit = Circuit::new(&b.rules, TimeBase { tick: Femtos::ONE }, true).unwrap();
        Self {
            victims: circuit.nets().filter(|&net| net != output).collect(),
            circuit,
            environment: b.environment,
            span: Time::ZERO..Time::of_tick(400),
            end: Time::of_tick(420),
            width: Ticks::ONE,
        }
    }
}

struct Builder {
    random: Random,
    rules: RuleSet,
    environment: Environment,
    slowest: u64,
}

fn c_element(arity: usize) -> Function {
    Function::written(
        arity,
        Guard::all((0..arity).map(|v| Guard::Is(v, false))),
        Guard::all((0..arity).map(Guard::var)),
    )
}

fn or(arity: usize) -> Function {
    Function::combinational(arity, Guard::any((0..arity).map(Guard::var)))
}

fn inverter() -> Function {
    Function::combinational(1, Guard::Is(0, false))
}

impl Builder {
    fn new(seed: u64) -> Self {
        Self {
            random: Random::new(seed),
            rules: RuleSet::new(),
            environment: Environment::default(),
            slowest: 1,
        }
    }

    fn below(&mut self, bound: usize) -> usize {
        self.random.below(bound as u64) as usize
    }

    fn net(&mut self) -> Net {
        self.rules.push_and_get_key(None)
    }

    fn drive(&mut self, net: Net, function: Function, inputs: &[Net]) -> Net {
        let delay = [(); 2].map(|()| Femtos::new(1 + self.random.below(self.slowest) as i64));
        self.rules[net] = Some(Gate {
            function: Arc::new(function),
            inputs: inputs.to_vec(),
            delay,
            rivals: Vec::new(),
        });
        net
    }

    fn gate(&mut self, function: Function, inputs: &[Net]) -> Net {
        let net = self.net();
        self.drive(net, function, inputs)
    }

    fn ring(&mut self) -> Vec<Net> {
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

    fn pipeline(&mut self) -> Vec<Net> {
        let (bits, stages) = (1 + self.below(3), 1 + self.below(3));
        self.half_buffers(bits, stages)
    }

    /// Dual-rail half buffers, with reconvergent XOR logic between them. Some pipelines rely on their
    /// delays: they have a slow branch of a fork, AND gates for minterms, or do not wait for a bit or for the sink.
    fn half_buffers(&mut self, bits: usize, stages: usize) -> Vec<Net> {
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
                let and = || Function::combinational(2, Guard::all([0, 1].map(Guard::var)));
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
                    ack,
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
            });
        }
        word.into_iter().flatten().chain([acks[0]]).collect()
    }

    /// Sums of products, with and without state, under inputs that rise and fall in bursts. Either of
    /// two changes can switch such a gate, and others pass it by.
    fn layers(&mut self) -> Vec<Net> {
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
        vec![self.gate(
            Function::combinational(2, Guard::all([0, 1].map(Guard::var))),
            &last,
        )]
    }

    /// Any functions, wired any way, under timed inputs: full of hazards, races and lasting X.
    fn tangle(&mut self) -> Vec<Net> {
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
