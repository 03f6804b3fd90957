//! Watched channels, given and inferred, and tokens that may change places.

use crate::support::*;
use serde_json::Value;

const RING: &str = "\"$ROOT\"/testdata/inputs/outcomes-closed-ring/d.v";
const NO_PORTS: &str = "\"$ROOT\"/testdata/inputs/outcomes-no-ports/d.v";

fn watches(report: &Value) -> Vec<&str> {
    let lines = list(&report["assumptions"])
        .iter()
        .filter_map(Value::as_str);
    lines
        .filter_map(|line| line.strip_prefix("watching "))
        .collect()
}

fn outcomes_by_net(report: &Value) -> Vec<String> {
    let of_net = |net: &Value| format!("{} {}", net["name"], net["outcomes"]);
    list(&report["nets"]).iter().map(of_net).collect()
}

/// Dual-rail half buffers, and a ring of three in which a bit is inverted in each lap.
const STAGES: &str = "
module stage #(parameter START = 0) (input reset, input [1:0] d, input enable, output [1:0] q, output empty);
  latch #(START) f (q[0], d[0], enable, reset);
  latch #(0) t (q[1], d[1], enable, reset);
  assign #2 empty = ~|q;
endmodule
module latch #(parameter START = 0) (output reg y, input a, b, reset);
  always @* if (reset) y <= #3 START; else if (a == b) y <= #3 a;
endmodule
module lap (input reset);
  wire [1:0] a, b, c;
  wire no_a, no_b, no_c;
  stage #(1) first (reset, {c[0], c[1]}, no_b, a, no_a);
  stage second (reset, a, no_c, b, no_b), third (reset, b, no_a, c, no_c);
endmodule
";

