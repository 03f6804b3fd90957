//! Measures what the fault-free run exercised, and warns if that is little.

use super::Simulated;
use crate::base::Map;
use crate::base::rules::{Net, PerNet, Trit};
use crate::base::{Context, Diagnostic, Femtos, count, some_of};
use crate::design::netlist::split_index;
use crate::results::{Activity, IdleModule, Traffic};
use crate::sim::{Role, Ticks};
use std::collections::BTreeMap;
use std::ops::RangeInclusive;

impl Simulated {
    /// The time in which faults strike, with both its ends.
    fn analyzed(&self) -> RangeInclusive<Femtos> {
        let span = self.circuit.time_base.span(&self.span);
        span.start..=span.end
    }

    /// The mean time between tokens at the first sink or watched channel, or without one between rises of a monitored
    /// net. It is taken from `from` to `until` if that has two tokens, and otherwise over the whole
    /// run.
    pub fn period(&self) -> Option<f64> {
        let (length, gaps) = self.measured_tokens()?;
        Some(self.setup.unit.number(length) / gaps as f64)
    }

    /// The same, rounded up to a tick.
    pub fn period_in_ticks(&self) -> Option<Ticks> {
        let (length, gaps) = self.measured_tokens()?;
        let ticks = self.circuit.time_base.ticks(length).count();
        Some(Ticks::new((ticks as u64).div_ceil(gaps as u64) as i64))
    }

    /// The time from the first of those tokens to the last, and how many periods that is.
    fn measured_tokens(&self) -> Option<(Femtos, usize)> {
        let ([first, last], gaps) = self.first_and_last_token()?;
        Some((last - first, gaps))
    }

    /// When those two arrive, and how many periods lie between them.
    pub fn first_and_last_token(&self) -> Option<([Femtos; 2], usize)> {
        let all = self.arrivals()?;
        let analyzed = self.analyzed();
        let mut within = all.clone();
        within.retain(|time| analyzed.contains(time));
        let times = [within, all].into_iter().find(|times| times.len() > 1)?;
        let gaps = times.len() - 1;
        Some(([times[0], times[gaps]], gaps))
    }

    /// The rails on which they arrive.
    pub fn rails_of_tokens(&self) -> Option<Vec<Net>> {
        let mut channels = self.plan.environment.channels.iter();
        match channels.find(|channel| channel.role.receives()) {
            Some(sink) => Some(sink.digits.concat()),
            None => self.monitored_digit(),
        }
    }

    /// The times of the tokens that the period is measured by. One that a watched channel holds from
    /// the start has not arrived, and does not count.
    pub fn arrivals(&self) -> Option<Vec<Femtos>> {
        let Some(sink) = self.channels.iter().find(|log| log.role.receives()) else {
            let rises = self.trace.rises_of_any(&self.monitored_digit()?, self.end);
            return Some(
                rises
                    .into_iter()
                    .map(|time| self.circuit.time_base.femtos(time))
                    .collect(),
            );
        };
        let times = sink.tokens.iter().map(|token| token.time);
        Some(
            times
                .filter(|time| sink.role == Role::Sink || time.is_positive())
                .collect(),
        )
    }

    /// The first monitored net that repeats itself. A token may take any rail of a digit, so if that net is one, they all count.
    fn monitored_digit(&self) -> Option<Vec<Net>> {
        let digits = self
            .structure()
            .digits
            .iter()
            .filter(|rails| rails.len() > 1);
        let digit_of = Map::from_iter(
            digits.flat_map(|rails| rails.iter().map(move |&rail| (rail, &rails[..]))),
        );
        let counts = self
            .trace
            .changes_by_net(self.end, |value| value == Trit::One);
        let monitored = Vec::from_iter(self.plan.monitored.iter().copied());
        let bus = |net: Net| split_index(self.name(net)).map(|(bus, _)| bus);
        let buses = monitored.chunk_by(|&a, &b| bus(a).is_some() && bus(a) == bus(b));
        // The gates need not show that the bits of a bus are one digit, but the run does.
        let as_digits = |nets: &'_ [Net]| match nets.len() > 1
            && !digit_of.contains_key(&nets[0])
            && self.trace.is_one_hot(nets)
        {
            true => vec![nets.to_vec()],
            false => Vec::from_iter(
                nets.iter()
                    .map(|net| digit_of.get(net).map_or(vec![*net], |rails| rails.to_vec())),
            ),
        };
        buses
            .flat_map(as_digits)
            .find(|rails| rails.iter().map(|&rail| counts[rail]).sum::<usize>() > 1)
    }

    /// Those from `from` to `until`, in the unit of the report.
    pub fn analyzed_arrivals(&self) -> Vec<f64> {
        let analyzed = self.analyzed();
        let times = self
            .arrivals()
            .into_iter()
            .flatten()
            .filter(|time| analyzed.contains(time));
        times.map(|time| self.setup.unit.number(time)).collect()
    }

    /// How much of the circuit ran. It warns if that is little, unless a stall has been reported.
    pub fn activity(&self, victims: &[Net], context: &mut Context) -> Activity {
        let switched = self.trace.switched();
        let analyzed = self.analyzed();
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
        let mut modules: BTreeMap<&str, IdleModule> = BTreeMap::new();
        for &net in victims {
            let name = self.design.module(net);
            let module = modules.entry(name).or_insert_with(|| IdleModule {
                name: name.into(),
                victims: 0,
                never_switched: 0,
            });
            module.victims += 1;
            module.never_switched += usize::from(!switched[net]);
        }
        let mut idle_modules: Vec<IdleModule> = modules.into_values().collect();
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
            self.warn_of_idle_gates(&activity, victims, &switched, context);
            self.warn_of_silent_channels(&activity, context);
        }
        activity
    }

    /// Warns if more than a third of the gates among the victims never switched.
    fn warn_of_idle_gates(
        &self,
        activity: &Activity,
        victims: &[Net],
        switched: &PerNet<bool>,
        context: &mut Context,
    ) {
        // Inputs that the user holds still are no news, so only gates count here.
        let gates = || {
            victims
                .iter()
                .copied()
                .filter(|&net| self.circuit.is_driven(net))
        };
        let idle: Vec<Net> = gates().filter(|&net| !switched[net]).collect();
        if 3 * idle.len() > gates().count() {
            let message = format!(
                "much of the circuit is not exercised: {} never switched, in {}",
                activity.idleness(victims.len()),
                activity.where_idle()
            );
            let help = "the figures hold for this stimulus only: send more or other tokens, raise `until`, or `exclude` these parts";
            context.warn(
                Diagnostic::new("not-exercised", message)
                    .at(self.design.net(idle[0]).span)
                    .help(help),
            );
        }
    }

    fn warn_of_silent_channels(&self, activity: &Activity, context: &mut Context) {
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
            let until = self.setup.span("until");
            context.warn(
                Diagnostic::new("not-exercised", message)
                    .at(until)
                    .help("raise `until`, or leave it out"),
            );
        }
    }
}
