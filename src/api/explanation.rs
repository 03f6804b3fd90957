//! What one strike did.

use super::Render;
use super::render::{told_or_shown, with_pictures};
use super::stage::Staged;
use crate::base::physical::Time;
use crate::base::{Diagnostic, Result};
use crate::engine::susceptibility::{Step, Story, Verdict};
use crate::job::strike::{Glitches, Study};
use crate::render::{Described, Format, StrikeAccount, View};
use std::fmt;

/// One strike, followed gate by gate. It displays as `qdiscope explain` writes it.
pub struct Explanation<'a> {
    study: &'a Staged<Glitches>,
    story: Story,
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
    pub(super) fn new(study: &'a Staged<Glitches>, story: Story) -> Self {
        Self { study, story }
    }

    /// What became of the strike.
    pub fn verdict(&self) -> Verdict {
        self.story.verdict
    }

    /// The way from the strike to a monitored net, or else to the X that lasted longest.
    pub fn path(&self) -> Vec<PathStep> {
        let (study, words) = (self.study.value.run(), self.words());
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
        Vec::from_iter(
            self.study
                .value
                .run()
                .design
                .undelayed_names(&self.story.reached),
        )
    }

    /// The explanation as `qdiscope explain --format json` writes it.
    pub fn to_json(&self) -> String {
        self.words().json()
    }

    fn words(&self) -> StrikeAccount<'_> {
        StrikeAccount {
            study: &self.study.value,
            sources: &self.study.context.sources,
            story: &self.story,
        }
    }
}

impl fmt::Display for Explanation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.words().text(&View::default()))
    }
}

impl Render for Explanation<'_> {
    fn formats() -> Vec<Format> {
        with_pictures()
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        told_or_shown(&self.words(), format, view)
    }
}
