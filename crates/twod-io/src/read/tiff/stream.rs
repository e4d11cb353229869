//! Decompressing one strip or tile a little at a time.

use flate2::{Decompress, FlushDecompress, Status};
use weezl::BitOrder;
use weezl::decode::Configuration;

use super::chunks::Extent;
use super::codecs::{self, Decoded};
use super::directory::File;
use super::image::{Compression, Image};
use crate::error::{Error, Result};
use crate::input::BLOCK;
use crate::read::lzw::{Lzw, Step};

pub(super) struct Stream {
    compression: Compression,
    bits_reversed: bool,
    /// The part of the chunk that is not in `block` yet.
    unread: Extent,
    block: Vec<u8>,
    consumed: usize,
    state: State,
}

enum State {
    Copy,
    PackBits(Packet),
    Lzw { decoder: Lzw, old_style: bool },
    Deflate(Box<Decompress>),
    Decoded(Decoded),
}

#[derive(Clone, Copy)]
enum Packet {
    Header,
    Literal { left: usize },
    AwaitingByte { left: usize },
    Repeat { left: usize, byte: u8 },
}

impl Stream {
    pub(super) fn new(image: &Image) -> Self {
        Self {
            compression: image.compression,
            bits_reversed: image.bits_reversed,
            unread: Extent::default(),
            block: Vec::new(),
            consumed: 0,
            state: State::Copy,
        }
    }

    pub(super) fn start(&mut self, file: &mut File, image: &Image, chunk: Extent) -> Result<()> {
        if matches!(self.compression, Compression::Jpeg | Compression::Zstandard) {
            let memory = file.memory;
            // The last chunk's memory is given back first.
            self.state = State::Copy;
            let bytes = file.bytes("a strip or tile", chunk.offset, chunk.len)?;
            self.state = State::Decoded(match self.compression {
                Compression::Jpeg => codecs::jpeg(bytes, image, memory)?,
                _ => codecs::zstd(bytes, image, memory)?,
            });
            return Ok(());
        }
        self.unread = chunk;
        self.refill(file)?;
        // Before TIFF 5.0, LZW codes were packed from the low bit, so the opening clear code differs.
        let old = matches!(self.block[..], [0, second, ..] if second & 1 == 1);
        match (self.compression, &mut self.state) {
            (Compression::Lzw, State::Lzw { decoder, old_style }) if *old_style == old => {
                decoder.reset()
            }
            (Compression::Lzw, state) => {
                let configuration = match old {
                    true => Configuration::new(BitOrder::Lsb, 8),
                    false => Configuration::with_tiff_size_switch(BitOrder::Msb, 8),
                };
                let decoder = Lzw::new(configuration);
                *state = State::Lzw {
                    decoder,
                    old_style: old,
                };
            }
            (_, State::Deflate(inflater)) => inflater.reset(true),
            (Compression::Deflate, state) => {
                *state = State::Deflate(Box::new(Decompress::new(true)))
            }
            (Compression::PackBits, state) => *state = State::PackBits(Packet::Header),
            _ => {}
        }
        Ok(())
    }

    fn refill(&mut self, file: &mut File) -> Result<()> {
        let len = self.unread.len.min(BLOCK as u64);
        self.block.clear();
        self.block
            .extend_from_slice(file.bytes("a block", self.unread.offset, len)?);
        if self.bits_reversed {
            self.block
                .iter_mut()
                .for_each(|byte| *byte = byte.reverse_bits());
        }
        self.unread.offset += len;
        self.unread.len -= len;
        self.consumed = 0;
        Ok(())
    }

    pub(super) fn read_exact(&mut self, file: &mut File, mut target: &mut [u8]) -> Result<()> {
        while !target.is_empty() {
            let step = self.step(file, target)?;
            target = &mut target[step.written..];
            if !target.is_empty() && step.ended {
                return Err(Error::malformed("a strip or tile ends before its last row"));
            }
        }
        Ok(())
    }

    /// After a chunk's last row, has Deflate reach and check its checksum.
    pub(super) fn finish(&mut self, file: &mut File) -> Result<()> {
        while self.compression == Compression::Deflate {
            let step = self.step(file, &mut [0])?;
            if step.ended || step.written > 0 {
                break;
            }
        }
        Ok(())
    }

    /// A step that makes no progress counts as the end.
    fn step(&mut self, file: &mut File, target: &mut [u8]) -> Result<Step> {
        if self.consumed == self.block.len() && self.unread.len > 0 {
            self.refill(file)?;
        }
        let source = &self.block[self.consumed..];
        let mut step = match &mut self.state {
            State::Copy => {
                let len = source.len().min(target.len());
                target[..len].copy_from_slice(&source[..len]);
                Step {
                    read: len,
                    written: len,
                    ended: false,
                }
            }
            State::Decoded(bytes) => Step {
                read: 0,
                // A JPEG chunk was decoded when it began, so only Zstandard can fail here.
                written: bytes.read(target).map_err(codecs::damaged_zstd)?,
                ended: false,
            },
            State::PackBits(packet) => unpack_bits(packet, source, target),
            State::Lzw { decoder, .. } => decoder.step(source, target)?,
            State::Deflate(inflater) => {
                let before = (inflater.total_in(), inflater.total_out());
                let status = inflater.decompress(source, target, FlushDecompress::None);
                Step {
                    ended: status.map_err(damaged)? == Status::StreamEnd,
                    read: (inflater.total_in() - before.0) as usize,
                    written: (inflater.total_out() - before.1) as usize,
                }
            }
        };
        self.consumed += step.read;
        step.ended |= step.read + step.written == 0;
        Ok(step)
    }
}

fn damaged(error: flate2::DecompressError) -> Error {
    Error::malformed(format_args!("the Deflate data is damaged: {error}"))
}

/// A packet may be cut by the end of either slice.
fn unpack_bits(packet: &mut Packet, source: &[u8], target: &mut [u8]) -> Step {
    let (mut read, mut written) = (0, 0);
    while written < target.len() {
        let room = &mut target[written..];
        *packet = match (*packet, source.get(read)) {
            (Packet::Repeat { left: 0, .. } | Packet::Literal { left: 0 }, _) => Packet::Header,
            (Packet::Repeat { left, byte }, _) => {
                let len = left.min(room.len());
                room[..len].fill(byte);
                written += len;
                Packet::Repeat {
                    left: left - len,
                    byte,
                }
            }
            (_, None) => break,
            (Packet::Literal { left }, _) => {
                let len = left.min(room.len()).min(source.len() - read);
                room[..len].copy_from_slice(&source[read..][..len]);
                (read, written) = (read + len, written + len);
                Packet::Literal { left: left - len }
            }
            (Packet::AwaitingByte { left }, Some(&byte)) => {
                read += 1;
                Packet::Repeat { left, byte }
            }
            (Packet::Header, Some(&code)) => {
                read += 1;
                match usize::from(code) {
                    128 => Packet::Header,
                    code @ ..128 => Packet::Literal { left: code + 1 },
                    code => Packet::AwaitingByte { left: 257 - code },
                }
            }
        };
    }
    Step {
        read,
        written,
        ended: false,
    }
}
