//! Reads parameters out of a scene's tree. It accepts what is unambiguous (quoted numbers, `1e3` for a
//! count, `Sound-Soft`), refuses unknown keys, and gives every error its path.

use std::fmt::Display;

use serde::de::value::{StrDeserializer, StringDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Expected, Unexpected, Visitor};
use serde::{Deserializer, forward_to_deserialize_any};
use serde_json::Value;

use crate::error::{Invalid, choose_from};

/// Larger numbers would overflow once squared and multiplied by each other.
const LARGEST: f64 = 1e60;

/// Reads a `T` out of a tree.
pub fn read<T: DeserializeOwned>(value: &Value) -> Result<T, Invalid> {
    T::deserialize(Lenient(value))
}

/// The one spelling of a name: lower case, with underscores.
pub fn normalise(name: &str) -> String {
    name.trim().to_lowercase().replace(['-', ' '], "_")
}

impl de::Error for Invalid {
    fn custom<T: Display>(message: T) -> Self {
        Self::new(message.to_string(), "correct this value")
    }

    fn invalid_type(found: Unexpected, expected: &dyn Expected) -> Self {
        Self::invalid_value(found, expected)
    }

    fn invalid_value(found: Unexpected, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Float(value) => value.to_string(),
            other => other.to_string(),
        };
        Self::new(format!("{found} is not allowed here"), format!("give {expected}"))
    }

    fn unknown_field(field: &str, expected: &'static [&'static str]) -> Self {
        Self::new(format!("unknown key `{field}`"), choose_from(field, expected)).at(field)
    }

    fn missing_field(field: &'static str) -> Self {
        Self::new(format!("`{field}` is missing"), format!("add the key `{field}`"))
    }

    fn duplicate_field(field: &'static str) -> Self {
        Self::new(format!("`{field}` is given twice, in two spellings"), "keep one of them")
    }
}

struct Lenient<'a>(&'a Value);

impl Lenient<'_> {
    fn expected(&self, what: &str) -> Invalid {
        let found = match self.0 {
            Value::Null => "nothing".into(),
            Value::Array(_) => "a list".into(),
            Value::Object(_) => "a mapping".into(),
            Value::String(text) => format!("the text `{text}`"),
            other => other.to_string(),
        };
        let decimal_comma = self
            .0
            .as_str()
            .is_some_and(|text| text.replace(',', ".").parse::<f64>().is_ok() && text.contains(','));
        let hint = if decimal_comma { ", with a decimal point in place of the comma" } else { "" };
        Invalid::new(format!("expected {what}, found {found}"), format!("write {what} here{hint}"))
    }

    fn number(&self, what: &str) -> Result<f64, Invalid> {
        let number = self.0.as_f64().or_else(|| self.0.as_str()?.trim().parse().ok());
        match number {
            Some(number) if number.abs() <= LARGEST => Ok(number),
            Some(number) if number.is_finite() => Err(Invalid::new(
                format!("{number:e} is too large"),
                "keep numbers below 1e60, by a change of units if need be",
            )),
            Some(_) => Err(self.expected("a finite number")),
            None => Err(self.expected(what)),
        }
    }

    fn visit_entries<'de, V: Visitor<'de>>(
        &self,
        visitor: V,
        is_struct: bool,
        spell: impl Fn(&str) -> Result<String, Invalid>,
    ) -> Result<V::Value, Invalid> {
        let mut entries = Vec::new();
        for (key, value) in self.0.as_object().into_iter().flatten() {
            let spelled = spell(key).map_err(|invalid| invalid.at(key))?;
            // A key that is null takes its default.
            if !(is_struct && value.is_null()) {
                entries.push((spelled, key.as_str(), value));
            }
        }
        match self.0 {
            Value::Object(_) | Value::Null => {
                visitor.visit_map(Entries { rest: entries.into_iter(), current: None })
            }
            _ => Err(self.expected("a mapping of keys to values")),
        }
    }
}

macro_rules! forward_to {
    ($target:ident: $($method:ident)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
            self.$target(visitor)
        }
    )*};
}

