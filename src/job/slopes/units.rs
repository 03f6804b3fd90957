//! Turns the engine's lengths in ticks into the figures of a report.

use crate::engine::Question;
use crate::engine::sensitivity::{Figures, Subject};
use crate::job::run::Simulated;
use crate::results::sensitivity::Measures;
use crate::sim::Ticks;

#[derive(Clone, Copy)]
pub struct Units {
    /// One tick, in the unit of the setup.
    pub tick: f64,
    /// The ticks in which faults strike.
    span: f64,
    /// The periods between the first token and the last.
    periods: Option<f64>,
    /// Whether faults strike during all of those.
    has_whole_tokens: bool,
    has_silent_errors: bool,
}

impl Units {
    pub fn new(run: &Simulated, subject: &Subject) -> Self {
        let (time_base, tokens) = (
            run.circuit.time_base,
            run.first_and_last_token()
                .filter(|_| subject.tokens.is_some()),
        );
        let analyzed = time_base.span(&run.span);
        Self {
            tick: run.setup.unit.number(time_base.tick),
            span: Ticks::of(&run.span).count() as f64,
            periods: tokens.map(|(_, gaps)| gaps as f64),
            has_whole_tokens: tokens
                .is_some_and(|([first, last], _)| analyzed.start <= first && last <= analyzed.end),
            has_silent_errors: subject.question == Question::Outcomes,
        }
    }

    /// The figures themselves.
    pub fn figures(&self, figures: Figures) -> Measures {
        self.measures(figures.times(self.tick), |length| {
            length(figures) * figures.tokens_take * self.tick
        })
    }

    /// A `change` of the figures `base`, in the unit that the change has.
    pub fn change(&self, base: Figures, change: Figures) -> Measures {
        self.measures(change, |length| {
            length(change) * base.tokens_take + length(base) * change.tokens_take
        })
    }

    /// `product` gives the product of one of the lengths and the time of the tokens, or the change of that.
    fn measures(&self, figures: Figures, product: impl Fn(fn(Figures) -> f64) -> f64) -> Measures {
        let per_token = |length| {
            self.periods
                .map(|periods| product(length) / self.span / periods)
        };
        let per_whole_token = |length: f64| {
            self.periods
                .filter(|_| self.has_whole_tokens)
                .map(|periods| length / periods)
        };
        let if_told = |figure: Option<f64>| figure.filter(|_| self.has_silent_errors);
        Measures {
            length: figures.length,
            period: self.periods.map(|periods| figures.tokens_take / periods),
            per_token: per_token(|figures| figures.length),
            per_whole_token: per_whole_token(figures.between_tokens),
            silent: if_told(Some(figures.silent)),
            silent_per_token: if_told(per_token(|figures| figures.silent)),
            silent_per_whole_token: if_told(per_whole_token(figures.silent_between_tokens)),
        }
    }
}
