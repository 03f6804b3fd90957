//! The library, as a program outside the crate uses it.

use crate::support::*;
use qdiscope::{
    Analysis, Canceller, Corner, DelayModel, Design, Fault, Hazards, Job, Method, Report,
    ReportFormat, Time, Verdict,
};
use std::sync::mpsc;

pub fn example(name: &str) -> Job {
    Job::new().setup(format!("{ROOT}/examples/{name}/setup.yaml"))
}

/// The output of a command on the same example, with the same paths.
pub fn command(words: &str, name: &str) -> String {
    Lab::new().ok(&format!(
        "qdiscope {words} -s \"$ROOT\"/examples/{name}/setup.yaml"
    ))
}

#[test]
fn each_step_gives_what_its_command_does() {
    let design = example("adder").load().unwrap();
    assert_eq!(
        design.structure().unwrap().to_json(),
        command("inspect --format json", "adder")
    );
    assert_eq!(
        design.simulate().unwrap().to_text(20),
        command("simulate", "adder")
    );
    assert_eq!(
        design.estimate(500).unwrap().to_json(),
        command("analyze --sample 500 --format json", "adder")
    );
    let analysis = design.analysis().unwrap();
    let explanation = analysis.explain("taken", Time::ns(40)).unwrap();
    assert_eq!(
        explanation.to_string(),
        command("explain taken --at 40", "adder")
    );
    let report = analysis.run().unwrap();
    assert!(
        analysis
            .victims()
            .eq(report.nets.iter().map(|net| &net.name))
    );
    for (format, name) in [
        (ReportFormat::Text { rows: 20 }, "text"),
        (ReportFormat::Json, "json"),
        (ReportFormat::Csv, "csv"),
        (ReportFormat::CsvWindows, "csv-windows"),
    ] {
        assert_eq!(
            report.render(format),
            command(&format!("analyze --format {name}"), "adder")
        );
    }
}

type Change = fn(Job) -> Job;

/// Changes of the run alone, of the delays, and of what is read, each with the flags that it
/// equals.
const CHANGES: [(Change, &str); 12] = [
    (
        |job| job.start(Time::ns(20)).until(Time::ns(200)),
        "--from 20 --until 200",
    ),
    (|job| job.lookahead(Time::ps(7500)), "--lookahead 7.5"),
    (|job| job.fault(Fault::Upset), "--fault upset"),
    (
        |job| job.fault(Fault::Pulse(Time::ns(2))),
        "--pulse-width 2",
    ),
    (
        |job| job.hazards(Hazards::Filter).seed(3),
        "--hazards filter --seed 3",
    ),
    (
        |job| job.source_delay(Time::ns(9)).sink_delay(Time::ns(2)),
        "--set source_delay=9 --set sink_delay=2",
    ),
    (|job| job.monitor(["taken"]), "--monitor taken"),
    (|job| job.delay("INV", Time::ns(7)), "--set delays.INV=7"),
    (
        |job| job.edge_delays("OR*", Time::ns(1), Time::ns(8)),
        "--set 'delays.OR*={rise: 1, fall: 8}'",
    ),
    (
        |job| job.delay_model(DelayModel::Gate),
        "--delay-model gate",
    ),
    (|job| job.corner(Corner::Max), "--corner max"),
    (
        |job| job.top("adder").set("time_unit", "100ps"),
        "--top adder --set time_unit=100ps",
    ),
];

#[test]
fn a_changed_design_equals_one_that_is_loaded_so() {
    // The unused macro gives a warning that every change must keep.
    let design = example("adder").set("define", "SPARE").load().unwrap();
    let unchanged = design.analyze().unwrap().to_json();
    for (change, flags) in CHANGES {
        let wanted = command(
            &format!("analyze --format json --set define=SPARE {flags}"),
            "adder",
        );
        assert_ne!(wanted, unchanged, "{flags}");
        assert_eq!(
            design.with(change).unwrap().analyze().unwrap().to_json(),
            wanted,
            "{flags}"
        );
    }
    let step_by_step = CHANGES[5..]
        .iter()
        .fold(design.clone(), |design, (change, _)| {
            design.with(change).unwrap()
        });
    let at_once = design
        .with(|job| {
            CHANGES[5..]
                .iter()
                .fold(job, |job, (change, _)| change(job))
        })
        .unwrap();
    assert_eq!(
        step_by_step.analyze().unwrap().to_json(),
        at_once.analyze().unwrap().to_json()
    );
    assert_eq!(design.analyze().unwrap().to_json(), unchanged);
}

