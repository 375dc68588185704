//! The volumes of demands, allocations and inflows: series, distributions and records.

use std::sync::Arc;

use acrefoot_core::model::{Distribution, Quantity, Record, Series, Shape, Variation};

use super::document::{Document, Node, Parsed};
use super::order::Holder;
use super::record::{Column, Selection, Unit};
use super::table::{Mark, Percent, Spelling, Table};
use super::values::{given, limit, series};
use super::words::quoted;
use crate::Files;
use crate::error::{Error, Result};

/// Long enough to hold a multi-year drought.
const DEFAULT_BLOCK: usize = 5;
/// Lets three chances of 0.333333 make a whole.
const CHANCES_ROUNDING: f64 = 1e-5;

/// A quantity that is on a record, and what was read for it.
#[derive(Clone)]
pub struct Recorded {
    /// `demand`, or its table's name.
    pub name: String,
    pub column: Arc<Column>,
    pub scale: Series,
}

/// The records of the tables that are on one. Those of `earlier` need not be read again.
pub fn records(
    files: &dyn Files,
    document: &Document,
    tables: &[Holder],
    earlier: &[Recorded],
) -> Result<Vec<Recorded>> {
    let placed = |mistake| document.error(mistake);
    let first_month = first_month(&document.root).map_err(placed)?;
    let mut records = Vec::new();
    for table in tables.iter().filter(|table| table.is_on_record()) {
        let volume = table.volume();
        let selection = selection(files, document, volume, first_month).map_err(placed)?;
        let mut read = earlier.iter().chain(&records);
        let column = match read.find(|recorded| recorded.column.selection == selection) {
            Some(recorded) => recorded.column.clone(),
            None => Arc::new(column(files, document, volume, selection)?),
        };
        records.push(Recorded {
            name: table.name.to_owned(),
            column,
            scale: given(volume, "scale").unwrap_or(Series::ONE),
        });
        let (first, last) = shared_years(&records);
        if first > last {
            let cause = "this record has no year in common with the model's other records";
            let remedy = "records are drawn together, year by year: use ones that overlap";
            return Err(placed(volume.mistake("record", cause, remedy)));
        }
    }
    Ok(records)
}

/// The first and the last year that all the records have.
fn shared_years(records: &[Recorded]) -> (i32, i32) {
    let columns = records.iter().map(|recorded| &recorded.column);
    columns.fold((i32::MIN, i32::MAX), |(first, last), column| {
        (first.max(column.first_year), last.min(column.last_year()))
    })
}

/// The quantity of each table, with all records cut to the years that they share.
pub fn quantities(tables: &[Holder], records: &[Recorded]) -> Parsed<Vec<Quantity>> {
    let (shared, mut records) = (shared_years(records), records.iter());
    let quantity = |table: &Holder| {
        let volume = table.volume();
        let recorded = table.is_on_record().then(|| records.next()).flatten();
        let variation = match (volume.text("distribution"), recorded) {
            (Some(shape), _) => Variation::Distribution(distribution(volume, shape)?),
            (None, Some(recorded)) => Variation::Record(record(volume, recorded, shared)?),
            (None, None) => Variation::Fixed(series(table.table, table.key)),
        };
        let known = volume.numbers("known").collect();
        Ok(Quantity { known, variation })
    };
    tables.iter().map(quantity).collect()
}

fn selection(
    files: &dyn Files,
    document: &Document,
    volume: &Node,
    first_month: u8,
) -> Parsed<Selection> {
    let (unit, volume_unit) = units(&document.root, volume)?;
    let text = |key| volume.text(key).map(str::to_owned);
    let year = |key| volume.number(key).map(|year| year as i32);
    Ok(Selection {
        path: document.resolve(files, volume.text("record").unwrap_or_default()),
        column: text("column"),
        sheet: text("sheet"),
        from: year("from"),
        to: year("to"),
        spelling: Spelling {
            decimal: volume.text("decimal").and_then(Mark::named),
            percent: volume.text("percent").and_then(Percent::named),
        },
        first_month,
        unit,
        volume_unit,
        scaled: volume.get("scale").is_some(),
    })
}

