//! A gain must hold for other tokens and on other chips, which the search has not seen.

use super::Lessen;
use super::measure::Posed;
use crate::base::Result;
use crate::base::table::percent;
use crate::base::yaml::{Node, Value};
use crate::harden::File;
use crate::harden::checks::{Flaw, Scratch};
use crate::job::Job;
use crate::job::run::Simulated;
use crate::job::waiting::Watcher;
use crate::sim::Role;
use schemars::JsonSchema;
use serde::Serialize;

const JITTER_PERCENT: f64 = 10.0;
const CHIPS: u64 = 4;
const FIRST_SEED: u64 = 100;
/// The share of its gain that a design must keep.
const KEPT: f64 = 0.5;

/// The figure per token under other conditions.
#[derive(Serialize, JsonSchema)]
pub struct Check {
    pub conditions: String,
    /// The mean of so many runs. There is none if the design as it was has no such run that works.
    pub runs: usize,
    pub before: Option<f64>,
    pub after: Option<f64>,
}

type Variation = Box<dyn Fn(Job) -> Job>;

/// One run of the design as it was, and its figure.
struct Witness {
    variation: Variation,
    posed: Posed,
    figure: f64,
}

pub struct Endurance<'a> {
    lessen: Lessen,
    watcher: &'a dyn Watcher,
    witnesses: [(&'static str, Vec<Witness>); 2],
}

/// The channels of a `run`, with random tokens in place of those that it lists. `None` if it has no source.
fn with_random_tokens(run: &Simulated) -> Option<Node> {
    let unlisted = |channel: &Node| {
        let entries = channel
            .entries()
            .unwrap_or_default()
            .iter()
            .filter(|(key, _)| !key.is("tokens") && !key.is("expect"));
        Node {
            span: None,
            value: Value::Map(entries.cloned().collect()),
        }
        .unplaced()
    };
    let has_source = run.channels.iter().any(|log| log.role == Role::Source);
    has_source.then(|| Node::list_of(run.setup.items("channels").iter().map(unlisted)))
}

impl<'a> Endurance<'a> {
    /// `files` are those of the design as it is, which have given the `run`.
    pub fn new(
        files: &[File],
        run: &Simulated,
        lessen: Lessen,
        watcher: &'a dyn Watcher,
    ) -> Result<Self> {
        let (scratch, seed) = (
            Scratch::of(files)?,
            run.setup.seed()?.wrapping_add(FIRST_SEED),
        );
        let tokens = with_random_tokens(run).map(|channels| {
            Box::new(move |job: Job| job.with("channels", channels.clone()).seed(seed)) as Variation
        });
        let chips = (1..=CHIPS).map(|chip| {
            Box::new(move |job: Job| job.jitter(JITTER_PERCENT).seed(seed.wrapping_add(chip)))
                as Variation
        });
        let witness = |variation: Variation| {
            let posed = Posed::new(&variation(scratch.job()), lessen.question(), None).ok()?;
            let report = posed.report(watcher);
            Some(report.map(|report| Witness {
                variation,
                posed,
                figure: lessen.per_token(&report),
            }))
        };
        let witnesses = [
            (
                "other tokens",
                tokens
                    .into_iter()
                    .filter_map(witness)
                    .collect::<Result<_>>()?,
            ),
            (
                "10% jitter",
                chips.filter_map(witness).collect::<Result<_>>()?,
            ),
        ];
        Ok(Self {
            lessen,
            watcher,
            witnesses,
        })
    }

    /// A flaw unless the design in these `files` works wherever the original does, and keeps enough of its `gain`.
    pub fn check(&self, files: &[File], gain: f64) -> Result<Result<Vec<Check>, Flaw>> {
        let (scratch, mut checks) = (Scratch::of(files)?, Vec::new());
        for (conditions, witnesses) in &self.witnesses {
            let (before, mut after) = (
                witnesses.iter().map(|witness| witness.figure).sum::<f64>(),
                0.0,
            );
            for Witness {
                variation, posed, ..
            } in witnesses
            {
                match Posed::new(
                    &variation(scratch.job()),
                    self.lessen.question(),
                    Some(posed.study.run()),
                ) {
                    Ok(posed) => after += self.lessen.per_token(&posed.report(self.watcher)?),
                    Err(flaw) => return Ok(Err(format!("{flaw}, with {conditions}"))),
                }
            }
            if after > before * (1.0 - KEPT * gain) {
                let left = percent(after / before);
                return Ok(Err(format!(
                    "keeps less than half of that with {conditions}, where it leaves {left} of the {}",
                    self.lessen.in_words()
                )));
            }
            let mean = |sum: f64| (!witnesses.is_empty()).then(|| sum / witnesses.len() as f64);
            checks.push(Check {
                conditions: conditions.to_string(),
                runs: witnesses.len(),
                before: mean(before),
                after: mean(after),
            });
        }
        Ok(Ok(checks))
    }
}
