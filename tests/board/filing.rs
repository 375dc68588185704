//! `uwmp`, `assess`, and the price of cuts from an elasticity.

use calamine::Data;
use serde_json::Value;

use super::sheets::sheet;
use crate::support::{Scratch, assert_near, json, number, public_data, refused, run, text};

/// The river's driest year is 2003, its driest five start in 2002, and its mean is 60.
const RIVER: &str =
    "year,river\n2000,120\n2001,100\n2002,30\n2003,10\n2004,20\n2005,40\n2006,60\n2007,100\n";
const TOWN: &str = r#"
start = 2028
years = 8
[demand]
volume = 100
[[allocation]]
name = "river"
cost = 1
volume = { record = "river.csv" }
carryover = { initial = 5, capacity = { 2028 = 5, 2029 = 0 } }
[[source]]
name = "wells"
max = 40
cost = 2
[[source]]
name = "trucks"
max = 8
cost = 50
augmentation = true
[[bank]]
name = "bank"
initial = 45
floor = 10
withdraw = { max = 25, cost = 3 }
[[shortage]]
name = "ban"
up_to = 0.1
cost = 100
"#;

fn town(scratch: &Scratch, more: &str) -> String {
    scratch.write("river.csv", RIVER);
    scratch.write("town.toml", format!("{TOWN}{more}"))
}

fn column(rows: &Value, key: &str) -> Vec<f64> {
    let rows = rows.as_array().unwrap().iter();
    rows.map(|row| (number(&row[key]) * 1e6).round() / 1e6)
        .collect()
}

#[test]
fn the_tables_of_a_town_are_those_worked_by_hand() {
    let scratch = Scratch::new();
    let tables = json(&["uwmp", &town(&scratch, ""), "--operate=replan"]);
    assert_eq!(
        column(&tables["year_types"], "volume"),
        [100., 50., 70., 50., 60., 80., 100.]
    );
    assert_eq!(tables["year_types"][1]["base_year"], 2003);
    assert_eq!(column(&tables["normal"], "year"), [2030., 2035.]);
    assert_eq!(column(&tables["normal"], "surplus"), [0., 0.]);
    assert_eq!(column(&tables["single_dry"], "supply"), [75., 75.]);
    let later: Vec<f64> = (2030..2040).map(f64::from).collect();
    assert_eq!(column(&tables["multiple_dry"], "calendar_year"), later);

    // The first year takes 25 from the bank. The second has 10 above the floor, and must take the rest.
    let risk = &tables["drought_risk"];
    assert_eq!(
        column(risk, "record_year"),
        [2002., 2003., 2004., 2005., 2006.]
    );
    assert_eq!(column(risk, "supply")[..2], [100., 60.]);
    assert_eq!(column(risk, "level")[..2], [0., 4.]);
    assert_eq!(column(risk, "augmentation")[..2], [0., 8.]);
    assert_eq!(column(risk, "reduction")[..2], [0., 10.]);
    assert_eq!(column(risk, "revised_surplus")[..2], [0., -22.]);
    for row in risk.as_array().unwrap() {
        let parts = row["supplies"].as_object().unwrap().values();
        assert_near(parts.map(number).sum(), number(&row["supply"]), 1e-9);
    }
}

#[test]
fn the_valley_has_the_supply_that_highs_finds() {
    let Some(valley) = public_data("../cases/valley-record.toml") else {
        return;
    };
    let tables = json(&["uwmp", valley.to_str().unwrap()]);
    let risk = &tables["drought_risk"];
    assert_eq!(
        column(risk, "record_year"),
        [2018., 2019., 2020., 2021., 2022.]
    );
    assert_eq!(
        (column(risk, "supply")[0], column(risk, "use")[0]),
        (109_770., 84_000.)
    );
}

/// Two zones, two seasons, a pipe and a lake, with seeded limits.
fn network(seed: u64, years: usize, demand: f64, river: &str) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let [summer, pipe, wells, floor, draw, inflow] =
        [4, 9, 50, 30, 40, 30].map(|most| random.u32(1..=most));
    format!(
        r#"start = 2030
        years = {years}
        steps = [{{ name = "winter", months = 7 }}, {{ name = "summer", months = 5 }}]
        demand = {{ volume = {demand}, shape = [1, {summer}] }}
        zone = [{{ name = "town", share = 0.7 }}, {{ name = "hill", share = 0.3 }}]
        link = [{{ name = "pipe", from = "town", to = "hill", monthly_max = {pipe}, loss = 0.1 }}]
        allocation = [{{ name = "river", zone = "town", volume = {river}, shape = [3, 1] }}]
        source = [{{ name = "wells", zone = "town", max = {wells}, cost = 5 }}]
        reservoir = [{{ name = "lake", zone = "town", initial = 30, capacity = 60, floor = {floor}, inflow = {inflow}, withdraw = {{ max = {draw} }} }}]
        "#
    )
}

