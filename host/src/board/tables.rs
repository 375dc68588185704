//! Plans, sweeps, comparisons and futures as sheets. Headings follow the JSON's keys.

use std::path::PathBuf;

use acrefoot_core::model::{Dryness, Model};
use acrefoot_core::operate::Detail;
use acrefoot_core::plan::{Plan, Relief, YearPlan};

use super::command;
use super::sheet::{Cell, Record, Sheet, TableFile};
use crate::analysis::plan::Promised;
use crate::analysis::risk::{Costs, Risk};
use crate::analysis::run::{Columns, Keep, Run};
use crate::analysis::sample::Sample;
use crate::error::Result;
use crate::report::compare::promised_risk;
use crate::report::sweep::Sweep;
use crate::report::{format, members, words};
use crate::session::Session;

// Every command whose result is a table flattens this.
#[derive(clap::Args)]
pub struct TableFlag {
    /// Also write the result as a spreadsheet
    #[arg(short, long, value_name = "FILE.xlsx|FILE.csv")]
    output: Option<PathBuf>,
}

/// The file of `-o`, if one was asked for.
pub struct Tables(Option<TableFile>);

impl TableFlag {
    /// `input` is one more file that is read, which the file may not replace.
    pub fn claim(&self, session: &Session, input: Option<&PathBuf>) -> Result<Tables> {
        let mut inputs = session.inputs();
        inputs.extend(input.cloned());
        let create = |path: &PathBuf| TableFile::create(path, &inputs);
        self.output.as_ref().map(create).transpose().map(Tables)
    }
}

impl Tables {
    pub fn write(self, sheets: impl FnOnce() -> Vec<Sheet>) -> Result<()> {
        let Some(mut file) = self.0 else {
            return Ok(());
        };
        file.add(&sheets())?;
        file.finish()
    }
}

/// `record!["year" => 2009.0, ...]`.
macro_rules! record {
    ($($heading:expr => $cell:expr),* $(,)?) => {
        vec![$(($heading.to_string(), Cell::from($cell))),*]
    };
}

fn calendar(model: &Model, year: usize) -> Cell {
    Cell::Whole(model.calendar_year(year).into())
}

pub fn plan(session: &Session, plan: &Plan) -> Vec<Sheet> {
    plan_sheets(session, plan, status(plan), Record::new())
}

fn status(plan: &Plan) -> &'static str {
    if plan.failed() { "failed" } else { "met" }
}

pub fn promised(session: &Session, promised: &Promised) -> Vec<Sheet> {
    let status = match promised.reachable() {
        true => "met",
        false => "unreachable",
    };
    let promise = record![
        "method" => words::method(promised.reliability.method),
        "reliability" => Cell::Share(promised.reliability.level),
        "best_reliability" => promised.best_reliability.map(Cell::Share),
    ];
    plan_sheets(session, &promised.plan, status, promise)
}

fn plan_sheets(session: &Session, plan: &Plan, status: &str, promise: Record) -> Vec<Sheet> {
    let model = session.model();
    let years = (plan.years.iter()).map(|each| year(model, plan, each, status));
    let misses = plan.misses.iter().map(|miss| {
        record![
            "rule" => model.rule_name(&miss.rule),
            "year" => calendar(model, miss.year),
            "volume" => miss.volume,
        ]
    });
    let causes = plan.causes.iter().map(|cause| {
        record![
            "rule" => model.rule_name(&cause.rule),
            "years" => format::years(model, &cause.years),
            "relieves" => if cause.relieves == Relief::Unserved { "unserved" } else { "missed" },
            "per_unit" => cause.per_unit,
        ]
    });
    let binding = plan.binding.iter().map(|binding| {
        record![
            "rule" => model.rule_name(&binding.rule),
            "year" => binding.year.map(|year| calendar(model, year)),
            "limit" => binding.limit,
            "worth" => binding.worth,
        ]
    });
    let mut totals = record![
        "status" => status,
        "total_cost" => plan.total_cost,
        "average_annual_cost" => plan.total_cost / plan.years.len() as f64,
        "first_year_cost" => plan.years[0].cost,
        "closing_cost" => plan.closing_cost,
        "unserved" => plan.unserved(),
        "missed" => plan.missed(),
    ];
    totals.extend(promise);
    vec![
        Sheet::of("Plan", years),
        Sheet::of("Totals", [totals]),
        Sheet::of("Misses", misses),
        Sheet::of("Causes", causes),
        Sheet::of("Binding", binding),
        about(session, None),
    ]
}

