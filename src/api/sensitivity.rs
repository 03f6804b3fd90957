//! Which delays make the windows.

use super::render::{Render, told, without_pictures};
use super::stage::{HasContext, Staged};
use super::{Analysis, Design, OutcomeAnalysis};
use crate::base::physical::Time;
use crate::base::{Context, Diagnostic, Result};
use crate::engine::Question;
use crate::job::slopes::{Ties, explain_window, survey};
use crate::job::strike::{Study, pose};
use crate::job::waiting::Watcher;
use crate::render::{Described, Format, View};
use crate::results::sensitivity::{GateSlopes, GroupSlopes, Measures, NamedSlope, Slopes};
use crate::results::window_chains::WindowChains;
use std::fmt;

/// How the windows of a design follow each of its delays. [`Design::sensitivity`] makes it.
pub struct Sensitivity(Staged<Slopes>);

/// The chains of delays behind the ends of one window. It displays as `qdiscope explain --window` writes it.
pub struct WindowExplanation(WindowChains);

impl Design {
    /// Finds the slope of every delay for a `question`, as `qdiscope sensitivity` does.
    ///
    /// ```
    /// use qdiscope::{Job, Question, Ties};
    ///
    /// let design = Job::new().setup("examples/muller/setup.yaml").load()?;
    /// let sensitivity = design.sensitivity(Question::Susceptibility, Ties::default(), &())?;
    /// assert_eq!(sensitivity.figures().length, 87.0);
    /// assert_eq!(sensitivity.gates()[0].net, "c1");
    /// # Ok::<(), qdiscope::Diagnostic>(())
    /// ```
    pub fn sensitivity(
        &self,
        question: Question,
        ties: Ties,
        watcher: &dyn Watcher,
    ) -> Result<Sensitivity, Diagnostic> {
        let Staged { value, context } = self.loaded.clone();
        Staged::run(context, |context| {
            survey(&*pose(question, value, context)?, ties, watcher, context)
        })
        .map(Sensitivity)
    }
}

impl Sensitivity {
    /// The figures whose slopes it has.
    pub fn figures(&self) -> Measures {
        self.0.value.figures
    }

    /// The gates, sorted by the nets that they drive.
    pub fn gates(&self) -> &[GateSlopes] {
        &self.0.value.delays
    }

    /// The sources and the sinks.
    pub fn channels(&self) -> &[NamedSlope] {
        &self.0.value.channels
    }

    /// The width of each fault that is a pulse.
    pub fn pulse_widths(&self) -> &[NamedSlope] {
        &self.0.value.pulse_widths
    }

    /// Each group with its kind: `cell`, `role`, `module`, `instance` or `family`.
    pub fn groups(&self) -> impl Iterator<Item = (&'static str, &GroupSlopes)> {
        let kinds = self.0.value.kinds_of_groups().into_iter();
        kinds.flat_map(|(kind, groups)| groups.iter().map(move |group| (kind, group)))
    }

    /// How many slopes may have a tie, and have not been measured to each side.
    pub fn unmeasured(&self) -> usize {
        self.0.value.unmeasured
    }
}

impl HasContext for Sensitivity {
    fn context(&self) -> &Context {
        &self.0.context
    }
}

impl Render for Sensitivity {
    fn formats() -> Vec<Format> {
        Format::those(|format| format.slopes.is_some())
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        let write = format
            .slopes
            .ok_or_else(|| format.unfit(&Self::formats()))?;
        Ok(write(&self.0.value, view))
    }
}

fn window_of(study: &dyn Study, part: usize, net: &str, at: Time) -> Result<WindowExplanation> {
    explain_window(study, study.faults().part(Some(part))?, net, at.0).map(WindowExplanation)
}

impl Analysis {
    /// Traces the window of `net` that holds the time `at` to its delays.
    pub fn explain_window(&self, net: &str, at: Time) -> Result<WindowExplanation, Diagnostic> {
        window_of(&self.study.value, 1, net, at)
    }
}

impl OutcomeAnalysis {
    /// Traces the window of errors on `net` that holds the time `at` to its delays. `part` is the number of a fault in a mix, or 1.
    pub fn explain_window(
        &self,
        part: usize,
        net: &str,
        at: Time,
    ) -> Result<WindowExplanation, Diagnostic> {
        window_of(&self.study.value, part, net, at)
    }
}

impl WindowExplanation {
    /// Its start and its end, in the unit of the setup.
    pub fn window(&self) -> [f64; 2] {
        self.0.first.window
    }

    /// The name of each delay in its length, and how many times that is added.
    pub fn terms(&self) -> impl Iterator<Item = (&str, i64)> {
        self.0
            .first
            .terms
            .iter()
            .map(|term| (&*term.name, term.times))
    }
}

impl fmt::Display for WindowExplanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text(&View::default()))
    }
}

impl Render for WindowExplanation {
    fn formats() -> Vec<Format> {
        without_pictures()
    }

    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic> {
        told(&self.0, format, view)
    }
}
