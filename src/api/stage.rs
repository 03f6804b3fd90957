//! Runs one stage of a job for a caller of the library.

use crate::base::stack::on_deep_stack;
use crate::base::{Context, Diagnostic, Result};
use std::path::PathBuf;
/// The result of a stage, with the files that were read and the warnings that were given up to it.
#[derive(Clone)]
pub struct Staged<T> {
    pub value: T,
    pub context: Context,
}

impl<T: Send> Staged<T> {
    /// Runs `work` after the stages that left `context`. Every diagnostic that comes out of it has
    /// its excerpt, and so can be shown without the files.
    pub fn run(
        mut context: Context,
        work: impl FnOnce(&mut Context) -> Result<T> + Send,
    ) -> Result<Self> {
        on_deep_stack(move || {
            let result = work(&mut context);
            let locate =
                |warning: &Diagnostic| warning.clone().located(&context.sources).into_warning();
            context.warnings = context.warnings.iter().map(locate).collect();
            match result {
                Ok(value) => Ok(Self { value, context }),
                Err(error) => Err(error
                    .located(&context.sources)
                    .into_error()
                    .after(context.warnings)),
            }
        })
    }
}

/// What every step of a job knows of the steps up to it.
pub trait Stage: HasContext {
    /// The warnings so far.
    fn warnings(&self) -> &[Diagnostic] {
        &self.context().warnings
    }

    /// The files that were read. No result should be written over them.
    fn inputs(&self) -> Vec<PathBuf> {
        self.context().sources.paths().map(PathBuf::from).collect()
    }
}

/// Programs cannot name this trait, so [`Stage`] can grow.
pub trait HasContext {
    #[doc(hidden)]
    fn context(&self) -> &Context;
}

impl<T: HasContext> Stage for T {}
