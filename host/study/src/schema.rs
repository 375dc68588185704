//! The JSON Schema of the model file, for editors.

use acrefoot_core::model::keys::Range;
use acrefoot_core::model::validate::MAX_YEARS;
use serde_json::{Map, Value, json};

use super::keys::{DISTRIBUTION, FORMAT, Key, Kind, RECORD, STEP, TOP, each};

/// Draft 7, which the most editors read.
pub fn json_schema() -> Value {
    let mut schema = json!({
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "Acrefoot model",
    });
    merge(&mut schema, table(TOP));
    let properties = &mut schema["properties"];
    properties["format"]["const"] = json!(FORMAT);
    merge(
        &mut properties["years"],
        json!({ "minimum": 1, "maximum": MAX_YEARS }),
    );
    properties["discount_rate"]["exclusiveMaximum"] = json!(1);
    let correlation = &mut properties["correlation"]["items"]["properties"];
    merge(
        &mut correlation["between"],
        json!({ "minItems": 2, "maxItems": 2 }),
    );
    // Only zones that have demands of their own can do without it.
    schema["anyOf"] = json!([{ "required": ["demand"] }, { "required": ["zone"] }]);
    schema["definitions"] = json!({
        "series": series(number()),
        "shares": series(json!({ "type": "number", "minimum": 0, "maximum": 1 })),
        "quantity": { "anyOf": [reference("series"), table(DISTRIBUTION), table(RECORD)] },
    });
    schema
}

fn merge(schema: &mut Value, more: Value) {
    if let (Value::Object(schema), Value::Object(more)) = (schema, more) {
        schema.extend(more);
    }
}

/// Draft 7 ignores whatever stands beside a bare `$ref`, such as a description.
fn reference(name: &str) -> Value {
    json!({ "allOf": [{ "$ref": format!("#/definitions/{name}") }] })
}

fn list(item: Value) -> Value {
    json!({ "type": "array", "items": item })
}

fn one_or_list(item: Value) -> Value {
    json!({ "anyOf": [item.clone(), list(item)] })
}

fn series(item: Value) -> Value {
    let by_year = json!({
        "type": "object",
        "patternProperties": { "^[0-9]{1,4}$": item },
        "minProperties": 1,
        "additionalProperties": false,
    });
    json!({ "anyOf": [item.clone(), list(item), by_year] })
}

fn number() -> Value {
    json!({ "type": "number", "minimum": 0 })
}

fn table(keys: &'static [Key]) -> Value {
    let keys = each(keys);
    let property = |key: &Key| {
        let mut schema = json!({ "description": key.about });
        merge(&mut schema, of_kind(key.kind));
        (key.name.to_owned(), schema)
    };
    let required = keys.iter().filter(|key| key.required).map(|key| key.name);
    json!({
        "type": "object",
        "properties": keys.iter().copied().map(property).collect::<Map<_, _>>(),
        "required": required.collect::<Vec<_>>(),
        "additionalProperties": false,
    })
}

fn of_kind(kind: Kind) -> Value {
    match kind {
        Kind::Number(_) => number(),
        Kind::Within(least, most) => json!({ "type": "number", "minimum": least, "maximum": most }),
        Kind::Series(Range::Share) => reference("shares"),
        Kind::Series(_) => reference("series"),
        Kind::Quantity => reference("quantity"),
        Kind::Autocorrelation => {
            json!({ "type": "number", "exclusiveMinimum": -1, "exclusiveMaximum": 1 })
        }
        Kind::Profile(_) => one_or_list(number()),
        Kind::Shape => json!({ "anyOf": [one_or_list(number()), { "const": "record" }] }),
        Kind::Steps => json!({ "anyOf": [{ "const": "months" }, list(table(STEP))] }),
        Kind::Numbers => list(number()),
        Kind::Whole => json!({ "type": "integer", "minimum": 0 }),
        Kind::Years => one_or_list(of_kind(Kind::Whole)),
        Kind::Flag => json!({ "type": "boolean" }),
        Kind::Text => json!({ "type": "string" }),
        Kind::Names => {
            json!({ "type": "array", "items": of_kind(Kind::Text), "uniqueItems": true })
        }
        Kind::Choice(choices) => json!({ "enum": choices }),
        Kind::Table(keys) | Kind::Beside(keys) => table(keys),
        Kind::Tables(keys) => list(table(keys)),
        Kind::Parameters => json!({
            "type": "object",
            "additionalProperties": { "anyOf": [
                { "type": ["number", "boolean", "string"] },
                list(json!({ "type": "number" })),
                list(of_kind(Kind::Text)),
            ] },
        }),
    }
}
