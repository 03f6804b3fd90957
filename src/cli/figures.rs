//! Chooses the nets and times for the results that show waveforms.

use super::args::{Format, View};
use super::output::Targets;
use super::usage;
use crate::base::rules::{Net, Trit};
use crate::base::{Context, Diagnostic, Femtos, Map, Result, count};
use crate::engine::susceptibility::Story;
use crate::job::Job;
use crate::job::run::study::Study;
use crate::render::outcome_story::OutcomeExplanation;
use crate::render::svg::Figure;
use crate::render::wave::Wave;
use crate::render::words::ONLY_PROVEN;
use crate::render::{html, vcd, words};
use crate::results::{Findings, Report};
use crate::sim::{Level, Time, TimeBase};
use indexmap::IndexSet;
use std::collections::BTreeMap;
use std::ops::Range;

/// How many waveforms fit a page.
const ROWS: usize = 28;
/// How many of those rows are kept for monitored nets.
const MONITORS: usize = 4;
/// How many transitions of one net can be told apart across a page.
const TRANSITIONS: usize = 40;

/// Checks `--show` and `--view` now, so that a mistake in them does not waste a long run.
pub fn check(study: &Study, view: &View, targets: &Targets, context: &mut Context) -> Result<()> {
    let options = [
        (
            "--show",
            !view.show.is_empty(),
            &[Format::Svg, Format::Vcd][..],
        ),
        ("--view", view.view.is_some(), &[Format::Svg]),
    ];
    for (option, is_given, formats) in options {
        if is_given && !formats.iter().any(|&format| targets.has(format)) {
            let warning = Diagnostic::new(
                "unused",
                format!("{option} has no effect on the chosen formats"),
            );
            context.warn(warning.help("choose --format svg, or leave it out"));
        }
    }
    study.chosen(&view.show).and(times(study, view)).map(drop)
}

fn times(study: &Study, view: &View) -> Result<Option<Range<Femtos>>> {
    let Some(text) = &view.view else {
        return Ok(None);
    };
    let (unit, end) = (study.setup.unit, study.circuit.time_base.femtos(study.end));
    let bad = || {
        usage(
            format!("`{text}` is not a stretch of the run"),
            format!("write --view FROM..UNTIL, within 0..{}", unit.number(end)),
        )
    };
    let (from, until) = text.split_once("..").ok_or_else(bad)?;
    Some(unit.time(from)?..unit.time(until)?)
        .filter(|span| !span.is_empty() && span.end <= end)
        .map(Some)
        .ok_or_else(bad)
}

/// The nets of `--show`. Otherwise all in a VCD, and in an SVG the first of `ranked` and some
/// monitored ones.
fn nets(
    study: &Study,
    view: &View,
    format: Format,
    ranked: impl IntoIterator<Item = Net>,
) -> Result<Vec<Net>> {
    let design = &study.design;
    if !view.show.is_empty() {
        return study.chosen(&view.show);
    }
    if format == Format::Vcd {
        return Ok(design
            .all()
            .filter(|&net| design.has_value(net) && !design.net(net).hidden)
            .collect());
    }
    let mut nets: IndexSet<Net> = ranked
        .into_iter()
        .filter(|&net| !design.net(net).hidden)
        .collect();
    nets.truncate(ROWS - MONITORS);
    let switching = study
        .plan
        .monitored
        .iter()
        .filter(|&&net| study.circuit.is_driven(net));
    nets.extend(switching.take(MONITORS.max(12_usize.saturating_sub(nets.len()))));
    Ok(nets.into_iter().collect())
}

/// The start of `whole`, as far as single transitions can be told apart.
fn legible(waves: &[Wave], whole: Range<Femtos>) -> Range<Femtos> {
    let too_late = |wave: &Wave| {
        wave.times()
            .filter(|&time| time > whole.start)
            .nth(TRANSITIONS)
    };
    let crowded = waves.iter().filter_map(too_late);
    whole.start..crowded.fold(whole.end, Femtos::min)
}

fn figure<'w>(
    study: &Study,
    waves: &'w [Wave],
    view: &View,
    whole: Range<Time>,
) -> Result<Figure<'w>> {
    let femtos = |span: &Range<Time>| study.circuit.time_base.span(span);
    let view = times(study, view)?.unwrap_or_else(|| legible(waves, femtos(&whole)));
    Ok(Figure {
        title: String::new(),
        caption: String::new(),
        footnote: String::new(),
        waves,
        unit: study.setup.unit,
        view,
        analyzed: femtos(&study.span),
        strike: None,
        stop: None,
        is_only_proven: false,
    })
}

