//! The readers, for the target in `fuzz/` and for `tests/suite/mutation.rs`. Each may refuse its input, but must not
//! panic or hang. This is no part of the library, and a release build leaves it out.
//!
//! A unit test that called the readers would have them compiled a second time, which takes minutes.

pub use crate::read::verilog::identifier;

use crate::api::Staged;
use crate::base::stack::on_deep_stack;
use crate::base::{Context, Result, Sources, Text, Unit, source, time::Corner};
use crate::design::elaborate::{Catalog, Options, elaborate};
use crate::design::recognize::Graph;
use crate::engine::outcomes::Page;
use crate::job::load::timed;
use crate::job::setup::Setup;
use crate::job::{Job, saved_work};
use crate::read::hdl::FileRole;
use crate::read::library::Library;
use crate::read::verilog::{Lane, Reader};
use crate::read::{def, prs, sdf, spef, vhdl};
use crate::sim::Time;
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Reads `bytes` in the format named `kind`.
pub fn read(kind: &str, bytes: &[u8]) {
    let work = |context: &mut Context| {
        let text: Text = context.sources.add("input", source::clean(bytes.to_vec()));
        let mut library = Library::default();
        let unit = Unit::default();
        match kind {
            "sdf" => sdf::read(&text, Corner::Typ).map(drop),
            "spef" => spef::read(&text, Corner::Typ).map(drop),
            "outline" => {
                let reader = Reader::new(&mut context.sources, &[], &[], Lane::Fast)?;
                reader.outline(&mut context.sources, &[text]).map(drop)
            }
            "def" => def::read(&text).map(drop),
            "resume" => {
                // No fuzzer finds a checksum, so the text is tried as the fates of a sound file too.
                let text = String::from_utf8_lossy(bytes);
                let span = Time::ZERO..Time::of_tick(100);
                for text in [&*text, &saved_work::file::with_head(&text, "")] {
                    let _ = saved_work::file::read(text, "", &span, &[&Page::default()]);
                }
                Ok(())
            }
            "vhdl" => {
                vhdl::Outline::of(&text);
                Ok(())
            }
            "liberty" => library.read_liberty(&text),
            "genlib" => library.read_genlib(&text, unit),
            "yaml" => library.read_yaml(&text, unit),
            "rules" => {
                let file = prs::read_act(&text, unit).or_else(|_| prs::read_pypr(&text, unit))?;
                crate::design::elaborate::from_rules(&file, "input", context).map(drop)
            }
            _ => {
                let file = tempfile::NamedTempFile::new().expect("a temporary file");
                std::fs::write(&file, bytes).expect("a temporary file");
                Job::new().netlist(&file).load_once().map(drop)
            }
        }
    };
    // Errors are rendered too, as that cuts excerpts out of the text.
    let _ = Staged::run(Context::default(), work).map_err(|error| error.to_string());
}

/// What has become of many designs.
#[derive(Default)]
pub struct Tally {
    pub accepted: u64,
    /// The seeds of those on which the reader has panicked.
    pub panicked: Vec<u64>,
}

/// Reads the Verilog `design` of each of the `seeds`. That is far quicker than to [`read`] each alone.
pub fn read_designs(seeds: Range<u64>, design: &(dyn Fn(u64) -> String + Sync)) -> Tally {
    let work = || {
        let mut sources = Sources::default();
        let reader = Reader::new(&mut sources, &[], &[], Lane::Fast)?;
        let setup = Setup::new(None, &[], &mut sources)?;
        let mut catalog = Catalog {
            builtin: Library::builtin(&mut sources)?,
            ..Catalog::default()
        };
        let mut tally = Tally::default();
        for seed in seeds {
            let (text, mut context) = (design(seed), Context::default());
            // Errors are rendered too, as that cuts excerpts out of the text.
            let run = || {
                read_design(&text, &reader, &mut catalog, &setup, &mut context)
                    .map_err(|error| error.located(&context.sources).to_string())
            };
            match catch_unwind(AssertUnwindSafe(run)) {
                Ok(outcome) => tally.accepted += u64::from(outcome.is_ok()),
                Err(_) => tally.panicked.push(seed),
            }
        }
        Ok(tally)
    };
    on_deep_stack(work).expect("the built-in library and an empty setup")
}

/// Outlines a design, and takes it as far as its production rules. `earlier` lends the shapes that it has parsed.
fn read_design(
    text: &str,
    earlier: &Reader,
    catalog: &mut Catalog,
    setup: &Setup,
    context: &mut Context,
) -> Result<()> {
    let text = context.sources.add("input", text);
    earlier
        .afresh()
        .outline(&mut context.sources, std::slice::from_ref(&text))?;
    catalog.definitions.clear();
    catalog.add(
        earlier
            .afresh()
            .read(&mut context.sources, &text, FileRole::Netlist)?,
        &context.sources,
    )?;
    let top = catalog.bench()?.map_or_else(|| catalog.top(), Ok)?;
    let options = Options {
        corner: Corner::Typ,
        random: None,
        unit: setup.unit,
        parameters: Vec::new(),
        forced: Vec::new(),
    };
    let lowered = timed(
        setup,
        elaborate(catalog, top, &options, context)?,
        &catalog.library,
        context,
    )?;
    Graph::new(&lowered.design);
    Ok(())
}
