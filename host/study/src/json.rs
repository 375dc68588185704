//! JSON as the tree that TOML gives, so that mistakes in both are placed alike.

use std::path::Path;
use std::vec::IntoIter;

use serde_json::Value as Json;

use super::document::{Document, Entry, Node, Origin, Value};
use crate::error::{Error, Result};

pub fn parse(path: &Path, text: &str) -> Result<Document> {
    let mut document = Document::without_tree(path, text);
    let json: Json = serde_json::from_str(document.text()).map_err(|cause| {
        Error::input(
            format!("{}:{}:{}", path.display(), cause.line(), cause.column()),
            format!("this is not valid JSON: {cause}"),
            "put names in \"quotes\", and a comma between entries but none after the last",
        )
    })?;
    let mut keys = keys(document.text()).into_iter();
    let root = node(json, Origin::File(0), &mut keys);
    // Of a repeated key serde_json keeps one value, which leaves the text's keys out of step.
    document.root = root
        .and_then(|root| keys.next().map_or(Ok(root), |(origin, _)| Err(origin)))
        .map_err(|origin| document.error(origin.mistake("a key is repeated", "give each once")))?;
    Ok(document)
}

/// A tree without its places.
pub fn of(node: &Node) -> Json {
    match &node.value {
        Value::Number(number) if *number == *number as i64 as f64 => (*number as i64).into(),
        Value::Number(number) => (*number).into(),
        Value::Flag(flag) => (*flag).into(),
        Value::Text(text) => text.as_str().into(),
        Value::Date => Json::Null,
        Value::List(items) => items.iter().map(of).collect(),
        Value::Table(entries) => entries.iter().map(|it| (&it.key, of(&it.node))).collect(),
    }
}

/// Each key of valid JSON, in order, with its place. serde_json keeps no places.
fn keys(text: &str) -> Vec<(Origin, String)> {
    let (mut keys, mut at) = (Vec::new(), 0);
    while let Some(quote) = text[at..].find('"').map(|ahead| at + ahead) {
        let mut strings = serde_json::Deserializer::from_str(&text[quote..]).into_iter::<String>();
        let Some(Ok(string)) = strings.next() else {
            break;
        };
        at = quote + strings.byte_offset();
        if text[at..].trim_start().starts_with(':') {
            keys.push((Origin::File(quote), string));
        }
    }
    keys
}

/// A value stands where its key does, and a null is left out.
fn node(
    json: Json,
    origin: Origin,
    keys: &mut IntoIter<(Origin, String)>,
) -> std::result::Result<Node, Origin> {
    let value = match json {
        Json::Null => Value::Text("null".into()),
        Json::Bool(flag) => Value::Flag(flag),
        Json::Number(number) => Value::Number(number.as_f64().unwrap_or(f64::NAN)),
        Json::String(text) => Value::Text(text),
        Json::Array(items) => {
            let items = items.into_iter().map(|item| node(item, origin, keys));
            Value::List(items.collect::<std::result::Result<_, _>>()?)
        }
        Json::Object(members) => {
            let mut entries = Vec::new();
            for (key, member) in members {
                let (origin, written) = keys.next().ok_or(origin)?;
                if written != key {
                    return Err(origin);
                }
                if !member.is_null() {
                    let node = node(member, origin, keys)?;
                    entries.push(Entry { key, origin, node });
                }
            }
            Value::Table(entries)
        }
    };
    Ok(Node { origin, value })
}
