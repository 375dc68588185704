//! Changing one value of a model file, and keeping the rest of its text, comments included.

use acrefoot::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::{Value as Json, json};
use toml_edit::{ArrayOfTables, Decor, DocumentMut, Item, RawString, Table, TableLike, Value};

/// The keys whose values are the names of tables.
const REFERENCES: [&str; 9] = [
    "from", "to", "zone", "when", "flows", "between", "adds", "requires", "excludes",
];

/// A key of a table, or a place in a list.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(untagged)]
pub enum Step {
    Place(usize),
    Key(String),
}

/// Null takes the value out, and the place after a list's last adds to the list.
pub fn edited(text: &str, path: &[Step], value: &Json) -> Result<String> {
    let gone = || Error::input("the model", "it has changed since", "make the change again");
    let mut document: DocumentMut = text.parse().map_err(|_| gone())?;
    if let ([Step::Key(kind), Step::Place(place), Step::Key(key)], Some(new)) =
        (path, value.as_str())
        && key == "name"
    {
        let tree = json_of(document.as_item());
        let tables = tree.as_object().into_iter().flat_map(|tree| tree.values());
        let tables = tables.filter_map(Json::as_array).flatten();
        let named = |name: &str| tables.clone().filter(|it| it["name"] == name).count();
        // While two tables share a name, nothing says which of them a reference means.
        if let Some(old) = tree[kind][place]["name"].as_str()
            && (named(old), named(new)) == (1, 0)
        {
            rename(document.as_item_mut(), false, old, new);
        }
    }
    set(document.as_item_mut(), path, value, true).ok_or_else(gone)?;
    Ok(document.to_string())
}

/// `is_top` says that `item` is the whole file, whose tables are written under headings.
fn set(item: &mut Item, path: &[Step], value: &Json, is_top: bool) -> Option<()> {
    match path {
        [] => replace(item, value),
        [Step::Key(key)] if value.is_null() => remove_key(item, key)?,
        [Step::Place(place)] if value.is_null() => remove_place(item, *place)?,
        [Step::Key(key), rest @ ..] if item.get(key).is_some() => {
            set(item.get_mut(key)?, rest, value, false)?;
        }
        [Step::Place(place), rest @ ..] if item.get(place).is_some() => {
            set(item.get_mut(place)?, rest, value, false)?;
        }
        [Step::Key(key), rest @ ..] => {
            let value = match rest {
                [] => value.clone(),
                [Step::Place(0)] if !value.is_null() => json!([value]),
                _ => return None,
            };
            // Steps are a setting, and stand among the others.
            let new = match is_top && key != "steps" {
                true => headed(toml_of(&value)),
                false => toml_of(&value).into(),
            };
            item.as_table_like_mut()?.insert(key, new);
            if let Some(table) = item.as_inline_table_mut() {
                respace(table);
            }
        }
        [Step::Place(_)] => match item {
            Item::ArrayOfTables(tables) => tables.push(headed(toml_of(value)).into_table().ok()?),
            _ => item.as_array_mut()?.push(toml_of(value)),
        },
        [Step::Place(_), ..] => return None,
    }
    Some(())
}

/// Changes as little as it can, so that comments inside a list or a table stay.
fn replace(item: &mut Item, value: &Json) {
    let old = json_of(item);
    match (&old, value) {
        _ if old == *value => {}
        (Json::Object(old), Json::Object(new)) => {
            for key in new.keys().chain(old.keys()) {
                let value = new.get(key).unwrap_or(&Json::Null);
                set(item, &[Step::Key(key.clone())], value, false);
            }
        }
        (Json::Array(old), Json::Array(new)) if old.len() == new.len() => {
            for (place, value) in new.iter().enumerate() {
                set(item, &[Step::Place(place)], value, false);
            }
        }
        _ => {
            let mut new = toml_of(value);
            if let Some(old) = item.as_value() {
                *new.decor_mut() = old.decor().clone();
            }
            *item = new.into();
        }
    }
}

