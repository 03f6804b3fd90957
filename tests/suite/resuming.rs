//! A long run of `outcomes` that is interrupted, and goes on.

use crate::support::*;

/// Exhaustive injection keeps the run busy for some seconds, however fast the other method becomes.
const RUN: &str = "outcomes -s examples/adder/setup.yaml --pulse-width 6 --until 600";
const SLOW: &str = "--method exhaustive -j 1";

/// Starts the slow run, and sends it a `signal` as soon as it has saved some work in the folder `out`.
fn interrupt(lab: &Lab, signal: &str, options: &str) {
    lab.ok(&format!(
        "mkdir -p out; qdiscope {RUN} {SLOW} {options} & run=$!
        until ls out/*.resume > /dev/null 2>&1; do kill -0 $run; sleep 0.05; done
        kill -{signal} $run; ! wait $run"
    ));
}

#[test]
fn a_run_that_is_killed_goes_on_and_ends_with_the_same_bytes() {
    let lab = Lab::new();
    interrupt(&lab, "KILL", "-o out/report.json");
    assert!(!lab.ok("ls out").contains("report.json"));
    // The results cannot be written, as on a full disk, so the work must stay.
    lab.ok("ln -s /dev/full full.json");
    let again = format!("{RUN} --method exhaustive -j 2 -o out/report.json");
    let full = lab.refused(&format!("{again} --save full.json"), "unwritable-file");
    assert!(full.contains("Going on from `out/qdiscope-"), "{full}");

    let ran = lab.sh(&format!("rm out/report.json; qdiscope {again}"));
    assert!(
        ran.code == Some(0) && ran.err.contains("% of the strikes"),
        "{}",
        ran.err
    );
    assert_eq!(
        lab.read("out/report.json"),
        lab.ok(&format!("qdiscope {RUN} --format json"))
    );
    assert_eq!(lab.ok("ls out"), "report.json\n");
}

#[test]
fn saved_work_is_refused_if_it_is_damaged_or_of_another_run() {
    let lab = Lab::new();
    interrupt(&lab, "TERM", "--resume out/work.resume");
    let saved = lab.read("out/work.resume");
    let refusal = |text: &str, options: &str| {
        lab.write("other.resume", text);
        let said = lab.refused(
            &format!("{RUN} {options} --resume other.resume"),
            "bad-resume",
        );
        assert_eq!(lab.read("other.resume"), text);
        said
    };
    for options in [
        "",
        "--method exhaustive --set sink_delay=9",
        "--method exhaustive --shard 1/2",
    ] {
        assert!(
            refusal(&saved, options).contains("other inputs or options"),
            "{options}"
        );
    }
    assert!(refusal(&saved.replacen('+', "+0", 1), SLOW).contains("another release"));
    for damaged in [
        &saved[..saved.len() / 2],
        &saved.replacen("false", "true", 1),
        "",
    ] {
        assert!(refusal(damaged, SLOW).contains("is damaged"));
    }
    lab.refused(&format!("{RUN} --resume same.json -o same.json"), "usage");
}
