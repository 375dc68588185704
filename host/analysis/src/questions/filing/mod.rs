//! `uwmp` and `assess`: supply against use, as California's agencies file it.

pub mod assess;
mod supply;
pub mod uwmp;

use std::ops::Range;

use acrefoot_core::model::DryYears;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{counted, list};
use serde::Serialize;

use crate::driest::{Records, off_record};
use crate::session::Session;

/// A shortage, and what the shortage plan does about it.
#[derive(Clone, Copy, Debug, Serialize)]
#[non_exhaustive]
pub struct Response {
    /// 1 to 6 for a shortage of up to 10, 20, 30, 40 and 50% of use, and over 50%. 0 for none.
    pub level: u8,
    /// What the sources marked `augmentation` add, up to the shortage.
    pub augmentation: f64,
    /// What the stages of cuts take off use, up to what is still short.
    pub reduction: f64,
    pub revised_surplus: f64,
}

impl Response {
    fn new(demand: f64, surplus: f64, augmentation: f64, reduction: f64) -> Self {
        // Rounding must not lift a shortage of just 10% to the next level.
        let tenths = (-10.0 * surplus / demand - 1e-7).ceil();
        Self {
            level: tenths.clamp(0.0, 6.0) as u8,
            augmentation,
            reduction,
            revised_surplus: difference(demand + surplus + augmentation + reduction, demand),
        }
    }
}

/// Exactly 0 where the two differ only by rounding.
fn difference(supply: f64, demand: f64) -> f64 {
    let surplus = supply - demand;
    if surplus.abs() > 1e-9 * demand {
        surplus
    } else {
        0.0
    }
}

/// The record's row that opens a drought in some years of the plan: the year that `[uwmp]` gives
/// under `key`, or else the driest.
fn base_row(session: &Session, key: &str, given: Option<i32>, run: Range<usize>) -> Result<usize> {
    let (study, years) = (&session.study, run.len());
    let records = Records::of(study)?;
    let Some(last) = records.rows().checked_sub(years) else {
        return Err(Error::input(
            study.path.display(),
            format!(
                "the record has {}, too few for a drought of {years}",
                counted(records.rows(), "year")
            ),
            "use a longer record, or widen its `from` and `to`",
        ));
    };
    let Some(year) = given else {
        return Ok(records.driest(run).1[0]);
    };
    let (first, last) = (records.first_year(), records.first_year() + last as i32);
    match (first..=last).contains(&year) {
        true => Ok((year - first) as usize),
        false => Err(Error::input(
            study.place_of(&format!("uwmp.{key}")),
            format!(
                "the record does not hold {} from {year} on",
                counted(years, "year")
            ),
            format!("give a year from {first} to {last}"),
        )),
    }
}

/// What every table rests on.
fn assumptions(session: &Session) -> Vec<String> {
    let model = session.model();
    let mut lines = vec![
        "These are not the state's own forms. Copy the figures into the forms of the year that you file.".to_owned(),
        "Supply is the most that could be delivered in a year from its opening storage, whatever it costs, \
         within the limits and floors. It is not what a least-cost plan would use."
            .to_owned(),
    ];
    let marked = session.study.filing.augmentation.iter();
    lines.push(
        match list(marked.map(|&source| &model.sources[source].name)) {
            names if names.is_empty() => {
                "No source is marked `augmentation = true`, so all count as supply.".into()
            }
            names => format!("Counted as augmentation and not as supply: {names}."),
        },
    );
    lines.push(match model.shortages.is_empty() {
        true => "The model has no [[shortage]] stages, so no reduction in use is counted.".into(),
        false => {
            "A shortage is met by augmentation first, and then by the [[shortage]] stages.".into()
        }
    });
    for quantity in model.arriving_volumes(model.years - 1) {
        if model.quantity(quantity).record().is_none() {
            lines.push(off_record(model, quantity));
        }
    }
    if matches!(&model.dry_years, DryYears::Listed(listed) if !listed.is_empty()) {
        lines.push("Only the years listed under [dry_years] take dry demand and limits.".into());
    }
    lines
}
