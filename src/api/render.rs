//! Writing any result in any format that it has.

use crate::base::{Diagnostic, Result};
use crate::render::{Described, Format, Pictured, View};

/// A result that can be written in several formats, as the command writes it.
pub trait Render {
    /// The formats that results of this type have. The first is the command's default.
    fn formats() -> Vec<Format>;

    /// The result in one of them.
    fn render_as(&self, format: Format, view: &View) -> Result<String, Diagnostic>;
}

/// The formats of a result that can only be told.
pub fn without_pictures() -> Vec<Format> {
    Format::those(|format| format.described.is_some())
}

pub fn told(result: &dyn Described, format: Format, view: &View) -> Result<String> {
    let write = format
        .described
        .ok_or_else(|| format.unfit(&without_pictures()))?;
    Ok(write(result, view))
}

/// The formats of a result that can be told and shown.
pub fn with_pictures() -> Vec<Format> {
    Format::those(|format| format.described.is_some() || format.picture.is_some())
}

pub fn told_or_shown(
    result: &(impl Described + Pictured),
    format: Format,
    view: &View,
) -> Result<String> {
    match (format.described, format.picture) {
        (Some(write), _) => Ok(write(result, view)),
        (_, Some((medium, draw))) => Ok(draw(&result.picture(view, medium)?)),
        _ => Err(format.unfit(&with_pictures())),
    }
}
