//! Deflate streams as inputs: gzip files and the members of zip archives.

use std::io::{self, Read};

use flate2::bufread::MultiGzDecoder;

use crate::error::Error;
use crate::input::Input;

/// What a gzip file holds. It has no known length, so readers treat it as a pipe.
pub(super) fn gzip(input: Input) -> Input {
    Input::pipe(Box::new(Inflated(MultiGzDecoder::new(input))))
}

/// Reports the faults that a decoder finds as damage to the file, not as failures of the system.
pub(super) struct Inflated<R>(pub(super) R);

impl<R: Read> Read for Inflated<R> {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.0.read(target).map_err(|error| match error.kind() {
            io::ErrorKind::InvalidInput | io::ErrorKind::InvalidData => io::Error::other(
                Error::malformed(format_args!("the compressed data is damaged: {error}")),
            ),
            _ => error,
        })
    }
}
