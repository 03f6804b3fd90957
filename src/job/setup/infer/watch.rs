//! Chooses the channels to watch in a design that has no sink.

use super::group::{Group, Polarity, fields};
use super::handshakes::Waveforms;

use super::rails::sort_by_names;
use crate::base::rules::{Net, NetLevel};
use crate::base::yaml::Node;
use crate::base::{TiVec, some_of};
use crate::design::netlist::{Design, Port, split_index};
use crate::design::recognize::{StageIndex, Stages};
use crate::job::setup::{Binder, Plan};
use crate::sim::{Role, Run, Time};
use indexmap::{IndexMap, IndexSet};

/// The length of the trial run, in transitions for each net. Tokens then have reached the end of a deep pipeline.
const TRIAL: usize = 100;

/// A channel to watch.
pub struct Watch {
    /// The item of `channels` that states it.
    pub node: Node,
    /// What it is and why it was chosen, in words.
    pub reason: String,
}

/// What answers a stage. Stages that have the same answer belong to one channel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Answer {
    /// An acknowledge, at its active level.
    Ack(NetLevel),
    /// An acknowledge without a delay, which is no net of the simulation.
    Folded(Net),
    /// None was found for this stage.
    Unknown(StageIndex),
}

/// The stages of a design, and what a trial run has shown of them.
struct Survey<'a> {
    design: &'a Design,
    stages: Stages<'a>,
    waves: Waveforms,
    /// Only a stage that passes tokens has one.
    answers: TiVec<StageIndex, Option<Answer>>,
}

/// The digits that are outputs. Failing that, those that only a consumer reads, and one place in
/// each ring that feeds no consumer.
pub fn channels(binder: &Binder, plan: &Plan) -> Vec<Watch> {
    let Some(survey) = Survey::new(binder, plan) else {
        return Vec::new();
    };
    let mut chosen = survey.outputs();
    if chosen.is_empty() {
        chosen = survey.ends();
    }
    let watches = chosen
        .into_iter()
        .flat_map(|(answer, word)| survey.watches(answer, word));
    watches.collect()
}

/// Some stages with one answer, and why they are watched.
struct Word {
    stages: Vec<StageIndex>,
    why: &'static str,
}

impl<'a> Survey<'a> {
    /// `None` if the trial run goes wrong. The real run then says how.
    fn new(binder: &Binder<'a>, plan: &Plan) -> Option<Self> {
        let design = binder.design;
        let stages = Stages::find(design, binder.graph, &plan.known);
        let circuit = binder
            .circuit
            .clone()
            .with_common_tick(&plan.environment, [])
            .ok()?;
        let (mut run, events) = (Run::new(&circuit, &plan.environment), TRIAL * circuit.len());
        run.advance(Time::DISTANT, |run| {
            stages.all.is_empty() || run.trace.events() > events
        })
        .ok()?;

        let acks: TiVec<StageIndex, _> = stages
            .all
            .keys()
            .map(|stage| stages.likely_acks(stage))
            .collect();
        let rails = stages.all.iter().flat_map(|stage| &stage.rails);
        let nets = IndexSet::<Net>::from_iter(rails.chain(acks.iter().flatten()).copied());
        let waves = Waveforms::of(&run.trace, &Vec::from_iter(nets));
        let answer = |(stage, acks): (StageIndex, &IndexSet<Net>)| {
            let digit = [&stages.all[stage].rails[..]];
            let mut levels = acks
                .iter()
                .flat_map(|&net| [NetLevel::high(net), NetLevel::low(net)]);
            if let Some(ack) = levels.find(|&ack| waves.show_a_handshake(&digit, Some(ack))) {
                return Some(Answer::Ack(ack));
            }
            // One rail alone keeps a handshake whatever it does.
            let passes_tokens = digit[0].len() > 1 && waves.show_a_handshake(&digit, None);
            let folded = acks.iter().find(|&&net| !design.has_value(net));
            passes_tokens.then(|| folded.map_or(Answer::Unknown(stage), |&net| Answer::Folded(net)))
        };
        let answers = acks.iter_enumerated().map(answer).collect();
        Some(Self {
            design,
            stages,
            waves,
            answers,
        })
    }

