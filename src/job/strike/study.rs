//! What each question does for itself. All else about faults is written once, against this.

use crate::base::rules::Net;
use crate::base::{Diagnostic, Femtos, Result};
use crate::engine::outcomes::Finish;
use crate::engine::{Class, Intervals, Outcome, Progress, Question};
use crate::fault::{FaultIndex, FaultModel, PAIR_SIGN, Strike, Victim};
use crate::job::Method;
use crate::job::run::Simulated;
use crate::job::saved_work::SavedWork;
use crate::job::waiting::Watcher;
use crate::results::{Clue, Detection, Findings, Judging, Report, Silence};
use crate::sim::{Level, Ticks, Time};
use std::ops::Range;

/// A fault-free run with its faults, ready to answer one question.
pub trait Study: Send + Sync {
    fn run(&self) -> &Simulated;
    fn faults(&self) -> &FaultModel;
    fn question(&self) -> Question;

    /// How its runs end, if they have real faults.
    fn judging(&self) -> Option<Judging> {
        None
    }

    /// How the runs of one fault end.
    fn finish(&self, _: FaultIndex) -> Finish {
        Finish::cut_off(self.run().end)
    }

    /// How long after an error an alarm counts, and which errors are caught without one.
    fn alarm_rules(&self) -> (Ticks, &[Outcome]) {
        (Ticks::ZERO, &[])
    }

    /// What may notice their errors.
    fn detection(&self) -> Option<Detection> {
        None
    }

    /// What the strike that stands for each of the `silences` has left for a checker to see.
    fn clues(&self, _silences: &[Silence], _: Progress) -> Result<Vec<Clue>> {
        Ok(Vec::new())
    }

    /// Each site's exact windows within `span`.
    fn windows(&self, method: Method, span: Range<Time>, progress: Progress) -> Result<Findings>;

    /// The same for someone who waits for them. Only real faults use the `saved` work, as only their
    /// windows are found a few at a time.
    fn awaited_windows(
        &self,
        method: Method,
        span: Range<Time>,
        saved: Option<&SavedWork>,
        watcher: &dyn Watcher,
    ) -> Result<Findings>;

    /// Completes an outline by the quick method. Returns the windows that are proven.
    fn complete_quickly(&self, report: &mut Report, progress: Progress) -> Result<Findings>;

    /// For each site, some strikes beside which none can have a class or raise an alarm.
    fn candidates(&self, progress: Progress) -> Result<Vec<Intervals>>;

    /// What becomes of each of the `strikes` of one fault, which come in order of time.
    fn judge(
        &self,
        part: FaultIndex,
        strikes: &[Strike<Victim>],
        progress: Progress,
    ) -> Result<Vec<Judged>>;

    /// The fault-free waveform of each of `nets` up to `end`, as this question's gates make it.
    fn waveforms(&self, nets: &[Net], end: Time) -> Vec<Vec<Level>>;
}

/// What became of one strike.
pub struct Judged {
    pub class: Option<Class>,
    pub is_alarmed: bool,
    /// The monitored nets that X reached first.
    pub reached: Vec<Net>,
}

/// Has `work` done for each fault on its own share of some strikes, which are given by site and tick.
/// It gets them in order of time, which makes them quick to follow. The results have the order of the `strikes`.
pub fn for_each_fault<T>(
    faults: &FaultModel,
    strikes: &[(usize, Time)],
    progress: Progress,
    work: impl Fn(FaultIndex, &[Strike<Victim>], Progress) -> Result<Vec<T>>,
) -> Result<Vec<T>> {
    let part_of = |&place: &usize| faults.sites[strikes[place].0].part;
    let mut places = Vec::from_iter(0..strikes.len());
    places.sort_unstable_by_key(|place| (part_of(place), strikes[*place].1, *place));
    let mut results = Vec::new();
    for places in places.chunk_by(|a, b| part_of(a) == part_of(b)) {
        let strike = |&place: &usize| Strike {
            tick: strikes[place].1,
            victim: faults.sites[strikes[place].0].victim,
        };
        let own = Vec::from_iter(places.iter().map(strike));
        let found = progress.part(own.len() as f64 / strikes.len() as f64, |progress| {
            work(part_of(&places[0]), &own, progress)
        })?;
        results.extend(places.iter().zip(found));
    }
    results.sort_unstable_by_key(|&(place, _)| place);
    Ok(results.into_iter().map(|(_, result)| result).collect())
}

/// The victim called `name`, which need not be among those of the setup.
fn victim_called(run: &Simulated, name: &str) -> Result<Victim> {
    let net = |name: &str| run.plan.net_to_strike(&run.design, name.trim());
    // No net has a space in its name.
    match name.split_once(PAIR_SIGN) {
        None => net(name).map(Victim::from),
        Some((first, second)) => Victim::pair(net(first)?, net(second)?).ok_or_else(|| {
            Diagnostic::usage(
                format!("both halves of `{name}` are one net"),
                "name two different nets",
            )
        }),
    }
}

/// The strike on the net or the pair called `name`, in the tick that holds `time`.
pub fn strike_at(run: &Simulated, name: &str, time: Femtos) -> Result<Strike<Victim>> {
    let (victim, time_base) = (victim_called(run, name)?, run.circuit.time_base);
    let analyzed = time_base.span(&run.span);
    if analyzed.contains(&time) {
        return Ok(Strike {
            tick: time_base.time(time),
            victim,
        });
    }
    let [from, until, given] =
        [analyzed.start, analyzed.end, time].map(|time| run.setup.unit.show(time));
    let message = format!("faults strike from {from} up to {until}, not at {given}");
    Err(Diagnostic::new("bad-time", message)
        .help("choose a time within those, or change --from and --until"))
}
