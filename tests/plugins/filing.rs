//! Plugins in the state's tables, against the same terms written in the model file.

use serde_json::Value;

use super::plugin;
use crate::support::{Scratch, json, number, refused};

const TOWN: &str = r#"start = 2026
years = 10
demand.volume = 100
uwmp.years = 2030
allocation = [{ name = "river", volume = { record = "river.csv" } }]
source = [{ name = "saugus", max = 100, cost = 100 }]
"#;

/// With a river that always brings 50.
fn town(scratch: &Scratch, more: &str) -> String {
    let years = (2001..=2005).map(|year| format!("{year},50\n"));
    scratch.write("river.csv", format!("year,v\n{}", String::from_iter(years)));
    scratch.write("town.toml", format!("{TOWN}{more}"))
}

/// The wells may give 10 in a normal year, and 10 more in each dry year of a run, up to 40.
fn with_rule(dry_years: &str) -> String {
    let path = plugin("saugus_rule");
    let parameters = "{ min = [0, 0, 0, 0], max = [10, 20, 30, 40] }";
    format!("dry_years = {dry_years}\nplugin = [{{ path = {path:?}, parameters = {parameters} }}]")
}

fn supplies(rows: &Value) -> Vec<f64> {
    let rows = rows.as_array().unwrap().iter();
    rows.map(|row| number(&row["supply"]).round()).collect()
}

#[test]
fn a_normal_year_is_not_dry_and_a_drought_counts_the_dry_years_before_it() {
    let scratch = Scratch::new();
    let listed = with_rule("{ years = [2028, 2029, 2030, 2031] }");
    let tables = json(&["uwmp", &town(&scratch, &listed)]);
    assert_eq!(supplies(&tables["normal"]), [60.0]);
    assert_eq!(
        supplies(&tables["multiple_dry"]),
        [90.0, 90.0, 60.0, 60.0, 60.0]
    );

    // Here the plugin is run for each future.
    let from_2029 = with_rule("{ when = 'river', below = { 2028 = 0, 2029 = 60 } }");
    let tables = json(&["uwmp", &town(&scratch, &from_2029)]);
    assert_eq!(supplies(&tables["normal"]), [60.0]);
    assert_eq!(
        supplies(&tables["multiple_dry"]),
        [80.0, 90.0, 90.0, 90.0, 90.0]
    );
}

#[test]
fn a_plugins_yearly_parameters_keep_their_years_in_a_later_drought() {
    let scratch = Scratch::new();
    let bank =
        "bank = [{ name = 'bank', capacity = 50, holding_cost = 1, deposit.from = ['saugus'] }]";
    let (model, plugin) = (town(&scratch, bank), plugin("energy_surcharge"));
    let uwmp =
        |flags: &[&str]| supplies(&json(&[&["uwmp", &model], flags].concat())["multiple_dry"]);
    let written = uwmp(&["--set=saugus.cost={ 2033 = 100, 2034 = 300 }"]);
    assert_eq!(written, [150.0, 150.0, 150.0, 150.0, 200.0]);
    let surcharged = uwmp(&[
        "--plugin",
        &plugin,
        "--plugin-param=flows=saugus",
        "--plugin-param=kwh=1",
        "--plugin-param=tariff=0,0,0,0,0,0,0,0,200,200",
    ]);
    assert_eq!(surcharged, written);
}

#[test]
fn an_assessment_counts_the_dry_years_that_the_state_gives() {
    let scratch = Scratch::new();
    let model = town(&scratch, &with_rule("{ when = 'river', below = 45 }"));
    scratch.write("river.csv", "year,v\n2001,100\n2002,20\n");
    let now = "year = 2029\nallocations.river = 20\n";
    for now in [now, "year = 2029\n"] {
        let state = scratch.write("state.toml", format!("{now}earlier.river = [100, 20, 20]"));
        let assessed = json(&["assess", &model, "--state", &state]);
        assert_eq!(number(&assessed["supplies"]["saugus"]).round(), 40.0);
    }

    let state = scratch.write("state.toml", now);
    refused(&["assess", &model, "--state", &state], 2, &["earlier"]);
}
