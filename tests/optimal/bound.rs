//! The bound, where the truth about continuous distributions is known.
//!
//! Free water arrives, and what it leaves of demand is bought. A store can be filled in the first
//! year, which makes this the newsvendor's problem: its cost is a sum of partial expectations.

use std::f64::consts::PI;

use acrefoot_core::policy::optimal::{Trained, Unproven};
use acrefoot_core::sample::normal::{below, density, score};

use super::{model, model_with};

const DEMAND: f64 = 1000.0;
const CHEAP: f64 = 40.0;
const DEAR: f64 = 900.0;

fn newsvendor(volumes: &[&str], more: &str) -> String {
    let allocation = |(number, volume)| {
        format!("{{ name = 'a{number}', volume = {{ {volume}, known = [0] }} }}")
    };
    let allocations: Vec<String> = volumes.iter().enumerate().map(allocation).collect();
    format!(
        "format = 1\nstart = 2030\nyears = 2\ndemand = {{ volume = {DEMAND} }}
        allocation = [{}]
        source = [{{ name = 'market', cost = [{CHEAP}, {DEAR}] }}]
        bank = [{{ name = 'store', deposit = {{ from = ['market'] }} }}]\n{more}",
        allocations.join(", ")
    )
}

/// `lacking` is the mean of what the free water falls short of a level.
fn least_cost(lacking: impl Fn(f64) -> f64) -> f64 {
    let cost = |stored: f64| CHEAP * (DEMAND + stored) + DEAR * lacking(DEMAND - stored);
    let (mut low, mut high) = (0.0, DEMAND);
    for _ in 0..200 {
        let third = (high - low) / 3.0;
        match cost(low + third) < cost(high - third) {
            true => high -= third,
            false => low += third,
        }
    }
    cost(low)
}

fn normal_lacking(mean: f64, sd: f64, level: f64) -> f64 {
    let z = (level - mean) / sd;
    sd * (density(z) + z * below(z))
}

#[track_caller]
fn assert_bounds(text: &str, truth: f64, within: f64) {
    let bound = Trained::new(&model(text), 1e5).unwrap().bound.unwrap();
    assert!(bound <= truth * (1.0 + 1e-9), "{bound} is above {truth}");
    assert!(
        bound >= truth * (1.0 - within),
        "{bound} is far below {truth}"
    );
}

#[test]
fn it_is_just_under_the_truth_for_every_distribution() {
    let check = |volume: &str, lacking: &dyn Fn(f64) -> f64| {
        assert_bounds(&newsvendor(&[volume], ""), least_cost(lacking), 3e-4);
    };
    // Clipped at 0, and then at 450 too, where the best level is the clip itself.
    for min in [0.0, 450.0] {
        let volume = format!("distribution = 'normal', mean = 700, sd = 300, min = {min}");
        check(&volume, &|level| {
            (normal_lacking(700.0, 300.0, level) - normal_lacking(700.0, 300.0, min)).max(0.0)
        });
    }
    check(
        "distribution = 'lognormal', mean = 800, sd = 600",
        &|level| {
            let sigma = (1.0f64 + 0.75 * 0.75).ln().sqrt();
            let z = (level / 800.0).ln() / sigma + sigma / 2.0;
            level * below(z) - 800.0 * below(z - sigma)
        },
    );
    check("distribution = 'gamma', mean = 900, sd = 900", &|level| {
        level - 900.0 * (1.0 - (-level / 900.0).exp())
    });
    check("distribution = 'uniform', max = 1500", &|level| {
        level * level / 3000.0
    });
    // Both have a density that rises in a straight line.
    let rising = |level: f64| level.powi(3) / (3.0 * 1200.0 * 1200.0);
    check(
        "distribution = 'triangular', mode = 1200, max = 1200",
        &rising,
    );
    let sd = 1200.0 / 18f64.sqrt();
    check(
        &format!("distribution = 'beta', mean = 800, sd = {sd}, max = 1200"),
        &rising,
    );
}

#[test]
fn it_is_under_the_truth_for_several_quantities_correlated_or_not() {
    for count in 2..=4usize {
        for correlation in [0.0, 0.7, -0.3] {
            // Too narrow to be clipped, so that their sum is normal.
            let (mean, sd) = (900.0 / count as f64, 120.0 / count as f64);
            let volume = format!("distribution = 'normal', mean = {mean}, sd = {sd}");
            let pairs = (0..count).flat_map(|a| (0..a).map(move |b| (a, b)));
            let table = |(a, b)| {
                format!("[[correlation]]\nbetween = ['a{a}', 'a{b}']\nvalue = {correlation}\n")
            };
            let text = newsvendor(
                &vec![&volume[..]; count],
                &pairs.map(table).collect::<String>(),
            );
            let spread = sd * (count as f64 * (1.0 + (count - 1) as f64 * correlation)).sqrt();
            let truth = least_cost(|level| normal_lacking(900.0, spread, level));
            // Four that are correlated are sliced coarsely.
            let coarse = count == 4 && correlation != 0.0;
            assert_bounds(&text, truth, if coarse { 0.015 } else { 4e-3 });
        }
    }
}