/// The status is on every row, since a CSV file has no other place for it.
fn year(model: &Model, plan: &Plan, year: &YearPlan, status: &str) -> Record {
    let misses = plan.misses.iter().filter(|miss| miss.year == year.year);
    let mut row = record![
        "year" => calendar(model, year.year),
        "status" => status,
        "dry" => match year.dryness {
            Dryness::Normal => "no",
            Dryness::Dry => "yes",
            Dryness::Either => "maybe",
        },
        "demand" => year.demand,
        "unserved" => year.unserved,
        "missed" => misses.map(|miss| miss.volume).sum::<f64>(),
        "surplus" => year.surplus,
        "cost" => year.cost,
        "marginal_cost" => year.marginal_cost,
    ];
    let mut add = |mut heading: String, volume: f64| {
        // A source may well be called `cost`.
        while row.iter().any(|(taken, _)| *taken == heading) {
            heading.push('_');
        }
        row.push((heading, volume.into()));
    };
    for (flow, &volume) in model.flows().zip(&year.flows) {
        add(model.flow_name(flow), volume);
    }
    for (stage, &volume) in model.shortages.iter().zip(&year.cuts) {
        add(format!("{}.cut", stage.name), volume);
    }
    for (bank, &volume) in model.banks.iter().zip(&year.storage) {
        add(format!("{}.storage", bank.name), volume);
    }
    for (index, allocation) in model.allocations.iter().enumerate() {
        let name = &allocation.name;
        add(format!("{name}.counted_on"), year.offered[index]);
        if allocation.carryover.is_some() {
            add(format!("{name}.carryover"), year.carryover[index]);
        }
    }
    row
}

pub fn sweep(session: &Session, sample: &Sample, sweep: &Sweep) -> Vec<Sheet> {
    let points = sweep.points.iter().map(|(value, point)| {
        let mut row = risk(point);
        row.retain(|(heading, _)| *heading != sweep.parameter);
        [record![sweep.parameter => *value], row].concat()
    });
    vec![Sheet::of("Sweep", points), about(session, sample.seed())]
}

pub fn compare(session: &Session, sample: &Sample, rows: &[Risk]) -> Vec<Sheet> {
    let rows = Sheet::of("Comparison", rows.iter().map(risk));
    vec![rows, about(session, sample.seed())]
}

/// A fixed plan that does not exist has no figures.
fn risk(risk: &Risk) -> Record {
    let (rule, failure) = (risk.operation.reliability(), &risk.failure);
    let held = risk.held.as_ref();
    let mut row = record![
        "operate" => words::operate(risk.operation),
        "method" => rule.map(|rule| words::method(rule.method)),
        "reliability" => rule.map(|rule| Cell::Share(rule.level)),
        "promised_risk" => promised_risk(risk).map(Cell::Share),
        "status" => held.map(|held| if held.reachable() { "met" } else { "unreachable" }),
        "best_reliability" => held.and_then(|held| held.best_reliability).map(Cell::Share),
        "samples" => Cell::Whole(risk.samples as f64),
    ];
    let mut figures = record![
        "failure.count" => Cell::Whole(failure.count as f64),
        "failure.rate" => Cell::Share(failure.rate),
        "failure.low" => failure.interval.map(|(low, _)| Cell::Share(low)),
        "failure.high" => failure.interval.map(|(_, high)| Cell::Share(high)),
        "failure.unserved" => Cell::Share(failure.unserved),
        "failure.obligation_only" => Cell::Share(failure.obligation_only),
        "planned_cut_rate" => Cell::Share(risk.planned_cut_rate),
    ];
    figures.extend(costs("overall", Some(risk.overall)));
    figures.extend(costs("when_met", risk.when_met));
    if risk.unreachable() {
        figures.iter_mut().for_each(|(_, cell)| *cell = Cell::Empty);
    }
    row.extend(figures);
    row
}

