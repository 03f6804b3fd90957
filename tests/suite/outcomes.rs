//! `qdiscope outcomes`: the reference cases, the reports, and Icarus Verilog as a second opinion.

use crate::support::*;
use serde_json::Value;

fn case(name: &str) -> String {
    format!("-s \"$ROOT\"/testdata/outcomes/{name}/setup.yaml")
}

#[test]
fn the_reference_cases_have_their_outcomes() {
    let lab = Lab::new();
    let files = lab.ok("ls \"$ROOT\"/testdata/outcomes/*/*.json");
    assert_eq!(files.lines().count(), 9);
    for file in files.lines() {
        let expected: Value =
            serde_json::from_str(&std::fs::read_to_string(file).unwrap()).unwrap();
        let options = Vec::from_iter(
            list(&expected["options"])
                .iter()
                .map(|word| word.as_str().unwrap()),
        )
        .join(" ");
        // The definition takes minutes on the larger ones.
        for method in &["sweep", "exhaustive"][..if file.contains("muller3") { 2 } else { 1 }] {
            let command = format!(
                "cd \"$(dirname '{file}')\"; qdiscope outcomes {options} --method {method} --format json"
            );
            let report: Value = serde_json::from_str(&lab.ok(&command)).unwrap();
            assert_same_outcomes(&report, &expected, &format!("{file} by {method}"));
        }
    }
}

#[test]
fn the_third_party_case_has_its_outcomes() {
    if has(&["shared", "python3"]) {
        let said =
            Lab::new().ok("python3 \"$SHARED\"/tools/check_outcomes.py \"$(command -v qdiscope)\"");
        assert!(
            said.contains("umul4x4/pulse6: ok") && said.contains(" 0 failed"),
            "{said}"
        );
    }
}

#[test]
fn doubling_is_better_by_errors_per_token() {
    let lab = Lab::new();
    for name in ["pipe4x4", "pipe4x4_doubled"] {
        lab.ok(&format!(
            "qdiscope outcomes {} --pulse-width 6 -o {name}.json",
            case(name)
        ));
    }
    let diff = lab.json("diff pipe4x4.json pipe4x4_doubled.json --margin 0");
    let figure = list(&diff["overall"])
        .iter()
        .find(|figure| figure["name"] == "errors_per_token")
        .unwrap();
    assert_eq!(
        [&figure["old"], &figure["new"]].map(|side| number(side).round()),
        [551.0, 125.0]
    );
    let worse = lab.sh("qdiscope diff pipe4x4_doubled.json pipe4x4.json --margin 0.01");
    assert!(
        worse.code == Some(1) && worse.err.contains("P(error) rose"),
        "{}",
        worse.err
    );
    lab.ok(&format!("qdiscope analyze {} -o x.json", case("pipe4x4")));
    lab.refused("diff x.json pipe4x4.json", "usage");
}

#[test]
fn every_form_of_the_report_agrees() {
    let lab = Lab::new();
    let run = format!("outcomes {ADDER} --until 300");
    let json = lab.ok(&format!("qdiscope {run} --format json -j 1"));
    assert_eq!(json, lab.ok(&format!("qdiscope {run} --format json -j 3")));
    let job = qdiscope::Job::new()
        .setup(format!("{ROOT}/examples/adder/setup.yaml"))
        .set("until", "300");
    let report = job.load().unwrap().outcomes().unwrap();
    assert_eq!(report.to_json(), json);
    let read = qdiscope::Report::from_json(&json).unwrap();
    assert_eq!(
        (read.to_json(), &read.ranked()[0].windows),
        (json, &report.ranked()[0].windows)
    );

    let errors = qdiscope::Outcome::ALL
        .into_iter()
        .filter(|outcome| outcome.is_error());
    assert!(
        (errors.map(|error| report.share_of(error)).sum::<f64>() - report.p_fail).abs() < 1e-12
    );
    assert!(
        report
            .assumptions
            .iter()
            .any(|assumption| assumption.starts_with("pulse_width: "))
    );
    let of_net = |net: &qdiscope::NetReport| {
        qdiscope::Outcome::ALL.map(|outcome| net.windows_of(outcome).len())
    };
    let windows: usize = report.nets.iter().flat_map(of_net).sum();
    assert_eq!(
        lab.ok(&format!("qdiscope {run} --format csv-windows"))
            .lines()
            .count(),
        1 + windows
    );
    assert_eq!(
        lab.ok(&format!("qdiscope {run} --format csv"))
            .lines()
            .count(),
        1 + report.nets.len()
    );
    let sweep = lab.ok(&format!(
        "qdiscope sweep --outcomes {ADDER} --vary until=300"
    ));
    assert!(
        sweep.starts_with("until,p_error,") && sweep.contains(&format!("300,{},", report.p_fail)),
        "{sweep}"
    );
    assert_eq!(
        lab.sh(&format!("qdiscope {run} --fail-above 0.001")).code,
        Some(1)
    );
    if has(&["check-jsonschema"]) {
        lab.ok(&format!(
            "qdiscope schema outcomes > schema.json; qdiscope {run} -o a.json; qdiscope {run} --sample 50 -o b.json
            check-jsonschema --schemafile schema.json a.json b.json"
        ));
    }
}

