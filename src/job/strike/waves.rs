//! The fault-free waveforms of a study, for the results that show them.

use crate::base::Result;
use crate::base::rules::Net;
use crate::engine::{Intervals, outcomes};
use crate::job::run::study::Study;
use crate::render::wave::{Shading, Wave};
use crate::results::Findings;
use crate::sim::{Level, Time};

/// The memory for each change of a waveform, with its text in the dearest format.
const STEP_BYTES: usize = 130;

impl Study {
    /// The waveforms of `nets` up to `end`. Those of victims are shaded, if there are `findings`.
    pub fn waves(&self, nets: &[Net], findings: Option<&Findings>, end: Time) -> Result<Vec<Wave>> {
        let changes = self.trace.changes_by_net(end, |_| true);
        let steps: usize = nets.iter().map(|&net| 1 + changes[net]).sum();
        self.afford(
            steps * STEP_BYTES,
            format!("waveforms with {steps} changes"),
        )?;
        let (time_base, design) = (self.circuit.time_base, &self.design);
        let spans = |set: &Intervals| set.iter().map(|span| time_base.span(&span)).collect();
        let shading = |net: Net| {
            let place = self
                .victims
                .binary_search_by_key(&design.name(net), |&victim| design.name(victim));
            let sets = findings?[place.ok()?].iter();
            Some(Shading(
                sets.map(|(kind, set)| (kind, spans(set))).collect(),
            ))
        };
        let step = |Level { from, value }| Level {
            from: time_base.femtos(from),
            value,
        };
        let wave = |(&net, steps): (&Net, Vec<Level>)| Wave {
            name: design.name(net).into(),
            monitored: self.plan.environment.monitored[net],
            steps: steps.into_iter().map(step).collect(),
            shading: shading(net),
        };
        // Where the run with X has a hazard, inertial gates have a value.
        let levels = match self.reference {
            Some(_) => outcomes::waveforms(&self.bench(), nets, end),
            None => self.trace.waveforms(nets, end),
        };
        Ok(nets.iter().zip(levels).map(wave).collect())
    }

    /// The nets that `patterns` match, in order, once each.
    pub fn chosen(&self, patterns: &[String]) -> Result<Vec<Net>> {
        let nets = patterns
            .iter()
            .map(|pattern| self.design.matching(pattern))
            .collect::<Result<Vec<_>>>()?;
        let nets: indexmap::IndexSet<Net> = nets
            .into_iter()
            .flatten()
            .filter(|&net| self.design.has_value(net))
            .collect();
        Ok(nets.into_iter().collect())
    }
}
