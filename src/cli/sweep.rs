//! `sweep`: one analysis for each value of one or two setup keys.

use super::args::{Format, question};
use super::console::Console;
use super::input::KeyValue;
use super::{args, usage};
use crate::api::Design;
use crate::base::{Diagnostic, Femtos, Result, Set, Sources, Unit, count, limits};
use crate::job::Job;
use crate::job::setup::KEYS;
use crate::results::{Axis, Point, Sweep};

pub fn run(args: &args::Sweep, console: &mut Console) -> Result<()> {
    let targets = args
        .output
        .targets(&[Format::Csv, Format::Svg, Format::Text])?;
    let axes = axes(&args.vary)?;
    let total: usize = axes.iter().map(|axis| axis.values.len()).product();
    limits::SWEEP_POINTS.check(total)?;
    let mut analyzer = Analyzer {
        of_outcomes: args.outcomes,
        ..Analyzer::default()
    };
    let mut results: Vec<Result<Point>> = console.with_progress("sweeping", |progress| {
        let analyze = |point: usize| {
            let settings = Sweep::settings_at(&axes, point).into_iter();
            let job = settings.fold(args.input.job(), |job, (key, value)| job.set(key, value));
            let result = analyzer.analyze(job);
            (progress.advance)(1.0 / total as f64);
            result
        };
        (0..total).map(analyze).collect()
    });
    if results.iter().all(Result::is_err) {
        return results.swap_remove(0).map(drop);
    }
    let errors = results.iter().filter_map(|result| result.as_ref().err());
    let warnings = results
        .iter()
        .flatten()
        .filter_map(|point| point.report.warnings.first());
    let mut summarize = |messages: Vec<&str>, what: &str| {
        if let Some(first) = messages.first() {
            let message = format!(
                "{} of {total} {what}; the first: {first}",
                count(messages.len(), "point")
            );
            let help = "the CSV's `note` column has each point's messages";
            console
                .context
                .warn(Diagnostic::new("sweep-point", message).help(help));
        }
    };
    summarize(
        errors.map(Diagnostic::message).collect(),
        "could not be analyzed",
    );
    summarize(warnings.map(String::as_str).collect(), "had warnings");
    console.show_warnings();
    let point = |result: Result<Point>| result.map_err(|error| error.message().into());
    let sweep = Sweep {
        axes,
        points: results.into_iter().map(point).collect(),
    };
    targets.write(&analyzer.inputs, |format| {
        Ok(match format {
            Format::Svg => sweep.svg(),
            Format::Text => sweep.text(),
            _ => sweep.csv(),
        })
    })
}

/// Analyzes one point after another. Each is a change to the first design that could be loaded, so
/// the netlist is not read again for it.
#[derive(Default)]
struct Analyzer {
    of_outcomes: bool,
    first: Option<Design>,
    /// The files of the last point that ran. No result may be written over them.
    inputs: Sources,
}

impl Analyzer {
    fn analyze(&mut self, job: Job) -> Result<Point> {
        let design = match &self.first {
            Some(first) => first.with(|_| job)?,
            None => self.first.insert(job.load()?).clone(),
        };
        let analysis = design.analysis_of(question(self.of_outcomes))?;
        self.inputs.clone_from(&analysis.study.context.sources);
        Ok(Point::new(&analysis.run()?))
    }
}

fn axes(vary: &[KeyValue]) -> Result<Vec<Axis>> {
    let axes = vary.iter().map(axis).collect::<Result<Vec<_>>>()?;
    let keys = Vec::from_iter(axes.iter().flat_map(|axis| &axis.keys));
    if axes.len() > 2 || Set::from_iter(&keys).len() < keys.len() {
        return Err(usage(
            "a sweep has one or two parameters",
            "give --vary once, or twice with different keys",
        ));
    }
    Ok(axes)
}

fn axis(vary: &KeyValue) -> Result<Axis> {
    // A net's name may hold a comma, so commas only part what are all setup keys.
    let is_key = |path: &str| KEYS.iter().any(|&key| path.split('.').next() == Some(key));
    let keys: Vec<String> = if vary.key.split(',').all(is_key) {
        vary.key.split(',').map(String::from).collect()
    } else {
        vec![vary.key.clone()]
    };
    let values = expand(&vary.value)?;
    let misfits = |value: &&String| keys.len() > 1 && value.split(':').count() != keys.len();
    if let Some(value) = values.iter().find(misfits) {
        return Err(usage(
            format!("`{value}` is not one value for each of `{}`", vary.key),
            "join the values with colons, as in source_delay,sink_delay=4:100,100:4",
        ));
    }
    Ok(Axis {
        key: vary.key.clone(),
        keys,
        values,
    })
}

/// The values of `a,b,c`, or of `FIRST..LAST` with an optional `:STEP`.
fn expand(text: &str) -> Result<Vec<String>> {
    let Some((first, rest)) = text.split_once("..").filter(|_| !text.contains([',', '/'])) else {
        return Ok(text
            .split(',')
            .map(|value| value.trim().to_string())
            .collect());
    };
    let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
    // Counting in millionths keeps decimal steps exact.
    let scale = Unit::default();
    let number = |text: &str| {
        scale
            .scale(text.trim())?
            .ok()
            .filter(|scaled| scaled.1)
            .map(|scaled| scaled.0.get())
    };
    match (number(first), number(last), number(step)) {
        (Some(first), Some(last), Some(step)) if step > 0 && first <= last => {
            limits::SWEEP_POINTS.check(((last - first) / step) as usize)?;
            Ok((first..=last)
                .step_by(step as usize)
                .map(|value| scale.number(Femtos::new(value)).to_string())
                .collect())
        }
        _ => Err(usage(
            format!("`{text}` is not a range"),
            "write rising numbers without units, as in 1..25 or 0.5..4:0.5, or list values with commas",
        )),
    }
}
