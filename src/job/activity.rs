//! Measures what the fault-free run exercised, and warns if that is little.

use super::Study;
use crate::base::{Context, Diagnostic, count, some_of};
use crate::report::activity::{Activity, IdleModule, Traffic};
use crate::rules::{Net, PerNet};
use std::collections::BTreeMap;

impl Study {
    pub fn activity(&self, context: &mut Context) -> Activity {
        let (clock, switched) = (self.circuit.clock, self.trace.switched());
        let analyzed = clock.femtos(self.span.start)..=clock.femtos(self.span.end);
        let traffic = self.channels.iter().map(|channel| Traffic {
            name: channel.name.clone(),
            role: channel.role.name().into(),
            tokens: channel
                .tokens
                .iter()
                .filter(|token| analyzed.contains(&token.time))
                .count(),
            tokens_in_run: channel.tokens.len(),
        });
        let mut modules: BTreeMap<&str, (usize, usize)> = BTreeMap::new();
        for &net in &self.victims {
            let (victims, idle) = modules.entry(self.design.module(net)).or_default();
            (*victims, *idle) = (*victims + 1, *idle + usize::from(!switched[net]));
        }
        let module = |(name, (victims, never_switched)): (&str, _)| IdleModule {
            name: name.into(),
            victims,
            never_switched,
        };
        let mut idle_modules: Vec<IdleModule> = modules.into_iter().map(module).collect();
        idle_modules.retain(|module| module.never_switched > 0);
        idle_modules.sort_by_key(|module| std::cmp::Reverse(module.never_switched));
        let never_switched = idle_modules
            .iter()
            .map(|module| module.never_switched)
            .sum();
        let activity = Activity {
            channels: traffic.collect(),
            never_switched,
            idle_modules,
        };
        if self.stalled.is_none() {
            self.warn_of_idleness(&activity, &switched, context);
        }
        activity
    }

    fn warn_of_idleness(
        &self,
        activity: &Activity,
        switched: &PerNet<bool>,
        context: &mut Context,
    ) {
        // Inputs that the user holds still are no news, so only gates count here.
        let gates = || {
            self.victims
                .iter()
                .copied()
                .filter(|&net| self.circuit.is_driven(net))
        };
        let idle: Vec<Net> = gates().filter(|&net| !switched[net]).collect();
        if 3 * idle.len() > gates().count() {
            let message = format!(
                "much of the circuit is not exercised: {} never switched, in {}",
                activity.idleness(self.victims.len()),
                activity.where_idle()
            );
            let help = "the figures hold for this stimulus only: send more or other tokens, raise `until`, or `exclude` these parts";
            context.warn(
                Diagnostic::new("not-exercised", message)
                    .at(self.design.net(idle[0]).span)
                    .help(help),
            );
        }
        let channels = self
            .plan
            .environment
            .channels
            .keys()
            .zip(&activity.channels);
        let silent: Vec<_> = channels
            .filter(|(_, traffic)| traffic.tokens == 0)
            .collect();
        if !silent.is_empty() {
            let names = some_of(
                silent
                    .iter()
                    .map(|&(index, _)| self.plan.channel_name(index)),
            );
            let message = format!(
                "no token passes between `from` and `until` on {}: {names}",
                count(silent.len(), "channel")
            );
            let until = self.setup.get("until").and_then(|node| node.span);
            context.warn(
                Diagnostic::new("not-exercised", message)
                    .at(until)
                    .help("raise `until`, or leave it out"),
            );
        }
    }
}
