//! `init`: writes a setup file, also for a design that does not run yet.

use super::args::Init;
use super::console::{Console, note};
use super::{output, usage};
use crate::base::yaml::Node;
use crate::base::{Context, Diagnostic, Result};
use crate::job::Job;
use crate::job::load::files::Retiming;
use crate::job::load::loaded::Loaded;
use crate::job::run::study::Study;
use crate::job::setup::{Draft, Plan, Question, Setting, Setup, Watching};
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
    if let Some(question) = &draft.question {
        console.context.warnings.push(question.error.clone());
    }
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

/// Takes the job as far as it goes. An error that a setup key can settle becomes a question, and
/// broken input stays an error.
fn draft(job: &Job, context: &mut Context) -> Result<Draft> {
    let loaded = match Loaded::new(job, Retiming::NotExpected, context) {
        Ok(loaded) => loaded,
        Err(error) => return draft_without_design(job.read_setup(context)?, error),
    };
    let setup = loaded.setup.clone();
    let mut extra = vec![time_unit(&setup)];
    if loaded.has_modules {
        extra.push(Setting::new("top", Node::from(&*loaded.design.top)));
    }
    let circuit = loaded.circuit()?;
    let (plan, mut question) = loaded.plan(&circuit, Watching::ToJudgeTokens, context)?;
    let length = loaded.natural_length(circuit, &plan)?;
    if question.is_none()
        && let Err(error) = Study::of_plan(loaded, plan.clone(), context)
    {
        question = Some(Question::about(error)?);
    }
    // The natural length of a run that fails would be wrong once that is mended.
    if question.is_none() {
        let length = setup.unit.number(length).to_string();
        for key in ["until", "lookahead"] {
            if setup.get(key).is_none() && (key != "until" || setup.get("tokens").is_none()) {
                extra.push(Setting::new(key, length.as_str().into()));
            }
        }
    }
    Ok(Draft {
        setup,
        plan,
        extra,
        question,
    })
}

/// The draft for a design that could not be loaded because of `error`.
fn draft_without_design(setup: Setup, error: Diagnostic) -> Result<Draft> {
    if setup.items("netlist").is_empty() {
        return Err(error);
    }
    Ok(Draft {
        extra: vec![time_unit(&setup)],
        setup,
        plan: Plan::default(),
        question: Some(Question::about(error)?),
    })
}

fn time_unit(setup: &Setup) -> Setting {
    Setting::new("time_unit", setup.unit.to_string().as_str().into())
}
