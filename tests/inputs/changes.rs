//! `--set PATH=VALUE`.

use serde_json::json;

use super::{CASTAIC, EVERY_KEY, HEAD, native, understood};
use crate::support::{Scratch, refused, run};

#[test]
fn a_change_reaches_its_key() {
    for (change, pointer, expected) in [
        ("discount_rate=.05", "/discount_rate", json!(0.05)),
        ("name=2030", "/name", json!("2030")),
        ("demand.dry_factor=1.2", "/demand/dry_factor", json!(1.2)),
        (
            "demand.volume=[1, 2, 3]",
            "/demand/volume",
            json!([1.0, 2.0, 3.0]),
        ),
        ("wells.max=60", "/sources/1/max", json!(60.0)),
        ("source.wells.max=1_000", "/sources/1/max", json!(1000.0)),
        ("market.dry.max=5", "/sources/0/dry/max", json!(5.0)),
        (
            "market.tiers.2.cost=99",
            "/sources/0/tiers/1/cost",
            json!(99.0),
        ),
        (
            "state.volume.mean=41",
            "/allocations/1/volume/mean",
            json!(41.0),
        ),
        (
            "state.volume.distribution=gamma",
            "/allocations/1/volume/distribution",
            json!("gamma"),
        ),
        (
            "state.must_take=false",
            "/allocations/1/must_take",
            json!(false),
        ),
        (
            "river.volume.to=2003",
            "/allocations/0/volume/volumes",
            json!([40.0, 90.0, 20.0]),
        ),
        ("lake.withdraw.max=24", "/banks/0/withdraw/max", json!(24.0)),
        (
            "lake.deposit.from=[river,wells]",
            "/banks/0/deposit/from",
            json!(["river", "wells"]),
        ),
        ("lake.empty_by=none", "/banks/0/empty_by", json!(null)),
        ("pipe=none", "/limits", json!([])),
    ] {
        let model = understood(EVERY_KEY, &[change]);
        assert_eq!(model.pointer(pointer), Some(&expected), "{change}");
        assert_eq!(model["changes"], json!([change]));
    }
}

#[test]
fn changes_are_checked_together() {
    let model = understood(CASTAIC, &["semitropic.capacity=0", "semitropic.initial=0"]);
    assert_eq!(model["banks"][3]["capacity"], 0.0);
}

#[test]
fn names_may_hold_dots_and_equals_signs() {
    let scratch = Scratch::new();
    let sources = ["=1+1", "St", "St. Mary"].map(|name| format!("[[source]]\nname = \"{name}\"\n"));
    let path = scratch.write("model.toml", HEAD.to_owned() + &sources.concat());
    let model = understood(&path, &["=1+1.max=1", "St.max=2", "St. Mary.max=3"]);
    assert_eq!(
        [0, 1, 2].map(|index| &model["sources"][index]["max"]),
        [1.0, 2.0, 3.0]
    );
}

#[test]
fn a_bad_change_names_the_flag() {
    for (change, words) in [
        ("saugus.max", "PATH=VALUE"),
        ("saugus.max=", "no value"),
        ("sagus.max=1", "did you mean `saugus`"),
        ("bank.saugus.max=1", "no table `saugus`"),
        ("saugus.mxa=1", "did you mean `max`"),
        ("saugus.max=lots", "the text `lots`"),
        ("saugus.max=nan", "not a finite number"),
        ("saugus.max=[1, 2", "not valid TOML"),
        ("saugus.max=1", "`saugus.min` (7500) is above `max` (1)"),
        ("saugus.max.2010=1", "holds a value"),
        ("demand.volume.mean=1", "holds a value"),
        ("saugus.tiers.1.cost=1", "no table `1`"),
    ] {
        refused(
            &["check", CASTAIC, "--set", change],
            2,
            &[&format!("--set {change}"), words],
        );
    }
}

#[test]
fn a_new_start_warns_of_the_lists_that_slide() {
    let scratch = Scratch::new();
    let source = "[[source]]\nname = 'wells'\nmax = [100, 110, 120]\ncost = [5, 5, 5]";
    let model = scratch.write("model.toml", format!("{HEAD}{source}"));
    let said = |changes: &[&str]| run(&native(&[&["check", &model], changes].concat())).stderr;
    let warning = said(&["--set", "start=2031"]);
    assert!(
        warning.contains("for 2030 now falls in 2031: `wells.max`;"),
        "{warning}"
    );
    assert_eq!(said(&["--set", "start=2030"]), "");
    assert_eq!(
        said(&["--set", "start=2031", "--set", "wells.max=[110, 120, 130]"]),
        ""
    );
}

#[test]
fn only_a_slip_gets_a_suggestion() {
    for (key, meant) in [
        ("capital_cost", None),
        ("fixed_cost", None),
        ("total_min", None),
        ("max_volume", None),
        ("loss", None),
        ("costs", Some("cost")),
        ("maximum", Some("max")),
        ("totalmax", Some("total_max")),
        ("Total-Max", Some("total_max")),
    ] {
        let said = run(&["check", CASTAIC, "--set", &format!("saugus.{key}=1")]).stderr;
        let suggested = said
            .split_once("did you mean `")
            .and_then(|(_, rest)| rest.split('`').next());
        assert_eq!(suggested, meant, "{said}");
    }
    refused(
        &["check", CASTAIC, "--set", "saugus.loss=1"],
        2,
        &["`loss` is a key of [[bank]]"],
    );
}

#[test]
fn a_vast_list_is_refused_before_it_is_parsed() {
    let scratch = Scratch::new();
    for (list, cause) in [
        (
            "1,".repeat(200_000),
            "model.toml:8:7: this list has more than 100,000",
        ),
        (
            format!("[{}]", "1,".repeat(1_100_000)),
            "more than 1,000,000 values",
        ),
    ] {
        let model = scratch.write("model.toml", format!("{HEAD}[[source]]\nmax = [{list}]"));
        refused(&["check", &model], 2, &[cause]);
    }
}
