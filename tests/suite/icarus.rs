//! Functions and transition times, against Icarus Verilog.

use crate::support::*;

/// `top.v` has `module top(input [INPUTS-1:0] in, output [..] out)`. One input changes at a time,
/// and every output that Icarus gives as 0 or 1 must agree. Returns how many values were compared.
#[track_caller]
pub fn agree(lab: &Lab, inputs: usize, outputs: usize, ours: &str, theirs: &str) -> usize {
    let (mut below, mut row) = (random(7), 0);
    let mut flip = |step: usize| {
        row ^= 1
            << if step < 1 << inputs {
                step.trailing_zeros() as usize
            } else {
                below(inputs)
            };
        (100 * step, row)
    };
    let rows: Vec<(usize, usize)> = (1..(1 << inputs) + 200).map(&mut flip).collect();
    let changes: String = rows
        .iter()
        .map(|(_, row)| format!("#10 in = {row}; #90 $display(\"%b\", out);\n"))
        .collect();
    lab.write(
        "tb.v",
        format!(
            "`timescale 1ns/1ps\nmodule tb; reg [{inputs}-1:0] in; wire [{outputs}-1:0] out; top t(in, out);
        initial begin #10 in = 0; #80; {changes} end endmodule"
        ),
    );
    lab.write(
        "s.yaml",
        format!(
            "inputs: {{in: {:?}}}\nmonitor: []\nhazards: filter\nuntil: {}\nlookahead: 0",
            rows.iter().map(|row| [row.0, row.1]).collect::<Vec<_>>(),
            100 * rows.len() + 100
        ),
    );
    let (waves, mut compared) = (lab.waves(&format!("top.v -s s.yaml --top top {ours}")), 0);
    let expected = lab.ok(&format!(
        "iverilog -g2012 -s tb -o tb tb.v top.v {theirs} && vvp -n tb"
    ));
    for ((time, row), line) in rows.iter().zip(expected.lines()) {
        for (bit, wanted) in line
            .chars()
            .rev()
            .enumerate()
            .filter(|(_, value)| value.is_ascii_digit())
        {
            assert_eq!(
                value_at(&waves[&format!("out[{bit}]")], (*time as u64 + 90) * 1000),
                wanted,
                "out[{bit}] for {row:b}"
            );
            compared += 1;
        }
    }
    compared
}

fn expression(below: &mut impl FnMut(usize) -> usize, depth: usize) -> String {
    const BINARY: [&str; 18] = [
        "&", "|", "^", "~^", "&&", "||", "==", "!=", "<", ">=", "+", "-", "*", "<<", ">>", "&",
        "|", "^",
    ];
    match if depth == 0 { below(3) } else { 3 + below(9) } {
        0 => format!("in[{}]", below(5)),
        1 => format!("in[{}+:2]", below(4)),
        2 => format!(
            "{}in[{}:0]",
            ["~", "!", "&", "|", "^", "~&", "-"][below(7)],
            below(3)
        ),
        3 => format!("({})", expression(below, depth - 1)),
        4 => format!(
            "{} ? {} : {}",
            expression(below, depth - 1),
            expression(below, depth - 1),
            expression(below, depth - 1)
        ),
        5 => format!("{{{}, 2'd{}}}", expression(below, depth - 1), below(4)),
        6 => format!("$signed({})", expression(below, depth - 1)),
        _ => format!(
            "{} {} {}",
            expression(below, depth - 1),
            BINARY[below(18)],
            expression(below, depth - 1)
        ),
    }
}

#[test]
fn random_expressions_have_the_same_value() {
    if has(&["iverilog"]) {
        let (lab, mut below) = (Lab::new(), random(1));
        let assigns: String = (0..150)
            .map(|i| {
                format!(
                    "assign #1 out[{}+:2] = {};\n",
                    2 * i,
                    expression(&mut below, 3)
                )
            })
            .collect();
        lab.write(
            "top.v",
            format!("module top(input [4:0] in, output [299:0] out);\n{assigns}endmodule"),
        );
        assert!(agree(&lab, 5, 300, "", "") > 60_000);
    }
}

/// Writes a top with each of `cells`, given by name, outputs and inputs. Returns its outputs.
fn instantiate(lab: &Lab, cells: &[(String, Vec<String>, Vec<String>)]) -> usize {
    let (mut body, mut outputs) = (String::new(), 0);
    for (name, outs, ins) in cells {
        let ins = ins
            .iter()
            .enumerate()
            .map(|(place, pin)| format!(".{pin}(in[{place}])"));
        let pins: Vec<String> = outs
            .iter()
            .zip(outputs..)
            .map(|(pin, bit)| format!(".{pin}(out[{bit}])"))
            .chain(ins)
            .collect();
        body += &format!("{name} u_{name} ({});\n", pins.join(", "));
        outputs += outs.len();
    }
    lab.write(
        "top.v",
        format!("module top(input [3:0] in, output [{outputs}-1:0] out);\n{body}endmodule"),
    );
    outputs
}

