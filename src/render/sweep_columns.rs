//! The figures that a sweep has of each point, by the names that its CSV and its JSON give them.

use crate::engine::{Class, Outcome};
use crate::results::{Point, Report, Sweep, throughput};

type Reading<T> = Box<dyn Fn(&Point) -> Option<T>>;

pub struct Column {
    pub name: String,
    pub figure: Reading<f64>,
    /// The 95% interval of an estimate.
    pub interval: Reading<[f64; 2]>,
}

impl Column {
    /// One whose interval a report has under the same name, if at all.
    fn new(name: impl Into<String>, figure: impl Fn(&Point) -> Option<f64> + 'static) -> Self {
        let name = name.into();
        let key = name.clone();
        Self {
            name,
            figure: Box::new(figure),
            interval: Box::new(move |point| point.report.bounds(&key)),
        }
    }

    /// The same for a figure that counts each victim by its weight.
    fn weighted(self, key: &'static str) -> Self {
        Self {
            interval: Box::new(move |point| point.report.bounds(&point.report.weighted_name(key))),
            ..self
        }
    }
}

fn of_safety(key: &'static str) -> Column {
    let column = Column::new(key, move |point| {
        point.report.risk.safety.as_ref()?.figure(key)
    });
    if key.ends_with("_fit") {
        column
    } else {
        column.weighted(key)
    }
}

fn per_token(outcome: Outcome) -> Column {
    let interval = move |point: &Point| {
        let strikes = point.strikes_per_token()?;
        Some(
            point
                .report
                .bounds(outcome.name())?
                .map(|share| share * strikes),
        )
    };
    Column {
        interval: Box::new(interval),
        ..Column::new(format!("{}_per_token", outcome.name()), move |point| {
            point.per_token(outcome)
        })
    }
}

impl Sweep {
    /// The columns before the CSV's note, and those after it. New ones go last, so that the others keep their places.
    pub(super) fn columns(&self) -> [Vec<Column>; 2] {
        let terms = self.terms();
        let mut first = vec![Column::new(terms.key, |point| Some(point.report.p_fail))];
        first.extend(
            self.has_class(Class::Latent)
                .then(|| Column::new("p_latent", |point| Some(point.report.p_latent))),
        );
        first.extend([
            Column::new("throughput", throughput),
            Column::new(format!("weighted_{}", terms.key), |point| {
                Some(point.report.risk.p_fail)
            })
            .weighted(terms.key),
            Column::new(terms.per_token_key, |point| {
                point.report.risk.exposure_per_token
            }),
            Column::new("fit", |point| point.report.risk.fit),
            Column::new("failures_per_token", |point| {
                point.report.risk.failures_per_token
            }),
        ]);
        let share = |outcome: Outcome| {
            Column::new(outcome.name(), move |point| {
                Some(point.report.share_of(outcome))
            })
        };
        first.extend(self.breakdown().into_iter().map(share));

        let mut last = vec![
            Column::new("tokens", |point| {
                Some(point.report.activity.as_ref()?.fewest_tokens()? as f64)
            }),
            Column::new("never_switched", |point| {
                Some(point.report.activity.as_ref()?.never_switched as f64)
            }),
            Column::new("victims", |point| Some(point.victims as f64)),
            Column::new("period", |point| point.report.period),
        ];
        last.extend(self.breakdown().into_iter().map(per_token));
        if self.first().is_some_and(Report::is_of_outcomes) {
            last.push(Column::new("silent_per_token", |point| {
                point.report.risk.silent_per_token
            }));
            last.extend(
                [
                    "coverage",
                    "silent_fit",
                    "detected_fit",
                    "silent",
                    "detected",
                    "false_alarm",
                ]
                .map(of_safety),
            );
        }
        [first, last]
    }
}
