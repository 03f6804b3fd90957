//! Delays that may take any value within the limits. [`files`] writes them as the `delays` of a setup.

mod files;

use super::Limits;
use super::change::Change;
use super::guide::{Guide, Pull};
use super::search::{Knobs, Written};
use crate::base::rules::{Net, PerEdge};
use crate::base::{Femtos, Result, Set, count};
use crate::design::netlist::Driver;
use crate::engine::Question;
use crate::harden::wishes::unfit;
use crate::harden::{File, fitness, restate};
use crate::job::run::Simulated;
use crate::job::setup::Keys;
use crate::job::slopes::subject;
use crate::job::strike::Study;
use crate::read::hdl::Edge;
use indexmap::IndexMap;
use std::ops::RangeInclusive;

/// The shortest delay has at least so many steps, by whose multiples all delays move.
const STEPS_OF_A_DELAY: i64 = 20;
/// A delay that is to swallow a pulse is so much longer than that, to do so under 10% jitter too.
const MARGIN: f64 = 1.12;
/// How many kinds of gates are tried as filters.
const MOST_FILTERS: usize = 8;
/// A delay stays as it is if it matters less than this share of the mean.
const IDLE: f64 = 0.05;

/// One delay of one gate.
struct Knob {
    net: Net,
    edge: Edge,
    given: Femtos,
    range: RangeInclusive<Femtos>,
    /// The part of it that a wire adds to the delay in the setup.
    wire: Femtos,
}

/// The value of a knob, and the least that a step may give it.
#[derive(Clone, Copy)]
pub struct Turn {
    delay: Femtos,
    floor: Femtos,
}

pub struct FreeDelays {
    study: Box<dyn Study>,
    /// The keys that every setup states anew, and the files beside it.
    keys: Keys,
    beside: Vec<File>,
    /// Two for each gate, in the order of the edges.
    knobs: Vec<Knob>,
    /// What every changed delay is a multiple of.
    grain: Femtos,
    /// Some knobs of one kind, by their places, and the delay with which each swallows a pulse.
    filters: Vec<(String, Vec<(usize, Femtos)>)>,
    /// How many gates cannot be tuned, as one rise and one fall delay do not describe them.
    pub with_pin_delays: usize,
}

impl FreeDelays {
    /// `keys` has those that name the design's files, unless these are `beside` the setup.
    pub fn new(
        study: Box<dyn Study>,
        mut keys: Keys,
        beside: Vec<File>,
        limits: &Limits,
    ) -> Result<Self> {
        let (run, design) = (study.run(), &study.run().design);
        keys.extend(restate::faults(
            run,
            (study.question() == Question::Outcomes).then_some(1.0),
            &|rates| Ok(rates.clone()),
        )?);
        let reader = |net: Net| match design.net(net).driver {
            Driver::Delay { reader, .. } if reader != net => Some(reader),
            _ => None,
        };
        let (behind_buffers, mut gates) = (
            Set::from_iter(design.all().filter_map(reader)),
            subject(&*study).gates,
        );
        let paths = Vec::from_iter(gates.iter().map(|&gate| design.instance_path(gate)));
        let mut is_excluded = fitness::excluded(&paths, &limits.untouched)?.into_iter();
        gates.retain(|&gate| {
            is_excluded.next() == Some(false)
                && !design.net(gate).hidden
                && !design.name(gate).contains(['*', '?'])
        });
        let with_pin_delays = gates
            .extract_if(.., |gate| behind_buffers.contains(gate))
            .count();
        let knob = |(net, edge): (Net, Edge)| {
            let given = delay_in(run, net, edge);
            Knob {
                net,
                edge,
                given,
                range: limits.range(given),
                wire: Femtos::ZERO,
            }
        };
        let knobs = Vec::from_iter(
            gates
                .iter()
                .flat_map(|&gate| Edge::BOTH.map(|edge| (gate, edge)))
                .map(knob),
        );
        let Some(shortest) = knobs.iter().map(|knob| knob.given).min() else {
            let message = format!(
                "no gate can be tuned, as there are only excluded ones and {} with pin delays",
                count(with_pin_delays, "gate")
            );
            let help = "the key `delays` gives a gate one rise and one fall delay, so pass --delay-model gate, or a Liberty file with --cells";
            return Err(unfit(message, help));
        };
        let grain = Femtos::new(shortest.get() / STEPS_OF_A_DELAY).round_below();
        let mut free = Self {
            study,
            keys,
            beside,
            knobs,
            grain,
            filters: Vec::new(),
            with_pin_delays,
        };
        free.find_wires()?;
        free.filters = free.find_filters();
        Ok(free)
    }

    fn run(&self) -> &Simulated {
        self.study.run()
    }

    fn find_filters(&self) -> Vec<(String, Vec<(usize, Femtos)>)> {
        let widths = self.widths();
        let mut kinds: IndexMap<String, Vec<_>> = IndexMap::new();
        for (place, knob) in self.knobs.iter().enumerate() {
            let enough = widths.iter().map(|width| {
                self.within(
                    knob,
                    width.get() as f64 * MARGIN + self.grain.get() as f64 / 2.0,
                )
            });
            let enough = enough.zip(&widths).filter(|(delay, width)| {
                delay.get() as f64 >= width.get() as f64 * MARGIN && delay > knob.range.start()
            });
            let cell = self
                .run()
                .design
                .instance(knob.net)
                .map(|instance| &*instance.cell)
                .filter(|cell| !cell.is_empty());
            if let Some((delay, _)) = enough.max() {
                kinds
                    .entry(format!(
                        "the {} of {}",
                        knob.edge.name(),
                        cell.unwrap_or("other gates")
                    ))
                    .or_default()
                    .push((place, delay));
            }
        }
        let mut kinds = Vec::from_iter(kinds);
        kinds.sort_by_key(|(_, knobs)| std::cmp::Reverse(knobs.len()));
        kinds.truncate(MOST_FILTERS);
        kinds
    }

