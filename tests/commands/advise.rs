//! `advise`.

use super::*;

fn mean_cost(risk: &Value) -> f64 {
    number(&risk["overall"]["average_annual_cost"]["mean"])
}

#[test]
fn castaic_is_certified_near_the_cost_of_foresight_and_risk_repeats_it() {
    let advice = json("advise", CASTAIC, "--demand-scale 1.05 --max-risk 0.05");
    assert_eq!(advice["status"], "certified");
    assert_consistent_risk(&advice);
    assert!(number(&advice["failure"]["high"]) <= 0.05);
    assert!(mean_cost(&advice) < 1.01 * mean_cost(&advice["foresight"]));
    assert_ne!(advice["seed"], advice["search"]["seed"]);

    let [level, samples, seed] = ["reliability", "samples", "seed"].map(|key| &advice[key]);
    let flags = format!(
        "--demand-scale 1.05 --operate replan --method {} --reliability {level} \
         --samples {samples} --seed {seed}",
        advice["method"].as_str().unwrap()
    );
    let risk = json("risk", CASTAIC, &flags);
    assert_eq!(risk_keys(&advice), risk_keys(&risk));
    for (flow, volume) in advice["actions"].as_object().unwrap() {
        assert_near(
            number(volume),
            number(&risk["action_spreads"][flow]["p50"]),
            0.5,
        );
    }
}

#[test]
fn a_risk_below_foresights_is_unreachable_and_names_the_limits() {
    let advice = json("advise", CASTAIC, "--demand-scale 1.05 --max-risk 0.01");
    assert_eq!(advice["status"], "unreachable");
    assert_eq!(advice["reason"], "out_of_reach");
    assert_near(
        number(&advice["foresight"]["failure"]["rate"]),
        0.021,
        0.002,
    );
    assert_near(number(&advice["failure"]["rate"]), 0.021, 0.005);
    assert_says(&advice["causes"].to_string(), &["saugus.max", "full_by"]);
}

#[test]
fn shortfalls_are_priced_at_the_dearest_supply() {
    let scratch = Scratch::new();
    let advice = json("advise", &river(&scratch), "--max-risk 0.3 --samples 5000");
    assert_eq!(advice["shortfall_price"], 10.0);
    // The mean unserved volume is 20² / 2 / 100.
    assert_near(
        number(&advice["priced_cost"]) - mean_cost(&advice),
        10.0 * 2.0,
        2.5,
    );
}

#[test]
fn text_says_what_this_years_actions_assume() {
    let scratch = Scratch::new();
    let model = river(&scratch);
    let open = text("advise", &model, "--max-risk 0.3 --samples 1000");
    assert_says(
        &open,
        &[
            "Certified",
            "still uncertain",
            "river of 50",
            "Perfect foresight",
        ],
    );
    let flags = "--max-risk 0.3 --samples 1000 --set river.volume.known=[35]";
    let announced = text("advise", &model, flags);
    assert!(announced.contains("45.00 af") && !announced.contains("still uncertain"));
}

#[test]
fn of_rules_that_do_the_same_the_most_cautious_is_advised() {
    let scratch = Scratch::new();
    let advice = json("advise", &river(&scratch), "--max-risk 0.3 --samples 1000");
    assert_eq!(advice["reliability"], 0.9999);
}

#[test]
fn too_few_futures_never_certify() {
    let scratch = Scratch::new();
    let flags = "--set well.max=100 --max-risk 0.01 --samples 100";
    let advice = json("advise", &river(&scratch), flags);
    assert_eq!(advice["failure"]["count"], 0);
    assert_eq!(advice["status"], "unreachable");
    assert_eq!(advice["reason"], "too_few_samples");
}

#[test]
fn a_record_certifies_only_through_a_bootstrap() {
    let scratch = Scratch::new();
    let advice = json("advise", &recorded_river(&scratch, ""), "--max-risk 0.5");
    assert_eq!(advice["status"], "unreachable");
    assert_eq!(advice["reason"], "overlapping_record");

    let model = recorded_river(&scratch, r#", sampling = "bootstrap", block = 1"#);
    let text = text(
        "advise",
        &model,
        "--max-risk 0.5 --samples 500 --set years=4",
    );
    assert_says(
        &text,
        &["Certified", "given the record", "only 10 years of record"],
    );
}

#[test]
fn a_bootstrap_of_few_different_futures_certifies_nothing() {
    let scratch = Scratch::new();
    // 10, 10, 100 and 1,000 different futures, none of which fails.
    for (block, years, risk) in [(1, 1, 0.5), (4, 4, 0.5), (3, 4, 0.5), (1, 3, 0.003)] {
        let model = recorded_river(
            &scratch,
            &format!(", sampling = 'bootstrap', block = {block}"),
        );
        let flags =
            format!("--max-risk {risk} --samples 2000 --set years={years} --set well.max=80");
        let advice = json("advise", &model, &flags);
        assert_eq!(advice["failure"]["count"], 0);
        assert_eq!(advice["status"], "unreachable");
        assert_eq!(advice["reason"], "few_distinct_futures");
        // Wilson's upper end for no failure in n futures is z² ÷ (n + z²).
        let high = 3.841_459 / (10.0 / f64::from(years) + 3.841_459);
        assert_near(number(&advice["record_range"]["high"]), high, 1e-6);
    }
}

#[test]
fn running_dry_is_never_cheaper_than_rationing() {
    let scratch = Scratch::new();
    let price = |tables: &str, flags: &str| {
        let model = scratch.write("priced.toml", format!("{RIVER}{tables}"));
        let flags = format!("--max-risk 0.5 --samples 100 {flags}");
        number(&json("advise", &model, &flags)["shortfall_price"])
    };
    let stage = "[[shortage]]\nname = 's'\nup_to = 0.1\ncost = 2500\n";
    assert_eq!(price(stage, ""), 2500.0);
    assert_eq!(price(stage, "--shortage-price 4000"), 4000.0);
    let model = scratch.path("priced.toml");
    let cheap = line("advise", &model, "--max-risk 0.5 --shortage-price 100");
    support::refused(&cheap, 2, &["--shortage-price", "2500"]);

    for (keys, dearest) in [
        ("max = 1\ncost = 900", 900.0),
        ("max = 0\ncost = 900", 10.0),
        ("total_max = 0\ncost = 900", 10.0),
        (
            "cost = 900\n[[limit]]\nname = 'shut'\nflows = ['x']\nmax = 0",
            10.0,
        ),
        (
            "max = 5\ntiers = [{ up_to = 5, cost = 20 }, { cost = 900 }]",
            20.0,
        ),
    ] {
        assert_eq!(
            price(&format!("[[source]]\nname = 'x'\n{keys}\n"), ""),
            dearest,
            "{keys}"
        );
    }
}

#[test]
fn a_choice_among_rules_that_all_tie_is_said_not_to_matter() {
    let scratch = Scratch::new();
    let flags = "--max-risk 0.5 --samples 200";
    let tie = "make no difference";
    assert_says(&text("advise", &river(&scratch), flags), &[tie]);
    assert!(!text("advise", CASTAIC, flags).contains(tie));
}

/// Its bootstrap makes 240 different futures, so the choice must leave room for their interval.
#[test]
fn a_looser_limit_on_a_short_record_is_certified_too() {
    let flags = "--set market.max=10000 --set imported.volume.sampling=bootstrap --samples 3000";
    for limit in [0.05, 0.15, 0.3] {
        let flags = format!("{flags} --max-risk {limit}");
        let advice = json("advise", "fixtures/tutorial/agency.toml", &flags);
        assert_eq!(advice["status"], "certified", "{limit}");
    }
}
