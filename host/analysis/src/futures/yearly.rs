//! `--yearly`: a row for each future and year, at full precision.

use std::ops::Range;

use acrefoot_core::model::{self, Dryness, Future, Model};
use acrefoot_core::plan::{Plan, StepPlan, YearPlan, ZonePlan};
use acrefoot_core::policy::Solver;
use acrefoot_core::simulate::Detail;
use acrefoot_study::error::{Error, Result};

use super::members::Members;
use super::run::{Run, batches};
use crate::operation::Operate;
use crate::threads;
use crate::user::Step;

/// About so many rows are worked out at a time.
const BATCH_ROWS: usize = 512;

/// A heading, and its figure in a year of a future and of that future's plan.
type Column<'a> = (
    String,
    Box<dyn Fn(&Future, &Plan, usize) -> f64 + Sync + 'a>,
);

/// Runs the futures while their years go to `file`.
pub(crate) fn write(run: &Run, file: &mut dyn Members) -> Result<()> {
    let (session, sample, model) = (run.session, run.sample, run.session.model());
    if run.operation.operate == Operate::Fixed {
        return Err(Error::input(
            "--yearly",
            "a fixed plan is the same in every future",
            "write it with `acrefoot plan -o`, or choose another --operate",
        ));
    }
    let columns = [by_year, by_zone, by_step, by_record].map(|of| of(model));
    let columns = Vec::from_iter(columns.into_iter().flatten());
    let mut header = vec!["member".to_owned()];
    for (heading, _) in &columns {
        // A source may well be called `cost`.
        let mut heading = heading.clone();
        while header.contains(&heading) {
            heading.push('_');
        }
        header.push(heading);
    }
    let rows = sample.count * model.years;
    let encode = file.start(&session.about(), sample.seed(), header, rows)?;
    let run = run.during(run.step.named("Writing each year")).ready()?;
    let rows_of = |members: Range<usize>| {
        let futures = sample.futures(session, members.clone())?;
        let untold = run.during(Step::UNTOLD);
        let outcomes = untold.outcomes(members.clone(), Detail::Plans, Solver::Reuse)?;
        let mut rows = Vec::new();
        for (place, plan) in outcomes.plans.iter().enumerate() {
            let (member, future) = (members.start + place, futures.future(model, place));
            rows.extend((0..model.years).map(|year| {
                let figures = columns
                    .iter()
                    .map(|(_, figure)| figure(&future, plan, year));
                [member as f64].into_iter().chain(figures).collect()
            }));
        }
        Ok((members.end, encode(&rows), rows))
    };
    let batches = batches(sample.count, BATCH_ROWS.div_ceil(model.years));
    threads::in_order(run.threads, batches, rows_of, |(done, encoded, rows)| {
        run.tell_progress(done, sample.count);
        file.write(rows, encoded)
    })
}

/// A column whose figure is the plan's alone.
fn of_plan<'a>(
    heading: impl Into<String>,
    figure: impl Fn(&Plan, usize) -> f64 + Sync + 'a,
) -> Column<'a> {
    let figure = move |_: &Future, plan: &Plan, at| figure(plan, at);
    (heading.into(), Box::new(figure))
}

fn of_year<'a>(
    heading: impl Into<String>,
    figure: impl Fn(&YearPlan) -> f64 + Sync + 'a,
) -> Column<'a> {
    of_plan(heading, move |plan, at| figure(&plan.years[at]))
}

