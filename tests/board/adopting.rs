//! What a board adopts: `[operate]`, the figures that go with a rule, and asking again from a state.

use std::fs::read_to_string;

use serde_json::Value;

use crate::support::{Scratch, assert_near, csv_rows, json, number, refused, root, text};

/// The river brings 40 or 100 against a demand of 100, and the well 20 at $10. A dry year is then 40
/// short before the bank: two stages of cuts take 20, and the rest goes unserved.
const TWO_YEARS: &str = r#"
start = 2030
years = 2
[demand]
volume = 100
[[allocation]]
name = "river"
volume = { distribution = "discrete", values = [40, 100], known = [100] }
[[source]]
name = "well"
max = 20
cost = 10
[[bank]]
name = "lake"
capacity = 80
deposit = { from = ["well"], max = 5 }
[[shortage]]
name = "ask"
up_to = 0.1
cost = 50
[[shortage]]
name = "order"
up_to = 0.2
cost = 100
"#;
const OPTIMAL: &str = "[operate]\nrule = 'optimal'\nshortage_price = 400\n";
const REPLAN: &str = "[operate]\nrule = 'replan'\nmethod = 'annual'\nreliability = 0.9\n";
const AGENCY: &str = "fixtures/tutorial/agency.toml";
const CASTAIC: &str = "fixtures/models/castaic-2009.toml";

