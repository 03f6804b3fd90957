//! The two circuits that `docs/internals` follows, as `examples` has them. A tick stands for 1 ns.
//!
//! They are built here, since a unit test that read their files would have all readers compiled a second time.

use super::Case;
use super::builder::{and, c_element, inverter, or};
use crate::base::Femtos;
use crate::base::rules::{Function, Gate, Guard, Net, RuleSet};
use crate::sim::{
    Change, Channel, Circuit, Environment, Lane, Role, Ticks, Time, TimeBase, TokenOrder, Tokens,
};
use std::sync::Arc;

/// The names of a circuit's nets, in the order of its Verilog.
#[derive(Clone, Copy)]
pub struct Names(&'static [&'static str]);

impl Names {
    pub fn net(self, name: &str) -> Net {
        let place = self.0.iter().position(|&other| other == name);
        place.expect("a net of the example").into()
    }

    pub fn name(self, net: Net) -> &'static str {
        self.0[usize::from(net)]
    }

    fn nets(self, names: &[&str]) -> Vec<Net> {
        names.iter().map(|name| self.net(name)).collect()
    }

    /// Each of the `gates` has its output, its function, its inputs and its delay.
    fn rules(self, gates: &[(&str, Function, &[&str], i64)]) -> RuleSet {
        let mut rules: RuleSet = self.0.iter().map(|_| None).collect();
        for (output, function, inputs, delay) in gates {
            rules[self.net(output)] = Some(Gate {
                function: Arc::new(function.clone()),
                inputs: self.nets(inputs),
                delay: [Femtos::new(*delay); 2],
                rivals: Vec::new(),
            });
        }
        rules
    }
}

impl Case {
    /// `examples/fork_join`.
    pub fn fork_join() -> (Self, Names) {
        let names = Names(&["a", "en", "y", "n", "p", "q", "j"]);
        let rules = names.rules(&[
            ("n", Function::buffer(), &["a"], 1),
            ("p", Function::buffer(), &["n"], 2),
            ("q", and(), &["n", "n"], 3),
            ("j", and(), &["p", "q"], 2),
            ("y", and(), &["j", "en"], 1),
        ]);
        let changes = [
            (10, "en", true),
            (14, "en", false),
            (16, "a", true),
            (26, "en", true),
            (29, "en", false),
        ];
        let change = |(time, name, value): (i64, &str, bool)| Change {
            time: Femtos::new(time),
            net: names.net(name),
            value: value.into(),
        };
        let environment = Environment {
            timed: changes.map(change).into(),
            ..Environment::default()
        };
        let case = Self::documented(rules, environment, &names.nets(&["y"]), 32, 2);
        (case, names)
    }

    /// `examples/two_stages`.
    pub fn two_stages() -> (Self, Names) {
        let names = Names(&[
            "a_t", "a_f", "a_ack", "z_t", "z_f", "z_ack", "m_t", "m_f", "en1", "en2",
        ]);
        let nor = Function::combinational(2, !Guard::any([0, 1].map(Guard::var)));
        let rules = names.rules(&[
            ("m_t", c_element(2), &["a_t", "en1"], 5),
            ("m_f", c_element(2), &["a_f", "en1"], 5),
            ("a_ack", or(2), &["m_t", "m_f"], 2),
            ("z_t", c_element(2), &["m_t", "en2"], 5),
            ("z_f", c_element(2), &["m_f", "en2"], 5),
            ("en1", nor, &["z_t", "z_f"], 2),
            ("en2", inverter(), &["z_ack"], 1),
        ]);
        let channel = |role, rails: &[&str], ack, delay, tokens: &[u32]| Channel {
            role,
            digits: vec![names.nets(rails)],
            lanes: vec![Lane {
                digits: 0..1,
                ack: Some(names.net(ack)),
            }],
            active: true,
            delay: Femtos::new(delay),
            tokens: Tokens::Listed(tokens.iter().map(|&rail| vec![Some(rail)]).collect()),
            order: TokenOrder::Fixed,
        };
        let mut environment = Environment::default();
        environment.start.default = Some(false);
        environment.channels.extend([
            channel(Role::Source, &["a_f", "a_t"], "a_ack", 3, &[1, 0]),
            channel(Role::Sink, &["z_f", "z_t"], "z_ack", 12, &[]),
        ]);
        let monitored = names.nets(&["a_ack", "z_f", "z_t"]);
        let case = Self {
            width: Ticks::new(6),
            ..Self::documented(rules, environment, &monitored, 60, 20)
        };
        (case, names)
    }

    fn documented(
        rules: RuleSet,
        mut environment: Environment,
        monitored: &[Net],
        until: i64,
        lookahead: i64,
    ) -> Self {
        environment.monitored = rules.keys().map(|net| monitored.contains(&net)).collect();
        Self {
            victims: Vec::from_iter(rules.keys().filter(|net| !monitored.contains(net))),
            circuit: Circuit::new(&rules, TimeBase { tick: Femtos::ONE }, false).unwrap(),
            environment,
            span: Time::ZERO..Time::of_tick(until),
            end: Time::of_tick(until + lookahead),
            width: Ticks::ZERO,
            rules,
        }
    }
}
