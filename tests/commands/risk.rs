//! `risk`.

use std::fs;

use super::*;

fn column(csv: &str, place: usize) -> Vec<f64> {
    let cell = |row: &str| row.split(',').nth(place).unwrap().parse().unwrap();
    csv.lines().skip(1).map(cell).collect()
}

#[test]
fn the_summary_matches_a_closed_form() {
    let scratch = Scratch::new();
    let risk = json("risk", &river(&scratch), "--samples 100000");
    assert_consistent_risk(&risk);
    assert_near(number(&risk["failure"]["rate"]), 0.2, 0.005);
    let width = number(&risk["failure"]["high"]) - number(&risk["failure"]["low"]);
    assert_near(width, 2.0 * 1.96 * (0.2 * 0.8 / 1e5_f64).sqrt(), 1e-4);
    let cost = |among: &str, key: &str| number(&risk[among]["first_year_cost"][key]);
    assert_near(cost("overall", "mean"), 300.0, 3.0);
    assert_near(cost("when_met", "mean"), 225.0, 3.0);
    assert_near(cost("when_met", "p50"), 200.0, 5.0);
    assert_near(cost("when_met", "p95"), 560.0, 3.0);
    assert_near(number(&risk["p95_future"]["total_cost"]), 560.0, 3.0);

    let total = |bins: &Value, key| -> f64 {
        let bins = bins.as_array().unwrap().iter();
        bins.map(|bin| number(&bin[key])).sum()
    };
    let (costs, well) = (
        &risk["histograms"]["average_annual_cost"],
        &risk["histograms"]["actions"]["well"],
    );
    assert_eq!(total(costs, "failed"), number(&risk["failure"]["count"]));
    assert_eq!(total(costs, "met") + total(costs, "failed"), 1e5);
    assert_eq!(
        total(well, "met") + total(well, "failed"),
        number(&risk["action_samples"])
    );
}

#[test]
fn percentiles_interpolate_between_given_futures() {
    let scratch = Scratch::new();
    let futures = scratch.write("futures.csv", "river.2030\n70\n0\n40\n60\n");
    let risk = json("risk", &river(&scratch), &format!("--futures {futures}"));
    assert_eq!(risk["samples"], 4);
    for (among, expected) in [
        ("overall", [325.0, 115.0, 300.0, 570.0]),
        ("when_met", [700.0 / 3.0, 110.0, 200.0, 380.0]),
    ] {
        for (key, expected) in ["mean", "p05", "p50", "p95"].into_iter().zip(expected) {
            assert_near(
                number(&risk[among]["average_annual_cost"][key]),
                expected,
                1e-9,
            );
        }
    }
}

#[test]
fn with_no_future_met_there_is_no_cost_when_met() {
    let scratch = Scratch::new();
    let (model, flags) = (river(&scratch), "--demand-scale 3 --samples 50");
    let risk = json("risk", &model, flags);
    assert_consistent_risk(&risk);
    assert!(risk["when_met"].is_null());
    assert_says(&text("risk", &model, flags), &["100%", "The worst future"]);
}

#[test]
fn threads_change_no_byte() {
    let scratch = Scratch::new();
    let regional = "fixtures/models/regional-30y.toml";
    for (model, flags) in [
        (CASTAIC, "--samples 40000 --format json"),
        (CASTAIC, "--samples 1500 --operate replan --verify 10"),
        (
            CASTAIC,
            "--samples 1500 --operate fixed --reliability 0.6 --method pooled",
        ),
        (regional, "--samples 150 --format json"),
        (regional, "--samples 40 --operate replan"),
    ] {
        let [one, five] = [1, 5].map(|threads| {
            let file = scratch.path("members.csv");
            let flags = format!("{flags} --demand-scale 1.08 --threads {threads} --members {file}");
            (text("risk", model, &flags), fs::read(file).unwrap())
        });
        assert!(one == five, "{flags}");
    }
}

#[test]
fn the_native_engine_prints_what_the_component_does() {
    for (command, flags) in [
        ("plan", "--reliability 0.8 --method joint"),
        ("risk", "--samples 3000 --demand-scale 1.1"),
        (
            "risk",
            "--samples 500 --operate replan --reliability 0.9 --method pooled",
        ),
    ] {
        let on = |engine| text(command, CASTAIC, &format!("{flags} --engine {engine}"));
        assert_eq!(on("native"), on("wasm"));
    }
}

