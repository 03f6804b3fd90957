//! The tables of a text report that sum the risk over groups of nets.

use super::words::ONLY_PROVEN;
use crate::base::count;
use crate::base::table::{more, percent, table};
use crate::engine::Class;
use crate::results::{Estimate, Group, Report};

/// What stands for the cell of an input, an assignment or a rule.
pub const NO_CELL: &str = "(no cell)";

/// The rows for instances, cells and families. These tables are a summary, so they are shorter than
/// that of the nets unless the user asks for more than [`USUAL_ROWS`].
const SUMMARY_ROWS: usize = 8;
const USUAL_ROWS: usize = 20;

/// All tables that tell something: one with a single group, or a group for each net, does not.
pub fn write(report: &Report, rows: usize) -> String {
    if report.groups.roles.is_empty() {
        return String::new();
    }
    let few = if rows > USUAL_ROWS {
        rows
    } else {
        rows.min(SUMMARY_ROWS)
    };
    let mut text = sampling_note(report) + &group_table(report, "role", &report.groups.roles);
    if report.groups.modules.len() > 1 {
        text += &worst(report, "module", &report.groups.modules, rows);
    }
    if report.groups.instances.len() > 1 {
        text += &group_table(report, "instance", largest(&report.groups.instances, few));
        text += &more(report.groups.instances.len(), few, "instance");
    }
    if report.groups.cells.len() > 1 {
        text += &worst(report, "cell", &report.groups.cells, few);
    }
    if report.groups.families.iter().any(|family| family.nets > 1) {
        text += &group_table(report, "family", report.groups.families.iter().take(few));
        text += &more(report.groups.families.len(), few, "family").replace("familys", "families");
    }
    text
}

/// How far to trust the groups of an estimate that has no nets to go by, or is a quick one.
fn sampling_note(report: &Report) -> String {
    match &report.estimate {
        Some(Estimate {
            quick: Some(quick), ..
        }) => match quick.complete {
            true => format!("\n{ONLY_PROVEN}\n"),
            false => format!(
                "\nThe figures of groups and nets are estimates too, and rougher.\n{ONLY_PROVEN}\n"
            ),
        },
        Some(estimate) if report.nets.is_empty() => {
            let failures = (report.p_fail * estimate.samples as f64).round() as usize;
            let failures = count(failures, "failing strike");
            format!("\nThe shares are rough: they come from {failures}.\n")
        }
        _ => String::new(),
    }
}

fn worst(report: &Report, noun: &str, groups: &[Group], rows: usize) -> String {
    group_table(report, noun, groups.iter().take(rows)) + &more(groups.len(), rows, noun)
}

/// The instances with the largest shares, in the order of the tree. None comes without its parent,
/// which has no smaller a share and comes earlier.
fn largest(tree: &[Group], rows: usize) -> impl Iterator<Item = &Group> {
    let mut places: Vec<usize> = (0..tree.len()).collect();
    places.sort_by(|&a, &b| tree[b].contribution.total_cmp(&tree[a].contribution));
    places.truncate(rows);
    places.sort_unstable();
    places.into_iter().map(|place| &tree[place])
}

fn group_table<'g>(
    report: &Report,
    heading: &str,
    groups: impl IntoIterator<Item = &'g Group>,
) -> String {
    let groups = Vec::from_iter(groups);
    let has_roles = groups.iter().any(|group| group.role.is_some());
    let has_latent = report.has_class(Class::Latent);
    let probability = format!(">{}", report.terms().probability);
    let headings = [
        Some(heading),
        has_roles.then_some("role"),
        Some(">nets"),
        Some(&probability),
        has_latent.then_some(">P(latent)"),
        Some(">share"),
    ];
    let row = |group: &Group| {
        // The depth may come from a file, so it is not trusted to be small.
        let indent = "  ".repeat(group.depth.unwrap_or(1).clamp(1, 40) - 1);
        let name = match group.name.as_str() {
            "" => NO_CELL,
            name => name,
        };
        let cells = [
            Some(indent + name),
            has_roles.then(|| group.role.as_deref().unwrap_or("mixed").into()),
            Some(group.nets.to_string()),
            Some(format!("{:.5}", group.p_fail)),
            has_latent.then(|| format!("{:.5}", group.p_latent)),
            Some(percent(group.contribution)),
        ];
        cells.into_iter().flatten().collect()
    };
    let headings = Vec::from_iter(headings.into_iter().flatten());
    format!("\n{}", table(&headings, groups.into_iter().map(row)))
}
