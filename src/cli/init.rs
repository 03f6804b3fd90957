//! `init`: writes a setup file, also for a design that does not run yet.

use super::args::Init;
use super::console::{Console, note};
use super::{output, usage};
use crate::base::yaml::Node;
use crate::base::{Context, Result};
use crate::job::{Job, Loaded, Study};
use crate::setup::{Draft, Plan, Question, Setting};

use std::path::Path;

pub fn run(args: &Init, console: &mut Console) -> Result<()> {
    let path = args.output.as_deref();
    if let Some(path) = path.filter(|path| path.is_file()) {
        return Err(usage(
            format!("`{}` exists already", path.display()),
            "remove it, or write to another file",
        ));
    }
    let draft = draft(&args.input.job(), console.context)?;
    let text = draft.write(path.and_then(Path::parent).unwrap_or(Path::new("")))?;
    console.context.warnings.extend(
        draft
            .question
            .as_ref()
            .map(|question| question.error.clone()),
    );
    console.show_warnings();
    output::write(path, text.as_bytes())?;
    if let Some(path) = path {
        let first = if draft.question.is_some() {
            "Fill in what is marked TODO"
        } else {
            "Check it"
        };
        note(&format!(
            "Wrote {}. {first}, then pass it to `qdiscope analyze` with --setup.",
            path.display()
        ));
    }
    Ok(())
}

/// An error that a setup key can settle becomes a question. Broken input stays an error.
fn draft(job: &Job, context: &mut Context) -> Result<Draft> {
    let setup = job.read_setup(context)?;
    let mut extra = vec![Setting::new(
        "time_unit",
        Node::from(setup.unit.to_string().as_str()),
    )];
    let loaded = match Loaded::new(job, context) {
        Ok(loaded) => loaded,
        Err(error) if setup.items("netlist").is_empty() => return Err(error),
        Err(error) => {
            return Ok(Draft {
                setup,
                plan: Plan::default(),
                extra,
                question: Some(Question::about(error)?),
            });
        }
    };
    extra.extend(
        loaded
            .has_modules
            .then(|| Setting::new("top", Node::from(&*loaded.design.top))),
    );
    let circuit = loaded.circuit()?;
    let (plan, doubt) = loaded.plan(&circuit, context)?;
    let length = Node::from(
        setup
            .unit
            .number(loaded.natural_length(circuit, &plan)?)
            .to_string()
            .as_str(),
    );
    let question = match doubt {
        Some(doubt) => Some(doubt),
        None => Study::with_victims(loaded, context)
            .err()
            .map(Question::about)
            .transpose()?,
    };
    // The natural length of a run that fails would be wrong once that is mended.
    let times = ["until", "lookahead"]
        .into_iter()
        .filter(|key| question.is_none() && setup.get(key).is_none());
    extra.extend(times.map(|key| Setting::new(key, length.clone())));
    Ok(Draft {
        setup,
        plan,
        extra,
        question,
    })
}
