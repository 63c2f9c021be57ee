//! Enums whose variants are spelled the same in specs, flags and tables.

use strum::VariantArray;

use crate::error::{Error, Result, unknown};

pub trait Named: Copy + PartialEq + 'static {
    const ALL: &'static [Self];

    fn name(self) -> &'static str;

    fn from_name(name: &str) -> Result<Self> {
        Self::ALL.iter().copied().find(|variant| variant.name().eq_ignore_ascii_case(name.trim())).ok_or_else(|| {
            let known: Vec<&str> = Self::ALL.iter().map(|variant| variant.name()).collect();
            Error::Input(unknown("value", name, &known))
        })
    }
}

impl<T: Copy + PartialEq + VariantArray + Into<&'static str>> Named for T {
    const ALL: &'static [Self] = T::VARIANTS;

    fn name(self) -> &'static str {
        self.into()
    }
}

/// Implements `FromStr` for a public [`Named`] enum. Strum's derive would return its own error, which lists no names.
macro_rules! parse_by_name {
    ($name:ty) => {
        impl std::str::FromStr for $name {
            type Err = crate::Error;

            fn from_str(name: &str) -> crate::Result<Self> {
                crate::support::named::Named::from_name(name)
            }
        }
    };
}
pub(crate) use parse_by_name;
