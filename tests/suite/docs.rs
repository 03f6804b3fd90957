//! The commands in the README and the docs, and what the docs list.

use crate::support::*;

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap()
}

/// Blocks marked `sh` are run, a page at a time. Those marked `shell` need a cluster, a build or
/// the user's files. Those marked `bash` are the examples of diagnostics, which `catalogue.rs`
/// runs.
#[test]
fn the_commands_run_and_print_what_is_shown() {
    let (lab, mut blocks) = (Lab::new(), 0);
    for page in lab
        .ok("cd \"$ROOT\"; ls README.md docs/*/*.md")
        .lines()
        .filter(|page| !page.contains("yosys") || has(&["yosys", "yosys-config"]))
    {
        let mut printed = String::new();
        for (kind, body) in read(page)
            .split("```")
            .skip(1)
            .step_by(2)
            .filter_map(|block| block.split_once('\n'))
        {
            match kind {
                "sh" => (printed, blocks) = (lab.ok(body), blocks + 1),
                "text" => body
                    .lines()
                    .filter(|line| *line != "...")
                    .for_each(|line| assert!(printed.contains(line), "{page}: {line}\n{printed}")),
                _ => {}
            }
        }
    }
    assert!(blocks > 12);
    // The pages have the commands that draw their pictures.
    for picture in [
        "fork_join.svg",
        "fork_join_masked.svg",
        "fork_join_fails.svg",
        "outcomes.svg",
    ] {
        assert_eq!(lab.read(picture), read(&format!("docs/images/{picture}")));
    }
}

#[test]
fn the_readme_s_picture_is_the_product_s() {
    assert_eq!(
        Lab::new().ok(&format!("qdiscope analyze {MULLER} --format svg")),
        read("docs/images/muller.svg")
    );
}

#[test]
fn every_limit_is_listed() {
    let source = Lab::new().ok("cat $(find \"$ROOT\"/src -name '*.rs')");
    let limits: Vec<&str> = source
        .split("    what:")
        .skip(1)
        .filter_map(|rest| rest.trim_start().strip_prefix('"')?.split('"').next())
        .collect();
    let page = read("docs/reference/limits.md");
    assert!(limits.len() > 10);
    for what in limits {
        assert!(page.contains(what), "{what}");
    }
}
