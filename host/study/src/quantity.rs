//! Demand's and allocations' volumes: series, distributions and records.

use std::sync::Arc;

use acrefoot_core::model::{Distribution, Quantity, Record, Series, Shape, Variation};

use super::document::{Document, Node, Parsed};
use super::portfolio::{limit, series};
use super::record::{Column, Selection};
use super::table::{Mark, Table};
use super::words::quoted;
use crate::Files;
use crate::error::{Error, Result};

/// Long enough to hold a multi-year drought.
const DEFAULT_BLOCK: usize = 5;

/// A quantity that is on a record, and what was read for it.
#[derive(Clone)]
pub struct Recorded {
    /// `demand`, or the allocation's name.
    pub name: String,
    pub column: Arc<Column>,
    pub scale: f64,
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

    /// The `volume` of each table, with all records cut to the years that they share.
    pub fn read(&mut self, tables: &[&Node]) -> Result<Vec<Quantity>> {
        let document = self.document;
        let name = |table: &Node| table.text("name").unwrap_or("demand").to_owned();
        let on_record = |table: &Node| table.nearest("volume").get("record").is_some();
        let mut shared = (i32::MIN, i32::MAX);
        for &table in tables.iter().filter(|table| on_record(table)) {
            let volume = table.nearest("volume");
            let column = self.column(volume)?;
            shared = (
                shared.0.max(column.first_year),
                shared.1.min(column.last_year()),
            );
            if shared.0 > shared.1 {
                let cause = "this record has no year in common with the model's other records";
                let remedy = "records are drawn together, year by year: use ones that overlap";
                return Err(document.error(volume.mistake("record", cause, remedy)));
            }
            let scale = volume.number("scale").unwrap_or(1.0);
            self.records.push(Recorded {
                name: name(table),
                column,
                scale,
            });
        }
        self.warn_of_records(shared);

        let mut records = self.records.iter();
        let quantity = |table: &&Node| {
            let volume = table.nearest("volume");
            let variation = match (volume.text("distribution"), records.clone().next()) {
                (Some(shape), _) => Variation::Distribution(distribution(volume, shape)?),
                (None, Some(recorded)) if on_record(table) => {
                    records.next();
                    Variation::Record(record(volume, recorded, shared)?)
                }
                _ => Variation::Fixed(series(table, "volume")),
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

    fn column(&self, volume: &Node) -> Result<Arc<Column>> {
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
            decimal: volume.text("decimal").and_then(Mark::named),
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
        _ => &["mean", "sd"],
    }
}

fn distribution(volume: &Node, name: &str) -> Parsed<Distribution> {
    let shape = shape_named(name, |key| series(volume, key));
    let takes = shape_keys(name);
    let stray = |key: &&str| volume.get(key).is_some() && !takes.contains(key);
    if let Some(key) = ["mean", "sd", "mode"].into_iter().find(stray) {
        let keys = super::words::listed(takes.iter().copied().chain(["min", "max"]));
        let cause = format!("a {name} distribution has no `{key}`");
        return Err(volume.mistake(key, cause, format!("remove it: its parameters are {keys}")));
    }
    Ok(Distribution {
        shape,
        min: series(volume, "min"),
        max: limit(volume, "max"),
        autocorrelation: volume.number("autocorrelation").unwrap_or(0.0),
    })
}

fn record(volume: &Node, recorded: &Recorded, (first, last): (i32, i32)) -> Parsed<Record> {
    let Recorded { column, scale, .. } = recorded;
    if *scale < 0.0 {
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
        block,
    })
}