#[test]
fn demand_at_the_supply_is_met_and_a_little_more_is_not() {
    let scratch = Scratch::new();
    scratch.write("river.csv", RIVER);
    for seed in 0..8 {
        let model = scratch.write(
            "model.toml",
            network(seed, 5, 80.0, "{ record = \"river.csv\" }"),
        );
        let supply = number(&json(&["uwmp", &model, "--engine=native"])["single_dry"][0]["supply"]);
        for (more, is_met) in [(0.0, true), (0.001, false)] {
            let year = scratch.write("year.toml", network(seed, 1, supply + more, "10"));
            let plan = json(&["plan", &year, "--engine=native"]);
            assert_eq!(plan["status"] == "met", is_met, "seed {seed}");
        }
    }
}

#[test]
fn an_assessment_shows_the_season_that_is_short() {
    let scratch = Scratch::new();
    let model = town(&scratch, "");
    let seasons = "steps=[{name=\"winter\",months=6},{name=\"summer\",months=6}]";
    let changes = [
        seasons,
        "demand.shape=[1,3]",
        "wells.max=1000",
        "wells.monthly_max=5",
    ]
    .map(|set| format!("--set={set}"));
    let mut command = vec!["assess", &model];
    command.extend(changes.iter().map(String::as_str));
    // Summer needs 75. It has 30 from the wells, 15 of the river and 25 of the bank.
    let steps = &json(&command)["steps"];
    assert_eq!(column(steps, "supply"), [25., 70.]);
    assert_eq!(column(steps, "level"), [0., 1.]);
    assert_eq!(column(steps, "augmentation"), [0., 5.]);

    let state = "year = 2031\nstorage = { bank = 10 }\ncarryover = { river = 0 }\n";
    for (announced, supply, level) in [
        ("", 50., 5),
        ("allocations = { river = 90 }", 50., 5),
        ("allocations = { river = 4 }", 44., 6),
    ] {
        let state = scratch.write("state.toml", format!("{state}{announced}"));
        let total = &json(&["assess", &model, "--state", &state])["total"];
        assert_near(number(&total["supply"]), supply, 1e-6);
        assert_near(
            number(&total["revised_percent"]),
            supply + 18.0 - 100.0,
            1e-6,
        );
        assert_eq!(total["level"], level);
    }
}

#[test]
fn the_workbooks_hold_numbers_and_say_what_they_are_not() {
    let scratch = Scratch::new();
    let (model, book) = (
        town(&scratch, "[uwmp]\nyears = 2031\nsingle_dry = 2004\n"),
        scratch.path("out.xlsx"),
    );
    text(&["uwmp", &model, "-o", &book]);
    assert_eq!(
        sheet(&book, "7-3 Single dry year")[1],
        [Data::String("Supply totals".into()), Data::Float(85.0)]
    );
    assert!(
        sheet(&book, "Assumptions")[1][0]
            .to_string()
            .contains("not the state's own forms")
    );
    text(&["assess", &model, "-o", &book]);
    assert_eq!(sheet(&book, "Assessment")[2][1], Data::Float(90.0));
}

#[test]
fn a_model_that_cannot_be_filed_is_told_what_to_add() {
    let scratch = Scratch::new();
    let model = town(&scratch, "");
    for (change, words) in [
        (
            "river.volume=50",
            ["no allocation or inflow is on a record", "record ="],
        ),
        ("years=4", ["4 years", "raise `years`"]),
        ("river.volume.to=2003", ["too few", "longer record"]),
        (
            "uwmp.years=[2030,2050]",
            ["2050", "raise the model's `years`"],
        ),
        (
            "uwmp.multiple_dry=2004",
            ["5 years from 2004", "2000 to 2003"],
        ),
        ("wells.max=1e15", ["`wells`", "augmentation = true"]),
    ] {
        refused(&["uwmp", &model, "--set", change], 2, &words);
    }
}

