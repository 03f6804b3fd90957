//! The summary for a pull request, as a Markdown parser reads it.

use crate::support::*;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

/// The text of each heading, paragraph, item and row, with tabs between cells. Any other markup is a failure.
fn read(markdown: &str) -> Vec<String> {
    let options = Options::ENABLE_TABLES | Options::ENABLE_STRIKETHROUGH | Options::ENABLE_MATH;
    let (mut text, mut is_in_code) = (String::new(), false);
    for event in Parser::new_ext(markdown, options) {
        match event {
            Event::Code(part) => text += &part,
            Event::Text(part) => {
                // GitHub makes links of these in plain text.
                let is_link = part.contains(['@', '#']) || part.contains("www.");
                assert!(is_in_code || !is_link, "{part}");
                text += &part;
            }
            Event::InlineHtml(tag) if matches!(&*tag, "<code>" | "</code>") => {
                is_in_code = &*tag == "<code>";
            }
            Event::End(TagEnd::TableCell) => text.push('\t'),
            Event::End(TagEnd::Strong) => {}
            Event::End(_) => text.push('\n'),
            Event::Start(Tag::Strong) => assert!(text.ends_with('\n'), "{text}"),
            Event::Start(Tag::Heading { .. } | Tag::Paragraph | Tag::List(None) | Tag::Item) => {}
            Event::Start(Tag::Table(_) | Tag::TableHead | Tag::TableRow | Tag::TableCell) => {}
            other => panic!("{other:?} in\n{markdown}"),
        }
    }
    text.lines().map(String::from).collect()
}

#[track_caller]
fn assert_has(lines: &[String], start: &str) {
    let is_found = lines.iter().any(|line| line.starts_with(start));
    assert!(is_found, "{start}\n{lines:#?}");
}

#[test]
fn both_analyses_have_their_figures_and_their_worst_nets() {
    let lab = Lab::new();
    for (command, figure, key) in [
        ("analyze", "P(fail)", "p_fail"),
        ("outcomes", "P(error)", "p_error"),
    ] {
        let run = format!("{command} -s examples/two_stages/setup.yaml --rows 2");
        let report = lab.json(&run);
        lab.ok(&format!("qdiscope {run} -o summary.md"));
        let lines = read(&lab.read("summary.md"));
        assert_has(&lines, &format!("{figure}: {:.5}", number(&report[key])));
        assert_has(&lines, &format!("net\trole\t{figure}\t"));
        assert_has(&lines, "And ");
        assert_eq!(
            lines.iter().any(|line| line.starts_with("deadlock\t")),
            command == "outcomes"
        );
    }
    insta::assert_snapshot!(lab.read("summary.md"));
}

#[test]
fn it_says_what_its_figures_rest_on() {
    let lab = Lab::new();
    for (options, start) in [
        ("--sample 100", "ESTIMATE: "),
        ("--method quick", "ESTIMATE: "),
        ("--jitter 10% --runs 2", "over 2 runs\t"),
        ("--set 'exclude=[c1]' --show c2", "Warning: unused"),
    ] {
        let run = format!("qdiscope analyze {MULLER} {options} --format markdown");
        assert_has(&read(&lab.ok(&run)), start);
    }
    lab.ok(&format!(
        "qdiscope analyze {MULLER} -o old.json; qdiscope analyze {MULLER} --until 50 -o new.json"
    ));
    let lines = read(&lab.ok("qdiscope diff old.json new.json --format markdown"));
    assert_has(&lines, "NOT COMPARABLE: ");
    assert_has(&lines, "overall\told\tnew\tchange");
}

#[test]
fn net_names_stay_text() {
    let names = [
        "a|b",
        "a\\|b",
        "<img/src=x>",
        "[a](b)",
        "**a**",
        "_a_",
        "~~a~~",
        "$a$",
        "@team",
        "#1",
        "www.a.org",
        "&amp;",
        "a\\",
        "a`b",
        "`a`",
    ];
    let lab = Lab::new();
    lab.ok(&format!("qdiscope analyze {MULLER} -o old.json"));
    for name in names {
        // A report can have any name, whichever reader it came from.
        let renamed = lab
            .read("old.json")
            .replace("\"c2\"", &serde_json::to_string(name).unwrap());
        let report = qdiscope::Report::from_json(&renamed).unwrap();
        let format = qdiscope::Format::named("markdown").unwrap();
        let summary = qdiscope::Render::render_as(&report, format, &Default::default()).unwrap();
        let lines = read(&summary);
        assert_has(&lines, &format!("{name}\t"));
        let half = lines
            .iter()
            .find(|line| line.starts_with("Half the risk"))
            .unwrap();
        assert!(half.contains(name.trim_matches('`')), "{half}");

        lab.write("new.json", renamed)
            .ok("qdiscope diff old.json new.json -o change.md");
        assert_has(&read(&lab.read("change.md")), &format!("{name}\t-\t"));
    }
}
