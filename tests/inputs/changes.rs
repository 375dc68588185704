//! `--set PATH=VALUE`.

use serde_json::json;

use super::{CASTAIC, EVERY_KEY, HEAD, understood};
use crate::support::{Scratch, refused};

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
