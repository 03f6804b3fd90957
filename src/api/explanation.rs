//! What one strike did.

use super::Time;
use super::stage::Staged;
use crate::engine::susceptibility::{Step, Story, Verdict};
use crate::job::run::study::Study;
use crate::render::explain;
use std::fmt;

/// One strike, followed gate by gate. It displays as `qdiscope explain` writes it.
pub struct Explanation<'a> {
    study: &'a Staged<Study>,
    pub(crate) story: Story,
}

/// A net on the way that the X took.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PathStep {
    /// The net that turned X.
    pub net: String,
    /// When it did. Faults strike in the middle of a tick.
    pub time: Time,
    /// When it had a value again, if that was before the verdict was clear.
    pub healed: Option<Time>,
    /// Why its gate let the X through, in words.
    pub reason: String,
}

impl<'a> Explanation<'a> {
    pub(super) fn new(study: &'a Staged<Study>, story: Story) -> Self {
        Self { study, story }
    }

    /// What became of the strike.
    pub fn verdict(&self) -> Verdict {
        self.story.verdict
    }

    /// The way from the strike to a monitored net, or else to the X that lasted longest.
    pub fn path(&self) -> Vec<PathStep> {
        let (study, words) = (&self.study.value, self.words());
        let time = |time| Time(study.circuit.time_base.femtos(time));
        let step = |step: &Step| PathStep {
            net: study.design.name(step.onset.net).into(),
            time: time(step.time),
            healed: step.healed.map(time),
            reason: words.reason(step),
        };
        self.story.path.iter().map(step).collect()
    }

    /// The monitored nets that turned X first, sorted.
    pub fn reached(&self) -> Vec<&'a str> {
        Vec::from_iter(self.study.value.design.undelayed_names(&self.story.reached))
    }

    /// The explanation as `qdiscope explain --format json` writes it.
    pub fn to_json(&self) -> String {
        self.words().json()
    }

    pub(crate) fn words(&self) -> explain::Explanation<'_> {
        let study = &self.study.value;
        explain::Explanation {
            design: &study.design,
            sources: &self.study.context.sources,
            unit: study.setup.unit,
            time_base: study.circuit.time_base,
            fault: study.fault_name(),
            story: &self.story,
        }
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words().text())
    }
}
