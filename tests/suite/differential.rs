//! Random modules give the values that Icarus Verilog gives, read directly or through Yosys, or are
//! refused. `QDISCOPE_SEEDS` sets how many are tried.

use crate::generator::{INPUTS, OUTPUTS, module};
use crate::support::*;

const STEP: usize = 1000;

fn seeds() -> u64 {
    std::env::var("QDISCOPE_SEEDS").map_or(40, |seeds| seeds.parse().unwrap())
}

/// Every value of the inputs, with one bit changing at a time, and then in reverse for the latches.
fn rows() -> Vec<usize> {
    let gray = (0..1 << INPUTS).map(|step: usize| step ^ step >> 1);
    gray.clone().chain(gray.rev().skip(1)).collect()
}

/// `out` for each row, most significant bit first.
fn icarus(lab: &Lab, file: &str) -> Option<Vec<String>> {
    let steps: String = rows()
        .iter()
        .map(|row| format!("in = {row}; #{STEP} $display(\"%b\", out);\n"))
        .collect();
    let bench = format!(
        "module tb; reg [{INPUTS}-1:0] in; wire [{OUTPUTS}-1:0] out; top t (in, out); initial begin #1; {steps} end endmodule"
    );
    // Without this option Icarus widens unsized numbers beyond what the standard says.
    let ran = lab.write("tb.v", bench).sh(&format!(
        "iverilog -g2012 -gstrict-expr-width -s tb -o tb tb.v {file} && vvp -n tb"
    ));
    (ran.code == Some(0)).then(|| ran.out.lines().map(String::from).collect())
}

/// The same from qdiscope, or the name of its refusal.
fn ours(lab: &Lab, file: &str) -> Result<Vec<String>, String> {
    let changes: Vec<[usize; 2]> = rows()
        .into_iter()
        .enumerate()
        .map(|(step, row)| [step * STEP, row])
        .collect();
    let until = STEP * changes.len();
    lab.write(
        "s.yaml",
        format!("inputs: {{in: {changes:?}}}\nmonitor: []\nhazards: filter\nuntil: {until}\nlookahead: 0"),
    );
    let ran = lab.sh(&format!(
        "qdiscope simulate {file} -s s.yaml --top top --format vcd"
    ));
    if ran.code != Some(0) {
        assert!(
            ran.code == Some(2) && ran.err.contains("help:"),
            "{}\n{}",
            ran.err,
            lab.read("top.v")
        );
        return Err(ran
            .err
            .split("error[")
            .nth(1)
            .unwrap()
            .lines()
            .next()
            .unwrap()
            .into());
    }
    let waves = waves(&ran.out);
    // An output that shares its net with another port is listed under that port's name.
    let bit = |bit: usize, step: usize| {
        waves.get(&format!("out[{bit}]")).map_or('?', |wave| {
            value_at(wave, ((step + 1) * STEP - 1) as u64 * 1000)
        })
    };
    Ok((0..changes.len())
        .map(|step| (0..OUTPUTS).rev().map(|place| bit(place, step)).collect())
        .collect())
}

/// How many values agree, or the first row in which `found` differs from a 0 or 1 of `wanted`.
fn compare(found: &[String], wanted: &[String]) -> Result<usize, String> {
    assert_eq!(found.len(), wanted.len());
    let mut compared = 0;
    for ((found, wanted), row) in found.iter().zip(wanted).zip(rows()) {
        for (a, b) in found
            .chars()
            .zip(wanted.chars())
            .filter(|&(a, b)| a != '?' && b.is_ascii_digit())
        {
            compared += 1;
            if a != b {
                return Err(format!("in = {row:05b}: {found}, where {wanted} is right"));
            }
        }
    }
    Ok(compared)
}

#[derive(Debug, Default)]
struct Tally {
    same: u64,
    values: usize,
    /// Those that the other tool refused.
    set_aside: u64,
    /// Those that Yosys reads otherwise than Icarus does.
    disputed: u64,
    /// Those that were read only after the passes that the refusal names.
    too_wide: u64,
    refused: Vec<(u64, String)>,
    wrong: Vec<(u64, String)>,
}

impl Tally {
    fn add(&mut self, seed: u64, compared: Result<usize, String>) {
        match compared {
            Ok(values) => (self.same, self.values) = (self.same + 1, self.values + values),
            Err(difference) => self.wrong.push((seed, difference)),
        }
    }

    fn check(&self, for_yosys: bool) {
        println!("{self:?}");
        if let Some((seed, difference)) = self.wrong.first() {
            panic!("seed {seed}: {difference}\n{}", module(*seed, for_yosys));
        }
        assert!(
            self.same > seeds() * 3 / 4 && self.values as u64 > self.same * 500,
            "too few were compared"
        );
    }
}

#[test]
fn random_modules_agree_with_icarus() {
    if has(&["iverilog"]) {
        let (lab, mut tally) = (Lab::new(), Tally::default());
        for seed in 0..seeds() {
            lab.write("top.v", module(seed, false));
            match (ours(&lab, "top.v"), icarus(&lab, "top.v")) {
                (_, None) => tally.set_aside += 1,
                (Err(refusal), _) => tally.refused.push((seed, refusal)),
                (Ok(found), Some(wanted)) => tally.add(seed, compare(&found, &wanted)),
            }
        }
        tally.check(false);
    }
}

#[test]
fn random_modules_are_the_same_through_yosys() {
    if has(&["iverilog", "yosys"]) {
        let (lab, mut tally) = (Lab::new(), Tally::default());
        for seed in 0..seeds() {
            let convert = |passes: &str| {
                let script = format!(
                    "read_verilog -sv top.v; hierarchy -top top; {passes}; write_json top.json; write_verilog yosys.v"
                );
                lab.sh(&format!("yosys -q -p '{script}'")).code == Some(0)
            };
            lab.write("top.v", module(seed, true));
            if !convert("proc; opt") {
                tally.set_aside += 1;
                continue;
            }
            let imported = ours(&lab, "top.json").or_else(|refusal| {
                if !refusal.starts_with("limit") || !convert("proc; opt; wreduce; techmap; opt") {
                    return Err(refusal);
                }
                tally.too_wide += 1;
                ours(&lab, "top.json")
            });
            match (imported, ours(&lab, "top.v")) {
                (Err(refusal), _) | (_, Err(refusal)) => tally.refused.push((seed, refusal)),
                (Ok(imported), Ok(direct)) => {
                    let compared = compare(&imported, &direct);
                    // If each import is what Icarus makes of that text, it is Yosys that reads
                    // otherwise.
                    let is_right = |found: &[String], file| {
                        icarus(&lab, file).is_some_and(|wanted| compare(found, &wanted).is_ok())
                    };
                    if compared.is_err()
                        && is_right(&imported, "yosys.v")
                        && is_right(&direct, "top.v")
                    {
                        tally.disputed += 1;
                    } else {
                        tally.add(seed, compared);
                    }
                }
            }
        }
        tally.check(true);
    }
}
