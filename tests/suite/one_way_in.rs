//! Each job of the command gives the same bytes through the library.

use crate::library::{command, example};
use crate::support::*;
use qdiscope::{
    Aim, Answer, Design, Format, Job, Part, Question, Render, Request, Shard, Stage, Sweep, View,
    Watcher, Wishes,
};
use std::sync::Mutex;

#[track_caller]
fn assert_same_in_every_format<T: Render>(result: &T, words: &str, name: &str) {
    assert!(T::formats().len() >= 2);
    for format in T::formats() {
        let written = result.render_as(format, &View::default()).unwrap();
        let words = format!("{words} --format {}", format.name());
        assert!(written == command(&words, name), "{words}");
    }
}

#[test]
fn an_answer_has_every_format_of_its_command() {
    for (question, words) in [
        (Question::Susceptibility, "analyze"),
        (Question::Outcomes, "outcomes"),
    ] {
        let inquiry = example("two_stages")
            .inquire(&Request::new(question))
            .unwrap();
        assert!(
            inquiry
                .inputs()
                .iter()
                .any(|path| path.ends_with("two_stages.v"))
        );
        assert_same_in_every_format::<Answer>(&inquiry.run(&()).unwrap(), words, "two_stages");
    }
}

#[test]
fn an_estimate_refuses_the_formats_that_need_windows() {
    let mut request = Request::new(Question::Outcomes);
    request.samples = Some(50);
    let answer = example("two_stages")
        .inquire(&request)
        .unwrap()
        .run(&())
        .unwrap();
    let refused = answer.render_as(Format::CSV_WINDOWS, &View::default());
    assert_eq!(refused.unwrap_err().code(), "usage");
    request.formats = vec![Format::CSV_WINDOWS];
    assert!(example("two_stages").inquire(&request).is_err());
}

#[test]
fn rules_sweeps_and_drafts_are_the_command_s() {
    assert_same_in_every_format::<Design>(&example("muller").load().unwrap(), "rules", "muller");
    let vary = [("sink_delay", "1..3")];
    let sweep = example("muller")
        .sweep(Question::Susceptibility, &vary, &())
        .unwrap();
    assert_eq!(sweep.reports().flatten().count(), 3);
    assert_same_in_every_format::<Sweep>(&sweep, "sweep --vary sink_delay=1..3", "muller");

    let netlist = format!("{ROOT}/examples/muller/muller.v");
    let cells = format!("{ROOT}/examples/cells.yaml");
    let draft = Job::new()
        .netlist(&netlist)
        .cells([&cells])
        .draft(".")
        .unwrap();
    let printed = Lab::new().ok(&format!("qdiscope init '{netlist}' --cells '{cells}'"));
    let after_the_files = |text: &str| text.split_once("\ntop:").unwrap().1.to_string();
    assert_eq!(after_the_files(draft.text()), after_the_files(&printed));
}

#[test]
fn shards_of_the_library_and_of_the_command_merge() {
    let inquiry = example("two_stages")
        .inquire(&Request::new(Question::Outcomes))
        .unwrap();
    let first = inquiry.shard(Part::new(1, 2).unwrap(), &()).unwrap();
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, command("outcomes --shard 2/2", "two_stages")).unwrap();
    let shards = vec![Shard::read(&file).unwrap(), first];
    let answer = inquiry.merge(shards, &()).unwrap();
    assert_same_in_every_format(&answer, "outcomes", "two_stages");
}

#[test]
fn hardening_tells_its_watcher_and_writes_what_it_claims() {
    struct Log(Mutex<Vec<String>>);
    impl Watcher for Log {
        fn tell(&self, news: &str) {
            self.0.lock().unwrap().push(news.into());
        }
    }
    let (log, folder) = (Log(Mutex::default()), tempfile::tempdir().unwrap());
    let hardener = example("two_stages")
        .hardener(&Wishes::new(Aim::Budget(3.0)))
        .unwrap();
    let hardened = hardener.run(&log).unwrap();
    assert!(!log.0.lock().unwrap().is_empty());
    hardened.write(folder.path()).unwrap();
    let written = Job::new()
        .setup(folder.path().join("setup.yaml"))
        .load()
        .unwrap();
    let [before, after] = hardened.errors_per_token();
    assert!(after < before);
    assert_eq!(
        written.outcomes().unwrap().exposure_per_token(),
        Some(after)
    );
}
