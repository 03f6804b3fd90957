//! No figure for a circuit that did not run, and a word on whatever had no effect.

use crate::support::*;

const FILES: &str = "examples/adder/adder.v examples/half_buffer.v --cells examples/cells.yaml";

/// The options that a refusal says will make the circuit run.
fn remedy(said: &str) -> &str {
    let start = said.find("--set").unwrap_or_else(|| panic!("{said}"));
    said[start..].split(". To go on").next().unwrap().trim_end()
}

#[test]
fn the_remedy_for_each_slip_gives_the_right_windows() {
    let lab = Lab::new();
    let (ring, fifo) = (
        "-s examples/ring/setup.yaml",
        "-s examples/hardening/setup.yaml",
    );
    for (run, slip, code, cause) in [
        (
            ADDER,
            "channels.0.ack_active=low",
            "stalled",
            "never moves a token",
        ),
        (
            ADDER,
            "channels.1.ack_active=low",
            "stalled",
            "wait for each other",
        ),
        (
            fifo,
            "channels.0.ack_active=low --set channels.1.ack_active=low",
            "stalled",
            "never moves a token",
        ),
        (
            fifo,
            "reset.active=low --set init_default=0",
            "stalled",
            "held in reset",
        ),
        (
            ring,
            "reset=none --set init_default=0",
            "stalled",
            "at rest",
        ),
        (ring, "reset.active=low", "unknown-output", "start at X"),
    ] {
        let right = windows(&lab.analyze(run));
        let said = lab.refused(
            &format!("analyze {run} --set {slip} --fail-above 0.9"),
            code,
        );
        assert!(said.contains(cause), "{said}");
        let mended = remedy(&said);
        assert_eq!(
            windows(&lab.analyze(&format!("{run} --set {slip} {mended}"))),
            right,
            "{slip}"
        );
    }
}

#[test]
fn a_stall_is_found_however_short_the_run_is() {
    let lab = Lab::new();
    lab.refused(
        &format!("analyze {ADDER} --set channels.1.ack_active=low --until 3 --lookahead 1"),
        "stalled",
    );
    // The token 15 + 1 carries into the last column, where nothing then answers.
    lab.write(
        "examples/adder/adder.v",
        lab.read("examples/adder/adder.v")
            .replace("= carry_t[BITS]", "= 0"),
    );
    assert!(
        lab.refused(&format!("analyze {ADDER}"), "stalled")
            .contains("stops after")
    );
}

#[test]
fn a_short_run_of_a_live_circuit_is_a_warning() {
    let report = Lab::new().analyze(&format!("{ADDER} --until 3 --lookahead 1"));
    assert!(warns(&report, "not-exercised") && report["stalled"].is_null());
    assert_eq!(report["activity"]["channels"][1]["tokens_in_run"], 0);
}

#[test]
fn rest_under_timed_inputs_is_fine_and_no_switching_is_a_warning() {
    let lab = Lab::new();
    lab.write(
        "m.v",
        "module m (input a, b, output y); and #1 (n, a, b); buf #1 (y, n); endmodule",
    );
    let report = lab.analyze("m.v --set 'inputs={a: [[5, 1]], b: [[7, 1]]}'");
    assert!(list(&report["warnings"]).is_empty());
    assert!(warns(
        &lab.analyze("m.v --set 'inputs={a: [[5, 1]]}'"),
        "stalled"
    ));
}

#[test]
fn an_allowed_stall_is_said_first() {
    let lab = Lab::new();
    let run = format!("{ADDER} --set channels.0.ack_active=low --corner max --allow-stall");
    assert!(
        lab.ok(&format!(
            "qdiscope analyze {run} --save r.json --save r.svg"
        ))
        .starts_with("STALLED")
    );
    assert!(
        lab.ok(&format!("qdiscope simulate {run}"))
            .starts_with("STALLED")
    );
    assert!(
        lab.read("r.json")
            .lines()
            .nth(2)
            .unwrap()
            .contains("\"stalled\"")
    );
    assert!(lab.read("r.svg").contains("<title>STALLED"));
    assert!(
        lab.analyze(&run)["warnings"][0]
            .as_str()
            .unwrap()
            .starts_with("stalled:")
    );
}

#[test]
fn a_dead_point_of_a_sweep_is_a_gap() {
    let lab = Lab::new();
    let csv = lab.ok(&format!(
        "qdiscope sweep {ADDER} --vary channels.0.ack_active=high,low --save s.svg"
    ));
    let rows: Vec<&str> = csv.lines().collect();
    assert!(
        rows[1].starts_with("high,0.36")
            && rows[2].starts_with("low,,,")
            && rows[2].contains("stalls"),
        "{csv}"
    );
    assert!(lab.read("s.svg").contains(">×<"));
}

#[test]
fn the_report_counts_tokens_and_names_idle_modules() {
    let lab = Lab::new();
    let run =
        format!("{ADDER} --set 'channels.0.tokens=[{{a: 0, b: 0}}]' --set 'channels.1.expect=[0]'");
    let (report, waves) = (lab.analyze(&run), lab.waves(&run));
    let idle = list(&report["nets"])
        .iter()
        .filter(|net| waves[net["name"].as_str().unwrap()].len() == 1)
        .count();
    // The reset falls at time 0, which a waveform cannot show.
    assert_eq!(report["activity"]["never_switched"], idle - 1);
    assert_eq!(report["activity"]["idle_modules"][0]["name"], "full_adder");
    assert!(
        report["warnings"][0]
            .as_str()
            .unwrap()
            .contains("full_adder (27 of 36)"),
        "{}",
        report["warnings"]
    );
    let received = waves["ack_in"]
        .iter()
        .filter(|change| change.1 == '1' && change.0 <= 1_000_000)
        .count();
    assert!(received > 5 && report["activity"]["channels"][1]["tokens"] == received);
}

