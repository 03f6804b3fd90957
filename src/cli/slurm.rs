//! `slurm`: submits the shards that are missing as a job array, waits, and merges.

use super::analyze::Prepared;
use super::args::{Cli, Command, Slurm};
use super::console::{Console, note};
use super::{Outcome, output, usage};
use crate::base::file::unwritable;
use crate::base::{Diagnostic, Result, Sources, count, some_of};
use crate::engine::Question;
use crate::job::Method;
use crate::job::run::study::Study;
use crate::render::shard;
use crate::render::shard::{Merged, Part, Shard, ShardFile};
use clap::Parser;
use std::path::Path;
use std::process::Stdio;

/// The options of `analyze` and `outcomes` that are about its results, and so are not for the shards.
const OF_RESULTS: [&str; 6] = [
    "-o",
    "--output",
    "--format",
    "--save",
    "--fail-above",
    "--reach",
];

pub fn run(args: &Slurm, console: &mut Console) -> Result<Outcome> {
    let cli = Cli::parse_from(
        ["qdiscope", command(args)]
            .into_iter()
            .chain(args.analyze.iter().map(String::as_str)),
    );
    let request = match &cli.command {
        Command::Analyze(analyze) => Some(analyze.request()),
        Command::Outcomes(outcomes) => Some(outcomes.request()),
        _ => None,
    };
    let Some(request) = request.filter(|request| {
        request.args.sample.is_none()
            && request.args.shard.is_none()
            && !args.analyze.iter().any(|word| word == "-")
    }) else {
        return Err(usage(
            "an analysis on Slurm cannot sample, be a shard, or use `-` as a file",
            "leave that out",
        ));
    };
    if request.args.converge.is_some() {
        return Err(usage(
            "an analysis on Slurm has a fixed length, so it cannot take --converge",
            "choose the length with --tokens",
        ));
    }
    if request.args.runs.is_some() {
        return Err(usage(
            "an analysis on Slurm is of one chip, so it cannot take --runs",
            "leave that out, and pick the chip with --jitter and --seed",
        ));
    }
    if request.args.method == Method::Quick && request.question == Question::Susceptibility {
        return Err(Study::no_quick_shards());
    }
    let prepared = Prepared::new(request, console)?;
    let digest = prepared.study.digest(&prepared.outline, console.context);
    let total = usize::from(args.shards);
    console.show_warnings();
    std::fs::create_dir_all(&args.work).map_err(|error| unwritable(&args.work, error))?;
    let finished = |sources: &mut Sources, index: usize| -> Option<ShardFile> {
        let text = sources
            .load(&args.work.join(format!("shard-{index}.json")))
            .ok()?;
        let file = Shard::read(&text).ok()?;
        (file.shard.digest == digest
            && file.shard.part()
                == Part {
                    index,
                    count: total,
                })
        .then_some(file)
    };
    let mut shards: Vec<_> = (1..=total)
        .map(|index| finished(&mut console.context.sources, index))
        .collect();
    let missing = |shards: &[Option<_>]| {
        (1..=total)
            .filter(|index| shards[index - 1].is_none())
            .collect::<Vec<_>>()
    };
    let wanted = missing(&shards);
    if !wanted.is_empty() {
        note(&format!(
            "Submitting {} of {total}: {}",
            count(wanted.len(), "shard"),
            some_of(&wanted)
        ));
        let said = submit(args, &wanted)?;
        wanted
            .iter()
            .for_each(|&index| shards[index - 1] = finished(&mut console.context.sources, index));
        let failed = missing(&shards);
        if !failed.is_empty() {
            let message = format!(
                "{} did not finish: {}{said}",
                count(failed.len(), "shard"),
                some_of(&failed)
            );
            return Err(Diagnostic::new("slurm", message).help(format!(
                "see the logs in `{}`; the same command redoes only these",
                args.work.display()
            )));
        }
    }
    let Merged { report, findings } = shard::merge(shards.into_iter().flatten().collect())?;
    prepared.finish(report, Some(&findings), console)
}

/// The command that each shard runs.
fn command(args: &Slurm) -> &'static str {
    if args.outcomes { "outcomes" } else { "analyze" }
}

/// Waits for the array. Returns what sbatch complained of, if anything.
fn submit(args: &Slurm, shards: &[usize]) -> Result<String> {
    let cannot = |error: std::io::Error| {
        Diagnostic::new("slurm", format!("cannot run sbatch: {error}"))
            .help("run this where Slurm's commands are on the PATH")
    };
    let work = args
        .work
        .canonicalize()
        .map_err(|error| unwritable(&args.work, error))?;
    let script = work.join("job.sh");
    output::write(
        Some(&script),
        script_text(args, &work).map_err(cannot)?.as_bytes(),
    )?;
    let runs = shards
        .chunk_by(|a, b| a + 1 == *b)
        .map(|run| format!("{}-{}", run[0], run[run.len() - 1]));
    let finished = std::process::Command::new("sbatch")
        .args([
            "--wait",
            "--job-name=qdiscope",
            "--output=shard-%a.log",
            &format!("--array={}", runs.collect::<Vec<_>>().join(",")),
        ])
        .args(&args.sbatch)
        .arg(&script)
        .current_dir(&work)
        .stdin(Stdio::null())
        .output()
        .map_err(cannot)?;
    Ok(String::from_utf8_lossy(&finished.stderr)
        .lines()
        .map(|line| format!("; {line}"))
        .collect())
}

/// The batch script, which runs the command for one shard with the options that are not about
/// results.
fn script_text(args: &Slurm, work: &Path) -> std::io::Result<String> {
    let quote = |word: &str| {
        shlex::try_quote(word)
            .map(|quoted| quoted.into_owned())
            .map_err(std::io::Error::other)
    };
    let path = |path: &Path| quote(&path.to_string_lossy());
    let (mut words, mut given) = (Vec::new(), args.analyze.iter());
    while let Some(word) = given.next() {
        match OF_RESULTS.iter().find(|option| {
            word.split('=').next() == Some(option) || **option == "-o" && word.starts_with("-o")
        }) {
            Some(option) if word == option && *option != "--reach" => _ = given.next(),
            Some(_) => {}
            None => words.push(quote(word)?),
        }
    }
    Ok(format!(
        "#!/bin/sh\ncd {} || exit 2\nexec {} {} --shard \"$SLURM_ARRAY_TASK_ID/{}\" -o {}\"/shard-$SLURM_ARRAY_TASK_ID.json\" {}\n",
        path(&std::env::current_dir()?)?,
        path(&std::env::current_exe()?)?,
        command(args),
        args.shards,
        path(work)?,
        words.join(" ")
    ))
}
