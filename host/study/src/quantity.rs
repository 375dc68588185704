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

pub struct Quantities<'a> {
    files: &'a dyn Files,
    document: &'a Document,
    /// Records that need not be read again.
    earlier: &'a [Recorded],
    pub records: Vec<Recorded>,
    pub warnings: Vec<String>,
}

impl<'a> Quantities<'a> {
    pub fn new(files: &'a dyn Files, document: &'a Document, earlier: &'a [Recorded]) -> Self {
        Self {
            files,
            document,
            earlier,
            records: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The quantity of each table, with all records cut to the years that they share.
    pub fn read(&mut self, tables: &[Holder]) -> Result<Vec<Quantity>> {
        let document = self.document;
        let on_record = |table: &Holder| table.volume().get("record").is_some();
        let first_month = first_month(&document.root).map_err(|mistake| document.error(mistake))?;
        let mut shared = (i32::MIN, i32::MAX);
        for table in tables.iter().filter(|table| on_record(table)) {
            let volume = table.volume();
            let column = self.column(volume, first_month)?;
            shared = (
                shared.0.max(column.first_year),
                shared.1.min(column.last_year()),
            );
            if shared.0 > shared.1 {
                let cause = "this record has no year in common with the model's other records";
                let remedy = "records are drawn together, year by year: use ones that overlap";
                return Err(document.error(volume.mistake("record", cause, remedy)));
            }
            let scale = given(volume, "scale").unwrap_or(Series::ONE);
            self.records.push(Recorded {
                name: table.name.to_owned(),
                column,
                scale,
            });
        }
        self.warn_of_records(shared);

        let mut records = self.records.iter();
        let quantity = |table: &Holder| {
            let volume = table.volume();
            let variation = match (volume.text("distribution"), records.clone().next()) {
                (Some(shape), _) => Variation::Distribution(distribution(volume, shape)?),
                (None, Some(recorded)) if on_record(table) => {
                    records.next();
                    Variation::Record(record(volume, recorded, shared)?)
                }
                _ => Variation::Fixed(series(table.table, table.key)),
            };
            let known = volume
                .list("known")
                .iter()
                .filter_map(Node::as_number)
                .collect();
            Ok(Quantity { known, variation })
        };
        let quantities: Parsed<_> = tables.iter().map(quantity).collect();
        quantities.map_err(|mistake| document.error(mistake))
    }

    fn column(&self, volume: &Node, first_month: u8) -> Result<Arc<Column>> {
        let (unit, volume_unit) =
            units(&self.document.root, volume).map_err(|mistake| self.document.error(mistake))?;
        let text = |key| volume.text(key).map(str::to_owned);
        let year = |key| volume.number(key).map(|year| year as i32);
        let selection = Selection {
            path: self
                .document
                .resolve(volume.text("record").unwrap_or_default()),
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
        };
        let mut read = self.earlier.iter().chain(&self.records);
        if let Some(recorded) = read.find(|recorded| recorded.column.selection == selection) {
            return Ok(recorded.column.clone());
        }
        // A file that will not open is most often a slip in the model, so that is the place shown.
        let table = Table::open(self.files, &selection.path).map_err(|error| match error {
            Error::Input {
                place,
                cause,
                remedy,
            } => {
                let remedy = format!("{remedy} (a record's path is relative to the model file)");
                self.document
                    .error(volume.mistake("record", format!("{place}: {cause}"), remedy))
            }
            other => other,
        })?;
        Column::read(table, selection)
            .map(Arc::new)
            .map_err(|error| match error {
                Error::Input {
                    place,
                    cause,
                    remedy,
                } => {
                    let used = self.document.place(volume.nearest("record").origin);
                    Error::Input {
                        place,
                        cause,
                        remedy: format!("{remedy} (the record is named at {used})"),
                    }
                }
                other => other,
            })
    }

    fn warn_of_records(&mut self, (first, last): (i32, i32)) {
        for Recorded { name, column, .. } in &self.records {
            self.warnings.extend(column.warnings.iter().cloned());
            if (column.first_year, column.last_year()) != (first, last) {
                self.warnings.push(format!(
                    "the record of {} covers {} to {}, but only {first} to {last} are used, the \
                     years that all the records share; `from` and `to` say so in the model",
                    quoted(name),
                    column.first_year,
                    column.last_year(),
                ));
            }
        }
    }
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
    let Some(unit) = Unit::named(name) else {
        let cause = format!("{} is not a known unit", quoted(name));
        return Err(volume.mistake(
            "unit",
            cause,
            format!("give one such as {}", Unit::EXAMPLES),
        ));
    };
    if target.is_none() {
        let cause = format!(
            "`unit` cannot convert to the model's `volume_unit`, {}",
            quoted(label)
        );
        return Err(volume.mistake(
            "unit",
            cause,
            format!("make `volume_unit` one such as {}", Unit::VOLUMES),
        ));
    }
    Ok((Some(unit), target))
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
    let numbers = |key| {
        volume
            .list(key)
            .iter()
            .filter_map(Node::as_number)
            .collect::<Vec<_>>()
    };
    let (values, mut chances) = (numbers("values"), numbers("probabilities"));
    if values.is_empty() {
        let remedy = "list the volumes that a year can bring, such as values = [100, 600, 1100]";
        return Err(volume.mistake("values", "a discrete distribution needs `values`", remedy));
    }
    if let Some(node) = (volume
        .list("values")
        .iter()
        .chain(volume.list("probabilities")))
    .find(|node| node.as_number() < Some(0.0))
    {
        return Err(node
            .origin
            .mistake("this number is negative", "give a number that is 0 or more"));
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