#[test]
fn a_loaded_design_does_not_need_its_files() {
    let lab = Lab::new();
    let folder = lab.ok("pwd");
    let design = Job::new()
        .setup(format!("{}/examples/adder/setup.yaml", folder.trim()))
        .load()
        .unwrap();
    lab.ok("rm -r examples");
    for (change, flags) in CHANGES {
        assert!(
            design
                .with(change)
                .and_then(|design| design.simulate())
                .is_ok(),
            "{flags}"
        );
    }
}

#[test]
fn a_path_from_a_program_is_not_relative_to_the_setup() {
    let design = example("adder").load().unwrap();
    let error = design
        .with(|job| job.cells(["../cells.yaml"]))
        .err()
        .unwrap();
    assert_eq!(error.code(), "unreadable-file");
}

#[test]
fn gates_waveforms_and_paths_are_those_of_the_netlist() {
    let design = example("fork_join").load().unwrap();
    let gates = design.structure().unwrap().gates();
    assert!(
        gates
            .iter()
            .map(|gate| &gate.output)
            .eq(["j", "n", "p", "q", "y"])
    );
    assert_eq!(
        (gates[0].inputs.join(" "), gates[0].function.as_str()),
        ("p q".into(), "AND")
    );
    assert_eq!([gates[3].rise, gates[3].fall], [Time::ns(3); 2]);

    let earlier = design
        .with(|job| job.input("a", [(Time::ns(2), 1)]))
        .unwrap();
    for (design, rises) in [(&design, 22), (&earlier, 8)] {
        let wave = design.simulate().unwrap().waveform("j").unwrap();
        let wave: Vec<_> = wave.iter().map(|step| (step.time, step.value)).collect();
        assert_eq!(
            wave,
            [(Time::ns(0), Some(false)), (Time::ns(rises), Some(true))]
        );
    }

    let analysis = design.analysis().unwrap();
    let fails = analysis.explain("n", Time::ns(6)).unwrap();
    assert_eq!(
        (fails.verdict(), fails.reached()),
        (Verdict::Susceptible, vec!["y"])
    );
    assert_eq!(fails.path().last().unwrap().time, Time::ns(10));
    let masked = analysis.explain("n", Time::ns(3)).unwrap();
    assert_eq!(masked.path().last().unwrap().healed, Some(Time::ps(7500)));
    assert_eq!(
        analysis.explain("n", Time::ns(32)).err().unwrap().code(),
        "bad-time"
    );
    assert_eq!(
        analysis.explain("m", Time::ns(1)).err().unwrap().code(),
        "unknown-net"
    );
}

#[test]
fn progress_rises_to_one() {
    for method in [Method::Sweep, Method::Exhaustive] {
        let analysis = example("muller")
            .method(method)
            .load()
            .unwrap()
            .analysis()
            .unwrap();
        let mut seen = Vec::new();
        analysis
            .run_with(&Canceller::new(), |done| seen.push(done))
            .unwrap();
        assert!(
            seen.is_sorted() && (seen.last().unwrap() - 1.0).abs() < 1e-9,
            "{seen:?}"
        );
    }
}

