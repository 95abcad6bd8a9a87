//! Numbers that check their own range when a scene is read.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, Unexpected};
use serde::{Deserialize, Deserializer, Serialize};

macro_rules! checked_number {
    ($(#[$doc:meta])* $name:ident, $holds:expr, $expected:literal, $bound:literal) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Serialize)]
        #[serde(transparent)]
        pub struct $name(pub f64);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                let value = f64::deserialize(deserializer)?;
                if $holds(value) {
                    Ok(Self(value))
                } else {
                    Err(D::Error::invalid_value(Unexpected::Float(value), &$expected))
                }
            }
        }

        impl JsonSchema for $name {
            fn schema_name() -> Cow<'static, str> {
                stringify!($name).into()
            }

            fn inline_schema() -> bool {
                true
            }

            fn json_schema(_: &mut SchemaGenerator) -> Schema {
                json_schema!({"type": "number", $bound: 0})
            }
        }
    };
}

checked_number!(
    /// A number above zero.
    Positive, |value| value > 0.0, "a number above 0", "exclusiveMinimum"
);
checked_number!(
    /// A number that is zero or more.
    #[derive(Default)]
    NonNegative, |value| value >= 0.0, "a number that is 0 or more", "minimum"
);
