//! The figures in `docs/internals/sweep.md`, each checked against the shortcut that it illustrates.

use super::candidates::{Candidates, GlitchPaths};
use super::envelope::{Bound, Envelope, Transitions};
use super::failure_cause::find_cause;
use super::known_failures::KnownFailures;
use super::marks::{Mark, Marks};
use super::memory::{Memory, Need, Unhealed};
use super::overlay::{Overlay, Strikes};
use super::timeline::Timelines;
use crate::base::rules::Net;
use crate::engine::Tuning;
use crate::engine::susceptibility::{Campaign, Verdict};
use crate::fault::Effect;
use crate::sim::random_circuits::{Case, Names};
use crate::sim::{Run, Time};
use std::ops::Range;

/// The page's circuit, whose tick is 1 ns.
struct Example<'a> {
    names: Names,
    campaign: &'a Campaign<'a>,
    timelines: &'a Timelines<'a>,
    known: &'a KnownFailures<'a>,
}

fn with_example(check: impl FnOnce(&Example, &mut Overlay)) {
    let (case, names) = Case::fork_join();
    let mut run = Run::new(&case.circuit, &case.environment);
    assert!(run.advance(case.end, |_| false).is_ok());
    let campaign = &case.campaign(&run.trace, Effect::GLITCH, Tuning::default());
    let timelines = &Timelines::new(campaign);
    let known = &KnownFailures::susceptible(campaign, timelines);
    let mut overlay = Overlay::new(campaign, timelines, Time::ZERO);
    check(
        &Example {
            names,
            campaign,
            timelines,
            known,
        },
        &mut overlay,
    );
}

impl Example<'_> {
    fn net(&self, name: &str) -> Net {
        self.names.net(name)
    }

    fn strikes(&self, name: &str, span: Range<i64>) -> Strikes {
        Strikes {
            net: self.net(name),
            span: ticks(span),
        }
    }
}

fn ticks(span: Range<i64>) -> Range<Time> {
    Time::of_tick(span.start)..Time::of_tick(span.end)
}

fn half_past(tick: i64) -> Time {
    Time::of_tick(tick).mid_tick()
}

#[track_caller]
fn assert_marks(marks: &Marks, windows: &[[i64; 2]]) {
    let wanted = windows
        .iter()
        .rev()
        .map(|&[start, end]| Mark::window(&ticks(start..end)));
    assert_eq!(
        marks.within(Time::ZERO..Time::NEVER),
        Vec::from_iter(wanted)
    );
}

#[test]
fn a_masked_run_has_three_stretches() {
    with_example(|example, overlay| {
        let result = overlay.run(&[example.strikes("n", 3..4)], None);
        assert_eq!(result.verdict, Verdict::Masked);
        assert_eq!(overlay.record.stretches.len(), 3);
        for (name, heals) in [("p", 5), ("q", 6), ("j", 7)] {
            let (_, stretch) = overlay.record.of(example.net(name)).next().unwrap();
            assert_eq!(stretch.from..stretch.until, half_past(3)..half_past(heals));
        }
    });
}

#[test]
fn marks_go_back_from_the_output_and_stop_at_the_join() {
    with_example(|example, _| {
        let wire = |name| &example.known.on_wire[example.net(name)];
        let gate = |name| &example.known.on_gate[example.net(name)];
        assert_marks(gate("y"), &[[0, 34]]);
        assert_marks(wire("en"), &[[22, 34]]);
        assert_marks(wire("j"), &[[10, 14], [26, 29]]);
        assert_marks(gate("j"), &[[8, 14], [24, 29]]);
        assert_marks(wire("q"), &[[24, 29]]);
        assert_marks(gate("q"), &[[21, 29]]);
        assert_marks(wire("p"), &[[24, 29]]);
        assert_marks(gate("p"), &[[22, 29]]);
        assert_marks(wire("n"), &[[21, 29]]);
        assert_marks(gate("n"), &[[20, 29]]);
        assert_marks(wire("a"), &[[20, 29]]);
    });
}

#[test]
fn candidates_are_the_strikes_that_may_outlast_the_gates_without_state() {
    with_example(|example, _| {
        let (campaign, paths) = (example.campaign, GlitchPaths::new(example.campaign));
        let candidates = Candidates::new(campaign, example.timelines, &paths, ticks(0..32));
        let on = |name| Vec::from_iter(candidates.on(example.net(name)).iter());
        assert_eq!(on("n"), [ticks(4..14), ticks(20..32)]);
        assert_eq!(on("a"), [ticks(0..32)]);
    });
}

