//! Waveforms for GTKWave or Surfer, with a susceptibility signal beside each victim.

use super::Wave;
use crate::base::{Femtos, Unit};
use crate::rules::Trit;
use std::io;
use vcd::{IdCode, TimescaleUnit, Value, Writer};

/// A name in VCD ends at a space, and a word that starts with `$` is a command.
fn identifier(name: &str) -> String {
    let name = name.replace(|c: char| c.is_whitespace() || c.is_control(), "_");
    if name.is_empty() || name.starts_with('$') {
        format!("\\{name}")
    } else {
        name
    }
}

/// The signal `NAME__susceptible` is 1 in a window, x where a strike is latent, and 0 elsewhere.
/// `comment` must not hold the user's text, which could end it early.
pub fn write(top: &str, comment: &str, waves: &[Wave], end: Femtos) -> String {
    let mut bytes = Vec::new();
    // Writing to memory cannot fail.
    let mut writer = Writer::new(&mut bytes);
    let _ = if comment.is_empty() {
        Ok(())
    } else {
        writer.comment(comment)
    };
    let _ = dump(&mut writer, top, waves, end);
    String::from_utf8(bytes).unwrap_or_default()
}

fn dump(
    writer: &mut Writer<&mut Vec<u8>>,
    top: &str,
    waves: &[Wave],
    end: Femtos,
) -> io::Result<()> {
    let edges = |wave: &'_ Wave| {
        wave.windows
            .iter()
            .flatten()
            .flatten()
            .flat_map(|span| [span.start, span.end])
            .collect::<Vec<_>>()
    };
    let times = waves
        .iter()
        .flat_map(|wave| wave.steps.iter().map(|step| step.0).chain(edges(wave)));
    let step = Unit::dividing(times.chain([end])).0;
    let digits = step.get().ilog10();
    let units = [
        TimescaleUnit::FS,
        TimescaleUnit::PS,
        TimescaleUnit::NS,
        TimescaleUnit::US,
        TimescaleUnit::MS,
        TimescaleUnit::S,
    ];
    writer.timescale(10_u32.pow(digits % 3), units[digits as usize / 3])?;

    let mut sorted: Vec<(Vec<&str>, &str, &Wave)> = waves
        .iter()
        .map(|wave| {
            let (path, name) = wave.name.rsplit_once('.').unwrap_or(("", &wave.name));
            (
                path.split('.').filter(|part| !part.is_empty()).collect(),
                name,
                wave,
            )
        })
        .collect();
    sorted.sort_by(|a, b| (&a.0, a.1).cmp(&(&b.0, b.1)));
    let (mut open, mut changes): (&[&str], Vec<(Femtos, IdCode, Value)>) = (&[], Vec::new());
    writer.add_module(&identifier(top))?;
    for (path, name, wave) in &sorted {
        let shared = open.iter().zip(path).take_while(|(a, b)| a == b).count();
        open[shared..].iter().try_for_each(|_| writer.upscope())?;
        path[shared..]
            .iter()
            .try_for_each(|scope| writer.add_module(&identifier(scope)))?;
        open = path;
        let code = writer.add_wire(1, &identifier(name))?;
        changes.extend(wave.steps.iter().map(|&(time, value)| {
            (
                time,
                code,
                if value == Trit::X {
                    Value::X
                } else {
                    (value == Trit::One).into()
                },
            )
        }));
        if let Some([susceptible, latent]) = &wave.windows {
            let (stem, index) = name.split_at(name.find('[').unwrap_or(name.len()));
            let code = writer.add_wire(1, &identifier(&format!("{stem}__susceptible{index}")))?;
            let mut steps: std::collections::BTreeMap<Femtos, Value> = susceptible
                .iter()
                .chain(latent)
                .map(|span| span.end)
                .chain([Femtos::ZERO])
                .map(|time| (time, Value::V0))
                .collect();
            steps.extend(
                susceptible
                    .iter()
                    .map(|span| (span.start, Value::V1))
                    .chain(latent.iter().map(|span| (span.start, Value::X))),
            );
            changes.extend(steps.into_iter().map(|(time, value)| (time, code, value)));
        }
    }
    (0..=open.len()).try_for_each(|_| writer.upscope())?;
    writer.enddefinitions()?;
    changes.sort_by_key(|change| change.0);
    for instant in changes.chunk_by(|a, b| a.0 == b.0) {
        writer.timestamp(instant[0].0.steps_of(step) as u64)?;
        instant
            .iter()
            .try_for_each(|&(_, code, value)| writer.change_scalar(code, value))?;
    }
    if changes.last().is_none_or(|last| last.0 < end) {
        writer.timestamp(end.steps_of(step) as u64)
    } else {
        Ok(())
    }
}
