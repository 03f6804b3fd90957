//! The slopes that propose a step.

use super::Lessen;
use super::measure::Posed;
use crate::base::rules::PerEdge;
use crate::base::{Femtos, Map, Result};
use crate::engine::sensitivity::{Delay, Figures, Gradient};
use crate::job::Job;
use crate::job::slopes::{Units, subject};
use crate::job::waiting::{Watcher, step};
use crate::read::hdl::Edge;
use crate::results::Report;
use derive_more::{Add, AddAssign, Sum};

/// How much a change moves the figure and the period, each as a share of itself.
#[derive(Clone, Copy, Default, Add, AddAssign, Sum)]
pub struct Pull {
    pub figure: f64,
    pub period: f64,
}

impl Pull {
    /// The less, the better, if a longer period has this `price`.
    pub fn cost(self, price: f64) -> f64 {
        self.figure + price * self.period
    }
}

/// For each femtosecond of the delays of each gate, by the name of its net.
#[derive(Default)]
pub struct Guide(Map<String, PerEdge<Pull>>);

impl Guide {
    /// Slopes hold only up to the next tie, and a step goes much further. So they are taken on a chip whose delays
    /// vary by so many `percent`. `report` is of the `job` as it is.
    pub fn on_a_chip(
        job: &Job,
        lessen: Lessen,
        report: &Report,
        (percent, seed): (f64, u64),
        watcher: &dyn Watcher,
    ) -> Result<Self> {
        let chip = Posed::new(
            &job.clone().jitter(percent).seed(seed),
            lessen.question(),
            None,
        );
        let Ok(posed) = chip.or_else(|_| Posed::new(job, lessen.question(), None)) else {
            return Ok(Self::default());
        };
        let (run, subject) = (posed.study.run(), subject(&*posed.study));
        let (base, gradient): (Figures, _) = step(watcher, "tracing", |progress| {
            Gradient::with_figures(&subject, progress)
        })?
        .unwrap_or_default();
        let (units, femtos) = (Units::new(run, &subject), run.setup.unit.0.get() as f64);
        let pull = |gate, edge: Edge| {
            let slope = units.change(base, gradient.of_delay(Delay::Gate(gate, edge.level())));
            Pull {
                figure: lessen.among(&slope) / (lessen.per_token(report) * femtos).max(1.0),
                period: slope
                    .period
                    .zip(report.period)
                    .map_or(0.0, |(slope, period)| slope / (period * femtos)),
            }
        };
        let of_gate = |&gate| {
            (
                run.name(gate).into(),
                Edge::BOTH.map(|edge| pull(gate, edge)),
            )
        };
        Ok(Self(subject.gates.iter().map(of_gate).collect()))
    }

    /// Half of it becomes what an `earlier` one has found, which evens out the chance of one chip.
    pub fn blend(&mut self, earlier: &Self) {
        for (name, pulls) in &mut self.0 {
            for (pull, old) in pulls
                .iter_mut()
                .zip(earlier.0.get(name).into_iter().flatten())
            {
                *pull = Pull {
                    figure: pull.figure.midpoint(old.figure),
                    period: pull.period.midpoint(old.period),
                };
            }
        }
    }

    /// What it foresees if one delay of the gate of a `net` grows by `shift`.
    pub fn pull(&self, net: &str, edge: Edge, shift: Femtos) -> Pull {
        let (pull, shift) = (
            self.0.get(net).map(|pulls| pulls[edge]).unwrap_or_default(),
            shift.get() as f64,
        );
        Pull {
            figure: pull.figure * shift,
            period: pull.period * shift,
        }
    }
}
