//! Lists the three worst nets of a design, and tells how a strike on the worst one fails.
//!
//! `cargo run --example worst_nets -- examples/adder/setup.yaml`

use qdiscope::{Canceller, Diagnostic, Job};
use std::process::ExitCode;

fn main() -> ExitCode {
    let Some(setup) = std::env::args().nth(1) else {
        eprintln!("usage: worst_nets SETUP");
        return ExitCode::FAILURE;
    };
    match run(&setup) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            error
                .warnings()
                .iter()
                .for_each(|warning| eprintln!("{warning}"));
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn run(setup: &str) -> Result<(), Diagnostic> {
    let analysis = Job::new().setup(setup).load()?.analysis()?;
    analysis
        .warnings()
        .iter()
        .for_each(|warning| eprintln!("{warning}"));

    let report = analysis.run_with(&Canceller::new(), |done| eprint!("\r{:3.0}%", 100.0 * done))?;
    eprintln!();
    println!("{}: P(fail) is {:.5}", report.top, report.p_fail);
    let ranked = report.ranked();
    for net in ranked.iter().take(3) {
        println!("  {} ({}): {:.5}", net.name, net.role(), net.p_fail);
    }

    if let Some(&[start, _]) = ranked[0].windows.first() {
        println!(
            "\n{}",
            analysis.explain(&ranked[0].name, report.time(start)?)?
        );
    }
    Ok(())
}
