//! The commands that describe a design or one run: `simulate`, `explain`, `inspect`, `rules`.

use super::args::{Explain, Format, Inspect, Rules, Simulate};
use super::console::Console;
use super::figures;
use super::output::TEXT_OR_JSON;
use crate::analysis::follow;
use crate::base::Result;
use crate::job::{Loaded, Study};
use crate::recognize::recognize;
use crate::report::explain::Explanation;
use crate::report::inspect::Inspection;
use crate::report::rules;
use crate::report::simulate::Simulation;
use crate::setup::Plan;

const WITH_WAVES: [Format; 4] = [Format::Text, Format::Json, Format::Vcd, Format::Svg];

pub fn simulate(args: &Simulate, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&WITH_WAVES)?;
    let study = Study::new(
        Loaded::new(&args.input.job(), console.context)?,
        console.context,
    )?;
    figures::check(&study, &args.view, &targets, console.context)?;
    console.show_warnings();
    let simulation = Simulation {
        stalled: study.stalled.as_ref(),
        top: &study.design.top,
        unit: study.setup.unit,
        end: study.circuit.clock.femtos(study.end),
        events: study.trace.events(),
        period: study.period(),
        assumptions: &study.plan.assumptions,
        channels: &study.channels,
    };
    targets.write(&console.context.sources, |format| match format {
        Format::Text => Ok(simulation.text(args.output.rows)),
        Format::Json => Ok(simulation.json()),
        _ => figures::of_simulation(&study, &args.view, format),
    })
}

pub fn explain(args: &Explain, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&WITH_WAVES)?;
    let study = Study::with_victims(
        Loaded::new(&args.input.job(), console.context)?,
        console.context,
    )?;
    figures::check(&study, &args.view, &targets, console.context)?;
    console.show_warnings();
    let (design, sources) = (&study.design, &console.context.sources);
    let strike = study.strike(&args.net, || study.setup.unit.time(&args.at))?;
    let story = follow(&study.campaign(study.span.clone()), strike);
    let explanation = Explanation {
        design,
        sources,
        unit: study.setup.unit,
        clock: study.circuit.clock,
        fault: study.fault_name(),
        story: &story,
    };
    targets.write(sources, |format| match format {
        Format::Text => Ok(explanation.text()),
        Format::Json => Ok(explanation.json()),
        _ => figures::of_strike(&study, &story, explanation.headline(), &args.view, format),
    })
}

pub fn inspect(args: &Inspect, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&TEXT_OR_JSON)?;
    let loaded = Loaded::new(&args.input.job(), console.context)?;
    // The structure is worth seeing even where the channels cannot be told.
    let (
        Plan {
            known, assumptions, ..
        },
        doubt,
    ) = loaded.plan(&loaded.circuit()?, console.context)?;
    doubt
        .into_iter()
        .for_each(|doubt| console.context.warn(doubt.error));
    console.show_warnings();
    let structure = recognize(&loaded.design, &loaded.graph, &known);
    let inspection = Inspection {
        design: &loaded.design,
        graph: &loaded.graph,
        mutexes: &loaded.mutexes,
        cross_coupled: &loaded.cross_coupled,
        structure: &structure,
        coverage: loaded.coverage.as_ref(),
        assumptions: &assumptions,
    };
    targets.write(&console.context.sources, |format| {
        Ok(if format == Format::Json {
            inspection.json()
        } else {
            inspection.text(args.output.rows, args.nets)
        })
    })
}

pub fn rules(args: &Rules, console: &mut Console) -> Result<()> {
    let targets = args.output.targets(&[Format::Text, Format::Prs])?;
    let Loaded { setup, design, .. } = Loaded::new(&args.input.job(), console.context)?;
    console.show_warnings();
    let sources = &console.context.sources;
    targets.write(sources, |format| {
        Ok(if format == Format::Prs {
            rules::act
        } else {
            rules::text
        }(&design, setup.unit, sources))
    })
}
