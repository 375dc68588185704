//! Correlations, one by one and as a set.

use alloc::vec;
use alloc::vec::Vec;

use super::scope::{Scope, shown};
use super::{Checked, MAX_CORRELATED, Table};
use crate::model::{Model, Variation};
use crate::terse::detail;

pub fn check(model: &Model) -> Checked {
    for index in 0..model.correlations.len() {
        pair(model, index)?;
    }
    let quantities = model.correlated_quantities();
    if quantities.len() > MAX_CORRELATED {
        let cause = detail!("makes more than {MAX_CORRELATED} volumes correlated");
        return naming(model, quantities[MAX_CORRELATED]).fail(
            "between",
            cause,
            "merge those that are alike",
        );
    }
    let carried: Vec<f64> = (quantities.iter())
        .map(|&one| model.quantity(one).autocorrelation())
        .collect();
    for (carried, beside, remedy) in [
        (
            &vec![0.0; quantities.len()],
            "the other correlations",
            "a pair that is not listed has a correlation of 0: list the missing pairs, or bring the values nearer 0",
        ),
        (
            &carried,
            "the autocorrelations",
            "volumes that move together must persist alike: bring their `autocorrelation`s closer, or the value nearer 0",
        ),
    ] {
        if let Some(place) = model.fresh_covariance(carried).first_impossible() {
            let name = model.quantity_name(quantities[place]);
            let cause = detail!("for `{name}` cannot hold together with {beside}");
            return naming(model, quantities[place]).fail("value", cause, remedy);
        }
    }
    Ok(())
}

/// The last table that ties a quantity to an earlier one, or else the first that names it.
fn naming(model: &Model, quantity: usize) -> Scope<'_> {
    let pairs = || model.correlations.iter();
    let last = pairs().rposition(|pair| pair.between[1] == quantity);
    let index = last.or_else(|| pairs().position(|pair| pair.between[0] == quantity));
    Scope::new(model, Table::Correlation(index.unwrap_or(0)))
}

fn pair(model: &Model, index: usize) -> Checked {
    let (scope, pair) = (
        Scope::new(model, Table::Correlation(index)),
        &model.correlations[index],
    );
    let [one, other] = pair.between;
    if one >= other || other >= model.quantity_count() {
        let remedy = "name two of `demand`, the allocations, the reservoirs and the zones";
        return scope.fail("between", "does not name two different volumes", remedy);
    }
    for quantity in pair.between {
        let (kind, remedy) = match model.quantity(quantity).variation {
            Variation::Distribution(_) => continue,
            Variation::Fixed(_) => ("certain", "give it a distribution, or remove this table"),
            Variation::Record(_) => (
                "on a record",
                "records already move together, year by year; to tie one to a distribution, fit it with `acrefoot fit`",
            ),
        };
        let cause = detail!("names `{}`, which is {kind}", model.quantity_name(quantity));
        return scope.fail("between", cause, remedy);
    }
    if model.correlations[..index]
        .last()
        .is_some_and(|last| last.between >= pair.between)
    {
        return scope.fail(
            "between",
            "repeats a pair, or is out of order",
            "give each pair once",
        );
    }
    if !(-1.0..=1.0).contains(&pair.value) {
        let cause = detail!("({}) is not from -1 to 1", shown(pair.value));
        return scope.fail("value", cause, "give a correlation, such as 0.7");
    }
    Ok(())
}
