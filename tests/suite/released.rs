//! The files that bb665bd wrote still open, whole. They are in `testdata/format1_outcomes`, and are never edited.

use crate::support::*;
use qdiscope::{Report, ReportFormat};
use serde_json::Value;

const SAVED: &str = "\"$ROOT\"/testdata/format1_outcomes";

fn saved(name: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/testdata/format1_outcomes/{name}.json")).unwrap()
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
