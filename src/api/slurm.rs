//! Submits the shards that are missing as a Slurm job array, waits, and merges.

use super::{Answer, Inquiry};
use crate::base::file::unwritable;
use crate::base::{Diagnostic, Result, count, file, some_of};
use crate::job::waiting::Watcher;
use crate::render::{Part, Shard};
use crate::results::Terms;
use std::path::{Path, PathBuf};
use std::process::Stdio;

/// How an [`Inquiry`] is run on a Slurm cluster.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Cluster {
    /// How many jobs the analysis is split into.
    pub shards: usize,
    /// A folder that all nodes can write, for the shards and their logs.
    pub folder: PathBuf,
    /// The `qdiscope` command, as the nodes find it.
    pub program: PathBuf,
    /// The arguments with which its `analyze` or `outcomes` makes the same inquiry.
    pub arguments: Vec<String>,
    /// Further options for `sbatch`.
    pub sbatch: Vec<String>,
}

impl Cluster {
    /// With no further options for `sbatch`.
    pub fn new(shards: usize, folder: PathBuf, program: PathBuf, arguments: Vec<String>) -> Self {
        Self {
            shards,
            folder,
            program,
            arguments,
            sbatch: Vec::new(),
        }
    }
}

impl Inquiry {
    /// As [`Inquiry::run`], on a cluster. The shards that an earlier call has finished are not run again.
    pub fn run_on(self, cluster: &Cluster, watcher: &dyn Watcher) -> Result<Answer, Diagnostic> {
        self.check_for_shards()?;
        let (digest, total, folder) = (self.digest(), cluster.shards, &cluster.folder);
        std::fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))?;
        let finished = |index: usize| {
            let shard = Shard::read(folder.join(format!("shard-{index}.json"))).ok()?;
            (shard.content.digest == digest && Some(shard.part()) == Part::new(index, total))
                .then_some(shard)
        };
        let missing = |shards: &[Option<Shard>]| {
            Vec::from_iter((1..=total).filter(|index| shards[index - 1].is_none()))
        };
        let mut shards = Vec::from_iter((1..=total).map(finished));
        let wanted = missing(&shards);
        if !wanted.is_empty() {
            watcher.tell(&format!(
                "Submitting {} of {total}: {}",
                count(wanted.len(), "shard"),
                some_of(&wanted)
            ));
            let said = submit(cluster, Terms::of(self.question()).command, &wanted)?;
            wanted
                .iter()
                .for_each(|&index| shards[index - 1] = finished(index));
            let failed = missing(&shards);
            if !failed.is_empty() {
                let message = format!(
                    "{} did not finish: {}{said}",
                    count(failed.len(), "shard"),
                    some_of(&failed)
                );
                let help = format!(
                    "see the logs in `{}`; the same command redoes only these",
                    folder.display()
                );
                return Err(Diagnostic::new("slurm", message).help(help));
            }
        }
        self.merge(shards.into_iter().flatten().collect(), watcher)
    }
}

/// Waits for the array. Returns what sbatch complained of, if anything.
fn submit(cluster: &Cluster, command: &str, shards: &[usize]) -> Result<String> {
    let cannot = |error: std::io::Error| {
        Diagnostic::new("slurm", format!("cannot run sbatch: {error}"))
            .help("run this where Slurm's commands are on the PATH")
    };
    let work = cluster
        .folder
        .canonicalize()
        .map_err(|error| unwritable(&cluster.folder, error))?;
    let script = work.join("job.sh");
    file::write(
        &script,
        script_text(cluster, command, &work)
            .map_err(cannot)?
            .as_bytes(),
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
        .args(&cluster.sbatch)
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

/// The batch script, which runs the `command` for one shard.
fn script_text(cluster: &Cluster, command: &str, work: &Path) -> std::io::Result<String> {
    let quote = |word: &str| {
        shlex::try_quote(word)
            .map(String::from)
            .map_err(std::io::Error::other)
    };
    let path = |path: &Path| quote(&path.to_string_lossy());
    let words: Vec<String> = cluster
        .arguments
        .iter()
        .map(|word| quote(word))
        .collect::<Result<_, _>>()?;
    Ok(format!(
        "#!/bin/sh\ncd {} || exit 2\nexec {} {command} --shard \"$SLURM_ARRAY_TASK_ID/{}\" -o {}\"/shard-$SLURM_ARRAY_TASK_ID.json\" {}\n",
        path(&std::env::current_dir()?)?,
        path(&cluster.program)?,
        cluster.shards,
        path(work)?,
        words.join(" ")
    ))
}
