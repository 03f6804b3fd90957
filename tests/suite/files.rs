//! Files as people save them, and results that appear whole or not at all.

use crate::support::*;

#[test]
fn every_format_survives_what_editors_do() {
    let lab = Lab::new();
    lab.write("m.sdf", "// é\n(DELAYFILE\n (CELL (CELLTYPE \"C2\") (INSTANCE *)\n (DELAY (ABSOLUTE (DEVICE (6))))))\n");
    lab.write("l.lib", "/* é */\nlibrary (l) {\n cell (U) { pin (Y) { direction : output; function : \"1\"; } }\n}\n");
    lab.write("g.lib", "# é\nGATE V 1 Y=!A;\n PIN * INV 1 999 1 0 1 0\n");
    lab.ok(&format!("qdiscope rules {MULLER} -o m.prs"));
    let verilog =
        format!("{MULLER} --sdf m.sdf --cells examples/cells.yaml --cells l.lib --cells g.lib");
    let rules = format!("m.prs {MULLER} --set 'delays={{}}'");
    let files = [
        "examples/muller/muller.v",
        "examples/muller/setup.yaml",
        "examples/cells.yaml",
        "m.sdf",
        "l.lib",
        "g.lib",
        "m.prs",
    ];
    let (clean, wanted) = (
        files.map(|file| lab.read(file)),
        [&verilog, &rules].map(|run| windows(&lab.analyze(run))),
    );
    let ways: [fn(&str) -> Vec<u8>; 8] = [
        |text| format!("\u{feff}{text}").into(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        |text| text.chars().map(|c| c as u8).collect(),
        |text| text.replace('\n', "\r\n").into(),
        |text| text.replace("  ", "\t").into(),
        |text| text.replace("\n\n", "\n\x0c\n").into(),
        |text| text.trim_end().into(),
    ];
    for (number, way) in ways.iter().enumerate() {
        files
            .iter()
            .zip(&clean)
            .for_each(|(file, text)| _ = lab.write(file, way(text)));
        assert_eq!(
            [&verilog, &rules].map(|run| windows(&lab.analyze(run))),
            wanted,
            "way {number}"
        );
    }
}

#[test]
fn setup_values_mean_what_their_key_needs() {
    let lab = Lab::new();
    lab.write(
        "a file.v",
        "module m (input on, no, \\1 , input [99:0] a_t, a_f, output ack, y); and #1 (y, on, no, \\1 );
        assign #1 ack = a_t[99] | a_f[99]; endmodule",
    );
    lab.write(
        "s.yaml",
        "netlist: a file.v\nuntil: 32000 ps\nmonitor: y\ninputs: {on: 1, no: 1, 1: [[2ns, 1]]}
channels: {role: source, data: [a_f, a_t], ack: ack, tokens: 0x8000000000000000000000001}",
    );
    assert_eq!(lab.waves("-s s.yaml")["y"], [(0, '0'), (3000, '1')]);
    assert_eq!(
        lab.json("simulate -s s.yaml")["channels"][0]["tokens"][0]["values"]["data"],
        ((1_u128 << 99) + 1).to_string()
    );
    lab.write(
        "c.yaml",
        "cells:\n  N:\n    outputs:\n      Y:\n        function: ! A\n",
    );
    assert!(
        lab.refused("analyze -s s.yaml --cells c.yaml", "syntax")
            .contains("quotes")
    );
}

#[test]
fn an_input_is_never_overwritten() {
    let lab = Lab::new();
    let before = lab.read("examples/cells.yaml");
    lab.ok("ln -s examples/cells.yaml link");
    lab.refused(&format!("analyze {MULLER} -o link"), "unwritable-file");
    assert_eq!(lab.read("examples/cells.yaml"), before);
}

#[test]
fn a_write_that_fails_leaves_the_old_file_and_nothing_else() {
    let lab = Lab::new();
    lab.ok("mkdir out; echo old > out/r.json");
    let ran = lab.sh(&format!(
        "trap '' XFSZ; ulimit -f 4; qdiscope analyze {ADDER} -o out/r.json"
    ));
    assert!(
        ran.code == Some(2) && ran.err.contains("unwritable-file"),
        "{}",
        ran.err
    );
    let slow = format!("qdiscope analyze {ADDER} --method exhaustive --until 900000 -o out/r.json");
    assert_eq!(
        lab.sh(&format!("timeout --preserve-status -s INT 1 {slow}"))
            .code,
        Some(130)
    );
    assert_eq!(lab.ok("ls -A out; cat out/r.json"), "r.json\nold\n");
}

#[test]
fn a_closed_pipe_is_quiet() {
    let ran = Lab::new().sh(&format!(
        "qdiscope analyze {ADDER} --until 9000 --format csv-windows | head -c 3"
    ));
    assert_eq!((ran.code, &*ran.out, &*ran.err), (Some(0), "net", ""));
}

#[test]
fn colour_and_completions() {
    let lab = Lab::new();
    assert!(
        lab.sh("CLICOLOR_FORCE=1 NO_COLOR= qdiscope analyze nothing.v")
            .err
            .contains('\x1b')
    );
    assert!(
        !lab.sh("CLICOLOR_FORCE=1 NO_COLOR=1 qdiscope analyze nothing.v")
            .err
            .contains('\x1b')
    );
    assert!(
        lab.ok("source <(qdiscope completions bash); complete -p qdiscope")
            .contains("_qdiscope")
    );
}
