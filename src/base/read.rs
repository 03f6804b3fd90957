//! Reads a file as clean UTF-8 text, whatever its encoding and whether or not it is compressed.

use super::{Diagnostic, Result, limits};
use std::io::Read;
use std::path::Path;

/// The first bytes of a gzip file.
const GZIP_MAGIC: [u8; 2] = [0x1f, 0x8b];

/// The text of a file, or of standard input for `-`.
pub fn read_text(path: &Path) -> Result<String> {
    let unreadable = |error: std::io::Error| {
        Diagnostic::new("unreadable-file", format!("cannot read `{}`: {error}", path.display()))
            .help("check the path and that the file is whole; paths in a setup file are relative to that file")
    };
    let read_all = |reader: &mut dyn Read| -> Result<Vec<u8>> {
        let mut bytes = Vec::new();
        reader
            .take(limits::FILE_BYTES.most as u64 + 1)
            .read_to_end(&mut bytes)
            .map_err(unreadable)?;
        limits::FILE_BYTES.check_in(bytes.len(), path.display())?;
        // Decoding it takes up to two copies.
        super::memory::afford(
            2 * bytes.len(),
            format_args!("the text of `{}`", path.display()),
        )?;
        Ok(bytes)
    };
    let mut bytes = if path == Path::new("-") {
        read_all(&mut std::io::stdin())?
    } else {
        read_all(&mut std::fs::File::open(path).map_err(unreadable)?)?
    };
    if bytes.starts_with(&GZIP_MAGIC) {
        bytes = read_all(&mut flate2::read::MultiGzDecoder::new(&bytes[..]))?;
    }
    let text = clean(bytes);
    if text.contains('\0') {
        return Err(Diagnostic::new(
            "unreadable-file",
            format!("`{}` is not a text file", path.display()),
        )
        .help("give the text form of this file, in UTF-8, UTF-16 or Latin-1"));
    }
    Ok(text)
}

/// Undoes what editors do to a file: encodings, byte-order marks, line ends and page breaks.
pub fn clean(bytes: Vec<u8>) -> String {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes
            .chunks_exact(2)
            .map(|pair| unit([pair[0], pair[1]]))
            .collect();
        String::from_utf16_lossy(&units)
    };
    let mut text = match bytes[..] {
        [0xff, 0xfe, ..] | [1..=255, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, 1..=255, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes).unwrap_or_else(|error| {
            // Stray bytes are Latin-1. The valid parts stay as they are, a byte-order mark among
            // them.
            let chunks = error.as_bytes().utf8_chunks();
            chunks
                .flat_map(|c| {
                    c.valid()
                        .chars()
                        .chain(c.invalid().iter().map(|&b| char::from(b)))
                })
                .collect()
        }),
    };
    // Each character that is replaced below starts with one of these bytes, and most files have
    // none.
    let is_suspect = |byte| matches!(byte, b'\r' | 0x0b | 0x0c | 0x1a | 0xc2 | 0xef);
    if text.bytes().any(is_suspect) {
        let plain = |c| match c {
            '\u{feff}' => None,
            '\r' => Some('\n'),
            '\x0b' | '\x0c' | '\x1a' | '\u{80}'..='\u{a0}' => Some(' '),
            c => Some(c),
        };
        text = text
            .replace("\r\n", "\n")
            .chars()
            .filter_map(plain)
            .collect();
    }
    text
}
