//! `tune`, whose claims are checked on the files that it has written.

use crate::support::*;
use serde_json::Value;

/// Tunes into the folder `tuned`, and checks the limits and the gain by other commands.
fn tune(
    lab: &Lab,
    options: &str,
    [command, figure]: [&str; 2],
    limits: &str,
    [faster, slower]: [f64; 2],
) -> Value {
    let account = lab.json(&format!("tune {options} {limits} -o tuned"));
    for (side, options) in [("before", options), ("after", "-s tuned/setup.yaml")] {
        let report = lab.json(&format!("{command} {options}"));
        assert_close(
            number(&report["risk"][figure]),
            number(&account[side]["per_token"]),
        );
        assert_close(number(&report["period"]), number(&account[side]["period"]));
        assert!(!warns(&report, "hazard"));
    }
    let [old, new] = [options, "-s tuned/setup.yaml"]
        .map(|options| lab.json(&format!("sensitivity --ties 0 {options}")));
    for (old, new) in list(&old["delays"]).iter().zip(list(&new["delays"])) {
        for key in ["rise_delay", "fall_delay"] {
            let factor = number(&new[key]) / number(&old[key]);
            assert!(
                old["net"] == new["net"] && (faster - 1e-9..=slower + 1e-9).contains(&factor),
                "{}: {factor}",
                old["net"]
            );
        }
    }
    account
}

fn share(account: &Value, key: &str) -> f64 {
    number(&account["after"][key]) / number(&account["before"][key])
}

const STAGES: &str = "-s examples/two_stages/setup.yaml --until 200";

#[test]
fn delays_stay_within_their_limits_and_the_gain_is_that_of_the_setup() {
    let lab = Lab::new();
    let account = tune(
        &lab,
        STAGES,
        ["outcomes", "errors_per_token"],
        "--faster 10% --slower 40% --period 2%",
        [0.9, 1.4],
    );
    assert!(
        share(&account, "per_token") < 0.9 && share(&account, "period") <= 1.02,
        "{account}"
    );
    assert!(
        list(&account["checks"])
            .iter()
            .all(|check| number(&check["after"]) < number(&check["before"]))
    );
    // The pulse must not follow the longest delay.
    let widths = [STAGES, "-s tuned/setup.yaml"]
        .map(|options| lab.json(&format!("outcomes {options}"))["pulse_width"].clone());
    assert_eq!(widths[0], widths[1]);
    if has(&["check-jsonschema"]) {
        lab.write("account.json", account.to_string());
        lab.ok("qdiscope schema tune > schema.json; check-jsonschema --schemafile schema.json account.json");
    }
}

#[test]
fn exposure_is_tuned_in_a_closed_design_and_excluded_gates_stay() {
    let (lab, options) = (Lab::new(), format!("{MULLER} --until 300"));
    let account = tune(
        &lab,
        &options,
        ["analyze", "exposure_per_token"],
        "--minimize exposure --exclude-instance source,sink",
        [0.7, 1.3],
    );
    assert!(share(&account, "per_token") < 0.8);
    assert!(
        list(&account["changes"])
            .iter()
            .all(|change| change["net"] != "c_in" && change["net"] != "en3")
    );
    assert_eq!(account["checks"][0]["runs"], 0);
}

#[test]
fn nothing_is_written_without_a_gain_or_over_the_user_s_files() {
    let lab = Lab::new();
    let refusal = lab.refused(
        &format!("tune {STAGES} --faster 0% --slower 0% -o tuned"),
        "no-gain",
    );
    assert!(
        refusal.contains("no delays were found")
            && refusal.contains("no try is better than the design"),
        "{refusal}"
    );
    let refusal = lab.refused(
        &format!("tune {STAGES} --faster 5% --period=-50% -o tuned"),
        "no-gain",
    );
    assert!(refusal.contains("change the period by -50%"), "{refusal}");
    lab.refused(&format!("tune {STAGES} --faster 100% -o tuned"), "usage");
    lab.refused(&format!("tune {STAGES} --jitter 5% -o tuned"), "usage");
    lab.refused(
        &format!("tune {STAGES} -o examples/adder"),
        "unwritable-file",
    );
    lab.ok("test ! -e tuned");
}

#[test]
fn with_a_liberty_file_the_cells_change() {
    if has(&[OSU018]) {
        let lab = Lab::new();
        let options = format!(
            "-s examples/standard_cells/setup.yaml --cells {OSU018}/osu018_stdcells.lib --until 30 --lookahead 10"
        );
        let account = tune(
            &lab,
            &options,
            ["analyze", "exposure_per_token"],
            "--minimize exposure --faster 70% --slower 70%",
            [0.3, 1.7],
        );
        assert!(
            list(&account["changes"])
                .iter()
                .all(|change| change["cell"][0] != change["cell"][1])
        );
        assert!(
            share(&account, "per_token") < 0.99
                && !lab.read("tuned/setup.yaml").contains("delays:")
        );
    }
}

#[test]
fn harden_can_tune_its_winner() {
    let lab = Lab::new();
    let [plain, tuned] = ["", "--tune"]
        .map(|flag| lab.json(&format!("harden {STAGES} --budget 1.5 {flag} -o hardened")));
    let after = number(&tuned["after"]["errors_per_token"]);
    assert!(number(&tuned["tuned"]) > 0.0 && after < number(&plain["after"]["errors_per_token"]));
    assert_close(
        number(&lab.json("outcomes -s hardened/setup.yaml")["risk"]["errors_per_token"]),
        after,
    );
}
