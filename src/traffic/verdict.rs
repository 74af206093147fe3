//! What a twin is good for.

use serde::{Deserialize, Serialize};

use crate::base::named::{Named, named_enum};
use crate::mrc::Policy;

named_enum! {
    /// What a twin is good for under one policy.
    pub(crate) enum Verdict {
        Close = "close", "Close", "Within 2 points at every size: the twin can stand in for the trace";
        Rough = "rough", "Rough", "Within 5 points at every size: good for the curve's shape, not for a figure";
        Misleading = "misleading", "Misleading", "More than 5 points off at some size: use the real trace";
    }
}

impl Verdict {
    /// `points` is the largest difference.
    pub(crate) fn of(points: f64) -> Self {
        match points {
            ..=2.0 => Self::Close,
            ..=5.0 => Self::Rough,
            _ => Self::Misleading,
        }
    }
}

/// The check of a twin under one policy, in short.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PolicyVerdict {
    /// It is kept as text, since a model may come from a later version that knows more policies.
    pub(super) policy: String,
    pub(crate) verdict: Verdict,
}

impl PolicyVerdict {
    pub(crate) fn title(&self) -> &str {
        Policy::from_name(&self.policy).map_or(&self.policy, |policy| policy.title())
    }
}