#[test]
fn a_stage_is_priced_by_the_area_under_the_demand_curve() {
    let model = "fixtures/inputs/every-filing-key.toml";
    // The price of the q-th unit is 1000 (q / 100)^-2, or 1000 (q / 100)^-1.
    for (elasticity, area) in [("-0.5", 100_000.0), ("-1", 100_000.0 * 2f64.ln())] {
        let plan = json(&[
            "plan",
            model,
            "--set",
            &format!("demand.elasticity={elasticity}"),
        ]);
        assert_near(number(&plan["total_cost"]), area, 1e-6);
    }
    refused(
        &["plan", model, "--set", "demand.elasticity=0.2"],
        2,
        &["write -0.2"],
    );
    refused(
        &["plan", model, "--set", "ban.up_to=1"],
        2,
        &["a `cost` of its own"],
    );
}

fn on_the_river(scratch: &Scratch, tables: &str) -> String {
    scratch.write("river.csv", RIVER);
    scratch.write("m.toml", format!("start = 2026\nyears = 10\n{tables}"))
}

#[test]
fn a_normal_year_takes_nothing_of_what_a_store_must_let_go() {
    let scratch = Scratch::new();
    let lake = "steps = [{ name = 'w', months = 6 }, { name = 's', months = 6 }]
        demand.volume = 50\nuwmp.years = 2026\nsource = [{ name = 'wells', max = 10 }]
        [[reservoir]]\nname = 'lake'\ninitial = 800\ninflow = { record = 'river.csv' }\nshape = [0, 1]";
    for room in [
        "capacity = 1000\nstep_capacity = [500, 1000]",
        "capacity = 1000",
    ] {
        let tables = json(&["uwmp", &on_the_river(&scratch, &format!("{lake}\n{room}"))]);
        // The river's mean and its driest year, with the wells.
        assert_eq!(column(&tables["year_types"], "volume")[..2], [70.0, 20.0]);
    }
}

#[test]
fn a_total_max_that_is_spent_stays_spent_within_the_plan() {
    let scratch = Scratch::new();
    let tables = "discount_rate = 0.03\ndemand.volume = 150\nuwmp.years = 2035
        allocation = [{ name = 'river', volume = { record = 'river.csv' }, cost = 50 }]
        source = [{ name = 'wells', max = 100, cost = 100 }, { name = 'lease', max = 100, total_max = 500, cost = 10 }]";
    let tables = json(&["uwmp", &on_the_river(&scratch, tables)]);
    assert_eq!(column(&tables["single_dry"], "supply"), [110.0]);
    assert_eq!(column(&tables["multiple_dry"], "supply")[0], 130.0);
}

#[test]
fn an_assessments_sources_sum_to_its_supply_where_a_link_binds() {
    let scratch = Scratch::new();
    let tables = "zone = [{ name = 'town', demand = 100 }, { name = 'hill', demand = 10 }]
        link = [{ name = 'pump', from = 'town', to = 'hill', max = 5 }]
        allocation = [{ name = 'river', zone = 'town', volume = { record = 'river.csv' } }]
        source = [{ name = 'wells', zone = 'town', max = 100, cost = 100 }]";
    let assessed = json(&["assess", &on_the_river(&scratch, tables)]);
    let sources = assessed["supplies"].as_object().unwrap().values();
    assert_near(number(&assessed["total"]["supply"]), 105.0, 1e-6);
    assert_near(sources.map(number).sum(), 105.0, 1e-6);
}

/// The driest year has 210 for a demand of 300. Trucks bring 60, and cuts a tenth.
const TWO_HALVES: &str = "steps = [{ name = 'winter', months = 6 }, { name = 'summer', months = 6 }]
    demand.volume = 300\nshortage = [{ name = 'ask', up_to = 0.1, cost = 1000 }]
    allocation = [{ name = 'river', volume = { record = 'river.csv' } }]
    source = [{ name = 'wells', max = 200 }, { name = 'trucks', max = 60, cost = 500, augmentation = true }]";

#[test]
fn augmentation_goes_first_where_cuts_cannot_close_the_gap() {
    let scratch = Scratch::new();
    let assessed = json(&["assess", &on_the_river(&scratch, TWO_HALVES)]);
    for (key, expected) in [
        ("augmentation", 30.0),
        ("reduction", 15.0),
        ("revised_surplus", 0.0),
    ] {
        assert_eq!(column(&assessed["steps"], key), [expected; 2]);
    }
}

#[test]
fn a_year_that_has_begun_lists_only_the_supply_that_is_left() {
    let scratch = Scratch::new();
    let state = "year = 2026\nstep = 'summer'\nso_far = { river = 4, wells = 120, trucks = 0 }";
    let (model, state) = (
        on_the_river(&scratch, TWO_HALVES),
        scratch.write("s.toml", state),
    );
    let supplies = &json(&["assess", &model, "--state", &state])["supplies"];
    assert_eq!(supplies.as_object().unwrap().len(), 2);
    assert_near(number(&supplies["river"]), 6.0, 1e-6);
    assert_near(number(&supplies["wells"]), 80.0, 1e-6);
}

