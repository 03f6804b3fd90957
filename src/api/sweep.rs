//! One analysis for each value of one or two setup keys.

use super::design::Design;
use super::render::Render;
use super::stage::{HasContext, Staged};
use crate::base::{Context, Diagnostic, Femtos, Result, Set, Unit, count, limits};
use crate::engine::{Progress, Question};
use crate::job::Job;
use crate::job::setup::KEYS;
use crate::job::waiting::{Watcher, step};
use crate::render::{Format, View};
use crate::results;
use crate::results::{Axis, Point, Report};

/// The figures of a design at each of several settings. [`Job::sweep`] makes it.
pub struct Sweep(Staged<results::Sweep>);

impl Job {
    /// Answers the `question` for each value of one or two keys, as `qdiscope sweep` does. Each is a
    /// key with its values as `--vary` takes them, such as `("sink_delay", "1..25")`.
    ///
    /// It is an error only if no point can be analyzed.
    pub fn sweep(
        &self,
        question: Question,
        vary: &[(&str, &str)],
        watcher: &dyn Watcher,
    ) -> Result<Sweep, Diagnostic> {
        let axes = axes(vary)?;
        let total: usize = axes.iter().map(|axis| axis.values.len()).product();
        limits::SWEEP_POINTS.check(total)?;
        // Each point is a change to the first design that could be loaded, so the netlist is read once.
        let (mut first, mut context) = (None::<Design>, Context::default());
        let mut analyze = |point: usize, progress: Progress| {
            let settings = results::Sweep::settings_at(&axes, point).into_iter();
            let job = settings.fold(self.clone(), |job, (key, value)| job.set(key, value));
            let design = match &first {
                Some(first) => first.with(|_| job)?,
                None => first.insert(job.load()?).clone(),
            };
            let answered = design.answer(
                question,
                design.effort(None),
                Progress {
                    advance: &|_| {},
                    ..progress
                },
            )?;
            context.sources = answered.context.sources;
            Ok(Point::new(&answered.value.report))
        };
        let mut points: Vec<Result<Point>> = Vec::new();
        step(watcher, "sweeping", |progress| {
            (0..total).try_for_each(|point| {
                points.push(analyze(point, progress));
                (progress.advance)(1.0 / total as f64);
                progress.check()
            })
        })?;
        if let Some(Err(error)) = points.first().filter(|_| points.iter().all(Result::is_err)) {
            return Err(error.clone());
        }
        let points = Vec::from_iter(
            points
                .into_iter()
                .map(|point| point.map_err(|error| error.message().to_string())),
        );
        let errors = Vec::from_iter(points.iter().filter_map(|point| point.as_ref().err()));
        let warnings = Vec::from_iter(
            points
                .iter()
                .flatten()
                .filter_map(|point| point.report.warnings.first()),
        );
        for (messages, what) in [
            (errors, "could not be analyzed"),
            (warnings, "had warnings"),
        ] {
            if let Some(first) = messages.first() {
                let message = format!(
                    "{} of {total} {what}; the first: {first}",
                    count(messages.len(), "point")
                );
                let help = "the CSV's `note` column has each point's messages";
                context.warn(
                    Diagnostic::new("sweep-point", message)
                        .help(help)
                        .into_warning(),
                );
            }
        }
        Ok(Sweep(Staged {
            value: results::Sweep { axes, points },
            context,
        }))
    }
}

impl Sweep {
    /// For each point, its report without the nets, or why it has none. The last key changes fastest.
    pub fn reports(&self) -> impl Iterator<Item = Result<&Report, &str>> {
        let points = self.0.value.points.iter();
        points.map(|point| {
            point
                .as_ref()
                .map(|point| &point.report)
                .map_err(String::as_str)
        })
    }
}

impl HasContext for Sweep {
    fn context(&self) -> &Context {
        &self.0.context
    }
}

impl Render for Sweep {
    fn formats() -> Vec<Format> {
        let mut formats = Format::those(|format| format.sweep.is_some());
        formats.sort_by_key(|&format| format != Format::CSV);
        formats
    }

    fn render_as(&self, format: Format, _: &View) -> Result<String, Diagnostic> {
        let write = format.sweep.ok_or_else(|| format.unfit(&Self::formats()))?;
        Ok(write(&self.0.value))
    }
}

fn axes(vary: &[(&str, &str)]) -> Result<Vec<Axis>> {
    let axes = vary.iter().map(axis).collect::<Result<Vec<_>>>()?;
    let keys = Vec::from_iter(axes.iter().flat_map(|axis| &axis.keys));
    if !(1..=2).contains(&axes.len()) || Set::from_iter(&keys).len() < keys.len() {
        return Err(Diagnostic::usage(
            "a sweep has one or two parameters",
            "give --vary once, or twice with different keys",
        ));
    }
    Ok(axes)
}

fn axis(&(key, values): &(&str, &str)) -> Result<Axis> {
    // A net's name may hold a comma, so commas only part what are all setup keys.
    let is_key = |path: &str| KEYS.iter().any(|&key| path.split('.').next() == Some(key));
    let keys: Vec<String> = if key.split(',').all(is_key) {
        key.split(',').map(String::from).collect()
    } else {
        vec![key.into()]
    };
    let values = expand(values)?;
    let misfits = |value: &&String| keys.len() > 1 && value.split(':').count() != keys.len();
    if let Some(value) = values.iter().find(misfits) {
        return Err(Diagnostic::usage(
            format!("`{value}` is not one value for each of `{key}`"),
            "join the values with colons, as in source_delay,sink_delay=4:100,100:4",
        ));
    }
    Ok(Axis {
        key: key.into(),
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
        _ => Err(Diagnostic::usage(
            format!("`{text}` is not a range"),
            "write rising numbers without units, as in 1..25 or 0.5..4:0.5, or list values with commas",
        )),
    }
}
