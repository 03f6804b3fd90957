//! The figures in `docs/internals/outcomes.md`, each checked against the code that it illustrates.

use super::elastic::Elastic;
use super::fingerprint::{Digest, Fingerprint, Keys};
use super::futures::{FaultFreeStates, Future, Memory, RunResult};
use super::knowledge::Knowledge;
use super::order::{EventOrder, Prospect};
use super::runner::{Ending, Runner};
use super::settle_slice;
use super::watch::Watch;
use crate::base::rules::{Net, Trit};
use crate::engine::Outcome::{Code, Deadlock, Protocol, Timing, Value};
use crate::engine::outcomes::bench::Site;
use crate::engine::outcomes::faulty::FaultyRun;
use crate::engine::outcomes::reference::FaultFree;
use crate::engine::outcomes::{
    Bench, Campaign, Finish, Logbook, Reference, exhaustive, sweep, waveforms,
};
use crate::engine::{Outcome, Progress, Tuning};
use crate::fault::{Effect, Forced, Strike};
use crate::sim::random_circuits::{Case, Names};
use crate::sim::{Environment, LaneIndex, Ticks, Time, TokenOrder};

/// The page's circuit, whose tick is 1 ns.
struct Example<'a> {
    names: Names,
    finish: Finish,
    campaign: Campaign<'a>,
}

fn with_example(check: impl FnOnce(&Example)) {
    with_changed_example(|_, _| {}, check);
}

/// As [`with_example`], after a `change` to the channels or to the fault.
fn with_changed_example(
    change: impl FnOnce(&mut Environment, &mut Effect),
    check: impl FnOnce(&Example),
) {
    let (mut case, names) = Case::two_stages();
    let mut fault = Effect::OnWire {
        value: Forced::Opposite,
        width: Some(case.width),
    };
    change(&mut case.environment, &mut fault);
    let finish = Finish::find(&case.circuit, &case.environment, case.end, fault);
    let bench = &Bench::new(&case.circuit, &case.environment, finish);
    let campaign = Campaign {
        bench,
        reference: &Reference::new(bench, case.span.start).unwrap(),
        victims: &case.single_victims(),
        fault,
        alarm_within: Ticks::ZERO,
        span: case.span.clone(),
        tuning: Tuning::default(),
    };
    check(&Example {
        names,
        finish,
        campaign,
    });
}

/// What a [`Runner`] made of one strike.
#[derive(Debug)]
struct Told {
    ending: Ending,
    known_at: Time,
    /// The stretch at that time, before it was run out.
    stretch_then: i64,
    outcome: Option<Outcome>,
    stretch: i64,
    last_instant: Time,
}

/// The state of a faulty run after one of its instants.
struct Instant {
    now: Time,
    print: Fingerprint,
    prospect: Option<Prospect>,
    pending: Vec<(Site, Time)>,
}

