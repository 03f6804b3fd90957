//! The definition: for every victim and every tick, a faulty run to its first error or to the end.
//! After an error it waits a while for an alarm.

use super::campaign::Campaign;
use super::faulty::FaultyRun;
use super::logbook::Page;
use super::reference::FaultFree;
use crate::engine::{Cancelled, Fate, Outcome, Progress};
use crate::fault::{Strike, Victim};
use crate::sim::ticks_in;
use rayon::prelude::*;

/// Settles every strike that is still open in the `pages` of the campaign's victims.
pub fn exhaustive(
    campaign: &Campaign,
    pages: &[Page],
    progress: Progress,
) -> Result<(), Cancelled> {
    let is_open = |(_, page): &(&Victim, &Page)| page.first_open(campaign.span.clone()).is_some();
    let open = Vec::from_iter(campaign.victims.iter().zip(pages).filter(is_open));
    open.par_iter().try_for_each(|&(&victim, page)| {
        let mut fault_free = FaultFree::new(campaign.bench);
        let mut run = FaultyRun::new(campaign);
        for tick in ticks_in(campaign.span.clone()) {
            progress.check()?;
            if page.first_open(tick.whole_tick()).is_some() {
                fault_free.run_through(tick, &mut ());
                let fate = fate_of(Strike { tick, victim }, &fault_free, &mut run);
                page.settle(tick.whole_tick(), fate);
            }
        }
        (progress.advance)(1.0 / open.len() as f64);
        Ok(())
    })
}

fn fate_of<'a>(
    strike: Strike<Victim>,
    fault_free: &FaultFree<'a>,
    run: &mut FaultyRun<'a>,
) -> Fate {
    let mut error: Option<Outcome> = run.strike(fault_free, strike, &mut ());
    while error.is_none() && run.simulator.next_time() <= run.simulator.bench.end {
        error = run.step(run.simulator.next_time(), &mut ());
    }
    let outcome = error.or_else(|| run.outcome_at_end());
    run.await_alarm(&mut ());
    Fate {
        outcome,
        is_alarmed: run.alarm.is_some(),
    }
}
