//! One self-contained page. Its source is in `page/`; this adds the data.

use super::group_text::NO_CELL;
use super::page_data::{Page, RowId};
use super::wave::{Wave, kinds_in, marks_in};
use super::words::{ONLY_PROVEN, conditions, estimate, further_figures, lower_bound, meaning};
use super::{Found, safety_words, xml};
use crate::base::{Femtos, Map, Result};
use crate::engine::Class;
use crate::results::{Grouping, Hierarchy, NetReport, Rank, Reach, Report};
use serde::Serialize;
use serde_json::{Value, json};
use std::ops::Range;

/// A net's name, steps and inputs, and more if it is a victim. Rows are lists, not objects, because
/// keys would be a quarter of a large page. `readNet` in `page/data.js` names the items.
#[derive(Serialize)]
struct Row<'r>(&'r str, Vec<i64>, Vec<usize>, Option<Victim<'r>>);

/// The edges of each kind of window and then of each mark, the net's group of each kind, its P(fail),
/// P(latent) and share, its gate's name and source line, its reach, and its figures of a safety case, with how much it
/// counts in the mean of a group. Last come its probability and its share of each of the page's `measures`.
#[derive(Serialize)]
struct Victim<'r>(
    Vec<Vec<i64>>,
    [usize; 5],
    [f64; 3],
    [&'r str; 2],
    &'r Option<Reach>,
    Option<[f64; 4]>,
    Vec<[f64; 2]>,
);

#[derive(Serialize)]
struct Data<'r> {
    #[serde(flatten)]
    head: Value,
    rows: Vec<Row<'r>>,
}

const SCRIPT: &str = concat!(
    include_str!("page/paint.js"),
    include_str!("page/waves.js"),
    include_str!("page/data.js"),
    include_str!("page/elements.js"),
    include_str!("page/tilings.js"),
    include_str!("page/filters.js"),
    include_str!("page/summary.js"),
    include_str!("page/groups.js"),
    include_str!("page/treemap.js"),
    include_str!("page/curve.js"),
    include_str!("page/cycle.js"),
    include_str!("page/detail.js"),
    include_str!("page/search.js"),
    include_str!("page/nets.js"),
    include_str!("page/navigation.js"),
    include_str!("page/address.js"),
    include_str!("page/print.js"),
    include_str!("page/page.js"),
);

const STYLE: &str = concat!(
    include_str!("page/theme.css"),
    include_str!("page/page.css"),
    include_str!("page/adapt.css")
);

pub fn write(found: &Found) -> Result<String> {
    let (report, page) = (found.report, &super::page_data::page(found)?);
    // Inside a script element only `<` can end the data. The data goes in last, so that it is never
    // searched.
    let data = serde_json::to_string(&data(found, page)).unwrap_or_default();
    let data = data.replace('<', "\\u003c");
    let page = include_str!("page/page.html").replace("/* style */", STYLE);
    let page = page.replace("/* script */", SCRIPT);
    let (head, tail) = page.split_once("/* data */").unwrap_or_default();
    Ok([
        &head.replace("{{title}}", &xml::escape(&report.top)),
        &data,
        tail,
    ]
    .concat())
}

/// Times as differences in ticks, which keeps the page small.
fn differences(times: impl Iterator<Item = Femtos>, tick: Femtos) -> impl Iterator<Item = i64> {
    times.scan(Femtos::ZERO, move |last, time| {
        Some((time - std::mem::replace(last, time)).steps_of(tick))
    })
}

fn places(rows: &[RowId]) -> Vec<usize> {
    rows.iter().map(|&row| row.into()).collect()
}

fn kind(kind: Class) -> Value {
    let mut entry =
        json!({"name": kind.name(), "colour": kind.colour(), "isFailure": kind.is_failure()});
    if let Class::Outcome(outcome) = kind {
        entry["meaning"] = meaning(outcome).into();
    }
    entry
}

fn cell(net: &NetReport) -> &str {
    if net.cell.is_empty() {
        NO_CELL
    } else {
        &net.cell
    }
}