impl Example<'_> {
    fn net(&self, name: &str) -> Net {
        self.names.net(name)
    }

    fn site(&self, name: &str) -> Site {
        match name {
            "source" => self.campaign.bench.site_of_lane(LaneIndex::from(0_usize)),
            _ => self.net(name).into(),
        }
    }

    fn event(&self, name: &str, tick: i64) -> (Site, Time) {
        (self.site(name), at(tick))
    }

    fn horizon(&self) -> Time {
        FaultFreeStates::new(&self.campaign, &Keys::new(self.campaign.bench)).horizon
    }

    fn order(&self) -> EventOrder {
        EventOrder::proven(self.campaign.bench, Time::ZERO, self.horizon()).unwrap()
    }

    /// Strikes a net in each of the `ticks`, with one runner and so with one memory.
    fn runs<const N: usize>(
        &self,
        with_order: bool,
        tuning: Tuning,
        name: &str,
        ticks: [i64; N],
    ) -> [Told; N] {
        let campaign = Campaign {
            tuning,
            ..self.campaign.clone()
        };
        let knowledge = Knowledge::new(&campaign, with_order);
        let (mut runner, victim) = (Runner::new(&campaign, &knowledge), self.net(name).into());
        let memory = &mut Memory::for_runs_that_end([campaign.bench.end]);
        ticks.map(at).map(|tick| {
            let ending =
                runner.run_until_known(Strike { tick, victim }, campaign.span.end - tick, memory);
            let (known_at, stretch_then) = runner.position();
            let RunResult { fate, stretch } = runner.finish(ending, memory);
            Told {
                ending,
                known_at,
                stretch_then: stretch_then.count(),
                outcome: fate.outcome,
                stretch: stretch.count(),
                last_instant: runner.position().0,
            }
        })
    }

    /// A run with all shortcuts, as the command makes it.
    fn run(&self, name: &str, tick: i64) -> Told {
        let [told] = self.runs(true, Tuning::default(), name, [tick]);
        told
    }

    /// Runs without the order of events, in which every state is a checkpoint.
    fn recalling<const N: usize>(&self, name: &str, ticks: [i64; N]) -> [Told; N] {
        self.runs(false, Tuning::EAGER, name, ticks)
    }

    /// The instants of a faulty run from the end of its pulse on, up to its error or its end.
    fn instants(&self, name: &str, tick: i64) -> Vec<Instant> {
        let (bench, order) = (self.campaign.bench, self.order());
        let (keys, strike) = (
            Keys::new(bench),
            Strike {
                tick: at(tick),
                victim: self.net(name).into(),
            },
        );
        let [mut before, mut watch] = [(); 2].map(|()| Watch::new(bench, &keys, Some(&order)));
        let (mut fault_free, mut run) = (FaultFree::new(bench), FaultyRun::new(&self.campaign));
        before.run_through(&mut fault_free, strike.tick);
        watch.restart(&before, strike);
        let (mut error, mut instants) = (run.strike(&fault_free, strike, &mut watch), Vec::new());
        while error.is_none() && run.simulator.next_time() <= bench.end {
            error = run.step(run.simulator.next_time(), &mut watch);
            if run.simulator.held().is_none() {
                instants.push(Instant {
                    now: run.now,
                    print: watch.fingerprinter.print,
                    prospect: watch.prospect(&run),
                    pending: run.simulator.pending().collect(),
                });
            }
        }
        instants
    }

    /// The times at which a net switches in the fault-free run, up to `last`.
    fn edges(&self, name: &str, last: Time) -> Vec<Time> {
        let wave = &waveforms(self.campaign.bench, &[self.net(name)], last)[0];
        wave[1..].iter().map(|level| level.from).collect()
    }
}

fn at(tick: i64) -> Time {
    Time::of_tick(tick)
}

fn half_past(tick: i64) -> Time {
    at(tick).mid_tick()
}

fn error_after(outcome: Outcome, ticks: i64) -> Ending {
    Ending::Foreseen(Future::Error {
        outcome,
        after: Ticks::new(ticks),
    })
}

#[test]
fn the_fault_free_run() {
    with_example(|example| {
        let edges: [(&str, &[i64]); 10] = [
            ("a_t", &[3, 13, 61]),
            ("a_f", &[25, 43]),
            ("m_t", &[8, 20]),
            ("m_f", &[38, 56]),
            ("a_ack", &[10, 22, 40, 58]),
            ("z_t", &[13, 31]),
            ("z_f", &[49]),
            ("en1", &[15, 33, 51]),
            ("z_ack", &[25, 43, 61]),
            ("en2", &[26, 44]),
        ];
        for (name, ticks) in edges {
            let times = Vec::from_iter(ticks.iter().copied().map(at));
            assert_eq!(example.edges(name, at(61)), times, "{name}");
            let starts_high = example.campaign.bench.start[example.net(name)] == Trit::One;
            assert_eq!(starts_high, name.starts_with("en"), "{name}");
        }
    });
}