/// Headings are those of a plan's sheet, where it has the same figure.
fn by_year(model: &Model) -> Vec<Column<'_>> {
    let mut columns = vec![
        of_plan("year", |_, at| model.calendar_year(at).into()),
        of_year("dry", |year| (year.dryness == Dryness::Dry).into()),
        of_year("demand", |year| year.demand),
        of_year("unserved", |year| year.unserved),
        of_plan("missed", |plan, at| {
            let misses = plan.misses.iter().filter(|miss| miss.year == at);
            misses.fold(0.0, |sum, miss| sum + miss.volume)
        }),
        of_year("surplus", |year| year.surplus),
        of_year("cost", |year| year.cost),
        of_year("cut_cost", |year| year.cut_cost(model)),
        of_plan("closing_cost", |plan, at| {
            f64::from(at + 1 == model.years) * plan.closing_cost
        }),
    ];
    for quantity in 1..model.volume_count() {
        let heading = format!("{}.volume", model.quantity_name(quantity));
        let volume =
            move |future: &Future, _: &Plan, at: usize| future.volumes(model, quantity)[at];
        columns.push((heading, Box::new(volume)));
    }
    for (place, flow) in model.flows().enumerate() {
        columns.push(of_year(model.flow_name(flow), move |it| it.flows[place]));
    }
    for (place, stage) in model.shortages.iter().enumerate() {
        let heading = format!("{}.cut", stage.name);
        columns.push(of_year(heading, move |year| year.cuts[place]));
    }
    for (place, bank) in model.banks.iter().enumerate() {
        let heading = format!("{}.storage", bank.name);
        columns.push(of_year(heading, move |year| year.storage[place]));
    }
    for (place, allocation) in model.allocations.iter().enumerate() {
        if allocation.carryover.is_some() {
            let heading = format!("{}.carryover", allocation.name);
            columns.push(of_year(heading, move |year| year.carryover[place]));
        }
    }
    columns
}

/// Where a year falls short.
fn by_zone(model: &Model) -> Vec<Column<'_>> {
    let mut columns = Vec::new();
    let needy = (0..model.zone_count()).filter(|&zone| model.demand_of(zone).is_some());
    for zone in needy.filter(|_| model.zone_count() > 1) {
        let mut add = |name: &str, figure: fn(&ZonePlan) -> f64| {
            let heading = format!("{}.{name}", model.zone_name(zone));
            columns.push(of_year(heading, move |year| {
                (year.steps.iter()).fold(0.0, |sum, step| sum + figure(&step.zones[zone]))
            }));
        };
        add("unserved", |zone| zone.unserved);
        if !model.shortages.is_empty() {
            add("cut", |zone| zone.cuts.iter().sum());
        }
    }
    columns
}

/// When it falls short, and what is then in store. Flows by step would make a file ten times as wide.
fn by_step(model: &Model) -> Vec<Column<'_>> {
    fn each<'a>(
        model: &Model,
        name: &str,
        figure: impl Fn(&StepPlan) -> f64 + Copy + Sync + 'a,
    ) -> Vec<Column<'a>> {
        let steps = model.steps().filter(|_| model.step_count() > 1);
        let column = |step: model::Step| {
            let (heading, index) = (format!("{name}.{}", step.name), step.index);
            of_year(heading, move |year| figure(&year.steps[index]))
        };
        steps.map(column).collect()
    }
    let mut columns = each(model, "unserved", StepPlan::unserved);
    if !model.shortages.is_empty() {
        let cut = |step: &StepPlan| step.zones.iter().flat_map(|zone| &zone.cuts).sum();
        columns.extend(each(model, "cut", cut));
    }
    for (place, bank) in model.banks.iter().enumerate() {
        let name = format!("{}.storage", bank.name);
        columns.extend(each(model, &name, move |step| step.storage[place]));
    }
    columns
}

/// Each step's volume, where a monthly record splits the year's.
fn by_record(model: &Model) -> Vec<Column<'_>> {
    let mut columns: Vec<Column> = Vec::new();
    for (first, portion) in model.recorded_portions() {
        for step in model.steps() {
            let volume = move |future: &Future, _: &Plan, at: usize| {
                let drawn = |quantity| future.volumes(model, quantity)[at];
                drawn(portion.quantity) * model.split_share(portion.split, step, &drawn)
            };
            let heading = model.parts[first + step.index].name.clone();
            columns.push((heading, Box::new(volume)));
        }
    }
    columns
}
