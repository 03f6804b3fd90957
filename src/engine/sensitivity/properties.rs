//! The traced slopes against the difference between two exact analyses, on seeded random circuits.

use super::*;
use crate::base::Femtos;
use crate::base::random::Random;
use crate::engine::outcomes::Finish;
use crate::engine::{Progress, Question, Tuning};
use crate::fault::{Effect, Forced};
use crate::sim::random_circuits::{Case, seeds};
use crate::sim::{Run, Ticks, Time, TimeBase};
use rayon::prelude::*;

/// Each tick of a random circuit becomes so many, which leaves room to move its delays apart.
const FINER: i64 = 10_000;

/// The case with finer ticks. If it is to be `uneven`, each delay also grows by a random part of an old tick.
fn refined(mut case: Case, seed: u64, uneven: bool) -> Case {
    let mut random = Random::new(seed);
    let mut finer =
        |ticks: i64| ticks * FINER + i64::from(uneven) * random.below(FINER as u64 / 2) as i64;
    let time_base = TimeBase { tick: Femtos::ONE };
    case.circuit = case
        .circuit
        .with_delays(time_base, |_, _, delay| Ticks::new(finer(delay.count())));
    for channel in case
        .environment
        .channels
        .iter_mut()
        .filter(|channel| channel.delay.is_positive())
    {
        channel.delay = Femtos::new(finer(channel.delay.get()));
    }
    case.width = Ticks::new(finer(case.width.count()));
    case.environment
        .timed
        .iter_mut()
        .for_each(|change| change.time = change.time.saturating_mul(FINER));
    let time = |time: Time| Time::ZERO + (time - Time::ZERO) * FINER;
    (case.span, case.end) = (time(case.span.start)..time(case.span.end), time(case.end));
    case
}

fn subject(case: &Case, question: Question, seed: u64) -> Option<Subject<'_>> {
    let pulse = |width| Effect::OnWire {
        value: Forced::Opposite,
        width: Some(width),
    };
    let fault = match seed / 4 % 3 {
        0 => Effect::OnState {
            value: Forced::Opposite,
        },
        1 if question == Question::Susceptibility => Effect::GLITCH,
        _ => pulse(case.width),
    };
    let mut run = Run::new(&case.circuit, &case.environment);
    run.advance(case.end, |_| false).ok()?;
    let rail = case
        .circuit
        .nets()
        .find(|&net| case.environment.monitored[net])?;
    let rises = run.trace.rises_of_any(&[rail], case.span.end);
    let finish = match question {
        Question::Susceptibility => Finish::cut_off(case.end),
        Question::Outcomes => Finish::find(&case.circuit, &case.environment, case.end, fault),
    };
    Some(Subject {
        question,
        circuit: &case.circuit,
        environment: &case.environment,
        gates: case
            .circuit
            .nets()
            .filter(|&net| case.circuit.is_driven(net))
            .collect(),
        parts: vec![Part {
            fault,
            finish,
            victims: case.single_victims(),
            weights: (0..case.victims.len())
                .map(|place| (1 + place % 3) as f64)
                .collect(),
        }],
        span: case.span.clone(),
        end: case.end,
        alarm_within: Ticks::new(3 * FINER + 77),
        noticed: Vec::new(),
        tokens: (rises.len() > 1)
            .then(|| Tokens::new(&run.trace, &[rail], [rises[0], rises[rises.len() - 1]]))
            .flatten(),
        tuning: Tuning::of_seed(seed),
    })
}

/// The figures of an exact analysis in which one delay is so many ticks longer.
fn figures_with(subject: &Subject, delay: Delay, ticks: i64) -> Option<Figures> {
    let moved = nudged::Nudged::new(subject, 1, &[(delay, ticks)].into_iter().collect()).ok()?;
    Some(moved.figures(&moved.windows(Progress::unwatched()).ok()?))
}

