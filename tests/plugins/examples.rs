//! Each example against a plain model that says the same, or against a worked answer.

use serde_json::{Value, json};

use super::{CASTAIC, TOWN, assert_same, assert_years, plugin, portfolio, with, yearly};
use crate::answers::portfolio::{Portfolio, items};
use crate::support::{self, Scratch, number};

fn total_cost(model: &Portfolio, flags: &[&str]) -> f64 {
    let scratch = Scratch::new();
    number(&support::json(&[&["plan", &model.write(&scratch)], flags].concat())["total_cost"])
}

#[test]
fn an_energy_surcharge_is_a_higher_price() {
    let parameters = [
        "flows=saugus,semitropic.withdraw",
        "kwh=500",
        "tariff=0.1,0.1,0.2,0.2,0.3",
    ];
    let mut plain = portfolio(CASTAIC);
    plain.table_mut("saugus")["cost"] = json!([200, 200, 250, 250, 300]);
    plain.table_mut("semitropic")["withdraw"]["cost"] = json!([75, 75, 125, 125, 175]);
    for engine in ["wasm", "native"] {
        let line = with(
            &["plan", CASTAIC, "--engine", engine],
            "energy_surcharge",
            &parameters,
        );
        assert_same(line.total_cost(), total_cost(&plain, &[]));
    }
}

#[test]
fn a_surcharge_keeps_tiers_and_dry_prices() {
    let model = |extra: u32| {
        let mut model = portfolio(TOWN);
        model.file["dry_years"] = json!({ "when": "river", "below": 50 });
        model.table_mut("wells")["cost"] = json!(50 + extra);
        model.table_mut("wells")["dry"] = json!({ "cost": 90 + extra });
        *model.table_mut("market") = json!({
            "name": "market",
            "tiers": [{ "up_to": 10, "cost": 20 + extra }, { "cost": 300 + extra }],
        });
        model
    };
    let scratch = Scratch::new();
    let trace = ["--trace", "river=60,40,45"];
    let line = with(
        &["plan", &model(0).write(&scratch), trace[0], trace[1]],
        "energy_surcharge",
        &["flows=wells,market"],
    );
    assert_same(line.total_cost(), total_cost(&model(30), &trace));
}

#[test]
fn a_spot_price_rises_as_the_allocation_falls() {
    let parameters = ["flow=wells", "allocation=river", "full=80", "peak=3"];
    let plan = with(
        &["plan", TOWN, "--trace", "river=80,40,60"],
        "spot_price",
        &parameters,
    )
    .json();
    // The wells cost 50, 100 and 75, so the bank goes to the dear years, topped up in the first.
    let mut plain = portfolio(TOWN);
    plain.table_mut("wells")["cost"] = json!([50, 100, 75]);
    assert_same(
        number(&plan["total_cost"]),
        total_cost(&plain, &["--trace", "river=80,40,60"]),
    );
    assert_years(&plan, "/flows/bank.withdraw", &[0.0, 30.0, 20.0]);
}

fn saugus_variant() -> Portfolio {
    let mut model = portfolio("plugins/examples/saugus-rule/castaic-saugus.toml");
    model.file["plugin"][0]["path"] = json!(plugin("saugus_rule"));
    model
}

#[test]
fn the_saugus_rule_follows_the_run_of_dry_years() {
    for (swp, min, max) in [
        (
            "swp=0,0,0,0,30000",
            [15, 21, 21, 21, 0],
            [25, 25, 35, 35, 15],
        ),
        (
            "swp=20000,0,20000,5000,0",
            [0, 15, 0, 15, 21],
            [15, 25, 15, 25, 25],
        ),
    ] {
        let mut plain = saugus_variant();
        plain.file["plugin"] = json!([]);
        plain.table_mut("saugus")["min"] = json!(min.map(|min| (min * 1000).max(7500)));
        plain.table_mut("saugus")["max"] = json!(max.map(|max| max * 1000));
        let flags = ["--trace", swp];
        assert_same(
            total_cost(&saugus_variant(), &flags),
            total_cost(&plain, &flags),
        );
    }
}

