//! The user's say in a division.

use crate::base::units::AskedSize;
use crate::trace::GroupTag;

/// What one group or source is owed.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Terms {
    pub(crate) name: String,
    /// How much each of its misses counts.
    pub(crate) weight: f64,
    /// A share is one of the size that is divided.
    pub(crate) minimum: Option<AskedSize>,
}

impl Terms {
    pub(crate) fn is_plain(&self) -> bool {
        self.weight == 1.0 && self.minimum.is_none()
    }
}

/// Everything goes by name, so it outlasts a change of size, policy or grouping.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct DivisionSetup {
    pub(crate) terms: Vec<Terms>,
    /// The shares that the user has dragged. They apply only while there is one for each part.
    pub(crate) shares: Vec<(String, f64)>,
}

/// A name may have been replaced by its tag.
fn is_same(one: &str, other: &str) -> bool {
    GroupTag::named(one) == GroupTag::named(other)
}

impl DivisionSetup {
    pub(crate) fn terms_of(&self, name: &str) -> Terms {
        let known: Option<&Terms> = self.terms.iter().find(|terms| is_same(&terms.name, name));
        Terms {
            name: name.to_owned(),
            weight: known.map_or(1.0, |terms| terms.weight),
            minimum: known.and_then(|terms| terms.minimum),
        }
    }

    pub(crate) fn set_terms(&mut self, terms: Terms) {
        self.terms.retain(|known| !is_same(&known.name, &terms.name));
        self.terms.extend(Some(terms).filter(|terms| !terms.is_plain()));
    }

    pub(super) fn shares_of<'a>(&self, names: impl ExactSizeIterator<Item = &'a str>) -> Option<Vec<f64>> {
        let share = |name: &str| self.shares.iter().find(|(known, _)| is_same(known, name)).map(|&(_, share)| share);
        (names.len() == self.shares.len()).then(|| names.map(share).collect())?
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &String> {
        self.terms.iter().map(|terms| &terms.name).chain(self.shares.iter().map(|(name, _)| name))
    }

    pub(crate) fn hide_names(&mut self) {
        for name in
            self.terms.iter_mut().map(|terms| &mut terms.name).chain(self.shares.iter_mut().map(|(name, _)| name))
        {
            *name = GroupTag::hiding(name);
        }
    }
}
