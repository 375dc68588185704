//! Series by year, discrete distributions, correlations and trends, as a model file gives them.

use serde_json::json;

use super::{HEAD, native, understood};
use crate::support::{self, Scratch, assert_near, number, refused};

const RIVERS: &str = "fixtures/models/two-rivers.toml";

#[test]
fn a_series_by_year_is_straight_between_its_years_and_flat_beyond() {
    let max = |changes: &[&str]| understood(RIVERS, changes)["sources"][0]["max"].clone();
    let line = "wells.max={2032=800,2031=1000,2036=0}";
    assert_eq!(max(&[line]), json!([1000.0, 1000.0, 800.0, 600.0]));
    assert_eq!(max(&[line, "start=2034"]), json!([400.0, 200.0, 0.0, 0.0]));
    assert_eq!(
        max(&[line, "wells.max.2032=none", "wells.max.2033=900"]),
        json!([1000.0, 1000.0, 950.0, 900.0])
    );
    assert_eq!(
        max(&["wells.max={2031=5,2032=1e15}"]),
        json!([5.0, 5.0, null, null])
    );

    let model = understood(
        RIVERS,
        &[
            "river.volume.mean={2020=500,2040=300}",
            "aquifer.loss={2031=0.5}",
        ],
    );
    assert_eq!(
        model["demand"]["volume"],
        json!([1500.0, 1550.0, 1600.0, 1650.0])
    );
    assert_eq!(
        model["allocations"][0]["volume"]["scale"],
        json!([10.0, 9.8, 9.6, 9.4])
    );
    assert_eq!(model["allocations"][1]["volume"]["mean"][1], 390.0);
    assert_eq!(model["banks"][0]["loss"][0], 0.5);
    assert_eq!(
        model["correlations"],
        json!([{ "between": ["river", "state"], "value": 0.7 }])
    );
    assert_eq!(model["warnings"], json!([]));
}

#[test]
fn a_discrete_distribution_is_sorted_and_merged() {
    let model = understood(
        RIVERS,
        &[
            "state.volume.values=[9,1,9,5]",
            "state.volume.probabilities=none",
        ],
    );
    let volume = &model["allocations"][2]["volume"];
    assert_eq!(volume["values"], json!([1.0, 5.0, 9.0]));
    assert_eq!(volume["probabilities"], json!([0.25, 0.25, 0.5]));
}

#[test]
fn each_slip_is_refused_with_its_cause() {
    for (change, says) in [
        ("wells.max={}", "gives no year"),
        ("wells.max={2030=1,soon=2}", "`soon` is not a year"),
        ("wells.max={1=5,2=6}", "in full"),
        ("wells.max={2030=1,2090=-1}", "0 or more"),
        ("wells.max={2030='1'}", "0 or more"),
        ("wells.max={2030=1,2033=1e15}", "unlimited"),
        ("aquifer.loss={2030=0,2032=2}", "2032"),
        ("aquifer.initial={2030=1}", "cannot be a table"),
        ("creek.volume.scale=[1,2]", "has 2 values"),
        ("creek.volume.scale=[1,2,-3,4]", "negative"),
        ("state.volume.values=[]", "needs `values`"),
        ("state.volume.values=[1,2]", "has 3 numbers"),
        ("state.volume.values=[1,2,-3]", "negative"),
        ("state.volume.probabilities=[20,50,30]", "sum to 100"),
        ("state.volume.probabilities=[0.6,0.6,-0.2]", "negative"),
        ("state.volume.mean=5", "has no `mean`"),
        ("river.volume.values=[5]", "has no `values`"),
        ("correlation.1.value=1.1", "from -1 to 1"),
        ("correlation.1.between=state", "two names"),
        ("correlation.1.between=state,state", "two different"),
        ("correlation.1.between=state,rivr", "river"),
        ("correlation.1.between=state,creek", "on a record"),
        ("correlation.1.between=state,demand", "certain"),
        ("river.volume.autocorrelation=0.95", "autocorrelations"),
    ] {
        refused(&native(&["check", RIVERS, "--set", change]), 2, &[says]);
    }
}

#[test]
fn correlations_that_cannot_all_hold_are_refused() {
    let scratch = Scratch::new();
    let model = |pairs: &[(&str, f64)]| {
        let drawn = "volume = { distribution = 'uniform', max = 50 }";
        let rivers =
            ["a", "b", "c"].map(|name| format!("[[allocation]]\nname = '{name}'\n{drawn}\n"));
        let table = |(pair, value): &(&str, f64)| {
            let (one, other) = pair.split_at(1);
            format!("[[correlation]]\nbetween = ['{one}', '{other}']\nvalue = {value}\n")
        };
        let tables: String = pairs.iter().map(table).collect();
        scratch.write("model.toml", format!("{HEAD}{}{tables}", rivers.concat()))
    };
    for (pairs, says) in [
        (&[("ab", 0.9), ("bc", 0.9)][..], "not listed"),
        (&[("ab", -0.51), ("ca", -0.5), ("bc", -0.5)], "cannot hold"),
        (&[("ab", 1.0), ("ac", 0.5), ("bc", 0.4)], "cannot hold"),
        (&[("ab", 0.5), ("ba", 0.5)], "repeats"),
    ] {
        refused(
            &native(&["check", &model(pairs)]),
            2,
            &["model.toml:", says],
        );
    }
    understood(&model(&[("cb", -0.5), ("ca", -0.5), ("ab", -0.5)]), &[]);
    understood(&model(&[("ab", 1.0), ("ac", 0.5), ("bc", 0.5)]), &[]);
}

#[test]
fn the_worst_drought_follows_the_trend() {
    // The creek's driest pair is 7 and 11, but with all the weight on the second year, 18 and 7.
    let flags = [
        "--years",
        "2",
        "--set",
        "creek.volume.scale=[0.01,10,10,10]",
    ];
    let drought = support::json(&native(&[&["drought", RIVERS][..], &flags].concat()));
    let drought = &drought["runs"][0];
    assert_eq!(drought["record_years"], json!([2015, 2016]));
    assert_near(
        number(&drought["years"][1]["counted_on"]["creek"]),
        70.0,
        1e-9,
    );
}

#[test]
fn both_engines_draw_every_distribution_to_the_last_bit() {
    let scratch = Scratch::new();
    let mut model = HEAD.to_owned();
    for (name, keys) in [
        ("normal", "mean = 20, sd = 5"),
        ("lognormal", "mean = 20, sd = 9"),
        ("gamma", "mean = 20, sd = [3, 15, 40]"),
        ("beta", "mean = 20, sd = [3, 9, 19], max = 45"),
        ("triangular", "mode = 5, max = 50"),
        ("uniform", "max = 50"),
        ("discrete", "values = [1, 2, 30]"),
    ] {
        let volume =
            format!("distribution = '{name}', {keys}, autocorrelation = 0.4, known = [3.7]");
        model += &format!("[[allocation]]\nname = '{name}'\nvolume = {{ {volume} }}\n");
    }
    model += "[[correlation]]\nbetween = ['gamma', 'uniform']\nvalue = 0.3\n";
    let model = scratch.write("model.toml", model);
    let [native, component] = ["native", "wasm"].map(|engine| {
        let members = scratch.path(&format!("{engine}.csv"));
        support::text(&[
            "risk",
            &model,
            "--samples",
            "2000",
            "--members",
            &members,
            "--engine",
            engine,
        ]);
        std::fs::read_to_string(members).unwrap()
    });
    assert!(native.lines().count() > 2000 && native == component);
}
