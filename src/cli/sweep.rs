//! `sweep`: one analysis for each value of one or two setup keys.

use super::args::{self, Format};
use super::console::Console;
use super::usage;
use crate::base::{Context, Diagnostic, Femtos, Result, Unit, count, limits};
use crate::report::sweep::{Axis, Sweep};

pub fn run(args: &args::Sweep, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&[Format::Csv, Format::Svg])?;
    if args.vary.len() > 2 || args.vary.len() == 2 && args.vary[0].key == args.vary[1].key {
        return Err(usage(
            "a sweep has one or two parameters",
            "give --vary once, or twice with different keys",
        ));
    }
    let axes = args
        .vary
        .iter()
        .map(|vary| {
            Ok(Axis {
                key: vary.key.clone(),
                values: expand(&vary.value)?,
            })
        })
        .collect::<Result<Vec<_>>>()?;
    let total: usize = axes.iter().map(|axis| axis.values.len()).product();
    limits::SWEEP_POINTS.check(total)?;
    let (base, mut last) = (args.input.job(), Context::default());
    let mut results = console.with_progress("sweeping", |progress| {
        let point = |point: usize| {
            let job = axes
                .iter()
                .zip(Sweep::values_at(&axes, point))
                .fold(base.clone(), |job, (axis, value)| job.set(&axis.key, value));
            last = Context::default();
            let result = job
                .report(&mut last)
                .map(|report| report.without_nets())
                .map_err(|error| error.located(&last.sources));
            (progress.advance)(1.0 / total as f64);
            result
        };
        (0..total).map(point).collect::<Vec<_>>()
    });
    let failed: Vec<&Diagnostic> = results
        .iter()
        .filter_map(|result| result.as_ref().err())
        .collect();
    if failed.len() == total {
        return results.swap_remove(0).map(drop);
    }
    let warned = results
        .iter()
        .flatten()
        .filter_map(|report| report.warnings.first())
        .map(String::as_str);
    for (messages, what) in [
        (
            failed
                .iter()
                .map(|error| error.message())
                .collect::<Vec<_>>(),
            "could not be analyzed",
        ),
        (warned.collect(), "had warnings"),
    ] {
        if let Some(first) = messages.first() {
            let message = format!(
                "{} of {total} {what}; the first: {first}",
                count(messages.len(), "point")
            );
            console.context.warn(
                Diagnostic::new("sweep-point", message)
                    .help("the CSV's `note` column has each point's messages"),
            );
        }
    }
    console.show_warnings();
    let sweep = Sweep {
        axes,
        points: results
            .into_iter()
            .map(|result| result.map_err(|error| error.message().into()))
            .collect(),
    };
    targets.write(&last.sources, |format| {
        Ok(if format == Format::Svg {
            sweep.svg()
        } else {
            sweep.csv()
        })
    })
}

/// `a,b,c`, or `FIRST..LAST` with an optional `:STEP`.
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