fn column(
    files: &dyn Files,
    document: &Document,
    volume: &Node,
    selection: Selection,
) -> Result<Column> {
    // A file that will not open is most often a slip in the model, so that is the place shown.
    let table = Table::open(files, &selection.path).map_err(|error| match error {
        Error::Input {
            place,
            cause,
            remedy,
        } => {
            let remedy = format!("{remedy} (a record's path is relative to the model file)");
            document.error(volume.mistake("record", format!("{place}: {cause}"), remedy))
        }
        other => other,
    })?;
    Column::read(table, selection).map_err(|error| {
        let used = document.place(volume.nearest("record").origin);
        error.adding(&format!(" (the record is named at {used})"))
    })
}

pub fn warnings(records: &[Recorded]) -> Vec<String> {
    let (first, last) = shared_years(records);
    let mut warnings = Vec::new();
    for Recorded { name, column, .. } in records {
        warnings.extend(column.warnings.iter().cloned());
        let (name, from, to) = (quoted(name), column.first_year, column.last_year());
        if (from, to) != (first, last) {
            warnings.push(format!(
                "the record of {name} covers {from} to {to}, but only {first} to {last} are used, the \
                 years that all the records share; `from` and `to` say so in the model"
            ));
        }
    }
    warnings
}

/// The month that opens the plan's year, from 1.
pub fn first_month(root: &Node) -> Parsed<u8> {
    match root.number("first_month").unwrap_or(1.0) {
        month @ 1.0..=12.0 => Ok(month as u8),
        month => Err(root.mistake(
            "first_month",
            format!("`first_month` ({month}) is not a month"),
            "give 1 to 12: 10 for a water year that opens in October",
        )),
    }
}

/// The unit of a record's cells, and the model's own. That is any label, until a record needs it.
fn units(root: &Node, volume: &Node) -> Parsed<(Option<Unit>, Option<Unit>)> {
    let label = root.text("volume_unit").unwrap_or("af");
    let target = Unit::of_volume(label);
    let Some(name) = volume.text("unit") else {
        return Ok((None, target));
    };
    let (cause, remedy) = match (Unit::named(name), target) {
        (unit @ Some(_), Some(_)) => return Ok((unit, target)),
        (None, _) => (
            format!("{} is not a known unit", quoted(name)),
            format!("give one such as {}", Unit::EXAMPLES),
        ),
        (_, None) => (
            format!(
                "`unit` cannot convert to the model's `volume_unit`, {}",
                quoted(label)
            ),
            format!("make `volume_unit` one such as {}", Unit::VOLUMES),
        ),
    };
    Err(volume.mistake("unit", cause, remedy))
}

/// The shape that a model file calls `name`, with `series` giving its keys.
pub fn shape_named(name: &str, series: impl Fn(&str) -> Series) -> Shape {
    let (mean, sd) = (series("mean"), series("sd"));
    match name {
        "normal" => Shape::Normal { mean, sd },
        "lognormal" => Shape::Lognormal { mean, sd },
        "gamma" => Shape::Gamma { mean, sd },
        "beta" => Shape::Beta { mean, sd },
        "triangular" => Shape::Triangular {
            mode: series("mode"),
        },
        _ => Shape::Uniform,
    }
}

/// The keys that a shape takes, besides `min` and `max`.
pub fn shape_keys(name: &str) -> &'static [&'static str] {
    match name {
        "uniform" => &[],
        "triangular" => &["mode"],
        "discrete" => &["values", "probabilities"],
        _ => &["mean", "sd"],
    }
}

