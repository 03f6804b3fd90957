//! Delays from SDF, in every form that `docs/inputs/delays.md` lists.

use crate::icarus::same_transitions;
use crate::support::*;

/// The Muller example with wrong delays for its C-elements, which the SDF must put right.
fn lab() -> Lab {
    let lab = Lab::new();
    lab.ok("sed -i 's/delay: 5/delay: 2/' examples/cells.yaml");
    lab
}

fn file(header: &str, cells: &str) -> String {
    format!("(DELAYFILE (SDFVERSION \"3.0\") {header}\n{cells}\n)\n")
}

fn stages(delays: &str) -> String {
    (1..=3)
        .map(|n| format!("(CELL (CELLTYPE \"C2\") (INSTANCE stage{n}) {delays})\n"))
        .collect()
}

fn absolute(entries: &str) -> String {
    stages(&format!("(DELAY (ABSOLUTE {entries}))"))
}

fn both(values: &str) -> String {
    absolute(&format!("(IOPATH A Y {values}) (IOPATH B Y {values})"))
}

#[test]
fn the_muller_pipeline_is_the_same_with_its_delays_in_any_form() {
    let (lab, wanted) = (lab(), windows(&Lab::new().analyze(MULLER)));
    let values = |count: usize| both(&format!("(5) (5) {}", "(9) ".repeat(count - 2)));
    for (header, cells, warning) in [
        ("", both("(5)"), ""),
        ("(TIMESCALE 100 ps)", both("(50)"), ""),
        ("(TIMESCALE 1.0us) (DIVIDER /)", both("(5e-3)"), ""),
        ("", values(2), ""),
        ("", values(3), ""),
        ("", values(6), ""),
        ("", values(12), ""),
        ("", both("(1:5:9)"), ""),
        ("", both("(1::5)"), "sdf-corner"),
        ("", both("(::5)"), "sdf-corner"),
        ("", both("(RETAIN (1)) (5) (5)"), ""),
        ("", absolute("(DEVICE (5))"), ""),
        ("", both("(9)") + &both("(5)"), ""),
        (
            "",
            stages("(DELAY (INCREMENT (DEVICE (7))) (ABSOLUTE (DEVICE (5))))"),
            "",
        ),
        (
            "",
            absolute(
                "(IOPATH (posedge A) Y (5) ()) (IOPATH (negedge A) Y () (5)) (IOPATH B Y (5))",
            ),
            "",
        ),
        (
            "",
            absolute(
                "(COND B == 1'b1 (IOPATH A Y (5) (9))) (CONDELSE (IOPATH A Y (9) (5))) (IOPATH B Y (5))",
            ),
            "",
        ),
        (
            "",
            absolute("(COND inner (IOPATH A Y (4))) (CONDELSE (IOPATH A Y (5))) (IOPATH B Y (5))"),
            "sdf-several-arcs",
        ),
        (
            "",
            absolute("(COND \"high\" B (IOPATH A Y (9))) (IOPATH A Y (7)) (DEVICE (5))"),
            "",
        ),
        (
            "",
            absolute("(IOPATH A Y (9) (5)) (COND B (IOPATH A Y (5))) (IOPATH B Y (5))"),
            "",
        ),
        (
            "",
            stages(
                "(DELAY (ABSOLUTE (COND B (IOPATH A Y (4))) (IOPATH (negedge A) Y (4)) (IOPATH B Y (4))) (INCREMENT (DEVICE (1))))",
            ),
            "",
        ),
        (
            "",
            stages("(DELAY (INCREMENT (DEVICE (-4)) (DEVICE (7))))"),
            "",
        ),
        (
            "(PROGRAM \"STA\")",
            absolute("(IOPATH A Y (5)) (IOPATH A Y (4)) (IOPATH B Y (5))"),
            "sdf-several-arcs",
        ),
        (
            "",
            absolute("(IOPATH A Y (0)) (IOPATH B Y (5))"),
            "zero-arc",
        ),
        ("", absolute("(DEVICE Y (5)) (PORT A (-1))"), "sdf-negative"),
        (
            "",
            stages(
                "(DELAY (INCREMENT (IOPATH A Y (3)) (IOPATH B Y (3)))) (TIMINGCHECK (WIDTH (posedge A) (1)))",
            ),
            "",
        ),
        (
            "",
            "(CELL (CELLTYPE \"C2\") (INSTANCE *) (DELAY (ABSOLUTE (DEVICE (5)))))".into(),
            "",
        ),
    ] {
        lab.write("m.sdf", file(header, &cells));
        for model in ["pin", "gate"] {
            let report = lab.analyze(&format!("{MULLER} --sdf m.sdf --delay-model {model}"));
            assert_eq!(windows(&report), wanted, "{cells}");
            assert!(
                report["sdf"]["annotated"] == 3 && (warning.is_empty() || warns(&report, warning)),
                "{cells}"
            );
        }
    }
    lab.write("slow.sdf", file("", &both("(8)")))
        .ok("gzip m.sdf");
    assert_eq!(
        windows(&lab.analyze(&format!("{MULLER} --sdf slow.sdf --sdf m.sdf.gz"))),
        wanted
    );
    lab.write(
        "wires.sdf",
        file("", &absolute("(DEVICE (3)) (PORT A (2)) (PORT B (2))")),
    );
    assert_eq!(
        windows(&lab.analyze(&format!("{MULLER} --sdf wires.sdf --delay-model gate"))),
        wanted
    );
}

