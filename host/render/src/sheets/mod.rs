//! Plans, sweeps, comparisons and futures as sheets. Headings follow the JSON's keys.

/// `record!["year" => 2009.0, ...]`.
macro_rules! record {
    ($($heading:expr => $cell:expr),* $(,)?) => {
        vec![$(($heading.to_string(), Cell::from($cell))),*]
    };
}

mod file;
mod invest;
mod steps;

use acrefoot_analysis::answer::{About, Answer};
use acrefoot_analysis::futures::members::{Encode, Members};
use acrefoot_analysis::futures::risk::{Costs, Risk};
use acrefoot_analysis::named::Named;
use acrefoot_analysis::plan::{Plan, YearPlan};
use acrefoot_analysis::questions::compare::Comparison;
use acrefoot_analysis::questions::drought::Droughts;
use acrefoot_analysis::questions::plan::{Basis, Planned};
use acrefoot_analysis::questions::sweep::Sweep;
use acrefoot_analysis::words;
use acrefoot_core::model::Model;
use acrefoot_study::error::Result;
use acrefoot_study::text::spans;

use crate::text;
use file::Record;

pub use file::{Cell, Sheet, Sink, TableFile, has_extension};

pub(crate) use invest::invest;

fn calendar(year: i32) -> Cell {
    Cell::Whole(year.into())
}

pub(crate) fn plan(planned: &Answer<Planned>, command: &str) -> Vec<Sheet> {
    let (model, plan) = (planned.about.model(), &planned.plan);
    let years = (plan.years.iter()).map(|each| year(model, plan, each));
    let with_step = |mut row: Record, step: Option<String>| {
        row.extend((!model.is_yearly()).then(|| ("step".into(), step.into())));
        row
    };
    let misses = plan.misses.iter().map(|miss| {
        let row = record![
            "rule" => miss.rule.to_string(),
            "year" => calendar(miss.year),
            "volume" => miss.volume,
        ];
        with_step(row, miss.step.clone())
    });
    let causes = plan.causes.iter().map(|cause| {
        let mut row = record![
            "rule" => cause.rule.to_string(),
            "years" => spans(&cause.years),
            "relieves" => cause.relieves,
            "per_unit" => cause.per_unit,
        ];
        if cause.together {
            row.extend(record!["eased" => "with all the others"]);
        }
        with_step(row, Some(cause.steps.join(", ")))
    });
    let binding = plan.binding.iter().map(|binding| {
        let row = record![
            "rule" => binding.rule.to_string(),
            "year" => binding.year.map(calendar),
            "limit" => binding.limit,
            "worth" => binding.worth,
        ];
        with_step(row, binding.step.clone())
    });
    let mut totals = record![
        "status" => words::name(plan.status),
        "total_cost" => plan.total_cost,
        "average_annual_cost" => plan.average_annual_cost,
        "first_year_cost" => plan.first_year_cost,
        "closing_cost" => plan.closing_cost,
        "unserved" => plan.unserved,
        "missed" => plan.missed,
        "cash_cost" => plan.cash_cost,
        "cut_cost" => plan.cut_cost,
    ];
    if let Basis::Promise(promise) = &planned.basis {
        totals.extend(record![
            "method" => words::name(promise.reliability.method),
            "reliability" => Cell::Share(promise.reliability.level),
            "best_reliability" => promise.best_reliability.flatten().map(Cell::Share),
        ]);
    }
    let mut sheets = vec![
        Sheet::of("Plan", years),
        Sheet::of("Totals", [totals]),
        Sheet::of("Misses", misses),
        Sheet::of("Causes", causes),
        Sheet::of("Binding", binding),
        about(&planned.about, None, command),
    ];
    sheets.splice(1..1, (!model.is_yearly()).then(|| steps::sheet(plan)));
    sheets
}

