//! `--yearly`: a row for each future and year, at full precision.

use std::ops::Range;

use acrefoot_core::model::{Dryness, Future, Model};
use acrefoot_core::plan::Plan;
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
    let columns = columns(model);
    let mut header = vec!["member".to_owned()];
    for (heading, _) in &columns {
        // A source may well be called `cost`.
        let mut heading = heading.clone();
        while header.contains(&heading) {
            heading.push('_');
        }
        header.push(heading);
    }
    let encode = file.start(
        &session.about(),
        sample.seed(),
        header,
        sample.count * model.years,
    )?;
    let run = run.ready()?;
    let rows_of = |members: Range<usize>| {
        let futures = sample.futures(session, members.clone())?;
        let plans = run
            .outcomes(members.clone(), Detail::Plans, Solver::Reuse, Step::UNTOLD)?
            .plans;
        let mut rows = Vec::new();
        for (place, plan) in plans.iter().enumerate() {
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

/// Headings are those of a plan's sheet, where it has the same figure.
fn columns(model: &Model) -> Vec<Column<'_>> {
    let mut columns: Vec<Column> = Vec::new();
    macro_rules! column {
        ($heading:expr, |$plan:pat_param, $year:ident| $figure:expr) => {
            columns.push(($heading.into(), Box::new(move |_, $plan, $year| $figure)))
        };
    }
    column!("year", |_, at| model.calendar_year(at).into());
    column!("dry", |plan, at| f64::from(
        plan.years[at].dryness == Dryness::Dry
    ));
    column!("demand", |plan, at| plan.years[at].demand);
    column!("unserved", |plan, at| plan.years[at].unserved);
    column!("missed", |plan, at| {
        let misses = plan.misses.iter().filter(|miss| miss.year == at);
        misses.map(|miss| miss.volume).sum()
    });
    column!("surplus", |plan, at| plan.years[at].surplus);
    column!("cost", |plan, at| plan.years[at].cost);
    column!("cut_cost", |plan, at| plan.years[at].cut_cost(model));
    column!("closing_cost", |plan, at| f64::from(at + 1 == model.years)
        * plan.closing_cost);
    for quantity in 1..model.volume_count() {
        let heading = format!("{}.volume", model.quantity_name(quantity));
        columns.push((
            heading,
            Box::new(move |future, _, at| future.volumes(model, quantity)[at]),
        ));
    }
    for (place, flow) in model.flows().enumerate() {
        column!(model.flow_name(flow), |plan, at| plan.years[at].flows
            [place]);
    }
    for (place, stage) in model.shortages.iter().enumerate() {
        column!(format!("{}.cut", stage.name), |plan, at| plan.years[at]
            .cuts[place]);
    }
    for (place, bank) in model.banks.iter().enumerate() {
        column!(format!("{}.storage", bank.name), |plan, at| plan.years[at]
            .storage[place]);
    }
    for (place, allocation) in model.allocations.iter().enumerate() {
        if allocation.carryover.is_some() {
            let heading = format!("{}.carryover", allocation.name);
            column!(heading, |plan, at| plan.years[at].carryover[place]);
        }
    }
    columns
}
