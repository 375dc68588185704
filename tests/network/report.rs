//! The report's drawing of the system, and its charts by step.

use std::fs;

use super::TWO_SEASONS;
use crate::support::{self, Scratch};

fn page(model: &str) -> String {
    let scratch = Scratch::new();
    let (model, page) = (scratch.write("m.toml", model), scratch.path("report.html"));
    support::text(&[
        "report",
        &model,
        "-o",
        &page,
        "--samples=40",
        "--engine=native",
    ]);
    fs::read_to_string(page).unwrap()
}

#[test]
fn the_driest_year_shows_the_season_that_runs_short() {
    // With no river the wells' 120 a month leave summer 320 short of 800, and the tank gives 50.
    let model = r#"years = 2
        demand = { volume = 1200, shape = [1, 2] }
        zone = [{ name = "town", share = 1 }, { name = "<b>field" }]
        link = [{ name = "main", from = "<b>field", to = "town", monthly_max = 500 }]
        source = [{ name = "wells", zone = "<b>field", monthly_max = 120, cost = 9 }]
        bank = [{ name = "tank", zone = "town", initial = 100, withdraw = { max = 50, cost = 20 } }]
        [[allocation]]
        name = "river"
        zone = "town"
        volume = { distribution = "discrete", values = [0, 900], known = [900] }
    "#;
    let page = page(&[TWO_SEASONS, model].concat());
    for words in [
        "<title>main, from &lt;b&gt;field to town up to 500",
        "It has 2 zones, 1 allocation, 1 source, 1 bank and 1 link.",
        "steps are planned together",
        "<title>The driest year by season",
        "<title>Unserved demand, summer: 270",
        "<title>tank, winter: 100",
        "<title>tank, summer: 50",
        "<title>Storage by season",
    ] {
        assert!(page.contains(words), "no {words}");
    }
    assert!(page.find(">&lt;b&gt;field</text>").unwrap() < page.find(">town</text>").unwrap());
}

#[test]
fn a_size_is_shortened_beside_a_long_name() {
    let sources =
        "source = [{ name = 'the-northern-well-field', max = 14000 }, { name = 'w', max = 5 }]";
    let page = page(&format!(
        "start = 2030\nyears = 1\ndemand.volume = 9000\n{sources}"
    ));
    let page = page.replace("&#x2f;", "/");
    assert!(page.contains(">≤14,000 af/yr</text>") && page.contains(">up to 5"));
}

#[test]
fn a_yearly_model_is_drawn_but_has_no_charts_by_step() {
    let page = page("start = 2030\nyears = 1\ndemand.volume = 9\nsource = [{ name = 'wells' }]");
    assert!(page.contains("It has 1 zone and 1 source."));
    assert!(!page.contains("Within the year"));
}
