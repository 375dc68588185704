//! Reading `--trace` into a future.

use acrefoot_core::model::{Future, Model};
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::counted;
use acrefoot_study::words::{quoted, suggest};

use crate::options::values;
use crate::session::Session;

/// Past this a volume has lost its units digit, and swamps every other in the LP.
const MAX_VOLUME: f64 = 1e15;

/// The average future, with some quantities given.
pub struct Trace {
    pub future: Future,
    /// The quantities that were given.
    pub given: Vec<usize>,
}

impl Trace {
    /// Each text is `NAME=V1,V2,...`, or `NAME=V` for every year.
    pub fn read(session: &Session, texts: &[String]) -> Result<Self> {
        let model = session.model();
        let mut trace = Self {
            future: model.average_future(),
            given: Vec::new(),
        };
        for text in texts {
            let Some((name, volumes)) = text.rsplit_once('=') else {
                let remedy = "write NAME=V1,V2,... with one volume a year";
                return Err(Error::input(
                    "--trace",
                    format!("no `=` in `{text}`"),
                    remedy,
                ));
            };
            let quantity = find(model, name.trim())?;
            if trace.given.contains(&quantity) {
                let cause = format!("`{name}` is given twice");
                return Err(Error::input("--trace", cause, "give each quantity once"));
            }
            let volumes = read_volumes(model, name, volumes)?;
            if !volumes.starts_with(&model.quantity(quantity).known) {
                session.warn(&format!("--trace replaces the `known` volumes of {name}"));
            }
            trace
                .future
                .volumes_mut(model, quantity)
                .copy_from_slice(&volumes);
            trace.given.push(quantity);
        }
        Ok(trace)
    }
}

fn find(model: &Model, name: &str) -> Result<usize> {
    let names = || (0..model.quantity_count()).map(|quantity| model.quantity_name(quantity));
    names().position(|known| known == name).ok_or_else(|| {
        let cause = format!("the model has no quantity {}", quoted(name));
        Error::input("--trace", cause, suggest(name, "quantities", names()))
    })
}

fn read_volumes(model: &Model, name: &str, text: &str) -> Result<Vec<f64>> {
    let place = format!("--trace {name}");
    let cells: Vec<&str> = text.split(',').collect();
    if cells.len() != 1 && cells.len() != model.years {
        let (given, needed) = (counted(cells.len(), "value"), counted(model.years, "year"));
        return Err(Error::input(
            place,
            format!("{given} for {needed}"),
            "give one volume a year, or one for every year, without thousands separators",
        ));
    }
    (0..model.years)
        .map(|year| {
            let cell = cells[year % cells.len()];
            let volume = values::finite(cell).ok();
            let usable = volume.filter(|volume| (0.0..=MAX_VOLUME).contains(volume));
            usable.ok_or_else(|| {
                Error::input(
                    &place,
                    format!("`{cell}` for {} is not a volume", model.calendar_year(year)),
                    "give a finite number that is not negative, up to 1e15",
                )
            })
        })
        .collect()
}
