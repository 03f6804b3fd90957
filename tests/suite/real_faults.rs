//! The choices under "Real faults" in `docs/reference/model.md`, on netlists that are small enough to work out
//! from the definition. A strike in tick k comes at t = k + 0.5.

use crate::support::*;
use serde_json::{Value, json};

/// A buffer that SDF can name, with a delay of 2.
const BUFFER: &str =
    "module buffer (output y, input a); buf (y, a); specify (a => y) = 2; endspecify endmodule";

/// Writes a 1-of-4 channel that passes through buffers, and returns the options that read it. The
/// acknowledges of its source and its sink are active at the given levels.
///
/// Each gate takes 2, each move of a channel 3, and a pulse 2. The tokens are 1 and 2.
///
/// | Net | Active | Idle |
/// | --- | --- | --- |
/// | `a1` | 3 | 13 |
/// | `z1` | 5 | 15 |
/// | `ack_in` | 8 | 18 |
/// | `ack_out` | 10 | 20 |
/// | `a2` | 23 | 33 |
pub fn one_of_four(lab: &Lab, source: &str, sink: &str) -> &'static str {
    let gate = if source == sink { "buf" } else { "not" };
    lab.write(
        "m.v",
        format!(
            "{BUFFER}
        module m (input a0, a1, a2, a3, ack_in, output z0, z1, z2, z3, ack_out);
          buffer b0 (z0, a0), b1 (z1, a1), b2 (z2, a2), b3 (z3, a3);
          {gate} #2 (ack_out, ack_in);
        endmodule"
        ),
    );
    lab.write("s.yaml", format!("{{netlist: m.v, reset: none, until: 20, lookahead: 80, pulse_width: 2, channels: [
        {{role: source, data: [a0, a1, a2, a3], ack: ack_out, ack_active: {source}, delay: 3, tokens: [1, 2]}},
        {{role: sink, data: [z0, z1, z2, z3], ack: ack_in, ack_active: {sink}, delay: 3}}]}}"));
    "-s s.yaml"
}

/// Checks the windows of some nets by both methods, and returns the names of all victims.
#[track_caller]
fn check(lab: &Lab, options: &str, expected: Value) -> Vec<String> {
    let [report, exhaustive] = ["sweep", "exhaustive"]
        .map(|method| lab.json(&format!("outcomes -s s.yaml {options} --method {method}")));
    assert_eq!(report, exhaustive, "{options}");
    let nets = list(&report["nets"]);
    for (name, windows) in expected.as_object().unwrap() {
        let net = nets.iter().find(|net| net["name"] == *name).unwrap();
        assert_eq!(&net["outcomes"], windows, "{name} with {options}");
    }
    Vec::from_iter(nets.iter().map(|net| net["name"].as_str().unwrap().into()))
}

#[test]
fn any_two_rails_of_a_1_of_4_digit_are_a_code_error() {
    let lab = Lab::new();
    one_of_four(&lab, "high", "high");
    // A pulse raises an idle rail at t + 2. Before 5 that is the first token, up to 15 it meets
    // `z1`, up to 18 the acknowledge is still active, and then it is the second token.
    let never_sent =
        json!({"value": [[0, 3], [16, 20]], "code": [[3, 13]], "protocol": [[13, 16]]});
    // On `a2` that second token is right. But it falls at t + 4, before the sink acknowledges,
    // unless the real one has come by then, at 23.
    let sent_next =
        json!({"value": [[0, 3]], "code": [[3, 13]], "protocol": [[13, 19]], "timing": [[19, 20]]});
    check(
        &lab,
        "",
        json!({"a0": never_sent, "a3": never_sent, "a2": sent_next}),
    );
}

#[test]
fn a_strike_on_a_monitored_net_can_be_explained() {
    let lab = Lab::new();
    let explain = format!(
        "explain --outcomes z3 --at 7 {}",
        one_of_four(&lab, "high", "high")
    );
    lab.refused(&explain, "usage");
    assert_eq!(
        lab.json(&format!("{explain} --strike-monitored"))["outcome"],
        "code"
    );
}

#[test]
fn active_and_idle_follow_the_level_of_each_acknowledge() {
    let lab = Lab::new();
    for (source, sink) in [
        ("high", "high"),
        ("low", "low"),
        ("high", "low"),
        ("low", "high"),
    ] {
        one_of_four(&lab, source, sink);
        // A pulse turns `ack_out` at t + 2, which is too soon in ticks 0 and 10. It turns back at
        // t + 4, out of turn, unless the real edge at 8 or 18 has come by then.
        let pulse = json!({"protocol": [[0, 4], [10, 14]], "timing": [[4, 10], [14, 20]]});
        check(&lab, "", json!({"ack_in": pulse}));

        // A stuck acknowledge stops the channel, unless its one edge is too soon.
        lab.ok("sed -i 's/pulse_width: 2,//' s.yaml");
        let [idle, active] = if sink == "high" { [0, 1] } else { [1, 0] };
        let stuck_idle = json!({"deadlock": [[0, 10], [11, 20]], "protocol": [[10, 11]]});
        check(
            &lab,
            &format!("--fault stuck{idle}"),
            json!({"ack_in": stuck_idle}),
        );
        let stuck_active = json!({"protocol": [[0, 1]], "deadlock": [[1, 20]]});
        check(
            &lab,
            &format!("--fault stuck{active}"),
            json!({"ack_in": stuck_active}),
        );
    }
}

