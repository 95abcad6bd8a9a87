//! Finds the line and column of a key. The tree has none, so the text is read again up to that key,
//! and an error is raised there, which the parser marks with its place.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, Error, IgnoredAny, MapAccess, SeqAccess, Visitor};
use soundwake_config::normalise;

use crate::yaml::Place;

/// The place of `path`, or of as much of it as the text has.
pub fn locate(text: &str, path: &[String]) -> Option<Place> {
    let location = Walk(path).deserialize(serde_yaml::Deserializer::from_str(text)).err()?.location()?;
    Some((location.line(), location.column()))
}

struct Walk<'a>(&'a [String]);

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_any(self)
    }
}

// A scalar is refused by the default methods, which marks it as well.
impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("the place")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        if let Some(index) = self.0.first().and_then(|step| step.parse::<usize>().ok()) {
            for _ in 0..index {
                items.next_element::<IgnoredAny>()?;
            }
            items.next_element_seed(Walk(&self.0[1..]))?;
        }
        Err(Error::custom("here"))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<(), A::Error> {
        while let Some(matches) =
            if self.0.is_empty() { None } else { entries.next_key_seed(IsNext(self.0))? }
        {
            if matches {
                entries.next_value_seed(Walk(&self.0[1..]))?;
            } else {
                entries.next_value::<IgnoredAny>()?;
            }
        }
        Err(Error::custom("here"))
    }
}

/// Whether a key is the next step of the path. If it is the last step, it is the place.
struct IsNext<'a>(&'a [String]);

impl<'de> DeserializeSeed<'de> for IsNext<'_> {
    type Value = bool;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<bool, D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for IsNext<'_> {
    type Value = bool;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_str<E: Error>(self, key: &str) -> Result<bool, E> {
        let matches = normalise(key) == normalise(&self.0[0]);
        if matches && self.0.len() == 1 { Err(E::custom("here")) } else { Ok(matches) }
    }
}