/// The modules of a Verilog text that has one direction to a statement. Of two with one name, the
/// last.
fn modules(text: &str) -> Vec<(String, Vec<String>, Vec<String>)> {
    let module = |text: &str| {
        let pins = |direction| {
            let lists = text
                .lines()
                .take_while(|line| !line.starts_with("endmodule"))
                .filter_map(|line| line.trim().strip_prefix(direction));
            lists
                .flat_map(|list| list.split([',', ';', ' ']))
                .filter(|pin| !pin.is_empty())
                .map(String::from)
                .collect()
        };
        let name = text.split([' ', '(']).next().unwrap().to_string();
        (name.clone(), (name, pins("output "), pins("input ")))
    };
    text.split("\nmodule ")
        .skip(1)
        .map(module)
        .collect::<std::collections::BTreeMap<_, _>>()
        .into_values()
        .collect()
}

#[test]
fn osu018_cells_have_the_same_function_from_verilog_and_from_liberty() {
    if has(&["iverilog", OSU018]) {
        let (lab, models) = (Lab::new(), format!("{OSU018}/osu018_stdcells.v"));
        let mut cells = modules(&std::fs::read_to_string(&models).unwrap());
        cells.retain(|cell| {
            !["DFF", "TBUF", "LATCH", "PAD", "FILL"]
                .iter()
                .any(|kind| cell.0.starts_with(kind))
        });
        let outputs = instantiate(&lab, &cells);
        for library in [&models, &format!("{OSU018}/osu018_stdcells.lib")] {
            assert!(agree(&lab, 4, outputs, &format!("--cells {library}"), &models) >= 26 * 200);
        }
    }
}

#[test]
fn sky130_cells_have_the_same_function() {
    if has(&["iverilog", "shared"]) {
        let lab = Lab::new();
        lab.ok("cp -r \"$SHARED\"/netlists/tt06_ncl_ring/sky130 .; chmod -R u+w sky130");
        let outputs = instantiate(&lab, &modules(&lab.ok("cat sky130/cells/*/*_[0-9].v")));
        let theirs = "-DFUNCTIONAL -DUNIT_DELAY= $(for d in sky130/cells/*; do echo -I $d; done) sky130/cells/*/*_[0-9].v";
        assert!(agree(&lab, 4, outputs, "-y sky130", theirs) >= 12 * 200);
    }
}

/// Each net that both have must change at the same times. Icarus's run starts at `offset`.
#[track_caller]
pub fn same_transitions(ours: &Waves, theirs: &Waves, offset: u64, until: u64) -> usize {
    let between = |wave: &[(u64, char)], offset| -> Vec<_> {
        wave.iter()
            .filter(|change| change.0 > offset && change.0 < offset + until)
            .map(|change| (change.0 - offset, change.1))
            .collect()
    };
    let compare = |(name, wave): (&String, &Vec<_>)| {
        let wave = between(wave, 0);
        assert_eq!(
            wave,
            between(&theirs[&format!("dut.{name}")], offset),
            "{name}"
        );
        wave.len()
    };
    ours.iter().map(compare).sum()
}

#[test]
fn the_examples_switch_at_the_same_times() {
    if !has(&["iverilog"]) {
        return;
    }
    let lab = Lab::new();
    let muller =
        "muller dut(); initial begin force dut.c_in = 0; force dut.en1 = 0; force dut.en2 = 0; force dut.en3 = 0;
        #100 release dut.en1; release dut.en2; release dut.en3; #901 release dut.c_in; end";
    let ring = "reg reset = 1; ring dut(.reset(reset)); initial #1000 reset = 0;";
    let adder = "reg reset = 1, ack_in = 0; reg [3:0] a_t = 0, a_f = 0, b_t = 0, b_f = 0; wire ack_out; wire [4:0] sum_t, sum_f;
        adder dut(.*);
        task send(input [3:0] a, b); begin
          wait (!ack_out) #4 {a_t, a_f, b_t, b_f} = {a, ~a, b, ~b}; wait (ack_out) #4 {a_t, a_f, b_t, b_f} = 0;
        end endtask
        initial begin #1000 reset = 0; forever begin send(3, 5); send(15, 1); send(0, 0); send(9, 14); end end
        initial #1000 forever begin wait (&(sum_t | sum_f)) #4 ack_in = 1; wait (!(sum_t | sum_f)) #4 ack_in = 0; end";
    for (example, bench) in [("muller", muller), ("ring", ring), ("adder", adder)] {
        lab.write(
            "tb.v",
            format!("module tb; {bench}\ninitial begin $dumpfile(\"tb.vcd\"); $dumpvars; #1400 $finish; end endmodule"),
        );
        lab.ok(&format!("qdiscope library examples/cells.yaml -o cells.v
            iverilog -g2012 -s tb -o tb cells.v tb.v examples/half_buffer.v examples/{example}/{example}.v && vvp -n tb"));
        let setup =
            format!("-s examples/{example}/setup.yaml --lookahead 1000 --set 'delays={{}}'");
        let (ours, theirs) = (lab.waves(&setup), waves(&lab.read("tb.vcd")));
        assert!(same_transitions(&ours, &theirs, 1_000_000, 400_000) > 100);
        if example == "adder" {
            let replayed = lab.waves(&format!(
                "{setup} --stimulus tb.vcd --set 'channels=[]' --set reset=none"
            ));
            assert_eq!(replayed["sum_t[3]"][1].0, ours["sum_t[3]"][1].0 + 1_000_000);
        }
    }
}
