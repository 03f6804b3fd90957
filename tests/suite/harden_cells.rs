//! `harden` in the cells of a real library: within an area, and with a gain that survives Yosys and OpenSTA.

use crate::harden::{LATCHES, fifo, harden, ratio};
use crate::support::*;
use regex::Regex;
use serde_json::Value;

const ADDER: &str = "-s examples/standard_cells/setup.yaml --cells osu.lib";

fn lab_with_osu018() -> Lab {
    let lab = Lab::new();
    lab.ok(&format!("cp {OSU018}/osu018_stdcells.lib osu.lib"));
    lab
}

/// Takes the adder in `files` through Yosys and OpenSTA. Gives its area, and the outcomes of the result under `setup`.
fn through_the_flow(lab: &Lab, files: &str, setup: &str) -> (f64, Value) {
    let log = lab.ok(&format!("yosys -p 'read_liberty -lib osu.lib; read_verilog {files}; hierarchy -check -top add4; flatten; opt -share_all;
        opt_clean -purge; check -assert; stat -liberty osu.lib; write_verilog -noattr flat.v'"));
    lab.write(
        "sta.tcl",
        "read_liberty osu.lib\nread_verilog flat.v\nlink_design add4
        set_input_transition 0.1 [all_inputs]\nset_load 0.02 [all_outputs]\nwrite_sdf flat.sdf\n",
    );
    lab.ok("sta -no_splash -exit sta.tcl > sta.log 2>&1");
    let area = Regex::new(r"Chip area.*: (\S+)")
        .unwrap()
        .captures(&log)
        .unwrap()[1]
        .parse()
        .unwrap();
    (
        area,
        lab.json(&format!(
            "outcomes flat.v {setup} --cells osu.lib --sdf flat.sdf --corner max --sample 3000"
        )),
    )
}

#[test]
fn the_gain_survives_yosys_and_opensta_and_icarus_gets_the_sums() {
    if !has(&["yosys", "sta", "iverilog", OSU018]) {
        return;
    }
    let lab = lab_with_osu018();
    let short = "--until 30 --lookahead 15";
    let summary = harden(
        &lab,
        &format!("{ADDER} {short} --area 1.25 --minimize silent --no-interlock --sample 1500"),
    );
    assert!(
        ratio(&summary, "silent_per_token") < 0.5 && ratio(&summary, "errors_per_token") < 1.0,
        "{summary}"
    );
    let (old_area, old) = through_the_flow(
        &lab,
        "examples/standard_cells/*.v",
        &format!("-s examples/standard_cells/setup.yaml {short}"),
    );
    let (new_area, new) = through_the_flow(&lab, "out/netlist.v", "-s out/setup.yaml");
    let share = number(&new["risk"]["errors_per_token"]) / number(&old["risk"]["errors_per_token"]);
    // Both shares are estimates here, so they may be further apart than exact ones.
    assert!(
        new_area <= 1.25 * old_area && (share - ratio(&summary, "errors_per_token")).abs() < 0.1,
        "{new_area} {share} {summary}"
    );

    // The curve leads from the design to the netlist that was written, and wider pulses get through its filters.
    let curve = list(&summary["curve"]);
    let falls = |pair: &[Value]| {
        number(&pair[0]["silent_per_token"]) > number(&pair[1]["silent_per_token"])
    };
    assert!(
        curve.len() > 2 && curve.windows(2).all(falls) && curve[0]["area"] == 9731,
        "{curve:?}"
    );
    assert_eq!(
        curve.iter().find(|point| point["chosen"] == true).unwrap()["area"],
        summary["after"]["area"]
    );
    assert!(
        ratio(&summary["wider_pulses"], "errors_per_token") > ratio(&summary, "errors_per_token")
    );

    lab.write("tb.v", "`timescale 1ns/1ps\nmodule tb; reg reset = 1, out_ack = 0; reg [3:0] a_t = 0, a_f = 0, b_t = 0, b_f = 0; wire [4:0] s_t, s_f; integer n;
        add4 dut (reset, a_t, a_f, b_t, b_f, in_ack, s_t, s_f, out_ack);
        initial begin #10 reset = 0; for (n = 0; n < 20; n = n + 1) begin
          wait (in_ack === 0) #1 a_t = 7 * n; b_t = n * n; a_f = ~a_t; b_f = ~b_t; wait (in_ack === 1) #1 {a_t, a_f, b_t, b_f} = 0; end end
        always begin wait (&(s_t ^ s_f) === 1) $write(\"%0d \", s_t); #1 out_ack = 1; wait ({s_t, s_f} === 0) #1 out_ack = 0; end endmodule");
    let sums = String::from_iter((0..20).map(|n| format!("{} ", 7 * n % 16 + n * n % 16)));
    assert_eq!(lab.ok(&format!("iverilog -gspecify -s tb -o tb tb.v out/netlist.v out/cells.v {OSU018}/osu018_stdcells.v 2> /dev/null && vvp -n tb")), sums);

    // OpenSTA applies every arc of the SDF to the netlist with its hierarchy.
    lab.ok("yosys -q -p 'read_liberty -lib osu.lib; read_verilog out/netlist.v; hierarchy -top add4; opt_clean -purge; write_verilog -noattr mapped.v'");
    lab.write("sta.tcl", "read_liberty osu.lib\nread_verilog mapped.v\nlink_design add4\nread_sdf out/delays.sdf\nreport_annotated_delay -cell\n");
    let printed = lab.ok("sta -no_splash -exit sta.tcl 2>&1");
    assert!(
        Regex::new(r"cell arcs +\d{3,} +\d{3,} +0\n")
            .unwrap()
            .is_match(&printed),
        "{printed}"
    );
}

/// The FIFO with each cell built from the OSU cells. A pulse of 2 ns is too wide for any filter.
fn mapped_fifo(lab: &Lab) -> &'static str {
    fifo(lab, LATCHES, "");
    "top.v examples/standard_cells/map.v --cells osu.lib --top top --set input_slew=0.1 --set source_delay=0.2 --set sink_delay=3 --until 20"
}

#[test]
fn checks_are_the_design_s_own_loop_of_gates_whose_nets_are_struck_and_timed() {
    if !has(&[OSU018]) {
        return;
    }
    let lab = lab_with_osu018();
    let run = format!(
        "{} --pulse-width 2 --area 4 --no-interlock --sample 1000",
        mapped_fifo(&lab)
    );
    let summary = harden(&lab, &run);
    assert!(
        summary["c_element"] == "OAI21X1 + NAND2X1 + NAND2X1"
            || summary["c_element"] == "NAND2X1 + OAI21X1 + NAND2X1",
        "{summary}"
    );
    assert!(
        summary["checks_must_settle"] == true
            && list(&summary["new_cells"]).is_empty()
            && ratio(&summary, "area") <= 4.0
    );
    let report = lab.json("outcomes -s out/setup.yaml --sample 1000");
    assert_eq!(
        (
            &report["risk"]["errors_per_token"],
            &report["area"]["total"]
        ),
        (
            &summary["after"]["errors_per_token"],
            &summary["after"]["area"]
        )
    );
    let inner = list(&report["nets"])
        .iter()
        .filter(|net| net["name"].as_str().unwrap().ends_with("check_1"));
    assert_eq!(inner.count() as f64, number(&summary["checks"]));
    // The SDF for other tools has the delays that the tables give for the new loads.
    let period = |more: &str| {
        lab.json(&format!("outcomes -s out/setup.yaml --sample 10 {more}"))["period"].clone()
    };
    assert!(
        !lab.read("out/setup.yaml").contains("sdf") && period("--sdf out/delays.sdf") == period("")
    );
}

#[test]
fn a_load_is_not_merged_with_an_inverter_of_the_design_on_the_same_net() {
    if !has(&["yosys", OSU018]) {
        return;
    }
    let lab = lab_with_osu018();
    let run = mapped_fifo(&lab);
    // With this as the only inverter, every load is like the one that reads each acknowledge.
    let library = Regex::new(r"cell \((INVX[128]|\w*BUF\w*)\) \{")
        .unwrap()
        .replace_all(&lab.read("osu.lib"), "$0 dont_use : true;")
        .into_owned();
    let summary = harden(
        lab.write("osu.lib", library),
        &format!("{run} --pulse-width 0.3 --area 3 --no-interlock --sample 500"),
    );
    let log = lab.ok("yosys -p 'read_liberty -lib osu.lib; read_verilog out/netlist.v; hierarchy -top top; flatten; opt -share_all; stat'");
    let inverters = Regex::new(r"INVX4 +(\d+)")
        .unwrap()
        .captures_iter(&log)
        .last()
        .unwrap()[1]
        .parse();
    assert!(
        inverters == Ok(number(&summary["loads"]) + 3.0)
            && lab.read("out/twins.sdc").contains("invert/invert "),
        "{summary}"
    );
}

#[test]
fn delays_from_sdf_move_with_the_new_loads() {
    if !has(&[OSU018]) {
        return;
    }
    let lab = lab_with_osu018();
    let run = mapped_fifo(&lab);
    lab.ok(&format!(
        "qdiscope delays {run} --set output_load=30fF -o top.sdf"
    ));
    let summary = harden(
        &lab,
        &format!("{run} --sdf top.sdf --pulse-width 0.25 --area 1.6 --no-interlock --sample 1000"),
    );
    assert!(
        number(&summary["loads"]) > 0.0 && ratio(&summary, "errors_per_token") < 0.5,
        "{summary}"
    );
    assert!(lab.read("out/setup.yaml").contains("sdf: [delays.sdf]"));
}

/// The FIFO's cells with areas, less the C-element, and `more`.
fn fifo_without_a_c_element(lab: &Lab, more: &str) {
    fifo(lab, LATCHES, "");
    lab.ok("sed -i 's/C2 both (/C2R both (.R(reset), /; s/INV invert (.Y(en), .A(ack))/assign en = !ack/' top.v");
    lab.write(
        "cells.yaml",
        format!(
            "cells:
  OR2: {{outputs: {{Y: {{function: A | B, delay: 2}}}}, area: 2}}
  C2R: {{outputs: {{Y: {{up: A & B & !R, down: '!A & !B | R', delay: 6}}}}, area: 6}}
  {more}"
        ),
    );
}

#[test]
fn a_check_is_built_from_the_library_or_the_error_says_what_is_missing() {
    let lab = Lab::new();
    fifo_without_a_c_element(&lab, "");
    let said = lab.refused("harden -s s.yaml --area 3 -o out", "cannot-harden");
    assert!(
        said.contains("they lack an AND gate, or an inverter"),
        "{said}"
    );
    lab.ok("test ! -e out");
    fifo_without_a_c_element(
        &lab,
        "CELL7: {outputs: {Z: {function: P & Q | Q & R | P & R, delay: 3}}, area: 3}",
    );
    let summary = harden(&lab, "-s s.yaml --area 3 --sample 1000");
    assert!(
        summary["c_element"] == "CELL7"
            && summary["checks_must_settle"] == false
            && ratio(&summary, "area") <= 3.0,
        "{summary}"
    );
    lab.ok("sed -i 's/, area: 2//' cells.yaml");
    assert!(
        lab.refused("harden -s s.yaml --area 3 -o out", "cannot-harden")
            .contains("these cells an area: OR2")
    );
}

#[test]
fn no_cell_is_invented_for_an_area_unless_that_is_asked_and_the_other_figure_does_not_rise() {
    let lab = Lab::new();
    fifo(&lab, LATCHES, "");
    lab.ok("echo '  \"*\": {area: 1}' >> cells.yaml");
    // Interlocks alone lessen the errors, and make more of them silent.
    let run = "-s s.yaml";
    let plain = harden(&lab, &format!("{run} --budget 1"));
    assert!(ratio(&plain, "silent_per_token") > 1.0, "{plain}");
    assert!(
        lab.refused(
            &format!("harden {run} --budget 1 --minimize errors -o none"),
            "no-gain"
        )
        .contains("no more silent errors")
    );
    let summary = harden(&lab, &format!("{run} --area 2.3"));
    assert!(
        list(&summary["new_cells"]).is_empty() && ratio(&summary, "silent_per_token") <= 1.0,
        "{summary}"
    );
    let asked = harden(&lab, &format!("{run} --area 2.3 --new-cells"));
    assert_eq!(
        asked["new_cells"],
        serde_json::json!(["C2R_locked"]),
        "{asked}"
    );
}

#[test]
fn checkers_turn_silent_errors_into_detected_ones() {
    let lab = Lab::new();
    let run = "-s examples/adder/setup.yaml --pulse-width 6 --minimize silent --no-interlock --budget 1.15 --sample 3000";
    let summary = harden(&lab, &format!("{run} --add-alarm wrong"));
    assert!(
        summary["alarm"] == "wrong"
            && ratio(&summary, "silent_per_token") < 0.6
            && ratio(&summary, "victims") <= 1.15,
        "{summary}"
    );
    // Fewer checkers than fit are tried too, as they may be enough, or the only ones that raise no errors.
    let is_tried = |point: &Value| point["changes"] == "1 checker";
    assert!(list(&summary["curve"]).iter().any(is_tried), "{summary}");
    assert!(lab.read("out/netlist.v").contains("output wire wrong)"));
    let report = lab.json("outcomes -s out/setup.yaml --sample 3000");
    assert!(
        report["detection"]["alarms"][0]["net"] == "wrong"
            && report["risk"]["silent_per_token"] == summary["after"]["silent_per_token"]
    );
    if has(&["iverilog", "yosys"]) {
        lab.ok("iverilog -g2012 -o unused out/netlist.v out/cells.v");
        lab.ok(
            "yosys -q -p 'read_verilog -sv out/cells.v out/netlist.v; hierarchy -check -top adder'",
        );
    }
    for unfit in ["reset", "checker", "operands"] {
        lab.refused(
            &format!("harden {run} --add-alarm {unfit} -o none"),
            "usage",
        );
    }
}

#[test]
fn doubling_leaves_room_for_an_alarm() {
    let lab = Lab::new();
    let run = "-s examples/adder/setup.yaml --pulse-width 6 --budget 1.5 --sample 3000";
    let summary = harden(&lab, &format!("{run} --add-alarm wrong"));
    // Interlocks and checkers alone leave three fifths of the errors, and raise the silent ones.
    assert!(
        summary["alarm"] == "wrong"
            && ratio(&summary, "errors_per_token") < 0.3
            && ratio(&summary, "silent_per_token") < 0.6
            && ratio(&summary, "victims") <= 1.5,
        "{summary}"
    );
}

#[test]
fn the_summary_says_why_an_alarm_is_missing() {
    let lab = Lab::new();
    let run = "-s examples/adder/setup.yaml --pulse-width 6 --sample 3000 --add-alarm wrong";
    let text = lab.ok(&format!("qdiscope harden {run} --target 90% -o out"));
    assert!(
        text.contains("no new output, as this is the smallest netlist that meets the target"),
        "{text}"
    );
    assert!(!lab.read("out/netlist.v").contains("wrong"));
    let summary = harden(&lab, &format!("{run} --budget 1"));
    assert!(
        summary["alarm"].is_null()
            && summary["no_alarm_because"]
                .to_string()
                .contains("no checker that fits"),
        "{summary}"
    );
}