#[test]
fn groups_are_cleared_or_point_to_a_suspect() {
    with_example(|example, overlay| {
        let both = |on_a, on_n| [example.strikes("a", on_a), example.strikes("n", on_n)];
        let mut run = |group: &[Strikes]| overlay.run(group, Some(example.known));
        assert_eq!(run(&both(16..20, 20..21)).verdict, Verdict::Masked);
        assert_eq!(run(&both(29..32, 29..32)).verdict, Verdict::Latent);
        let group = both(0..16, 4..14);
        let needs = run(&group).final_needs;
        let (cause, _) = find_cause(
            example.campaign,
            example.timelines,
            &overlay.record,
            &group,
            &needs,
        )
        .unwrap();
        assert_eq!(
            (cause.suspect.victim, cause.suspect.tick),
            (example.net("a"), Time::of_tick(5))
        );
    });
}

#[test]
fn a_region_has_one_boundary_and_a_cause_gives_a_window() {
    with_example(|example, overlay| {
        let before = overlay.run(&[example.strikes("n", 5..6)], Some(example.known));
        assert_eq!(
            (before.verdict, before.region),
            (Verdict::Masked, ticks(0..10))
        );
        for (tick, region, window) in [(6, 0..10, 6..8), (7, 0..10, 6..8), (10, 10..14, 10..14)] {
            let only = [example.strikes("n", tick..tick + 1)];
            let result = overlay.run(&only, Some(example.known));
            assert_eq!(
                (result.verdict, result.region),
                (Verdict::Susceptible, ticks(region))
            );
            let needs = &result.final_needs;
            let (cause, _) = find_cause(
                example.campaign,
                example.timelines,
                &overlay.record,
                &only,
                needs,
            )
            .unwrap();
            assert_eq!(cause.window, ticks(window));
        }
    });
}

#[test]
fn the_memory_recognizes_less_x_than_a_masked_run_and_the_needs_of_a_failed_one() {
    with_example(|example, overlay| {
        let mut memory = Memory::default();
        overlay.run(&[example.strikes("n", 5..6)], None);
        memory.add_masked(&overlay.record, half_past(9));
        let unhealed = |name, tick| Unhealed {
            gate: example.net(name),
            until: half_past(tick),
        };
        assert!(memory.masked_run_covers(half_past(6), &mut [unhealed("q", 7), unhealed("j", 8)]));
        assert!(
            !memory.masked_run_covers(half_past(6), &mut [unhealed("q", 7), unhealed("j", 10)])
        );

        let only = [example.strikes("n", 6..7)];
        let needs = overlay.run(&only, Some(example.known)).final_needs;
        let (_, failed) = find_cause(
            example.campaign,
            example.timelines,
            &overlay.record,
            &only,
            &needs,
        )
        .unwrap();
        memory.add_failed(failed);
        let at_seven = memory.failed_run_fits(Time::of_tick(7), |_| true).unwrap();
        let mut gates: Vec<&str> = at_seven
            .iter()
            .map(|need: &Need| example.names.name(need.gate))
            .collect();
        gates.sort_unstable();
        gates.dedup();
        assert_eq!(gates, ["p", "q"]);
    });
}

#[test]
fn an_envelope_clears_a_wave_that_keeps_to_its_room() {
    with_example(|example, _| {
        // The default does not hand over a run as short as this one.
        let tuning = Tuning {
            first_hand_over: 0,
            ..Tuning::default()
        };
        let campaign = Campaign {
            tuning,
            ..example.campaign.clone()
        };
        let mut overlay = Overlay::new(&campaign, example.timelines, Time::ZERO);
        let transitions = Transitions::new(example.campaign);
        let mut envelope = Envelope::new(&transitions);
        let rise = |name| transitions.changes.of(example.net(name))[0];
        let strike = [example.strikes("a", 16..17)];
        let mut seeds = overlay
            .run_or_hand_over(&strike, None, Some(&transitions))
            .seeds
            .unwrap();
        seeds.retain(|seed| seed.id == rise("n"));
        assert!(envelope.follow([&seeds[..]].into_iter())[0] == Bound::Masked);
        for (name, x) in [("n", 16..18), ("p", 16..20), ("q", 16..21), ("j", 16..23)] {
            assert_eq!(envelope.x_around(rise(name), 0), ticks(x), "{name}");
        }
        assert!(envelope.x_around(rise("y"), 0).is_empty());
    });
}

#[test]
fn latent_marks_go_back_from_the_end_of_the_run() {
    with_example(|example, _| {
        let latent = KnownFailures::latent(example.campaign, example.known, Time::ZERO);
        assert_marks(&latent.on_gate[example.net("q")], &[[29, 34]]);
        assert_marks(&latent.on_wire[example.net("n")], &[[29, 34]]);
    });
}
