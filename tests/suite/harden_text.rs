//! `harden` gives back the user's own text, with files beside it that other tools read.

use crate::harden::{LATCHES, assert_icarus_passes_the_tokens, fifo, harden, ratio};
use crate::support::*;
use regex::Regex;
use serde_json::Value;

/// A vendor's models, which only work with their supplies.
const VENDOR: &str = "`timescale 1ns/1ps
`celldefine
module INV (output Y, input A, inout VDD, VSS); assign #1 Y = VDD && !VSS ? !A : 1'bx; endmodule
module OR2 (output Y, input A, B, inout VDD, VSS); assign #(2, 3) Y = VDD && !VSS ? A | B : 1'bx; endmodule
module C2 (output Y, input A, B, inout VDD, VSS); assign #5 Y = VDD && !VSS ? A & B | Y & (A | B) : 1'bx; endmodule
module C2R (output Y, input A, B, R, inout VDD, VSS, input SPARE); assign #6 Y = VDD && !VSS ? !R & (A & B | Y & (A | B)) : 1'bx; endmodule
`endcelldefine
";

/// A FIFO in as many styles as fit into it.
const STYLES: &str = r#"`timescale 1ns/1ps
`define POWER .VDD(VDD), .VSS(VSS)
`include "parts/latch.v"
(* keep_hierarchy, owner = "a; b" *)
module stage (reset, d_t, d_f, done, q_t, q_f, ack, VDD, VSS);
  parameter N = 2;
  input reset, ack; input [N-1:0] d_t, d_f; output done; output [N-1:0] q_t, q_f; inout VDD, VSS;
  wire \en! ; wire [N-1:0] v;
  (* dont_touch = "yes" *) INV invert (\en! , ack, VDD, VSS); // The only inverter.
  genvar i;
  generate
    for (i = 0; i < N; i = i + 1)
      if (i == 0) latch low (.t(d_t[i]), .f(d_f[i]), .en(\en! ), .reset, .qt(q_t[i]), .qf(q_f[i]), .v(v[i]), .*);
      else if (i > 0) begin : high
        latch l (d_t[i], d_f[i], \en! , reset, q_t[i], q_f[i], v[i], VDD, VSS);
      end
    case (N)
      1: assign done = v[0];
      default: C2 both (.Y(done), .A(v[0]), .B(v[1]), `POWER);
    endcase
  endgenerate
endmodule : stage

module top (input reset, input [1:0] a_t, a_f, output a_ack, output [1:0] z_t, z_f, input z_ack, inout VDD, inout VSS);
  (* keep *) wire [1:0] m_t, m_f, n_t, n_f; wire m_ack, n_ack;
  stage #(2) first (reset, a_t, a_f, a_ack, m_t, m_f, m_ack, VDD, VSS), second (reset, m_t, m_f, m_ack, n_t, n_f, n_ack, VDD, VSS);
  stage third (.reset, .d_t(n_t), .d_f(n_f), .done(n_ack), .q_t(z_t), .q_f(z_f), .ack(z_ack), `POWER);
endmodule
"#;

const LATCH: &str = r#"`ifndef LATCH
`define LATCH
module latch (input t, f, en, reset, output qt, qf, v, inout VDD, VSS);
  (* dont_touch = "yes" *) C2R ct (.Y(qt), .A(t), .B(en), .R(reset), .VDD, .VSS, .SPARE(t)), cf (qf, f, en, reset, VDD, VSS, f);
  OR2 valid (
`ifndef NO_POWER
    .VDD(VDD), .VSS(VSS),
`endif
    .Y(v), .A(qt), .B(qf));
endmodule
`endif
"#;

#[test]
fn hierarchy_names_attributes_and_supplies_are_kept_in_every_style() {
    let lab = Lab::new();
    lab.ok("mkdir parts");
    lab.write("vendor.v", VENDOR)
        .write("top.v", STYLES)
        .write("parts/latch.v", LATCH);
    let run = "top.v --cells vendor.v --top top --set sink_delay=20 --pulse-width 7";
    let names = |report: Value| {
        Vec::from_iter(
            list(&report["nets"])
                .iter()
                .map(|net| net["instance"].as_str().unwrap_or("").to_string()),
        )
    };
    let before = names(lab.json(&format!("outcomes {run} --until 5")));
    for options in ["--budget 1.6 --new-cells", "--budget 4 --no-interlock"] {
        let summary = harden(&lab, &format!("{run} {options}"));
        assert!(
            summary["flat_because"].is_null() && ratio(&summary, "errors_per_token") < 0.7,
            "{summary}"
        );
        let (netlist, after) = (
            lab.read("out/netlist.v"),
            names(lab.json("outcomes -s out/setup.yaml --until 5 --strike-monitored")),
        );
        assert!(before.iter().all(|name| after.contains(name)), "{after:?}");
        let count = |text: &str| netlist.matches(text).count();
        assert_eq!(
            count("(* keep_hierarchy, owner = \"a; b\" *)"),
            count("module stage"),
            "{netlist}"
        );
        assert!(
            netlist
                .lines()
                .filter(|line| line.contains(" invert") && !line.contains("check"))
                .all(|line| line.contains("dont_touch = \"yes\"") || line.starts_with("  //"))
        );
        assert!(
            count("input z_ack, inout VDD, inout VSS);") == 1
                && count("(* keep *) wire") == 1
                && count("`include") == 0
        );
        // The models of the vendor are not defined again, and give x without their supplies.
        assert!(!lab.read("out/cells.v").contains("module C2 "));
        if has(&["iverilog", "yosys"]) {
            assert_icarus_passes_the_tokens(&lab, "out/netlist.v vendor.v out/cells.v", "");
            lab.ok("yosys -q -p 'read_verilog -sv -lib vendor.v out/cells.v; read_verilog -sv out/netlist.v; hierarchy -check -top top'");
        }
    }
}