/// The word that starts every title if the circuit does not run.
fn stalled(study: &Study) -> &'static str {
    if study.stalled.is_some() {
        "STALLED. "
    } else {
        ""
    }
}

pub fn of_report(
    study: &Study,
    report: &Report,
    findings: Option<&Findings>,
    job: &Job,
    view: &View,
    format: Format,
) -> Result<String> {
    let time_base = study.circuit.time_base;
    if format == Format::Wires {
        return Ok(wires(study, report));
    }
    if format == Format::Html {
        let page = study.page(findings, job.arguments())?;
        return Ok(html::write(report, &page));
    }
    let ran = words::what_ran(report);
    let mut ranked: Vec<usize> = (0..report.nets.len()).collect();
    ranked.sort_by(|&a, &b| {
        report.nets[b]
            .contribution
            .total_cmp(&report.nets[a].contribution)
    });
    let waves = study.waves(
        &nets(
            study,
            view,
            format,
            ranked.into_iter().map(|place| study.victims[place]),
        )?,
        findings,
        study.end,
    )?;
    if format == Format::Vcd {
        return Ok(vcd::write(
            &report.top,
            &format!(
                "{}{}{ran}",
                stalled(study),
                report
                    .quick()
                    .map_or(String::new(), |_| format!("ESTIMATE. {ONLY_PROVEN} "))
            ),
            &waves,
            time_base.femtos(study.end),
        ));
    }
    let (shown, all) = (
        waves.iter().filter(|wave| wave.shading.is_some()).count(),
        report.nets.len(),
    );
    let which = if shown == all {
        String::new()
    } else if view.show.is_empty() {
        format!(" The worst {shown} are shown.")
    } else {
        format!(" Of those, {shown} shown.")
    };
    let title = format!(
        "{}{}: {}",
        stalled(study),
        report.top,
        words::headline(report)
    );
    let caption = format!(
        "{} on {}, from {} to {} {}.{which}{}",
        study.fault_name(),
        count(all, "net"),
        report.from,
        report.until,
        report.time_unit,
        report
            .quick()
            .map_or(String::new(), |_| format!(" {ONLY_PROVEN}"))
    );
    Ok(Figure {
        title,
        caption,
        is_only_proven: report.quick().is_some(),
        footnote: ran,
        ..figure(study, &waves, view, study.span.clone())?
    }
    .write())
}

/// One line for each named wire of each module: the highest P(fail) or P(error) of its bits, in
/// any instance.
fn wires(study: &Study, report: &Report) -> String {
    let design = &study.design;
    let p_fail: BTreeMap<Net, f64> = study
        .victims
        .iter()
        .zip(&report.nets)
        .map(|(&net, found)| (net, found.p_fail))
        .collect();
    let mut wires: BTreeMap<(&str, &str), f64> = BTreeMap::new();
    for (module, wire, net) in design.declared_bits() {
        if let Some(&found) = p_fail.get(&net) {
            let highest = wires.entry((module, wire)).or_default();
            *highest = highest.max(found);
        }
    }
    wires
        .into_iter()
        .map(|((module, wire), p_fail)| format!("{module} {wire} {p_fail:.6}\n"))
        .collect()
}

pub fn of_simulation(study: &Study, view: &View, format: Format) -> Result<String> {
    let design = &study.design;
    let inputs = design
        .ports
        .iter()
        .filter(|port| port.input && design.net(port.net).read)
        .map(|port| port.net);
    let inner = design
        .all()
        .filter(|&net| study.circuit.is_driven(net) && !study.plan.environment.monitored[net]);
    let waves = study.waves(
        &nets(study, view, format, inputs.chain(inner))?,
        None,
        study.end,
    )?;
    if format == Format::Vcd {
        return Ok(vcd::write(
            &design.top,
            stalled(study).trim_end(),
            &waves,
            study.circuit.time_base.femtos(study.end),
        ));
    }
    Ok(Figure {
        title: format!("{}{}", stalled(study), design.top),
        caption: "The fault-free run.".into(),
        ..figure(study, &waves, view, Time::ZERO..study.end)?
    }
    .write())
}