/// For each net, its probability and its share of each outcome, and last of the silent errors. `analyze` has none of those.
fn measures(report: &Report) -> Vec<Vec<[f64; 2]>> {
    let outcomes = report.breakdown();
    let weighted = |net: &NetReport, outcome| {
        net.sites()
            .iter()
            .map(|site| site.weight() * report.share_on(site, outcome))
            .sum::<f64>()
    };
    let totals = Vec::from_iter(outcomes.iter().map(|&outcome| {
        report
            .nets
            .iter()
            .map(|net| weighted(net, outcome))
            .sum::<f64>()
    }));
    let of_net = |net: &NetReport| {
        let of_outcome = |(&outcome, &total): (_, &f64)| {
            [
                report.share_on(net, outcome),
                weighted(net, outcome) / total.max(f64::MIN_POSITIVE),
            ]
        };
        let silent = net.safety.iter().map(|safety| {
            [
                safety.silent,
                safety.silent_contribution.unwrap_or_default(),
            ]
        });
        outcomes
            .iter()
            .zip(&totals)
            .map(of_outcome)
            .chain(silent)
            .collect()
    };
    report.nets.iter().map(of_net).collect()
}

fn data<'r>(found: &Found<'r>, page: &'r Page) -> Data<'r> {
    let report = found.report;
    let nets = &report.nets;
    let hierarchy = Hierarchy::of(&report.top, nets);
    let [roles, modules, cells, families] = [
        Grouping::by(nets, |net| &net.role),
        Grouping::by(nets, |net| &net.module),
        Grouping::by(nets, cell),
        Grouping::families(nets),
    ];
    let by_name: Map<&str, usize> = nets.iter().map(|net| net.name.as_str()).zip(0..).collect();
    let edges = |spans: &[Range<Femtos>]| {
        let times = spans.iter().flat_map(|span| [span.start, span.end]);
        differences(times, page.tick).collect()
    };
    let measures = measures(report);
    let victim = |wave: &Wave| {
        let (&place, shading) = by_name.get(wave.name.as_str()).zip(wave.shading.as_ref())?;
        let net = &nets[place];
        let plain = net
            .sites()
            .iter()
            .map(|site| report.plain_weight(site))
            .sum();
        let classes = shading.classes.iter().map(|(_, spans)| edges(spans));
        Some(Victim(
            classes
                .chain(shading.marks.iter().map(|(_, spans)| edges(spans)))
                .collect(),
            [
                roles.of_net[place].into(),
                modules.of_net[place].into(),
                cells.of_net[place].into(),
                families.of_net[place].into(),
                hierarchy.of_net[place].into(),
            ],
            [net.p_fail, net.p_latent, net.contribution],
            [&net.instance, &net.source],
            &net.reach,
            net.safety.as_ref().map(|safety| {
                [
                    Some(safety.silent),
                    safety.silent_fit,
                    safety.detected_fit,
                    Some(plain),
                ]
                .map(Option::unwrap_or_default)
            }),
            measures[place].clone(),
        ))
    };
    let row = |(wave, inputs): (&'r Wave, &Vec<RowId>)| {
        // A value rides in the low two bits of its time.
        let steps = differences(wave.times(), page.tick).zip(&wave.steps);
        let steps = steps.map(|(gap, step)| gap * 4 + step.value as i64);
        Row(&wave.name, steps.collect(), places(inputs), victim(wave))
    };
    let blocks = hierarchy.blocks.iter();
    // The page sums the groups itself, as it does so for whichever nets the reader chooses.
    let mut outline = report.without_nets();
    (outline.groups.instances, outline.groups.families) = Default::default();
    let mut head = json!({
        "kinds": kinds_in(&page.waves.raw).into_iter().map(kind).collect::<Value>(),
        "marks": marks_in(&page.waves.raw).iter().map(|mark| json!({"name": mark.name(), "colour": mark.colour()})).collect::<Value>(),
        "measures": Vec::from_iter(report.breakdown().iter().map(|outcome| outcome.name()).chain(report.safety.as_ref().map(|_| "silent"))),
        "parts": safety_words::parts(report, Rank::Failures),
        "shownPart": found.shown_part(),
        "gaps": safety_words::gaps(report),
        "lowerBound": lower_bound(report),
        "report": outline,
        "tick": page.tick,
        "unit": page.unit,
        "conditions": conditions(report),
        "figures": further_figures(report),
        "arguments": page.arguments,
        "acknowledges": places(&page.acknowledges),
        "groups": {
            "role": roles.names.raw,
            "module": modules.names.raw,
            "cell": cells.names.raw,
            "family": families.names.raw,
            "instance": Vec::from_iter(blocks.clone().map(|block| &block.name)),
        },
        "parents": Vec::from_iter(blocks.map(|block| block.parent.map(usize::from))),
    });
    if let Some(((_, basis), _)) = estimate(report).zip(report.quick()) {
        head["quick"] = format!("{basis} {ONLY_PROVEN}").into();
    }
    Data {
        head,
        rows: page.waves.iter().zip(&page.inputs).map(row).collect(),
    }
}
