//! What the slopes of a design say, as sentences and tables that the text and the page both set.

use super::group_text::NO_CELL;
use super::words::conditions;
use crate::base::count;
use crate::base::table::{Line, Table, percent, rounded};
use crate::results::sensitivity::{
    GroupSlopes, MOVE, Measures, NamedSlope, Reading, Side, Slope, Slopes,
};

/// How many of the best changes are told in sentences.
const ADVISED: usize = 3;

/// A table under a title, of which only the first rows may be shown.
pub struct Section {
    pub title: String,
    /// What one row is.
    pub noun: &'static str,
    pub table: Table,
}

fn signed_percent(share: f64) -> String {
    format!("{:+.1}%", (1000.0 * share).round() / 10.0 + 0.0)
}

impl Slopes {
    /// What the main figure is called.
    fn figure(&self) -> String {
        match self.figures.per_token {
            Some(_) => format!("{} per token", self.outline.terms().per_token),
            None => "length of all windows".into(),
        }
    }

    pub(super) fn lines(&self) -> Vec<Line> {
        let (figures, time) = (&self.figures, |number: f64| {
            format!("{} {}", rounded(number), self.time_unit)
        });
        let mut lines = vec![("Design", self.top.clone())];
        lines.extend(conditions(&self.outline));
        lines.push((
            "All windows",
            time(figures.length) + if self.weighted { ", weighted" } else { "" },
        ));
        lines.extend(figures.period.map(|period| ("Period", time(period))));
        lines.extend(figures.per_token.map(|per_token| {
            let whole = figures
                .per_whole_token
                .map(|whole| format!(", and {} from the first token to the last", time(whole)));
            ("Per token", time(per_token) + &whole.unwrap_or_default())
        }));
        let ties = match (self.has_ties, self.unmeasured) {
            (false, _) => "none among the delays".into(),
            (true, 0) => "some ends are decided by two chains together, so each side of every slope was measured".into(),
            (true, left) => format!("some ends are decided by two chains together; {} not measured to each side, which --ties all does", count(left, "slope")),
        };
        lines.push(("Ties", ties));
        lines
    }

    /// The change of a `figure` by a `step`, as a share of that figure.
    fn share(
        &self,
        slope: &Slope,
        step: f64,
        figure: impl Fn(&Measures) -> Option<f64> + Copy,
    ) -> Option<f64> {
        Some(slope.foresee(step, figure)? / figure(&self.figures).filter(|&whole| whole > 0.0)?)
    }

    /// The changes of a cell or a family that gain the most, in sentences.
    pub(super) fn advice(&self) -> Vec<String> {
        let cells = self
            .groups
            .cells
            .iter()
            .filter(|cell| !cell.name.is_empty())
            .map(|cell| ("of the cell", cell));
        let mut groups = Vec::from_iter(
            cells.chain(
                self.groups
                    .families
                    .iter()
                    .map(|family| ("that drive", family)),
            ),
        );
        groups.sort_by(|(_, a), (_, b)| {
            a.scaled
                .better_step(MOVE)
                .1
                .total_cmp(&b.scaled.better_step(MOVE).1)
        });
        groups.dedup_by(|(_, a), (_, b)| (a.gates, &a.scaled) == (b.gates, &b.scaled));
        let sentence = |(kind, group): (&str, &GroupSlopes)| {
            let step = group.scaled.better_step(MOVE).0;
            let gain = -self.share(&group.scaled, step, |figures| Some(figures.main()))?;
            let period = self.share(&group.scaled, step, |figures| figures.period);
            (gain >= 0.0005).then(|| {
                format!(
                    "The {} {kind} {}, 10% {}, {} {} of the {}{}.",
                    count(group.gates, "gate"),
                    group.name,
                    if step < 0.0 { "faster" } else { "slower" },
                    if group.gates == 1 {
                        "removes"
                    } else {
                        "remove"
                    },
                    percent(gain),
                    self.figure(),
                    period
                        .map(|period| format!(" (period {})", signed_percent(period)))
                        .unwrap_or_default()
                )
            })
        };
        let mut advice = Vec::from_iter(groups.into_iter().filter_map(sentence).take(ADVISED));
        advice.push("A slope holds until two events change their order, so these are forecasts. `qdiscope tune` measures.".into());
        advice
    }