#[test]
fn another_thread_cancels_an_analysis_that_is_under_way() {
    for method in [Method::Sweep, Method::Exhaustive] {
        let job = example("adder").method(method).until(Time::ns(20_000));
        let analysis = job
            .set("victims", "[x_*]")
            .load()
            .unwrap()
            .analysis()
            .unwrap();
        let canceller = Canceller::new();
        let (started, has_started) = mpsc::channel();
        let (cancelled, is_cancelled) = mpsc::channel::<()>();
        let mut last = 0.0;
        let result = std::thread::scope(|scope| {
            let canceller = &canceller;
            scope.spawn(move || {
                has_started.recv().unwrap();
                canceller.cancel();
                drop(cancelled);
            });
            let last = &mut last;
            // The first report of progress waits until the other thread has acted.
            analysis.run_with(canceller, move |done| {
                let _ = started.send(());
                let _ = is_cancelled.recv();
                *last = done;
            })
        });
        // With as many threads as pieces of work, all of them may finish before one is told to
        // stop.
        if std::thread::available_parallelism().unwrap().get() <= 4 {
            assert_eq!(result.unwrap_err().code(), "cancelled");
            assert!(last < 0.9, "{last}");
        }
        assert_eq!(
            analysis.run_with(&canceller, |_| {}).unwrap_err().code(),
            "cancelled"
        );
    }
}

#[test]
fn reports_are_written_read_and_compared() {
    let folder = tempfile::tempdir().unwrap();
    let (old, new) = (
        folder.path().join("old.json"),
        folder.path().join("new.json"),
    );
    let design = example("adder").load().unwrap();
    let slower = design
        .with(|job| job.sink_delay(Time::ns(30)))
        .unwrap()
        .analyze()
        .unwrap();
    design
        .analyze()
        .unwrap()
        .write(&old, ReportFormat::Json)
        .unwrap();
    slower.write(&new, ReportFormat::Json).unwrap();
    assert_eq!(
        Report::from_json(&slower.to_json()).unwrap().to_json(),
        slower.to_json()
    );
    let comparison = Report::read(&old).unwrap().compare(&slower);
    assert!(comparison.worse_by != 0.0 && !comparison.nets.is_empty());
    let diff = format!(
        "qdiscope diff {} {} --format json",
        old.display(),
        new.display()
    );
    assert_eq!(comparison.to_json(), Lab::new().ok(&diff));

    let released = Report::read(format!("{ROOT}/testdata/format1/report.json")).unwrap();
    assert!(released.net(&released.nets[0].name).is_some() && released.net("none").is_none());
    assert_eq!(Report::from_json("{\n}").unwrap_err().line(), Some(2));
    let nowhere = slower.write(folder.path().join("no/folder.json"), ReportFormat::Json);
    assert_eq!(nowhere.unwrap_err().code(), "unwritable-file");
}

#[test]
fn an_error_has_its_place_and_the_warnings_before_it() {
    let design = example("adder")
        .set("define", "SPARE")
        .set("channels.1.expect", "[9]")
        .load()
        .unwrap();
    assert!(
        design.warnings()[0]
            .to_string()
            .starts_with("warning[unused]")
    );
    let error = design.simulate().err().unwrap();
    assert!(
        error.to_string().starts_with("error[wrong-token]"),
        "{error}"
    );
    assert_eq!(
        (error.file(), error.line()),
        (Some("<--set channels.1.expect>"), Some(1))
    );
    assert!(
        error
            .warnings()
            .iter()
            .map(|warning| warning.code())
            .eq(["unused"])
    );
    assert_eq!(
        design
            .with(|job| job.until(Time::ns(u64::MAX)))
            .unwrap()
            .analyze()
            .unwrap_err()
            .code(),
        "limit"
    );
    assert_eq!(
        example("adder")
            .load()
            .unwrap()
            .estimate(0)
            .unwrap_err()
            .code(),
        "usage"
    );
}

#[test]
fn threads_share_a_design_and_an_analysis() {
    let design: Design = example("muller").load().unwrap();
    let analysis: Analysis = design.analysis().unwrap();
    std::thread::scope(|scope| {
        let threads = [
            scope.spawn(|| design.analyze()),
            scope.spawn(|| analysis.run()),
        ];
        for thread in threads {
            assert_eq!(thread.join().unwrap().unwrap().p_fail, 0.54375);
        }
    });
}
