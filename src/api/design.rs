//! A design that has been read, and the ways on from it.

use super::stage::Staged;
use super::{Analysis, OutcomeAnalysis, Simulation, Structure};
use crate::base::{Context, Diagnostic, Result};
use crate::engine::{Progress, Question};
use crate::job::load::files::Retiming;
use crate::job::load::loaded::Loaded;
use crate::job::run::study::Study;
use crate::job::{Job, Method};
use crate::results::Report;

/// A netlist that has been read, flattened and given its delays, together with its setup.
///
/// It is cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Design {
    pub(super) job: Job,
    pub(crate) loaded: Staged<Loaded>,
}

impl Job {
    /// Reads the files, and builds the design.
    pub fn load(&self) -> Result<Design, Diagnostic> {
        self.load_for(Retiming::Expected)
    }

    /// Reads the files, checks the fault-free run, and finds every net's windows.
    ///
    /// Like all analyses, it uses the threads of rayon's global pool.
    pub fn analyze(&self) -> Result<Report, Diagnostic> {
        self.load_once()?.analyze()
    }

    /// As [`Job::load`], but it saves the memory that makes a change of delays quick.
    pub(crate) fn load_once(&self) -> Result<Design, Diagnostic> {
        self.load_for(Retiming::NotExpected)
    }

    fn load_for(&self, retiming: Retiming) -> Result<Design, Diagnostic> {
        let loaded = Staged::run(Context::default(), |context| {
            Loaded::new(self, retiming, context)
        })?;
        Ok(Design {
            job: self.clone(),
            loaded,
        })
    }
}

impl Design {
    /// The name of the top module.
    pub fn top(&self) -> &str {
        &self.loaded.value.design.top
    }

    /// The warnings that reading it gave.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.loaded.context.warnings
    }

    /// The design that a changed job gives. This one stays as it is.
    ///
    /// Only what the change affects is done again. Another stimulus, fault or length of the run
    /// shares this design as it is, and other delays reuse its flattened netlist. The setup,
    /// netlist, library and SDF files that this design has read are not read from disk again.
    ///
    /// ```
    /// use qdiscope::{Job, Time};
    ///
    /// let design = Job::new().setup("examples/adder/setup.yaml").load()?;
    /// let slow_sink = design.with(|job| job.sink_delay(Time::ns(100)))?;
    /// assert!(slow_sink.simulate()?.period() > design.simulate()?.period());
    /// # Ok::<(), qdiscope::Diagnostic>(())
    /// ```
    pub fn with(&self, change: impl FnOnce(Job) -> Job) -> Result<Self, Diagnostic> {
        let job = change(self.job.clone());
        let reload = |context: &mut Context| self.loaded.value.changed_to(&job, context);
        let loaded = Staged::run(self.loaded.context.clone(), reload)?;
        Ok(Self { job, loaded })
    }

    /// Recognizes the gates and the completion detectors, as `qdiscope inspect` does. This also
    /// works for a circuit that does not run.
    pub fn structure(&self) -> Result<Structure, Diagnostic> {
        Structure::of(&self.loaded)
    }

    /// Makes the fault-free run. A run that is wrong or stalls is an error.
    pub fn simulate(&self) -> Result<Simulation, Diagnostic> {
        let Staged { value, context } = self.loaded.clone();
        Staged::run(context, |context| Study::new(value, context)).map(Simulation::new)
    }

    /// Makes the fault-free run and chooses the victims, so that faults can strike.
    pub fn analysis(&self) -> Result<Analysis, Diagnostic> {
        self.analysis_of(Question::Susceptibility)
    }

    pub(crate) fn analysis_of(&self, question: Question) -> Result<Analysis, Diagnostic> {
        let Staged { value, mut context } = self.loaded.clone();
        if self.job.method == Method::Quick {
            context.consulted.insert("seed");
        }
        let study = Staged::run(context, |context| Study::asking(question, value, context))?;
        Ok(Analysis::new(study, self.job.method))
    }

    /// As [`Design::analysis`], for real faults.
    pub fn outcome_analysis(&self) -> Result<OutcomeAnalysis, Diagnostic> {
        self.analysis_of(Question::Outcomes).map(OutcomeAnalysis)
    }

    /// Finds what every real fault does, as `qdiscope outcomes` does.
    pub fn outcomes(&self) -> Result<Report, Diagnostic> {
        self.outcome_analysis()?.run()
    }

    /// Finds every net's windows. [`Design::analysis`] also offers progress and cancellation.
    pub fn analyze(&self) -> Result<Report, Diagnostic> {
        self.analysis()?.run()
    }

    /// Estimates P(fail) from so many random strikes, as `--sample` does. The report lists no nets.
    pub fn estimate(&self, samples: usize) -> Result<Report, Diagnostic> {
        self.estimate_of(Question::Susceptibility, samples)
    }

    /// Estimates P(error) and each outcome's share from so many random strikes, as `qdiscope
    /// outcomes --sample` does. The report's nets have rough figures, and no windows.
    pub fn estimate_outcomes(&self, samples: usize) -> Result<Report, Diagnostic> {
        self.estimate_of(Question::Outcomes, samples)
    }

    fn estimate_of(&self, question: Question, samples: usize) -> Result<Report, Diagnostic> {
        let mut design = self.clone();
        design.expect_samples();
        let analysis = design.analysis_of(question)?;
        Ok(analysis.find(Some(samples), Progress::unwatched())?.value)
    }

    /// Samples and runs use the `seed`, so it must get no warning that it is unused.
    pub(crate) fn expect_samples(&mut self) {
        self.loaded.context.consulted.insert("seed");
    }
}
