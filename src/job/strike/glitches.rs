//! The study of where a glitch may arrive.

use super::findings::afford_report;
use super::study::{Judged, Study, strike_at};
use crate::base::rules::Net;
use crate::base::table::probability;
use crate::base::{Context, Diagnostic, Femtos, Result};
use crate::engine::susceptibility::{Campaign, Figures, Marked, Prepared, Quick, Story, Windows};
use crate::engine::{Intervals, Progress, Question, SiteWindows, Tuning, susceptibility};
use crate::fault::{Fault, FaultIndex, FaultModel, Strike, Victim};
use crate::job::Method;
use crate::job::load::Loaded;
use crate::job::load::unused::warn_of_key;
use crate::job::run::{Purpose, Simulated};
use crate::job::saved_work::SavedWork;
use crate::job::waiting::{Wait, Watcher, Work, step, step_with_forecast};
use crate::results::{Findings, Report};
use crate::sim::{Level, Time};
use std::ops::Range;

pub struct Glitches {
    run: Simulated,
    faults: FaultModel,
    /// The only fault of those.
    fault: Fault,
    /// Its victims, none of which is a pair.
    nets: Vec<Net>,
}

/// The strikes of X on some nets within `span`. The fault must not be permanent.
pub fn campaign<'a>(
    run: &'a Simulated,
    fault: Fault,
    victims: &'a [Net],
    span: Range<Time>,
) -> Campaign<'a> {
    Campaign {
        circuit: &run.circuit,
        trace: &run.trace,
        monitored: &run.plan.environment.monitored,
        victims,
        fault: fault.effect(run.circuit.time_base),
        span,
        end: run.end,
        watched_at_end: None,
        gave_up: None,
        tuning: Tuning::default(),
    }
}

/// Makes all that a sweep needs, if there is memory for it, and lends it to `work`.
pub fn with_sweep<T>(
    run: &Simulated,
    campaign: &Campaign,
    work: impl FnOnce(&Prepared) -> Result<T>,
) -> Result<T> {
    afford_analysis(run, susceptibility::sweep_bytes(campaign))?;
    Prepared::with(campaign, work)
}

fn afford_analysis(run: &Simulated, bytes: usize) -> Result<()> {
    run.afford(
        bytes,
        format!(
            "analyzing {} nets and {} events",
            run.circuit.len(),
            run.trace.events()
        ),
    )
}

fn on_one_net(Strike { tick, victim }: Strike<Victim>) -> Strike {
    Strike {
        tick,
        victim: victim.first(),
    }
}

fn by_class(windows: Vec<Windows>) -> Findings {
    windows.into_iter().map(SiteWindows::from).collect()
}

/// The error for a quick analysis of a part of the time. Its interval is of the whole.
pub fn no_quick_shards() -> Diagnostic {
    Diagnostic::new("usage", "a quick analysis cannot be split into shards")
        .help("run it whole with `qdiscope analyze --method quick`, or leave out --method")
}

impl Glitches {
    pub fn new(loaded: Loaded, context: &mut Context) -> Result<Self> {
        let mut run = Simulated::new(loaded, Purpose::Asking(Question::Susceptibility), context)?;
        let faults = run.fault_model(context)?;
        let Some(fault) = faults.only_fault() else {
            let error = Diagnostic::new(
                "bad-value",
                "`analyze` strikes single nets with one fault of one width",
            );
            let help = "use `qdiscope outcomes`, or choose one fault with --pulse-width or --fault, and leave out the pairs with --set 'pairs=[]'";
            let places = ["faults", "pairs", "pulse_width"].map(|key| run.setup.span(key));
            return Err(error.at(places.into_iter().flatten().next()).help(help));
        };
        if fault.effect(run.circuit.time_base).is_permanent() {
            let error = Diagnostic::new("bad-value", "a stuck fault has no windows of X");
            let help = "use `qdiscope outcomes`, or choose the fault `pulse` or `upset`";
            return Err(error
                .at(run.setup.span("fault").or(run.setup.span("faults")))
                .help(help));
        }
        for key in ["fail_above_silent_fit", "fail_below_coverage"] {
            warn_of_key(
                context,
                &run.setup,
                key,
                "only `qdiscope outcomes` tells silent errors",
            );
        }
        let nets = faults.victims.iter().map(|victim| victim.first()).collect();
        Ok(Self {
            run,
            faults,
            fault,
            nets,
        })
    }

