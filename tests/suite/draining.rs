//! The end of the runs with real faults: the quota, dead nets, and lost and extra tokens.

use crate::support::*;
use serde_json::Value;

fn case(name: &str) -> String {
    format!("-s \"$ROOT\"/testdata/draining/{name}.yaml")
}

#[test]
fn the_reference_cases_have_their_outcomes() {
    let lab = Lab::new();
    let setups = lab.ok("ls \"$ROOT\"/testdata/draining/*/*.yaml");
    assert_eq!(setups.lines().count(), 9);
    for setup in setups.lines() {
        let expected = std::fs::read_to_string(setup.replace(".yaml", ".json")).unwrap();
        let expected: Value = serde_json::from_str(&expected).unwrap();
        for method in ["sweep", "exhaustive"] {
            let report = lab.json(&format!("outcomes -s '{setup}' --method {method}"));
            assert_same_outcomes(&report, &expected, &format!("{setup} by {method}"));
        }
    }
}

#[test]
fn a_sample_sees_the_errors_that_show_only_after_the_lookahead() {
    let lab = Lab::new();
    let run = format!("outcomes {}", case("pipe2x12/backlog"));
    let exact = number(&lab.json(&run)["p_error"]);
    let interval = &lab.json(&format!("{run} --sample 20000"))["estimate"]["p_error"];
    assert!(exact > 0.2, "{exact}");
    assert!(number(&interval[0]) < exact && exact < number(&interval[1]));
}

#[test]
fn a_report_says_how_its_runs_ended() {
    let lab = Lab::new();
    let drained = &lab.json(&format!("outcomes {}", case("join10/pulse")))["judging"];
    assert!(drained["drained"] == true && drained["tokens_unjudged"] == false);
    let run = format!("qdiscope outcomes {}", case("pipe2x3_ticks/cut_short"));
    let text = lab.ok(&run);
    assert!(
        text.contains("does not drain") && text.contains("left unjudged"),
        "{text}"
    );

    // The second source is only read for every other token of the first.
    lab.write(
        "halver.v",
        "module halver (input a, z_ack, output a_ack, output reg z);
           reg odd;
           always @* if (a) z <= #2 !odd;
           always @* if (!a) odd <= #2 z;
           assign #1 a_ack = z_ack ^ odd;
         endmodule",
    );
    lab.write(
        "s.yaml",
        "netlist: halver.v\ninit_default: 0\nuntil: 50\nlookahead: 20
channels: [{role: source, data: [a], ack: a_ack, delay: 2}, {role: sink, data: [z], ack: z_ack, delay: 2}]",
    );
    let holding = &lab.json("outcomes -s s.yaml")["judging"];
    assert!(holding["drained"] == true && holding["tokens_unjudged"] == true);
    assert_eq!(holding["held_by"], serde_json::json!(["odd", "z"]));
}

#[test]
fn explain_tells_lost_and_extra_tokens_and_a_lane_that_stops() {
    let lab = Lab::new();
    for (name, outcome, sentence) in [
        ("bare6/slow_sink", "value", "A token is lost"),
        ("bare6/slow_source", "value", "a token too many"),
        ("pipe2x3_ring/stuck0", "deadlock", "Other nets run on"),
        ("lanes/stuck0", "deadlock", "waits for the next"),
    ] {
        let run = case(name);
        let windows = lab.ok(&format!("qdiscope outcomes {run} --format csv-windows"));
        let rows = windows.lines().map(|row| Vec::from_iter(row.split(',')));
        let tells = |row: Vec<&str>| {
            let said = lab.json(&format!(
                "explain --outcomes '{}' --at {} {run}",
                row[0], row[2]
            ));
            assert_eq!(said["outcome"], outcome);
            said["ending"].as_str().unwrap().contains(sentence)
        };
        assert!(rows.filter(|row| row[1] == outcome).any(tells), "{name}");
    }
}

#[test]
fn a_larger_share_that_differs_is_in_the_headline_with_its_remedy() {
    let text = Lab::new().ok(&format!("qdiscope outcomes {MULLER}"));
    assert!(
        text.contains("P(error)       at least 0.")
            && text.contains("\nNOT JUDGED     a further 0.")
            && text
                .contains("no channel reads c1, c3\nRemedy         give the design its `channels`"),
        "{text}"
    );
}

/// The definition misses this error, so the report must warn of it.
#[test]
fn an_extra_token_without_data_stays_unseen_before_a_join() {
    let lab = Lab::new();
    lab.write(
        "join.v",
        "module join2 (input a, b, z_ack, output a_ack, b_ack, z);
           c first (a_ack, a, !p), second (p, a_ack, !q), third (q, p, !r), fourth (r, q, !z), other (b_ack, b, !z);
           c3 both (z, r, b_ack, !z_ack);
         endmodule
         module c (output reg y, input a, b); always @* if (a == b) y <= #3 a; endmodule
         module c3 (output reg y, input a, b, c); always @* if (a == b && b == c) y <= #3 a; endmodule",
    );
    lab.write(
        "s.yaml",
        "netlist: join.v\ninit_default: 0\nuntil: 400\nlookahead: 100\npulse_width: 4\nchannels:
  - {role: source, data: a, ack: a_ack, delay: 40}
  - {role: source, data: b, ack: b_ack, delay: 45}
  - {role: sink, data: z, ack: z_ack, delay: 2}",
    );
    assert!(warns(&lab.json("outcomes -s s.yaml"), "equal-tokens"));
    let strike = "explain --outcomes p --at 20 -s s.yaml";
    assert_eq!(lab.json(strike)["outcome"], "timing");
    let waves = waves(&lab.ok(&format!("qdiscope {strike} --format vcd")));
    let last = |net: &str| waves[net].last().unwrap().1;
    assert_eq!([last("r"), last("r_(fault-free)")], ['1', '0']);
}

#[test]
fn a_lost_token_is_dated_by_the_faulty_run() {
    let explain = "qdiscope explain --outcomes m_t --at 59 -s examples/two_stages/setup.yaml";
    let said = Lab::new().ok(explain);
    assert!(said.contains("the design is empty at 80 ns"), "{said}");
}