/// The faulty run, as far as it decides the verdict.
pub fn of_strike(
    study: &Study,
    story: &Story,
    headline: [String; 2],
    view: &View,
    format: Format,
) -> Result<String> {
    let (time_base, design) = (study.circuit.time_base, &study.design);
    let (victim, time) = (story.strike.net, story.strike.time());
    let path = story.path.iter().map(|step| step.onset.net);
    let sides = story
        .path
        .iter()
        .flat_map(|step| &step.inputs)
        .map(|input| design.undelayed(input.net));
    let ranked = [victim]
        .into_iter()
        .chain(path)
        .chain(story.blockers.iter().map(|blocker| blocker.gate))
        .chain(sides)
        .chain(story.touched.iter().copied());
    let nets = nets(study, view, format, ranked)?;
    // A masked run goes on as the fault-free one. After a failure, the replayed inputs mean
    // nothing.
    let margin = study.circuit.longest_delay() * 2;
    let failed = !story.reached.is_empty();
    let end = if failed {
        story.until.next()
    } else {
        study.end
    };
    let mut waves = study.waves(&nets, None, if failed { time } else { end })?;
    overlay_faulty_run(&mut waves, &nets, story, time_base);
    if format == Format::Vcd {
        return Ok(vcd::write(
            &design.top,
            stalled(study).trim_end(),
            &waves,
            time_base.femtos(end),
        ));
    }
    let shown = (time.tick_start() - margin).max(Time::ZERO)..if failed {
        story.until.next() + (story.until - time + margin) / 20
    } else {
        (story.until + margin).min(end)
    };
    let [title, caption] = headline;
    Ok(Figure {
        title,
        caption,
        strike: Some(time_base.femtos(time)),
        stop: failed.then(|| time_base.femtos(end)),
        ..figure(study, &waves, view, shown)?
    }
    .write())
}

/// Puts what the faulty run did in place of the fault-free steps of the same time.
fn overlay_faulty_run(waves: &mut [Wave], nets: &[Net], story: &Story, time_base: TimeBase) {
    let mut faulty: Map<Net, BTreeMap<Femtos, Trit>> = Map::default();
    for change in &story.changes {
        faulty
            .entry(change.net)
            .or_default()
            .insert(time_base.femtos(change.time), change.value);
    }
    let replaced = time_base.femtos(story.strike.time())..=time_base.femtos(story.until);
    for (wave, net) in waves.iter_mut().zip(nets) {
        wave.steps
            .retain(|step| !replaced.contains(&step.from) || step.from == Femtos::ZERO);
        let steps = faulty.remove(net).unwrap_or_default().into_iter();
        wave.steps
            .extend(steps.map(|(from, value)| Level { from, value }));
        wave.steps.sort_by_key(|step| step.from);
    }
}

/// The nets that a real fault changes, each above its fault-free waveform.
pub fn of_outcome(
    study: &Study,
    explanation: &OutcomeExplanation,
    view: &View,
    format: Format,
) -> Result<String> {
    let (story, time_base) = (explanation.story, study.circuit.time_base);
    let differing = explanation.departures().into_keys();
    let (monitored, inner): (Vec<Net>, Vec<Net>) =
        differing.partition(|&net| study.plan.environment.monitored[net]);
    // Each net takes two rows.
    let ranked = [story.strike.net]
        .into_iter()
        .chain(inner.into_iter().take(ROWS / 2 - MONITORS));
    let ranked = ranked.chain(monitored.into_iter().take(MONITORS));
    let nets = if format == Format::Svg && view.show.is_empty() {
        Vec::from_iter(IndexSet::<Net>::from_iter(ranked))
    } else {
        nets(study, view, format, ranked)?
    };
    let past = study.waves(&nets, None, story.strike.tick)?;
    let mut waves = Vec::new();
    let runs =
        [("", &story.faulty), (" (fault-free)", &story.fault_free)].map(|(suffix, changes)| {
            let mut by_net: Map<Net, Vec<Level<Femtos>>> = Map::default();
            for change in changes {
                by_net.entry(change.net).or_default().push(Level {
                    from: time_base.femtos(change.time),
                    value: change.value,
                });
            }
            (suffix, by_net)
        });
    for (net, past) in nets.iter().zip(past) {
        waves.extend(runs.iter().map(|(suffix, by_net)| {
            Wave {
                name: format!("{}{suffix}", past.name),
                monitored: past.monitored,
                steps: past
                    .steps
                    .iter()
                    .chain(by_net.get(net).into_iter().flatten())
                    .copied()
                    .collect(),
                shading: None,
            }
        }));
    }
    if format == Format::Vcd {
        return Ok(vcd::write(
            &study.design.top,
            stalled(study).trim_end(),
            &waves,
            time_base.femtos(story.until),
        ));
    }
    let margin = study.circuit.longest_delay() * 2;
    let shown = (story.strike.tick - margin).max(Time::ZERO)
        ..story.until + (story.until - story.strike.tick + margin) / 20;
    let figure = Figure {
        title: explanation.headline(),
        caption: explanation.ending.clone(),
        strike: Some(time_base.femtos(story.strike.time())),
        stop: Some(time_base.femtos(story.until.next())),
        ..figure(study, &waves, view, shown)?
    };
    Ok(figure.write())
}
