//! Warns of the keys about the run that had no effect, as each is probably a slip.

use crate::base::rules::Net;
use crate::base::{Context, Result};
use crate::design::netlist::Design;
use crate::job::load::unused::{warn, warn_of_key};
use crate::job::setup::{Plan, Setup};
use crate::sim::Role;

/// Warns of the keys that shape an environment which this design does not have.
pub fn of_keys(setup: &Setup, design: &Design, plan: &Plan, context: &mut Context) -> Result<()> {
    let channels = &plan.environment.channels;
    for (key, role) in [("source_delay", Role::Source), ("sink_delay", Role::Sink)] {
        if channels.iter().all(|channel| channel.role != role) {
            warn_of_key(context, setup, key, &format!("there is no {}", role.name()));
        }
        if setup.get(key).is_some() {
            of_overridden_delays(setup, plan, key, role, context);
        }
    }
    if channels.iter().all(|channel| !channel.role.receives()) {
        warn_of_key(
            context,
            setup,
            "token_order",
            "there is no sink and no watched channel",
        );
    }
    if !plan.has_random_tokens() && !context.consulted.contains("seed") {
        warn_of_key(context, setup, "seed", "no source sends random tokens");
    }
    let is_used = |net: Net| design.net(net).read || plan.environment.monitored[net];
    for (name, _) in setup.entries("inputs")? {
        if !name
            .read(|pattern| design.matching(pattern))?
            .into_iter()
            .any(is_used)
        {
            warn(
                context,
                name,
                format!("no gate reads the input `{}`", name.text()?),
                "check the netlist, or leave it out",
            );
        }
    }
    Ok(())
}

/// Warns of each option for the delay of one channel, as `key` gives one to all that have this `role`.
/// The delays in a setup file get no warning, since overriding those is what the key is for.
fn of_overridden_delays(setup: &Setup, plan: &Plan, key: &str, role: Role, context: &mut Context) {
    let channels = plan
        .environment
        .channels
        .iter()
        .zip(setup.items("channels"));
    for (place, (channel, node)) in channels.enumerate() {
        let path = format!("channels.{place}.delay");
        if channel.role == role && setup.has_option(&path) {
            let message = format!("`{path}` has no effect, as `{key}` overrides it");
            warn(context, node, message, "leave out one of the two");
        }
    }
}

/// Warns of the patterns that match nets, but none that faults could strike.
pub fn of_patterns(
    setup: &Setup,
    design: &Design,
    plan: &Plan,
    context: &mut Context,
) -> Result<()> {
    let tables = ["weights", "rates"]
        .into_iter()
        .filter_map(|key| setup.get(key)?.entries().ok())
        .flatten();
    let weighted = tables
        .filter(|(key, _)| key.is("nets"))
        .filter_map(|(_, nets)| nets.entries().ok())
        .flatten();
    for pattern in setup
        .items("victims")
        .iter()
        .chain(setup.items("exclude"))
        .chain(weighted.map(|(pattern, _)| pattern))
    {
        let nets = pattern.read(|pattern| design.matching(pattern))?;
        if !nets.into_iter().any(|net| plan.may_strike(design, net)) {
            let help = "monitored nets, alarms, constants, folded nets and nodes inside cells are not struck";
            warn(
                context,
                pattern,
                format!(
                    "`{}` matches no net that could be a victim",
                    pattern.text()?
                ),
                help,
            );
        }
    }
    Ok(())
}