#[test]
fn the_definition_has_later_strikes_that_are_milder() {
    with_example(|example| {
        let campaign = &example.campaign;
        let campaigns = std::slice::from_ref(campaign);
        let [slow, fast] = [(); 2].map(|()| Logbook::new(campaigns));
        exhaustive(campaign, slow.of(0), Progress::unwatched()).unwrap();
        sweep(campaigns, &fast, Progress::unwatched()).unwrap();
        assert_eq!(fast.windows(), slow.windows());
        let exact = slow.windows().remove(0);
        let victim = campaign
            .victims
            .iter()
            .position(|victim| victim.first() == example.net("m_f"));
        let mut windows = Vec::new();
        for (class, set) in exact[victim.unwrap()].iter() {
            windows.extend(
                set.iter()
                    .map(|span| (span.start, span.end, class.outcome().unwrap())),
            );
        }
        windows.sort_unstable();
        let wanted = [
            (0, 1, Protocol),
            (1, 8, Value),
            (8, 21, Code),
            (21, 22, Timing),
            (22, 23, Protocol),
            (23, 33, Value),
            (33, 40, Timing),
        ];
        assert_eq!(
            windows[..7],
            wanted.map(|(start, end, outcome)| (at(start), at(end), outcome))
        );
    });
}

#[test]
fn a_third_as_many_runs_settle_all_strikes() {
    with_example(|example| {
        let campaign = &example.campaign;
        assert_eq!(
            (campaign.victims.len(), campaign.span.clone()),
            (7, at(0)..at(60))
        );
        let (campaigns, knowledge) = ([campaign.clone()], [Knowledge::new(campaign, true)]);
        let (logbook, progress) = (Logbook::new(&campaigns), Progress::unwatched());
        let runs =
            settle_slice(&campaigns, &knowledge, &logbook, &campaign.span, progress).unwrap();
        assert_eq!(runs, 137);
    });
}

#[test]
fn a_stretch_ends_where_a_moving_event_would_pass_a_fixed_one() {
    with_example(|example| {
        let first = example.run("a_t", 35);
        assert_eq!(
            (first.ending, first.known_at, first.stretch),
            (error_after(Code, 0), at(49), 4)
        );
        let next = example.run("a_t", 39);
        assert_eq!(
            (next.ending, next.known_at),
            (error_after(Code, 0), half_past(49))
        );
        // This pulse drops the rise of `a_ack`, which is due at 10.
        assert_eq!(example.run("m_t", 8).stretch, 2);
    });
}

#[test]
fn an_elastic_stretch_goes_on_where_a_gate_only_waits_for_another_input() {
    with_example(|example| {
        let (campaign, plain) = (&example.campaign, example.run("a_t", 32));
        assert_eq!((plain.outcome, plain.stretch), (Some(Code), 1));
        let (tick, victim) = (at(32), example.net("a_t").into());
        let mut fault_free = FaultFree::new(campaign.bench);
        fault_free.run_through(tick, &mut ());
        let (strike, most) = (Strike { tick, victim }, campaign.span.end - tick);
        let mut elastic = Elastic::new(campaign).unwrap();
        assert_eq!(elastic.stretch(&fault_free, strike, most).count(), 7);
    });
}

#[test]
fn a_shift_in_time_keeps_the_relative_digest() {
    with_example(|example| {
        assert_eq!(8 * size_of::<Digest>(), 128);
        let (bench, faulty) = (example.campaign.bench, &example.instants("en2", 26)[0]);
        assert_eq!(faulty.now, half_past(32));
        assert_eq!(faulty.pending, [(example.site("z_t"), half_past(37))]);
        let keys = Keys::new(bench);
        let mut watch = Watch::new(bench, &keys, None);
        watch.run_through(&mut FaultFree::new(bench), at(26));
        let fault_free = watch.fingerprinter.print;
        assert_eq!(
            faulty.print.relative(faulty.now),
            fault_free.relative(at(26))
        );
        assert_ne!(faulty.print.absolute(), fault_free.absolute());
    });
}

#[test]
fn a_run_ends_in_a_state_of_the_fault_free_run() {
    with_example(|example| {
        let [same] = example.recalling("a_f", [15]);
        assert_eq!(
            (same.ending, same.known_at, same.outcome),
            (Ending::Joined, half_past(21), None)
        );
        let [late] = example.recalling("a_t", [13]);
        assert_eq!(
            (late.ending, late.known_at, late.outcome),
            (Ending::Joined, half_past(29), Some(Timing))
        );

        assert_eq!(example.horizon(), at(318));
        let [shifted] = example.recalling("en2", [26]);
        let harmless = Ending::Foreseen(Future::Harmless {
            length: Ticks::new(292),
        });
        assert_eq!(
            (shifted.ending, shifted.known_at, shifted.outcome),
            (harmless, half_past(32), Some(Timing))
        );
        let [without] = example.runs(false, Tuning::RELUCTANT, "en2", [26]);
        assert_eq!(without.known_at, half_past(122));
        assert_eq!(Tuning::default().states_per_checkpoint.get(), 16);
    });
}

