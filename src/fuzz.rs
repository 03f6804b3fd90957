//! The readers, for the targets in `fuzz/`. Each may refuse its input, but must not panic or hang.

use crate::api::Staged;
use crate::base::{Context, Text, Unit, source, time::Corner};
use crate::engine::outcomes::Page;
use crate::job::{Job, saved_work};
use crate::read::library::Library;
use crate::read::{def, prs, sdf, spef, verilog, vhdl};
use crate::sim::Time;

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
                let reader =
                    verilog::Reader::new(&mut context.sources, &[], &[], verilog::Lane::Fast)?;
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