#[test]
fn the_intervals_of_samples_cover_the_exact_figures() {
    let lab = Lab::new();
    for fault in ["--pulse-width 67", "--fault stuck1"] {
        let run = format!("outcomes {} {fault}", case("pipe4x3"));
        let exact = number(&lab.json(&run)["p_error"]);
        let covers = |seed: &u32| {
            let interval =
                &lab.json(&format!("{run} --sample 500 --seed {seed}"))["estimate"]["p_error"];
            assert!(number(&interval[1]) - number(&interval[0]) < 0.1);
            (number(&interval[0])..=number(&interval[1])).contains(&exact)
        };
        assert!((1..=12).filter(covers).count() >= 10, "{fault}");
    }
}

#[test]
fn the_estimate_for_a_net_stays_within_its_windows_of_x() {
    let lab = Lab::new();
    let run = format!("{} --pulse-width 67", case("pipe4x3"));
    let (bound, estimate) = (
        lab.analyze(&run),
        lab.json(&format!("outcomes {run} --sample 20")),
    );
    assert!(number(&estimate["p_error"]) > 0.0);
    for (bound, net) in list(&bound["nets"]).iter().zip(list(&estimate["nets"])) {
        assert!(number(&net["p_error"]) <= number(&bound["p_fail"]), "{net}");
    }
}

#[test]
fn a_strike_in_each_window_is_explained_by_its_outcome() {
    let lab = Lab::new();
    for (fault, outcome, sentence) in [
        ("--pulse-width 67", "value", "of `z` arrives as"),
        (
            "--pulse-width 67",
            "code",
            "two rails of one digit, are both high",
        ),
        ("--pulse-width 67", "protocol", "out of turn"),
        ("--pulse-width 67", "timing", "no channel sees an error"),
        ("--fault stuck0", "deadlock", "wait"),
    ] {
        let run = format!("{} {fault}", case("pipe4x3"));
        let windows = lab.ok(&format!("qdiscope outcomes {run} --format csv-windows"));
        let row = windows
            .lines()
            .find(|row| row.contains(&format!(",{outcome},")))
            .unwrap();
        let row = Vec::from_iter(row.split(','));
        let explain = format!("explain --outcomes '{}' --at {} {run}", row[0], row[2]);
        let said = lab.json(&explain);
        assert_eq!(said["outcome"], outcome);
        assert!(
            said["ending"].as_str().unwrap().contains(sentence),
            "{said}"
        );
        let waves = waves(&lab.ok(&format!("qdiscope {explain} --format vcd")));
        assert_ne!(waves[row[0]], waves[&format!("{}_(fault-free)", row[0])]);
    }
}

