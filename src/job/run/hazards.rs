//! Reports the glitches that a circuit makes by itself.

use super::check::Checker;
use crate::base::yaml::Node;
use crate::base::{Context, Diagnostic, Result, count};
use crate::design::netlist::Driver;
use crate::design::recognize::GateMutex;
use crate::job::setup::naming_mutexes;
use crate::sim::{Hazard, Run, Time};

/// The most hazards that get a warning of their own.
const SHOWN: usize = 5;

/// Cross-coupled gates that got two requests at once.
struct Collision {
    time: Time,
    pair: GateMutex,
}

impl Checker<'_> {
    /// Warns of the first few hazards, or of the first one if the filter swallowed them.
    pub fn warn_of_hazards(&self, run: &Run, context: &mut Context) {
        let total = format!(
            "{} at {}",
            count(run.hazard_count, "hazard"),
            count(run.hazards.len(), "gate")
        );
        let shown = if self.circuit.filters_hazards {
            1
        } else {
            SHOWN
        };
        for hazard in run.hazards.values().take(shown) {
            let what = self.describe_hazard(hazard);
            let (message, help);
            if self.circuit.filters_hazards {
                message = format!("the filter swallowed {total}; the first: {what}");
                help = "no change is needed if these glitches are harmless".into();
            } else {
                message = format!("hazard in the fault-free run: {what}");
                help = format!(
                    "the net turns X, and the run has {total}; if they are harmless, pass --hazards filter"
                );
            }
            let span = self.design.net(hazard.net).span;
            context.warn(Diagnostic::new("hazard", message).at(span).help(help));
        }
    }

    /// Says when which gate was about to switch, and which input stopped it.
    pub fn describe_hazard(&self, hazard: &Hazard) -> String {
        let gate = self.design.gate_name(hazard.net);
        let what = match self.design.net(hazard.net).driver {
            Driver::Delay { net, reader } => format!(
                "the pin on `{}` of the gate that drives `{}`",
                self.name(net),
                self.name(reader)
            ),
            _ if gate.contains('(') => format!("`{}`, driven by {gate},", self.name(hazard.net)),
            _ => format!("`{}`", self.name(hazard.net)),
        };
        let cause = match hazard.input {
            Some(input) => format!("`{}`", self.name(input)),
            None => "an input".into(),
        };
        let time = self.show(hazard.time);
        let edge = if hazard.rising { "rise" } else { "fall" };
        format!("at {time}, {what} was about to {edge} when {cause} changed")
    }

    /// An error if cross-coupled gates got two requests at once, and did not decide between them.
    pub fn refuse_undecided_mutexes(&self, run: &Run) -> Result<()> {
        let collisions = self.collisions(run);
        let Some(first) = collisions.first() else {
            return Ok(());
        };
        let [a, b] = first.pair.grants.map(|net| self.name(net));
        let message = format!(
            "the cross-coupled gates of `{a}` and `{b}` get two requests at once, at {}; with fixed delays they grant both, or oscillate",
            self.show(first.time)
        );
        let pairs: Vec<GateMutex> = collisions.iter().map(|collision| collision.pair).collect();
        let names = naming_mutexes(self.setup, self.design, self.cross_coupled, &pairs);
        let line = setup_line("mutexes", &names);
        let error = self.at(first.pair.grants[0], "undecided-mutex", message);
        Err(error.help(format!("if they are a mutex, say so with {line}")))
    }

    /// The pairs that gave both grants together, or in which one grant cut the other short, in
    /// order of time.
    fn collisions(&self, run: &Run) -> Vec<Collision> {
        let cut_short = |pair: &GateMutex| {
            let is_grant = |net| pair.grants.contains(&self.design.undelayed(net));
            let is_lost_grant = |hazard: &&Hazard| {
                !self.circuit.filters_hazards
                    && hazard.rising == pair.granted
                    && hazard.input.is_some_and(is_grant)
            };
            let grants = pair.grants.iter();
            let mut hazards = grants.filter_map(|grant| run.hazards.get(grant));
            hazards.find(is_lost_grant).map(|hazard| hazard.time)
        };
        let pairs = self.cross_coupled.iter();
        let both_granted = run
            .trace
            .first_together(pairs.map(|pair| (pair.grants, pair.granted)));
        let mut collisions = Vec::new();
        for (time, &pair) in both_granted.into_iter().zip(self.cross_coupled) {
            if let Some(time) = time.or(cut_short(&pair)) {
                collisions.push(Collision { time, pair });
            }
        }
        collisions.sort_by_key(|collision| collision.time);
        collisions
    }
}

/// A key and its value as a line of a setup file, and as an option.
fn setup_line(key: &str, value: &Node) -> String {
    let option = format!("{key}={}", value.flow());
    format!(
        "`{key}: {}` in the setup, or --set {}",
        value.flow(),
        shlex::try_quote(&option).unwrap_or_default()
    )
}
