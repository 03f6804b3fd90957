//! Runs the analyses on a study, and gathers what the reports need.

use super::{Method, Study};
use crate::analysis::{self, Campaign, Fault, Progress, Verdict, Windows};
use crate::base::random::Random;
use crate::base::{Context, Diagnostic, Femtos, Result, memory};
use crate::recognize::recognize;
use crate::report::{self, NetReport, Reach, Report, Wave};
use crate::rules::Net;
use crate::setup::{CORNERS, DELAY_MODELS, Weights};
use crate::sim::{Ticks, Time};
use sha2::{Digest, Sha256};
use std::collections::BTreeMap;
use std::ops::Range;

/// The memory that a report takes for each victim and each window, as measured. Its text takes as much again.
const VICTIM_BYTES: usize = 500;
const WINDOW_BYTES: usize = 80;

/// The memory for each change of a waveform, with its text in the dearest format.
const STEP_BYTES: usize = 130;

impl Study {
    pub fn campaign(&self, span: Range<Time>) -> Campaign<'_> {
        let (circuit, trace, monitored) =
            (&self.circuit, &self.trace, &self.plan.environment.monitored);
        Campaign {
            circuit,
            trace,
            monitored,
            victims: &self.victims,
            fault: self.fault,
            span,
            end: self.end,
        }
    }

    /// `Pulse`, `Pulse of 2 ns` or `Upset`.
    pub fn fault_name(&self) -> String {
        match self.fault {
            Fault::Upset => "Upset".into(),
            Fault::GLITCH => "Pulse".into(),
            Fault::Pulse { width } => format!(
                "Pulse of {}",
                self.setup.unit.show(self.circuit.clock.length(width))
            ),
        }
    }

    /// Each victim's windows within `span`.
    pub fn windows(
        &self,
        method: Method,
        span: Range<Time>,
        progress: Progress,
    ) -> Result<Vec<Windows>> {
        let campaign = self.campaign(span);
        let windows = match method {
            Method::Sweep => {
                let what = format!(
                    "analyzing {} nets and {} events",
                    self.circuit.len(),
                    self.trace.events()
                );
                self.afford(analysis::sweep_bytes(&campaign), what)?;
                analysis::sweep(&campaign, progress)
            }
            Method::Exhaustive => analysis::exhaustive(&campaign, progress),
        };
        let count: usize = windows
            .iter()
            .map(|net| net.susceptible.iter().count() + net.latent.iter().count())
            .sum();
        self.afford(
            windows.len() * VICTIM_BYTES + count * WINDOW_BYTES,
            format!("a report of {count} windows"),
        )?;
        Ok(windows)
    }

    fn afford(&self, bytes: usize, what: String) -> Result<()> {
        memory::afford(bytes, what).map_err(|error| super::check::in_design(error, &self.design))
    }

    /// The report without its windows, and without anything that follows from them.
    pub fn outline(&self, context: &mut Context) -> Result<Report> {
        self.afford(
            self.victims.len() * VICTIM_BYTES,
            format!("a report on {} nets", self.victims.len()),
        )?;
        let (design, setup) = (&self.design, &self.setup);
        let (roles, weights) = (
            recognize(design, &self.graph, &self.plan.known).roles,
            Weights::read(setup, design, &self.victims, context)?,
        );
        let activity = Some(self.activity(context));
        let length = |ticks: Ticks| setup.unit.number(self.circuit.clock.length(ticks));
        let number = |time: Time| setup.unit.number(self.circuit.clock.femtos(time));
        let net = |(place, &net): (usize, &Net)| NetReport {
            name: design.name(net).into(),
            role: roles[net].name().into(),
            module: design.module(net).into(),
            cell: design
                .instance(net)
                .map(|instance| instance.cell.to_string())
                .unwrap_or_default(),
            source: design
                .net(net)
                .span
                .map(|span| context.sources.place(span))
                .unwrap_or_default(),
            weight: weights.as_ref().map(|weights| weights.values[place]),
            ..NetReport::default()
        };
        let mut warnings = context.warnings.clone();
        warnings.sort_by_key(|warning| warning.code() != "stalled");
        Ok(Report {
            format: report::FORMAT,
            stalled: self.stalled.clone(),
            activity,
            top: design.top.to_string(),
            time_unit: setup.unit.to_string(),
            from: number(self.span.start),
            until: number(self.span.end),
            lookahead: length(self.end - self.span.end),
            fault: if self.fault == Fault::Upset {
                "upset"
            } else {
                "pulse"
            }
            .into(),
            pulse_width: length(self.fault.width()),
            delay_model: setup.choice("delay_model", &DELAY_MODELS, 0)?.0.into(),
            corner: setup.choice("corner", &CORNERS, 1)?.0.into(),
            hazards: if self.circuit.filter {
                "filter"
            } else {
                "report"
            }
            .into(),
            monitored: self
                .plan
                .monitored
                .iter()
                .map(|&net| design.name(net).into())
                .collect(),
            strike_monitored: self.plan.strikes_monitored,
            weighting: weights.as_ref().map(|weights| {
                if weights.are_rates {
                    "rates"
                } else {
                    "weights"
                }
                .into()
            }),
            period: self.period(),
            sdf: self.coverage.clone(),
            assumptions: self.plan.assumptions.clone(),
            warnings: warnings
                .iter()
                .map(|warning| format!("{}: {}", warning.code(), warning.message()))
                .collect(),
            nets: self.victims.iter().enumerate().map(net).collect(),
            ..Report::default()
        })
    }

    /// Judges `samples` strikes, each on a random victim at a random tick.
    pub fn estimate(&self, report: &mut Report, samples: usize, progress: Progress) -> Result<()> {
        let seed = self.setup.seed()?;
        let (mut random, ticks) = (Random::new(seed), Ticks::of(&self.span).count() as u64);
        let mut strike = || {
            (
                self.span.start + Ticks::new(random.below(ticks) as i64),
                random.below(self.victims.len() as u64) as usize,
            )
        };
        let mut drawn: Vec<(Time, usize)> = (0..samples).map(|_| strike()).collect();
        drawn.sort_unstable();
        let strikes: Vec<(Time, Net)> = drawn
            .iter()
            .map(|&(time, victim)| (time, self.victims[victim]))
            .collect();
        let tallies = analysis::sample(&self.campaign(self.span.clone()), &strikes, progress);
        report.complete_from_samples(
            &drawn
                .iter()
                .zip(tallies)
                .map(|(strike, tally)| (strike.1, tally.verdict))
                .collect::<Vec<_>>(),
            seed,
        );
        Ok(())
    }

    /// Shares out each net's failures among the monitored nets that X reaches first, from at most
    /// `most` evenly spaced strikes in its windows.
    pub fn add_reach(
        &self,
        report: &mut Report,
        windows: &[Windows],
        most: usize,
        progress: Progress,
    ) {
        let mut strikes = Vec::new();
        for (place, windows) in windows.iter().enumerate() {
            let ticks: i64 = windows
                .susceptible
                .iter()
                .map(|window| Ticks::of(&window).count())
                .sum();
            let count = ticks.min(most as i64);
            let mut wanted = (0..count)
                .map(|strike| {
                    (i128::from(2 * strike + 1) * i128::from(ticks) / i128::from(2 * count)) as i64
                })
                .peekable();
            let mut before = 0;
            for window in windows.susceptible.iter() {
                while let Some(tick) =
                    wanted.next_if(|tick| tick - before < Ticks::of(&window).count())
                {
                    strikes.push((window.start + Ticks::new(tick - before), place));
                }
                before += Ticks::of(&window).count();
            }
            report.nets[place].reach = Some(Reach {
                strikes: count as usize,
                exact: count == ticks,
                shares: BTreeMap::new(),
            });
        }
        strikes.sort_unstable();
        let on_nets: Vec<(Time, Net)> = strikes
            .iter()
            .map(|&(time, place)| (time, self.victims[place]))
            .collect();
        for (&(_, place), tally) in strikes.iter().zip(analysis::sample(
            &self.campaign(self.span.clone()),
            &on_nets,
            progress,
        )) {
            debug_assert_eq!(tally.verdict, Verdict::Susceptible);
            let reached: std::collections::BTreeSet<&str> = tally
                .reached
                .iter()
                .map(|&net| self.design.name(self.design.undelayed(net)))
                .collect();
            if let Some(reach) = &mut report.nets[place].reach {
                reached.iter().for_each(|net| {
                    *reach.shares.entry(net.to_string()).or_default() += 1.0 / reached.len() as f64
                });
            }
        }
        for reach in report.nets.iter_mut().filter_map(|net| net.reach.as_mut()) {
            reach
                .shares
                .values_mut()
                .for_each(|share| *share /= reach.strikes as f64);
        }
    }

    /// The fault-free waveforms of `nets` up to `end`, with the windows of those that are victims.
    pub fn waves(&self, nets: &[Net], windows: &[Windows], end: Time) -> Result<Vec<Wave>> {
        let changes = self.trace.changes_by_net(end, |_| true);
        let steps: usize = nets.iter().map(|&net| 1 + changes[net]).sum();
        self.afford(
            steps * STEP_BYTES,
            format!("waveforms with {steps} changes"),
        )?;
        let clock = self.circuit.clock;
        let spans = |set: &analysis::Intervals| {
            set.iter()
                .map(|span| clock.femtos(span.start)..clock.femtos(span.end))
                .collect()
        };
        let wave = |(&net, steps): (&Net, crate::sim::Waveform)| {
            let place = self
                .victims
                .binary_search_by_key(&self.design.name(net), |&victim| self.design.name(victim));
            let windows = place.ok().and_then(|place| windows.get(place));
            Wave {
                name: self.design.name(net).into(),
                monitored: self.plan.environment.monitored[net],
                steps: steps
                    .into_iter()
                    .map(|(time, value)| (clock.femtos(time), value))
                    .collect(),
                windows: windows
                    .map(|windows| [spans(&windows.susceptible), spans(&windows.latent)]),
            }
        };
        Ok(nets
            .iter()
            .zip(self.trace.waveforms(nets, end))
            .map(wave)
            .collect())
    }

    /// The nets that `patterns` match, in order, once each.
    pub fn chosen(&self, patterns: &[String]) -> Result<Vec<Net>> {
        let nets = patterns
            .iter()
            .map(|pattern| self.design.matching(pattern))
            .collect::<Result<Vec<_>>>()?;
        let nets: indexmap::IndexSet<Net> = nets
            .into_iter()
            .flatten()
            .filter(|&net| self.design.has_value(net))
            .collect();
        Ok(nets.into_iter().collect())
    }

    /// The start of the tick that holds a time, which must be one at which faults strike.
    pub fn tick_at(&self, femtos: Femtos) -> Result<Time> {
        let show = |time| self.setup.unit.show(self.circuit.clock.femtos(time));
        let message = format!(
            "faults strike from {} up to {}, not at {}",
            show(self.span.start),
            show(self.span.end),
            self.setup.unit.show(femtos)
        );
        let time = self
            .circuit
            .clock
            .checked_ticks(femtos)
            .ok()
            .map(|ticks| Time::ZERO + ticks)
            .filter(|time| self.span.contains(time));
        time.ok_or_else(|| {
            Diagnostic::new("bad-time", message)
                .help("choose a time within those, or change --from and --until")
        })
    }

    /// A digest of all that the windows depend on, by which shards of one analysis know each other.
    pub fn digest(&self, outline: &Report, context: &Context) -> String {
        let mut hasher = Sha256::new();
        let own = [
            env!("CARGO_PKG_VERSION").to_string(),
            self.setup.without_paths(),
            serde_json::to_string(outline).unwrap_or_default(),
        ];
        for text in own
            .iter()
            .map(String::as_str)
            .chain(context.sources.texts())
        {
            hasher.update(text.len().to_le_bytes());
            hasher.update(text);
        }
        hasher
            .finalize()
            .iter()
            .map(|byte| format!("{byte:02x}"))
            .collect()
    }
}