#[test]
fn whatever_has_no_effect_is_named() {
    let lab = Lab::new();
    lab.ok("mkdir empty");
    lab.write(
        "spare.v",
        "module spare (input a, output y); assign y = a; endmodule",
    );
    lab.write("pattern.yaml", "cells: {'c2*': {delay: 9}}")
        .write("typo.yaml", "cells: {OR22: {delay: 9}}");
    lab.write("flat.yaml", "cells: {'full_*': {delay: 9}}")
        .write("other.yaml", "cells: {NAND2: {delay: 9}}");
    lab.write(
        "m.v",
        "module m (input a, b, output y); not #1 (n, a); not #1 (y, n); endmodule",
    );
    lab.write(
        "r.prs",
        "a -> b-\n~a -> b+\nb -> c-\n~b -> c+\nc -> a-\n~c -> a+\n",
    );
    for (run, options, named) in [
        (FILES, "--cells pattern.yaml", "`c2*`"),
        (FILES, "--cells typo.yaml", "did you mean `OR2`"),
        (FILES, "--cells flat.yaml", "`as_cells`"),
        (FILES, "--cells spare.v", "`spare.v`"),
        (FILES, "-y empty", "`empty`"),
        (FILES, "-I empty", "`empty`"),
        (FILES, "-D FAST=1", "`FAST`"),
        (
            FILES,
            "-v spare.v --set as_cells=spare",
            "`spare` matches no module",
        ),
        (FILES, "--corner max", "`corner`"),
        (FILES, "--sdf-scope top.u", "`sdf_scope`"),
        (FILES, "--set random_values=low", "`random_values`"),
        (FILES, "--set 'exclude=sum_t*'", "`sum_t*`"),
        (FILES, "--set 'weights={nets: {ack_out: 2}}'", "`ack_out`"),
        (FILES, "--show reset", "--show"),
        (FILES, "--view 0..5 --format vcd", "--view"),
        (ADDER, "--seed 2", "`seed`"),
        (MULLER, "--set sink_delay=3", "`sink_delay`"),
        ("m.v", "--set 'inputs={a: [[5, 1]], b: 1}'", "`b`"),
        (
            "r.prs --monitor a --set 'init={a: 0, b: 1, c: 0}'",
            "--cells other.yaml",
            "rule file",
        ),
    ] {
        let ran = lab.sh(&format!("qdiscope analyze {run} {options}"));
        assert!(
            ran.code == Some(0) && ran.err.contains("warning[unused]") && ran.err.contains(named),
            "{options}\n{}",
            ran.err
        );
    }
    for run in [
        format!("{FILES} --cells other.yaml --seed 2"),
        format!("{ADDER} --seed 2 --sample 10"),
    ] {
        assert!(!warns(&lab.analyze(&run), "unused"), "{run}");
    }
}

#[test]
fn monitored_nets_can_be_struck_too() {
    let lab = Lab::new();
    let run = format!("{MULLER} --strike-monitored");
    let report = lab.analyze(&run);
    assert!((number(&report["p_fail"]) - (5.0 * 0.54375 + 2.0) / 7.0).abs() < 1e-12);
    assert_eq!(windows(&report)["c1"], "[[0,32]] []");
    assert_eq!(
        windows(&report),
        windows(&lab.analyze(&format!("{run} --method exhaustive")))
    );
    assert_eq!(
        lab.analyze(&format!("{run} --set victims=c3 --sample 50"))["p_fail"],
        1
    );
    lab.ok(&format!("qdiscope analyze {run} --reach -o r.html"));
}

#[test]
fn init_writes_a_line_to_fill_in_for_what_it_cannot_tell() {
    let lab = Lab::new();
    for (netlist, line, answer) in [
        (
            "module m (output y); cell u (y, y); endmodule",
            "# cells: [LIBRARY]",
            "",
        ),
        (
            "module m; wire a, b; not #1 (a, b); buf #1 (b, a); endmodule",
            "# monitor: [NET]",
            "monitor: a\ninit: {a: 0}",
        ),
        (
            "module m (input a, b, c, output y); and #1 (n, a, b); xor #1 (y, n, c); endmodule",
            "# TODO",
            "inputs: {c: [[1, 1]]}",
        ),
        (
            "module a (input i, output o); not (o, i); endmodule module b (input i, output o); buf (o, i); endmodule",
            "# top: MODULE",
            "top: a\ninputs: {i: [[1, 1]]}",
        ),
    ] {
        lab.write("m.v", netlist.replace("cell", "missing"))
            .ok("rm -f s.yaml; qdiscope init m.v -o s.yaml");
        let text = lab.read("s.yaml");
        assert!(text.contains(line), "{text}");
        if !answer.is_empty() {
            lab.write("s.yaml", text + answer)
                .ok("qdiscope analyze -s s.yaml");
        }
    }
}
