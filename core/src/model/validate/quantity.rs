//! Distributions and records.

use super::scope::{Range, Scope, shown};
use super::{Checked, MAX_OUTCOMES, MAX_RECORD_YEARS, Table};
use crate::model::{Distribution, Model, Quantity, Record, Series, Shape, Variation};
use crate::terse::detail;

/// Past this ratio of `sd` to `mean`, a skewed shape's quantiles are lost to rounding.
const MAX_SPREAD: f64 = 100.0;

pub fn check(scope: &Scope, quantity: &Quantity) -> Checked {
    let (known, years) = (quantity.known.len(), scope.model.years);
    if known > years {
        let cause = detail!("has {known} values, but `years` is {years}");
        return scope.fail("volume.known", cause, "list only the model's first years");
    }
    scope.yearly("volume.known", &quantity.known, Range::Amount)?;
    match &quantity.variation {
        Variation::Fixed(series) => scope.series("volume", series, Range::Amount),
        Variation::Distribution(drawn) => distribution(scope, drawn),
        Variation::Record(recorded) => record(scope, recorded),
    }
}

fn distribution(scope: &Scope, distribution: &Distribution) -> Checked {
    let Distribution {
        shape,
        min,
        max,
        autocorrelation,
    } = distribution;
    scope.series("volume.min", min, Range::Amount)?;
    scope.series("volume.max", max, Range::Limit)?;
    scope.not_above("volume.min", min, "`max`", max)?;
    if autocorrelation.is_nan() || autocorrelation.abs() >= 1.0 {
        let cause = detail!("({}) is not between -1 and 1", shown(*autocorrelation));
        return scope.fail(
            "volume.autocorrelation",
            cause,
            "give a correlation, such as 0.3",
        );
    }
    if matches!(
        shape,
        Shape::Beta { .. } | Shape::Triangular { .. } | Shape::Uniform
    ) {
        scope.each_year(
            "volume.max",
            "this distribution needs a `max` below 1e15",
            |year| {
                max.at(year)
                    .is_infinite()
                    .then(|| "is missing or unlimited".into())
            },
        )?;
        scope.series("volume.max", max, Range::Amount)?;
    }
    let moments = |mean, sd| {
        scope.series("volume.mean", mean, Range::Amount)?;
        scope.series("volume.sd", sd, Range::Amount)
    };
    let within = |key, value: &Series| {
        scope.not_above(key, value, "`max`", max)?;
        scope.each_year(key, "raise it, or lower `min`", |year| {
            let (value, min) = (value.at(year), min.at(year));
            (value < min).then(|| detail!("({}) is below `min` ({})", shown(value), shown(min)))
        })
    };
    match shape {
        Shape::Uniform => Ok(()),
        Shape::Discrete {
            values,
            probabilities,
        } => discrete(scope, values, probabilities),
        Shape::Normal { mean, sd } => moments(mean, sd),
        Shape::Triangular { mode } => {
            scope.series("volume.mode", mode, Range::Amount)?;
            within("volume.mode", mode)
        }
        Shape::Lognormal { mean, sd } | Shape::Gamma { mean, sd } => {
            moments(mean, sd)?;
            let remedy = "give the mean and sd of the volume itself; a mean of 0 needs an sd of 0";
            scope.each_year("volume.sd", remedy, |year| {
                let (mean, sd) = (mean.at(year), sd.at(year));
                (sd > MAX_SPREAD * mean).then(|| {
                    detail!(
                        "({}) is over {MAX_SPREAD} times `mean` ({})",
                        shown(sd),
                        shown(mean)
                    )
                })
            })
        }
        Shape::Beta { mean, sd } => {
            moments(mean, sd)?;
            within("volume.mean", mean)?;
            scope.each_year(
                "volume.sd",
                "lower `sd`, or widen `min` and `max`",
                |year| {
                    let (mean, sd) = (mean.at(year), sd.at(year));
                    let (min, max) = (min.at(year), max.at(year));
                    let widest = libm::sqrt((mean - min) * (max - mean));
                    (sd > 0.0 && min < max && sd >= widest).then(|| {
                        detail!(
                            "({}) is not below {widest:.4}, the widest for this beta",
                            shown(sd)
                        )
                    })
                },
            )
        }
    }
}

fn discrete(scope: &Scope, values: &[f64], probabilities: &[f64]) -> Checked {
    if !(1..=MAX_OUTCOMES).contains(&values.len()) {
        let remedy = detail!("list 1 to {MAX_OUTCOMES} volumes; a longer list belongs in a record");
        return scope.fail(
            "volume.values",
            detail!("has {} values", values.len()),
            remedy,
        );
    }
    for &value in values {
        scope.number("volume.values", value, Range::Amount)?;
    }
    if values.windows(2).any(|pair| pair[0] >= pair[1]) {
        return scope.fail("volume.values", "is out of order", "sort it");
    }
    let sum: f64 = probabilities.iter().sum();
    let proper = probabilities.iter().all(|&chance| chance > 0.0) && (sum - 1.0).abs() < 1e-12;
    if probabilities.len() != values.len() || !proper {
        let remedy = "give a chance above 0 for each value, and make them sum to 1";
        return scope.fail("volume.probabilities", "does not fit `values`", remedy);
    }
    Ok(())
}

fn record(scope: &Scope, record: &Record) -> Checked {
    let length = record.values.len();
    if !(1..=MAX_RECORD_YEARS).contains(&length) || !(0..=999_999).contains(&record.first_year) {
        let cause = detail!("has {length} years from {}", record.first_year);
        return scope.fail(
            "volume.record",
            cause,
            detail!("give 1 to {MAX_RECORD_YEARS} years"),
        );
    }
    for &value in &record.values {
        scope.number("volume.record", value, Range::Amount)?;
    }
    scope.series("volume.scale", &record.scale, Range::Amount)?;
    let highest = record.values.iter().copied().fold(0.0, f64::max);
    for year in 0..scope.model.years {
        scope.number(
            "volume.record",
            highest * record.scale.at(year),
            Range::Amount,
        )?;
    }
    match record.block {
        Some(block) if !(1..=length).contains(&block) => scope.fail(
            "volume.block",
            detail!("({block}) does not fit a record of {length} years"),
            detail!("give a length from 1 to {length}"),
        ),
        _ => Ok(()),
    }
}

/// Records share their start year, so they must cover the same years and be drawn alike.
pub fn check_records_agree(model: &Model) -> Checked {
    let mut records =
        (0..model.quantity_count()).filter_map(|index| match &model.quantity(index).variation {
            Variation::Record(record) => Some((index, record)),
            _ => None,
        });
    let Some((first_index, first)) = records.next() else {
        return Ok(());
    };
    let first_name = model.quantity_name(first_index);
    for (index, record) in records {
        let scope = Scope::new(model, Table::of_quantity(model, index));
        if (record.first_year, record.values.len()) != (first.first_year, first.values.len()) {
            let cause = detail!("covers other years than the record of `{first_name}`");
            return scope.fail("volume.record", cause, "give both the same `from` and `to`");
        }
        if record.block != first.block {
            let cause = detail!("differs from that of `{first_name}`");
            let remedy = "records are drawn together: give all the same `sampling` and `block`";
            return scope.fail("volume.sampling", cause, remedy);
        }
    }
    Ok(())
}