#[test]
fn a_consumer_in_the_design_judges_as_a_sink_of_its_delay_does() {
    let lab = Lab::new();
    let pipe = "wire [1:0] b; wire no_b, no_z;
        stage first (reset, a, no_z, b, a_ack), second (reset, b, wanted, z, no_z); endmodule";
    let ports = "input reset, input [1:0] a, output a_ack";
    lab.write(
        "open.v",
        format!("module top ({ports}, output [1:0] z, input wanted); {pipe} {STAGES}"),
    );
    lab.write("closed.v", format!("module top ({ports}); wire [1:0] z; wire wanted; assign #7 wanted = ~|z; {pipe} {STAGES}"));
    let run = |file: &str, end: &str, fault: &str| {
        lab.json(&format!(
            "outcomes {file} --top top --until 200 --lookahead 100 {fault} --set 'exclude=[wanted]' --set 'channels=[
             {{role: source, data: [\"a[0]\", \"a[1]\"], ack: a_ack, ack_active: low, delay: 4}},
             {{data: [\"z[0]\", \"z[1]\"], ack: wanted, ack_active: low, {end}}}]'"
        ))
    };
    for fault in ["--pulse-width 4", "--fault upset", "--fault stuck0"] {
        let sink = run("open.v", "role: sink, delay: 7", fault);
        let watch = run("closed.v", "role: watch", fault);
        assert!(number(&sink["p_error"]) > 0.1 && watch["judging"]["drained"] == true);
        assert_eq!(outcomes_by_net(&watch), outcomes_by_net(&sink), "{fault}");
    }
}

#[test]
fn outputs_come_first_then_consumers_and_rings() {
    let lab = Lab::new();
    let ring = lab.json(&format!("outcomes {RING}"));
    assert_eq!(watches(&ring), ["`q`, as its rails are outputs"]);
    assert!(ring["period"] == 30 && ring["outcomes"]["differs"] == 0);
    let line = lab.json(&format!("outcomes {NO_PORTS}"));
    assert_eq!(watches(&line), ["`d`, as only a consumer reads it"]);
    assert!(warns(&line, "equal-tokens") && !warns(&ring, "equal-tokens"));
    let rail = list(&line["nets"]).iter().find(|net| net["name"] == "c[1]");
    assert_eq!(rail.unwrap()["role"], "data");

    lab.write(
        "two.v",
        format!("module top (input reset); lap one (reset), two (reset); endmodule {STAGES}"),
    );
    let rings = lab.json("outcomes two.v --fault stuck0");
    assert_eq!(
        watches(&rings),
        [
            "`one.a`, as it is one place in a ring",
            "`two.a`, as it is one place in a ring"
        ]
    );
    assert_eq!(
        rings["p_error"].as_f64().map(|share| share > 0.9),
        Some(true)
    );
}

#[test]
fn the_digits_of_a_word_form_one_channel() {
    let lab = Lab::new();
    let fifo =
        "module top (input reset); wire [3:0] in_f, in_t, out_f, out_t; wire in_ack, out_ack;
        nor #3 send[3:0] (in_t, in_ack, reset); assign in_f = 0;
        assign #9 out_ack = &(out_f | out_t) | out_ack & |{out_f, out_t};
        fifo inner (.*); endmodule";
    lab.write("top.v", fifo);
    let report = lab.json("outcomes top.v examples/hardening/fifo.v examples/half_buffer.v --cells examples/cells.yaml");
    assert_eq!(watches(&report), ["`out`, as only a consumer reads it"]);
    assert_eq!(list(&report["monitored"]).len(), 9);
}

#[test]
fn analyze_watches_only_in_place_of_no_monitors() {
    let lab = Lab::new();
    let with_outputs = lab.analyze(RING);
    assert!(watches(&with_outputs).is_empty() && list(&with_outputs["monitored"]).len() == 4);
    let without = lab.analyze(NO_PORTS);
    assert_eq!(
        without["monitored"],
        serde_json::json!(["d[0]", "d[1]", "wanted"])
    );
    assert!(number(&without["p_fail"]) > 0.0);
}

#[test]
fn init_writes_the_watched_channel_and_its_setup_gives_the_same_outcomes() {
    let lab = Lab::new();
    for (design, name) in [(RING, "ring.yaml"), (NO_PORTS, "line.yaml")] {
        lab.ok(&format!("qdiscope init {design} -o {name}"));
        assert!(lab.read(name).contains("role: watch"));
        assert_eq!(
            outcomes_by_net(&lab.json(&format!("outcomes -s {name}"))),
            outcomes_by_net(&lab.json(&format!("outcomes {design}")))
        );
        if has(&["check-jsonschema"]) {
            lab.ok(&format!(
                "qdiscope schema setup > s.json; check-jsonschema --schemafile s.json {name}
                 qdiscope schema report > r.json; qdiscope analyze -s {name} -o a.json; check-jsonschema --schemafile r.json a.json"
            ));
        }
    }
}

#[test]
fn an_acknowledge_without_a_delay_leaves_the_rails_to_be_judged_alone() {
    let lab = Lab::new();
    lab.ok(&format!("sed 's/#2 empty/empty/' {RING} > d.v"));
    let report = lab.json("outcomes d.v");
    assert!(watches(&report)[0].contains("`take_a` has no delay"));
    assert!(number(&report["outcomes"]["code"]) > 0.0);
}

#[test]
fn a_closed_design_is_hardened() {
    let lab = Lab::new();
    let summary = lab.json(&format!("harden {RING} --budget 1 -o hard"));
    let after = number(&summary["after"]["errors_per_token"]);
    assert!(after < number(&summary["before"]["errors_per_token"]));
    assert_eq!(
        number(&lab.json("outcomes -s hard/setup.yaml")["risk"]["errors_per_token"]),
        after
    );
}

#[test]
fn slips_in_a_watched_channel_are_refused() {
    let lab = Lab::new();
    let run = |rest: &str| {
        format!(
            "outcomes {NO_PORTS} --set 'channels={{role: watch, data: [\"d[0]\", \"d[1]\"], {rest}}}'"
        )
    };
    lab.ok(&format!("qdiscope {}", run("ack: wanted, ack_active: low")));
    assert!(
        lab.refused(&run("ack: wanted"), "no-reference")
            .contains("ack_active")
    );
    lab.refused(&run("ack: wanted, delay: 3"), "bad-value");
    lab.refused(&run("ack: \"d[1]\""), "bad-value");
    lab.refused(&run("expect: [0]"), "wrong-token");
}

const MERGE: &str = "module merge (input a, b, z_ack, output a_ack, b_ack, z_f, z_t);
  MUTEX arbiter (.g1(first), .g2(second), .r1(late_a), .r2(b));
  buf #2 (late_a, a);
  assign #1 z_f = first & !b_ack, z_t = second & !a_ack;
  C2 of_a (.Y(a_ack), .A(z_f), .B(z_ack)), of_b (.Y(b_ack), .A(z_t), .B(z_ack));
endmodule";

#[test]
fn behind_a_mutex_tokens_may_change_places() {
    let lab = Lab::new();
    lab.write("m.v", MERGE).write(
        "s.yaml",
        "netlist: m.v\ndelays: {MUTEX: 3, C2: 2}\nuntil: 200\nlookahead: 50\npulse_width: 2\nchannels:
  - {role: source, data: a, ack: a_ack, delay: 21}
  - {role: source, data: b, ack: b_ack, delay: 25}
  - {role: sink, data: [z_f, z_t], ack: z_ack, delay: 2}",
    );
    let fixed = lab.json("outcomes -s s.yaml");
    let any = lab.json("outcomes -s s.yaml --set channels.2.order=any");
    assert!(warns(&fixed, "token-order") && !warns(&any, "token-order"));
    assert!(!warns(
        &lab.json("outcomes -s s.yaml --set token_order=fixed"),
        "token-order"
    ));
    let share = |report: &Value, outcome: &str| number(&report["outcomes"][outcome]);
    assert!(share(&any, "value") < share(&fixed, "value"));
    assert!(share(&any, "timing") > share(&fixed, "timing"));
    for same in [
        "--set token_order=any",
        "--set token_order=any --method exhaustive",
    ] {
        assert_eq!(
            outcomes_by_net(&lab.json(&format!("outcomes -s s.yaml {same}"))),
            outcomes_by_net(&any)
        );
    }
    lab.ok("qdiscope simulate -s s.yaml --set token_order=any --set 'channels.2.expect=[1, 1, 0]'");
    lab.refused(
        "simulate -s s.yaml --set token_order=any --set 'channels.2.expect=[1]'",
        "wrong-token",
    );
}

#[test]
fn a_wrong_token_counts_in_any_order() {
    let lab = Lab::new();
    let run = format!("outcomes {ADDER} --until 300 --pulse-width 6");
    let (fixed, any) = (
        lab.json(&run),
        lab.json(&format!("{run} --set token_order=any")),
    );
    assert!(number(&any["outcomes"]["value"]) > 0.01);
    assert_eq!(any["p_error"], fixed["p_error"]);
}
