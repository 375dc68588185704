//! The keys that a file gives and [`Check`](super::Check) has no field for, so that none goes unseen.

use serde_json::Value;

/// These are shown in other terms.
const SHOWN: [&str; 4] = ["format", "first_month", "operate", "plugin"];

/// Each with its value as written, under the path that `--set` takes.
pub fn other_keys(written: &Value, check: &Value) -> Vec<(String, Value)> {
    let mut found = Vec::new();
    collect(written, check, "", &mut found);
    found.sort_by(|a, b| a.0.cmp(&b.0));
    found
}

fn collect(table: &Value, shown: &Value, path: &str, found: &mut Vec<(String, Value)>) {
    for (key, value) in table.as_object().into_iter().flatten() {
        let path = format!("{path}{key}");
        // A list of tables is shown under its plural.
        let shown = shown.get(key).or(shown.get(format!("{key}s")));
        match (value, shown) {
            _ if SHOWN.contains(&&*path) => {}
            (Value::Array(tables), Some(shown)) => {
                for table in tables {
                    let name = table["name"].as_str();
                    let mut alike = shown.as_array().into_iter().flatten();
                    if let Some(shown) = alike.find(|it| it["name"].as_str() == name) {
                        collect(table, shown, &format!("{}.", name.unwrap_or(&path)), found);
                    }
                }
            }
            (_, Some(Value::Null)) => {}
            _ if has_keys(value) => {
                let shown = shown.unwrap_or(&Value::Null);
                collect(value, shown, &format!("{path}."), found);
            }
            (_, None) => found.push((path, value.clone())),
            _ => {}
        }
    }
}

/// Not a series by year, nor a record, which is shown as it was read.
fn has_keys(value: &Value) -> bool {
    let is_own = |key: &String| key != "record" && key.parse::<i32>().is_err();
    value.as_object().is_some_and(|it| it.keys().all(is_own))
}
