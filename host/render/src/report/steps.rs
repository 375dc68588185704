//! The report's charts by the month.

use acrefoot_analysis::plan::YearPlan;
use acrefoot_analysis::words::STEPS_TOGETHER;
use acrefoot_study::text::counted;

use super::Findings;
use crate::charts::{Chart, Mix, steps};

pub fn lead() -> String {
    format!(
        "{STEPS_TOGETHER} So the risk within a year is, if anything, too low. Where timing makes \
         no difference to the cost, the charts show one of several timings that are as good."
    )
}

impl Findings<'_> {
    /// None for a model without steps.
    pub fn step_charts(&self) -> Vec<Chart> {
        let Some(driest) = &self.driest else {
            return Vec::new();
        };
        let (model, dry) = (self.model(), &driest.future.plan);
        if self.certain {
            return steps::of_plan(model, dry, "as planned");
        }
        let (noun, units) = (steps::noun(model), self.units());
        let plans = vec![&self.average, dry];
        let mix = Mix { model, plans };
        let years = [&self.average.years[0], &dry.years[driest.year]];
        let brings = |year: &YearPlan| units.volume(year.counted_on.iter().sum());
        let usual = format!("Allocations and inflows bring {}.", brings(years[0]));
        let least = format!(
            "In the driest year of {}, they bring {}.",
            counted(driest.among, "future"),
            brings(years[1])
        );
        let title = format!("This year by {noun}, in an average future");
        let mut charts = vec![steps::supply(&mix, years[0], &years, title, &usual)];
        let title = format!("The driest year by {noun}");
        charts.push(steps::supply(&mix, years[1], &years, title, &least));
        if !model.banks.is_empty() {
            let futures = [
                ("An average future", &self.average),
                ("The future with the driest year", dry),
            ];
            charts.extend([
                steps::storage(model, &futures, format!("Storage by {noun}")),
                steps::stores(model, years[1], "Storage through the driest year".into()),
            ]);
        }
        charts
    }
}
