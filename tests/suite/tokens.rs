//! The length of a run in tokens: `--tokens` and `--converge`.

use crate::support::*;
use serde_json::Value;

const FIFO: &str = "examples/hardening/fifo.v examples/half_buffer.v --cells examples/cells.yaml";

fn at_the_sink(report: &Value) -> &Value {
    &list(&report["activity"]["channels"]).last().unwrap()["tokens"]
}

#[test]
fn faults_strike_for_so_many_tokens() {
    let lab = Lab::new();
    for command in ["analyze", "outcomes"] {
        for start in ["", "--from 500"] {
            let report = lab.json(&format!("{command} {ADDER} --tokens 13 {start}"));
            assert_eq!(at_the_sink(&report), 13, "{command} {start}");
        }
    }
    // A ring without channels has a token for each rise of its first output.
    let until =
        |tokens: usize| lab.analyze(&format!("-s examples/ring/setup.yaml --tokens {tokens}"));
    let (short, long) = (until(20), until(120));
    let cycles = (number(&long["until"]) - number(&short["until"])) / number(&long["period"]);
    assert!((cycles - 100.0).abs() < 1.0, "{cycles}");
}

#[test]
fn an_option_for_the_length_overrides_either_key() {
    let lab = Lab::new();
    lab.ok(&format!("qdiscope init {FIFO} --tokens 11 -o s.yaml"));
    assert_eq!(at_the_sink(&lab.analyze("-s s.yaml")), 11);
    assert_eq!(lab.analyze("-s s.yaml --until 90")["until"], 90);
    lab.ok("echo 'until: 90' >> s.yaml");
    lab.refused("analyze -s s.yaml", "bad-value");
    lab.refused(&format!("analyze {FIFO} --tokens 0"), "bad-value");
    lab.write(
        "g.v",
        "module gate (input a, output y); buf #1 (y, a); endmodule",
    );
    let said = lab.refused(
        "analyze g.v --set 'inputs={a: [[5, 1], [10, 0], [15, 1]]}' --tokens 3",
        "too-few-tokens",
    );
    assert!(said.contains("only 2 of 3 tokens"), "{said}");
}

#[test]
fn a_converged_figure_is_as_near_to_that_of_a_long_run_as_it_says() {
    let lab = Lab::new();
    let adder = "examples/adder/adder.v examples/half_buffer.v --cells examples/cells.yaml";
    let per_token = |report: &Value| number(&report["risk"]["exposure_per_token"]);
    let truth = per_token(&lab.analyze(&format!("{adder} --tokens 6000 --seed 99")));
    let holds = |seed: &u32| {
        let report = lab.analyze(&format!("{adder} --converge 1% --seed {seed}"));
        let reached = number(&report["convergence"]["reached"]);
        assert!(reached <= 1.0 && &report["convergence"]["tokens"] == at_the_sink(&report));
        100.0 * (per_token(&report) - truth).abs() <= reached * per_token(&report)
    };
    assert!((1..=12).filter(holds).count() >= 10);
}

#[test]
fn the_report_says_what_was_reached_and_the_library_gives_the_same() {
    let lab = Lab::new();
    let run = format!("qdiscope outcomes {ADDER} --converge 5%");
    let text = lab.ok(&run);
    assert!(
        text.contains("Converged      the figure per token is known to within"),
        "{text}"
    );
    let design = qdiscope::Job::new()
        .setup(format!("{ROOT}/examples/adder/setup.yaml"))
        .load()
        .unwrap();
    let mut request = qdiscope::Request::new(qdiscope::Question::Outcomes);
    request.converge = Some(5.0);
    let answer = design.inquire(&request).unwrap().run(&()).unwrap();
    let report = answer.report();
    assert_eq!(report.to_json(), lab.ok(&format!("{run} --format json")));
    let tokens = report.convergence().unwrap().tokens;
    assert!(
        lab.ok(&format!("{run} --format html"))
            .contains(&format!("\"tokens={tokens}\""))
    );
    lab.refused(
        &format!("analyze {ADDER} --converge 5% --method quick"),
        "usage",
    );
}
