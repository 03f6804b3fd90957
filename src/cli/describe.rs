//! The commands that describe a design or one run: `simulate`, `explain`, `inspect`, `delays`, `rules` and `init`.

use super::args::{Explain, Init, Inspect, ListDelays, Rules, Simulate};
use super::console::{Console, Result, note};
use super::output;
use super::output::{Shown, Targets};
use qdiscope::{
    Delays, Design, Diagnostic, Explanation, Render, Simulation, Stage, Structure,
    WindowExplanation,
};
use std::path::Path;

/// Shows the warnings of the `stage` that gave a `result`, and writes the result.
fn show(
    result: &impl Render,
    stage: &impl Stage,
    targets: &Targets,
    console: &mut Console,
) -> Result<()> {
    console.warn(stage.warnings());
    console.warn(&targets.view.unused_by(&targets.formats()));
    targets.write(result, &stage.inputs())
}

pub fn simulate(args: &Simulate, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&Simulation::formats(), &args.shown)?;
    let simulation = args.input.job().load_once()?.simulate()?;
    show(&simulation, &simulation, &targets, console)
}

pub fn explain(args: &Explain, console: &mut Console) -> Result<()> {
    let formats = if args.window {
        WindowExplanation::formats()
    } else {
        Explanation::formats()
    };
    let targets = args.output.targets(&formats, &args.shown)?;
    let design = args.input.job().load_once()?;
    let (net, part) = (&args.net, args.shown.part.unwrap_or(1));
    if args.outcomes {
        let (analysis, at) = (
            console.after(design.outcome_analysis()?),
            design.time(&args.at)?,
        );
        match args.window {
            true => show(
                &analysis.explain_window(part, net, at)?,
                &analysis,
                &targets,
                console,
            ),
            false => show(
                &analysis.explain_part(part, net, at)?,
                &analysis,
                &targets,
                console,
            ),
        }
    } else {
        let (analysis, at) = (console.after(design.analysis()?), design.time(&args.at)?);
        match args.window {
            true => show(
                &analysis.explain_window(net, at)?,
                &analysis,
                &targets,
                console,
            ),
            false => show(&analysis.explain(net, at)?, &analysis, &targets, console),
        }
    }
}

pub fn inspect(args: &Inspect, console: &mut Console) -> Result<()> {
    let mut targets = args
        .output
        .targets(&Structure::formats(), &Shown::default())?;
    targets.view.lists_nets = args.nets;
    let structure = args.input.job().load_once()?.structure()?;
    show(&structure, &structure, &targets, console)
}

pub fn delays(args: &ListDelays, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&Delays::formats(), &Shown::default())?;
    let delays = args.input.job().load()?.delays()?;
    show(&delays, &delays, &targets, console)
}

pub fn rules(args: &Rules, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&Design::formats(), &Shown::default())?;
    let design = args.input.job().load_once()?;
    show(&design, &design, &targets, console)
}

pub fn init(args: &Init, console: &mut Console) -> Result<()> {
    let path = args.output.as_deref();
    if let Some(path) = path.filter(|path| path.is_file()) {
        return Err(Diagnostic::usage(
            format!("`{}` exists already", path.display()),
            "remove it, or write to another file",
        ));
    }
    let draft = console.after(
        args.input
            .job()
            .draft(path.and_then(Path::parent).unwrap_or(Path::new("")))?,
    );
    output::write(path, draft.text())?;
    if let Some(path) = path {
        let first = if draft.is_complete() {
            "Check it"
        } else {
            "Fill in what is marked TODO"
        };
        note(&format!(
            "Wrote {}. {first}, then pass it to `qdiscope analyze` with --setup.",
            path.display()
        ));
    }
    Ok(())
}
