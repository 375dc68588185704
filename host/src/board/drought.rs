//! The record's driest years, run from today's storage.

use acrefoot_core::model::{DryYears, Model, Record, Rule};
use acrefoot_core::plan::{Analysis, Plan};
use serde_json::{Value, json};

use super::balance::{BALANCE, balance};
use super::horizon;
use crate::analysis::plan;
use crate::error::{Error, Result};
use crate::flags::Common;
use crate::report::format::{self, Table, Units, counted, list};
use crate::report::page::Page;
use crate::report::plan::{YearTables, outcome};
use crate::report::{self, words};
use crate::session::Session;
use crate::study::Study;

pub struct Drought {
    /// The model over the drought's years.
    model: Model,
    /// The record's year that the run begins with.
    first: i32,
    /// The first years of later runs that are just as dry.
    ties: Vec<i32>,
    /// Of the allocations on the record.
    total: f64,
    usual_total: f64,
    plan: Plan,
}

/// The allocations' records, of which there is at least one.
fn records(study: &Study) -> Result<Vec<&Record>> {
    let allocations = study.model.allocations.iter();
    let records: Vec<_> = allocations.filter_map(|a| a.volume.record()).collect();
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

impl Drought {
    /// `study` is as it was read, so that plugins set their terms for the drought's own years.
    pub fn run(study: &Study, flags: &Common, years: usize) -> Result<Self> {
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
        let session = Session::of_study(study, flags)?;
        let model = session.model();
        let mut future = model.average_future();
        for (quantity, volumes) in future.chunks_mut(years).enumerate() {
            if let Some(record) = model.quantity(quantity).record() {
                for (year, volume) in volumes.iter_mut().enumerate() {
                    *volume = record.volume(row + year, year);
                }
            }
        }
        Ok(Self {
            plan: plan::for_future(&session, future, Analysis::Margins)?,
            model: model.clone(),
            first: first_year + row as i32,
            ties: driest.map(|row| first_year + row as i32).collect(),
            total: sums[row],
            usual_total: total(&Record::mean),
        })
    }

    fn record_years(&self) -> impl Iterator<Item = i32> {
        (self.first..).take(self.model.years)
    }

    fn span(&self, first: i32) -> String {
        match self.model.years as i32 {
            1 => first.to_string(),
            years => format!("{first}-{}", first + years - 1),
        }
    }

    fn json(&self, whole: &Model) -> Value {
        let found = json!({
            "length": self.model.years,
            "record_years": Value::from_iter(self.record_years()),
            "record_total": self.total,
            "equally_dry": self.ties,
            "notes": self.notes(whole),
        });
        let mut plan = report::json::plan(&self.model, &self.plan);
        for (year, recorded) in self.record_years().enumerate() {
            plan["years"][year]["record_year"] = recorded.into();
        }
        report::json::joined([found, plan])
    }

    fn print(&self, page: &mut Page, whole: &Model) {
        let (model, units) = (&self.model, Units::of(&self.model));
        let which = match model.years {
            1 => "The single driest year".into(),
            years => format!("The driest {years} years in a row"),
        };
        page.paragraph(format!(
            "{which}: {}, run as {}",
            self.span(self.first),
            self.span(model.start)
        ));
        page.line(format!(
            "The record brings {}, where its average would bring {}.",
            units.volume(self.total),
            units.volume(self.usual_total)
        ));
        if !self.ties.is_empty() {
            let ties = list(self.ties.iter().map(|&first| self.span(first)));
            page.line(format!("Just as dry: {ties}. The earliest is used."));
        }
        page.gap();
        page.table(&self.table(&units));
        page.line(format!(
            "  In {}. Supplies + withdrawals - deposits + cuts + shortfall cover demand.",
            units.volume_unit
        ));
        outcome(page, model, &self.plan);
        let credit = self.end_credit();
        if credit > 0.0 {
            page.line(format!(
                "  The average and the total are net of {} for the water left in the banks.",
                units.money(credit)
            ));
        }
        page.gap();
        YearTables::of(model, &self.plan, "offered").print(page);
        page.gap();
        page.lines(self.notes(whole));
    }

    /// The banks' `end_value`, discounted. In a short run it can be much of the cost.
    fn end_credit(&self) -> f64 {
        let (model, years) = (&self.model, self.model.years);
        let left = model.banks.iter().zip(&self.plan.years[years - 1].storage);
        let value: f64 = left.map(|(bank, stored)| bank.end_value * stored).sum();
        value * model.discount(years)
    }

    fn table(&self, units: &Units) -> Table {
        let mut table = Table::new(["Year", "Record"].into_iter().chain(BALANCE));
        for (year, recorded) in self.plan.years.iter().zip(self.record_years()) {
            let years = [self.model.calendar_year(year.year), recorded].map(|y| y.to_string());
            let volumes = balance(&self.model, year).map(|volume| units.bare_volume(volume));
            table.row(years.into_iter().chain(volumes));
        }
        table
    }

    /// Where the run departs from the model file, whose horizon is that of `whole`.
    fn notes(&self, whole: &Model) -> Vec<String> {
        let years = self.model.years;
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
                        format::years(whole, later)
                    ));
                }
            }
        }
        notes
    }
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
    for index in model.uncertain_quantities() {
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

pub fn json(session: &Session, runs: &[Drought]) -> String {
    let model = session.model();
    let runs = Value::from_iter(runs.iter().map(|run| run.json(model)));
    report::json::document(session, [json!({ "runs": runs, "notes": basis(model) })])
}

pub fn text(session: &Session, runs: &[Drought]) -> String {
    let mut page = Page::of(session);
    for run in runs.chunk_by(|a, b| a.model.years == b.model.years) {
        run[0].print(&mut page, session.model());
    }
    page.gap();
    page.lines(basis(session.model()));
    page.finish()
}