#[test]
fn results_name_the_plugin_its_hash_and_its_binding_rule() {
    use sha2::{Digest, Sha256};

    let scratch = Scratch::new();
    let model = saugus_variant().write(&scratch);
    let digest = Sha256::digest(std::fs::read(plugin("saugus_rule")).unwrap());
    let hash: String = digest.iter().map(|byte| format!("{byte:02x}")).collect();
    let plan = support::json(&["plan", &model]);
    assert_eq!(plan["plugins"][0]["name"], "saugus-rule");
    assert_eq!(plan["plugins"][0]["sha256"], hash);
    assert!(
        items(&plan["binding"])
            .iter()
            .any(|it| it["rule"] == "saugus-rule.min")
    );
    assert!(support::text(&["plan", &model]).contains(&hash));
    let text = support::text(&with(&["plan", TOWN], "storage_reserve", &[]).words());
    assert!(text.contains("storage-reserve.reserve"), "{text}");
}

#[test]
fn take_or_pay_buys_its_volume_in_the_cheapest_years_of_its_period() {
    let mut plain = portfolio(TOWN);
    plain.table_mut("market")["min"] = json!(10);
    let yearly_contract = with(
        &["plan", TOWN],
        "take_or_pay",
        &["source=market", "volume=10"],
    );
    assert_same(yearly_contract.total_cost(), total_cost(&plain, &[]));

    let command = ["plan", TOWN, "--set", "market.cost=[300,200,250]"];
    let plan = with(
        &command,
        "take_or_pay",
        &["source=market", "volume=10", "period=2"],
    )
    .json();
    assert_years(&plan, "/flows/market", &[0.0, 20.0, 10.0]);
    // The river, the bank, 20 from the wells, and the market.
    assert_same(
        number(&plan["total_cost"]),
        2100.0 + 200.0 + 1000.0 + 6500.0,
    );
}

#[test]
fn a_reserve_in_one_bank_is_its_floor() {
    let mut plain = portfolio(TOWN);
    plain.table_mut("bank")["floor"] = json!(30);
    let plan = with(&["plan", TOWN], "storage_reserve", &["share=0.75"]).json();
    assert_same(number(&plan["total_cost"]), total_cost(&plain, &[]));
    assert_same(yearly(&plan, "/storage/bank")[2], 30.0);
}

#[test]
fn the_hedging_rule_cuts_early_when_the_bank_is_low() {
    let mut model = portfolio(TOWN);
    model.file["shortage"] = json!([{ "name": "ban", "up_to": 0.2, "cost": 500 }]);
    model.table_mut("river")["volume"] = json!([130, 0, 0]);
    model.table_mut("wells")["max"] = json!(40);
    let scratch = Scratch::new();
    let command = [
        "plugin",
        "check",
        &plugin("hedging_rule"),
        &model.write(&scratch),
    ];
    let plan = &support::json(&command)["changes"]["with"];
    // 2030 fills the bank. In 2031 it holds half a year's demand, so it meets all of the gap of 30.
    // In 2032 it holds less, so use is cut by a tenth.
    assert_years(plan, "/flows/bank.deposit", &[10.0, 0.0, 0.0]);
    assert_years(plan, "/flows/bank.withdraw", &[0.0, 30.0, 20.0]);
    assert_years(plan, "/cost", &[1120.0, 8150.0, 13100.0]);
    assert_eq!(plan["status"], "met");
}

#[test]
fn compare_sets_the_rule_of_thumb_beside_the_optimum() {
    let rows = with(&["compare", TOWN, "--samples", "40"], "hedging_rule", &[]).json();
    let cost = |operate: &str| {
        let row = items(&rows["rows"])
            .iter()
            .find(|row| row["operate"] == operate)
            .unwrap();
        assert_eq!(row["failure"]["count"], 0);
        number(&row["overall"]["average_annual_cost"]["mean"])
    };
    assert!(cost("plugin") > cost("foresight"));
}

