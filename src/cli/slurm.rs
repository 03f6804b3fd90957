//! `slurm`: runs a call of `analyze` or `outcomes` on a cluster.

use super::analyze::Call;
use super::args::{Cli, Slurm};
use super::console::{Console, Result, Status};
use clap::Parser;
use qdiscope::{Cluster, Diagnostic};
use std::io;
use std::path::PathBuf;

/// The options of `analyze` and `outcomes` that are about its results, and so are not for the shards.
const OF_RESULTS: [&str; 8] = [
    "-o",
    "--output",
    "--format",
    "--save",
    "--fail-above",
    "--fail-above-silent-fit",
    "--fail-below-coverage",
    "--reach",
];

/// Each shard is a run of the `program`.
pub fn run(args: &Slurm, program: io::Result<PathBuf>, console: &mut Console) -> Result<Status> {
    let command = if args.outcomes { "outcomes" } else { "analyze" };
    let cli = Cli::parse_from(
        ["qdiscope", command]
            .into_iter()
            .chain(args.analyze.iter().map(String::as_str)),
    );
    let can_be_split =
        |call: &Call| call.args.shard.is_none() && !args.analyze.iter().any(|word| word == "-");
    let Some(call) = Call::of(&cli.command).filter(can_be_split) else {
        return Err(Diagnostic::usage(
            "an analysis on Slurm cannot be a shard, or use `-` as a file",
            "leave that out",
        ));
    };
    let program = program.map_err(|error| {
        Diagnostic::new("slurm", format!("cannot tell where qdiscope is: {error}"))
            .help("run the shards with --shard, and `merge` them")
    })?;
    let mut cluster = Cluster::new(
        args.shards.into(),
        args.work.clone(),
        program,
        for_shards(&args.analyze),
    );
    cluster.sbatch.clone_from(&args.sbatch);
    call.run(Some(&cluster), console)
}

/// The `arguments`, less those about results.
fn for_shards(arguments: &[String]) -> Vec<String> {
    let (mut words, mut given) = (Vec::new(), arguments.iter());
    while let Some(word) = given.next() {
        let is_given = |option: &&&str| {
            word.split('=').next() == Some(option) || **option == "-o" && word.starts_with("-o")
        };
        match OF_RESULTS.iter().find(is_given) {
            Some(option) if word == option && *option != "--reach" => _ = given.next(),
            Some(_) => {}
            None => words.push(word.clone()),
        }
    }
    words
}
