//! `compare`.

use super::*;

const FLAGS: &str = "--demand-scale 1.05 --samples 1000";

#[test]
fn every_way_of_planning_runs_on_the_same_futures() {
    let comparison = json("compare", CASTAIC, FLAGS);
    let rows = comparison["rows"].as_array().unwrap();
    assert_eq!(rows.len(), 3 + 3 * 4 * 2);
    assert_eq!(
        (&rows[0]["operate"], &rows[1]["operate"]),
        (&"foresight".into(), &"replan".into())
    );
    assert!(rows[1]["method"].is_null() && rows[1]["reliability"].is_null());
    for row in rows {
        assert_consistent_risk(row);
        assert!(number(&row["failure"]["count"]) >= number(&rows[0]["failure"]["count"]));
    }
    for operate in ["replan", "fixed"] {
        let wanted = |row: &&Value| {
            row["operate"] == operate && row["method"] == "pooled" && row["reliability"] == 0.95
        };
        let row = rows.iter().find(wanted).unwrap();
        assert_eq!(row["promised_risk"], 0.05);
        let flags = format!("{FLAGS} --operate {operate} --method pooled --reliability 0.95");
        assert_eq!(risk_keys(row), risk_keys(&json("risk", CASTAIC, &flags)));
    }
}

#[test]
fn conclusions_follow_the_figures() {
    let conclusions = |model, flags: &str| {
        let flags = format!("{flags} --reliability 0.95");
        json("compare", model, &flags)["conclusions"].to_string()
    };
    let stressed = conclusions(CASTAIC, FLAGS);
    let phrases = [
        "Even with perfect foresight",
        "looks cheaper",
        "the safest is",
        "unreachable",
    ];
    assert_says(&stressed, &phrases);

    let scratch = Scratch::new();
    let model = river(&scratch);
    let ample = conclusions(&model, "--set well.max=100 --samples 200");
    assert_says(&ample, &["no future fails", "no safer"]);
    assert!(
        !ample.contains("cheaper") && !ample.contains("unreachable"),
        "{ample}"
    );
}

#[test]
fn an_unreachable_row_shows_no_cost() {
    let text = text("compare", CASTAIC, &format!("{FLAGS} --reliability 0.95"));
    assert_says(
        &text,
        &[
            "Promised",
            "95% interval",
            "plan broken",
            "What to conclude",
        ],
    );
    let row = text
        .lines()
        .find(|row| row.contains("unreachable"))
        .unwrap();
    assert!(row.contains("annual 95%") && !row.contains('$'), "{row}");
}

/// With no storage, a wet year keeps the running totals and does nothing for the dry one after it.
#[test]
fn a_fixed_plan_that_seems_to_beat_foresight_is_explained() {
    let scratch = Scratch::new();
    let model = river(&scratch);
    let flags = "--set years=6 --reliability 0.75";
    let comparison = json("compare", &model, &format!("{flags} --samples 1000"));
    let seems = "The fixed pooled 75% plan only seems safer";
    assert_says(&comparison["conclusions"].to_string(), &[seems]);
    for (command, operate) in [("plan", ""), ("risk", "--operate fixed")] {
        let text = text(
            command,
            &model,
            &format!("{flags} --method pooled {operate}"),
        );
        assert_says(&text, &["and still run short"]);
    }
}
