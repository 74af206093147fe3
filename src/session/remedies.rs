//! Carries out the remedy of an error or a warning on a source's settings.

use std::num::NonZeroU64;

use super::Settings;
use crate::base::remedy::Remedy;
use crate::curve::{Scale, Values};
use crate::mrc::{CapacityUnit, Sampling, Start};
use crate::trace::{Format, Ops, Order, SECTOR};

impl Settings {
    /// `None` if the remedy needs a value or a choice from the user.
    pub(crate) fn with_remedy(&self, remedy: Remedy) -> Option<Self> {
        let mut mended = self.clone();
        match remedy {
            Remedy::ScoreGets => mended.trace.ops = Ops::Gets,
            Remedy::CountEveryRequest => mended.trace.ops = Ops::All,
            Remedy::KeepReads => mended.trace.ops = Ops::Reads,
            Remedy::CountBytes => mended.mrc.unit = CapacityUnit::Bytes,
            Remedy::StartRunning => mended.mrc.start = Start::Running,
            Remedy::SkipBadRows => mended.trace.skip_bad_rows = true,
            Remedy::AddressesInBytes => mended.trace.address_unit = Some(NonZeroU64::MIN),
            Remedy::AddressesInSectors => mended.trace.address_unit = NonZeroU64::new(SECTOR),
            Remedy::ReadAsTragen => mended.trace.format = Some(Format::Tragen),
            Remedy::ReadAsBe32 => mended.trace.format = Some(Format::Be32),
            Remedy::ReadAsBe64 => mended.trace.format = Some(Format::Be64),
            Remedy::SampleAutomatically => mended.mrc.sampling = Sampling::Auto,
            Remedy::ValuesAreMisses => mended.curve.values = Some(Values::Miss),
            Remedy::ValuesAreHits => mended.curve.values = Some(Values::Hit),
            Remedy::ValuesInPercent => mended.curve.scale = Some(Scale::Percent),
            Remedy::SortByTime => mended.trace.order = Some(Order::Time),
            Remedy::GiveKeySize
            | Remedy::GiveLogFormat
            | Remedy::ChooseVolumeColumn
            | Remedy::ChooseTimeUnit
            | Remedy::GiveInactive
            | Remedy::GiveObjectSize
            | Remedy::GiveRequestRate
            | Remedy::ChooseKeyColumn
            | Remedy::ChooseSizeColumn
            | Remedy::ChooseKeyWidth
            | Remedy::PeriodByReferences
            | Remedy::UsePrefixLru
            | Remedy::GiveBlockTokens
            | Remedy::GiveTokenBytes
            | Remedy::ChooseConversations
            | Remedy::AddModels => return None,
        }
        Some(mended)
    }
}
