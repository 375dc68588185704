//! `drought`: the record's driest years, run from today's storage.

use acrefoot_core::model::validate::MAX_YEARS;
use acrefoot_core::model::{DryYears, Model, Record, Rule};
use acrefoot_core::plan::Analysis;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{self, counted, list};
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::driest::{Records, off_record, replayed};
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::horizon;
use crate::operation::{Operate, Operating, Operation};
use crate::options::{check, values};
use crate::plan::{self, Plan};
use crate::session::Session;
use crate::user::Step;
use crate::{threads, words};

const USUAL_YEARS: usize = 5;

/// The options of `drought`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DroughtOptions {
    /// How many years in a row the long drought lasts. By default 5.
    pub years: Option<usize>,
    #[serde(flatten)]
    pub operating: Operating,
}

/// The long drought, and then the single driest year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Droughts {
    #[serde(flatten)]
    pub operation: Operation,
    pub runs: Vec<Drought>,
    /// What holds for every run.
    pub notes: Vec<String>,
}

/// The record's driest years in a row, and what is done in them.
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
    let operation = options.operating.chosen(session, Operate::Foresight)?;
    if operation.operate == Operate::Fixed {
        let remedy = "give replan or optimal, which answer to the drought as it comes";
        return Err(Error::input(
            "--operate fixed",
            "a fixed plan is the same in a drought",
            remedy,
        ));
    }
    let operation = operation.priced(session)?;
    let run = |years, step| driest(session, operation, years, threads::cores(), step);
    let [long, single] = Step::WHOLE.split([1.0, 1.0]);
    Ok(session.answer(Droughts {
        operation,
        runs: vec![
            run(options.years.unwrap_or(USUAL_YEARS), long)?,
            run(1, single)?,
        ],
        notes: basis(session.model(), operation),
    }))
}

/// The long drought under a run's way of operating, within its horizon. None without a record.
pub(super) fn under(run: &Run) -> Result<Option<Drought>> {
    let Ok(records) = Records::of(&run.session.study) else {
        return Ok(None);
    };
    let years = USUAL_YEARS
        .min(run.session.model().years)
        .min(records.rows());
    driest(run.session, run.operation, years, run.threads, Step::UNTOLD).map(Some)
}

fn driest(
    whole: &Session,
    operation: Operation,
    years: usize,
    threads: usize,
    step: Step,
) -> Result<Drought> {
    let records = Records::of(&whole.study)?;
    let (first_year, rows) = (records.first_year(), records.rows());
    if years > rows {
        let held = counted(rows, "year");
        return Err(Error::input(
            "--years",
            format!("the record has {held}, too few for a run of {years}"),
            format!("give --years {} or fewer", rows),
        ));
    }
    let (record_total, driest) = records.driest(0..years);
    let row = driest[0];

    // Only foresight knows when the drought ends. A rule keeps the horizon that it was adopted for.
    let foreseen = operation == Operation::FORESIGHT;
    let resized = (foreseen || years > whole.model().years).then(|| {
        // As it was read, so that plugins set their terms for the drought's own years.
        let mut study = whole.unshaped.clone();
        horizon::set_years(&mut study.model, years);
        Session::open(&whole.host, study, &whole.settings)
    });
    let resized = resized.transpose()?;
    let session = resized.as_ref().unwrap_or(whole);
    let model = session.model();
    let future = replayed(model, 0..years, row);
    let mut plan = if foreseen {
        plan::for_future(session, future, Analysis::Margins, Step::UNTOLD)?
    } else {
        // A bundle's policy cannot be trained again.
        let revised = session.revised_by(&future, 0);
        let revised = revised.filter(|_| session.study.stored_policy().is_none());
        let session = revised.as_ref().unwrap_or(session);
        let run = Run {
            session,
            sample: &Sample::drawn(session, 1, Some(1), 1),
            operation,
            threads,
            step,
        };
        Plan::of(model, &run.walk(future)?.first_years(model, years))
    };
    let record_years = Vec::from_iter((first_year + row as i32..).take(years));
    for (year, &recorded) in plan.years.iter_mut().zip(&record_years) {
        year.record_year = Some(recorded);
    }
    let left = model.banks.iter().zip(&plan.years[years - 1].storage);
    let end_value: f64 = left.map(|(bank, stored)| bank.end_value * stored).sum();
    let mut own_years = model.clone();
    horizon::set_years(&mut own_years, years);
    Ok(Drought {
        length: years,
        record_years,
        record_total,
        equally_dry: driest[1..]
            .iter()
            .map(|&row| first_year + row as i32)
            .collect(),
        notes: notes(whole.model(), years, foreseen),
        plan,
        end_credit: f64::from(years == model.years) * end_value * model.discount(years),
        model: own_years,
        usual_total: records.total(0..years, Record::mean),
    })
}

/// Where the run departs from the model file, whose horizon is that of `whole`.
fn notes(whole: &Model, years: usize, foreseen: bool) -> Vec<String> {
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
    } else if foreseen && years < whole.years && !caps.is_empty() {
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
fn basis(model: &Model, operation: Operation) -> Vec<String> {
    let mut lines = Vec::new();
    if operation == Operation::FORESIGHT {
        lines.push("Each run starts from today's storage, knows when its drought ends, and plans no further.".into());
        lines.push("No agency knows that: `--operate optimal` or `--operate replan` decides a year at a time.".into());
        if model.banks.iter().any(|bank| bank.end_value != 0.0) {
            lines.push(
                "What is left in a bank is credited at its end_value when the run ends.".into(),
            );
        }
    } else {
        let way = operation.in_words();
        lines.push(format!(
            "Each run starts from today's storage, and goes a year at a time under {way}."
        ));
        lines.push("It does not know when its drought ends, and still provides for the model's later years.".into());
    }
    for index in model.arriving_volumes(model.years - 1) {
        let (name, quantity) = (model.quantity_name(index), model.quantity(index));
        if quantity.record().is_none() {
            lines.push(off_record(model, index));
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
