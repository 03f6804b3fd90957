//! Snapshots of what the commands say about the examples.

use crate::support::*;

#[test]
fn reports() {
    let lab = Lab::new();
    for (name, arguments) in [
        ("muller", format!("analyze {MULLER}")),
        ("muller_json", format!("analyze {MULLER} --format json")),
        ("muller_rules", format!("rules {MULLER}")),
        ("muller_roles", format!("inspect {MULLER} --nets")),
        ("muller_fails", format!("explain c2 --at 10 {MULLER}")),
        ("muller_masks", format!("explain c2 --at 22 {MULLER}")),
        ("adder", format!("analyze {ADDER} --rows 8")),
        ("adder_tokens", format!("simulate {ADDER} --rows 4")),
        ("adder_structure", format!("inspect {ADDER}")),
        (
            "adder_setup",
            "init examples/adder/adder.v examples/half_buffer.v --cells examples/cells.yaml".into(),
        ),
        (
            "ring",
            "analyze -s examples/ring/setup.yaml --rows 4".into(),
        ),
        (
            "hardening",
            "analyze -s examples/hardening/setup.yaml --rows 4".into(),
        ),
    ] {
        insta::assert_snapshot!(name, lab.ok(&format!("qdiscope {arguments}")));
    }
}

#[test]
fn the_setup_that_init_writes_repeats_what_was_inferred() {
    let (lab, files) = (
        Lab::new(),
        "examples/adder/adder.v examples/half_buffer.v --cells examples/cells.yaml",
    );
    lab.ok(&format!("mkdir work; qdiscope init {files} -o work/s.yaml"));
    assert_eq!(
        windows(&lab.analyze("-s work/s.yaml")),
        windows(&lab.analyze(files))
    );
    lab.refused(&format!("init {files} -o work/s.yaml"), "usage");
}

#[test]
fn channels_take_other_codes_and_acknowledges() {
    let lab = Lab::new();
    let stage = |rails: &str, ack: &str| {
        format!("module m(input [1:0] a_r0, a_r1, a_r2, a_r3, output [1:0] z_r0, z_r1, z_r2, z_r3, input [1:0] ki, output [1:0] ko);
                 for (genvar i = 0; i < 2; i++) begin {rails} {ack} end endmodule")
    };
    let rails: String = (0..4)
        .map(|r| format!("C2 c{r} (.Y(z_r{r}[i]), .A(a_r{r}[i]), .B(ki[i]));"))
        .collect();
    lab.write(
        "m.v",
        stage(
            &rails,
            "nor #1 (ko[i], z_r0[i], z_r1[i], z_r2[i], z_r3[i]);",
        ),
    );
    lab.write(
        "s.yaml",
        "netlist: m.v\ncells: examples/cells.yaml\ninit_default: 0\nuntil: 200\nchannels:
  - {role: source, data: [a_r0, a_r1, a_r2, a_r3], ack: ko, ack_active: low, delay: 3, tokens: [0xe, 7]}
  - {role: sink, data: [z_r0, z_r1, z_r2, z_r3], ack: ki, ack_active: low, delay: 2, expect: [14, 7]}",
    );
    let run = lab.json("simulate -s s.yaml");
    assert_eq!(run["channels"][1]["tokens"][2]["values"]["data"], "14");
    let inferred = lab.json("simulate m.v --cells examples/cells.yaml");
    assert_eq!(
        inferred["channels"][0]["tokens"][5]["values"]["a"],
        inferred["channels"][1]["tokens"][5]["values"]["z"]
    );
    let some = lab.analyze("-s s.yaml --set 'victims=a_*' --set 'exclude=a_r0'");
    assert_eq!(list(&some["nets"]).len(), 6);
}

#[test]
fn an_override_goes_before_a_pattern_in_the_file() {
    let lab = Lab::new();
    lab.ok("sed -i 's/sink: 4/sink: 4, \"s*\": 6/' examples/muller/setup.yaml");
    let rules = lab.ok(&format!("qdiscope rules {MULLER} --set delays.sink=9"));
    assert_eq!(rules.matches(" 9  sink").count(), 2, "{rules}");
}
