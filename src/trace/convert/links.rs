//! Gives each oracleGeneral record the number of its object's next one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use foldhash::HashMap;

use crate::base::prefetch::{LOOKAHEAD, prefetch};
use crate::base::progress::Progress;

/// The bytes in one record.
pub(crate) const RECORD: usize = 24;
pub(super) const ID_OFFSET: usize = 4;
const NEXT_ACCESS_OFFSET: usize = 16;
const RECORDS_PER_READ: u64 = 1 << 16;
/// Until it is linked, a record's last field holds this value if it is its object's first request.
const FIRST: i64 = 1;
/// Ids below this index an array. The rest go in a map, which holds an object only back to its first request.
const DIRECT_IDS: u64 = if cfg!(test) { 1000 } else { 1 << 23 };

/// Goes through the file backwards. Records count from 1, and -1 stands for none. `amend` may change each record's
/// time or size on the way.
pub(crate) fn link_next_requests(
    mut file: &File,
    requests: u64,
    progress: &Progress,
    mut amend: impl FnMut(&mut [u8; RECORD]),
) -> io::Result<()> {
    progress.begin_stage(Some(requests));
    let mut direct: Vec<i64> = vec![0; DIRECT_IDS.min(requests + 1) as usize];
    let mut mapped: HashMap<i64, i64> = HashMap::default();
    let mut bytes: Vec<u8> = Vec::new();
    let mut end = requests;
    let field =
        |record: &[u8; RECORD], from: usize| i64::from_le_bytes(std::array::from_fn(|byte| record[from + byte]));
    while end > 0 {
        let start = end.saturating_sub(RECORDS_PER_READ);
        let place = SeekFrom::Start(start * RECORD as u64);
        bytes.resize((end - start) as usize * RECORD, 0);
        file.seek(place)?;
        file.read_exact(&mut bytes)?;
        let records: &mut [[u8; RECORD]] = bytes.as_chunks_mut().0;
        for index in (0..records.len()).rev() {
            prefetch(&direct, field(&records[index.saturating_sub(LOOKAHEAD)], ID_OFFSET) as usize);
            let id = field(&records[index], ID_OFFSET);
            let number = start as i64 + index as i64 + 1;
            let next = match direct.get_mut(id as usize) {
                Some(next) => Some(std::mem::replace(next, number)).filter(|&next| next > 0),
                None if field(&records[index], NEXT_ACCESS_OFFSET) == FIRST => mapped.remove(&id),
                None => mapped.insert(id, number),
            };
            records[index][NEXT_ACCESS_OFFSET..].copy_from_slice(&next.unwrap_or(-1).to_le_bytes());
            amend(&mut records[index]);
        }
        file.seek(place)?;
        file.write_all(&bytes)?;
        progress.advance(end - start)?;
        end = start;
    }
    Ok(())
}
