//! Writes references as libCacheSim's oracleGeneral: u32 seconds, u64 id, u32 size, i64 next access.
//!
//! The format cannot mark a recorded miss, and libCacheSim drops records of size 0. So every record gets the size that
//! a simulation here would store its object at.

use std::fs::File;
use std::io::{self, Write};
use std::ops::Range;

use super::links::{ID_OFFSET, RECORD, link_next_requests};
use super::writer::Writer;
use crate::base::error::Error;
use crate::base::progress::Progress;
use crate::base::units::counted;
use crate::trace::batch::{Reference, TimedReference};
use crate::trace::options::TimeUnit;
use crate::trace::request::Key;
use crate::trace::store::dense_ids::DenseIds;

/// The bytes of a record that hold its size.
const SIZE_FIELD: Range<usize> = 12..16;
/// Stands in a record until its object's first real size is known.
const SIZE_TO_COME: u32 = 0;

/// The sizes that one object has been seen with, which stand in for those that its recorded misses lack.
#[derive(Clone, Copy)]
struct ObjectSizes {
    /// The first real size, or until then that of the first request.
    first: u32,
    /// The last real size, or `SIZE_TO_COME`.
    last: u32,
}

/// A [`Writer`] of oracleGeneral records. It writes them in order, and then goes back over the file to fill in each
/// next access and the sizes that were not yet known.
pub(super) struct OracleGeneralWriter<'a> {
    file: &'a File,
    ids: DenseIds,
    objects: Vec<ObjectSizes>,
    /// The second that is written as 0.
    origin: Option<i128>,
    records: u64,
    /// The references that did not give their object's size.
    sizeless: u64,
    /// The references whose time came before `origin`.
    before_origin: u64,
    bytes: Vec<u8>,
}

impl<'a> OracleGeneralWriter<'a> {
    pub(super) fn new(file: &'a File) -> Self {
        Self {
            file,
            ids: DenseIds::default(),
            objects: Vec::new(),
            origin: None,
            records: 0,
            sizeless: 0,
            before_origin: 0,
            bytes: Vec::new(),
        }
    }

    fn too_large(&self, what: &str) -> io::Error {
        io::Error::other(Error::too_large(format!(
            "reference {} {what}, which oracleGeneral's 32 bits cannot hold; write CSV instead",
            self.records
        )))
    }

    /// Times stay as they are if the first one fits, and otherwise count from it.
    fn time(&mut self, nanos: Option<i128>) -> io::Result<u32> {
        let Some(nanos) = nanos else { return Ok(0) };
        let seconds = nanos.div_euclid(TimeUnit::Seconds.nanos());
        let origin: i128 = *self.origin.get_or_insert(if u32::try_from(seconds).is_ok() { 0 } else { seconds });
        self.before_origin += u64::from(seconds < origin);
        u32::try_from((seconds - origin).max(0))
            .map_err(|_| self.too_large(&format!("has a time of {} seconds", seconds - origin)))
    }

    /// The size to write, and whether the object is new.
    fn size(&mut self, reference: Reference) -> io::Result<(u32, bool)> {
        let size = u32::try_from(reference.size().max(1))
            .map_err(|_| self.too_large(&format!("has a size of {} bytes", reference.size())))?;
        let id = self.ids.id(reference.key) as usize;
        let is_new = id == self.objects.len();
        if is_new {
            self.objects.push(ObjectSizes { first: size, last: SIZE_TO_COME });
        }
        let object = &mut self.objects[id];
        if reference.is_size_known() {
            *object = ObjectSizes { first: if object.last == SIZE_TO_COME { size } else { object.first }, last: size };
        } else {
            self.sizeless += 1;
        }
        Ok((object.last, is_new))
    }
}

impl Writer for OracleGeneralWriter<'_> {
    fn write(&mut self, batch: &[TimedReference]) -> io::Result<()> {
        self.bytes.clear();
        for &TimedReference { reference, nanos, .. } in batch {
            self.records += 1;
            let time = self.time(nanos)?;
            let (size, is_first) = self.size(reference)?;
            self.bytes.extend(time.to_le_bytes());
            self.bytes.extend(reference.key.to_number().to_le_bytes());
            self.bytes.extend(size.to_le_bytes());
            // Until `finish` links the records, the next access only marks an object's first request.
            self.bytes.extend(i64::from(is_first).to_le_bytes());
        }
        self.file.write_all(&self.bytes)
    }

    fn finish(&mut self, progress: &Progress) -> io::Result<Vec<String>> {
        link_next_requests(self.file, self.records, progress, |record: &mut [u8; RECORD]| {
            if record[SIZE_FIELD] == SIZE_TO_COME.to_le_bytes() {
                let key = Key::number(u64::from_le_bytes(std::array::from_fn(|byte| record[ID_OFFSET + byte])));
                let first_size = self.objects[self.ids.id(key) as usize].first;
                record[SIZE_FIELD].copy_from_slice(&first_size.to_le_bytes());
            }
        })?;
        let references = |count: u64| counted(count as usize, "reference");
        let mut warnings = Vec::new();
        if self.sizeless > 0 {
            warnings.push(format!(
                "oracleGeneral cannot mark a recorded miss, so {} got the object's size. \
                 Byte miss ratios change with that; CSV keeps them",
                references(self.sizeless)
            ));
        }
        if self.origin.unwrap_or(0) != 0 {
            warnings.push("the times do not fit in 32 bits, so they count from the first".to_owned());
        }
        if self.before_origin > 0 {
            warnings.push(format!("{} came before time 0, and got that time", references(self.before_origin)));
        }
        Ok(warnings)
    }
}