#[test]
fn correlated_discrete_quantities_take_their_true_chances() {
    let volume = "distribution = 'discrete', values = [100, 500]";
    let text = newsvendor(
        &[volume; 2],
        "[[correlation]]\nbetween = ['a0', 'a1']\nvalue = -0.98",
    );
    // Sheppard's formula, for two scores that are both below 0.
    let both = 0.25 + (-0.98f64).asin() / (2.0 * PI);
    let lacking = |level: f64| {
        both * (level - 200.0).max(0.0) + (1.0 - 2.0 * both) * (level - 600.0).max(0.0)
    };
    assert_bounds(&text, least_cost(lacking), 1e-8);
}

#[test]
fn no_cell_straddles_the_threshold_of_a_dry_year() {
    // Water is plentiful, so only the chance of a dry year matters.
    for chance in [0.013, 0.31] {
        let threshold = 5000.0 + 400.0 * score(chance);
        let text = format!(
            "format = 1\nstart = 2030\nyears = 3\ndemand = {{ volume = 100, dry_factor = 3 }}
            dry_years = {{ when = 'river', below = {threshold} }}
            [[allocation]]\nname = 'river'\ncost = 10
            volume = {{ distribution = 'normal', mean = 5000, sd = 400 }}"
        );
        assert_bounds(&text, 3000.0 * (1.0 + 2.0 * chance), 1e-9);
    }
}

#[test]
fn a_record_has_a_bound_only_when_its_years_are_drawn_one_by_one() {
    let volumes: Vec<f64> = (0..40)
        .map(|year| f64::from(year * 37 % 40) * 30.0)
        .collect();
    let rows = volumes
        .iter()
        .zip(1980..)
        .map(|(volume, year)| format!("{year},{volume}\n"));
    let record = format!("year,flow\n{}", rows.collect::<String>());
    let bound = |volume: &str| {
        let model = model_with(&newsvendor(&[volume], ""), &record);
        Trained::new(&model, 1e5).unwrap().bound
    };
    let truth = least_cost(|level| volumes.iter().map(|v| (level - v).max(0.0) / 40.0).sum());
    let exact = bound("record = 'record.csv', sampling = 'bootstrap', block = 1").unwrap();
    assert!((exact - truth).abs() < 1e-9 * truth, "{exact} for {truth}");
    for persistent in [
        "record = 'record.csv'",
        "record = 'record.csv', sampling = 'bootstrap'",
        "distribution = 'normal', mean = 700, sd = 300, autocorrelation = 0.4",
    ] {
        assert_eq!(
            bound(persistent),
            Err(Unproven::Persistence { quantity: 1 })
        );
    }
}

#[test]
fn a_jump_keeps_its_chance_however_closely_it_follows_other_quantities() {
    let normal = "volume = { distribution = 'normal', mean = 400, sd = 120 }, cost = 2000";
    let lumpy = |low| {
        format!(
            "volume = {{ distribution = 'discrete', values = [0, 50], probabilities = [{low}, {}] }}",
            1.0 - low
        )
    };
    let text = |volumes: &[&str], value: f64, more: &str| {
        let tables =
            (volumes.iter().enumerate()).map(|(at, it)| format!("{{ name = 'a{at}', {it} }}"));
        let pairs = (0..volumes.len()).flat_map(|one| (0..one).map(move |other| (one, other)));
        let pairs = pairs
            .map(|(one, other)| format!("{{ between = ['a{one}', 'a{other}'], value = {value} }}"));
        format!(
            "start = 2030\nyears = 1\ndemand.volume = 100\nallocation = [{}]\ncorrelation = [{}]
            source = [{{ name = 'wells', cost = 100{more}",
            Vec::from_iter(tables).join(", "),
            Vec::from_iter(pairs).join(", ")
        )
    };
    for value in [0.9, 0.99, 1.0] {
        for sign in ["a0", "a3"] {
            let dry =
                format!(", dry.cost = 1000 }}]\ndry_years = {{ when = '{sign}', below = 310 }}");
            let truth = 100.0 * (100.0 + 900.0 * below(-0.75));
            assert_bounds(&text(&[normal; 4], value, &dry), truth, 1e-9);
        }
        assert_bounds(
            &text(&[&lumpy(0.2), normal, normal], value, " }]"),
            6000.0,
            1e-9,
        );
    }
    assert_bounds(
        &text(&[&lumpy(0.2), &lumpy(0.35), normal], 1.0, " }]"),
        2750.0,
        1e-9,
    );
    // Here the second jump falls between the points, and no bound is better than a wrong one.
    let blurred = text(&[&lumpy(0.2), &lumpy(0.35), normal, normal], 0.9999, " }]");
    let bound = Trained::new(&model(&blurred), 1e5).unwrap().bound;
    assert_eq!(bound, Err(Unproven::Correlations { count: 4 }));
}

#[test]
fn closely_correlated_volumes_are_bounded_where_cost_bends() {
    // Four that move as one are a single normal volume.
    let volume = "distribution = 'normal', mean = 250, sd = 40";
    let pairs = [(1, 0), (2, 0), (2, 1), (3, 0), (3, 1), (3, 2)];
    let pairs =
        pairs.map(|(one, other)| format!("{{ between = ['a{one}', 'a{other}'], value = 1 }}"));
    let text = newsvendor(
        &[volume; 4],
        &format!("correlation = [{}]", pairs.join(", ")),
    );
    let text = text.replace("known = [0]", "known = [250]");
    let truth = least_cost(|level| normal_lacking(1000.0, 160.0, level)) - CHEAP * DEMAND;
    assert_bounds(&text, truth, 1e-3);
}