fn distribution(volume: &Node, name: &str) -> Parsed<Distribution> {
    let takes = shape_keys(name);
    let stray = |key: &&str| volume.get(key).is_some() && !takes.contains(key);
    if let Some(key) = ["mean", "sd", "mode", "values", "probabilities"]
        .into_iter()
        .find(stray)
    {
        let keys = super::words::listed(takes.iter().copied().chain(["min", "max"]));
        let cause = format!("a {name} distribution has no `{key}`");
        return Err(volume.mistake(key, cause, format!("remove it: its parameters are {keys}")));
    }
    Ok(Distribution {
        shape: match name {
            "discrete" => discrete(volume)?,
            _ => shape_named(name, |key| series(volume, key)),
        },
        min: series(volume, "min"),
        max: limit(volume, "max"),
        autocorrelation: volume.number("autocorrelation").unwrap_or(0.0),
    })
}

/// Sorted and with repeats merged, so that the order of a file changes no draw.
fn discrete(volume: &Node) -> Parsed<Shape> {
    let values: Vec<_> = volume.numbers("values").collect();
    let mut chances: Vec<_> = volume.numbers("probabilities").collect();
    if values.is_empty() {
        let remedy = "list the volumes that a year can bring, such as values = [100, 600, 1100]";
        return Err(volume.mistake("values", "a discrete distribution needs `values`", remedy));
    }
    let mut nodes = ["values", "probabilities"]
        .into_iter()
        .flat_map(|key| volume.list(key));
    if let Some(node) = nodes.find(|node| node.as_number() < Some(0.0)) {
        let remedy = "give a number that is 0 or more";
        return Err(node.origin.mistake("this number is negative", remedy));
    }
    if volume.get("probabilities").is_none() {
        chances = vec![1.0 / values.len() as f64; values.len()];
    }
    if chances.len() != values.len() {
        let cause = format!(
            "`probabilities` has {} numbers, but `values` has {}",
            chances.len(),
            values.len()
        );
        return Err(volume.mistake(
            "probabilities",
            cause,
            "give one for each value, or none for equal chances",
        ));
    }
    let mut outcomes: Vec<_> = values
        .into_iter()
        .zip(chances)
        .filter(|outcome| outcome.1 > 0.0)
        .collect();
    outcomes.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let sum = outcomes.iter().fold(0.0, |sum, outcome| sum + outcome.1);
    if (sum - 1.0).abs() > CHANCES_ROUNDING {
        let cause = format!("`probabilities` sum to {}, not 1", sum as f32);
        return Err(volume.mistake(
            "probabilities",
            cause,
            "give shares that sum to 1, such as [0.2, 0.5, 0.3]",
        ));
    }
    let merged = outcomes.chunk_by(|a, b| a.0 == b.0);
    let (values, probabilities) = merged
        .map(|same| (same[0].0, same.iter().map(|one| one.1).sum::<f64>() / sum))
        .unzip();
    Ok(Shape::Discrete {
        values,
        probabilities,
    })
}

fn record(volume: &Node, recorded: &Recorded, (first, last): (i32, i32)) -> Parsed<Record> {
    let Recorded { column, scale, .. } = recorded;
    let (scale, trend) = match scale {
        Series::Constant(scale) => (*scale, Series::ONE),
        trend => (1.0, trend.clone()),
    };
    if scale < 0.0 {
        let cause = format!("`scale` ({scale}) is negative");
        return Err(volume.mistake(
            "scale",
            cause,
            "give the volume that 1 in the record stands for",
        ));
    }
    let length = (last - first + 1) as usize;
    let block = match (volume.text("sampling"), volume.number("block")) {
        (Some("bootstrap"), Some(block)) => Some(block as usize),
        (Some("bootstrap"), None) => Some((length / 2).clamp(1, DEFAULT_BLOCK)),
        (_, None) => None,
        (_, Some(_)) => {
            let remedy = "add `sampling = \"bootstrap\"`, or remove `block`";
            return Err(volume.mistake("block", "`block` is only for a bootstrap", remedy));
        }
    };
    let values = &column.values[(first - column.first_year) as usize..][..length];
    Ok(Record {
        first_year: first,
        values: values.iter().map(|value| value * scale).collect(),
        scale: trend,
        block,
    })
}