#[test]
fn each_lane_has_its_own_handshake_and_its_own_count_of_tokens() {
    let lab = Lab::new();
    // Lane 0 has the times of `one_of_four`, and sends 0, 1, 0. Lane 1 sends 1, 0 at half that
    // rate: `z_t[1]` is high from 5 to 25, `ack_in[1]` from 8 to 28, and `a_f[1]` rises at 43.
    lab.write("m.v", "module m (input [1:0] a_f, a_t, ack_in, output [1:0] z_f, z_t, ack_out);
          buf #2 (z_f[0], a_f[0]), (z_t[0], a_t[0]), (z_f[1], a_f[1]), (z_t[1], a_t[1]), (ack_out[0], ack_in[0]);
          buf #12 (ack_out[1], ack_in[1]);
        endmodule");
    lab.write(
        "s.yaml",
        "{netlist: m.v, reset: none, until: 40, lookahead: 160, channels: [
        {role: source, data: [a_f, a_t], ack: ack_out, delay: 3, tokens: [2, 1]},
        {role: sink, data: [z_f, z_t], ack: ack_in, delay: 3}]}",
    );
    // Up to 20 this is `a2` of the 1-of-4 channel. Then the rail carries a token. A gap in it is out
    // of turn if it starts after the sink has seen the token, and ends before the rail falls at 33.
    // From tick 35 on, the pulse is a new rise: first under the acknowledge, then as the third token.
    let fast = json!({
        "value": [[0, 3], [36, 40]], "code": [[3, 13]],
        "protocol": [[13, 19], [25, 29], [35, 36]], "timing": [[19, 25], [29, 35]],
    });
    // From tick 26 on, the pulse is this lane's second token, and right, wherever lane 0 has got to.
    let slow =
        json!({"value": [[0, 3]], "code": [[3, 23]], "protocol": [[23, 39]], "timing": [[39, 40]]});
    check(
        &lab,
        "--pulse-width 2",
        json!({"a_t[0]": fast, "a_f[1]": slow}),
    );
}

#[test]
fn the_hidden_buffer_of_a_slow_pin_swallows_a_short_pulse() {
    let lab = Lab::new();
    // The gate takes 2, and the buffer on `b` the other 3. Both inputs are high from 1 to 20.
    lab.write("m.v", "module gate (output y, input a, b); and (y, a, b); specify (a => y) = 2; (b => y) = 5; endspecify endmodule
        module m (input a, b, output y); gate g (y, a, b); endmodule");
    lab.write(
        "s.yaml",
        "{netlist: m.v, reset: none, from: 10, until: 18, lookahead: 30,
        inputs: {a: [[1, 1], [40, 0]], b: [[1, 1], [20, 0]]}}",
    );
    let always = json!({"differs": [[10, 18]]});
    assert_eq!(
        check(&lab, "--pulse-width 1", json!({"a": {}, "b": {}})),
        ["a", "b"]
    );
    check(&lab, "--pulse-width 2", json!({"a": always, "b": {}}));
    check(&lab, "--pulse-width 3", json!({"a": always, "b": always}));
    // With one delay of 5, a pulse on either pin only counts if it lasts until `b` falls.
    let last = json!({"differs": [[17, 18]]});
    check(
        &lab,
        "--pulse-width 3 --delay-model gate",
        json!({"a": last, "b": last}),
    );
}

#[test]
fn a_channel_judges_an_output_through_its_wire_delay() {
    let lab = Lab::new();
    one_of_four(&lab, "high", "high");
    lab.write(
        "m.sdf",
        r#"(DELAYFILE (TIMESCALE 1ns) (DIVIDER .)
        (CELL (CELLTYPE "m") (INSTANCE) (DELAY (ABSOLUTE (INTERCONNECT b3.y z3 (3))))))"#,
    );
    // The wire swallows the pulse on `z3`. As the sink still counts as reading `z3`, that is harmless.
    check(&lab, "--sdf m.sdf", json!({"a3": {"timing": [[0, 20]]}}));
    // A wider one reaches the sink at t + 5, three ticks later than without the wire.
    let later = json!({"code": [[0, 10]], "protocol": [[10, 13]], "value": [[13, 20]]});
    check(&lab, "--sdf m.sdf --pulse-width 3", json!({"a3": later}));
}

#[test]
fn the_first_grant_of_a_mutex_wins_a_tie_that_a_fault_makes() {
    let lab = Lab::new();
    let cross_coupled =
        "module pair (output g1, g2, input r1, r2); nand #2 (g1, r1, g2), (g2, r2, g1); endmodule";
    for (model, cell, keys) in [
        ("", "MUTEX", "cells: builtin, delays: {MUTEX: 2}"),
        (cross_coupled, "pair", "mutexes: pair"),
    ] {
        lab.write(
            "m.v",
            format!(
                "{model}
            module m (input both, first, second, output g1, g2);
              or #1 (r1, both, first), (r2, both, second);
              {cell} u (g1, g2, r1, r2);
            endmodule"
            ),
        );
        lab.write(
            "s.yaml",
            format!(
                "{{netlist: m.v, {keys}, reset: none, until: 10, lookahead: 60,
            inputs: {{both: [[0, 0]], second: [[20, 1], [26, 0]], first: [[40, 1], [46, 0]]}}}}"
            ),
        );
        // The mutex is idle. A pulse on `both` makes both requests, and has ended before `g1` lets go.
        let always = json!({"differs": [[0, 10]]});
        check(
            &lab,
            "--pulse-width 3 --monitor g1",
            json!({"both": always, "first": always, "second": {}}),
        );
        check(
            &lab,
            "--pulse-width 3 --monitor g2",
            json!({"both": {}, "first": {}, "second": always}),
        );
        // If the requests stay, the loser has no action left, and so the circuit is at rest.
        check(
            &lab,
            "--fault stuck1 --monitor g2",
            json!({"both": {"deadlock": [[0, 10]]}}),
        );
    }
}
