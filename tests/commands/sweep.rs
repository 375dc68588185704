//! `sweep`.

use super::*;

fn points(model: &str, flags: &str) -> Vec<Value> {
    let sweep = json("sweep", model, flags);
    sweep["points"].as_array().unwrap().clone()
}

fn values(points: &[Value]) -> Vec<f64> {
    points.iter().map(|point| number(&point["value"])).collect()
}

#[test]
fn each_point_is_the_risk_run_at_that_demand() {
    let points = points(CASTAIC, "--demand-scale 1:1.15:0.05 --samples 400");
    assert_eq!(values(&points), [1.0, 1.05, 1.1, 1.15]);
    for point in &points {
        let flags = format!("--demand-scale {} --samples 400", point["value"]);
        assert_eq!(risk_keys(point), risk_keys(&json("risk", CASTAIC, &flags)));
    }
}

#[test]
fn a_limit_is_swept_by_name_beside_other_changes() {
    let scratch = Scratch::new();
    let flags = "--set well.max=90:50:-20 --set well.cost=1 --demand-scale 1.25";
    let points = points(&river(&scratch), flags);
    assert_eq!(values(&points), [90.0, 70.0, 50.0]);
    for (point, rate) in points.iter().zip([0.1, 0.3, 0.5]) {
        assert_near(number(&point["failure"]["rate"]), rate, 0.02);
        let dearest = number(&point["overall"]["first_year_cost"]["p95"]);
        assert_near(dearest, number(&point["value"]), 1e-9);
    }
}

#[test]
fn reliability_has_a_price_until_it_is_out_of_reach() {
    let scratch = Scratch::new();
    let (model, flags) = (
        river(&scratch),
        "--reliability 0.5,0.75,0.9 --method annual",
    );
    let points = points(&model, flags);
    assert_near(number(&points[0]["total_cost"]), 300.0, 1e-6);
    assert_near(number(&points[1]["total_cost"]), 550.0, 1e-6);
    assert_eq!(points[2]["status"], "unreachable");
    assert!(points[2]["total_cost"].is_null());
    let text = text("sweep", &model, flags);
    let row = text
        .lines()
        .find(|row| row.contains("unreachable"))
        .unwrap();
    assert!(row.contains("best is 0.") && !row.contains('$'), "{row}");
}
