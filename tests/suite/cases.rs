//! The reference cases, whose windows an independent program found: see `testdata/cases/README.md`.

use crate::support::*;
use serde_json::Value;

fn our_cases() -> Vec<String> {
    let folders = Lab::new().ok("ls -d \"$ROOT\"/testdata/cases/*/");
    folders.lines().map(String::from).collect()
}

/// Empty if `../shared` is absent.
fn third_party_cases() -> Vec<String> {
    if !has(&["shared"]) {
        return Vec::new();
    }
    let folders = Lab::new().ok("ls -d \"$SHARED\"/cases/{published_*,umul4x4}/");
    folders.lines().map(String::from).collect()
}

fn analyze(case: &str, options: &str) -> Value {
    let folder = shlex::try_quote(case).unwrap();
    Lab::new().analyze(&format!("-s {folder}setup.yaml {options}"))
}

fn assert_expected_windows(cases: &[String], method: &str) {
    for case in cases {
        let expected = std::fs::read_to_string(format!("{case}expected.json")).unwrap();
        let expected: Value = serde_json::from_str(&expected).unwrap();
        let report = analyze(case, &format!("--method {method}"));
        assert_eq!(windows(&report), windows(&expected), "{case} by {method}");

        let same_p_fail = |ours: &Value, theirs: &Value| {
            (number(&ours["p_fail"]) - number(&theirs["p_fail"])).abs() < 1e-6
        };
        assert!(same_p_fail(&report, &expected), "{case} by {method}");
        for net in list(&expected["nets"]) {
            let ours = list(&report["nets"])
                .iter()
                .find(|ours| ours["name"] == net["name"]);
            assert!(
                same_p_fail(ours.unwrap(), net),
                "{case} by {method}: {}",
                net["name"]
            );
        }
    }
}

fn assert_harsher_faults_keep_every_window(cases: &[String]) {
    for case in cases {
        let run = |fault| analyze(case, fault);
        let (pulse, narrow) = (run(""), run("--pulse-width 1"));
        for (mild, harsh) in [
            (&pulse, &run("--fault upset")),
            (&pulse, &narrow),
            (&narrow, &run("--pulse-width 3")),
        ] {
            for (mild, harsh) in list(&mild["nets"]).iter().zip(list(&harsh["nets"])) {
                for window in list(&mild["windows"]) {
                    let holds = |wide: &Value| {
                        number(&wide[0]) <= number(&window[0])
                            && number(&wide[1]) >= number(&window[1])
                    };
                    assert!(
                        list(&harsh["windows"]).iter().any(holds),
                        "{case}: {} loses {window}",
                        mild["name"]
                    );
                }
            }
        }
    }
}

#[test]
fn the_sweep_finds_the_windows_of_our_cases() {
    assert_expected_windows(&our_cases(), "sweep");
}

#[test]
fn all_our_cases_pass_by_exhaustive_injection() {
    assert_expected_windows(&our_cases(), "exhaustive");
}

#[test]
fn all_third_party_cases_pass_by_both_methods() {
    let cases = third_party_cases();
    assert_expected_windows(&cases, "sweep");
    assert_expected_windows(&cases, "exhaustive");
}

#[test]
fn harsher_faults_keep_every_window_of_our_cases() {
    assert_harsher_faults_keep_every_window(&our_cases());
}

#[test]
fn harsher_faults_keep_every_window_of_third_party_cases() {
    assert_harsher_faults_keep_every_window(&third_party_cases());
}
