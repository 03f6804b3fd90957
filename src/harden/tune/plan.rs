//! Chooses what is tuned in a design: the sizes of its cells if a Liberty file times them, and else its delays.

use super::free::FreeDelays;
use super::search::search;
use super::sizes::Sizes;
use super::{Limits, Tuning};
use crate::base::yaml::Node;
use crate::base::{Context, Diagnostic, Result};
use crate::design::netlist::DelaySource;
use crate::harden::files::{NETLIST, SIGNATURE, SIGNATURE_OF_TUNE};
use crate::harden::trial::Conditions;
use crate::harden::{Aim, File, Original, Wishes, restate};
use crate::job::Job;
use crate::job::load::{Loaded, Retiming};
use crate::job::setup::{PATH_KEYS, Setting};
use crate::job::strike::pose;
use crate::job::waiting::Watcher;

pub struct Plan {
    limits: Limits,
    subject: Subject,
}

enum Subject {
    Cells(Box<Original>),
    Delays(Box<FreeDelays>),
}

impl Plan {
    pub fn new(job: &Job, limits: &Limits, context: &mut Context) -> Result<Self> {
        limits.check()?;
        let loaded = Loaded::new(job, Retiming::NotExpected, context)?;
        if loaded.chip.is_some() {
            let error = Diagnostic::usage(
                "`tune` changes the delays as they are given, and tries jitter itself",
                "leave out `jitter`",
            );
            return Err(error.at(loaded.setup.span("jitter")));
        }
        // A design with a Liberty file has origins, unless it may not use the tables or its setup gives all delays.
        let origins = loaded.design.physical.origins.as_ref();
        if origins.is_some_and(|origins| {
            origins
                .arcs
                .keys()
                .any(|source| matches!(source, DelaySource::Liberty | DelaySource::Sdf))
        }) {
            let (mut wishes, mut own) = (Wishes::new(Aim::Budget(1.0)), Context::default());
            wishes.untouched.clone_from(&limits.untouched);
            let original =
                Original::new(job, &wishes, &mut own).inspect_err(|_| *context = own.clone())?;
            if original.retimer.is_some() {
                *context = own;
                return Ok(Self {
                    limits: limits.clone(),
                    subject: Subject::Cells(original.into()),
                });
            }
        }
        let mut keys = loaded.keys_of_top()?;
        keys.retain(|_| loaded.has_modules);
        for key in PATH_KEYS {
            keys.extend(restate::paths(&loaded.setup, key)?);
        }
        // A netlist that was given as text has no file that the setup could name.
        let mut beside = Vec::new();
        if let ([(_, text)], [_]) = (&job.texts[..], &job.verilog.files[..]) {
            beside.push(File {
                name: NETLIST,
                text: format!("// {SIGNATURE}\n{text}"),
            });
            keys.insert(0, Setting::new("netlist", Node::list_of([NETLIST.into()])));
        }
        let free = FreeDelays::new(
            pose(limits.lessen.question(), loaded, context)?,
            keys,
            beside,
            limits,
        )?;
        Ok(Self {
            limits: limits.clone(),
            subject: Subject::Delays(free.into()),
        })
    }

    /// The files of the tuned design, and its account.
    pub fn run(&self, watcher: &dyn Watcher) -> Result<(Vec<File>, Tuning)> {
        match &self.subject {
            Subject::Cells(original) => {
                let conditions = Conditions {
                    form: original.form()?.0,
                    effort: original.effort,
                    delays: original.delays,
                    widening: None,
                };
                let sizes = Sizes::new(
                    original,
                    &original.sketch,
                    &self.limits,
                    conditions,
                    &|_| true,
                );
                let mut found = search(&sizes, &self.limits, watcher)?;
                let account = Tuning::new(&sizes, &mut found, &self.limits);
                Ok((signed(found.winner.files), account))
            }
            Subject::Delays(free) => {
                let mut found = search(&**free, &self.limits, watcher)?;
                let mut account = Tuning::new(&**free, &mut found, &self.limits);
                (account.with_pin_delays, account.has_filters) = (
                    free.with_pin_delays,
                    free.has_filters(&found.winner.setting),
                );
                Ok((signed(found.winner.files), account))
            }
        }
    }
}

/// The files are made as those of `harden` are. Only the comment in their first lines differs.
fn signed(mut files: Vec<File>) -> Vec<File> {
    for file in &mut files {
        file.text = file.text.replacen(SIGNATURE, SIGNATURE_OF_TUNE, 1);
    }
    files
}
