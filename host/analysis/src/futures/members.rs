//! `--members`: a row a future, at full precision.

use acrefoot_core::model::{Futures, Model};
use acrefoot_core::simulate::{Detail, Outcomes, flag};
use acrefoot_study::error::Result;

use super::columns::{Columns, Keep};
use super::run::{Run, Stored};
use crate::answer::About;
use crate::operation::Operate;

/// Takes a row for each future, in order, while they are run.
pub trait Members: Send {
    /// Comes first, with how many rows will follow. What it returns is applied to each batch on the
    /// thread that ran it, since writing numbers as text takes longer than solving.
    fn start(
        &mut self,
        about: &About,
        seed: Option<u64>,
        header: Vec<String>,
        rows: usize,
    ) -> Result<Encode>;

    /// A batch of rows, and the text that was made of them.
    fn write(&mut self, rows: Vec<Vec<f64>>, encoded: String) -> Result<()>;
}

pub type Encode = fn(&[Vec<f64>]) -> String;

/// Runs the futures while a row for each goes to `members`.
pub(crate) fn run(
    run: &Run,
    stored: Option<Stored>,
    keep: Keep,
    members: &mut dyn Members,
) -> Result<Columns> {
    let (session, sample) = (run.session, run.sample);
    let price = (run.operation.operate == Operate::Optimal)
        .then(|| session.shortage_price(run.operation.shortage_price))
        .transpose()?;
    let header = header(session.model(), &sample.quantities, price.is_some());
    let encode = members.start(&session.about(), sample.seed(), header, sample.count)?;
    run.stream(
        stored,
        keep,
        Detail::Shortfalls,
        |batch, outcomes| {
            let rows = rows(
                batch.start,
                outcomes,
                &sample.futures(session, batch)?,
                price,
            );
            Ok((encode(&rows), rows))
        },
        |(encoded, rows)| members.write(rows, encoded),
    )
}

fn header(model: &Model, quantities: &[usize], priced: bool) -> Vec<String> {
    let volumes = quantities.iter().flat_map(|&quantity| {
        let name = model.quantity_name(quantity);
        (0..model.years).map(move |year| format!("{name}.{}", model.calendar_year(year)))
    });
    let results = [
        "member",
        "failed",
        "unserved",
        "total_cost",
        "first_year_cost",
    ];
    results
        .map(String::from)
        .into_iter()
        .chain(priced.then(|| "priced_total".into()))
        .chain(volumes)
        .collect()
}

/// A batch's rows, each in the order of [`header`]. `first` is its first member.
fn rows(
    first: usize,
    outcomes: &Outcomes,
    futures: &Futures,
    shortage_price: Option<f64>,
) -> Vec<Vec<f64>> {
    (0..futures.count)
        .map(move |place| {
            let results = [
                (first + place) as f64,
                f64::from(outcomes.flags[place] & flag::FAILED != 0),
                outcomes.unserved[place],
                outcomes.total_cost[place],
                outcomes.first_year_cost[place],
            ];
            let volumes = futures.values.iter().skip(place).step_by(futures.count);
            let priced =
                |price| outcomes.total_cost[place] + price * outcomes.discounted_shortfall[place];
            results
                .into_iter()
                .chain(shortage_price.map(priced))
                .chain(volumes.copied())
                .collect()
        })
        .collect()
}
