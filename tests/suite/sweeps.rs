//! Sweeps with many parameters, with estimates, and as JSON.

use crate::support::*;

#[test]
fn each_point_of_three_parameters_is_that_of_its_own_run() {
    let lab = Lab::new();
    let options = "-s examples/checked/setup.yaml --until 130";
    let command = format!(
        "sweep --outcomes {options} --vary sink_delay=4,30 --vary pulse_width=6,12 --vary delays.C3=6,soon"
    );
    let sweep = lab.json(&command);
    let (points, report) = (
        list(&sweep["points"]),
        lab.json(&format!(
            "outcomes {options} --set sink_delay=30 --pulse-width 6"
        )),
    );
    assert_eq!(
        points[4]["settings"].to_string(),
        r#"{"delays.C3":"6","pulse_width":"6","sink_delay":"30"}"#
    );
    assert!(
        points.len() == 8
            && points[5]["error"].is_string()
            && points[4]["figures"]["p_error"] == report["p_error"]
    );
    for key in [
        "silent",
        "detected",
        "false_alarm",
        "coverage",
        "silent_fit",
        "detected_fit",
    ] {
        assert_eq!(
            points[4]["figures"][key], report["risk"]["safety"][key],
            "{key}"
        );
    }
    lab.refused(&format!("{command} -o three.svg"), "usage");
    if has(&["check-jsonschema"]) {
        lab.write("sweep.json", sweep.to_string());
        lab.ok("qdiscope schema sweep > schema.json; check-jsonschema --schemafile schema.json sweep.json");
    }
}

#[test]
fn the_intervals_of_estimates_hold_the_exact_figures() {
    let lab = Lab::new();
    for (options, keys) in [
        (
            format!("{MULLER} --vary delays.sink=4,9"),
            &["p_fail", "weighted_p_fail", "exposure_per_token"][..],
        ),
        (
            format!("--outcomes {ADDER} --until 300 --vary sink_delay=4"),
            &[
                "p_error",
                "errors_per_token",
                "code",
                "code_per_token",
                "silent_per_token",
                "coverage",
            ],
        ),
        (
            "--outcomes -s examples/checked/setup.yaml --until 130 --vary sink_delay=4".into(),
            &["weighted_p_error", "silent", "silent_fit", "coverage"],
        ),
    ] {
        let [exact, estimated] = ["", "--sample 4000"]
            .map(|flag| lab.json(&format!("sweep {options} {flag}"))["points"][0].clone());
        assert!(exact["intervals"].as_object().unwrap().is_empty() && estimated["samples"] == 4000);
        let csv = lab.ok(&format!(
            "qdiscope sweep {options} --sample 4000 --save s.txt --save s.svg"
        ));
        for &key in keys {
            let [low, high] =
                [0, 1].map(|end| estimated["intervals"][key][end].as_f64().expect(key));
            // One interval in twenty misses, but hardly by half its width.
            let (figure, slack) = (number(&exact["figures"][key]), (high - low) / 2.0);
            assert!(
                low < high && (low - slack..high + slack).contains(&figure),
                "{key}: {figure} is not in {low} to {high}"
            );
            assert!(
                csv.contains(&format!(",{key}_low,{key}_high"))
                    && csv.contains(&format!(",{low},{high}"))
            );
        }
        assert!(
            lab.read("s.txt").contains(" to ") && lab.read("s.svg").contains("These are estimates")
        );
    }
}

#[test]
fn a_value_may_be_a_list_or_a_map() {
    let lab = Lab::new();
    let options = "-s examples/two_stages/setup.yaml";
    let (widths, noticed) = ("{3: 1, 6: 2}", "[code, deadlock]");
    let alone = lab.json(&format!(
        "outcomes {options} --set 'pulse_width={widths}' --set 'noticed={noticed}'"
    ));
    for vary in [
        format!("--vary 'pulse_width=6,{widths}' --vary 'noticed=[],{noticed}'"),
        format!("--vary 'pulse_width,noticed=6:[],{widths}:{noticed}'"),
    ] {
        let sweep = lab.json(&format!("sweep --outcomes {options} {vary}"));
        let points = list(&sweep["points"]);
        let last = &points[points.len() - 1]["figures"];
        assert!(
            points.iter().all(|point| point["error"].is_null()),
            "{sweep}"
        );
        assert!(
            last["p_error"] == alone["p_error"]
                && last["silent"] == alone["risk"]["safety"]["silent"],
            "{sweep}"
        );
    }
}

#[test]
fn the_delay_of_one_channel_is_said_to_be_unused_beside_that_of_all() {
    let lab = Lab::new();
    let options = "-s examples/two_stages/setup.yaml --set sink_delay=3";
    assert!(!warns(
        &lab.analyze(&format!("{options} --set channels.0.delay=2")),
        "unused"
    ));
    let table = lab.ok(&format!(
        "qdiscope sweep {options} --vary channels.1.delay=2,30"
    ));
    assert_eq!(
        table.matches("`channels.1.delay` has no effect").count(),
        2,
        "{table}"
    );
}