/// Compares some slopes of one circuit. Returns how many of those are not zero, if it has no ties.
fn compare(subject: &Subject, seed: u64) -> Option<usize> {
    let progress = Progress::unwatched();
    // An input race would make the analysis of the baseline run strikes one by one.
    let finest = nudged::Nudged::new(subject, subject.fineness(), &Default::default()).ok()?;
    finest.windows(progress).ok()?;
    let baseline = Baseline::new(subject, progress).unwrap()?;
    let slopes = Slopes::new(&baseline, 4, progress).unwrap()?;
    assert_eq!(
        slopes.both[0].untraced + slopes.both[1].untraced,
        0,
        "seed {seed}"
    );
    if !slopes.is_smooth {
        return None;
    }
    let (delays, mut random, mut compared) =
        (Vec::from_iter(subject.delays()), Random::new(seed), 0);
    for _ in 0..3 {
        let delay = delays[random.below(delays.len() as u64) as usize];
        let slope = slopes.both[0].of_delay(delay);
        for grow in [false, true] {
            let side = baseline.side(&[(delay, 1)], grow, progress).unwrap();
            assert_eq!(
                side,
                Some(Side {
                    slope,
                    jump: Figures::default()
                }),
                "seed {seed}, {delay:?}"
            );
        }
        // Within a whole tick there may be a tie, and then the two differences are not the same.
        let [shorter, longer] = [-1, 1].map(|ticks| figures_with(subject, delay, ticks));
        let [left, right] = [baseline.figures() - shorter?, longer? - baseline.figures()];
        assert!(
            left != right || slope == right,
            "seed {seed}, {delay:?}: {slope:?}, not {right:?}"
        );
        compared += usize::from(left == right && slope.length != 0.0);
    }
    Some(compared)
}

/// Returns the share of the circuits that work and have no tie, and how many slopes were compared for each seed.
fn compare_all(
    seeds: u64,
    question: Question,
    uneven: bool,
    case: impl Fn(u64) -> Case + Sync,
) -> [f64; 2] {
    let one = |seed| {
        compare(
            &subject(&refined(case(seed), seed, uneven), question, seed)?,
            seed,
        )
    };
    let compared: Vec<usize> = (0..seeds).into_par_iter().filter_map(one).collect();
    [compared.len(), compared.iter().sum()].map(|count| count as f64 / seeds as f64)
}

fn with_real_faults(seed: u64) -> Case {
    let case = [Case::of_dataflow, Case::closed_or_merging, Case::new][(seed % 3) as usize](seed);
    let digits = case
        .environment
        .channels
        .iter()
        .flat_map(|channel| &channel.digits);
    let pairs = Vec::from_iter(digits.filter_map(|rails| rails.first_chunk().copied()));
    if seed.is_multiple_of(2) && !pairs.is_empty() {
        case.with_checkers(seed, &pairs)
    } else {
        case
    }
}

#[test]
fn each_slope_with_x_is_the_difference_between_two_analyses() {
    let [smooth, compared] = compare_all(seeds(300), Question::Susceptibility, true, Case::new);
    assert!(smooth > 0.4 && compared > 0.5, "{smooth}, {compared}");
}

#[test]
fn each_slope_of_the_errors_is_the_difference_between_two_analyses() {
    let [smooth, compared] = compare_all(seeds(50), Question::Outcomes, true, with_real_faults);
    assert!(smooth > 0.4 && compared > 0.3, "{smooth}, {compared}");
}

/// Whole delays give most circuits ties. One that is called smooth must have the same slope to both sides.
#[test]
fn no_tie_is_missed() {
    let [with_x, _] = compare_all(seeds(300), Question::Susceptibility, false, Case::new);
    let [real, _] = compare_all(seeds(50), Question::Outcomes, false, with_real_faults);
    assert!(with_x > 0.02 && real > 0.0, "{with_x}, {real}");
}

/// An input race forbids fine ticks, so each side is found with a few. It must agree with the difference over a whole tick
/// for most delays, as only a tie within that tick can set the two apart.
#[test]
fn a_circuit_with_an_input_race_has_slopes_too() {
    let progress = Progress::unwatched();
    let agrees = |seed: u64| {
        let case = Case::with_races(seed)?;
        let subject = Subject {
            tokens: None,
            alarm_within: Ticks::ZERO,
            ..subject(&case, Question::Susceptibility, seed)?
        };
        let delay = subject.delays().next()?;
        let fine = nudged::Nudged::new(
            &subject,
            subject.fineness(),
            &[(delay, 1)].into_iter().collect(),
        );
        matches!(fine, Err(nudged::Halt::Races)).then_some(())?;
        let baseline = Baseline::new(&subject, progress).unwrap()?;
        let side = baseline.side(&[(delay, 1)], true, progress).unwrap()?;
        Some(side.slope + side.jump == figures_with(&subject, delay, 1)? - baseline.figures())
    };
    let all: Vec<bool> = (0..seeds(400)).into_par_iter().filter_map(agrees).collect();
    let agreeing = all.iter().filter(|&&agrees| agrees).count();
    assert!(
        all.len() >= 5 && 3 * agreeing > 2 * all.len(),
        "{agreeing} of {}",
        all.len()
    );
}
