//! `drought`: the record's driest years, run from today's storage.

mod horizon;

use acrefoot_core::model::validate::MAX_YEARS;
use acrefoot_core::model::{DryYears, Model, Record, Rule};
use acrefoot_core::plan::Analysis;
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{self, counted, list};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::options::{check, values};
use crate::plan::{self, Plan};
use crate::session::Session;
use crate::words;

/// The options of `drought`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DroughtOptions {
    /// How many years in a row the long drought lasts. By default 5.
    pub years: Option<usize>,
}

/// The long drought, and then the single driest year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Droughts {
    pub runs: Vec<Drought>,
    /// What holds for every run.
    pub notes: Vec<String>,
}

/// The record's driest years in a row, and the best plan for them.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Drought {
    pub length: usize,
    pub record_years: Vec<i32>,
    /// Of the allocations and inflows on the record.
    pub record_total: f64,
    /// The first years of later runs that are just as dry.
    pub equally_dry: Vec<i32>,
    /// Where the run departs from the model file.
    pub notes: Vec<String>,
    #[serde(flatten)]
    pub plan: Plan,
    /// What the record's average would bring.
    #[serde(skip)]
    pub usual_total: f64,
    /// The banks' `end_value`, discounted. In a short run it can be much of the cost.
    #[serde(skip)]
    pub end_credit: f64,
    /// The model over the drought's years.
    #[serde(skip)]
    #[doc(hidden)]
    pub model: Model,
}

pub fn drought(session: &Session, options: &DroughtOptions) -> Result<Answer<Droughts>> {
    check("--years", options.years, |text| {
        values::whole(text, MAX_YEARS)
    })?;
    let runs = vec![run(session, options.years.unwrap_or(5))?, run(session, 1)?];
    Ok(session.answer(Droughts {
        runs,
        notes: basis(session.model()),
    }))
}

/// The records of allocations and inflows, of which there is at least one.
fn records(study: &Study) -> Result<Vec<&Record>> {
    let model = &study.model;
    let water = 1..model.inflow_quantity(model.reservoirs.len());
    let records: Vec<_> = water.filter_map(|it| model.quantity(it).record()).collect();
    records.first().ok_or_else(|| {
        Error::input(
            study.path.display(),
            "no allocation is on a record, so there are no driest years to find",
            "give one as volume = { record = \"FILE\", column = \"NAME\" }, or try a drought of \
             your own with `acrefoot plan --trace NAME=V1,V2,...`",
        )
    })?;
    Ok(records)
}

fn run(whole: &Session, years: usize) -> Result<Drought> {
    // As it was read, so that plugins set their terms for the drought's own years.
    let study = &whole.unshaped;
    let records = records(study)?;
    let (first_year, rows) = (records[0].first_year, records[0].values.len());
    if years > rows {
        let held = counted(rows, "year");
        return Err(Error::input(
            "--years",
            format!("the record has {held}, too few for a run of {years}"),
            format!("give --years {} or fewer", rows),
        ));
    }
    let total = |volume: &dyn Fn(&Record, usize) -> f64| -> f64 {
        let in_year = |year| {
            records
                .iter()
                .map(|record| volume(record, year))
                .sum::<f64>()
        };
        (0..years).map(in_year).sum()
    };
    let from = |row: usize| total(&|record, year| record.volume(row + year, year));
    let sums: Vec<f64> = (0..=rows - years).map(from).collect();
    let least = sums.iter().copied().fold(f64::INFINITY, f64::min);
    // Rounding must not choose between runs that hold the same volumes in another order.
    let mut driest = (0..sums.len()).filter(|&row| sums[row] <= least * (1.0 + 1e-12));
    let row = driest.next().unwrap_or(0);

    let mut study = study.clone();
    horizon::set_years(&mut study.model, years);
    let session = Session::open(&whole.host, study, &whole.settings)?;
    let model = session.model();
    let mut future = model.average_future();
    for (quantity, volumes) in future.chunks_mut(years).enumerate() {
        if let Some(record) = model.quantity(quantity).record() {
            for (year, volume) in volumes.iter_mut().enumerate() {
                *volume = record.volume(row + year, year);
            }
        }
    }
    let mut plan = plan::for_future(&session, future, Analysis::Margins)?;
    let record_years = Vec::from_iter((first_year + row as i32..).take(years));
    for (year, &recorded) in plan.years.iter_mut().zip(&record_years) {
        year.record_year = Some(recorded);
    }
    let left = model.banks.iter().zip(&plan.years[years - 1].storage);
    let end_value: f64 = left.map(|(bank, stored)| bank.end_value * stored).sum();
    Ok(Drought {
        length: years,
        record_years,
        record_total: sums[row],
        equally_dry: driest.map(|row| first_year + row as i32).collect(),
        notes: notes(whole.model(), years),
        plan,
        end_credit: end_value * model.discount(years),
        model: model.clone(),
        usual_total: total(&Record::mean),
    })
}

/// Where the run departs from the model file, whose horizon is that of `whole`.
fn notes(whole: &Model, years: usize) -> Vec<String> {
    let capped = whole.sources.iter().filter(|s| s.total_max.is_finite());
    let caps = list(capped.map(|source| format!("{}.total_max", source.name)));
    let mut notes = Vec::new();
    if years > whole.years {
        let last = whole.calendar_year(whole.years - 1);
        notes.push(format!(
            "The model ends in {last}, so later years repeat its demand, limits and prices."
        ));
        if !caps.is_empty() {
            notes.push(format!("Raised in proportion to the years: {caps}."));
        }
    } else if years < whole.years && !caps.is_empty() {
        notes.push(format!(
            "This run may use the whole of {caps}, though that is meant for {} years.",
            whole.years
        ));
    }
    for (index, bank) in whole.banks.iter().enumerate() {
        let duties = [
            (Rule::FullBy(index), &bank.full_by[..]),
            (Rule::EmptyBy(index), bank.empty_by.as_slice()),
        ];
        for (rule, due) in duties {
            let later = &due[due.partition_point(|&year| year < years)..];
            if !later.is_empty() {
                notes.push(format!(
                    "Not tested, since it falls after the run: {} ({}) in {}.",
                    whole.rule_name(&rule),
                    words::rule(&rule),
                    text::years(whole, later)
                ));
            }
        }
    }
    notes
}

/// What holds for every run.
fn basis(model: &Model) -> Vec<String> {
    let mut lines = vec![
        "Each run starts from today's storage, knows when its drought ends, and plans no further."
            .to_owned(),
    ];
    if model.banks.iter().any(|bank| bank.end_value != 0.0) {
        lines.push("What is left in a bank is credited at its end_value when the run ends.".into());
    }
    for index in model.uncertain_volumes() {
        let (name, quantity) = (model.quantity_name(index), model.quantity(index));
        if quantity.record().is_none() {
            lines.push(format!(
                "{name} is not on the record and stays at its average, which a drought may not."
            ));
        } else if !quantity.known.is_empty() {
            lines.push(format!(
                "The drought replaces the `known` volumes of {name}."
            ));
        } else if index == 0 {
            lines.push("Demand is that of the same years of the record.".into());
        }
    }
    if matches!(&model.dry_years, DryYears::Listed(listed) if !listed.is_empty()) {
        lines.push("Only the years listed under [dry_years] take dry demand and limits.".into());
    }
    lines
}
