//! `--set KEY=VALUE`, and `--vary KEY=[A, B]`.

use serde_json::{Map, Value};
use soundwake_config::normalise;
use soundwake_plugin::Invalid;

use crate::yaml;

/// Applies one assignment to the tree, making any keys that are missing, and returns its path.
pub fn apply(tree: &mut Value, assignment: &str) -> Result<Vec<String>, Invalid> {
    let usage = || {
        Invalid::new(
            "this is not of the form KEY=VALUE",
            "write it like grid.spacing=0.05 or obstacles.0.shape.radius=2",
        )
    };
    let (key, value) = assignment.split_once('=').ok_or_else(usage)?;
    let path: Vec<String> = key.trim().split('.').map(String::from).collect();
    if path.len() > 64 || path.iter().any(String::is_empty) {
        return Err(usage());
    }
    let value = yaml::parse(value).map_err(|(invalid, _)| invalid.under(key))?;
    let mut place = tree;
    for (depth, step) in path.iter().enumerate() {
        place =
            child(place, step).map_err(|invalid| path[..depth].iter().rev().fold(invalid, Invalid::at))?;
    }
    *place = value;
    Ok(path)
}

/// The key and the values of a variation.
pub fn variation(text: &str) -> Result<(String, Vec<Value>), Invalid> {
    let fault =
        |cause: &str| Invalid::new(cause, "write it in quotes, like 'obstacles.0.shape.radius=[1, 2, 4]'");
    let (key, list) = text.split_once('=').ok_or_else(|| fault("this is not of the form KEY=[A, B, C]"))?;
    let values = match yaml::parse(list).map_err(|(invalid, _)| invalid)? {
        Value::Array(values) if !values.is_empty() => values,
        _ => return Err(fault("the values are not a list of one or more")),
    };
    match (1..values.len()).find(|&at| values[..at].contains(&values[at])) {
        Some(at) => Err(Invalid::new(format!("{} is given twice", values[at]), "remove one")),
        None => Ok((key.trim().into(), values)),
    }
}

fn child<'a>(parent: &'a mut Value, step: &str) -> Result<&'a mut Value, Invalid> {
    let index = step.parse::<usize>();
    match parent {
        Value::Null if index.is_ok() => *parent = Value::Array(Vec::new()),
        Value::Null => *parent = Value::Object(Map::new()),
        // A plugin that was given by its name alone.
        Value::String(name) if index.is_err() => *parent = serde_json::json!({"type": name}),
        _ => {}
    }
    match (parent, index) {
        (Value::Object(map), _) => {
            let spelled =
                map.keys().find(|key| !map.contains_key(step) && normalise(key) == normalise(step)).cloned();
            Ok(map.entry(spelled.unwrap_or_else(|| step.into())).or_insert(Value::Null))
        }
        (Value::Array(items), index) => {
            let count = items.len();
            let index = index.ok().filter(|&index| index <= count).ok_or_else(|| {
                Invalid::new(
                    format!("this list has {count} items, and none is `{step}`"),
                    format!("count from 0, or use {count} to add an item"),
                )
            })?;
            items.resize(count.max(index + 1), Value::Null);
            Ok(&mut items[index])
        }
        _ => Err(Invalid::new(format!("this is a single value, so it has no `{step}`"), "set it as a whole")),
    }
}