#[test]
fn a_run_ends_in_a_state_of_an_earlier_faulty_run() {
    with_example(|example| {
        let [earlier, later] = example.recalling("m_t", [23, 26]);
        assert_eq!(
            (earlier.ending, earlier.known_at),
            (error_after(Value, 0), half_past(52))
        );
        assert_eq!(
            (later.ending, later.known_at),
            (error_after(Value, 23), half_past(32))
        );

        let [earlier, later] = example.recalling("a_t", [32, 35]);
        assert_eq!(
            (earlier.ending, earlier.known_at),
            (error_after(Code, 0), at(49))
        );
        assert!(matches!(later.ending, Ending::Recalled(_)), "{later:?}");
        assert_eq!((later.known_at, later.outcome), (at(43), Some(Code)));
    });
}

#[test]
fn running_out_the_stretch_shortens_it() {
    with_example(|example| {
        let figures = |told: &Told| {
            (
                told.known_at,
                told.stretch_then,
                told.last_instant,
                told.stretch,
            )
        };
        assert_eq!(
            figures(&example.run("a_f", 15)),
            (half_past(21), 45, at(25), 4)
        );
        let [_, recalled] = example.recalling("a_t", [32, 35]);
        assert_eq!(figures(&recalled), (at(43), 25, at(44), 4));
        let failed = example.run("m_f", 22);
        assert_eq!(failed.ending, error_after(Protocol, 0));
        assert_eq!(figures(&failed), (half_past(24), 38, at(25), 1));
        assert_eq!(example.run("m_f", 23).outcome, Some(Value));
    });
}

#[test]
fn events_have_causes_deadlines_and_clocks() {
    with_example(|example| {
        let (order, columns) = (
            example.order(),
            ["m_t", "a_t", "en1"].map(|name| example.site(name)),
        );
        let check = |name, tick, causes: &[(&str, i64)], deadline, clock: [i32; 3]| {
            let event = example.event(name, tick);
            let causes =
                Vec::from_iter(causes.iter().map(|&(name, tick)| example.event(name, tick)));
            assert!(order.causes_of(event) == causes, "{name} at {tick}");
            assert_eq!(order.deadline_of(event), at(deadline), "{name} at {tick}");
            assert_eq!(order.clock_of(event, &columns), clock, "{name} at {tick}");
        };
        check("a_t", 3, &[("source", 3)], 3, [0, 1, 0]);
        check("m_t", 8, &[("a_t", 3)], 8, [1, 1, 0]);
        check("a_ack", 10, &[("m_t", 8)], 10, [1, 1, 0]);
        check("z_t", 13, &[("m_t", 8)], 13, [1, 1, 0]);
        check("source", 13, &[("a_ack", 10)], 15, [1, 1, 0]);
        check("a_t", 13, &[("source", 13)], 15, [1, 2, 0]);
        check("en1", 15, &[("z_t", 13)], 15, [1, 1, 1]);
        check("m_t", 20, &[("a_t", 13), ("en1", 15)], 20, [2, 2, 1]);
        check("a_ack", 22, &[("m_t", 20)], 22, [2, 2, 1]);
    });
}

#[test]
fn a_gate_wants_to_switch_in_just_the_cuts_that_have_its_causes() {
    with_example(|example| {
        let (order, columns) = (
            example.order(),
            ["m_t", "a_t", "en1"].map(|name| example.site(name)),
        );
        let check = |cut: [i32; 3], switches: bool, larger: &[[i32; 3]]| {
            let found =
                order.look_at_cut(example.campaign.bench, example.net("m_t"), &columns, &cut);
            assert_eq!(
                found,
                (
                    switches,
                    switches,
                    Vec::from_iter(larger.iter().map(Vec::from))
                ),
                "{cut:?}"
            );
        };
        check([0, 0, 0], false, &[[0, 1, 0]]);
        check([0, 1, 0], true, &[[1, 1, 0]]);
        check([1, 1, 0], false, &[[1, 2, 0], [1, 1, 1]]);
        check([1, 2, 0], false, &[[1, 2, 1]]);
        check([1, 1, 1], false, &[[1, 2, 1]]);
        check([1, 2, 1], true, &[[2, 2, 1]]);
        assert_eq!(EventOrder::MOST_INPUTS, 15);
    });
}

