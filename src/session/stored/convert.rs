//! How a stored type is tied to its type in memory.
//!
//! The conversions name every field and variant, so a change on either side alone does not compile.

use std::collections::BTreeSet;
use std::sync::Arc;

/// `Self` is the form that `M` takes in a session file.
pub(super) trait Stores<M> {
    fn store(value: &M) -> Self;
    fn restore(self) -> M;
}

/// A field that a file leaves out gets the default of its type in memory, where that has one.
macro_rules! default_of_memory {
    ($stored:ident, $memory:path) => {
        // Without `for<'a>`, the bound would be an error for a type that has no default.
        impl Default for $stored
        where
            for<'a> $memory: Default,
        {
            fn default() -> Self {
                Self::store(&<$memory>::default())
            }
        }
    };
}

/// Declares stored structs, each with the struct in memory that has the same fields.
macro_rules! stored_structs {
    ($(
        $(#[$meta:meta])*
        struct $stored:ident for $memory:path { $($(#[$field_meta:meta])* $field:ident: $form:ty,)+ }
    )+) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$meta])*
        pub(super) struct $stored {
            $($(#[$field_meta])* pub(super) $field: $form,)+
        }

        default_of_memory!($stored, $memory);

        impl Stores<$memory> for $stored {
            fn store(value: &$memory) -> Self {
                Self { $($field: Stores::store(&value.$field),)+ }
            }

            fn restore(self) -> $memory {
                $memory { $($field: Stores::restore(self.$field),)+ }
            }
        }
    )+};
}

/// Declares stored enums, each with the enum in memory that has the same variants.
macro_rules! stored_enums {
    ($(
        $(#[$meta:meta])*
        enum $stored:ident for $memory:path {$(
            $(#[$variant_meta:meta])*
            $variant:ident $(($value:ident: $form:ty))? $({ $($field:ident: $field_form:ty),+ })?,
        )+}
    )+) => {$(
        #[derive(serde::Serialize, serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        $(#[$meta])*
        pub(super) enum $stored {
            $($(#[$variant_meta])* $variant $(($form))? $({ $($field: $field_form),+ })?,)+
        }

        default_of_memory!($stored, $memory);

        impl Stores<$memory> for $stored {
            fn store(value: &$memory) -> Self {
                use $memory as Memory;
                match value {$(
                    Memory::$variant $(($value))? $({ $($field),+ })? =>
                        Self::$variant $((Stores::store($value)))? $({ $($field: Stores::store($field)),+ })?,
                )+}
            }

            fn restore(self) -> $memory {
                use $memory as Memory;
                match self {$(
                    Self::$variant $(($value))? $({ $($field),+ })? =>
                        Memory::$variant $((Stores::restore($value)))? $({ $($field: Stores::restore($field)),+ })?,
                )+}
            }
        }
    )+};
}

/// Types that are their own stored form.
macro_rules! stored_as_is {
    ($($form:ty),+ $(,)?) => {$(
        impl Stores<$form> for $form {
            fn store(value: &Self) -> Self {
                value.clone()
            }

            fn restore(self) -> Self {
                self
            }
        }
    )+};
}

/// Wrappers of one value, which are stored as that value.
macro_rules! stored_unwrapped {
    ($($form:ty => $wrapper:path),+ $(,)?) => {$(
        impl Stores<$wrapper> for $form {
            fn store(value: &$wrapper) -> Self {
                value.0.clone()
            }

            fn restore(self) -> $wrapper {
                $wrapper(self)
            }
        }
    )+};
}

pub(super) use {default_of_memory, stored_as_is, stored_enums, stored_structs, stored_unwrapped};

/// For what lasts only as long as the window.
#[derive(Default)]
pub(super) struct NotStored;

impl<M> Stores<Option<M>> for NotStored {
    fn store(_: &Option<M>) -> Self {
        Self
    }

    fn restore(self) -> Option<M> {
        None
    }
}

impl<S: Stores<M>, M> Stores<Option<M>> for Option<S> {
    fn store(value: &Option<M>) -> Self {
        value.as_ref().map(S::store)
    }

    fn restore(self) -> Option<M> {
        self.map(S::restore)
    }
}

impl<S: Stores<M>, M> Stores<Box<M>> for Box<S> {
    fn store(value: &Box<M>) -> Self {
        Box::new(S::store(value))
    }

    fn restore(self) -> Box<M> {
        Box::new(S::restore(*self))
    }
}

impl<S: Stores<M>, M> Stores<Arc<M>> for Box<S> {
    fn store(value: &Arc<M>) -> Self {
        Box::new(S::store(value))
    }

    fn restore(self) -> Arc<M> {
        Arc::new(S::restore(*self))
    }
}

impl<S: Stores<M>, M> Stores<Vec<M>> for Vec<S> {
    fn store(values: &Vec<M>) -> Self {
        values.iter().map(S::store).collect()
    }

    fn restore(self) -> Vec<M> {
        self.into_iter().map(S::restore).collect()
    }
}

impl<S: Stores<M>, M: Ord> Stores<BTreeSet<M>> for Vec<S> {
    fn store(values: &BTreeSet<M>) -> Self {
        values.iter().map(S::store).collect()
    }

    fn restore(self) -> BTreeSet<M> {
        self.into_iter().map(S::restore).collect()
    }
}

impl<S: Stores<M>, M, const N: usize> Stores<[M; N]> for [S; N] {
    fn store(values: &[M; N]) -> Self {
        values.each_ref().map(S::store)
    }

    fn restore(self) -> [M; N] {
        self.map(S::restore)
    }
}

impl<S: Stores<M>, M, T: Stores<N>, N> Stores<(M, N)> for (S, T) {
    fn store((first, second): &(M, N)) -> Self {
        (S::store(first), T::store(second))
    }

    fn restore(self) -> (M, N) {
        (self.0.restore(), self.1.restore())
    }
}
