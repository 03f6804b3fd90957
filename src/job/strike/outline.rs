//! The outline of a report: all that it says before any fault has struck.

use super::findings::VICTIM_BYTES;
use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Result};
use crate::design::recognize::recognize;
use crate::job::run::study::Study;
use crate::job::setup::{CORNERS, DELAY_MODELS};
use crate::results::{Drawing, FORMAT, Model, NetReport, Report};
use crate::sim::{Ticks, Time};
use sha2::{Digest, Sha256};

impl Study {
    /// `Pulse`, `Pulse of 2 ns`, `Upset` or `Stuck at 0`.
    pub fn fault_name(&self) -> String {
        self.fault.title(self.setup.unit)
    }

    /// The report without its windows, and without anything that follows from them.
    pub fn outline(&self, context: &mut Context) -> Result<Report> {
        self.afford(
            self.victims.len() * VICTIM_BYTES,
            format!("a report on {} nets", self.victims.len()),
        )?;
        let (design, setup) = (&self.design, &self.setup);
        let roles = recognize(design, &self.graph, &self.plan.known).roles;
        let weights = setup.weights(design, &self.victims, context)?;
        let activity = Some(self.activity(context));
        let length = |ticks: Ticks| setup.unit.number(self.circuit.time_base.length(ticks));
        let number = |time: Time| setup.unit.number(self.circuit.time_base.femtos(time));
        let net = |(place, &net): (usize, &Net)| NetReport {
            name: design.name(net).into(),
            role: roles[net].name().into(),
            module: design.module(net).into(),
            cell: design
                .instance(net)
                .map(|instance| instance.cell.to_string())
                .unwrap_or_default(),
            instance: design.instance_path(net),
            source: design
                .net(net)
                .span
                .map(|span| context.sources.place(span))
                .unwrap_or_default(),
            weight: weights.as_ref().map(|weights| weights.values[place]),
            ..NetReport::default()
        };
        let mut warnings = context.warnings.clone();
        warnings.sort_by_key(|warning| warning.code() != "stalled");
        Ok(Report {
            format: FORMAT,
            stalled: self.stalled.clone(),
            activity,
            outcomes: self.reference.as_ref().map(|_| Default::default()),
            judging: self.reference.as_ref().map(|_| self.judging()),
            top: design.top.to_string(),
            time_unit: setup.unit.to_string(),
            from: number(self.span.start),
            until: number(self.span.end),
            lookahead: length(self.end - self.span.end),
            model: Model {
                fault: self.fault.name().into(),
                pulse_width: length(self.effect().width()),
                delay_model: setup.choice("delay_model", &DELAY_MODELS, 0)?.0.into(),
                corner: setup.choice("corner", &CORNERS, 1)?.0.into(),
                jitter: self.chip.map(|chip| Drawing {
                    percent: chip.jitter.percent(),
                    seed: chip.seed,
                    step: setup.unit.number(chip.step),
                }),
                hazards: if self.circuit.filters_hazards {
                    "filter"
                } else {
                    "report"
                }
                .into(),
            },
            monitored: self
                .plan
                .monitored
                .iter()
                .map(|&net| design.name(net).into())
                .collect(),
            strike_monitored: self.plan.strikes_monitored,
            weighting: weights.as_ref().map(|weights| weights.weighting),
            period: self.period(),
            sdf: self.coverage.clone(),
            assumptions: self.plan.assumptions.clone(),
            warnings: warnings.iter().map(Diagnostic::in_one_line).collect(),
            nets: self.victims.iter().enumerate().map(net).collect(),
            ..Report::default()
        })
    }

    /// A digest of all that the windows depend on, by which shards of one analysis know each other.
    pub fn digest(&self, outline: &Report, context: &Context) -> String {
        let mut hasher = Sha256::new();
        let own = [
            env!("CARGO_PKG_VERSION").to_string(),
            self.setup.without_paths(),
            serde_json::to_string(outline).unwrap_or_default(),
        ];
        for text in own
            .iter()
            .map(String::as_str)
            .chain(context.sources.texts())
        {
            hasher.update(text.len().to_le_bytes());
            hasher.update(text);
        }
        hasher
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }
}
