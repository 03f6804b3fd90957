//! The reference cases, whose windows an independent program found.

use crate::support::*;

const CASES: [&str; 5] = [
    "muller3",
    "muller3_slow_sink",
    "muller3_slow_source",
    "pipe4x3_short_lookahead",
    "ring20",
];

#[test]
fn the_bundled_cases_have_their_windows_by_both_methods() {
    let lab = Lab::new();
    for case in CASES {
        let expected = serde_json::from_str(&lab.ok(&format!(
            "cat \"$ROOT\"/testdata/cases/{case}/expected.json"
        )))
        .unwrap();
        for method in ["sweep", "exhaustive"] {
            let report = lab.analyze(&format!(
                "-s \"$ROOT\"/testdata/cases/{case}/setup.yaml --method {method}"
            ));
            assert_eq!(windows(&report), windows(&expected), "{case} by {method}");
        }
    }
}

#[test]
fn all_shared_cases_pass_by_both_methods() {
    if has(&["shared", "python3"]) {
        for method in ["sweep", "exhaustive"] {
            let said = Lab::new().ok(&format!(
                "python3 \"$SHARED\"/tools/check_cases.py qdiscope --method {method}"
            ));
            assert!(
                said.contains("umul4x4: ok") && said.contains(" 0 failed"),
                "{said}"
            );
        }
    }
}

#[test]
fn harsher_faults_keep_every_window() {
    if !has(&["shared"]) {
        return;
    }
    let lab = Lab::new();
    for case in lab.ok("cd \"$SHARED\"/cases; ls */setup.yaml").lines() {
        let run = |fault: &str| lab.analyze(&format!("-s \"$SHARED\"/cases/{case} {fault}"));
        let (pulse, narrow) = (run(""), run("--pulse-width 1"));
        for (mild, harsh) in [
            (&pulse, &run("--fault upset")),
            (&pulse, &narrow),
            (&narrow, &run("--pulse-width 3")),
        ] {
            for (mild, harsh) in list(&mild["nets"]).iter().zip(list(&harsh["nets"])) {
                for window in list(&mild["windows"]) {
                    let holds = |wide: &serde_json::Value| {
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
fn the_library_call_gives_the_command_s_report() {
    let report = qdiscope::Job::new()
        .setup(format!("{ROOT}/examples/muller/setup.yaml"))
        .analyze()
        .unwrap();
    assert_eq!(
        report.to_json(),
        Lab::new().ok(&format!("qdiscope analyze {MULLER} --format json"))
    );
}
