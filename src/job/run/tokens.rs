//! The tokens that passed through the channels in the fault-free run.

use crate::base::Femtos;
use crate::job::setup::{FieldValue, Plan};
use crate::sim::{Role, Run, TimeBase, TokenOrder};

/// What one channel sent or received.
pub struct ChannelLog {
    pub name: String,
    pub role: Role,
    pub order: TokenOrder,
    /// Whether its tokens are listed in the setup.
    pub checked: bool,
    pub tokens: Vec<LoggedToken>,
}

impl ChannelLog {
    /// Whether the tokens are those of `other`, for as far as both runs go.
    pub fn agrees_with(&self, other: &Self) -> bool {
        if self.order == TokenOrder::Fixed {
            return self
                .tokens
                .iter()
                .zip(&other.tokens)
                .all(|(own, other)| own.fields == other.fields);
        }
        // A token near the end of one run may come after the end of the other, so only the first halves count.
        let half = self.tokens.len().min(other.tokens.len()) / 2;
        let is_among = |part: &Self, whole: &Self| {
            let mut left = Vec::from_iter(&whole.tokens);
            part.tokens[..half].iter().all(|token| {
                let place = left.iter().position(|other| other.fields == token.fields);
                place.map(|place| left.remove(place)).is_some()
            })
        };
        is_among(self, other) && is_among(other, self)
    }
}

pub struct LoggedToken {
    pub time: Femtos,
    pub fields: Vec<FieldValue>,
}

/// The tokens that have passed each channel so far.
pub fn channel_logs(run: &Run, plan: &Plan, time_base: TimeBase) -> Vec<ChannelLog> {
    let mut logs = Vec::new();
    for (index, channel) in plan.environment.channels.iter_enumerated() {
        let fields = &plan.fields[index];
        let logged = |number| {
            let token = run.token(index, number);
            LoggedToken {
                time: time_base.femtos(token.time),
                fields: fields.values(&token.digits),
            }
        };
        logs.push(ChannelLog {
            name: fields.name(),
            role: channel.role,
            order: channel.order,
            checked: !channel.listed_tokens().is_empty(),
            tokens: (0..run.passed(index)).map(logged).collect(),
        });
    }
    logs
}
