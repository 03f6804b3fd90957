//! Draws a parameter sweep: a line plot for one parameter, and a heat map for two.

use super::xml::{COOL, Canvas, FAIL, FAINT, GRID, LATENT, round_numbers};
use crate::base::Result;
use crate::base::table::rounded;
use crate::engine::Class;
use crate::results::{Axis, Sweep};
use std::ops::Range;

/// The height of a plot, in pixels. A heat map is also this wide.
const SIDE: f64 = 300.0;
/// The distance from one panel to the next.
const PANEL: f64 = 430.0;
/// The room for the titles.
const TOP: f64 = 70.0;

/// The plot of one figure. It has a value for each point of the sweep that gave one.
struct Panel {
    name: String,
    series: Vec<Option<f64>>,
    /// The 95% interval of each value that is an estimate.
    intervals: Vec<Option<[f64; 2]>>,
    colour: &'static str,
}

impl Sweep {
    pub fn svg(&self) -> String {
        let (first, terms) = (self.first(), self.terms());
        let (top, unit) = first.map_or(("", ""), |report| (&report.top, &report.time_unit));
        let title = format!(
            "{top}: sweep over {}",
            self.axes
                .iter()
                .map(|axis| axis.key.as_str())
                .collect::<Vec<_>>()
                .join(" and ")
        );
        let columns = Vec::from_iter(self.columns().into_iter().flatten());
        let panel = |name: &str, key: &str, colour| {
            let column = columns.iter().find(|column| column.name == key);
            let points = || {
                self.points
                    .iter()
                    .map(|point| point.as_ref().ok().zip(column))
            };
            Panel {
                name: name.into(),
                series: points()
                    .map(|point| point.and_then(|(point, column)| (column.figure)(point)))
                    .collect(),
                intervals: points()
                    .map(|point| point.and_then(|(point, column)| (column.interval)(point)))
                    .collect(),
                colour,
            }
        };
        let mut panels = vec![panel(terms.probability, terms.key, FAIL)];
        let latent = panel("P(latent)", "p_latent", LATENT);
        if !self.has_class(Class::Latent) {
            let name = format!("{} per token ({unit})", terms.per_token);
            panels.push(panel(&name, terms.per_token_key, FAIL));
            if self
                .points
                .iter()
                .flatten()
                .any(|point| point.report.has_alarms())
            {
                panels.push(panel(
                    &format!("silent errors per token ({unit})"),
                    "silent_per_token",
                    FAIL,
                ));
            }
        } else if latent.series.iter().flatten().all(|&share| share == 0.0) {
            panels[0].name += "; P(latent) is 0 throughout";
        } else {
            panels.push(latent);
        }
        panels.push(panel(
            &format!("throughput (tokens per {unit})"),
            "throughput",
            COOL,
        ));
        let mut canvas = Canvas::default();
        canvas.title((16.0, 24.0), &title);
        for (place, panel) in panels.iter().enumerate() {
            let left = 64.0 + PANEL * place as f64;
            canvas.text(
                (left, TOP - 12.0),
                "start",
                "font-weight=\"bold\"",
                &panel.name,
            );
            match &self.axes[..] {
                [rows, columns] => heat_map(
                    &mut canvas,
                    left,
                    rows,
                    columns,
                    &panel.series,
                    panel.colour,
                ),
                axes => line_plot(&mut canvas, left, &axes[0], panel),
            }
        }
        if self.is_estimate() {
            let intervals = if self.axes.len() == 1 {
                "the bars are"
            } else {
                "the CSV has"
            };
            canvas.label(
                (PANEL + 64.0, 40.0),
                "start",
                &format!("These are estimates; {intervals} their 95% intervals."),
            );
        }
        if self.points.iter().any(Result::is_err) {
            canvas.label(
                (16.0, 40.0),
                "start",
                "× marks a point with no figure; the CSV says why.",
            );
        }
        canvas.finish(
            panels.len() as f64 * PANEL + 24.0,
            TOP + SIDE + 56.0,
            &title,
        )
    }
}

/// From the lowest of the values to the highest.
fn extent(values: impl Iterator<Item = f64>) -> Range<f64> {
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), value| {
        (low.min(value), high.max(value))
    });
    if low <= high { low..high } else { 0.0..0.0 }
}

/// Where `value` lies in `range`, from 0 to 1.
fn share(value: f64, range: &Range<f64>) -> f64 {
    if range.end > range.start {
        (value - range.start) / (range.end - range.start)
    } else {
        0.0
    }
}

/// The places and names of about a dozen of an axis's values.
fn some_values(axis: &Axis) -> impl Iterator<Item = (usize, &String)> {
    let widest = axis.values.iter().map(String::len).max().unwrap_or(1);
    axis.values
        .iter()
        .enumerate()
        .step_by((axis.values.len() * (widest + 1)).div_ceil(40))
}

