//! Folders of Verilog models, whose files are read only if the design needs them.

use crate::base::{Map, Name, Set, source};
use indexmap::IndexSet;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

/// How many levels of folders below a library folder are searched.
const DEEPEST: usize = 4;

/// The Verilog files in the library folders.
#[derive(Default)]
pub struct Folders {
    /// The files that have not been read, in order.
    files: Vec<PathBuf>,
    /// The first file that seems to define each module. It is made when a file's name does not
    /// tell.
    contents: Option<Map<String, PathBuf>>,
}

impl Folders {
    pub fn is_empty(&self) -> bool {
        self.files.is_empty()
    }

    /// Lists the files in `folder`, and in the folders below it.
    pub fn add(&mut self, folder: &Path) {
        self.walk(folder, 0);
    }

    fn walk(&mut self, folder: &Path, depth: usize) {
        let mut paths: Vec<PathBuf> = folder
            .read_dir()
            .into_iter()
            .flatten()
            .flatten()
            .map(|entry| entry.path())
            .collect();
        paths.sort();
        for path in paths {
            if path.is_dir() && depth < DEEPEST {
                self.walk(&path, depth + 1);
            } else if path
                .extension()
                .is_some_and(|extension| extension == "v" || extension == "sv")
            {
                self.files.push(path);
            }
        }
    }

    /// The files to read next for the modules in `wanted`. Those that are named after a module go
    /// first. Others are searched only for what `is_supplied` does not have from elsewhere.
    pub fn take_files_for(
        &mut self,
        wanted: &[Name],
        is_supplied: impl Fn(&str) -> bool,
    ) -> Vec<PathBuf> {
        let wanted: IndexSet<&str> = wanted.iter().map(|name| &**name).collect();
        let mut by_stem: Map<Option<&OsStr>, &PathBuf> = Map::default();
        for file in &self.files {
            by_stem.entry(file.file_stem()).or_insert(file);
        }
        let named = |name: &&str| by_stem.get(&Some(OsStr::new(name))).copied();
        let mut files: Vec<PathBuf> = wanted.iter().filter_map(named).cloned().collect();
        if files.is_empty() && !wanted.iter().all(|name| is_supplied(name)) {
            let contents = self.contents.get_or_insert_with(|| contents(&self.files));
            let missing = wanted.iter().filter(|name| !is_supplied(name));
            let mut found = missing.filter_map(|name| contents.get(*name));
            // Only one file is taken, as it may define the other modules too.
            files.extend(
                found
                    .find(|file| by_stem.contains_key(&file.file_stem()))
                    .cloned(),
            );
        }
        // Other files of the same name stay unread.
        let taken: Set<Option<&OsStr>> = files.iter().map(|file| file.file_stem()).collect();
        self.files.retain(|file| !taken.contains(&file.file_stem()));
        files
    }
}

/// The first file that seems to define each module, judged by its words alone.
fn contents(files: &[PathBuf]) -> Map<String, PathBuf> {
    let mut contents = Map::default();
    for file in files {
        // A file that cannot be read defines nothing, and the error then names the missing cell.
        let text = source::read_text(file).unwrap_or_default();
        let code = text
            .lines()
            .map(|line| line.split("//").next().unwrap_or_default());
        let words: Vec<&str> = code
            .flat_map(|line| line.split([' ', '\t', '(', ')', ';', '#']))
            .filter(|word| !word.is_empty())
            .collect();
        for pair in words
            .windows(2)
            .filter(|pair| matches!(pair[0], "module" | "macromodule" | "primitive"))
        {
            contents
                .entry(pair[1].trim_start_matches('\\').into())
                .or_insert_with(|| file.clone());
        }
    }
    contents
}