    pub fn campaign(&self) -> Campaign<'_> {
        campaign(&self.run, self.fault, &self.nets, self.run.span.clone())
    }

    /// Follows the strike on the net called `name`, in the tick that holds `time`.
    pub fn follow(&self, name: &str, time: Femtos) -> Result<Story> {
        let strike = strike_at(&self.run, name, time)?;
        if strike.victim.is_pair() {
            return Err(Diagnostic::usage(
                "X cannot strike a pair of nets",
                "pass --outcomes, or name one net",
            ));
        }
        let strike = on_one_net(strike);
        if self.run.plan.environment.monitored[strike.victim] {
            let message =
                format!("`{name}` is monitored, so every strike on it is a failure at once");
            return Err(
                Diagnostic::new("usage", message).help("choose a net that is not monitored")
            );
        }
        Ok(susceptibility::follow(&self.campaign(), strike))
    }

    /// Uses the marks of a sweep if there are any, and else makes its own.
    fn quick(&self, marked: Option<&Marked>, progress: Progress) -> Result<Quick> {
        let weights = Vec::from_iter(self.faults.sites.iter().map(|site| site.weight));
        let weights = self.faults.weighting.map(|_| &weights[..]);
        let quick =
            |marked: &Marked| Ok(marked.quick(weights, self.run.setup.seed()?, progress)?);
        marked.map_or_else(
            || {
                afford_analysis(&self.run, susceptibility::marks_bytes(&self.campaign()))?;
                Marked::with(&self.campaign(), quick)
            },
            quick,
        )
    }

    fn preview(&self, marked: Option<&Marked>, progress: Progress) -> Result<String> {
        let quick = self.quick(marked, progress)?;
        let p_fail =
            |figures: Figures| probability(figures.p_fail.value, Some(figures.p_fail.interval));
        let weighted = quick
            .weighted
            .map(|weighted| format!(", weighted {}", p_fail(weighted)));
        Ok(format!(
            "Quick estimate: P(fail) is {}{}. The exact analysis goes on.",
            p_fail(quick.plain),
            weighted.unwrap_or_default()
        ))
    }
}

impl Study for Glitches {
    fn run(&self) -> &Simulated {
        &self.run
    }

    fn faults(&self) -> &FaultModel {
        &self.faults
    }

    fn question(&self) -> Question {
        Question::Susceptibility
    }

    fn windows(&self, method: Method, span: Range<Time>, progress: Progress) -> Result<Findings> {
        let campaign = campaign(&self.run, self.fault, &self.nets, span);
        Ok(by_class(match method {
            Method::Sweep => with_sweep(&self.run, &campaign, |prepared| {
                Ok(prepared.sweep(progress)?)
            })?,
            Method::Exhaustive => susceptibility::exhaustive(&campaign, progress)?,
            Method::Quick => return Err(no_quick_shards()),
        }))
    }

    fn awaited_windows(
        &self,
        method: Method,
        span: Range<Time>,
        _: Option<&SavedWork>,
        watcher: &dyn Watcher,
    ) -> Result<Findings> {
        if span != self.run.span {
            return step_with_forecast(watcher, Work::Shard, |progress| {
                self.windows(method, span, progress)
            });
        }
        let tell = |news: &str| watcher.tell(news);
        step(watcher, "analyzing", |progress| {
            let (wait, all) = (
                Wait::new(Work::Windows, progress, &tell),
                |progress: Progress| self.windows(method, self.run.span.clone(), progress),
            );
            match method {
                _ if !watcher.wants_a_preview() => all(progress),
                Method::Sweep => with_sweep(&self.run, &self.campaign(), |prepared| {
                    let preview =
                        |progress: Progress| self.preview(Some(prepared.marked), progress);
                    Ok(by_class(
                        wait.accompany(preview, |progress| prepared.sweep(progress))?,
                    ))
                }),
                _ => wait.accompany(|progress| self.preview(None, progress), all),
            }
        })
    }

    fn complete_quickly(&self, report: &mut Report, progress: Progress) -> Result<Findings> {
        let quick = self.quick(None, progress)?;
        afford_report(
            &self.run,
            quick.windows.len(),
            quick.windows.iter().map(|net| &net.susceptible),
        )?;
        report.complete_quick(&quick, self.run.setup.seed()?, &self.run.scale());
        Ok(by_class(quick.windows))
    }

    /// Finding fewer than all would be the whole analysis.
    fn candidates(&self, _: Progress) -> Result<Vec<Intervals>> {
        Ok(vec![
            Intervals::from_iter([self.run.span.clone()]);
            self.nets.len()
        ])
    }

    fn judge(
        &self,
        _: FaultIndex,
        strikes: &[Strike<Victim>],
        progress: Progress,
    ) -> Result<Vec<Judged>> {
        let strikes = Vec::from_iter(strikes.iter().copied().map(on_one_net));
        let judged = susceptibility::sample(&self.campaign(), &strikes, progress)?.into_iter();
        Ok(judged
            .map(|judged| Judged {
                class: judged.verdict.class(),
                is_alarmed: false,
                reached: judged.reached,
            })
            .collect())
    }

    fn waveforms(&self, nets: &[Net], end: Time) -> Vec<Vec<Level>> {
        self.run.trace.waveforms(nets, end)
    }
}
