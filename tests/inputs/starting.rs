//! `init` and `schema`.

use std::collections::BTreeSet;
use std::fs::read_to_string;

use serde_json::Value;

use super::{CASTAIC, EVERY_KEY, native, understood};
use crate::support::{Scratch, json, refused, root, run, text};

const FILING: &str = "fixtures/inputs/every-filing-key.toml";
const PROJECTS: &str = "fixtures/inputs/every-project-key.toml";

#[test]
fn the_starter_runs_without_warnings_and_is_never_overwritten() {
    let scratch = Scratch::new();
    let path = scratch.path("model.toml");
    text(&["init", &scratch.path("")]);
    assert_eq!(run(&native(&["check", &path])).stderr, "");
    assert_eq!(json(&native(&["plan", &path]))["status"], "met");

    std::fs::write(&path, "mine").unwrap();
    refused(&["init", &path], 2, &["already exists"]);
    assert_eq!(read_to_string(&path).unwrap(), "mine");
}

#[test]
fn the_built_in_castaic_is_the_tested_one() {
    let scratch = Scratch::new();
    let path = scratch.write("castaic.toml", text(&["init", "--example", "castaic", "-"]));
    let [built_in, tested] = [&path, CASTAIC].map(|path| {
        let mut model = understood(path, &[]);
        model["inputs"].take();
        model
    });
    assert_eq!(built_in, tested);
}

#[test]
fn the_committed_schema_is_current() {
    let committed = read_to_string(root().join("docs/model.schema.json")).unwrap();
    assert_eq!(
        text(&["schema"]),
        committed,
        "run `acrefoot schema > docs/model.schema.json`"
    );
}

/// The dotted path of every key that a schema allows.
fn allowed(schema: &Value, root: &Value, path: &str, keys: &mut BTreeSet<String>) {
    for (key, inner) in schema["properties"].as_object().into_iter().flatten() {
        keys.insert(format!("{path}{key}"));
        allowed(inner, root, &format!("{path}{key}."), keys);
    }
    let referred = schema["$ref"]
        .as_str()
        .and_then(|name| root.pointer(&name[1..]));
    let choices = ["anyOf", "allOf"]
        .into_iter()
        .filter_map(|key| schema[key].as_array())
        .flatten();
    for inner in choices.chain(referred).chain(schema.get("items")) {
        allowed(inner, root, path, keys);
    }
}

fn used(value: &toml::Value, path: &str, keys: &mut BTreeSet<String>) {
    for (key, inner) in value.as_table().into_iter().flatten() {
        keys.insert(format!("{path}{key}"));
        used(inner, &format!("{path}{key}."), keys);
    }
    value
        .as_array()
        .into_iter()
        .flatten()
        .for_each(|item| used(item, path, keys));
}

#[test]
fn the_schema_the_reader_and_the_reference_have_the_same_keys() {
    let schema = json(&["schema"]);
    let (mut in_schema, mut in_model) = (BTreeSet::new(), BTreeSet::new());
    allowed(&schema, &schema, "", &mut in_schema);
    for path in [FILING, PROJECTS, EVERY_KEY, crate::network::EVERY_KEY] {
        let model = toml::from_str(&read_to_string(root().join(path)).unwrap()).unwrap();
        used(&model, "", &mut in_model);
        json(&["check", path]);
    }
    assert!(in_model.is_subset(&in_schema));

    // One model cannot hold these as well; other tests read them.
    let apart = |key: &&String| {
        ![".volume.", ".inflow.", ".demand."]
            .iter()
            .any(|part| key.contains(part))
            && !key.starts_with("plugin")
    };
    assert_eq!(
        in_schema
            .difference(&in_model)
            .filter(apart)
            .collect::<Vec<_>>(),
        ["dry_years.years", "operate.shortage_price"]
    );

    let reference = read_to_string(root().join("docs/model.md")).unwrap();
    for path in &in_schema {
        let key = path.rsplit('.').next().unwrap();
        let named = [format!("{key}`"), format!("{key}]")]
            .iter()
            .any(|key| reference.contains(key));
        assert!(named, "docs/model.md lacks {path}");
    }
}

#[test]
fn the_schema_allows_the_elasticity_that_the_reader_does() {
    let key = &json(&["schema"])["properties"]["demand"]["properties"]["elasticity"];
    let scratch = Scratch::new();
    let model = "start = 2030\nyears = 1\ndemand = { volume = 9, retail_price = 5 }\n\
                 shortage = [{ name = \"cut\", up_to = 0.01 }]";
    let path = &scratch.write("model.toml", model);
    for (end, beyond) in [("minimum", 1.01), ("maximum", 0.99)] {
        let set = |value| format!("--set=demand.elasticity={value}");
        let end = key[end].as_f64().unwrap();
        json(&["check", path, &set(end)]);
        refused(&["check", path, &set(end * beyond)], 2, &["must be from"]);
    }
}

#[test]
fn check_lists_the_keys_that_it_has_no_field_for() {
    let set = "--set=demand.retail_price={ 2030 = 900.5 }";
    assert_eq!(
        json(&["check", FILING, set])["other_keys"],
        serde_json::json!({
            "demand.elasticity": -0.5,
            "demand.retail_price": { "2030": 900.5 },
            "uwmp.multiple_dry": 2002,
            "uwmp.single_dry": 2003,
            "uwmp.years": [2030],
        })
    );
    assert!(text(&["check", FILING]).contains("\n  demand.retail_price = 1000\n"));
    for path in [PROJECTS, EVERY_KEY, crate::network::EVERY_KEY] {
        assert_eq!(json(&["check", path]).get("other_keys"), None, "{path}");
    }
}
