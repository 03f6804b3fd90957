//! How far a circuit works under other delays. A hardened one must go as far as its original.

use crate::base::{Context, Result};
use crate::job::Job;
use crate::job::load::loaded::Loaded;
use crate::job::run::study::Study;
use rayon::prelude::*;

/// A circuit that cannot be proven is run on so many chips, whose delays vary by so much.
const CHIPS: u64 = 8;
pub const JITTER_PERCENT: f64 = 30.0;

/// The delays under which a circuit has no hazard, from the fewest to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Delays {
    AsGiven,
    Varied,
    Any,
}

/// `study` is of the design `loaded`, which `job` gave with this `context`.
pub fn tolerated(job: &Job, loaded: &Loaded, study: &Study, context: &Context) -> Delays {
    let runs = |seed: u64| -> Result<bool> {
        let context = &mut context.clone();
        let job = job.clone().jitter(JITTER_PERCENT).seed(seed);
        Study::new(loaded.changed_to(&job, context)?, context)?;
        Ok(context
            .warnings
            .iter()
            .all(|warning| warning.code() != "hazard"))
    };
    if study.is_speed_independent() {
        Delays::Any
    } else if (1..=CHIPS)
        .into_par_iter()
        .all(|seed| runs(seed).unwrap_or(false))
    {
        Delays::Varied
    } else {
        Delays::AsGiven
    }
}
