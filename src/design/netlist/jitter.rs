//! Makes one chip of a design, by moving each of its delays at random.

use super::Design;
use crate::base::random::Random;
use crate::base::{Femtos, Unit, count};
use std::fmt;

/// How far a delay may move either way, in millionths of it. It is below one whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Jitter(i64);

const WHOLE: i64 = 1_000_000;

/// The shortest delay can move by at least this many steps either way.
const FEWEST_STEPS: i64 = 2;

/// The step is not made finer for a delay that is so short that the median delay would get more
/// steps than this. One such delay would make the tick of the whole circuit tiny.
const MOST_STEPS: i64 = 200;

/// Sets the delays' random numbers apart from those of tokens and samples, which have the same seed.
const STREAM: u64 = 0x6a69_7474_6572_0000;

impl Jitter {
    pub const NONE: Self = Self(0);

    /// Reads a text such as `2.5%`. A bare number is refused, as it could be a share or a percentage.
    pub fn parse(text: &str) -> Option<Self> {
        let percent: f64 = text.trim().strip_suffix('%')?.trim().parse().ok()?;
        let millionths = (percent * (WHOLE / 100) as f64).round() as i64;
        let is_valid = percent == 0.0 || (1..WHOLE).contains(&millionths);
        is_valid.then_some(Self(millionths))
    }

    pub fn percent(self) -> f64 {
        self.0 as f64 / (WHOLE / 100) as f64
    }

    /// The furthest that `delay` may move. That is less than `delay`, so no delay becomes zero.
    fn reach(self, delay: Femtos) -> Femtos {
        Femtos::new((i128::from(delay.get()) * i128::from(self.0) / i128::from(WHOLE)) as i64)
    }

    /// The one step by whose multiples all `delays` move. It is round, so that the tick stays coarse.
    fn step(self, mut delays: Vec<Femtos>) -> Femtos {
        delays.sort_unstable();
        let reach = |place| {
            delays
                .get(place)
                .map_or(0, |&delay| self.reach(delay).get())
        };
        let most = i64::max(
            reach(0) / FEWEST_STEPS,
            reach(delays.len() / 2) / MOST_STEPS,
        );
        Femtos::new(most).round_below()
    }
}

impl fmt::Display for Jitter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.percent())
    }
}

/// How the delays of a design were varied.
#[derive(Clone, Copy)]
pub struct Chip {
    pub jitter: Jitter,
    pub seed: u64,
    pub step: Femtos,
    /// How many delays are too short to move by a step.
    pub unvaried: usize,
}

impl Chip {
    /// The line by which a result says that it is not of the delays as given.
    pub fn describe(&self, unit: Unit) -> String {
        let (jitter, seed, step) = (self.jitter, self.seed, unit.show(self.step));
        let mut text =
            format!("delays varied by up to {jitter} from seed {seed}, in steps of {step}");
        if self.unvaried > 0 {
            text += &format!("; too short to vary: {}", count(self.unvaried, "delay"));
        }
        text
    }
}

impl Design {
    /// Moves each edge of each gate and hidden buffer by its own number of steps, drawn evenly.
    pub fn vary_delays(&mut self, jitter: Jitter, seed: u64) -> Chip {
        let gates = self.rules.iter().flatten();
        let step = jitter.step(gates.flat_map(|gate| gate.delay).collect());
        let (mut random, mut unvaried) = (Random::new(seed ^ STREAM), 0);
        for (net, gate) in self.rules.iter_mut_enumerated() {
            let Some(gate) = gate else { continue };
            let given = gate.delay;
            for delay in &mut gate.delay {
                let most = jitter.reach(*delay).steps_of(step);
                let steps = random.below(2 * most as u64 + 1) as i64 - most;
                *delay = delay.saturating_add(step.saturating_mul(steps));
                unvaried += usize::from(most == 0);
            }
            if let Some(drawn) = self.unfolded.get_mut(&net)
                && drawn.delay == given
            {
                drawn.delay = gate.delay;
            }
        }
        Chip {
            jitter,
            seed,
            step,
            unvaried,
        }
    }
}
