//! The price of a stage of cuts, from what customers would pay for the water that they go without.

use acrefoot_core::model::{Model, Series};

use super::document::{Node, Parsed};
use super::values::given;

/// Prices each stage that has no `cost`, where `[demand]` has a retail price and an elasticity.
pub fn apply(root: &Node, model: &mut Model) -> Parsed<()> {
    let demand = root.nearest("demand");
    let refuse = |key, cause: &str, remedy: &str| {
        Err(demand.mistake(key, format!("`{key}` {cause}"), remedy))
    };
    let (retail, elasticity) = match (given(demand, "retail_price"), demand.number("elasticity")) {
        (None, None) => return Ok(()),
        (Some(retail), Some(elasticity)) => (retail, elasticity),
        (Some(_), None) => {
            let remedy = "add one, such as elasticity = -0.2";
            return refuse("retail_price", "needs an `elasticity`", remedy);
        }
        (None, Some(_)) => {
            let remedy = "add what customers pay for a unit, such as retail_price = 1500";
            return refuse("elasticity", "needs a `retail_price`", remedy);
        }
    };
    if !(-10.0..=-0.01).contains(&elasticity) {
        let remedy =
            "use falls as the price rises, so write -0.2 if 10% dearer water cuts use by 2%";
        return refuse("elasticity", "must be from -10 to -0.01", remedy);
    }
    let years = model.years;
    let wrong_length = matches!(&retail, Series::Yearly(prices) if prices.len() != years);
    let is_priced = |year| retail.at(year) > 0.0 && retail.at(year).is_finite();
    if wrong_length || !(0..years).all(is_priced) {
        let remedy = format!("give one price above 0, or one for each of the {years} years");
        return refuse("retail_price", "is not a price for every year", &remedy);
    }
    let tables = root.list("shortage").iter().enumerate();
    let unpriced: Vec<_> = tables
        .filter(|(_, table)| table.get("cost").is_none())
        .collect();
    if unpriced.is_empty() {
        let cause = "there is no stage of cuts for `elasticity` to price";
        let remedy =
            "add a [[shortage]] stage with an `up_to` and no `cost`, or remove the two keys";
        return Err(demand.mistake("elasticity", cause, remedy));
    }
    for (stage, table) in unpriced {
        let price = |year| {
            let to = model.shortages[stage].up_to.at(year);
            retail.at(year) * mean_worth(to - model.cut_share(stage, year), to, elasticity)
        };
        let prices: Vec<f64> = (0..model.years).map(price).collect();
        // Shares that are out of order have a refusal of their own.
        if prices.iter().any(|&price| price >= 1e12) {
            let cause = "at this depth of cut, the elasticity gives no usable price";
            return Err(table.mistake(
                "up_to",
                cause,
                "give this stage a `cost` of its own, or a lower `up_to`",
            ));
        }
        model.shortages[stage].cost = match prices.iter().all(|&price| price == prices[0]) {
            true => Series::Constant(prices[0]),
            false => Series::Yearly(prices),
        };
    }
    Ok(())
}

/// The mean height of a demand curve of constant elasticity between two shares of use that are cut,
/// over the retail price. The area under it is customers' lost surplus and the agency's lost revenue.
fn mean_worth(from: f64, to: f64, elasticity: f64) -> f64 {
    let (more, less, power) = (1.0 - from, 1.0 - to, 1.0 + 1.0 / elasticity);
    if to - from < 1e-9 {
        less.powf(1.0 / elasticity)
    } else if power.abs() < 1e-9 {
        (more / less).ln() / (to - from)
    } else {
        (more.powf(power) - less.powf(power)) / (power * (to - from))
    }
}