#[test]
fn a_diff_shows_only_the_changes() {
    let lab = Lab::new();
    fifo(&lab, LATCHES, "");
    harden(&lab, "-s s.yaml --budget 1");
    let changed = lab
        .sh("diff top.v out/netlist.v | grep '^[<>]' | tr -s ' '")
        .out;
    let expected = "> // Written by qdiscope harden.
< C2R t (.Y(q_t[i]), .A(d_t[i]), .B(en), .R(reset));
< C2R f (.Y(q_f[i]), .A(d_f[i]), .B(en), .R(reset));
> C2R_locked t (.Y(q_t[i]), .A(d_t[i]), .B(en), .R(reset), .L(q_f[i]));
> C2R_locked f (.Y(q_f[i]), .A(d_f[i]), .B(en), .R(reset), .L(q_t[i]));
";
    assert!(changed.starts_with(expected), "{changed}");
    let added = lab.read("out/added.v");
    assert!(
        added.matches("endmodule").count() == 1 && added.contains("module C2R_locked"),
        "{added}"
    );
}

#[test]
fn a_design_whose_text_cannot_be_edited_is_written_flat_and_the_summary_says_why() {
    let lab = Lab::new();
    fifo(
        &lab,
        "C2R both [1:0] (.Y({q_t[i], q_f[i]}), .A({d_t[i], d_f[i]}), .B(en), .R(reset));",
        "",
    );
    lab.ok("sed -i 's/input z_ack/&, inout VDD/' top.v");
    let text = lab.ok("qdiscope harden -s s.yaml --budget 1 -o out");
    assert!(
        text.contains("one flat module, as `first.b[0].both[0]` is in an array of instances"),
        "{text}"
    );
    assert!(lab.read("out/netlist.v").contains("inout VDD"));
}

#[test]
fn a_name_that_only_systemverilog_reserves_is_escaped() {
    let lab = Lab::new();
    fifo(&lab, LATCHES, "");
    lab.ok(r"sed -i 's/m_ack/\\do /g; s/n_ack/\\cell /g; s/\ben\b/\\ref /g; s/\binvert\b/\\bind /' top.v");
    lab.ok("qdiscope rules -s s.yaml -o top.prs");
    let bare = Regex::new(r"[ (](do|cell|ref|bind)\b[ ,;)]").unwrap();
    // The text of the first is edited, and the second is written flat.
    for design in ["-s s.yaml", "top.prs --set sink_delay=20"] {
        harden(&lab, &format!("{design} --budget 2 --sample 1000"));
        let netlist = lab.read("out/netlist.v");
        assert!(
            netlist.contains("\\do ") && !bare.is_match(&netlist),
            "{netlist}"
        );
        if has(&["iverilog"]) {
            lab.ok("iverilog -g2012 -o unused out/netlist.v out/cells.v");
        }
    }
}

#[test]
fn icarus_applies_every_arc_of_the_sdf_and_wires_have_a_file_of_their_own() {
    if !has(&["iverilog"]) {
        return;
    }
    let lab = Lab::new();
    fifo(&lab, LATCHES, "");
    // Icarus finds no instance inside a generate block.
    let source = Regex::new(r"(?s)genvar i;.*?begin : b(.*?)end\n")
        .unwrap()
        .replace(&lab.read("top.v"), |found: &regex::Captures| {
            String::from_iter(["0", "1"].map(|bit| {
                found[1]
                    .replace("[i]", &format!("[{bit}]"))
                    .replace(" (.Y", &format!("{bit} (.Y"))
            }))
        })
        .into_owned();
    let sdf = "(DELAYFILE (TIMESCALE 1ns) (CELL (CELLTYPE \"C2R\") (INSTANCE *)
                 (DELAY (ABSOLUTE (PORT B (1) (0.5)) (IOPATH A Y (5) (4)) (IOPATH B Y (6.5) (4)) (IOPATH R Y (3) (3))))))";
    lab.write("top.v", source).write("top.sdf", sdf);
    assert!(harden(&lab, "-s s.yaml --sdf top.sdf --budget 1.5")["flat_because"].is_null());
    assert!(
        lab.read("out/wires.sdf").contains("(PORT B (1) (0.5))")
            && lab.read("out/delays.sdf").contains("(6.5:6.5:6.5)")
    );
    // Icarus prints a line for each entry that it cannot apply.
    assert_icarus_passes_the_tokens(
        &lab,
        "-gspecify out/netlist.v out/cells.v",
        "initial $sdf_annotate(\"out/delays.sdf\", dut);",
    );
}
