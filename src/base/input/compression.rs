//! Recognises and unpacks compressed streams.

use std::io::{self, BufRead, BufReader, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

use super::{HEAD_BYTES, Stream};
use crate::base::error::{Error, ErrorKind, Place};
use crate::base::named::{Named, named_enum};

named_enum! {
    pub(crate) enum Compression {
        Zstd = "zstd", "zstd", "Zstandard";
        Gzip = "gzip", "gzip", "gzip";
        Xz = "xz", "xz", "XZ";
        Bzip2 = "bzip2", "bzip2", "bzip2";
    }
}

impl Compression {
    pub(super) fn detect(start: &[u8]) -> Option<Self> {
        match start {
            [0x28, 0xB5, 0x2F, 0xFD, ..] => Some(Self::Zstd),
            [0x1F, 0x8B, 8, 0..0x20, ..] => Some(Self::Gzip),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
                Some(Self::Bzip2)
            }
            _ => None,
        }
    }

    pub(super) fn unpack(self, packed: Stream) -> io::Result<Stream> {
        let inner: Stream = match self {
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(packed)?;
                // Public traces are packed with `--long=31`.
                decoder.window_log_max(if cfg!(target_pointer_width = "64") { 31 } else { 30 })?;
                Box::new(decoder)
            }
            Self::Gzip => Box::new(Members::<GzDecoder<Packed>>::new(packed)),
            Self::Xz => Box::new(liblzma::read::XzDecoder::new_multi_decoder(packed)),
            Self::Bzip2 => Box::new(Members::<BzDecoder<Packed>>::new(packed)),
        };
        Ok(Box::new(Unpacked { inner, compression: self, position: 0 }))
    }
}

/// The offset that follows any skippable frames, with `start` read on from `rest` to beyond it. zstd and lz4 share these
/// frames, and a binary trace may begin like one by chance, so only what follows tells what the file is.
pub(super) fn pass_skippable_frames(start: &mut Vec<u8>, rest: &mut Stream) -> io::Result<usize> {
    const MAX_SKIPPED_BYTES: u64 = 64 << 20;
    let mut offset: usize = 0;
    while let [0x50..=0x5F, 0x2A, 0x4D, 0x18, a, b, c, d, ..] = start[offset..] {
        let end: u64 = offset as u64 + 8 + u64::from(u32::from_le_bytes([a, b, c, d]));
        if end > MAX_SKIPPED_BYTES {
            break;
        }
        rest.take((end + HEAD_BYTES).saturating_sub(start.len() as u64)).read_to_end(start)?;
        offset = start.len().min(end as usize);
    }
    Ok(offset)
}

type Packed = BufReader<Stream>;

/// A decoder that stops at the end of one member. Files that were joined have several.
trait Member: Read {
    const FIRST_BYTE: u8;
    fn open(packed: Packed) -> Self;
    fn close(self) -> Packed;
}

impl Member for GzDecoder<Packed> {
    const FIRST_BYTE: u8 = 0x1F;

    fn open(packed: Packed) -> Self {
        Self::new(packed)
    }

    fn close(self) -> Packed {
        self.into_inner()
    }
}

impl Member for BzDecoder<Packed> {
    const FIRST_BYTE: u8 = b'B';

    fn open(packed: Packed) -> Self {
        Self::new(packed)
    }

    fn close(self) -> Packed {
        self.into_inner()
    }
}

/// Reads every member. Zeros may follow the last, as they do in a file that was padded to a whole block.
struct Members<M>(Option<M>);

impl<M: Member> Members<M> {
    fn new(packed: Stream) -> Self {
        Self(Some(M::open(BufReader::with_capacity(HEAD_BYTES as usize, packed))))
    }

    fn after(member: M) -> io::Result<Option<M>> {
        let mut packed: Packed = member.close();
        if packed.fill_buf()?.first() == Some(&M::FIRST_BYTE) {
            return Ok(Some(M::open(packed)));
        }
        match packed.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()? {
            Some(_) => Err(io::Error::other("other data follows its end")),
            None => Ok(None),
        }
    }
}

impl<M: Member> Read for Members<M> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let count: usize = member.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            self.0 = self.0.take().map_or(Ok(None), Self::after)?;
        }
        Ok(0)
    }
}

/// Wraps a decompressor, and adds to its errors the byte at which the stream broke.
struct Unpacked {
    inner: Stream,
    compression: Compression,
    position: u64,
}

impl Read for Unpacked {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count: usize = self.inner.read(buffer).map_err(|error| {
            if error.raw_os_error().is_some() || error.get_ref().is_some_and(|inner| inner.is::<Error>()) {
                return error;
            }
            let name: &str = self.compression.name();
            let explained: Error = if error.kind() == io::ErrorKind::UnexpectedEof {
                Error::new(
                    ErrorKind::Truncated,
                    format!("the {name} stream is truncated: it ends before its data does"),
                )
            } else {
                Error::malformed(format!("the {name} stream is damaged or truncated ({error})"))
            };
            io::Error::other(explained.at(Place::Byte(self.position)))
        })?;
        self.position += count as u64;
        Ok(count)
    }
}
