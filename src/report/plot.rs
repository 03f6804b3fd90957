//! The results of a parameter sweep: as CSV, and as a line plot or heat map.

use super::table::rounded;
use super::xml::{COOL, Canvas, FAIL, FAINT, GRID, LATENT, round_numbers};
use super::{Report, csv};
use std::ops::Range;

/// A parameter and its values.
pub struct Axis {
    pub key: String,
    pub values: Vec<String>,
}

pub struct Sweep {
    /// One or two.
    pub axes: Vec<Axis>,
    /// With the last axis changing fastest. Each is a report without its nets, or why there is none.
    pub points: Vec<Result<Report, String>>,
}

type Figure = fn(&Report) -> Option<f64>;

const SIDE: f64 = 300.0;
const PANEL: f64 = 430.0;
const TOP: f64 = 70.0;

fn throughput(report: &Report) -> Option<f64> {
    report.period.map(|period| 1.0 / period)
}

impl Sweep {
    /// The value of each axis at the point numbered `point`.
    pub fn values_at(axes: &[Axis], point: usize) -> Vec<&str> {
        let stride = |axis: usize| {
            axes[axis + 1..]
                .iter()
                .map(|axis| axis.values.len())
                .product::<usize>()
        };
        axes.iter()
            .enumerate()
            .map(|(place, axis)| axis.values[point / stride(place) % axis.values.len()].as_str())
            .collect()
    }

    pub fn csv(&self) -> String {
        let figures: [(&str, Figure); 7] = [
            ("p_fail", |report| Some(report.p_fail)),
            ("p_latent", |report| Some(report.p_latent)),
            ("throughput", throughput),
            ("weighted_p_fail", |report| Some(report.risk.p_fail)),
            ("exposure_per_token", |report| {
                report.risk.exposure_per_token
            }),
            ("fit", |report| report.risk.fit),
            ("failures_per_token", |report| {
                report.risk.failures_per_token
            }),
        ];
        // These follow the note, so that the columns before it keep their places.
        let activity: [(&str, Figure); 2] = [
            ("tokens", |report| {
                Some(report.activity.as_ref()?.fewest_tokens()? as f64)
            }),
            ("never_switched", |report| {
                Some(report.activity.as_ref()?.never_switched as f64)
            }),
        ];
        let keys: Vec<String> = self.axes.iter().map(|axis| csv::text(&axis.key)).collect();
        let mut headings: Vec<&str> = keys.iter().map(String::as_str).collect();
        headings.extend(
            figures
                .iter()
                .map(|figure| figure.0)
                .chain(["note"])
                .chain(activity.iter().map(|figure| figure.0)),
        );
        let row = |(place, point): (usize, &Result<Report, String>)| {
            let value = |value: &str| {
                if value.parse::<f64>().is_ok() {
                    value.into()
                } else {
                    csv::text(value)
                }
            };
            let number = |(_, figure): &(&str, Figure)| {
                point
                    .as_ref()
                    .ok()
                    .and_then(figure)
                    .map(|value| value.to_string())
                    .unwrap_or_default()
            };
            let note = point
                .as_ref()
                .map_or_else(String::clone, |report| report.warnings.join("; "));
            let values = Self::values_at(&self.axes, place).into_iter().map(value);
            values
                .chain(figures.iter().map(number))
                .chain([csv::text(&note)])
                .chain(activity.iter().map(number))
                .collect()
        };
        csv::write(&headings, self.points.iter().enumerate().map(row))
    }

    fn series(&self, figure: Figure) -> Vec<Option<f64>> {
        self.points
            .iter()
            .map(|point| point.as_ref().ok().and_then(figure))
            .collect()
    }

    pub fn svg(&self) -> String {
        let first = self.points.iter().flatten().next();
        let (top, unit) = first.map_or(("", ""), |report| (&report.top, &report.time_unit));
        let title = format!(
            "{top}: sweep over {}",
            self.axes
                .iter()
                .map(|axis| axis.key.as_str())
                .collect::<Vec<_>>()
                .join(" and ")
        );
        let mut panels = vec![
            (
                "P(fail)".to_string(),
                self.series(|report| Some(report.p_fail)),
                FAIL,
            ),
            (
                "P(latent)".to_string(),
                self.series(|report| Some(report.p_latent)),
                LATENT,
            ),
            (
                format!("throughput (tokens per {unit})"),
                self.series(throughput),
                COOL,
            ),
        ];
        if panels[1].1.iter().flatten().all(|&latent| latent == 0.0) {
            panels.remove(1);
            panels[0].0 += "; P(latent) is 0 throughout";
        }
        let mut canvas = Canvas::default();
        canvas.title((16.0, 24.0), &title);
        for (place, (name, series, colour)) in panels.iter().enumerate() {
            let left = 64.0 + PANEL * place as f64;
            canvas.text((left, TOP - 12.0), "start", "font-weight=\"bold\"", name);
            match &self.axes[..] {
                [rows, columns] => heat_map(&mut canvas, left, rows, columns, series, colour),
                axes => line_plot(&mut canvas, left, &axes[0], series, colour),
            }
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

fn line_plot(canvas: &mut Canvas, left: f64, axis: &Axis, series: &[Option<f64>], colour: &str) {
    let (width, bottom) = (SIDE + 50.0, TOP + SIDE);
    let numbers: Option<Vec<f64>> = axis
        .values
        .iter()
        .map(|value| value.parse().ok().filter(|value: &f64| value.is_finite()))
        .collect();
    let places =
        numbers.unwrap_or_else(|| (0..axis.values.len()).map(|place| place as f64).collect());
    let highest = extent(series.iter().flatten().copied()).end;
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
