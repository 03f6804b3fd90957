//! How far a circuit works under other delays. A hardened one must go as far as its original.

use crate::base::Context;
use crate::job::load::Loaded;
use crate::job::run::check_chip;
use crate::job::strike::RealFaults;
use crate::job::{Hazards, Job};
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
pub fn tolerated(job: &Job, loaded: &Loaded, study: &RealFaults, context: &Context) -> Delays {
    let job = job.clone().hazards(Hazards::Report);
    let runs = |seed| check_chip(&job, loaded, context, JITTER_PERCENT, seed).is_ok();
    if study.is_speed_independent() {
        Delays::Any
    } else if (1..=CHIPS).into_par_iter().all(runs) {
        Delays::Varied
    } else {
        Delays::AsGiven
    }
}
