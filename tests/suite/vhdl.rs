//! VHDL through GHDL, and languages that are not read.

use crate::support::*;

const FIFO: &str = "examples/vhdl/fifo.vhd examples/vhdl/gates.vhd";

#[test]
fn a_design_in_vhdl_runs_with_no_setup() {
    if !has(&["ghdl"]) {
        return;
    }
    let lab = Lab::new();
    // The files are not in the order in which they need each other, and a port has a name that Verilog reserves.
    let report = lab.analyze(FIFO);
    let assumed = report["assumptions"].to_string();
    assert!(
        warns(&report, "vhdl") && assumed.contains("ack: ko") && assumed.contains("ack: ki"),
        "{assumed}"
    );
    assert!(
        list(&report["activity"]["channels"])
            .iter()
            .all(|channel| number(&channel["tokens"]) > 4.0)
    );
    // The first field of the record is the true rail, and GHDL puts it into the lower bit.
    let run = lab.ok(&format!("qdiscope simulate {FIFO}"));
    let values = |title: &str| {
        let rows = run.split(title).nth(1).unwrap().lines().skip(2);
        Vec::from_iter(
            rows.take(8)
                .map(|row| row.split_whitespace().nth(1).unwrap()),
        )
    };
    assert_eq!(values("\nSource"), values("\nSink"));
    assert!(
        assumed.contains(r#"{input: [[\"input[1]\", \"input[3]\"]"#),
        "{assumed}"
    );
    lab.write(
        "broken.vhd",
        "entity unused is port (a : in bit) end;;; oops",
    );
    let longer = lab.analyze(&format!(
        "broken.vhd {FIFO} --top FIFO --set parameters.stages=3"
    ));
    assert_eq!(list(&longer["nets"]).len(), list(&report["nets"]).len() + 6);
    assert!(
        lab.refused("analyze examples/vhdl/fifo.vhd", "vhdl")
            .contains("examples/vhdl/fifo.vhd:4:")
    );
}

#[test]
fn a_hardened_design_may_have_names_that_systemverilog_reserves() {
    if !has(&["ghdl", "iverilog"]) {
        return;
    }
    let lab = Lab::new();
    lab.ok(&format!(
        r"sed -i 's/\boutput\b/do/g; s/\bwhole\b/int/g; s/\bhold\b/bind/g' {FIFO}"
    ));
    lab.ok(&format!("qdiscope harden {FIFO} --budget 1 -o out"));
    assert!(lab.read("out/netlist.v").contains("output [3:0] \\do "));
    lab.ok("iverilog -g2012 -o unused out/netlist.v out/cells.v");
}

#[test]
fn a_language_that_is_not_read_is_named_with_its_converter() {
    let lab = Lab::new();
    let ran = lab.sh(&format!(
        "own=$(command -v qdiscope); PATH=/nowhere \"$own\" analyze {FIFO}"
    ));
    assert!(
        ran.code == Some(2) && ran.err.contains("this is VHDL") && ran.err.contains("ghdl --synth"),
        "{}",
        ran.err
    );
    for (text, language, converter) in [
        ("# A buffer.\n.model top\n.inputs a\n", "BLIF", "read_blif"),
        ("(edif top (edifVersion 2 0 0))", "EDIF", "write_verilog"),
        (
            "// An inverter.\ndefproc inverter (bool? a; bool! y)\n{\n\n  prs { a => y- }\n}",
            "ACT",
            "aflat",
        ),
        ("* An inverter.\n.subckt inv a y\n", "SPICE", "Verilog"),
    ] {
        let said = lab
            .write("design", text)
            .refused("analyze design", "wrong-format");
        assert!(
            said.contains(language) && said.contains(converter),
            "{said}"
        );
    }
}

#[test]
fn only_the_files_that_the_top_needs_are_read_and_rivals_are_named() {
    if !has(&["ghdl"]) {
        return;
    }
    let lab = Lab::new();
    let gates = lab
        .read("examples/vhdl/gates.vhd")
        .replace("work.rails", "cells.rails")
        .replace("library ieee;", "library ieee, cells;");
    lab.write("gates.vhd", &gates).write(
        "examples/vhdl/gates.vhd",
        gates.replace("not a after", "oops after"),
    );
    let report = lab.analyze(&format!("{FIFO} gates.vhd --top fifo"));
    assert!(
        report["warnings"]
            .to_string()
            .contains("`answer` from gates.vhd")
    );
    assert!(
        lab.refused(&format!("analyze {FIFO}"), "vhdl")
            .contains("oops")
    );
    assert!(
        lab.refused(&format!("analyze {FIFO} --top fifi"), "no-top")
            .contains("fifo")
    );
}
