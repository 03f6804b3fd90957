//! Tunes the netlist that hardening has chosen.

use super::free::FreeDelays;
use super::measure::Posed;
use super::search::{Knobs, no_gain, search};
use super::sizes::Sizes;
use super::{Lessen, Limits};
use crate::base::table::printable;
use crate::base::{Diagnostic, Result};
use crate::harden::Minimize;
use crate::harden::checks::{Flaw, Scratch};
use crate::harden::files::SETUP;
use crate::harden::trial::Trial;
use crate::harden::tries::Tries;

/// The `winner` with other delays, if those gain something and keep it within `most` times the size.
pub fn tune_winner(
    tries: &Tries,
    winner: &Trial,
    limits: &Limits,
    most: f64,
) -> Result<Option<Trial>> {
    let lessen = if tries.goal.aim == Minimize::Silent {
        Lessen::Silent
    } else {
        Lessen::Errors
    };
    let limits = Limits {
        lessen,
        ..limits.clone()
    };
    let tuned = if tries.original.retimer.is_some() {
        resized(tries, winner, &limits, most)
    } else {
        retimed(tries, winner, &limits)
    };
    match tuned {
        Err(error) if ["no-gain", "cannot-harden"].contains(&error.code()) => {
            tries.watcher.tell(&printable(&format!(
                "The winner is not tuned: {}",
                error.message()
            )));
            Ok(None)
        }
        other => other.map(Some),
    }
}

fn unusable(flaw: Flaw) -> Diagnostic {
    no_gain(format!("it {flaw}"))
}

fn resized(tries: &Tries, winner: &Trial, limits: &Limits, most: f64) -> Result<Trial> {
    let fits = |trial: &Trial| tries.room(trial, most) >= 0.0;
    let sizes = Sizes::new(
        tries.original,
        &winner.sketch,
        limits,
        tries.conditions,
        &fits,
    );
    let found = search(&sizes, limits, tries.watcher)?.winner;
    let mut sketch = found.setting.sketch.clone();
    sketch.changes.tuned = sizes.changes(&found.setting).len();
    let (trial, _) = tries
        .original
        .write_out(sketch, tries.conditions)?
        .map_err(unusable)?;
    Ok(Trial {
        files: found.files,
        report: found.report,
        ..trial
    })
}

fn retimed(tries: &Tries, winner: &Trial, limits: &Limits) -> Result<Trial> {
    let scratch = Scratch::of(&winner.files)?;
    let posed = Posed::new(&scratch.job(), limits.lessen.question(), None).map_err(unusable)?;
    let beside = winner
        .files
        .iter()
        .filter(|file| file.name != SETUP)
        .cloned()
        .collect();
    let free = FreeDelays::new(posed.study, Vec::new(), beside, limits)?;
    let found = search(&free, limits, tries.watcher)?.winner;
    let mut trial = Trial {
        files: found.files,
        report: found.report,
        ..winner.clone()
    };
    trial.sketch.changes.tuned = free.changes(&found.setting).len();
    Ok(trial)
}
