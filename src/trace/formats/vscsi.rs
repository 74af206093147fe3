//! VMware's vscsiStats. Addresses are in sectors, but lengths are in bytes.

use super::little;
use super::reader::Reader;
use crate::base::error::{Error, Result};
use crate::trace::decode::parser::Parser;
use crate::trace::detect::head::Head;
use crate::trace::options::{TimeUnit, TraceOptions};
use crate::trace::read_report::Contents;
use crate::trace::request::{Op, Request, SECTOR, Target, VolumeId};

/// The record layout of one version of the vscsi format, as far as the two versions differ.
struct Version {
    number: u8,
    record_bytes: usize,
    /// The offset of the SCSI opcode.
    command: usize,
    /// The offset of the request's length.
    length: usize,
}

const V1: Version = Version { number: 1, record_bytes: 32, command: 12, length: 4 };
const V2: Version = Version { number: 2, record_bytes: 40, command: 0, length: 8 };

pub(crate) const READER: Reader = Reader { recognises: |head| V2.fits(head) || V1.fits(head), parser };

fn parser(head: &Head<'_>, _: &TraceOptions) -> Result<Parser> {
    head.binary()?;
    Ok(if V2.fits(head) {
        Parser::records(V2.record_bytes, Contents::BLOCK_IO, |record| V2.decode(record))
    } else {
        Parser::records(V1.record_bytes, Contents::BLOCK_IO, |record| V1.decode(record))
    })
}

impl Version {
    /// The version's high byte follows the command, and a SCSI opcode is one byte.
    fn marks(&self, record: &[u8]) -> bool {
        record[self.command + 3] == self.number && record[self.command + 1] == 0
    }

    fn fits(&self, head: &Head<'_>) -> bool {
        let first = || head.bytes.chunks_exact(self.record_bytes).take(16);
        first().all(|record| self.marks(record))
            && first().any(|record| Op::from_scsi(record[self.command].into()) != Op::Other)
    }

    #[inline]
    fn decode(&self, record: &[u8]) -> Result<Request> {
        if !self.marks(record) {
            return Err(Error::malformed(format!("this is not a vscsi version {} record", self.number)));
        }
        let target = Target::Range { volume: VolumeId::default(), address: little::<8>(record, 16), unit: SECTOR };
        Ok(Request {
            nanos: Some(i128::from(little::<8>(record, 24)) * TimeUnit::Microseconds.nanos()),
            op: Op::from_scsi(record[self.command].into()),
            ..Request::new(target, little::<4>(record, self.length))
        })
    }
}