#[test]
fn a_run_in_the_state_of_a_cut_has_a_prospect() {
    with_example(|example| {
        let astray = example.instants("a_t", 35);
        assert!(astray.iter().all(|instant| instant.prospect.is_none()));
        assert_eq!(astray.last().unwrap().now, at(49));

        let check = |name, tick, now, prospect, pending: (&str, Time), known_at| {
            let (first, told) = (&example.instants(name, tick)[0], example.run(name, tick));
            assert_eq!((first.now, first.prospect), (now, Some(prospect)));
            assert!(
                first
                    .pending
                    .contains(&(example.site(pending.0), pending.1))
            );
            assert_eq!(
                (told.ending, told.known_at, told.outcome),
                (Ending::InOrder { differs: true }, known_at, Some(Timing))
            );
        };
        check(
            "en2",
            26,
            half_past(32),
            Prospect::Differs,
            ("z_t", half_past(37)),
            half_past(32),
        );
        check(
            "a_t",
            13,
            half_past(19),
            Prospect::Differs,
            ("m_t", half_past(24)),
            half_past(19),
        );
        let ahead = Prospect::InTime {
            slack: None,
            is_ahead: true,
        };
        check("en1", 9, half_past(15), ahead, ("m_t", at(18)), at(20));
    });
}

#[test]
fn with_a_slow_source_a_late_event_has_slack() {
    let swap_delays = |environment: &mut Environment, _: &mut Effect| {
        let [source, sink] = &mut environment.channels.raw[..] else {
            panic!("two channels")
        };
        std::mem::swap(&mut source.delay, &mut sink.delay);
    };
    with_changed_example(swap_delays, |example| {
        assert_eq!(
            example.order().deadline_of(example.event("en2", 26)),
            at(36)
        );
        let first = &example.instants("z_ack", 25)[0];
        let in_time = Prospect::InTime {
            slack: Some(Ticks::new(4)),
            is_ahead: false,
        };
        assert_eq!((first.now, first.prospect), (half_past(31), Some(in_time)));
        assert!(
            first
                .pending
                .contains(&(example.site("en2"), half_past(32)))
        );
        let told = example.run("z_ack", 25);
        assert_eq!(
            (told.ending, told.outcome),
            (Ending::InOrder { differs: false }, None)
        );
    });
}

#[test]
fn tokens_in_any_order_have_no_order_of_events() {
    with_changed_example(
        |environment, _| environment.channels.raw[1].order = TokenOrder::Any,
        |example| assert!(!Knowledge::new(&example.campaign, true).has_order()),
    );
}

#[test]
fn the_design_drains_and_so_shows_a_lost_token() {
    with_example(|example| {
        let Finish {
            cutoff,
            quota,
            last,
        } = example.finish;
        assert_eq!((cutoff, quota, last), (at(80), Some(3), at(212)));
        let last_edge = example.campaign.reference.outputs.last().unwrap();
        assert_eq!(
            (last_edge.net, last_edge.time),
            (example.net("z_t"), at(103))
        );
        let told = example.run("m_t", 59);
        let lost = Ending::Complete {
            outcome: Some(Value),
            is_general: true,
        };
        assert_eq!((told.ending, told.known_at), (lost, at(80)));
    });
}

#[test]
fn a_stuck_enable_is_a_deadlock() {
    with_changed_example(
        |_, fault| {
            *fault = Effect::OnWire {
                value: Forced::Level(false),
                width: None,
            }
        },
        |example| {
            assert!(!Knowledge::new(&example.campaign, true).has_order());
            let told = example.run("en2", 30);
            assert!(matches!(told.ending, Ending::Complete { .. }), "{told:?}");
            assert_eq!(told.outcome, Some(Deadlock));
        },
    );
}
