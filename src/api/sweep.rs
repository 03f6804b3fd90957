//! One analysis for each combination of the values of some setup keys.

use super::design::Design;
use super::render::Render;
use super::stage::{HasContext, Staged};
use crate::base::{Context, Diagnostic, Femtos, Result, Set, Unit, count, limits};
use crate::engine::{Progress, Question};
use crate::job::setup::KEYS;
use crate::job::strike::no_quick_outcomes;
use crate::job::waiting::{Watcher, step};
use crate::job::{Job, Method};
use crate::render::{Format, View};
use crate::results;
use crate::results::{Axis, Point, Report};

/// The figures of a design at each of several settings. [`Job::sweep`] makes it.
pub struct Sweep(Staged<results::Sweep>);

/// What a sweep varies, and what it asks at each point.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SweepPlan {
    /// What is asked about each strike.
    pub question: Question,
    /// Only estimate the figures of each point, from so many random strikes.
    pub samples: Option<usize>,
    axes: Vec<(String, Values)>,
}

#[derive(Clone, Debug)]
enum Values {
    /// As `--vary` takes them.
    Written(String),
    Listed(Vec<String>),
}

impl SweepPlan {
    /// A plan for exact figures, with no parameter yet.
    pub fn new(question: Question) -> Self {
        Self {
            question,
            samples: None,
            axes: Vec::new(),
        }
    }

    /// Adds a parameter with its values as `--vary` takes them, such as `("sink_delay", "1..25")`.
    pub fn vary(mut self, key: &str, values: &str) -> Self {
        self.axes.push((key.into(), Values::Written(values.into())));
        self
    }

    /// Adds a parameter with a list of values. Each is YAML, and may hold commas.
    pub fn vary_over(
        mut self,
        key: &str,
        values: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.axes.push((
            key.into(),
            Values::Listed(values.into_iter().map(Into::into).collect()),
        ));
        self
    }

    /// The formats that its result will have. A picture shows at most two parameters.
    pub fn offered_formats(&self) -> Vec<Format> {
        formats_for(self.axes.len())
    }
}

fn formats_for(parameters: usize) -> Vec<Format> {
    let mut formats = Format::those(|format| {
        format.sweep.is_some() && (parameters <= 2 || format.picture.is_none())
    });
    formats.sort_by_key(|&format| format != Format::CSV);
    formats
}

impl Job {
    /// Answers the `question` for each value of some keys, as `qdiscope sweep` does. Each is a
    /// key with its values as `--vary` takes them, such as `("sink_delay", "1..25")`.
    ///
    /// It is an error only if no point can be analyzed.
    pub fn sweep(
        &self,
        question: Question,
        vary: &[(&str, &str)],
        watcher: &dyn Watcher,
    ) -> Result<Sweep, Diagnostic> {
        let plan = vary
            .iter()
            .fold(SweepPlan::new(question), |plan, (key, values)| {
                plan.vary(key, values)
            });
        self.sweep_by(&plan, watcher)
    }

    /// As [`Job::sweep`], with all its options.
    pub fn sweep_by(&self, plan: &SweepPlan, watcher: &dyn Watcher) -> Result<Sweep, Diagnostic> {
        let axes = axes(&plan.axes)?;
        let total = axes
            .iter()
            .map(|axis| axis.values.len())
            .fold(1, usize::saturating_mul);
        limits::SWEEP_POINTS.check(total)?;
        if plan.question == Question::Outcomes && self.method == Method::Quick {
            return Err(no_quick_outcomes());
        }
        // Each point is a change to the first design that could be loaded, so the netlist is read once.
        let (mut first, mut context) = (None::<Design>, Context::default());
        let mut analyze = |point: usize, progress: Progress| {
            let settings = results::Sweep::settings_at(&axes, point).into_iter();
            let job = settings.fold(self.clone(), |job, (key, value)| job.set(key, value));
            let design = match &first {
                Some(first) => first.with(|_| job)?,
                None => first.insert(job.load()?).clone(),
            };
            let answered = design.answer(plan.question, design.effort(plan.samples), progress)?;
            context.sources = answered.context.sources;
            Ok(Point::new(&answered.value.report))
        };
        let mut points: Vec<Result<Point>> = Vec::new();
        step(watcher, "sweeping", |progress| {
            (0..total).try_for_each(|point| {
                points.push(progress.part(1.0 / total as f64, |progress| analyze(point, progress)));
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
        formats_for(1)
    }

    fn render_as(&self, format: Format, _: &View) -> Result<String, Diagnostic> {
        format.check_among(&formats_for(self.0.value.axes.len()))?;
        let write = format.sweep.ok_or_else(|| format.unfit(&Self::formats()))?;
        Ok(write(&self.0.value))
    }
}

fn axes(vary: &[(String, Values)]) -> Result<Vec<Axis>> {
    let axes = vary.iter().map(axis).collect::<Result<Vec<_>>>()?;
    let keys = Vec::from_iter(axes.iter().flat_map(|axis| &axis.keys));
    if axes.is_empty()
        || axes.iter().any(|axis| axis.values.is_empty())
        || Set::from_iter(&keys).len() < keys.len()
    {
        return Err(Diagnostic::usage(
            "a sweep needs parameters that are all different, and values for each",
            "give --vary once for each key",
        ));
    }
    Ok(axes)
}

fn axis((key, values): &(String, Values)) -> Result<Axis> {
    // A net's name may hold a comma, so commas only part what are all setup keys.
    let is_key = |path: &str| KEYS.iter().any(|&key| path.split('.').next() == Some(key));
    let keys: Vec<String> = if key.split(',').all(is_key) {
        key.split(',').map(String::from).collect()
    } else {
        vec![key.into()]
    };
    let values = match values {
        Values::Written(text) => expand(text)?,
        Values::Listed(values) => values.clone(),
    };
    let misfits = |value: &&String| keys.len() > 1 && Axis::cut(value, ':').count() != keys.len();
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
        return Ok(Axis::cut(text, ',')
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
