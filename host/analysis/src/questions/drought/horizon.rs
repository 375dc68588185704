//! A model over fewer or more years than its file gives.

use acrefoot_core::model::{DryYears, Model, Quantity, Series, Shape, Variation};

/// Later years repeat the last, and obligations that fall after the new end are dropped.
///
/// A `total_max` is whole in a shorter run, and grows in proportion in a longer one.
pub fn set_years(model: &mut Model, years: usize) {
    let growth = (years as f64 / model.years as f64).max(1.0);
    model.years = years;
    for quantity in 0..model.quantity_count() {
        stretch(of_quantity(model.quantity_mut(quantity), years), years);
    }
    let mut series = vec![&mut model.demand.dry_factor];
    for link in &mut model.links {
        series.extend([&mut link.min, &mut link.max, &mut link.cost, &mut link.loss]);
    }
    for allocation in &mut model.allocations {
        series.push(&mut allocation.cost);
        if let Some(carryover) = &mut allocation.carryover {
            series.extend([&mut carryover.capacity, &mut carryover.holding_cost]);
        }
    }
    for source in &mut model.sources {
        source.total_max *= growth;
        series.extend([&mut source.min, &mut source.max, &mut source.cost]);
        let dry = &mut source.dry;
        series.extend(
            [&mut dry.min, &mut dry.max, &mut dry.cost]
                .into_iter()
                .flatten(),
        );
        for tier in &mut source.tiers {
            series.extend([&mut tier.up_to, &mut tier.cost]);
        }
    }
    for bank in &mut model.banks {
        bank.full_by.retain(|&year| year < years);
        bank.empty_by.take_if(|year| *year >= years);
        series.extend([&mut bank.capacity, &mut bank.floor, &mut bank.holding_cost]);
        series.extend([
            &mut bank.loss,
            &mut bank.withdraw.max,
            &mut bank.withdraw.cost,
        ]);
        if let Some(deposit) = &mut bank.deposit {
            series.extend([&mut deposit.max, &mut deposit.cost, &mut deposit.loss]);
        }
    }
    series.extend(model.limits.iter_mut().map(|limit| &mut limit.max));
    for stage in &mut model.shortages {
        series.extend([&mut stage.up_to, &mut stage.cost]);
    }
    match &mut model.dry_years {
        DryYears::Listed(listed) => listed.retain(|&year| year < years),
        DryYears::When { below, .. } => series.push(below),
    }
    stretch(series, years);
}

fn stretch(series: Vec<&mut Series>, years: usize) {
    for series in series {
        if let Series::Yearly(_) = series {
            *series = Series::Yearly((0..years).map(|year| series.at(year)).collect());
        }
    }
}

fn of_quantity(quantity: &mut Quantity, years: usize) -> Vec<&mut Series> {
    quantity.known.truncate(years);
    let distribution = match &mut quantity.variation {
        Variation::Fixed(series) => return vec![series],
        Variation::Record(record) => return vec![&mut record.scale],
        Variation::Distribution(distribution) => distribution,
    };
    let mut series = vec![&mut distribution.min, &mut distribution.max];
    match &mut distribution.shape {
        Shape::Normal { mean, sd }
        | Shape::Lognormal { mean, sd }
        | Shape::Gamma { mean, sd }
        | Shape::Beta { mean, sd } => series.extend([mean, sd]),
        Shape::Triangular { mode } => series.push(mode),
        Shape::Uniform | Shape::Discrete { .. } => {}
    }
    series
}