#[test]
fn a_drought_takes_no_more_augmentation_than_its_total_max() {
    let scratch = Scratch::new();
    let model = on_the_river(
        &scratch,
        &TWO_HALVES.replace("max = 60,", "max = 60, total_max = 100,"),
    );
    let tables = json(&["uwmp", &model]);
    assert_eq!(
        column(&tables["drought_risk"], "augmentation"),
        [60.0, 40.0, 0.0, 0.0, 0.0]
    );
}

#[test]
fn augmentation_that_was_banked_is_not_counted_again() {
    let scratch = Scratch::new();
    scratch.write(
        "dip.csv",
        "year,v\n2001,100\n2002,100\n2003,60\n2004,100\n2005,100\n",
    );
    let model = "start = 2026\nyears = 5\ndemand.volume = 100
        allocation = [{ name = 'river', volume = { record = 'dip.csv' } }]
        bank = [{ name = 'bank', deposit.from = ['transfer'] }]
        source = [{ name = 'transfer', augmentation = true, total_max = 20, cost = [100, 100, 300, 300, 300] }]";
    let model = &scratch.write("m.toml", model);
    // Foresight banks the transfer's 20 af while they are cheap, and the dip is 40 short.
    let years = &json(&["uwmp", model])["drought_risk"];
    let dip = ["supply", "augmentation", "revised_surplus"].map(|key| column(years, key)[2]);
    assert_eq!(dip, [80.0, 0.0, -20.0]);
}

#[test]
fn what_a_total_max_grows_by_is_not_banked_before_the_plan_ends() {
    let scratch = Scratch::new();
    let tables = "demand.volume = 100\nuwmp.years = 2034
        allocation = [{ name = 'river', volume = { record = 'river.csv' } }]
        source = [{ name = 'wells', max = 100, cost = 900 }, { name = 'deal', total_max = 100, cost = { 2026 = 1, 2033 = 2, 2034 = 3, 2035 = 4 } }]
        bank = [{ name = 'bank', deposit.from = ['deal'], holding_cost = 0.1 }]";
    let tables = json(&[
        "uwmp",
        &on_the_river(&scratch, tables),
        "--set=bank.capacity={ 2033 = 0, 2034 = 50 }",
    ]);
    // The deal is spent by 2034. The river brings 30, 10 and 20, and three more years add 30 to the deal.
    assert_eq!(
        column(&tables["multiple_dry"], "supply")[..3],
        [130.0, 110.0, 150.0]
    );
}

#[test]
fn the_tables_say_so_where_cuts_keep_the_same_water_in_store() {
    let scratch = Scratch::new();
    scratch.write(
        "low.csv",
        "year,v\n2001,80\n2002,80\n2003,80\n2004,80\n2005,60\n",
    );
    let model = "start = 2026\nyears = 5\ndemand.volume = 100
        allocation = [{ name = 'river', volume = { record = 'low.csv' } }]
        bank = [{ name = 'bank', initial = 20 }]
        shortage = [{ name = 'ban', up_to = 0.2, cost = 100 }]";
    let model = &scratch.write("m.toml", model);
    for (stored, says) in [
        ("--set=bank.initial=20", true),
        ("--set=bank.initial=900", false),
    ] {
        assert_eq!(
            text(&["uwmp", model, stored]).contains("shows the cuts"),
            says
        );
    }
}

#[test]
fn a_stage_that_elasticity_prices_is_not_warned_of() {
    let model = "start = 2030\nyears = 1\nshortage = [{ name = 'ask', up_to = 0.2 }]
        demand = { volume = 9, retail_price = 1000, elasticity = -0.5 }";
    let scratch = Scratch::new();
    let checked = run(&["check", &scratch.write("m.toml", model)]);
    assert_eq!((checked.code, &*checked.stderr), (0, ""));
}

#[test]
fn a_known_volume_with_no_record_is_not_part_of_every_dry_year() {
    let scratch = Scratch::new();
    let creek = "[[allocation]]\nname = 'creek'
        volume = { distribution = 'uniform', max = 20, known = [19] }";
    let tables = json(&["uwmp", &town(&scratch, creek), "--set=uwmp.years=[2028]"]);
    assert_eq!(
        column(&tables["year_types"], "volume")[..3],
        [110., 60., 80.]
    );
    assert_eq!(tables["single_dry"][0]["supplies"]["creek"], 10.0);
    assert_eq!(tables["drought_risk"][0]["supplies"]["creek"], 19.0);
}
