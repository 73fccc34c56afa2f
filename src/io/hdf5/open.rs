//! What reading any HDF5 file needs: telling its kind, its numbers, and its faults.

use std::io::Read;
use std::path::Path;

use rust_hdf5::{DatatypeMessage, H5Dataset, H5File, Hdf5Error};

/// Larger arrays would not fit in memory once they are tracks.
pub(super) const MOST_VALUES: usize = 600_000_000;

/// Why a dataset cannot be used.
pub(super) struct Problem(pub String);

impl From<Hdf5Error> for Problem {
    fn from(error: Hdf5Error) -> Self {
        Self(format!("is damaged or cut short ({error}); copy or write it again"))
    }
}

pub(super) type Reading<T> = std::result::Result<T, Problem>;

/// MATLAB, among others, puts a block of its own before the signature.
pub(in crate::io) fn recognises(path: &Path) -> bool {
    let mut start = Vec::new();
    path.is_file()
        && std::fs::File::open(path).and_then(|file| file.take(4100).read_to_end(&mut start)).is_ok()
        && [0, 512, 1024, 2048, 4096].iter().any(|&offset| start.get(offset..offset + 4) == Some(b"\x89HDF"))
}

/// Whether `generate` wrote this HDF5 file.
pub(in crate::io) fn is_dataset(path: &Path) -> bool {
    let file = H5File::options().no_locking().open(path);
    let has_groups =
        |file: &H5File| ["condition_0", "observations"].iter().any(|name| file.root_group().group(name).is_ok());
    file.is_ok_and(|file| file.attr("format").is_ok() && has_groups(&file))
}

pub(super) fn numbers(array: &H5Dataset) -> Reading<Vec<f64>> {
    Ok(match array.datatype()? {
        _ if array.shape().contains(&0) => Vec::new(),
        DatatypeMessage::FloatingPoint { .. } => array.read_numeric_as()?,
        // This is how h5py stores booleans.
        DatatypeMessage::Enum { .. } if array.element_size() == 1 => {
            array.read_raw_bytes()?.into_iter().map(f64::from).collect()
        }
        _ => array.read_numeric_as::<i64>()?.into_iter().map(|value| value as f64).collect(),
    })
}