#[test]
fn plugins_apply_in_order_whether_fixed_or_varying() {
    let spot = ["flow=wells", "allocation=river", "full=140"];
    let energy = ["flows=wells"];
    let cost = |price| 2100.0 + 200.0 + 50.0 * price;
    // Half a full allocation doubles the price, and the surcharge is 30.
    let first = with(&["plan", TOWN], "energy_surcharge", &energy).and("spot_price", &spot);
    assert_same(first.total_cost(), cost((50.0 + 30.0) * 2.0));
    let last = with(&["plan", TOWN], "spot_price", &spot).and("energy_surcharge", &energy);
    assert_same(last.total_cost(), cost(50.0 * 2.0 + 30.0));
    let reads = with(&["plan", TOWN], "energy_surcharge", &energy);
    assert_same(
        reads
            .and("examples/bad_cost", &["mode=double"])
            .total_cost(),
        cost(160.0),
    );
}

#[test]
fn convex_tiers_and_repeated_terms_mean_what_they_say() {
    // 20 a year at 40, so all of the 50 that is pumped.
    let tiers = with(&["plan", TOWN], "examples/bad_cost", &["mode=tiers"]);
    assert_same(tiers.total_cost(), 2100.0 + 200.0 + 2000.0);
    let twice = with(&["plan", TOWN], "examples/bad_policy", &["mode=twice"]).json();
    assert_years(&twice, "/flows/wells", &[5.0, 5.0, 5.0]);
}

/// These files were built once, against the first interface, and must never be rebuilt.
#[test]
fn plugins_of_the_first_version_still_run() {
    let frozen = |name| format!("--plugin=fixtures/plugins/v1/{name}.wasm");
    let plan = support::json(&["plan", TOWN, &frozen("energy_surcharge")]);
    assert_same(number(&plan["total_cost"]), 4800.0 + 30.0 * 90.0);
    let limits = [
        "--plugin-param=source=wells",
        "--plugin-param=min=25",
        "--plugin-param=max=25",
    ];
    let plan = support::json(&[&["plan", TOWN, &frozen("saugus_rule")], &limits[..]].concat());
    assert_years(&plan, "/flows/wells", &[25.0, 25.0, 25.0]);
    let check = support::json(&[
        "plugin",
        "check",
        "fixtures/plugins/v1/hedging_rule.wasm",
        TOWN,
    ]);
    assert_same(
        number(&check["changes"]["with"]["total_cost"]),
        2100.0 + 90.0 * 50.0,
    );
}

#[test]
fn a_yearly_parameter_follows_a_drought_of_any_length() {
    let agency = "fixtures/tutorial/agency.toml";
    let parameters = ["flows=wells", "kwh=100", "tariff=0.1,0.2,0.3,0.4,0.5,0.6"];
    for years in ["--years=3", "--years=8"] {
        let line = with(&["drought", agency, years], "energy_surcharge", &parameters);
        let plain = "--set=wells.cost=[130, 140, 150, 160, 170, 180]";
        let plain = support::json(&["drought", agency, years, plain]);
        let shaped = support::json(&line.words());
        for run in 0..2 {
            let cost = |answer: &Value| number(&answer["runs"][run]["total_cost"]);
            support::assert_near(cost(&shaped), cost(&plain), 1e-3);
        }
    }
}

#[test]
fn a_wrong_parameter_in_a_table_is_refused_with_its_line() {
    let scratch = Scratch::new();
    let head = "format = 1\nstart = 2030\nyears = 3\ndemand = { volume = 0 }\n\
                source = [{ name = 'wells' }]\n[[plugin]]";
    for (parameter, remedy) in [("tarif = 1", "`tariff`"), ("tariff = [1, 2]", "list of 3")] {
        let path = plugin("energy_surcharge");
        let model = format!("{head}\npath = '{path}'\nparameters = {{ {parameter} }}");
        let model = scratch.write("model.toml", model);
        support::refused(&["check", &model], 2, &["model.toml:8:", remedy]);
    }
    // The flag would give every row the same tariff, under another's label.
    let (model, swept) = (
        scratch.path("model.toml"),
        "--set=plugin.1.parameters.tariff=1:2:1",
    );
    let flags = [
        "--plugin-param=tariff=1",
        "--plugin-param=flows=wells",
        "--plugin-param=kwh=1",
    ];
    support::refused(
        &[&["sweep", &model, swept], &flags[..]].concat(),
        2,
        &["would undo --set"],
    );
}
