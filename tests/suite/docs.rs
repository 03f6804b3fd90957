//! The commands in the README and the docs, and what the docs list.

use crate::support::*;
use regex::Regex;
use std::path::Path;

fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{ROOT}/{path}")).unwrap()
}

/// A page without its blocks of code.
fn prose(path: &str) -> String {
    read(path).split("```").step_by(2).collect()
}

/// The anchors that GitHub gives the headings of a page.
fn anchors(path: &str) -> Vec<String> {
    prose(path)
        .lines()
        .filter(|line| line.starts_with('#'))
        .filter_map(|line| line.trim_start_matches('#').strip_prefix(' '))
        .map(|heading| {
            heading
                .to_lowercase()
                .replace(' ', "-")
                .replace(|c: char| !c.is_alphanumeric() && c != '-' && c != '_', "")
        })
        .collect()
}

/// Runs the blocks of a page that are marked `sh`, and says how many there are. Those marked `shell` need a
/// cluster, a build or the user's files. Those marked `bash` are the examples of diagnostics, which `catalogue.rs` runs.
pub fn run_page(lab: &Lab, page: &str) -> usize {
    let (text, mut printed, mut blocks) = (read(page), String::new(), 0);
    let fenced = text.split("```").skip(1).step_by(2);
    for (kind, body) in fenced.filter_map(|block| block.split_once('\n')) {
        match kind {
            "sh" => (printed, blocks) = (lab.ok(body), blocks + 1),
            "text" => body
                .lines()
                .filter(|line| *line != "...")
                .for_each(|line| assert!(printed.contains(line), "{page}: {line}\n{printed}")),
            _ => {}
        }
    }
    blocks
}

/// The test of the plugin runs this page, so that the plugin is built only once.
pub const YOSYS_PAGE: &str = "docs/tasks/yosys.md";

#[test]
fn the_commands_run_and_print_what_is_shown() {
    let lab = Lab::new();
    let pages = lab.ok("cd \"$ROOT\"; ls README.md docs/*/*.md");
    let pages = pages.lines().filter(|&page| page != YOSYS_PAGE);
    assert!(pages.map(|page| run_page(&lab, page)).sum::<usize>() > 12);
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
fn every_link_leads_somewhere_and_the_readme_lists_every_page() {
    let pages = Lab::new().ok("cd \"$ROOT\"; find docs -name '*.md' | sort");
    // A target with a colon is a URL.
    let link = Regex::new(r"\]\(([^):\s]+)\)").unwrap();
    let (mut links, mut faults) = (0, Vec::new());
    for page in pages.lines().chain(["README.md"]) {
        let text = prose(page);
        for found in link.captures_iter(&text) {
            links += 1;
            let target = &found[1];
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let path = match file {
                "" => page.to_string(),
                _ => Path::new(page).with_file_name(file).display().to_string(),
            };
            if !Path::new(ROOT).join(&path).exists() {
                faults.push(format!("{page}: no file for {target}"));
            } else if !anchor.is_empty() && !anchors(&path).contains(&anchor.to_string()) {
                faults.push(format!("{page}: no heading for {target}"));
            }
        }
    }
    let readme = read("README.md");
    let (_, manual) = readme.split_once("\n## Manual\n").unwrap();
    for page in pages.lines() {
        let times = manual.matches(&format!("]({page})")).count();
        if times != 1 {
            faults.push(format!("README.md: lists {page} {times} times"));
        }
    }
    assert!(links > 100);
    assert!(faults.is_empty(), "{}", faults.join("\n"));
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

#[test]
fn the_published_schemas_are_the_product_s() {
    for name in [
        "setup",
        "report",
        "outcomes",
        "sensitivity",
        "tune",
        "sweep",
    ] {
        let path = format!("docs/schema/{name}.json");
        let schema = Lab::new().ok(&format!("qdiscope schema {name}"));
        if std::env::var("INSTA_UPDATE").as_deref() == Ok("always") {
            std::fs::write(format!("{ROOT}/{path}"), &schema).unwrap();
        }
        assert!(read(&path) == schema, "INSTA_UPDATE=always rewrites {path}");
    }
}
