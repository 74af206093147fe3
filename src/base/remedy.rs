//! What the user can do about an error or a warning. The commands print it as a flag, and the window offers a button.

use super::named::{Named, named_enum};

named_enum! {
    /// A change of options that mends an [`Error`](crate::Error). Its `name()` is the flag of the commands, its
    /// `title()` suits a button, and its `help()` ends a sentence.
    pub enum Remedy {
        ScoreGets = "--ops gets", "Score gets", "score only the gets";
        CountEveryRequest = "--ops all", "Count every request", "keep reads and writes";
        KeepReads = "--ops reads", "Keep reads only", "keep only the reads";
        CountBytes = "--unit bytes", "Count bytes", "let capacity count bytes";
        GiveKeySize = "--key-size", "Set the key size…", "set the key size";
        GiveObjectSize = "--object-size", "Set the object size…", "set the object size";
        GiveRequestRate = "--request-rate", "Set a request rate…", "set a request rate";
        GiveInactive = "--inactive", "Set nginx's inactive…", "set its inactive time";
        StartRunning = "--start running", "Start from running", "start from a running cache";
        SkipBadRows = "--skip-bad-rows", "Skip bad rows", "skip bad rows";
        ChooseKeyColumn = "--key-column", "Choose columns…", "choose the key column";
        ChooseSizeColumn = "--size-column", "Choose columns…", "choose the size column";
        AddressesInBytes = "--address-unit 1", "Addresses count bytes", "set the address unit to 1";
        AddressesInSectors = "--address-unit 512", "Addresses count sectors", "set the address unit to 512";
        ReadAsTragen = "--format tragen", "Read as TRAGEN", "read it as TRAGEN's format";
        ReadAsBe32 = "--format be32", "Read as 32-bit keys", "read it as 32-bit keys";
        ReadAsBe64 = "--format be64", "Read as 64-bit keys", "read it as 64-bit keys";
        ChooseKeyWidth = "--format be32 or be64", "Choose the format…", "choose the format be32 or be64";
        PeriodByReferences = "--from-reference", "Change the period…", "give the period in references";
        SampleAutomatically = "--sample-rate auto", "Sample automatically", "let the sample be chosen automatically";
        ValuesAreMisses = "--values miss", "Read as miss ratios", "read them as miss ratios";
        ValuesAreHits = "--values hit", "Read as hit ratios", "read them as hit ratios";
        ValuesInPercent = "--scale percent", "Read as per cent", "read them as per cent";
        AddModels = "--models", "Add models…", "add their folder of models";
        GiveLogFormat = "--log-format", "Give the log format…", "give the server's log format";
        ChooseVolumeColumn = "--volume-column", "Choose columns…", "choose it as the volume column";
        ChooseTimeUnit = "--time-unit", "Choose the unit of time…", "choose their unit";
        SortByTime = "--order time", "Sort by time", "sort them by time";
        UsePrefixLru = "--policy prefix-lru", "Use prefix LRU", "use prefix LRU";
        GiveBlockTokens = "--block-tokens", "Set the tokens of a block…", "set the tokens of a block";
        GiveTokenBytes = "--bytes-per-token", "Set the size of a token…", "type the size of a token";
        ChooseConversations = "--conversations", "Choose how many…", "set the conversations at once";
    }
}

impl Remedy {
    /// The message as the commands print it. `lead` runs up to the remedy, as in "it has no times; ".
    pub(crate) fn after(self, lead: &str) -> String {
        format!("{lead}give {}", self.name())
    }

    /// The same message for the window, which has no flags.
    pub(crate) fn in_words_after(self, lead: &str) -> String {
        format!("{lead}{}", self.help())
    }
}

/// A warning, taken apart for the window.
///
/// Warnings are plain text in the library's results and in session files. One that has a remedy was made by
/// [`Remedy::after`], and this undoes that.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Warning<'a> {
    /// All of it, or what comes before its remedy.
    pub(crate) lead: &'a str,
    pub(crate) remedy: Option<Remedy>,
}

impl<'a> Warning<'a> {
    pub(crate) fn of(text: &'a str) -> Self {
        let with = |&remedy: &Remedy| {
            let before_flag = text.strip_suffix(remedy.name())?;
            let lead = before_flag.strip_suffix("give ").or_else(|| before_flag.strip_suffix("Give "))?;
            Some(Self { lead, remedy: Some(remedy) })
        };
        Remedy::ALL.iter().find_map(with).unwrap_or(Self { lead: text, remedy: None })
    }

    /// As the window says it: with a capital, and with no flag.
    pub(crate) fn in_words(self) -> String {
        capitalised(&self.remedy.map_or_else(|| self.lead.to_owned(), |remedy| remedy.in_words_after(self.lead)))
    }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_remedy_comes_back_from_the_text_of_its_warning() {
        for &remedy in Remedy::ALL {
            let text = remedy.after("the header has \"give --ops all\"; if so, ");
            let warning = Warning::of(&text);
            assert_eq!(warning.remedy, Some(remedy));
            assert_eq!(warning.in_words(), format!("The header has \"give --ops all\"; if so, {}", remedy.help()));
        }
    }

    #[test]
    fn a_quoted_flag_is_no_remedy() {
        assert_eq!(Warning::of("the first was \"give --ops all\"").remedy, None);
    }
}