/// The status is on every row, since a CSV file has no other place for it.
fn year(model: &Model, plan: &Plan, year: &YearPlan) -> Record {
    let misses = plan.misses.iter().filter(|miss| miss.year == year.year);
    let mut row = record![
        "year" => calendar(year.year),
        "status" => words::name(plan.status),
        "dry" => text::plan::dry(year),
        "demand" => year.demand,
        "unserved" => year.unserved,
        "missed" => misses.map(|miss| miss.volume).sum::<f64>(),
        "surplus" => year.surplus,
        "cost" => year.cost,
        "marginal_cost" => year.marginal_cost,
    ];
    add_each(&mut row, &year.flows, "");
    add_each(&mut row, &year.cuts, ".cut");
    add_each(&mut row, &year.storage, ".storage");
    let mut add = |heading: String, volume: f64| add(&mut row, heading, volume.into());
    for (index, allocation) in model.allocations.iter().enumerate() {
        let name = &allocation.name;
        add(format!("{name}.counted_on"), year.counted_on[index]);
        if allocation.carryover.is_some() {
            add(format!("{name}.carryover"), year.carryover[index]);
        }
    }
    for (name, &inflow) in year.counted_on.entries().skip(model.allocations.len()) {
        add(format!("{name}.inflow"), inflow);
    }
    row
}

/// A source may well be called `cost`.
fn add(row: &mut Record, mut heading: String, cell: Cell) {
    while row.iter().any(|(taken, _)| *taken == heading) {
        heading.push('_');
    }
    row.push((heading, cell));
}

fn add_each(row: &mut Record, volumes: &Named<f64>, suffix: &str) {
    for (name, &volume) in volumes.entries() {
        add(row, format!("{name}{suffix}"), volume.into());
    }
}

pub(crate) fn drought(droughts: &Answer<Droughts>, command: &str) -> Vec<Sheet> {
    let years = text::drought::earliest(droughts).flat_map(|run| {
        run.plan.years.iter().map(|each| {
            let lead = record![
                "length" => Cell::Whole(run.length as f64),
                "record_year" => each.record_year.map(calendar),
                "short_share" => Cell::Share(each.short_share),
                "stage" => each.stage(),
            ];
            let mut row = year(&run.model, &run.plan, each);
            row.splice(1..1, lead);
            row
        })
    });
    let mut about = about(&droughts.about, None, command);
    about
        .rows
        .push(vec!["operate".into(), droughts.operation.in_words().into()]);
    vec![Sheet::of("Drought", years), about]
}

pub(crate) fn sweep(sweep: &Answer<Sweep>, command: &str) -> Vec<Sheet> {
    let points = sweep.points.iter().map(|point| {
        let mut row = risk(&point.risk);
        row.retain(|(heading, _)| *heading != sweep.parameter);
        [record![sweep.parameter => point.value], row].concat()
    });
    let mut about = about(&sweep.about, sweep.sample.seed(), command);
    let notes = sweep.notes.iter();
    (about.rows).extend(notes.map(|note| vec!["note".into(), note.as_str().into()]));
    vec![Sheet::of("Sweep", points), about]
}

pub(crate) fn compare(comparison: &Answer<Comparison>, command: &str) -> Vec<Sheet> {
    let rows = comparison.rows.iter().map(|row| risk(&row.risk));
    vec![
        Sheet::of("Comparison", rows),
        about(&comparison.about, comparison.sample.seed(), command),
    ]
}

