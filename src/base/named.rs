//! Families of choices. Menus, flags, session files and shared tests all come from one listing.

/// Other crates cannot name this, so they cannot implement [`Named`], and it is free to grow.
pub trait Sealed {}

/// One of a family of choices, such as policies, trace formats or detectors.
pub trait Named: Sealed + Copy + PartialEq + Send + Sync + 'static {
    /// Every choice, in the order of the menus.
    const ALL: &'static [Self];
    /// The fixed name in flags and files, such as `s3fifo`.
    fn name(self) -> &'static str;
    /// The name for people, such as `S3-FIFO`.
    fn title(self) -> &'static str;
    /// One line that explains the choice.
    fn help(self) -> &'static str;

    /// Finds a choice by its name. Case, hyphens and underscores do not matter: `S3-FIFO` finds `s3fifo`.
    fn from_name(text: &str) -> Result<Self, UnknownName> {
        let plain = |text: &str| text.trim().replace(['-', '_'], "").to_lowercase();
        Self::ALL.iter().copied().find(|choice| plain(choice.name()) == plain(text)).ok_or_else(|| UnknownName {
            given: text.to_owned(),
            known: Self::ALL.iter().map(|choice| choice.name()).collect(),
        })
    }
}

/// A name that is none of a family's choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("\"{given}\" is not one of {}", known.join(", "))]
pub struct UnknownName {
    given: String,
    known: Vec<&'static str>,
}

/// Declares an enum from rows of `Variant = "name", "Title", "Help";`, with [`Named`], `FromStr`,
/// `Display` and serde all going by the name.
macro_rules! named_enum {
    (
        $(#[$meta:meta])*
        $vis:vis enum $family:ident {
            $($(#[$variant_meta:meta])* $variant:ident = $name:literal, $title:literal, $help:literal;)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        #[serde(into = "&'static str", try_from = "String")]
        #[non_exhaustive]
        $vis enum $family {
            $(#[doc = $help] $(#[$variant_meta])* $variant,)+
        }

        impl $crate::base::named::Sealed for $family {}

        impl $crate::base::named::Named for $family {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            fn name(self) -> &'static str {
                match self { $(Self::$variant => $name),+ }
            }
            fn title(self) -> &'static str {
                match self { $(Self::$variant => $title),+ }
            }
            fn help(self) -> &'static str {
                match self { $(Self::$variant => $help),+ }
            }
        }

        impl From<$family> for &'static str {
            fn from(choice: $family) -> Self {
                $crate::base::named::Named::name(choice)
            }
        }

        impl TryFrom<String> for $family {
            type Error = $crate::base::named::UnknownName;
            fn try_from(text: String) -> std::result::Result<Self, Self::Error> {
                text.parse()
            }
        }

        impl std::str::FromStr for $family {
            type Err = $crate::base::named::UnknownName;
            fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
                <Self as $crate::base::named::Named>::from_name(text)
            }
        }

        impl std::fmt::Display for $family {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str((*self).into())
            }
        }
    };
}
pub(crate) use named_enum;
