//! Chooses the reader for a file, by the user's word or by its first bytes.

use super::reader::Reader;
use super::{
    access_log, blkparse, conversations, csv, fio, ibm_cos, jsonl, key_array, keys, lackey, lcs, memcached,
    oracle_general, published, recording, redis, squid, vscsi, w3c,
};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::named::Named;
use crate::base::remedy::Remedy;
use crate::trace::detect::ambiguity::Ambiguity;
use crate::trace::detect::head::Head;
use crate::trace::detect::json;
use crate::trace::format::Format;
use crate::trace::options::TraceOptions;

impl Format {
    pub(crate) fn reader(self) -> Reader {
        match self {
            Self::Recording => recording::READER,
            Self::Lcs => lcs::READER,
            Self::Vscsi => vscsi::READER,
            Self::OracleGeneral => oracle_general::READER,
            Self::Be32 => key_array::BE32,
            Self::Be64 => key_array::BE64,
            Self::Lackey => lackey::READER,
            Self::Blkparse => blkparse::READER,
            Self::Redis => redis::READER,
            Self::Memcached => memcached::READER,
            Self::W3c => w3c::READER,
            Self::AccessLog => access_log::READER,
            Self::Squid => squid::READER,
            Self::Fio => fio::READER,
            Self::IbmCos => ibm_cos::READER,
            Self::Fiu => published::FIU,
            Self::MetaKv => published::META_KV,
            Self::MetaBlock => published::META_BLOCK,
            Self::Systor => published::SYSTOR,
            Self::Wikipedia => published::WIKIPEDIA,
            Self::Msr => published::MSR,
            Self::Twitter => published::TWITTER,
            Self::Spc => published::SPC,
            Self::Alibaba => published::ALIBABA,
            Self::Tencent => published::TENCENT,
            Self::Jsonl => jsonl::READER,
            Self::Conversations => conversations::READER,
            Self::Baleen => published::BALEEN,
            Self::Disksim => published::DISKSIM,
            Self::Arc => published::ARC,
            Self::Tragen => published::TRAGEN,
            Self::Keys => keys::READER,
            Self::Csv => csv::READER,
        }
    }

    /// The format that the user has named, or else the one that is detected.
    pub(crate) fn choose(head: &Head<'_>, options: &TraceOptions) -> Result<Self> {
        if let Some(format) = options.format.or(options.log_format.as_ref().map(|_| Self::AccessLog)) {
            return Ok(format);
        }
        let format = Self::detect(head)?;
        // These are also tables, and whoever names a key column in one wants it read as a table.
        let has_header = head.layout.as_ref().is_some_and(|layout| layout.header.is_some());
        let is_also_table = (format.is_log() && format != Self::Recording)
            || matches!(format, Self::Disksim | Self::IbmCos | Self::Fiu)
            || (format == Self::Baleen && !has_header);
        Ok(if is_also_table && options.key_column.is_some() { Self::Csv } else { format })
    }

    pub(crate) fn detect(head: &Head<'_>) -> Result<Self> {
        if let Some(&format) = Self::ALL.iter().find(|format| (format.reader().recognises)(head)) {
            return Ok(format);
        }
        if head.layout.is_some() {
            return Err(Error::new(ErrorKind::Empty, "the file holds no rows of data"));
        }
        Err(match key_array::likely(head.bytes) {
            Some(format) => Error::ambiguous(format!(
                "binary data with no mark of its format. It looks like a bare array of {}; if so, ",
                format.title()
            ))
            .with_remedy(if format == Self::Be32 { Remedy::ReadAsBe32 } else { Remedy::ReadAsBe64 }),
            None => Error::ambiguous(
                "binary data that is not a trace or curve in any known format. If it is a bare array of keys, ",
            )
            .with_remedy(Remedy::ChooseKeyWidth),
        })
    }
}

impl Head<'_> {
    /// What to suggest for a file whose format cannot be detected.
    pub(crate) fn likely_format(&self) -> Option<Format> {
        key_array::likely(self.bytes).filter(|_| Format::detect(self).is_err())
    }
}

impl Ambiguity {
    /// `None` if `options` and the file's content leave one reading, or none at all.
    pub(crate) fn open(head: &Head<'_>, options: &TraceOptions) -> Option<Self> {
        let layout = head.layout.as_ref()?;
        match Format::choose(head, options).ok()? {
            Format::Csv => csv::question(layout, options),
            Format::Jsonl => json::layout(&head.lines)
                .filter(|layout| jsonl::how_to_unwrap(layout, options).is_none())
                .and_then(|layout| csv::question(&layout, options)),
            Format::Tencent if options.format.is_none() => published::tencent_question(layout, options),
            _ => None,
        }
    }
}
