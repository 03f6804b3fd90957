//! The user's setup with other `delays`, and with a run that covers the same tokens.

use super::{FreeDelays, delay_in};
use crate::base::yaml::Node;
use crate::base::{Context, Femtos, Result};
use crate::harden::checks::{Flaw, Scratch, does_not_run};
use crate::harden::files::{File, SETUP, SIGNATURE};
use crate::job::load::{Loaded, Retiming};
use crate::job::run::{Purpose, Simulated};
use crate::job::setup::{KEYS, Setting, restated};
use indexmap::IndexMap;

impl FreeDelays {
    /// One delay model adds the wires to whatever the setup gives. A run in which the setup gives each delay shows them.
    pub(super) fn find_wires(&mut self) -> Result<()> {
        let longer = Vec::from_iter(self.knobs.iter().map(|knob| knob.given + self.grain));
        let (scratch, context) = (
            Scratch::of(&self.files(&longer, 1.0)?)?,
            &mut Context::default(),
        );
        // The errors of a design that cannot be read again come with the first try.
        if let Ok(loaded) = Loaded::new(&scratch.job(), Retiming::NotExpected, context)
            && let Ok(circuit) = loaded.circuit()
        {
            for (knob, stated) in self.knobs.iter_mut().zip(longer) {
                knob.wire = circuit
                    .time_base
                    .length(circuit.delay(knob.net, knob.edge.level()))
                    - stated;
                knob.range = (*knob.range.start())
                    .max(knob.wire + self.grain)
                    .min(knob.given)..=*knob.range.end();
            }
        }
        Ok(())
    }

    /// The files for these `delays`, with a run that is so many times as long.
    pub(super) fn files(&self, delays: &[Femtos], pace: f64) -> Result<Vec<File>> {
        let (run, mut keys) = (self.run(), self.keys.clone());
        let number = |time: Femtos| Node::from(&*run.setup.unit.number(time).to_string());
        let scaled = |time: Femtos, factor: f64| match factor == 1.0 {
            true => number(time),
            false => number(
                self.grain
                    .saturating_mul((time.share_of(self.grain) * factor).ceil() as i64),
            ),
        };
        let [from, until, end] =
            [run.span.start, run.span.end, run.end].map(|time| run.femtos(time));
        keys.extend(
            from.is_positive()
                .then(|| Setting::new("from", scaled(from, pace))),
        );
        keys.extend([
            Setting::new("until", scaled(until, pace)),
            Setting::new("lookahead", scaled(end - until, pace.max(1.0))),
        ]);
        let kept = Vec::from_iter(
            KEYS.iter()
                .copied()
                .filter(|key| !["tokens", "delays"].contains(key)),
        );
        let mut text = format!(
            "# {SIGNATURE}\n{}",
            restated(&run.setup, &run.plan, &kept, &keys)?
        );

        let mut entries = IndexMap::<String, String>::from_iter(
            run.setup
                .entries("delays")?
                .iter()
                .map(|(name, delay)| (name.flow(), delay.flow())),
        );
        for (knobs, delays) in self.knobs.chunks(2).zip(delays.chunks(2)) {
            if knobs
                .iter()
                .zip(delays)
                .any(|(knob, &delay)| delay != knob.given)
            {
                let edges = knobs
                    .iter()
                    .zip(delays)
                    .rev()
                    .map(|(knob, &delay)| (knob.edge.name(), number(delay - knob.wire)));
                let name = Node::from(run.name(knobs[0].net)).flow();
                // Of two entries that match a gate, the later counts.
                entries.shift_remove(&name);
                entries.insert(name, Node::map_of(edges).flow());
            }
        }
        text.extend((!entries.is_empty()).then_some("delays:\n"));
        text.extend(
            entries
                .iter()
                .map(|(name, delay)| format!("  {name}: {delay}\n")),
        );
        Ok(self
            .beside
            .iter()
            .cloned()
            .chain([File { name: SETUP, text }])
            .collect())
    }

    /// How many times as long a design with these `delays` takes for the tokens that the original has before `until`.
    pub(super) fn pace(&self, delays: &[Femtos]) -> Result<Result<f64, Flaw>> {
        let (old, context) = (self.run(), &mut Context::default());
        let slowest = self
            .knobs
            .iter()
            .zip(delays)
            .map(|(knob, delay)| delay.share_of(knob.given))
            .fold(1.0, f64::max);
        let scratch =
            Scratch::of(&self.files(delays, if old.plan.is_timed { 1.0 } else { slowest })?)?;
        let loaded = Loaded::new(&scratch.job(), Retiming::NotExpected, context);
        let new = match loaded.and_then(|loaded| Simulated::new(loaded, Purpose::Looking, context))
        {
            Ok(new) => new,
            Err(error) => return Ok(Err(does_not_run(error))),
        };
        if let Some((knob, _)) = self
            .knobs
            .iter()
            .zip(delays)
            .find(|&(knob, &delay)| delay_in(&new, knob.net, knob.edge) != delay)
        {
            return Ok(Err(format!(
                "does not give `{}` the delay that its setup states",
                old.name(knob.net)
            )));
        }
        let pairs = old
            .arrivals()
            .into_iter()
            .flatten()
            .zip(new.arrivals().into_iter().flatten());
        let last = pairs
            .take_while(|&(time, _)| time <= old.femtos(old.span.end))
            .last();
        // Timed inputs do not wait for the circuit.
        Ok(Ok(last
            .filter(|(time, _)| time.is_positive() && !old.plan.is_timed)
            .map_or(1.0, |(old, new)| new.share_of(old))))
    }
}
