//! The commands that describe a design or one run: `simulate`, `explain`, `inspect`, `rules`.

use super::args::{Explain, Format, Inspect, Rules, Simulate};
use super::console::Console;
use super::figures;
use super::output::TEXT_OR_JSON;
use crate::api::Time;
use crate::base::Result;
use crate::render::rules;

const WITH_WAVES: [Format; 4] = [Format::Text, Format::Json, Format::Vcd, Format::Svg];

pub fn simulate(args: &Simulate, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&WITH_WAVES)?;
    let simulation = args.input.job().load_once()?.simulate()?;
    let study = console.adopt(&simulation.study);
    figures::check(study, &args.view, &targets, console.context)?;
    console.show_warnings();
    targets.write(&console.context.sources, |format| match format {
        Format::Text => Ok(simulation.to_text(args.output.rows)),
        Format::Json => Ok(simulation.to_json()),
        _ => figures::of_simulation(study, &args.view, format),
    })
}

fn explain_outcome(args: &Explain, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&WITH_WAVES)?;
    let analysis = args.input.job().load_once()?.outcome_analysis()?;
    let study = console.adopt(&analysis.0.study);
    figures::check(study, &args.view, &targets, console.context)?;
    console.show_warnings();
    let followed = analysis.explain(&args.net, Time(study.setup.unit.time(&args.at)?))?;
    let explanation = followed.words();
    targets.write(&console.context.sources, |format| match format {
        Format::Text => Ok(explanation.text(args.output.rows)),
        Format::Json => Ok(explanation.json()),
        _ => figures::of_outcome(study, &explanation, &args.view, format),
    })
}

pub fn explain(args: &Explain, console: &mut Console) -> Result<()> {
    if args.outcomes {
        return explain_outcome(args, console);
    }
    let targets = args.output.targets(&WITH_WAVES)?;
    let analysis = args.input.job().load_once()?.analysis()?;
    let study = console.adopt(&analysis.study);
    figures::check(study, &args.view, &targets, console.context)?;
    console.show_warnings();
    let explanation = analysis.explain(&args.net, Time(study.setup.unit.time(&args.at)?))?;
    targets.write(&console.context.sources, |format| match format {
        Format::Text => Ok(explanation.to_string()),
        Format::Json => Ok(explanation.to_json()),
        _ => figures::of_strike(
            study,
            &explanation.story,
            explanation.words().headline(),
            &args.view,
            format,
        ),
    })
}

pub fn inspect(args: &Inspect, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&TEXT_OR_JSON)?;
    let structure = args.input.job().load_once()?.structure()?;
    console.adopt(&structure.recognized);
    console.show_warnings();
    targets.write(&console.context.sources, |format| match format {
        Format::Json => Ok(structure.to_json()),
        _ => Ok(structure.inspection().text(args.output.rows, args.nets)),
    })
}

pub fn rules(args: &Rules, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&[Format::Text, Format::Prs])?;
    let design = args.input.job().load_once()?;
    let loaded = console.adopt(&design.loaded);
    console.show_warnings();
    let sources = &console.context.sources;
    targets.write(sources, |format| match format {
        Format::Prs => Ok(rules::act(&loaded.design, loaded.setup.unit, sources)),
        _ => Ok(rules::text(&loaded.design, loaded.setup.unit, sources)),
    })
}
