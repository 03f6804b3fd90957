//! `sensitivity` and `explain --window`, against further runs of `analyze` and `outcomes`.

use crate::support::*;
use serde_json::Value;

/// The weighted length of all windows, or of those of errors.
fn length(report: &Value) -> f64 {
    let share = |net: &Value| {
        number(net.get("p_fail").unwrap_or(&net["p_error"])) * net["weight"].as_f64().unwrap_or(1.0)
    };
    list(&report["nets"]).iter().map(share).sum::<f64>()
        * (number(&report["until"]) - number(&report["from"]))
}

#[track_caller]
fn assert_near(found: f64, expected: f64, what: &str) {
    assert!(
        (found - expected).abs() < 1e-5 * expected.abs().max(1.0),
        "{what}: {found} is not {expected}"
    );
}

/// The change of the `length` that a slope foresees for a small `step` to either side.
fn foreseen(slope: &Value, step: f64) -> f64 {
    let side = slope["tie"]
        .get(if step < 0.0 { "shorter" } else { "longer" })
        .unwrap_or(slope);
    step * number(&side["length"]) + side["jump"]["length"].as_f64().unwrap_or(0.0)
}

/// Each side of each slope of some gates must be what an analysis with that one delay changed finds.
fn check_gates(command: &str, options: &str, gates: usize) -> Value {
    let lab = Lab::new();
    let flag = if command == "outcomes" {
        "--outcomes"
    } else {
        ""
    };
    let slopes = lab.json(&format!("sensitivity {flag} --ties all {options}"));
    let base = length(&lab.json(&format!("{command} {options}")));
    assert_near(number(&slopes["figures"]["length"]), base, "all windows");
    let all = list(&slopes["delays"]);
    for gate in all.iter().step_by(all.len().div_ceil(gates)) {
        let (net, [rise, fall]) = (
            gate["net"].as_str().unwrap(),
            ["rise_delay", "fall_delay"].map(|key| number(&gate[key])),
        );
        for (edge, by) in [("rise", [1.0, 0.0]), ("fall", [0.0, 1.0])] {
            let slope = &gate[format!("of_{edge}")];
            assert_eq!(gate[edge], slope["length"]);
            for step in [-0.015625, 0.015625] {
                let delays = format!(
                    "{{rise: {}, fall: {}}}",
                    rise + by[0] * step,
                    fall + by[1] * step
                );
                let moved = lab.json(&format!(
                    "{command} {options} --set 'delays.{net}={delays}'"
                ));
                assert_near(
                    foreseen(slope, step),
                    length(&moved) - base,
                    &format!("{edge}({net}) by {step}"),
                );
            }
        }
    }
    slopes
}

#[test]
fn both_sides_of_a_tie_are_those_of_two_further_analyses() {
    let slopes = check_gates(
        "analyze",
        &format!("{MULLER} --set 'weights={{nets: {{c2: 3}}}}'"),
        7,
    );
    let c1 = &slopes["delays"][0];
    assert!(c1["of_fall"]["tie"].is_object() && c1["of_rise"].get("tie").is_none());
    assert_eq!(
        (&slopes["has_ties"], &slopes["unmeasured"]),
        (&true.into(), &0.into())
    );
}

#[test]
fn so_are_those_of_the_errors() {
    check_gates(
        "outcomes",
        "-s examples/two_stages/setup.yaml --until 90 --pulse-width 5",
        4,
    );
}