fn costs(among: &str, costs: Option<Costs>) -> Record {
    let spreads = [
        ("average_annual_cost", costs.map(|c| c.average_annual)),
        ("first_year_cost", costs.map(|c| c.first_year)),
    ];
    let figures = spreads.into_iter().flat_map(|(cost, spread)| {
        record![
            format!("{among}.{cost}.mean") => spread.map(|spread| spread.mean),
            format!("{among}.{cost}.p05") => spread.map(|spread| spread.p05),
            format!("{among}.{cost}.p50") => spread.map(|spread| spread.p50),
            format!("{among}.{cost}.p95") => spread.map(|spread| spread.p95),
        ]
    });
    figures.collect()
}

/// What shaped the result, for a workbook that has left its folder.
fn about(session: &Session, seed: Option<u64>) -> Sheet {
    let model = session.model();
    let mut items = record![
        "model" => model.name.as_str(),
        "volume_unit" => model.volume_unit.as_str(),
        "currency" => model.currency.as_str(),
        "discount_rate" => Cell::Share(model.discount_rate),
        "demand_scale" => model.demand.scale,
        "version" => env!("CARGO_PKG_VERSION"),
        "command" => command::as_typed(&[]),
    ];
    // A seed may have more digits than a spreadsheet's numbers keep.
    items.extend(seed.map(|seed| ("seed".into(), seed.to_string().into())));
    let changes = session.changes().iter();
    items.extend(changes.map(|change| ("set".into(), change.as_str().into())));
    let hashes = hashes(session).into_iter();
    items.extend(hashes.map(|(file, hash)| (format!("SHA-256 of {file}"), hash.into())));
    let rows = items.into_iter();
    Sheet::of(
        "About",
        rows.map(|(item, value)| record!["item" => item, "value" => value]),
    )
}

/// Each input and plugin, with its SHA-256.
pub fn hashes(session: &Session) -> Vec<(String, String)> {
    let inputs = session.study.inputs.iter();
    let inputs = inputs.map(|input| (input.path.display().to_string(), input.sha256.clone()));
    let plugins = session.plugins.used().into_iter();
    (inputs.chain(plugins.map(|plugin| (plugin.file, plugin.sha256)))).collect()
}

/// Runs the futures while a row for each goes to `file`, which is left unfinished.
pub fn run_with_members(file: &mut TableFile, run: &Run, keep: Keep) -> Result<Columns> {
    let header = members::header(run.session.model(), &run.sample.quantities);
    file.check_room(run.sample.count, header.len())?;
    let mut sheets = [
        Sheet {
            name: "Futures",
            header,
            rows: Vec::new(),
        },
        about(run.session, run.sample.seed()),
    ];
    if !file.is_workbook() {
        file.add(&sheets)?;
        return run.stream(
            keep,
            Detail::Shortfalls,
            |batch, outcomes| {
                let futures = run.sample.futures(run.session, batch.clone())?;
                let rows = members::rows(batch.start, outcomes, &futures);
                Ok(members::csv_lines(rows))
            },
            |lines| file.append(&lines),
        );
    }
    let cell = |(column, value)| match column {
        0 | 1 => Cell::Whole(value),
        _ => Cell::Number(value),
    };
    let columns = run.stream(
        keep,
        Detail::Shortfalls,
        |batch, outcomes| {
            let futures = run.sample.futures(run.session, batch.clone())?;
            let rows = members::rows(batch.start, outcomes, &futures);
            Ok(Vec::from_iter(
                rows.map(|row| row.enumerate().map(cell).collect()),
            ))
        },
        |rows| {
            sheets[0].rows.extend(rows);
            Ok(())
        },
    )?;
    file.add(&sheets)?;
    Ok(columns)
}