#[test]
fn paths_scopes_and_escaped_names_reach_the_right_pin() {
    let lab = Lab::new();
    lab.write("m.v", "module sub (input [7:6] foo, input \\foo[7] , output [1:0] y); INV \\u[0] (y[0], foo[7]); INV v (y[1], \\foo[7] ); endmodule
        module top (input a, output [1:0] y); sub s ({a, a}, a, y); endmodule");
    let cell = |kind: &str, instance: &str, entries: &str| {
        format!("(CELL (CELLTYPE \"{kind}\") (INSTANCE {instance}) (DELAY (ABSOLUTE {entries})))")
    };
    let run = "m.v --cells examples/cells.yaml --sdf m.sdf --set 'inputs={a: [[10, 1]]}'";
    let inner = cell(
        "sub",
        "",
        r"(INTERCONNECT foo[7] u\[0\]/A (2)) (INTERCONNECT foo\[7\] v/A (4))",
    ) + &cell("INV", r"u\[0\]", "(IOPATH A Y (7))");
    let outer = cell(
        "top",
        "",
        r"(INTERCONNECT a s.u\[0\].A (2)) (PORT s.v.A (4))",
    ) + &cell("INV", r"s.u\[0\]", "(IOPATH A Y (7))");
    for (text, scope) in [
        (file("(DIVIDER .)", &outer), ""),
        (file("(DIVIDER /)", &inner), "--sdf-scope s"),
    ] {
        let waves = lab.write("m.sdf", text).waves(&format!("{run} {scope}"));
        assert_eq!((waves["y[0]"][1].0, waves["y[1]"][1].0), (19_000, 15_000));
    }
    assert!(
        lab.refused(&format!("analyze {run}"), "sdf-mismatch")
            .contains("--sdf-scope s")
    );
}

#[test]
fn a_broken_isochronic_fork_is_a_hazard() {
    let lab = Lab::new();
    lab.write(
        "m.v",
        "module m (input a, output y); INV i (n, a); AND2 g (y, a, n); endmodule",
    );
    let run = "m.v --cells examples/cells.yaml --sdf m.sdf --set 'inputs={a: [[10, 1]]}'";
    let wire = |delay: u32| {
        file(
            "",
            &format!(
                "(CELL (CELLTYPE \"AND2\") (INSTANCE g) (DELAY (ABSOLUTE (PORT A ({delay})))))"
            ),
        )
    };
    assert!(!warns(&lab.write("m.sdf", wire(3)).analyze(run), "hazard"));
    assert!(
        lab.write("m.sdf", wire(0))
            .refused(&format!("analyze {run}"), "unknown-output")
            .contains("hazard")
    );
}

#[test]
fn a_truncated_or_mismatched_file_is_refused_with_its_line() {
    let (lab, whole) = (lab(), file("", &both("(5)")));
    for (text, code, line) in [
        (&whole[..whole.len() - 20], "syntax", 4),
        (
            &whole.replace("\"C2\") (INSTANCE stage2", "\"C3\") (INSTANCE stage2"),
            "sdf-mismatch",
            3,
        ),
        (&whole.replace("IOPATH B", "IOPATH Q"), "sdf-mismatch", 2),
        (&whole.replace("stage", "other"), "sdf-mismatch", 2),
    ] {
        let said = lab
            .write("m.sdf", text)
            .refused(&format!("analyze {MULLER} --sdf m.sdf"), code);
        assert!(said.contains(&format!("m.sdf:{line}:")), "{said}");
    }
}

#[test]
fn pin_delays_give_icarus_s_times_when_inputs_are_apart() {
    if !has(&["iverilog"]) {
        return;
    }
    let (lab, mut below) = (Lab::new(), random(3));
    lab.write("m.v", "`timescale 1ns/1ps\n`celldefine
        module ND (output Y, input A, B); nand (Y, A, B); specify (A => Y) = 1; (B => Y) = 1; endspecify endmodule\n`endcelldefine
        module m (input a, b, c, output y); ND g0 (p, a, b); ND g1 (q, p, c); ND g2 (y, q, 1'b1); endmodule");
    let mut values = || format!("({}.25) ({}.5)", 1 + below(5), 1 + below(5));
    let cell = |n| {
        format!(
            "(CELL (CELLTYPE \"ND\") (INSTANCE g{n}) (DELAY (ABSOLUTE (IOPATH A Y {}) (IOPATH B Y {}))))\n",
            values(),
            values()
        )
    };
    lab.write(
        "m.sdf",
        file("(TIMESCALE 1ns)", &(0..3).map(cell).collect::<String>()),
    );
    let flips: String = (0..60)
        .map(|_| format!("#50 in = in ^ {};", 1 << below(3)))
        .collect();
    lab.write(
        "tb.v",
        format!(
            "`timescale 1ns/1ps\nmodule tb; reg [2:0] in = 0; m dut(in[0], in[1], in[2], y);
        initial begin $sdf_annotate(\"m.sdf\", dut); $dumpfile(\"tb.vcd\"); $dumpvars; {flips} #50; end endmodule"
        ),
    );
    lab.ok("iverilog -gspecify -o tb tb.v m.v && vvp -n tb");
    let (mut ours, mut theirs) = (
        lab.waves("m.v --sdf m.sdf --stimulus tb.vcd"),
        waves(&lab.read("tb.vcd")),
    );
    ours.values_mut()
        .chain(theirs.values_mut())
        .for_each(|wave| wave.retain(|change| change.0 >= 50_000));
    assert!(same_transitions(&ours, &theirs, 0, 3_040_000) > 90);
}

/// Each file is read whole, and applied to a netlist of one of its cells.
#[test]
fn files_from_opensta_and_primetime_are_read() {
    if !has(&["shared"]) {
        return;
    }
    let lab = Lab::new();
    for (file, cell, instance, output, rise, fall) in [
        (
            "opensta/caravel_clocking",
            "mux2_1",
            "_204_",
            "A0 X",
            "0.238",
            "0.38",
        ),
        (
            "opensta/digital_pll",
            "xnor2_2",
            "_214_",
            "A Y",
            "0.159",
            "0.139",
        ),
        (
            "primetime/caravel_clocking",
            "inv_2",
            "_265_",
            "A Y",
            "0.0533",
            "0.0413",
        ),
        (
            "primetime/digital_pll",
            "clkinv_1",
            "\\ringosc.dstage[11].id.delayint0",
            "A Y",
            "0.0498",
            "0.0827",
        ),
        (
            "primetime/gpio_control_block",
            "or2_0",
            "_074_",
            "A X",
            "0.1002",
            "0.2012",
        ),
        (
            "opensta/spare_logic_block",
            "inv_8",
            "spare_logic_biginv",
            "A Y",
            "9",
            "9",
        ),
    ] {
        let ((input, output), top) = (
            output.split_once(' ').unwrap(),
            file.split('/').nth(1).unwrap(),
        );
        lab.write("c.yaml", format!("cells: {{sky130_fd_sc_hd__{cell}: {{pins: [A, B, A0, A1, S, X, Y], outputs: {{{output}: {{function: {input}, delay: 9}}}}}}}}"));
        lab.write("m.v", format!("module {top} (input i, output o); sky130_fd_sc_hd__{cell} {instance} (.{input}(i), .{output}(o)); endmodule"));
        let rules = lab.ok(&format!("qdiscope rules m.v --cells c.yaml --sdf \"$SHARED\"/sdf/caravel-{file}.tt.sdf --corner max --delay-model gate"));
        let delays: Vec<&str> = rules
            .lines()
            .skip(1)
            .map(|rule| rule.split_whitespace().nth(3).unwrap())
            .collect();
        assert_eq!(delays, [rise, fall], "{file}");
    }
}

#[test]
fn the_osu018_example_gets_its_delays_from_opensta() {
    if has(&["yosys", "sta", OSU018]) {
        let ran = Lab::new().sh("examples/osu018/run.sh");
        assert!(
            ran.code == Some(0)
                && ran.out.contains("annotated, 0 not")
                && ran.err.contains("zero-arc"),
            "{}{}",
            ran.out,
            ran.err
        );
    }
}