impl<'de> Deserializer<'de> for Lenient<'_> {
    type Error = Invalid;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.0 {
            Value::Array(_) => self.deserialize_seq(visitor),
            Value::Object(_) => self.deserialize_map(visitor),
            Value::Null => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::String(text) => visitor.visit_str(text),
            Value::Number(number) => match number.as_i64() {
                Some(whole) => visitor.visit_i64(whole),
                None => visitor.visit_f64(number.as_f64().unwrap_or(f64::NAN)),
            },
        }
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        visitor.visit_f64(self.number("a number")?)
    }

    fn deserialize_i64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.number("a whole number")? {
            number if number.fract() == 0.0 && number.abs() < 9e15 => visitor.visit_i64(number as i64),
            _ => Err(self.expected("a whole number")),
        }
    }

    fn deserialize_u32<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.number("a whole number")? {
            number if (0.0..4e9).contains(&number) => self.deserialize_i64(visitor),
            _ => Err(self.expected("a whole number from 0 to four billion")),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match (self.0.as_bool(), self.0.as_str().map(normalise).as_deref()) {
            (Some(true), _) | (_, Some("true" | "yes" | "on")) => visitor.visit_bool(true),
            (Some(false), _) | (_, Some("false" | "no" | "off")) => visitor.visit_bool(false),
            _ => Err(self.expected("true or false")),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.0 {
            Value::String(text) => visitor.visit_str(text),
            Value::Number(number) => visitor.visit_string(number.to_string()),
            _ => Err(self.expected("text")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        if self.0.is_null() { visitor.visit_none() } else { visitor.visit_some(self) }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, _: &str, visitor: V) -> Result<V::Value, Invalid> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        match self.0 {
            Value::Array(items) => visitor.visit_seq(Items(items.iter().enumerate())),
            Value::Null => visitor.visit_seq(Items([].iter().enumerate())),
            _ => Err(self.expected("a list")),
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Invalid> {
        match self.0.as_array().map(Vec::len) {
            Some(found) if found == length => self.deserialize_seq(visitor),
            Some(found) => {
                let hint = if found > length {
                    "; a comma separates them, so write decimals with a point"
                } else {
                    ""
                };
                Err(Invalid::new(
                    format!("expected {length} values, found {found}"),
                    format!("give exactly {length}{hint}"),
                ))
            }
            None => Err(self.expected(&format!("a list of {length} values"))),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Invalid> {
        self.visit_entries(visitor, false, |key| Ok(key.into()))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &str,
        fields: &[&str],
        visitor: V,
    ) -> Result<V::Value, Invalid> {
        self.visit_entries(visitor, true, |key| {
            match fields.iter().find(|field| normalise(field) == normalise(key)) {
                Some(field) => Ok(field.to_string()),
                None if key.parse::<f64>().is_ok() => Err(Invalid::new(
                    format!("unknown key `{key}`"),
                    "if a decimal comma split a number here, write it with a point",
                )),
                None => Err(Invalid::new(format!("unknown key `{key}`"), choose_from(key, fields))),
            }
        })
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &str,
        variants: &[&str],
        visitor: V,
    ) -> Result<V::Value, Invalid> {
        let given =
            self.0.as_str().ok_or_else(|| self.expected(&format!("one of {}", variants.join(", "))))?;
        match variants.iter().find(|variant| normalise(variant) == normalise(given)) {
            Some(variant) => visitor.visit_enum(StrDeserializer::new(variant)),
            None => Err(Invalid::new(format!("unknown choice `{given}`"), choose_from(given, variants))),
        }
    }

    forward_to!(deserialize_f64: deserialize_f32);
    forward_to!(deserialize_i64: deserialize_i8 deserialize_i16 deserialize_i32);
    forward_to!(deserialize_u32: deserialize_u8 deserialize_u16 deserialize_u64);
    forward_to!(deserialize_string: deserialize_str);
    forward_to_deserialize_any!(char bytes byte_buf unit unit_struct tuple_struct identifier ignored_any);
}

struct Items<'a>(std::iter::Enumerate<std::slice::Iter<'a, Value>>);

impl<'de> de::SeqAccess<'de> for Items<'_> {
    type Error = Invalid;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Invalid> {
        self.0
            .next()
            .map(|(index, item)| seed.deserialize(Lenient(item)).map_err(|invalid| invalid.at(index)))
            .transpose()
    }
}

/// Each entry has its key as the reader wants it, its key as written, and its value.
struct Entries<'a> {
    rest: std::vec::IntoIter<(String, &'a str, &'a Value)>,
    current: Option<(&'a str, &'a Value)>,
}

impl<'de> de::MapAccess<'de> for Entries<'_> {
    type Error = Invalid;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Invalid> {
        let Some((key, written, value)) = self.rest.next() else { return Ok(None) };
        self.current = Some((written, value));
        seed.deserialize(StringDeserializer::new(key)).map(Some)
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Invalid> {
        let (key, value) = self.current.take().expect("serde asks for a key before its value");
        seed.deserialize(Lenient(value)).map_err(|invalid| invalid.at(key))
    }
}