#[test]
fn a_group_a_channel_and_the_pulse_have_the_slopes_of_moving_them() {
    let (lab, options) = (
        Lab::new(),
        "-s examples/checked/setup.yaml --until 200 --set alarm_within=100 --pulse-width 7",
    );
    let slopes = lab.json(&format!("sensitivity --outcomes --ties 14 {options}"));
    let base = lab.json(&format!("outcomes {options}"));
    let cell = list(&slopes["cells"])
        .iter()
        .find(|cell| cell["name"] == "C3")
        .unwrap();
    let sink = &slopes["channels"][1];
    for (slope, setting) in [
        (&cell["together"], "delays.C3=6.001".into()),
        (
            &sink["slope"],
            format!("sink_delay={}", number(&sink["time"]) + 0.001),
        ),
        (
            &slopes["pulse_widths"][0]["slope"],
            "pulse_width=7.001".into(),
        ),
    ] {
        let moved = lab.json(&format!("outcomes {options} --set {setting}"));
        let side = slope["tie"].get("longer").unwrap_or(slope);
        let change =
            |key: &str| 0.001 * number(&side[key]) + side["jump"][key].as_f64().unwrap_or(0.0);
        assert_near(
            1e3 * change("length"),
            1e3 * (length(&moved) - length(&base)),
            &setting,
        );
        assert_near(
            1e3 * change("period"),
            1e3 * (number(&moved["period"]) - number(&base["period"])),
            &setting,
        );
        for (key, in_report) in [
            ("per_token", "errors_per_token"),
            ("silent_per_token", "silent_per_token"),
        ] {
            // A product of two figures has a term of the second order.
            let found = number(&moved["risk"][in_report]) - number(&base["risk"][in_report]);
            assert!(
                (change(key) - found).abs() <= 1e-3 * found.abs() + 1e-9,
                "{setting}, {key}: {} is not {found}",
                change(key)
            );
        }
    }
    assert_near(
        number(&cell["scaled"]["length"]),
        6.0 * number(&cell["together"]["length"]),
        "in proportion",
    );
}

#[test]
fn a_tie_that_is_not_measured_says_so() {
    let (lab, command) = (Lab::new(), format!("sensitivity {MULLER} --ties 0"));
    let slopes = lab.json(&command);
    assert!(
        number(&slopes["unmeasured"]) > 10.0
            && list(&slopes["delays"][0]["of_fall"]["tie"]["found"]).len() == 2
    );
    assert!(
        lab.ok(&format!("qdiscope {command}"))
            .contains("not measured")
    );
}

#[test]
fn the_terms_of_a_window_add_up_to_its_length() {
    let lab = Lab::new();
    for (command, flag, key) in [
        ("analyze", "", "/windows"),
        ("outcomes", "--outcomes", "/outcomes/code"),
    ] {
        let report = lab.json(&format!("{command} {ADDER} --until 700"));
        let net = list(&report["nets"])
            .iter()
            .find(|net| net["name"] == "column[2].add.m[3]")
            .unwrap();
        let at = &net.pointer(key).unwrap()[1][0];
        let found = lab.json(&format!(
            "explain 'column[2].add.m[3]' --at {at} --window {flag} {ADDER} --until 700"
        ));
        let [start, end] = [0, 1].map(|end| number(&found["window"][end]));
        let sum: f64 = list(&found["terms"])
            .iter()
            .map(|term| number(&term["delay"]) * number(&term["times"]))
            .sum();
        assert!(
            start <= number(at) && found["constant"] == 0 && sum == end - start && sum > 0.0,
            "{found}"
        );
    }
    lab.refused(&format!("explain c2 --at 21 --window {MULLER}"), "bad-time");
    lab.refused(&format!("explain c1 --at 21 --window {MULLER}"), "usage");
}

#[test]
fn every_format_keeps_names_as_text_and_any_threads_give_the_same() {
    let lab = Lab::new();
    let text = lab
        .read("examples/muller/muller.v")
        .replace("c2", "\\=<img/src=x> ");
    lab.write("examples/muller/muller.v", text);
    lab.ok(&format!("qdiscope sensitivity {MULLER} -j 1 -o one.json; qdiscope sensitivity {MULLER} -j 3 -o s.json --save s.html --save s.csv; cmp one.json s.json"));
    assert!(!lab.read("s.html").contains("<img") && lab.read("s.html").contains("=&#60;img"));
    assert!(lab.read("s.csv").contains("\n'=<img/src=x>,rise,C2,"));
    if has(&["check-jsonschema"]) {
        lab.ok("qdiscope schema sensitivity > schema.json; check-jsonschema --schemafile schema.json s.json");
    }
}

#[test]
fn a_window_of_a_design_that_needs_equal_delays_is_not_said_to_be_missing() {
    let lab = Lab::new();
    lab.write(
        "m.v",
        "module m (input a, output y); buf #2 (p, a), (q, a); xor #1 (y, p, q); endmodule",
    );
    let run = "p --at 3 m.v --set 'inputs={a: [[5, 1]]}'";
    assert_eq!(
        lab.json(&format!("explain {run}"))["verdict"],
        "susceptible"
    );
    lab.refused(&format!("explain --window {run}"), "tied-delays");
}
