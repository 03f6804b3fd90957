//! Refuses a design that cannot be hardened, and marks the parts that must stay as they are.

use super::sketch::{Kind, Sketch};
use super::wishes::unfit;
use crate::base::rules::Net;
use crate::base::{Context, Diagnostic, Result, matcher};
use crate::design::netlist::Design;
use crate::job::load::Loaded;
use crate::job::run::Simulated;

fn is_grant(design: &Design, net: Net) -> bool {
    design.rules[net]
        .as_ref()
        .is_some_and(|gate| !gate.rivals.is_empty())
}

/// Fixes the constants, the mutexes, whose copies could decide differently, and the parts that the user names.
pub fn fix_parts(sketch: &mut Sketch, design: &Design, untouched: &[String]) -> Result<()> {
    for part in &mut sketch.parts {
        part.is_fixed =
            part.inputs().is_empty() || part.outputs().iter().any(|&net| is_grant(design, net));
    }
    let names = Vec::from_iter(sketch.parts.iter().map(|part| part.name.clone()));
    for (part, is_excluded) in sketch.parts.iter_mut().zip(excluded(&names, untouched)?) {
        part.is_fixed |= is_excluded;
    }
    Ok(())
}

/// For each of the `paths` of instances, whether it or one around it matches any of the `patterns`.
pub fn excluded(paths: &[String], patterns: &[String]) -> Result<Vec<bool>> {
    let mut excluded = vec![false; paths.len()];
    for pattern in patterns {
        let (is_itself, is_inside) = (matcher(pattern), matcher(&format!("{pattern}.*")));
        let named = paths
            .iter()
            .zip(&mut excluded)
            .filter(|(path, _)| is_itself(path) || is_inside(path));
        if named.map(|(_, is_excluded)| *is_excluded = true).count() == 0 {
            let error = Diagnostic::new(
                "unknown-instance",
                format!("`{pattern}` matches no instance"),
            );
            return Err(error.suggest(pattern, paths, "`qdiscope rules` lists the instances"));
        }
    }
    Ok(excluded)
}

/// An error if the design has something that a hardened netlist would lose, or could not be judged by.
pub fn refuse_unfit(
    loaded: &Loaded,
    study: &Simulated,
    sketch: &Sketch,
    context: &Context,
) -> Result<()> {
    let design = &study.design;
    let refuse = |net: Net, what: &str, help: &str| {
        Err(unfit(format!("`{}` {what}", design.name(net)), help).at(design.net(net).span))
    };
    if loaded.chip.is_some() {
        let help = "leave out `jitter`, and use it to compare the two designs afterwards";
        return Err(unfit(
            "a netlist is hardened for its given delays, not for those of one chip",
            help,
        )
        .at(study.setup.span("jitter")));
    }
    if let Some(pairs) = study
        .given_faults
        .iter()
        .find_map(|fault| fault.pairs.as_ref())
    {
        let help = "harden it against single nets, place it, and then run `outcomes` with the pairs of that placement";
        return Err(unfit(
            "a hardened netlist has other neighbours, so these pairs would not be its own",
            help,
        )
        .at(pairs.span));
    }
    if let Some(omission) = design.omissions.first() {
        let message = format!(
            "{}, so a hardened netlist would lack that part",
            omission.error.message()
        );
        return Err(omission
            .error
            .recast("cannot-harden", message)
            .help("remove that part, or harden a module without it with --top"));
    }
    if let Some(change) = design.script.first() {
        return refuse(
            change.net,
            "is driven by a testbench",
            "harden the circuit inside it, with --top",
        );
    }
    for part in sketch
        .parts
        .iter()
        .filter(|part| sketch.cell(part).kind != Kind::Mutex)
    {
        let is_declared = |net: &Net| {
            loaded
                .mutexes
                .iter()
                .any(|mutex| mutex.grants.contains(net))
        };
        if let Some(&net) = part
            .outputs()
            .iter()
            .find(|net| is_grant(design, **net) && !is_declared(net))
        {
            return refuse(
                net,
                "is a grant that only a directive makes exclusive",
                "describe the mutex as a cell of a YAML library",
            );
        }
    }
    if let Some(hazard) = context
        .warnings
        .iter()
        .find(|warning| warning.code() == "hazard")
    {
        let message = format!(
            "the design has a hazard, which a hardened one must not: {}",
            hazard.message()
        );
        return Err(hazard
            .recast("cannot-harden", message)
            .help("remove the hazard first"));
    }
    if study.stalled.is_some() || study.period().is_none() {
        return Err(unfit(
            "the design delivers too few tokens to have errors per token",
            "make it run, or raise `until`; `qdiscope simulate` shows the tokens",
        ));
    }
    Ok(())
}
