//! The files that releases wrote still open, whole. They are never edited.
//!
//! Those of bb665bd are in `testdata/format1_outcomes`, and those of the release after it in `testdata/format1_safety`.

use crate::support::*;
use qdiscope::{Report, ReportFormat};
use serde_json::Value;

const SAVED: &str = "\"$ROOT\"/testdata/format1_outcomes";
const SAFETY: &str = "\"$ROOT\"/testdata/format1_safety";

fn saved(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/testdata/format1_outcomes/{name}.json")).unwrap()
}

fn saved_with_safety(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/testdata/format1_safety/{name}.json")).unwrap()
}

#[test]
fn every_kind_of_report_is_read_without_loss() {
    let lab = Lab::new();
    for name in [
        "outcomes",
        "outcomes-sampled",
        "outcomes-runs",
        "quick",
        "sampled",
        "runs",
    ] {
        let report = Report::from_json(&saved(name)).unwrap();
        assert_eq!(report.to_json(), saved(name), "{name}");
        let text = report.render(ReportFormat::Text { rows: 5 });
        assert!(text.starts_with("Design         fifo\n"), "{text}");
        let diff = lab.json(&format!("diff {SAVED}/{name}.json {SAVED}/{name}.json"));
        assert!(diff["worse_by"] == 0 && list(&diff["not_comparable"]).is_empty());
    }
}

#[test]
fn shards_of_outcomes_merge_into_the_report_of_their_release() {
    let merged = Lab::new().ok(&format!(
        "qdiscope merge {SAVED}/shard-?.json --format json"
    ));
    assert_eq!(merged, saved("outcomes"));
}

#[test]
fn a_hardened_folder_gives_the_windows_that_it_gave() {
    let lab = Lab::new();
    let then: Value = serde_json::from_str(&saved("hardened")).unwrap();
    let setup = format!("-s {SAVED}/hardened/setup.yaml");
    assert_eq!(windows(&lab.analyze(&setup)), windows(&then));
    assert!(number(&lab.json(&format!("outcomes {setup}"))["p_error"]) > 0.0);
}

#[test]
fn results_of_the_two_definitions_of_outcomes_are_not_mixed() {
    let lab = Lab::new();
    let run = "qdiscope outcomes -s \"$ROOT\"/testdata/format1/setup.yaml --pulse-width 6";
    lab.ok(&format!(
        "{run} --shard 2/2 -o new-2.json; {run} -o new.json"
    ));
    let said = lab.refused(
        &format!("merge {SAVED}/shard-1.json new-2.json"),
        "bad-shards",
    );
    assert!(said.contains("different definitions"), "{said}");
    let diff = lab.sh(&format!("qdiscope diff {SAVED}/outcomes.json new.json"));
    assert!(
        diff.code == Some(0)
            && diff
                .err
                .contains("definition of outcomes was version 1 and is version 2"),
        "{}",
        diff.err
    );
}

#[test]
fn reports_with_safety_figures_are_read_without_loss() {
    for name in ["windows", "mix", "pairs", "sampled", "runs", "hardened"] {
        let saved = saved_with_safety(name);
        assert_eq!(
            Report::from_json(&saved).unwrap().to_json(),
            saved,
            "{name}"
        );
    }
}

#[test]
fn shards_with_a_checksum_merge_into_the_report_of_their_release() {
    let lab = Lab::new();
    for name in ["windows", "mix"] {
        let merged = lab.ok(&format!(
            "qdiscope merge {SAFETY}/{name}-?.json --format json"
        ));
        assert_eq!(merged, saved_with_safety(name), "{name}");
    }
}

#[test]
fn setups_with_alarms_a_mix_or_a_placement_give_the_figures_that_they_gave() {
    let lab = Lab::new();
    for (setup, report) in [
        ("mix", "mix"),
        ("placed", "pairs"),
        ("hardened/setup", "hardened"),
    ] {
        let then: Value = serde_json::from_str(&saved_with_safety(report)).unwrap();
        let now = lab.json(&format!("outcomes -s {SAFETY}/{setup}.yaml"));
        for figure in [
            "/p_error",
            "/safety/silent",
            "/safety/false_alarm",
            "/risk/safety/silent_fit",
        ] {
            let [then, now] = [&then, &now].map(|report| number(report.pointer(figure).unwrap()));
            assert!(
                then > 0.0 && now == then,
                "{setup} {figure}: {now}, not {then}"
            );
        }
    }
}