    /// The multiple of the grain in the range of a `knob` that is nearest to so many femtoseconds.
    fn within(&self, knob: &Knob, wanted: f64) -> Femtos {
        let grain = self.grain.get();
        let (low, high) = (
            (knob.range.start().get() + grain - 1) / grain,
            knob.range.end().get() / grain,
        );
        if low > high {
            knob.given
        } else {
            Femtos::new(((wanted / grain as f64).round() as i64).clamp(low, high) * grain)
        }
    }

    /// The widths of the real pulses. X passes a gate of any delay.
    fn widths(&self) -> Vec<Femtos> {
        let widths = self
            .study
            .faults()
            .parts
            .iter()
            .filter_map(|part| Some(part.fault.width()?.0));
        widths
            .filter(|_| self.study.question() == Question::Outcomes)
            .collect()
    }

    /// Whether some delay of a setting has become longer than a pulse.
    pub fn has_filters(&self, setting: &[Turn]) -> bool {
        let widths = self.widths();
        let swallows = |(knob, turn): (&Knob, &Turn)| {
            widths
                .iter()
                .any(|width| (knob.given..turn.delay).contains(width))
        };
        self.knobs.iter().zip(setting).any(swallows)
    }
}

fn delay_in(run: &Simulated, gate: Net, edge: Edge) -> Femtos {
    run.circuit
        .time_base
        .length(run.circuit.delay(gate, edge.level()))
}

impl Knobs for FreeDelays {
    type Setting = Vec<Turn>;

    fn start(&self) -> Vec<Turn> {
        self.knobs
            .iter()
            .map(|knob| Turn {
                delay: knob.given,
                floor: Femtos::ZERO,
            })
            .collect()
    }

    fn leaps(&self) -> usize {
        1 + self.filters.len()
    }

    fn leap(&self, from: &Vec<Turn>, number: usize) -> Option<(String, Vec<Turn>)> {
        let mut setting = from.clone();
        let Some((kind, filters)) = number.checked_sub(1).map(|place| &self.filters[place]) else {
            setting
                .iter_mut()
                .zip(&self.knobs)
                .for_each(|(turn, knob)| turn.delay = self.within(knob, 0.0));
            return Some(("every gate at its fastest".into(), setting));
        };
        for &(place, floor) in filters {
            setting[place] = Turn {
                delay: floor.max(setting[place].delay),
                floor,
            };
        }
        Some((format!("{kind} longer than a pulse"), setting))
    }

    fn step(
        &self,
        from: &Vec<Turn>,
        guide: &Guide,
        price: f64,
        boldness: f64,
    ) -> Option<(Vec<Turn>, Pull)> {
        let pull =
            |knob: &Knob, shift: Femtos| guide.pull(self.run().name(knob.net), knob.edge, shift);
        let costs = Vec::from_iter(
            self.knobs
                .iter()
                .map(|knob| pull(knob, knob.given).cost(price)),
        );
        let idle = IDLE * costs.iter().map(|cost| cost.abs()).sum::<f64>() / costs.len() as f64;
        let (mut setting, mut foreseen, mut moves) = (from.clone(), Pull::default(), false);
        for ((turn, knob), cost) in setting
            .iter_mut()
            .zip(&self.knobs)
            .zip(costs)
            .filter(|(_, cost)| cost.abs() > idle)
        {
            let length = f64::max(boldness * knob.given.get() as f64, self.grain.get() as f64);
            let delay = self
                .within(knob, turn.delay.get() as f64 - cost.signum() * length)
                .max(turn.floor);
            foreseen += pull(knob, delay - turn.delay);
            moves |= std::mem::replace(&mut turn.delay, delay) != delay;
        }
        moves.then_some((setting, foreseen))
    }

    fn write(&self, setting: Vec<Turn>) -> Result<Written<Vec<Turn>>> {
        let delays = Vec::from_iter(setting.iter().map(|turn| turn.delay));
        Ok(match self.pace(&delays)? {
            Ok(pace) => Ok((setting, self.files(&delays, pace)?)),
            Err(flaw) => Err(flaw),
        })
    }

    fn changes(&self, setting: &Vec<Turn>) -> Vec<Change> {
        let run = self.run();
        let change = |(knobs, turns): (&[Knob], &[Turn])| {
            let (before, after): (PerEdge<_>, PerEdge<_>) = (
                [knobs[0].given, knobs[1].given],
                [turns[0].delay, turns[1].delay],
            );
            let cell = run
                .design
                .instance(knobs[0].net)
                .map_or("", |instance| &instance.cell);
            (before != after).then(|| {
                Change::new(
                    run.name(knobs[0].net),
                    [cell; 2],
                    [before, after],
                    run.setup.unit,
                )
            })
        };
        self.knobs
            .chunks(2)
            .zip(setting.chunks(2))
            .filter_map(change)
            .collect()
    }
}
