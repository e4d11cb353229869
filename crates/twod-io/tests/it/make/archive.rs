//! gzip files and zip archives.

use std::io::Write;

use flate2::Compression;
use flate2::write::{DeflateEncoder, GzEncoder};

pub(crate) fn gzip(content: impl AsRef<[u8]>) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content.as_ref()).unwrap();
    encoder.finish().unwrap()
}

pub(crate) fn zip(members: &[(&str, &[u8])], deflate: bool) -> Vec<u8> {
    let (short, long) = (
        |n: usize| (n as u16).to_le_bytes(),
        |n: usize| (n as u32).to_le_bytes(),
    );
    let (mut file, mut list) = (Vec::new(), Vec::new());
    for &(name, content) in members {
        let mut encoder = DeflateEncoder::new(Vec::new(), Compression::fast());
        encoder.write_all(content).unwrap();
        let stored = if deflate {
            encoder.finish().unwrap()
        } else {
            content.to_vec()
        };
        let shared = [
            &[20, 0, 0, 0, 8 * u8::from(deflate), 0, 0, 0, 33, 0][..],
            &crc32fast::hash(content).to_le_bytes(),
            &long(stored.len()),
            &long(content.len()),
            &long(name.len()),
        ]
        .concat();
        list.extend(
            [
                &b"PK\x01\x02\x14\0"[..],
                &shared,
                &[0; 10],
                &long(file.len()),
                name.as_bytes(),
            ]
            .concat(),
        );
        file.extend([&b"PK\x03\x04"[..], &shared, name.as_bytes(), &stored].concat());
    }
    let count = short(members.len());
    let end = [
        &b"PK\x05\x06\0\0\0\0"[..],
        &count,
        &count,
        &long(list.len()),
        &long(file.len()),
        &[0; 2],
    ]
    .concat();
    [file, list, end].concat()
}
