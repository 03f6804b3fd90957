//! The note that says early how long a long run will take.

use indicatif::HumanDuration;
use std::time::Duration;

/// The rate of a run says little before this.
pub const SETTLED: Duration = Duration::from_secs(5);
/// A shorter run is not worth a note.
const LONG: Duration = Duration::from_secs(60);
/// The shares that follow a preparation must have come for as long as that took, or for so long, before they have a rate.
const SHORTEST_RATE: Duration = Duration::from_secs(3);

/// The kind of a run, which decides what quicker way its note names.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Work {
    /// An exact `analyze`, whose quick figure has been shown.
    Windows,
    /// An exact `outcomes`, whose sampled figure has been shown.
    Outcomes,
    Samples,
    Shard,
}

impl Work {
    pub fn doing(self) -> &'static str {
        match self {
            Self::Windows | Self::Shard => "analyzing",
            Self::Outcomes => "following faults",
            Self::Samples => "sampling",
        }
    }

    fn advice(self) -> &'static str {
        match self {
            Self::Windows => " For only the estimate, pass --method quick.",
            Self::Outcomes => " For only an estimate, pass --sample 10000.",
            Self::Samples => " Fewer samples take less time.",
            Self::Shard => "",
        }
    }
}

pub struct Forecast {
    work: Work,
    /// The time that passed before the work began whose shares are counted.
    before: Duration,
    /// How many more shares must come in before there is a rate. Until each thread has finished
    /// one, most of what has been done is not counted.
    awaited: usize,
    /// How long the work went on that counts for no share, such as the search for the candidates of a sample.
    preparation: Duration,
    done: f64,
    /// The last forecast, and when it was made.
    told: Option<(Duration, Duration)>,
}

impl Forecast {
    pub fn new(work: Work, threads: usize, before: Duration) -> Self {
        Self {
            work,
            before,
            awaited: threads,
            preparation: Duration::ZERO,
            done: 0.0,
            told: None,
        }
    }

    /// Takes in a further share of the work, after the time `elapsed`. Shares of 0 before any other are of the preparation.
    pub fn advance(&mut self, share: f64, elapsed: Duration) {
        self.done += share;
        if self.done == 0.0 {
            self.preparation = elapsed;
        } else {
            self.awaited = self.awaited.saturating_sub(1);
        }
    }

    pub fn done(&self) -> f64 {
        self.done
    }

    /// The note, if one is due when the shares so far have taken the time `elapsed`. After the
    /// first, one is due only if the last proves wrong by a factor of two, and the wait has doubled since.
    pub fn note(&mut self, elapsed: Duration) -> Option<String> {
        let counted = elapsed.saturating_sub(self.preparation);
        let has_a_rate = self.awaited == 0
            && self.before + elapsed > SETTLED
            && counted >= SHORTEST_RATE.min(self.preparation);
        if !has_a_rate || self.done > 0.9 {
            return None;
        }
        let rest = Duration::try_from_secs_f64(counted.as_secs_f64() / self.done).ok()?;
        let whole = (self.before + self.preparation).saturating_add(rest);
        let time = HumanDuration(whole);
        let note = match self.told {
            None if whole > LONG || matches!(self.work, Work::Windows | Work::Outcomes) => {
                format!("At this rate it takes about {time}.{}", self.work.advice())
            }
            Some((told, at)) if elapsed >= at * 2 && (whole / 2 > told || whole < told / 2) => {
                format!("The rate has changed: it takes about {time} in all.")
            }
            _ => return None,
        };
        self.told = Some((whole, elapsed));
        Some(note)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The notes of a run that does each share at the given second, each with that second.
    fn notes_of(mut forecast: Forecast, steps: &[(f64, u64)]) -> Vec<(u64, String)> {
        let note = |&(share, at): &(f64, u64)| {
            forecast.advance(share, Duration::from_secs(at));
            Some((at, forecast.note(Duration::from_secs(at))?))
        };
        steps.iter().filter_map(note).collect()
    }

    fn notes(work: Work, steps: &[(f64, u64)]) -> Vec<(u64, String)> {
        notes_of(Forecast::new(work, 1, Duration::ZERO), steps)
    }

    #[test]
    fn a_long_run_gets_one_note_once_its_rate_has_settled() {
        let note =
            "At this rate it takes about 10 minutes. For only an estimate, pass --sample 10000.";
        assert_eq!(
            notes(Work::Outcomes, &[(0.005, 1), (0.005, 6), (0.1, 100)]),
            [(6, note.into())]
        );
    }

    #[test]
    fn work_that_counts_for_no_share_is_no_part_of_the_rate() {
        let steps = [(0.0, 6), (0.0, 60), (0.0001, 61), (0.0099, 63)];
        let note = "At this rate it takes about 6 minutes. Fewer samples take less time.";
        assert_eq!(notes(Work::Samples, &steps), [(63, note.into())]);
    }

    #[test]
    fn a_short_run_gets_none() {
        assert_eq!(
            notes(Work::Samples, &[(0.001, 1), (0.199, 6), (0.8, 30)]),
            []
        );
    }

    #[test]
    fn a_note_that_proves_far_off_is_corrected() {
        let notes = notes(
            Work::Shard,
            &[(0.01, 6), (0.03, 7), (0.04, 144), (0.42, 900)],
        );
        let texts = [
            (6, "At this rate it takes about 10 minutes.".into()),
            (
                144,
                "The rate has changed: it takes about 30 minutes in all.".into(),
            ),
        ];
        assert_eq!(notes, texts);
    }

    #[test]
    fn the_rate_is_that_of_all_threads_and_leaves_out_the_marks() {
        let forecast = Forecast::new(Work::Windows, 2, Duration::from_secs(120));
        let note =
            "At this rate it takes about 10 minutes. For only the estimate, pass --method quick.";
        assert_eq!(
            notes_of(forecast, &[(0.0625, 59), (0.0625, 60)]),
            [(60, note.into())]
        );
    }

    #[test]
    fn a_run_that_samples_is_not_told_to_sample() {
        let note = "At this rate it takes about 10 minutes. Fewer samples take less time.";
        assert_eq!(notes(Work::Samples, &[(0.01, 6)]), [(6, note.into())]);
    }
}
