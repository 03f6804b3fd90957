//! Seeded random circuits with their environments, for the property tests of both analyses.
//! [`documented`] adds the two that the walkthroughs follow.

mod builder;
mod checkers;
mod dataflow;
mod documented;

pub use documented::Names;

use super::{Change, Circuit, Environment, Run, Ticks, Time, TimeBase};
use crate::base::Femtos;
use crate::base::random::Random;
use crate::base::rules::{Net, RuleSet, Trit};
use builder::{Builder, and, or};
use std::ops::Range;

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
    /// What the circuit was made from.
    rules: RuleSet,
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
            rules: b.rules,
            span,
            end,
            width,
        }
    }

    /// Lanes, joins and backlogs, whose tokens may have no data.
    pub fn of_dataflow(seed: u64) -> Self {
        Self::of_handshakes(seed, Builder::dataflow)
    }

    /// Rings and consumers with a watched channel, and merges behind a mutex.
    pub fn closed_or_merging(seed: u64) -> Self {
        Self::of_handshakes(seed, Builder::closed_or_merging)
    }

    fn of_handshakes(seed: u64, family: fn(&mut Builder) -> Vec<Net>) -> Self {
        let mut b = Builder::new(seed);
        b.slowest = [1, 2, 3, 5][b.below(4)];
        let outputs = family(&mut b);
        b.environment.start.default = Some(false);
        b.environment.monitored = b.rules.keys().map(|net| outputs.contains(&net)).collect();
        let circuit = Circuit::new(&b.rules, TimeBase { tick: Femtos::ONE }, true).unwrap();
        let from = Time::of_tick(b.below(30) as i64);
        let span = from..from + Ticks::new(10 + b.below(30) as i64);
        let is_victim = |net: &Net| seed.is_multiple_of(8) || !outputs.contains(net);
        Self {
            victims: circuit.nets().filter(is_victim).collect(),
            circuit,
            end: span.end + Ticks::new(b.below(40) as i64),
            span,
            width: Ticks::new(1 + b.below(8) as i64),
            environment: b.environment,
            rules: b.rules,
        }
    }

    /// The same circuit with checkers on some of the `pairs` of nets, which should never be high together.
    pub fn with_checkers(mut self, seed: u64, pairs: &[[Net; 2]]) -> Self {
        let mut b = Builder::new(seed);
        (b.rules, b.environment) = (self.rules, self.environment);
        b.slowest = self.circuit.longest_delay().count().max(1) as u64;
        let chosen = Vec::from_iter((0..1 + b.below(4)).map(|_| pairs[b.below(pairs.len())]));
        b.check(&chosen);
        b.environment.monitored.resize(b.rules.len(), false);
        let is_alarm = |net: &Net| b.environment.alarms.iter().any(|alarm| alarm.net == *net);
        let added = b.rules.keys().skip(self.circuit.len());
        self.victims.extend(added.filter(|net| !is_alarm(net)));
        Self {
            circuit: Circuit::new(
                &b.rules,
                self.circuit.time_base,
                self.circuit.filters_hazards,
            )
            .unwrap(),
            environment: b.environment,
            rules: b.rules,
            ..self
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
            rules: b.rules,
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
        let output = b.gate(and(), &[last, enable]);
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
            rules: b.rules,
            span: Time::ZERO..Time::of_tick(400),
            end: Time::of_tick(420),
            width: Ticks::ONE,
        }
    }
}