#[test]
fn the_library_watches_samples_and_explains_as_the_command_does() {
    let lab = Lab::new();
    let run = format!("{ADDER} --until 200");
    let job = qdiscope::Job::new().setup(format!("{ROOT}/examples/adder/setup.yaml"));
    let design = job.set("until", "200").load().unwrap();
    assert_eq!(
        design.estimate_outcomes(100).unwrap().to_json(),
        lab.ok(&format!(
            "qdiscope outcomes {run} --sample 100 --format json"
        ))
    );
    assert_eq!(design.estimate_outcomes(0).unwrap_err().code(), "usage");

    let analysis = design.outcome_analysis().unwrap();
    let explanation = analysis.explain("reset", qdiscope::Time::ns(60)).unwrap();
    let explain = format!("qdiscope explain --outcomes reset --at 60 {run} --rows 0");
    assert_eq!(explanation.to_string(), lab.ok(&explain));
    assert_eq!(
        explanation.to_json(),
        lab.ok(&format!("{explain} --format json"))
    );

    let (canceller, mut shares) = (qdiscope::Canceller::new(), Vec::new());
    analysis
        .run_with(&canceller, |done| shares.push(done))
        .unwrap();
    assert!(shares.is_sorted() && shares[0] < 0.5 && shares[shares.len() - 1] > 0.999);
    let stopped = analysis.run_with(&canceller, |_| canceller.cancel());
    assert_eq!(stopped.unwrap_err().code(), "cancelled");
}

#[test]
fn faults_that_make_no_sense_are_refused() {
    let lab = Lab::new();
    assert!(
        lab.refused(&format!("analyze {ADDER} --fault stuck0"), "bad-value")
            .contains("qdiscope outcomes")
    );
    lab.refused(&format!("outcomes {ADDER} --pulse-width 0"), "bad-value");
    lab.refused(
        &format!("outcomes {ADDER} --fault stuck1 --pulse-width 2"),
        "bad-value",
    );
}

/// What the ports of `pipe4x3` are after one instant, as Icarus prints them.
#[derive(Clone, Copy, Default, PartialEq)]
struct Ports {
    sent: u32,
    ack_out: u32,
    z_f: u32,
    z_t: u32,
    ack_in: u32,
}

/// A run as Icarus saw it: its first error, its tokens, and the changes of its outputs.
#[derive(Default)]
struct Seen {
    error: Option<&'static str>,
    tokens: Vec<u32>,
    outputs: Vec<(String, [u32; 3])>,
}

fn judge(log: &str, expected: &[u32]) -> Seen {
    let (mut seen, mut old, mut is_taken) = (Seen::default(), Ports::default(), false);
    for line in log.lines().filter_map(|line| line.strip_prefix("at ")) {
        let words = Vec::from_iter(line.split_whitespace());
        let [sent, ack_out, z_f, z_t, ack_in] =
            [1, 2, 3, 4, 5].map(|place| words[place].parse().unwrap());
        let new = Ports {
            sent,
            ack_out,
            z_f,
            z_t,
            ack_in,
        };
        let rose = z_f & !old.z_f | z_t & !old.z_t != 0;
        let fell = !z_f & old.z_f | !z_t & old.z_t != 0;
        is_taken &= ack_in >= old.ack_in;
        if z_f & z_t != 0 {
            seen.error = Some("code");
        } else if if old.ack_in == 0 { fell } else { rose }
            || ack_out != old.ack_out && ack_out != old.sent
        {
            seen.error = Some("protocol");
        } else if z_f | z_t == 15 && !std::mem::replace(&mut is_taken, true) {
            seen.error = expected
                .get(seen.tokens.len())
                .filter(|&&token| token != z_t)
                .map(|_| "value");
            seen.tokens.push(z_t);
        }
        if seen.error.is_some() {
            break;
        }
        if rose || fell || ack_out != old.ack_out {
            seen.outputs.push((words[0].into(), [ack_out, z_f, z_t]));
        }
        old = new;
    }
    seen
}

/// A UDP changes its state at once and delays only its output, so it would latch a glitch that is
/// shorter than its delay. This C-element is inertial, and a force on its wire spares its state.
const INERTIAL_C_ELEMENT: &str = "`timescale 1ns/100ps
module celem2 #(parameter RISE = 1, FALL = 1) (output y, input a, b);
  wire state;
  assign #(RISE, FALL) state = a & b | state & (a | b);
  buf (y, state);
endmodule
";

