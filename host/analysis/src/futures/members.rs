//! `--members`: a row a future, at full precision.

use std::ops::Range;

use acrefoot_core::simulate::{Outcomes, flag};
use acrefoot_study::error::Result;

use super::run::Run;
use crate::answer::About;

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

/// Makes the rows of a file that has been started.
pub(super) struct Rows<'a> {
    run: Run<'a>,
    /// Under the optimal policy.
    shortage_price: Option<f64>,
    encode: Encode,
}

impl<'a> Rows<'a> {
    pub fn start(run: Run<'a>, file: &mut dyn Members) -> Result<Self> {
        let (session, sample, model) = (run.session, run.sample, run.session.model());
        let shortage_price = run.operation.priced(session)?.shortage_price;
        let outcome = ["member", "failed", "unserved"];
        let costs = ["total_cost", "first_year_cost"];
        let mut header = Vec::from_iter(outcome.into_iter().chain(costs).map(String::from));
        header.extend(shortage_price.map(|_| "priced_total".into()));
        for &quantity in &sample.quantities {
            let name = model.quantity_name(quantity);
            let heading = |year| format!("{name}.{}", model.calendar_year(year));
            header.extend((0..model.years).map(heading));
        }
        let encode = file.start(&session.about(), sample.seed(), header, sample.count)?;
        Ok(Self {
            run,
            shortage_price,
            encode,
        })
    }

    /// A batch's rows, each in the order of the header, and their text.
    pub fn of(&self, batch: Range<usize>, outcomes: &Outcomes) -> Result<(Vec<Vec<f64>>, String)> {
        let futures = self.run.sample.futures(self.run.session, batch.clone())?;
        let row = |(place, member): (usize, usize)| {
            let results = [
                member as f64,
                f64::from(outcomes.flags[place] & flag::FAILED != 0),
                outcomes.unserved[place],
                outcomes.total_cost[place],
                outcomes.first_year_cost[place],
            ];
            let volumes = futures.values.iter().skip(place).step_by(futures.count);
            let priced =
                |price| outcomes.total_cost[place] + price * outcomes.discounted_shortfall[place];
            let results = results.into_iter().chain(self.shortage_price.map(priced));
            results.chain(volumes.copied()).collect()
        };
        let rows: Vec<Vec<f64>> = batch.enumerate().map(row).collect();
        let encoded = (self.encode)(&rows);
        Ok((rows, encoded))
    }
}
