//! Confines exhaustive injection to the strikes that meet an input race.
//!
//! In a race the fault-free run loses an action just as it is due, and starts it again. A strike
//! *meets* the race if its X is on that gate in that instant. Only then can the gate have an action
//! that is due later, survives, and makes it switch before the fault-free gate does. For every
//! other strike both facts hold, and so do all marks, groups, regions and remembered runs.

use super::envelope::Transitions;
use super::known_failures::KnownFailures;
use super::marked::Marked;
use super::sweep::both_passes;
use crate::base::rules::Net;
use crate::engine::susceptibility::definition::inject_each;
use crate::engine::susceptibility::{Campaign, Windows};
use crate::engine::{Cancelled, Intervals, Progress};
use crate::sim::{InputRace, Ticks, Time};
use rayon::prelude::*;

/// The gates that have a race in one instant.
pub struct Race {
    pub time: Time,
    gates: Vec<Net>,
}

/// The races that come after some strike of the campaign, in order of time.
pub fn races(campaign: &Campaign) -> Vec<Race> {
    let race = |same_time: &[InputRace]| Race {
        time: same_time[0].time,
        gates: same_time.iter().map(|race| race.gate).collect(),
    };
    let instants = campaign.trace.input_races.chunk_by(|a, b| a.time == b.time);
    instants
        .map(race)
        .filter(|race| campaign.span.start < race.time && race.time <= campaign.end)
        .collect()
}

impl Race {
    /// The campaign's strikes before the race, in runs that end with it. A strike that is latent
    /// there meets the race.
    pub fn lead_up<'a>(&'a self, campaign: &Campaign<'a>) -> Campaign<'a> {
        Campaign {
            span: campaign.span.start..campaign.span.end.min(self.time),
            end: self.time,
            watched_at_end: Some(&self.gates),
            ..campaign.clone()
        }
    }
}

/// The exact windows of each victim: those of the sweep, but for the strikes that meet a race.
pub fn sweep_and_inject(
    marked: &Marked,
    transitions: &Transitions,
    progress: Progress,
) -> Result<Vec<Windows>, Cancelled> {
    let campaign = marked.campaign;
    let races = races(campaign);
    if races.is_empty() {
        return both_passes(marked, transitions, progress);
    }
    // How long the injections take is not known beforehand, so each step counts for a third.
    let advance = |share: f64| (progress.advance)(share / 3.0);
    let progress = Progress {
        advance: &advance,
        ..progress
    };
    let meeting = strikes_that_meet(&races, marked, progress)?;
    let swept = both_passes(marked, transitions, progress)?;
    let injected = inject_each(campaign, &meeting, progress)?;
    let correct = |((swept, injected), meeting): ((Windows, Windows), &Intervals)| {
        let replace = |swept: Intervals, injected: Intervals| {
            let mut kept = swept.without(meeting);
            kept.extend(injected.iter().rev());
            kept
        };
        Windows {
            susceptible: replace(swept.susceptible, injected.susceptible),
            latent: replace(swept.latent, injected.latent),
        }
    };
    let all = swept.into_par_iter().zip(injected).zip(&meeting);
    Ok(all.map(correct).collect())
}

/// For each victim, the strikes that meet some race before they fail.
///
/// Each race takes a sweep of its own, up to its instant. That is exact for all strikes that meet
/// no earlier race, and the others are in the result already.
pub fn strikes_that_meet(
    races: &[Race],
    marked: &Marked,
    progress: Progress,
) -> Result<Vec<Intervals>, Cancelled> {
    let campaign = marked.campaign;
    let length = |race: &Race| Ticks::of(&race.lead_up(campaign).span).count() as f64;
    let all: f64 = races.iter().map(length).sum();
    let mut meeting = vec![Intervals::default(); campaign.victims.len()];
    for race in races {
        progress.check()?;
        let lead_up = race.lead_up(campaign);
        // The marks and the transitions depend on where the runs end, so they cannot be shared. With
        // the rooms of the whole run, an envelope would clear a wave that is on the gate in the race.
        let transitions = Transitions::new(&lead_up);
        let marked = Marked {
            campaign: &lead_up,
            known: &KnownFailures::susceptible(&lead_up, marked.known.timelines),
            paths: marked.paths,
        };
        let advance = |share: f64| (progress.advance)(share * length(race) / all);
        let progress = Progress {
            advance: &advance,
            ..progress
        };
        let found = both_passes(&marked, &transitions, progress)?;
        for (meeting, found) in meeting.iter_mut().zip(found) {
            meeting.extend(found.latent.iter().rev());
        }
    }
    Ok(meeting)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Tuning;
    use crate::engine::susceptibility::{exhaustive, sweep};
    use crate::fault::Effect;
    use crate::sim::Run;
    use crate::sim::random_circuits::Case;

    #[test]
    fn one_race_in_a_large_circuit_has_few_strikes_injected() {
        let case = Case::chain_with_a_race(300);
        let mut run = Run::new(&case.circuit, &case.environment);
        assert!(run.advance(case.end, |_| false).is_ok());
        let (campaign, progress) = (
            case.campaign(&run.trace, Effect::GLITCH, Tuning::default()),
            Progress::unwatched(),
        );
        let races = races(&campaign);
        assert_eq!(races.len(), 1);
        let meeting = Marked::with(&campaign, |marked| {
            strikes_that_meet(&races, marked, progress)
        })
        .unwrap();
        let injected: Ticks = meeting.iter().map(Intervals::length).sum();
        let all = Ticks::of(&case.span) * case.victims.len() as i64;
        assert!(
            Ticks::ZERO < injected && injected < all / 1000,
            "{injected:?} of {all:?}"
        );
        let exact = exhaustive(&campaign, progress).unwrap();
        assert_eq!(sweep(&campaign, progress).unwrap(), exact);
    }
}