/// A fixed plan that does not exist has no figures.
fn risk(risk: &Risk) -> Record {
    let (rule, failure) = (risk.operation.reliability, &risk.failure);
    let held = risk.held.as_ref();
    let mut row = record![
        "operate" => words::name(risk.operation.operate),
        "method" => rule.map(|rule| words::name(rule.method)),
        "reliability" => rule.map(|rule| Cell::Share(rule.level)),
        "promised_risk" => risk.operation.promised_risk().map(Cell::Share),
        "status" => held.map(|held| words::name(held.plan.status)),
        "best_reliability" => held.and_then(|held| held.promise.best_reliability?).map(Cell::Share),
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
    let shortage = risk.shortage.as_ref();
    figures.extend(record![
        "shortfall.mean" => shortage.map(|it| it.shortfall.mean),
        "shortfall.p95" => shortage.map(|it| it.shortfall.p95),
        "shortfall.worst" => shortage.map(|it| it.shortfall.worst),
        "cash_cost" => shortage.map(|it| it.cash_cost),
        "cut_cost" => shortage.map(|it| it.cut_cost),
    ]);
    if risk.unreachable() {
        figures.iter_mut().for_each(|(_, cell)| *cell = Cell::Empty);
    }
    row.extend(figures);
    row.extend(record!["shortage_price" => risk.operation.shortage_price]);
    row
}

fn costs(among: &str, costs: Option<Costs>) -> Record {
    let spreads = [
        ("average_annual_cost", costs.map(|c| c.average_annual_cost)),
        ("first_year_cost", costs.map(|c| c.first_year_cost)),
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
pub(crate) fn about(about: &About, seed: Option<u64>, command: &str) -> Sheet {
    let model = about.model();
    let mut items = record![
        "model" => model.name.as_str(),
        "volume_unit" => model.volume_unit.as_str(),
        "currency" => model.currency.as_str(),
        "discount_rate" => Cell::Share(model.discount_rate),
        "demand_scale" => model.demand.scale,
        "version" => env!("CARGO_PKG_VERSION"),
        "command" => command,
    ];
    // A seed may have more digits than a spreadsheet's numbers keep.
    items.extend(seed.map(|seed| ("seed".into(), seed.to_string().into())));
    let changes = about.set.iter();
    items.extend(changes.map(|change| ("set".into(), change.as_str().into())));
    let hashes = about.hashes().into_iter();
    items.extend(hashes.map(|(file, hash)| (format!("SHA-256 of {file}"), hash.into())));
    let rows = items.into_iter();
    Sheet::of(
        "About",
        rows.map(|(item, value)| record!["item" => item, "value" => value]),
    )
}

/// `--members`: a CSV file takes its rows as they come, and a workbook all at the end.
pub struct MembersFile<S> {
    file: TableFile<S>,
    command: String,
    sheets: Vec<Sheet>,
}

impl<S: Sink> MembersFile<S> {
    /// `command` is recorded as what made the file.
    pub fn new(file: TableFile<S>, command: &str) -> Self {
        Self {
            file,
            command: command.into(),
            sheets: Vec::new(),
        }
    }

    /// The sink, with the whole file written to it.
    pub fn finish(mut self) -> Result<S> {
        if self.file.is_workbook() {
            self.file.add(&self.sheets)?;
        }
        Ok(self.file.finish())
    }
}

impl<S: Sink> Members for MembersFile<S> {
    fn start(
        &mut self,
        study: &About,
        seed: Option<u64>,
        header: Vec<String>,
        rows: usize,
    ) -> Result<Encode> {
        self.file.check_room(rows, header.len())?;
        let futures = Sheet {
            name: "Futures",
            header,
            rows: Vec::new(),
        };
        self.sheets = vec![futures, about(study, seed, &self.command)];
        if self.file.is_workbook() {
            return Ok(|_| String::new());
        }
        self.file.add(&self.sheets)?;
        Ok(file::csv_numbers)
    }

    fn write(&mut self, rows: Vec<Vec<f64>>, lines: String) -> Result<()> {
        if !self.file.is_workbook() {
            return self.file.append(&lines);
        }
        let cell = |(column, value)| match column {
            0 | 1 => Cell::Whole(value),
            _ => Cell::Number(value),
        };
        let cells = |row: Vec<f64>| row.into_iter().enumerate().map(cell).collect();
        self.sheets[0].rows.extend(rows.into_iter().map(cells));
        Ok(())
    }
}