#[test]
fn members_read_back_as_the_same_futures() {
    let scratch = Scratch::new();
    let (first, second) = (scratch.path("first.csv"), scratch.path("second.csv"));
    let common = "--demand-scale 1.1 --operate replan";
    let drawn = json(
        "risk",
        CASTAIC,
        &format!("{common} --samples 700 --members {first}"),
    );
    let given = json(
        "risk",
        CASTAIC,
        &format!("{common} --futures {first} --members {second}"),
    );
    assert_eq!(risk_keys(&drawn), risk_keys(&given));

    let members = fs::read_to_string(first).unwrap();
    assert_eq!(members, fs::read_to_string(second).unwrap());
    assert!(members.starts_with(
        "member,failed,unserved,total_cost,first_year_cost,\
         swp.2009,swp.2010,swp.2011,swp.2012,swp.2013\n0,"
    ));
    assert_eq!(column(&members, 0), Vec::from_iter((0..700).map(f64::from)));
    let failed: f64 = column(&members, 1).iter().sum();
    assert_eq!(failed, number(&drawn["failure"]["count"]));
}

#[test]
fn a_future_depends_on_the_seed_and_its_number_alone() {
    let scratch = Scratch::new();
    let (model, file) = (river(&scratch), scratch.path("members.csv"));
    let volumes = |flags: &str| {
        text("risk", &model, &format!("{flags} --members {file}"));
        column(&fs::read_to_string(&file).unwrap(), 5)
    };
    let few = volumes("--samples 100");
    assert_eq!(few, volumes("--samples 900")[..100]);
    assert_ne!(few, volumes("--samples 100 --seed 2"));
}

#[test]
fn a_records_runs_count_once_each_and_give_no_interval() {
    let scratch = Scratch::new();
    let model = recorded_river(&scratch, "");
    for flags in ["", "--samples 25"] {
        let risk = json("risk", &model, flags);
        assert_eq!(
            (&risk["samples"], &risk["failure"]["rate"]),
            (&10.into(), &0.1.into())
        );
        assert!(risk["failure"]["low"].is_null() && risk["failure"]["high"].is_null());
    }
    assert_says(&text("risk", &model, ""), &["start in 2001", "no interval"]);

    let model = recorded_river(&scratch, r#", sampling = "bootstrap""#);
    assert_consistent_risk(&json("risk", &model, "--samples 500"));
}

#[test]
fn a_fixed_plan_is_broken_or_unreachable_in_so_many_words() {
    let scratch = Scratch::new();
    let model = river(&scratch);
    let at = |level| format!("--operate fixed --method annual --reliability {level}");
    assert_says(&text("risk", &model, &at(0.7)), &["plan broken", "$500"]);
    assert_near(
        number(&json("risk", &model, &at(0.7))["failure"]["rate"]),
        0.3,
        0.02,
    );

    let unreachable = json("risk", &model, &at(0.9));
    assert_eq!(unreachable["status"], "unreachable");
    assert_eq!(unreachable["failure"]["rate"], 1.0);
    let text = text("risk", &model, &at(0.9));
    assert!(
        text.contains("Unreachable") && !text.contains('$'),
        "{text}"
    );
}

#[test]
fn replanning_reports_unmet_forecasts_and_what_bound() {
    let flags = "--operate replan --samples 500";
    let risk = json("risk", CASTAIC, flags);
    assert!(number(&risk["forecast_unmet_rate"]) >= number(&risk["failure"]["rate"]));
    let phrases = ["forecast could not be met", "is unserved", "saugus.max"];
    assert_says(&text("risk", CASTAIC, flags), &phrases);
}

#[test]
fn verify_agrees_with_microlp() {
    let risk = json(
        "risk",
        CASTAIC,
        "--demand-scale 1.1 --samples 60 --verify 100",
    );
    let verify = &risk["verify"];
    assert!(number(&verify["largest_difference"]) < 1e-9);
    let counts = ["samples", "failure_disagreements", "fallbacks"].map(|key| number(&verify[key]));
    assert_eq!(counts, [60.0, 0.0, 0.0]);
}

#[test]
fn a_file_of_futures_overlaps_only_if_it_holds_the_records_own_runs() {
    let scratch = Scratch::new();
    let model = recorded_river(&scratch, "");
    let own = scratch.path("own.csv");
    let drawn = json("risk", &model, &format!("--members {own}"));
    // SciPy's Wilson interval for 1 in 10.
    assert_near(number(&drawn["record_range"]["low"]), 0.017_876, 1e-6);
    assert_near(number(&drawn["record_range"]["high"]), 0.404_150, 1e-6);
    assert_says(
        &text("risk", &model, &format!("--futures {own}")),
        &["overlap"],
    );

    let other = scratch.write("other.csv", "river.2030\n11\n52\n73\n");
    let text = text("risk", &model, &format!("--futures {other}"));
    assert!(
        !text.contains("overlap") && text.contains("95% interval"),
        "{text}"
    );
}
