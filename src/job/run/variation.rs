//! What can be wrong with the fault-free run of a chip whose delays are varied.

use super::study::Study;
use crate::base::{Context, Diagnostic};
use crate::render::simulate::LoggedToken;
use crate::sim::{Role, Tokens};

impl Study {
    pub fn has_random_tokens(&self) -> bool {
        self.plan.environment.channels.iter().any(|channel| {
            channel.role == Role::Source && matches!(channel.tokens, Tokens::Random { .. })
        })
    }

    /// A hazard or a stall. A single run may go on with a warning, but a range would hide it.
    pub fn flaw(&self, context: &Context) -> Option<Diagnostic> {
        let is_flaw = |warning: &&Diagnostic| match warning.code() {
            "hazard" => !self.circuit.filters_hazards,
            _ => self.stalled.as_deref() == Some(warning.message()),
        };
        context.warnings.iter().find(is_flaw).cloned()
    }

    /// How this run departs from the one that has the same seed and the delays as `given`. That
    /// checks the tokens for which the setup has no `expect`.
    pub fn departure_from(&self, given: &Self) -> Option<Diagnostic> {
        let names =
            |study: &Self| Vec::from_iter(study.channels.iter().map(|log| log.name.clone()));
        if names(self) != names(given) || self.plan.monitored != given.plan.monitored {
            let message = "other channels are inferred than with the delays as given";
            return Some(Diagnostic::new("cannot-infer", message));
        }
        // A mutex may rightly put the tokens in another order.
        if !self.circuit.rivals.is_empty() {
            return None;
        }
        let sinks = self.channels.iter().zip(&given.channels);
        sinks
            .filter(|(log, _)| log.role.receives())
            .find_map(|(log, given)| {
                let mut pairs = log.tokens.iter().zip(&given.tokens).enumerate();
                let (place, (token, right)) = pairs.find(|(_, (a, b))| a.fields != b.fields)?;
                let message = format!(
                    "at {}, token {} of `{}` is {}, but with the delays as given it is {}",
                    self.setup.unit.show(token.time),
                    place + 1,
                    log.name,
                    values(token),
                    values(right)
                );
                Some(Diagnostic::new("wrong-token", message))
            })
    }
}

fn values(token: &LoggedToken) -> String {
    Vec::from_iter(token.fields.iter().map(|field| field.value.as_str())).join(", ")
}
