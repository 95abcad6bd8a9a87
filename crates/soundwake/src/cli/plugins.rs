//! `soundwake plugins`: help that is read from the plugins' own types and comments.

use serde_json::Value;
use soundwake_plugin::engine::{Registration, choose_from, normalise, registrations};
use soundwake_plugin::schemars::SchemaGenerator;

use crate::error::Error;

/// Every plugin, or those whose name or kind is `wanted`.
pub fn describe(wanted: Option<&str>) -> Result<String, Error> {
    let all = registrations().unwrap_or_default();
    let matches = |entry: &&&Registration| {
        wanted.is_none_or(|wanted| [entry.name, entry.kind].map(normalise).contains(&normalise(wanted)))
    };
    let described: Vec<String> = all.iter().filter(matches).map(|entry| describe_one(entry)).collect();
    if let (Some(wanted), true) = (wanted, described.is_empty()) {
        let mut names: Vec<&str> = all.iter().flat_map(|entry| [entry.name, entry.kind]).collect();
        names.sort_unstable();
        names.dedup();
        return Err(Error::refused(
            format!("there is no plugin or kind named `{wanted}`"),
            &choose_from(wanted, &names),
        ));
    }
    Ok(described.join("\n\n"))
}

fn describe_one(entry: &Registration) -> String {
    let schema = (entry.schema)(&mut SchemaGenerator::default()).to_value();
    let mut lines = vec![format!("{} ({})", entry.name, entry.kind), format!("  {}", comment(&schema))];
    for (key, property) in schema["properties"].as_object().into_iter().flatten() {
        let is_required =
            schema["required"].as_array().is_some_and(|required| required.contains(&key.as_str().into()));
        let need = match &property["default"] {
            _ if is_required => "required".into(),
            Value::Null => "optional".into(),
            default => format!("default {default}"),
        };
        lines.push(format!("    {key:<18} {}, {need}", type_name(property)));
        lines.push(format!("    {:<18}   {}", "", comment(property)));
    }
    lines.join("\n")
}

fn comment(schema: &Value) -> String {
    schema["description"].as_str().unwrap_or("").replace('\n', " ")
}

fn type_name(schema: &Value) -> String {
    if let Some(reference) = schema["$ref"].as_str() {
        return reference.rsplit('/').next().unwrap_or(reference).to_lowercase();
    }
    if let Some(choices) = schema["anyOf"].as_array() {
        return type_name(&choices[0]);
    }
    match schema["type"].as_str().or(schema["type"][0].as_str()) {
        Some("array") if schema["maxItems"].is_number() => {
            format!("list of {} × {}", schema["maxItems"], type_name(&schema["items"]))
        }
        Some("array") => format!("list of {}", type_name(&schema["items"])),
        Some("number") if schema["exclusiveMinimum"] == 0 => "number above 0".into(),
        Some("string") => "text".into(),
        Some("object") => "mapping".into(),
        Some("boolean") => "true or false".into(),
        other => other.unwrap_or("value").into(),
    }
}
