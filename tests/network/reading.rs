//! Reading a network: every key, and each slip with its place and a remedy.

use serde_json::Value;

use super::{EVERY_KEY, FOOTHILL, json};
use crate::support::{self, Scratch, root};

#[test]
fn each_slip_in_the_foothill_model_is_placed() {
    let text = std::fs::read_to_string(root().join(FOOTHILL)).unwrap();
    let scratch = Scratch::new();
    #[rustfmt::skip]
    let slips = [
        ("to = \"ridge\"", "to = \"town\"", "the zone that the link comes from"),
        ("to = \"ridge\"", "to = \"rige\"", "ridge"),
        ("share = 0.6", "share = 0.5", "shares to 0.9"),
        ("share = 0.6", "demand = 5\nshare = 0.6", "both a `share` and a `demand`"),
        ("monthly_max = 1400", "monthly_max = [1400, 1400]", "a list of 12 (October to September)"),
        ("monthly_min = 200", "monthly_min = 1400", "above `monthly_max`"),
        ("cost = 65", "cost = -65", "a loop of links"),
        ("loss = 0.12", "loss = -0.12", "a loop of links"),
        ("stream_min = 100", "stream_min = -1", "`lake.stream_min` (-1) is negative"),
        ("sd = 8000", "sd = -8000", "`lake.inflow.sd`"),
        ("shape = [2, 4, 10, 16, 19, 19, 14, 8, 4, 2, 1, 1]", "shape = 0", "nothing in any step"),
        ("shape = [1, 3, 9, 16, 20, 20, 15, 9, 4, 1, 1, 1]", "shape = \"record\"", "no monthly record"),
        ("monthly_max = 3200", "shape = 1", "cannot have `carryover`"),
        ("steps = \"months\"", "steps = \"weeks\"", "\"months\", or a list"),
        ("steps = \"months\"", "steps = [{ name = \"a\", months = 11 }]", "sum to 12"),
        ("[[shortage]]", "[[zone]]\nname = \"island\"\n[[shortage]]", "no water can reach"),
        ("[[shortage]]", "[[source]]\nname = \"lost\"\n[[shortage]]", "`lost` has no `zone`"),
    ];
    for (right, wrong, words) in slips {
        let line = text[..text.find(right).unwrap()].lines().count();
        let line = line + usize::from(text.contains(&format!("\n{right}")));
        let path = scratch.write("m.toml", text.replacen(right, wrong, 1));
        support::refused(&["check", &path], 2, &[&format!("m.toml:{line}:"), words]);
    }
}

#[test]
fn monthly_limits_that_no_year_can_keep_are_a_conflict() {
    let line = [
        "check",
        FOOTHILL,
        "--set",
        "town-wells.max=2000",
        "--engine",
        "native",
    ];
    support::refused(
        &line,
        2,
        &["conflict", "town-wells.monthly_min", "town-wells.max"],
    );
}

#[test]
fn a_links_limits_that_no_year_can_keep_are_warned_of() {
    let scratch = support::Scratch::new();
    let model = r#"start = 2030
        years = 2
        demand.volume = 120
        zone = [{ name = "a" }, { name = "b", share = 1 }]
        source = [{ name = "well", zone = "a" }]
        link = [{ name = "pipe", from = "a", to = "b", min = [0, 120], monthly_max = 10 }]"#;
    let path = &scratch.write("model.toml", model);
    for (changes, says) in [
        (&[][..], ""),
        (&["--set=pipe.min=[0,121]"], "less than its `min` in 2031"),
        (
            &[
                "--set=pipe.min=0",
                "--set=pipe.max=119",
                "--set=pipe.monthly_min=10",
            ],
            "comes to 120 a year, which is more than its `max` in 2030",
        ),
    ] {
        let line = [&["plan", path, "--engine=native"], changes].concat();
        let warned = support::run(&line).stderr;
        assert!(
            warned.contains(says) && warned.is_empty() == says.is_empty(),
            "{warned}"
        );
        assert_eq!(support::json(&line)["status"] == "met", says.is_empty());
    }
}

/// Whether `check` gives back each key of a table as it was written.
fn assert_echoed(given: &Value, shown: &Value, path: &str) {
    match given {
        Value::Object(keys) => keys.iter().for_each(|(key, given)| {
            assert_echoed(given, &shown[key], &format!("{path}.{key}"));
        }),
        Value::Array(items) => items.iter().enumerate().for_each(|(place, given)| {
            let mut named = shown.as_array().unwrap().iter();
            let named = named.find(|it| given.get("name").is_some() && it["name"] == given["name"]);
            assert_echoed(given, named.unwrap_or(&shown[place]), path);
        }),
        Value::Number(number) => {
            assert_eq!(
                number.as_f64(),
                shown.get(0).unwrap_or(shown).as_f64(),
                "{path}"
            );
        }
        _ => assert_eq!(given, shown, "{path}"),
    }
}

#[test]
fn every_key_is_read_into_its_own_place() {
    let text = std::fs::read_to_string(root().join(EVERY_KEY)).unwrap();
    let (given, shown): (Value, _) = (
        toml::from_str(&text).unwrap(),
        json("check", EVERY_KEY, &[]),
    );
    for key in ["first_month", "steps", "demand"] {
        assert_echoed(&given[key], &shown[key], key);
    }
    for key in [
        "zone",
        "link",
        "allocation",
        "source",
        "bank",
        "reservoir",
        "limit",
    ] {
        assert_echoed(&given[key], &shown[format!("{key}s")], key);
    }
}