    fn outputs(&self) -> IndexMap<Answer, Word> {
        let mut words = IndexMap::new();
        for (index, stage) in self.stages.all.iter_enumerated() {
            if let Some(answer) = self.answers[index].filter(|_| stage.is_output) {
                let empty = Word {
                    stages: Vec::new(),
                    why: "its rails are outputs",
                };
                words.entry(answer).or_insert(empty).stages.push(index);
            }
        }
        words
    }

    fn ends(&self) -> IndexMap<Answer, Word> {
        let mut ends = self.stages.ends(|stage| self.answers[stage].is_some());
        ends.sort();
        let mut words = IndexMap::new();
        for end in ends {
            // The digits of one word may each form a ring, and then one place serves them all.
            let preference = |&(stage, answer): &(StageIndex, Answer)| {
                let name = self.design.name(self.stages.all[stage].rails[0]);
                (
                    !words.contains_key(&answer),
                    !matches!(answer, Answer::Ack(_)),
                    name.matches('.').count(),
                    name,
                )
            };
            let answered = end
                .iter()
                .filter_map(|&stage| Some((stage, self.answers[stage]?)));
            let Some((_, answer)) = answered.min_by_key(preference) else {
                continue;
            };
            words.entry(answer).or_insert_with(|| Word {
                stages: self
                    .answers
                    .keys()
                    .filter(|&stage| self.answers[stage] == Some(answer))
                    .collect(),
                why: if end.len() > 1 {
                    "it is one place in a ring"
                } else {
                    "only a consumer reads it"
                },
            });
        }
        words
    }

    /// One channel for a word, or one for each digit if they have no acknowledge and do not keep step.
    fn watches(&self, answer: Answer, word: Word) -> Vec<Watch> {
        let digits = Vec::from_iter(
            word.stages
                .iter()
                .map(|&stage| &self.stages.all[stage].rails[..]),
        );
        let keep_step =
            matches!(answer, Answer::Ack(_)) || self.waves.show_a_handshake(&digits, None);
        let lanes = digits.chunks(if keep_step { digits.len() } else { 1 });
        lanes
            .map(|digits| self.watch(digits, answer, word.why))
            .collect()
    }

    fn watch(&self, digits: &[&[Net]], answer: Answer, why: &str) -> Watch {
        let design = self.design;
        // To the environment a watched net is an output.
        let port = |net: Net| Port {
            name: design.name(net).into(),
            net,
            input: false,
            hint: None,
        };
        let sorted =
            |rails: &&[Net]| Vec::from_iter(sort_by_names(design, rails).into_iter().map(port));
        let mut digits = Vec::from_iter(digits.iter().map(sorted));
        digits
            .sort_by_key(|rails| split_index(&rails[0].name).unwrap_or((rails[0].name.clone(), 0)));
        let (ack, polarity, remark) = match answer {
            Answer::Ack(NetLevel { net, level }) => (
                Some(port(net)),
                if level { Polarity::High } else { Polarity::Low },
                String::new(),
            ),
            Answer::Folded(net) => (
                None,
                Polarity::High,
                format!(
                    "; its acknowledge `{}` has no delay, so the rails are judged alone",
                    design.name(net)
                ),
            ),
            Answer::Unknown(_) => (
                None,
                Polarity::High,
                "; no acknowledge was found, so the rails are judged alone".into(),
            ),
        };
        let group = Group {
            role: Role::Watch,
            fields: fields(digits.iter().map(Vec::from_iter)),
            acks: ack.iter().collect(),
            polarity,
        };
        let names = some_of(group.fields.iter().map(|field| &field.name));
        Watch {
            node: group.to_node(design, polarity),
            reason: format!("watching `{names}`, as {why}{remark}"),
        }
    }
}
