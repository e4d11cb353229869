//! The folder of public data, which is not part of the project.

use std::env;
use std::path::{Path, PathBuf};

/// Where the public data should be: `$TWOD_DATA`, or else `shared/data` beside the checkout.
pub fn data_folder() -> PathBuf {
    let beside_checkout = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../../shared/data");
    env::var_os("TWOD_DATA").map_or(beside_checkout, PathBuf::from)
}

/// The path of a file or folder of the public data. A test that calls this is marked
/// `#[ignore = "needs the public data"]`.
///
/// # Panics
/// If it is missing, so that the test cannot pass without it.
#[track_caller]
pub fn data(part: &str) -> PathBuf {
    let path = data_folder().join(part);
    assert!(
        path.exists(),
        "there is no {}: set TWOD_DATA to the folder of public data",
        path.display()
    );
    path
}
