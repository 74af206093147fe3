//! Sizes with commas between them, which a thousands separator must not be taken for.

use std::str::FromStr;

use crate::base::units::NotASize;

#[derive(Clone, Debug)]
pub(super) struct SizeList<Size>(Vec<Size>);

#[derive(Debug, thiserror::Error)]
pub(super) enum NotAList {
    #[error(transparent)]
    Size(#[from] NotASize),
    #[error("commas part the sizes, so \"{0},{1}\" would be two of them; for one, write {0}{1}")]
    Thousands(String, String),
}

impl<Size> SizeList<Size> {
    /// The sizes of a flag that may be given several times.
    pub(super) fn all(lists: &[Self]) -> impl Iterator<Item = &Size> {
        lists.iter().flat_map(|list| &list.0)
    }

    pub(super) fn sizes(&self) -> &[Size] {
        &self.0
    }
}

impl<Size: FromStr<Err = NotASize>> FromStr for SizeList<Size> {
    type Err = NotAList;

    fn from_str(text: &str) -> Result<Self, NotAList> {
        let items: Vec<&str> = text.split(',').collect();
        let is_padded = |item: &str| item.starts_with('0') && item.bytes().take_while(u8::is_ascii_digit).count() == 3;
        // A list that starts with zeros, as from `seq -w`, is padded throughout.
        if let Some([before, group]) = items.array_windows().find(|[_, item]| is_padded(item) && !is_padded(items[0])) {
            return Err(NotAList::Thousands((*before).to_owned(), (*group).to_owned()));
        }
        Ok(Self(items.into_iter().map(str::parse).collect::<Result<_, _>>()?))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::units::TypedSize;

    #[test]
    fn a_thousands_separator_is_refused_and_plain_lists_are_read() {
        let read = |text: &str| {
            let list = text.parse::<SizeList<TypedSize>>().map_err(|error| error.to_string())?;
            Ok::<Vec<u64>, String>(list.0.iter().map(|size| size.amount).collect())
        };
        assert_eq!(read("0,100,500"), Ok(vec![0, 100, 500]));
        assert_eq!(read("010,050,100"), Ok(vec![10, 50, 100]));
        for (text, advice) in [("1,000", "write 1000"), ("500,2,048KiB", "write 2048KiB")] {
            assert!(read(text).unwrap_err().ends_with(advice), "{text}");
        }
    }
}