/// The words of a command, with a file for each `@`.
fn words<'a>(command: &'a str, files: &[&'a str]) -> Vec<&'a str> {
    let mut files = files.iter();
    let word = |word| {
        if word == "@" {
            *files.next().unwrap()
        } else {
            word
        }
    };
    command.split(' ').map(word).collect()
}

fn ask(command: &str, files: &[&str]) -> Value {
    json(&words(command, files))
}

#[test]
fn shortage_is_what_a_hand_works_out() {
    let scratch = Scratch::new();
    let model = scratch.write("model.toml", TWO_YEARS);
    // More futures than are kept in detail.
    let risk = ask("risk @ --operate optimal --samples 30000", &[&model]);
    let (dry, second) = (number(&risk["failure"]["rate"]), &risk["by_year"][1]);
    assert_near(dry, 0.5, 0.01);
    // The policy banks 5, so that a dry year leaves 15 unserved.
    assert_near(number(&risk["shortfall"]["mean"]), 15.0 * dry, 1e-9);
    assert_near(number(&risk["shortfall"]["p95"]), 15.0, 1e-9);
    assert_near(number(&risk["shortfall"]["worst"]), 15.0, 1e-9);
    assert_near(number(&risk["cut_cost"]), 1500.0 * dry, 1e-6);
    assert_near(number(&risk["cash_cost"]), 50.0 + 200.0 * dry, 1e-6);
    assert_eq!(
        (&risk["year_samples"], &second["year"]),
        (&20_000.into(), &2031.into())
    );
    assert_near(number(&second["unserved_rate"]), 0.5, 0.01);
    assert_eq!(second["stage_rates"]["ask"], second["unserved_rate"]);
    assert_eq!(second["stage_rates"]["order"], second["unserved_rate"]);
    assert_near(number(&second["short_share"]["worst"]), 0.35, 1e-9);
    assert_eq!(risk["by_year"][0]["stage_rates"]["ask"], 0.0);
    assert_near(number(&risk["by_year"][0]["storage"]["p05"]), 5.0, 1e-9);

    let plan = ask("plan @ --trace river=100,40", &[&model]);
    assert_near(number(&plan["cash_cost"]), 250.0, 1e-6);
    assert_near(number(&plan["cut_cost"]), 1500.0, 1e-6);
    let fixed = ask(
        "risk @ --operate fixed --reliability 0.4 --method annual",
        &[&model],
    );
    assert!(fixed.get("shortfall").is_none() && fixed.get("by_year").is_none());
}

#[test]
fn the_yearly_rows_add_up_to_the_summary() {
    let scratch = Scratch::new();
    let [years, members] = ["years.csv", "members.csv"].map(|name| scratch.path(name));
    let stages = &TWO_YEARS[TWO_YEARS.find("[[shortage]]").unwrap()..];
    let stages = stages
        .replace("0.1", "0.02")
        .replace("0.2", "0.05")
        .replace("= 50", "= 950")
        .replace("= 100", "= 1500");
    let agency = read_to_string(root().join(AGENCY)).unwrap();
    let record = read_to_string(root().join("fixtures/tutorial/allocations.csv")).unwrap();
    scratch.write("allocations.csv", record);
    let model = scratch.write("model.toml", agency + &stages);
    for way in ["foresight", "replan", "optimal"] {
        let command = format!("risk @ --operate {way} --demand-scale 1.15");
        let risk = ask(
            &format!("{command} --yearly @ --members @"),
            &[&model, &years, &members],
        );
        assert_eq!(risk, ask(&command, &[&model]));
        let (rows, members) = (csv_rows(&years), csv_rows(&members));
        let (by_year, count) = (risk["by_year"].as_array().unwrap(), members.len() as f64);
        assert_eq!(rows.len(), members.len() * by_year.len());
        let (mut cuts, mut short) = (0.0, 0.0);
        for (future, member) in rows.chunks(by_year.len()).zip(&members) {
            let mut cost = 0.0;
            for (row, after) in future.iter().zip(0..) {
                cost += (row["cost"] + row["closing_cost"] / 1.03) / 1.03f64.powi(after);
                cuts += row["cut_cost"] / 1.03f64.powi(after);
                short += row["unserved"] + row["missed"];
            }
            assert_near(cost, member["total_cost"], 1e-7 * cost.abs());
        }
        assert!(cuts > 0.0 && short > 0.0, "{way}");
        assert_near(number(&risk["cut_cost"]), cuts / count, 1e-7 * cuts);
        assert_near(
            number(&risk["shortfall"]["mean"]),
            short / count,
            1e-7 * short,
        );
        for year in by_year {
            let rate = |heading: &str| {
                let rows = rows
                    .iter()
                    .filter(|row| row["year"] == number(&year["year"]));
                rows.filter(|row| row[heading] > 1e-6).count() as f64 / count
            };
            assert_eq!(number(&year["unserved_rate"]), rate("unserved"));
            for (stage, reached) in year["stage_rates"].as_object().unwrap() {
                assert_eq!(
                    number(reached),
                    rate(&format!("{stage}.cut")),
                    "{way} {stage}"
                );
            }
        }
    }
    refused(
        &words("risk @ --yearly @ --members @", &[&model, &years, &years]),
        2,
        &["same file"],
    );
    let fixed = "risk @ --yearly @ --operate fixed --reliability 0.8 --method annual";
    refused(&words(fixed, &[&model, &years]), 2, &["--yearly"]);
}

#[test]
fn the_adopted_rule_is_the_default_and_flags_overrule_it() {
    let scratch = Scratch::new();
    let state = scratch.write("state.toml", "year = 2030");
    let page = scratch.path("report.html");
    for (table, flags) in [
        (OPTIMAL, "--operate optimal --shortage-price 400"),
        (REPLAN, "--operate replan --method annual --reliability 0.9"),
    ] {
        for command in [
            "risk @ --samples 50",
            "sweep @ --samples 50 --demand-scale 1,1.1",
            "diff @ --samples 50 --set well.max=30",
            &format!("plan @ --state {state}"),
            &format!("report @ --samples 50 -o {page}"),
        ] {
            let model = scratch.write("model.toml", TWO_YEARS);
            let by_flags = ask(&format!("{command} {flags}"), &[&model]);
            scratch.write("model.toml", format!("{TWO_YEARS}{table}"));
            assert_eq!(ask(command, &[&model]), by_flags, "{command}");
        }
        let model = scratch.path("model.toml");
        assert_eq!(
            ask("risk @ --operate foresight", &[&model])["operate"],
            "foresight"
        );
    }
    let model = scratch.write("model.toml", format!("{TWO_YEARS}{OPTIMAL}"));
    assert_eq!(ask("policy @", &[&model])["shortage_price"], 400.0);
    assert_eq!(
        ask("risk @ --shortage-price 500", &[&model])["shortage_price"],
        500.0
    );
    for (from, to, said) in [
        ("400", "90", "model.toml:"),
        ("400", "-1", "above 0"),
        ("shortage_price = 400", "reliability = 0.9", "no setting"),
        ("'optimal'", "'replan'", "no setting"),
        ("'optimal'", "'foresight'", "replan"),
    ] {
        scratch.write(
            "model.toml",
            TWO_YEARS.to_owned() + &OPTIMAL.replace(from, to),
        );
        refused(&["risk", &model], 2, &[said]);
    }
}

#[test]
fn water_values_and_the_table_of_actions_are_what_a_hand_works_out() {
    let scratch = Scratch::new();
    let policy = ask(
        "policy @",
        &[&scratch.write("model.toml", TWO_YEARS.to_owned() + OPTIMAL)],
    );
    // In the dry half of futures, each unit stored spares the dearest thing that is left.
    let points = policy["water_value_curves"]["lake"]["points"]
        .as_array()
        .unwrap();
    let spared = [400.0, 400.0, 100.0, 50.0, 10.0, 10.0, 0.0, 0.0, 0.0];
    assert_eq!(points.len(), spared.len());
    for ((point, spared), tens) in points.iter().zip(spared).zip(0..) {
        assert_eq!(point["storage"], f64::from(10 * tens));
        assert_near(number(&point["value"]), spared / 2.0, 1e-6);
    }
    let table = &policy["action_table"];
    assert_eq!(
        (&table["year"], &table["columns"][0]["volumes"]["river"]),
        (&2031.into(), &40.0.into())
    );
    let dry = |row: usize| &table["rows"][row]["cells"][0];
    assert_eq!(table["rows"][3]["storage"]["lake"], 20.0);
    assert_eq!(
        (&dry(2)["stage"], &dry(3)["stage"]),
        (&Value::Null, &"order".into())
    );
    assert_near(number(&dry(2)["from_storage"]), 40.0, 1e-6);
    assert_near(number(&dry(4)["unserved"]), 20.0, 1e-6);
}

#[test]
fn a_drought_under_a_rule_is_that_future_of_its_risk() {
    let scratch = Scratch::new();
    let [years, sheet] = ["years.csv", "drought.csv"].map(|name| scratch.path(name));
    for way in ["optimal", "replan --method pooled --reliability 0.9"] {
        let drought = ask(
            &format!("drought @ --years 3 --operate {way} -o @"),
            &[AGENCY, &sheet],
        );
        let run = drought["runs"][0]["years"].as_array().unwrap();
        let (name, _) = run[0]["counted_on"]
            .as_object()
            .unwrap()
            .iter()
            .next()
            .unwrap();
        let average = ask("plan @", &[AGENCY]);
        let all = run.iter().chain(&average["years"].as_array().unwrap()[3..]);
        let cells = all.map(|year| {
            (
                format!("{name}.{}", year["year"]),
                year["counted_on"][name].to_string(),
            )
        });
        let (header, volumes): (Vec<_>, Vec<_>) = cells.unzip();
        let future = scratch.write(
            "future.csv",
            format!("{}\n{}\n", header.join(","), volumes.join(",")),
        );
        ask(
            &format!("risk @ --operate {way} --futures @ --yearly @"),
            &[AGENCY, &future, &years],
        );
        let (expected, written) = (csv_rows(&years), csv_rows(&sheet));
        assert_eq!(written.len(), 4);
        for ((year, expected), written) in run.iter().zip(expected).zip(written) {
            assert_near(number(&year["cost"]), expected["cost"], 1e-3);
            assert_near(written["cost"], expected["cost"], 1e-3);
        }
    }
}

#[test]
fn from_a_state_the_policy_is_that_of_the_years_left() {
    let scratch = Scratch::new();
    let text = |start, years, demand, known, stored, left| {
        format!(
            "start = {start}\nyears = {years}\ndiscount_rate = 0.05\n[demand]\nvolume = {demand}\n\
             [[allocation]]\nname = 'river'\n\
             volume = {{ distribution = 'discrete', values = [30, 120], known = [{known}] }}\n\
             [[source]]\nname = 'well'\nmax = 40\ncost = 10\ntotal_max = {left}\n\
             [[bank]]\nname = 'lake'\ninitial = {stored}\ncapacity = 60\nfull_by = 2033\n\
             deposit = {{ from = ['river', 'well'], cost = 1 }}\n"
        )
    };
    let whole = scratch.write(
        "whole.toml",
        text(2030, 4, "[80, 85, 90, 95]", 120, 60, 100),
    );
    let left = scratch.write("left.toml", text(2031, 3, "[85, 90, 95]", 55, 25, 70));
    let state = "year = 2031\nallocations.river = 55\nstorage.lake = 25\nused.well = 30";
    let state = scratch.write("state.toml", state);
    for command in [
        "policy @",
        "advise @ --max-risk 0.9 --samples 300",
        "risk @",
    ] {
        let mut found = ask(&format!("{command} --state @"), &[&whole, &state]);
        found["model"] = "left".into();
        assert_eq!(found, ask(command, &[&left]), "{command}");
    }
}

#[test]
fn a_rule_that_does_worse_with_more_water_is_pointed_out() {
    let remarks = |result: Value| {
        Vec::from_iter(
            result["notes"]
                .as_array()
                .unwrap()
                .iter()
                .map(Value::to_string),
        )
    };
    let flags = "--operate replan --samples 2000 --demand-scale 1.05";
    let usual = ask(
        &format!("diff @ {flags} --set saugus.max=40000"),
        &[CASTAIC],
    );
    assert!(remarks(usual).is_empty());
    let scratch = Scratch::new();
    let model = scratch.write("model.toml", RELAXING);
    let diff = ask("diff @ --operate replan --set plant.max=[0,30]", &[&model]);
    assert_eq!(diff["a"]["failure"]["count"], 0);
    assert!(number(&diff["b"]["failure"]["rate"]) > 0.4);
    assert!(remarks(diff)[0].contains("against foresight"));
    let sweep = text(&words(
        "sweep @ --operate replan --set plant.total_max=0:30:30 --set plant.max=[0,30]",
        &[&model],
    ));
    assert!(
        sweep.contains("From 0 to 30 the risk moves against"),
        "{sweep}"
    );
}

/// The second year is 20 short at its mean, and 40 at worst. Without the plant the rule banks 20 to
/// spare the dear well, which is then there for a dry year. With the plant it banks nothing, and a dry
/// year shuts the plant.
const RELAXING: &str = r#"
start = 2030
years = 2
[demand]
volume = 100
[dry_years]
when = "river"
below = 70
[[allocation]]
name = "river"
volume = { distribution = "discrete", values = [60, 100], known = [150] }
[[source]]
name = "well"
max = 20
cost = 50
[[source]]
name = "plant"
max = 0
cost = 1
dry = { max = 0 }
[[bank]]
name = "lake"
deposit = { from = ["river"], cost = 5 }
"#;
