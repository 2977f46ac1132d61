//! The words that flags and files use for the values of an enum.

/// A word that names none of the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{found:?} is no {kind}; use {choices}")]
pub struct UnknownName {
    pub(crate) kind: &'static str,
    pub(crate) found: String,
    pub(crate) choices: String,
}

impl UnknownName {
    #[doc(hidden)]
    pub fn new(kind: &'static str, found: &str, choices: &[&str]) -> Self {
        Self { kind, found: found.to_owned(), choices: choices.join(", ") }
    }
}

/// Gives an enum the names that flags and files use for it. It is for Strandline's own crates.
#[doc(hidden)]
#[macro_export]
macro_rules! named {
    ($type:ident, $kind:literal, $($variant:ident = $name:literal),+) => {
        impl $type {
            /// Every value, in the order of the manual.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// The name used in flags and files.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name),+
                }
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::UnknownName;

            fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
                let known = Self::ALL.iter().find(|value| value.name().eq_ignore_ascii_case(text));
                known.copied().ok_or_else(|| $crate::UnknownName::new($kind, text, &[$($name),+]))
            }
        }
    };
}