    fn group_section(&self, noun: &'static str, groups: &[GroupSlopes]) -> Section {
        let mut figures: Vec<(String, Reading)> =
            vec![(format!(">{}", self.figure()), |figures| {
                Some(figures.main())
            })];
        figures.extend(
            self.figures
                .silent
                .map(|_| (">silent".into(), Measures::main_silent as Reading)),
        );
        figures.extend(
            self.figures
                .period
                .map(|_| (">period".into(), (|figures| figures.period) as Reading)),
        );
        let row = |group: &GroupSlopes| {
            let (slope, step) = (&group.scaled, group.scaled.better_step(MOVE).0);
            let name = if group.name.is_empty() {
                NO_CELL
            } else {
                &group.name
            };
            let mut row = vec![
                name.into(),
                group.gates.to_string(),
                if step < 0.0 {
                    "10% faster"
                } else {
                    "10% slower"
                }
                .into(),
            ];
            row.extend(figures.iter().map(|&(_, figure)| {
                self.share(slope, step, figure)
                    .map_or("-".into(), signed_percent)
            }));
            let other_way = self
                .share(slope, -step, |figures| Some(figures.main()))
                .map_or("fails".into(), signed_percent);
            row.extend([
                other_way,
                slope
                    .tie
                    .as_ref()
                    .map_or("", |tie| {
                        if tie.found.is_some() {
                            "not measured"
                        } else {
                            "yes"
                        }
                    })
                    .into(),
            ]);
            row
        };
        let names = [noun, ">gates", "change"]
            .map(String::from)
            .into_iter()
            .chain(figures.iter().map(|(name, _)| name.clone()));
        let headings = names
            .chain([">the other way".into(), "tie".into()])
            .collect();
        Section {
            title: format!("By {noun}"),
            noun,
            table: Table {
                headings,
                rows: groups.iter().map(row).collect(),
            },
        }
    }

    /// Each of the `delays` has a name, a length and a slope.
    fn delay_section<'s>(
        &self,
        title: &str,
        noun: &'static str,
        delays: impl Iterator<Item = (String, f64, &'s Slope)>,
    ) -> Section {
        let has = |figure: Option<f64>| figure.is_some();
        let columns: [(&str, bool, Reading); 4] = [
            (">windows", true, |figures| Some(figures.length)),
            (">per token", has(self.figures.per_token), |figures| {
                Some(figures.main())
            }),
            (">silent", has(self.figures.silent), Measures::main_silent),
            (">period", has(self.figures.period), |figures| {
                figures.period
            }),
        ];
        let shown = || columns.iter().filter(|column| column.1);
        let row = |(name, time, slope): (String, f64, &Slope)| {
            let numbers = shown()
                .map(|(_, _, figure)| rounded(figure(&slope.mean).unwrap_or_default() + 0.0));
            [name, time.to_string()]
                .into_iter()
                .chain(numbers)
                .chain([self.sides(slope)])
                .collect()
        };
        let headings = [noun, ">time"]
            .into_iter()
            .chain(shown().map(|column| column.0))
            .chain(["windows at a tie"]);
        let table = Table {
            headings: headings.map(String::from).collect(),
            rows: delays.map(row).collect(),
        };
        Section {
            title: format!("{title}: the change for each {} more", self.time_unit),
            noun,
            table,
        }
    }

    /// The two slopes of the windows' length.
    fn sides(&self, slope: &Slope) -> String {
        let Some(tie) = &slope.tie else {
            return String::new();
        };
        if let Some([first, second]) = tie
            .found
            .map(|found| found.map(|slope| rounded(slope.length + 0.0)))
        {
            return format!("{first} or {second}, not measured");
        }
        let side = |name: &str, side: &Option<Side>| match side {
            None => format!("cannot be {name}"),
            Some(Side {
                slope,
                jump: Some(jump),
            }) if jump.length != 0.0 => {
                format!(
                    "{} if {name}, after a jump of {} {}",
                    rounded(slope.length + 0.0),
                    rounded(jump.length),
                    self.time_unit
                )
            }
            Some(Side { slope, .. }) => format!("{} if {name}", rounded(slope.length + 0.0)),
        };
        format!(
            "{}; {}",
            side("shorter", &tie.shorter),
            side("longer", &tie.longer)
        )
    }

    /// The tables that tell something.
    pub(super) fn sections(&self) -> Vec<Section> {
        let lists = self
            .kinds_of_groups()
            .into_iter()
            .filter(|(noun, groups)| groups.len() > usize::from(*noun == "module"));
        let mut sections =
            Vec::from_iter(lists.map(|(noun, groups)| self.group_section(noun, groups)));
        let named = self.channels.iter().chain(&self.pulse_widths);
        let named = named.map(|NamedSlope { name, time, slope }| (name.clone(), *time, slope));
        sections.push(self.delay_section("Channels and pulses", "delay", named));
        let edges = self.delays.iter().flat_map(|gate| {
            [
                (
                    format!("rise({})", gate.net),
                    gate.rise_delay,
                    &gate.of_rise,
                ),
                (
                    format!("fall({})", gate.net),
                    gate.fall_delay,
                    &gate.of_fall,
                ),
            ]
        });
        let mut edges =
            Vec::from_iter(edges.map(|edge| (edge.2.better_step(MOVE * edge.1).1 + 0.0, edge)));
        edges.sort_by(|a, b| a.0.total_cmp(&b.0));
        sections.push(self.delay_section(
            "Gates",
            "delay",
            edges.into_iter().map(|(_, edge)| edge),
        ));
        sections.retain(|section| !section.table.rows.is_empty());
        sections
    }
}
