//! A key with one value for each axis. serde reads plain arrays only if their length is written out.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Error, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// A list of `D` values in a scene.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PerAxis<T, const D: usize>(pub [T; D]);

/// A position or a vector in a scene.
pub type Vector<const D: usize> = PerAxis<f64, D>;

impl<T: Copy + Default, const D: usize> Default for PerAxis<T, D> {
    fn default() -> Self {
        Self([T::default(); D])
    }
}

impl<T: Serialize, const D: usize> Serialize for PerAxis<T, D> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serialize(&self.0, serializer)
    }
}

impl<'de, T: Deserialize<'de>, const D: usize> Deserialize<'de> for PerAxis<T, D> {
    fn deserialize<R: Deserializer<'de>>(reader: R) -> Result<Self, R::Error> {
        deserialize(reader).map(Self)
    }
}

impl<T: JsonSchema, const D: usize> JsonSchema for PerAxis<T, D> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{D} of {}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "array", "items": generator.subschema_for::<T>(), "minItems": D, "maxItems": D})
    }
}

/// Writes an array of any length, for `#[serde(with)]`.
pub fn serialize<S: Serializer, T: Serialize, const D: usize>(
    values: &[T; D],
    serializer: S,
) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(values)
}

/// Reads an array of any length, for `#[serde(with)]`.
pub fn deserialize<'de, R: Deserializer<'de>, T: Deserialize<'de>, const D: usize>(
    reader: R,
) -> Result<[T; D], R::Error> {
    reader.deserialize_tuple(D, List(PhantomData))
}

struct List<T, const D: usize>(PhantomData<T>);

impl<'de, T: Deserialize<'de>, const D: usize> Visitor<'de> for List<T, D> {
    type Value = [T; D];

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a list of {D} values")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<[T; D], A::Error> {
        let values: Vec<T> =
            std::iter::from_fn(|| items.next_element().transpose()).collect::<Result<_, _>>()?;
        values.try_into().map_err(|values: Vec<T>| Error::invalid_length(values.len(), &self))
    }
}
