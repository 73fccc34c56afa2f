//! Writing results without harming what is there.

use std::fs;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A folder that is ready for a known set of files. If this made it, and it is still empty when
/// dropped, it is removed again.
#[derive(Debug)]
pub(crate) struct Folder {
    path: PathBuf,
    force: bool,
    created: bool,
}

impl Folder {
    /// Makes the first of `parent/stem-001`, `parent/stem-002`, … that does not exist.
    pub fn numbered(parent: &Path, stem: &str) -> Result<Self> {
        fs::create_dir_all(parent).map_err(Error::writing(parent))?;
        let mut number = 0;
        loop {
            number += 1;
            let path = parent.join(format!("{stem}-{number:03}"));
            match fs::create_dir(&path) {
                Ok(()) => return Ok(Self { path, force: false, created: true }),
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                Err(error) => return Err(Error::writing(&path)(error)),
            }
        }
    }

    /// Makes or opens `path`, and checks before any work that `files` can be written there.
    pub fn at(path: &Path, files: &[&str], force: bool) -> Result<Self> {
        if path.exists() && !path.is_dir() {
            return Err(Error::at(path.display(), "is a file; give --out a folder"));
        }
        files.iter().try_for_each(|file| check_target(&path.join(file), force))?;
        let created = !path.exists();
        fs::create_dir_all(path).map_err(Error::writing(path))?;
        NamedTempFile::new_in(path).map_err(Error::writing(path))?;
        Ok(Self { path: path.to_owned(), force, created })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Writes every file in full before any takes its name, so a full disk leaves no mixed set.
    pub fn save(&self, files: &[(&str, String)]) -> Result<()> {
        let draft = |(name, text): &(&str, String)| {
            let mut draft = Draft::new(&self.path.join(name), self.force)?;
            draft.file.write_all(text.as_bytes()).map_err(Error::writing(&draft.target))?;
            Ok(draft)
        };
        files.iter().map(draft).collect::<Result<Vec<_>>>()?.into_iter().try_for_each(Draft::finish)
    }
}

impl Drop for Folder {
    fn drop(&mut self) {
        if self.created {
            // This fails, as it should, once the folder holds anything.
            let _ = fs::remove_dir(&self.path);
        }
    }
}

/// A file under a temporary name, which is deleted unless it is finished.
struct Draft {
    file: NamedTempFile,
    target: PathBuf,
    force: bool,
}

impl Draft {
    fn new(target: &Path, force: bool) -> Result<Self> {
        check_target(target, force)?;
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        // Opening the file here gives it the usual permissions, not a temporary file's private ones.
        let file = tempfile::Builder::new()
            .prefix("runtumble-")
            .suffix(".partial")
            .make_in(folder, |path| fs::File::create_new(path))
            .map_err(Error::writing(target))?;
        Ok(Self { file, target: target.to_owned(), force })
    }

    fn finish(self) -> Result<()> {
        let Self { file, target, force } = self;
        file.as_file().sync_all().map_err(Error::writing(&target))?;
        let renamed = if force { file.persist(&target) } else { file.persist_noclobber(&target) };
        renamed.map(drop).map_err(|failure| Error::writing(&target)(failure.error))
    }
}

fn check_target(path: &Path, force: bool) -> Result<()> {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => Err(Error::at(path.display(), "is a folder; choose another --out")),
        Ok(_) if !force => Err(Error::at(path.display(), "exists; choose another --out, or add --force to replace it")),
        _ => Ok(()),
    }
}