/// A testbench that plays the channels of `pipe4x3`, and inverts the net `+net` at `+at`.
fn testbench(nets: &[&str]) -> String {
    let setup =
        std::fs::read_to_string(format!("{ROOT}/testdata/outcomes/pipe4x3/setup.yaml")).unwrap();
    let numbers = |pattern: &str| {
        Vec::from_iter(
            regex::Regex::new(pattern)
                .unwrap()
                .captures_iter(&setup)
                .map(|found| found[1].to_string()),
        )
    };
    let (tokens, delays) = (numbers(r"\{a: (\d+)\}"), numbers(r"delay: (\d+)"));
    let send: String = (tokens.iter())
        .map(|token| format!("wait (!ack_out) #{0} begin a_t = {token}; a_f = ~a_t; end wait (ack_out) #{0} {{a_t, a_f}} = 0;\n", delays[0]))
        .collect();
    let pulses: String = (nets.iter().enumerate())
        .map(|(place, net)| format!("{place}: begin if (dut.{net}) force dut.{net} = 0; else force dut.{net} = 1; #67 release dut.{net}; end\n"))
        .collect();
    format!(
        r#"`timescale 1ns/100ps
module testbench;
  reg [3:0] a_f = 0, a_t = 0;
  wire [3:0] z_f, z_t;
  reg ack_in = 0, started = 0;
  wire ack_out;
  integer net, at;
  pipe4x3 dut (.a_f(a_f), .a_t(a_t), .ack_out(ack_out), .z_f(z_f), .z_t(z_t), .ack_in(ack_in));
  initial begin
    force dut.s0_en = 0; force dut.s1_en = 0; force dut.s2_en = 0;
    #10000 release dut.s0_en; release dut.s1_en; release dut.s2_en;
    started = 1;
    forever begin {send} end
  end
  always begin wait (started && &(z_f | z_t)) #{0} ack_in = 1; wait (~|(z_f | z_t)) #{0} ack_in = 0; end
  always @(a_f, a_t, ack_out, z_f, z_t, ack_in) if (started)
    $strobe("at %0t %0d %0d %0d %0d %0d", $realtime, sent, ack_out, z_f, z_t, ack_in);
  wire sent = |{{a_f, a_t}};
  initial if ($value$plusargs("net=%d", net) && $value$plusargs("at=%d", at)) begin
    #(10000.5 + at) case (net) {pulses} endcase
  end
  initial #14500.2 $finish;
endmodule
"#,
        delays[1]
    )
}

#[test]
fn icarus_gives_random_pulses_the_same_outcomes() {
    if !has(&["iverilog"]) {
        return;
    }
    let lab = Lab::new();
    let report = lab.json(&format!("outcomes {} --pulse-width 67", case("pipe4x3")));
    let name = |net: &Value| net["name"].as_str().unwrap().to_string();
    let inner = Vec::from_iter(
        list(&report["nets"])
            .iter()
            .filter(|net| name(net).starts_with('s')),
    );
    let names = Vec::from_iter(inner.iter().map(|net| name(net)));
    lab.write(
        "bench.v",
        testbench(&Vec::from_iter(names.iter().map(String::as_str))),
    );
    lab.write("c.v", INERTIAL_C_ELEMENT);
    lab.ok("sed '/^primitive/,/^endprimitive/d' \"$ROOT\"/testdata/outcomes/pipe4x3/pipe4x3.v > pipe.v");
    lab.ok("iverilog -o bench bench.v c.v pipe.v");
    let fault_free = judge(&lab.ok("vvp -n bench"), &[]);
    assert!(fault_free.error.is_none() && fault_free.tokens.len() > 3);

    let (mut below, mut kinds) = (random(1), std::collections::BTreeSet::new());
    for _ in 0..400 {
        let (net, at) = (below(inner.len()), below(1500));
        let seen = judge(
            &lab.ok(&format!("vvp -n bench +net={net} +at={at}")),
            &fault_free.tokens,
        );
        // No pulse makes this pipeline deadlock, so any other difference is one of timing.
        let theirs = seen
            .error
            .or((seen.outputs != fault_free.outputs).then_some("timing"));
        let holds =
            |window: &Value| (number(&window[0])..number(&window[1])).contains(&(at as f64));
        let mut outcomes = inner[net]["outcomes"].as_object().unwrap().iter();
        let ours = outcomes.find(|(_, windows)| list(windows).iter().any(holds));
        assert_eq!(
            ours.map(|(outcome, _)| outcome.as_str()),
            theirs,
            "{} at {at}",
            names[net]
        );
        kinds.insert(theirs);
    }
    assert!(kinds.len() >= 4, "{kinds:?}");
}