/// The comments on the lines above a key pass to the key after it, or else to the one before.
fn remove_key(item: &mut Item, key: &str) -> Option<()> {
    let is_inline = item.is_inline_table();
    let table = item.as_table_like_mut()?;
    let above = table.key(key).map(|key| prefix(key.leaf_decor()));
    let values = table.iter().filter(|(_, item)| item.is_value());
    let keys: Vec<String> = values.map(|(key, _)| key.into()).collect();
    let place = keys.iter().position(|other| other == key);
    let heir = place.and_then(|place| keys.get(place + 1).or(keys.get(place.checked_sub(1)?)));
    table.remove(key);
    if let (Some(above), Some(heir)) = (above.filter(|it| it.contains('#')), heir) {
        let mut heir = table.key_mut(heir)?;
        let both = above + &prefix(heir.leaf_decor());
        heir.leaf_decor_mut().set_prefix(both);
    }
    if is_inline {
        respace(table);
    }
    Some(())
}

fn remove_place(item: &mut Item, place: usize) -> Option<()> {
    item.get(place)?;
    match item {
        Item::ArrayOfTables(tables) => drop(tables.remove(place)),
        _ => {
            let list = item.as_array_mut()?;
            let before = prefix(list.remove(place).decor());
            if let Some(first) = list.get_mut(0).filter(|_| place == 0) {
                first.decor_mut().set_prefix(before);
            }
        }
    }
    Some(())
}

/// The space before `}` belongs to the last value, and must not stay behind before a comma.
fn respace(table: &mut dyn TableLike) {
    for value in table.iter_mut().filter_map(|(_, item)| item.as_value_mut()) {
        let suffix = value.decor().suffix().and_then(RawString::as_str);
        if matches!(suffix, Some("" | " ")) {
            value.decor_mut().clear();
        }
    }
}

fn prefix(decor: &Decor) -> String {
    let prefix = decor.prefix().and_then(RawString::as_str);
    prefix.unwrap_or_default().into()
}

fn rename(item: &mut Item, refers: bool, old: &str, new: &str) {
    if let Some(table) = item.as_table_like_mut() {
        for (key, item) in table.iter_mut().filter(|(key, _)| key != "parameters") {
            rename(item, REFERENCES.contains(&key.get()), old, new);
        }
    } else if let Some(flow) = item.as_str().and_then(|name| name.strip_prefix(old)) {
        if refers && matches!(flow, "" | ".deposit" | ".withdraw" | ".spill") {
            let renamed = json!(format!("{new}{flow}"));
            replace(item, &renamed);
        }
    } else {
        let count = (0..).take_while(|&place| item.get(place).is_some()).count();
        (0..count).for_each(|place| rename(&mut item[place], refers, old, new));
    }
}

/// A table as `[key]`, and a list of them as `[[key]]`.
fn headed(value: Value) -> Item {
    let table = |value: &Value| Some(value.as_inline_table()?.clone().into_table());
    let tables = value.as_array().filter(|list| !list.is_empty());
    let tables: Option<Vec<Table>> = tables.and_then(|list| list.iter().map(table).collect());
    match (table(&value), tables) {
        (Some(table), _) => table.into(),
        (_, Some(tables)) => ArrayOfTables::from_iter(tables).into(),
        _ => value.into(),
    }
}

fn toml_of(value: &Json) -> Value {
    match value {
        Json::Null => "".into(),
        Json::Bool(flag) => (*flag).into(),
        Json::Number(number) => match number.as_i64() {
            Some(whole) => whole.into(),
            None => number.as_f64().unwrap_or_default().into(),
        },
        Json::String(text) => text.into(),
        Json::Array(items) => items.iter().map(toml_of).collect(),
        Json::Object(keys) => keys.iter().map(|(key, it)| (key, toml_of(it))).collect(),
    }
}

pub fn json_of(item: &Item) -> Json {
    if let Some(table) = item.as_table_like() {
        return Json::from_iter(table.iter().map(|(key, item)| (key, json_of(item))));
    }
    match item.as_value() {
        Some(Value::String(text)) => json!(text.value()),
        Some(Value::Integer(number)) => json!(number.value()),
        Some(Value::Float(number)) if number.value().is_finite() => json!(number.value()),
        Some(Value::Float(number)) => json!(number.value().to_string()),
        Some(Value::Boolean(flag)) => json!(flag.value()),
        Some(Value::Datetime(date)) => json!(date.value().to_string()),
        _ => Json::from_iter((0..).map_while(|place| item.get(place).map(json_of))),
    }
}
