//! The frames in a folder, in the order of their numbers.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};

/// The text around a name's numbers, and those numbers.
fn parts(path: &Path) -> (String, Vec<u64>) {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    let numbers = name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    (
        name.replace(|c: char| c.is_ascii_digit(), "").to_lowercase(),
        numbers.map(|digits| digits.parse().unwrap_or(u64::MAX)).collect(),
    )
}

/// A missing frame would pass for a fast step, and a second channel for a flicker, so the names
/// must differ in one number, and that must rise evenly.
pub(super) fn frames(folder: &Path) -> Result<Vec<PathBuf>> {
    let refuse = |problem: String| Error::at(folder.display(), problem);
    let is_frame = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        ["tif", "tiff", "png"].contains(&extension.as_str()) && !parts(path).0.starts_with('.')
    };
    let entries = folder
        .read_dir()
        .and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect::<std::io::Result<Vec<_>>>());
    let entries = entries.map_err(|error| refuse(format!("cannot be read ({error}); check its permissions")))?;
    let mut files: Vec<_> = entries.into_iter().filter(is_frame).map(|path| (parts(&path), path)).collect();
    files.sort();
    if files.is_empty() {
        return Err(refuse("holds no .tif, .tiff or .png file; give a folder of frames".to_owned()));
    }
    let step = |pair: &[((String, Vec<u64>), PathBuf)]| {
        let ((text, numbers), (next_text, next_numbers)) = (&pair[0].0, &pair[1].0);
        let rises: Vec<u64> = numbers.iter().zip(next_numbers).map(|(a, b)| b.wrapping_sub(*a)).collect();
        (text == next_text
            && numbers.len() == next_numbers.len()
            && rises.iter().filter(|&&rise| rise != 0).count() == 1)
            .then_some(rises)
    };
    let usual = files.windows(2).filter_map(step).min();
    if let Some(pair) = files.windows(2).find(|pair| usual.is_none() || step(pair) != usual) {
        let [a, b] = [0, 1].map(|index| pair[index].1.file_name().unwrap_or_default().display());
        return Err(refuse(format!(
            "`{b}` does not follow `{a}` as the next frame; keep only one movie's frames here, evenly numbered"
        )));
    }
    Ok(files.into_iter().map(|file| file.1).collect())
}
