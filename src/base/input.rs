//! Opens a file or standard input as a stream: unpacked, with its first bytes ready to inspect.

use std::fs::{self, File};
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};

use crate::base::error::{Error, ErrorKind, Place, Result};
use crate::base::named::{Named, named_enum};
use crate::base::progress::Progress;

const HEAD_BYTES: u64 = 1 << 16;

pub(crate) type Stream = Box<dyn Read + Send>;

named_enum! {
    pub(crate) enum Compression {
        Zstd = "zstd", "zstd", "Zstandard";
        Gzip = "gzip", "gzip", "gzip";
        Xz = "xz", "xz", "XZ";
        Bzip2 = "bzip2", "bzip2", "bzip2";
    }
}

impl Compression {
    fn detect(start: &[u8]) -> Option<Self> {
        match start {
            // The second form is a skippable frame, which pzstd writes first.
            [0x28, 0xB5, 0x2F, 0xFD, ..] | [0x50, 0x2A, 0x4D, 0x18, ..] => Some(Self::Zstd),
            [0x1F, 0x8B, 8, 0..0x20, ..] => Some(Self::Gzip),
            [0xFD, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31, 0x41, ..] | [b'B', b'Z', b'h', b'1'..=b'9', 0x17, 0x72, ..] => {
                Some(Self::Bzip2)
            }
            _ => None,
        }
    }

    fn unpack(self, packed: Stream) -> io::Result<Stream> {
        let inner: Stream = match self {
            Self::Zstd => {
                let mut decoder = zstd::Decoder::new(packed)?;
                // Public traces are packed with `--long=31`.
                decoder.window_log_max(if cfg!(target_pointer_width = "64") { 31 } else { 30 })?;
                Box::new(decoder)
            }
            Self::Gzip => Box::new(flate2::read::MultiGzDecoder::new(packed)),
            Self::Xz => Box::new(liblzma::read::XzDecoder::new_multi_decoder(packed)),
            Self::Bzip2 => Box::new(bzip2::read::MultiBzDecoder::new(packed)),
        };
        Ok(Box::new(Unpacked { inner, compression: self, position: 0 }))
    }
}

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) compression: Option<Compression>,
    /// The first bytes after unpacking.
    pub(crate) head: Vec<u8>,
    rest: Stream,
}

impl Input {
    /// `-` is standard input. Reading advances `progress` and fails once that is cancelled.
    pub(crate) fn open(path: &Path, progress: &Progress) -> Result<Self> {
        let open = || -> Result<Self> {
            let (inner, length): (Stream, Option<u64>) = if path == Path::new("-") {
                (Box::new(io::stdin()), None)
            } else {
                let file = File::open(path)?;
                let length: u64 = file.metadata()?.len();
                (Box::new(file), Some(length))
            };
            progress.begin_stage(length);
            Self::from_stream(path, Box::new(Watched { inner, progress: progress.clone() }))
        };
        open().map_err(|error| error.in_file(path))
    }

    pub(crate) fn from_stream(path: &Path, mut rest: Stream) -> Result<Self> {
        let mut head: Vec<u8> = read_head(&mut rest)?;
        let compression: Option<Compression> = Compression::detect(&head);
        if let Some(compression) = compression {
            rest = compression.unpack(Box::new(Cursor::new(head).chain(rest)))?;
            head = read_head(&mut rest)?;
        }
        if head.is_empty() {
            return Err(Error::new(ErrorKind::Empty, "the file is empty"));
        }
        if head.starts_with(b"PK\x03\x04") || head.get(257..262) == Some(b"ustar") {
            return Err(Error::unsupported(
                "this is an archive or a spreadsheet workbook; unpack it, or save the sheet as CSV",
            ));
        }
        Ok(Self { path: path.to_owned(), compression, head, rest })
    }

    #[cfg(test)]
    pub(crate) fn from_bytes(bytes: impl AsRef<[u8]>) -> Result<Self> {
        Self::from_stream(Path::new("test"), Box::new(Cursor::new(bytes.as_ref().to_vec())))
    }

    pub(crate) fn head_is_whole_file(&self) -> bool {
        (self.head.len() as u64) < HEAD_BYTES
    }

    pub(crate) fn into_stream(self) -> Stream {
        Box::new(Cursor::new(self.head).chain(self.rest))
    }
}

fn read_head(stream: &mut Stream) -> io::Result<Vec<u8>> {
    let mut head: Vec<u8> = Vec::new();
    stream.take(HEAD_BYTES).read_to_end(&mut head)?;
    Ok(head)
}

/// The files directly in `folder`, by name, without hidden ones and notes such as a README.
pub(crate) fn data_files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let list = || -> io::Result<Vec<PathBuf>> { fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect() };
    let mut files: Vec<PathBuf> = list().map_err(|error| Error::from(error).in_file(folder))?;
    files.retain(|path| {
        let name = file_name(path).to_lowercase();
        path.is_file()
            && ![".", "readme", "license", "licence"].iter().any(|start| name.starts_with(start))
            && ![".md", ".ron", ".png", ".svg", ".pdf", ".json", "_expected.csv"].iter().any(|end| name.ends_with(end))
            // The backups of a session.
            && ![".ron.bak", ".ron.damaged"].iter().any(|ending| name.contains(ending))
    });
    files.sort();
    if files.is_empty() {
        return Err(Error::new(ErrorKind::Empty, "the folder holds no traces or curves").in_file(folder));
    }
    Ok(files)
}

pub(crate) fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into_owned()
}

struct Watched {
    inner: Stream,
    progress: Progress,
}

impl Read for Watched {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count: usize = self.inner.read(buffer)?;
        self.progress.advance(count as u64).map_err(|cancelled| io::Error::other(Error::from(cancelled)))?;
        Ok(count)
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

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn pack(compression: Compression, data: &[u8]) -> Vec<u8> {
        match compression {
            Compression::Zstd => zstd::encode_all(data, 1).unwrap(),
            Compression::Xz => liblzma::encode_all(data, 1).unwrap(),
            Compression::Gzip => {
                let mut out = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
                out.write_all(data).unwrap();
                out.finish().unwrap()
            }
            Compression::Bzip2 => {
                let mut out = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
                out.write_all(data).unwrap();
                out.finish().unwrap()
            }
        }
    }

    fn unpack(bytes: &[u8]) -> Result<Vec<u8>> {
        let mut data = Vec::new();
        Input::from_bytes(bytes)?.into_stream().read_to_end(&mut data)?;
        Ok(data)
    }

    #[test]
    fn every_compression_is_unpacked_whole_and_a_cut_stream_is_refused() {
        let data: String = (0..50_000).map(|n| format!("{}\n", n * 7919 % 10_007)).collect();
        for &compression in Compression::ALL {
            let packed = pack(compression, data.as_bytes());
            assert_eq!(unpack(&packed.repeat(2)).unwrap(), data.repeat(2).as_bytes(), "{compression}");
            for kept in [20, packed.len() / 2, packed.len() - 1] {
                let message = unpack(&packed[..kept]).unwrap_err().to_string();
                assert!(message.contains("truncated") && message.contains(compression.name()), "{message}");
            }
        }
    }
}
