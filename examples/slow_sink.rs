//! Loads the adder once, and measures what a slower and slower sink does to it.
//!
//! `cargo run --example slow_sink`

use qdiscope::{Diagnostic, Job, Time};

fn main() -> Result<(), Diagnostic> {
    let setup = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/adder/setup.yaml");
    let design = Job::new().setup(setup).load()?;
    let before = design.analyze()?;

    println!("sink delay  period (ns)  P(fail)   change");
    for delay in [4, 40, 100].map(Time::ns) {
        let report = design.with(|job| job.sink_delay(delay))?.analyze()?;
        let period = report.period().unwrap_or(f64::NAN);
        let change = before.compare(&report).worse_by;
        println!(
            "{delay:>10}  {period:11.1}  {:7.5}  {change:+.4}",
            report.p_fail
        );
    }
    Ok(())
}