fn line_plot(canvas: &mut Canvas, left: f64, axis: &Axis, panel: &Panel) {
    let Panel {
        series,
        intervals,
        colour,
        ..
    } = panel;
    let (width, bottom) = (SIDE + 50.0, TOP + SIDE);
    let numbers: Option<Vec<f64>> = axis
        .values
        .iter()
        .map(|value| value.parse().ok().filter(|value: &f64| value.is_finite()))
        .collect();
    let places =
        numbers.unwrap_or_else(|| (0..axis.values.len()).map(|place| place as f64).collect());
    let highest = extent(
        series
            .iter()
            .flatten()
            .chain(intervals.iter().flatten().flatten())
            .copied(),
    )
    .end;
    let (across, up) = (
        extent(places.iter().copied()),
        0.0..if highest > 0.0 { highest * 1.08 } else { 1.0 },
    );
    let at = |x: f64, y: f64| {
        (
            left + 8.0 + (width - 16.0) * share(x, &across),
            bottom - SIDE * share(y, &up),
        )
    };
    for value in round_numbers(&up, 6.0) {
        let y = at(0.0, value).1;
        canvas.line([(left, y), (left + width, y)], GRID, 1.0);
        canvas.label((left - 6.0, y + 4.0), "end", &rounded(value));
    }
    canvas.line(
        [(left, TOP), (left, bottom), (left + width, bottom)],
        FAINT,
        1.0,
    );
    some_values(axis).for_each(|(place, name)| {
        canvas.label((at(places[place], 0.0).0, bottom + 16.0), "middle", name)
    });
    canvas.label((left + width / 2.0, bottom + 38.0), "middle", &axis.key);
    let points: Vec<Option<(f64, f64)>> = places
        .iter()
        .zip(series)
        .map(|(&x, y)| Some(at(x, (*y)?)))
        .collect();
    points
        .split(Option::is_none)
        .for_each(|run| canvas.line(run.iter().flatten().copied(), colour, 1.8));
    for (ends, &place) in intervals.iter().zip(&places) {
        ends.iter()
            .for_each(|ends| canvas.line(ends.map(|end| at(place, end)), colour, 1.0));
    }
    for (point, &place) in points.iter().zip(&places) {
        match *point {
            Some(point) => canvas.dot(point, colour),
            None => canvas.label((at(place, 0.0).0, bottom - 6.0), "middle", "×"),
        }
    }
}

fn heat_map(
    canvas: &mut Canvas,
    left: f64,
    rows: &Axis,
    columns: &Axis,
    series: &[Option<f64>],
    colour: &str,
) {
    let (bottom, range) = (TOP + SIDE, extent(series.iter().flatten().copied()));
    let (width, height) = (
        SIDE / columns.values.len() as f64,
        SIDE / rows.values.len() as f64,
    );
    let shade = |share: f64| {
        format!(
            "fill=\"{colour}\" fill-opacity=\"{:.3}\" shape-rendering=\"crispEdges\"",
            0.06 + 0.94 * share
        )
    };
    for (place, value) in series.iter().enumerate() {
        let (x, y) = (
            left + width * (place % columns.values.len()) as f64,
            bottom - height * (place / columns.values.len() + 1) as f64,
        );
        match value {
            Some(value) => canvas.rect(x..x + width, y..y + height, &shade(share(*value, &range))),
            None => canvas.label((x + width / 2.0, y + height / 2.0 + 4.0), "middle", "×"),
        }
    }
    some_values(columns).for_each(|(place, name)| {
        canvas.label(
            (left + width * (place as f64 + 0.5), bottom + 16.0),
            "middle",
            name,
        )
    });
    some_values(rows).for_each(|(place, name)| {
        canvas.label(
            (left - 6.0, bottom - height * (place as f64 + 0.5) + 4.0),
            "end",
            name,
        )
    });
    canvas.label((left + SIDE / 2.0, bottom + 38.0), "middle", &columns.key);
    let (x, y) = (left - 38.0, TOP + SIDE / 2.0);
    canvas.text(
        (x, y),
        "middle",
        &format!("fill=\"{FAINT}\" transform=\"rotate(-90 {x} {y})\""),
        &rows.key,
    );
    let key = left + SIDE + 10.0;
    for step in (0..30).map(f64::from) {
        canvas.rect(
            key..key + 10.0,
            bottom - SIDE * (step + 1.0) / 30.0..bottom - SIDE * step / 30.0,
            &shade(share(
                range.start + (range.end - range.start) * step / 29.0,
                &range,
            )),
        );
    }
    round_numbers(&range, 6.0).into_iter().for_each(|value| {
        canvas.label(
            (key + 14.0, bottom - SIDE * share(value, &range) + 4.0),
            "start",
            &rounded(value),
        )
    });
}
