//! The choice of projects as sheets.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::named::Named;
use acrefoot_analysis::questions::invest::{Investment, ProjectWorth, Scheduled};

use super::file::Record;
use super::{Cell, Sheet, about, calendar, risk};
use crate::text::invest::Choice;

pub(crate) fn invest(found: &Answer<Investment>, command: &str) -> Vec<Sheet> {
    let outcomes = [("chosen", &found.chosen), ("without", &found.without)];
    let alternatives = found.alternatives.iter().map(|other| {
        let figures = record![
            "priced_total.mean" => other.priced_total.mean,
            "extra_cost" => other.extra_cost,
            "failure_rate" => other.failure_rate.map(Cell::Share),
        ];
        [figures, years(&other.projects)].concat()
    });
    let demands = found.other_demands.iter().map(|other| {
        let figures = record![
            "factor" => other.factor,
            "priced_total.mean" => other.priced_total.mean,
            "regret" => other.regret,
            "failure_rate" => other.failure_rate.map(Cell::Share),
            "failure_rate_if_kept" => other.failure_rate_if_kept.map(Cell::Share),
        ];
        [figures, years(&other.projects)].concat()
    });
    let choice = Choice::new(found.about.model(), found);
    let notes = choice.figures().into_iter().map(|figures| figures.note);
    let findings = (choice.findings().into_iter().chain(notes)).filter(|text| !text.is_empty());
    vec![
        Sheet::of("Projects", found.by_project.iter().map(worth)),
        Sheet::of("Outcome", outcomes.map(outcome)),
        Sheet::of("Alternatives", alternatives),
        Sheet::of("Demand", demands),
        Sheet::of("Findings", findings.map(|text| record!["finding" => text])),
        about(&found.about, found.chosen.run.sample.seed(), command),
    ]
}

fn worth(worth: &ProjectWorth) -> Record {
    record![
        "name" => worth.name.as_str(),
        "chosen" => if worth.chosen { "yes" } else { "no" },
        "in_service" => calendar(worth.in_service),
        "yearly_charge" => worth.yearly_charge,
        "cost" => worth.cost,
        "saving" => worth.saving,
        "net_saving" => worth.net_saving,
        "shortage_avoided" => worth.shortage_avoided,
        "cost_per_unit_avoided" => worth.cost_per_unit_avoided,
        "delay_cost" => worth.delay_cost,
        "failure_rate_without" => worth.failure_rate_without.map(Cell::Share),
        "failure_rate_if_delayed" => worth.failure_rate_if_delayed.map(Cell::Share),
        "along_with" => worth.along_with.join(", "),
    ]
}

fn outcome((name, scheduled): (&str, &Scheduled)) -> Record {
    let (run, priced) = (&scheduled.run.risk, scheduled.run.risk.priced.as_ref());
    let mut row = record![
        "schedule" => name,
        "priced_total.mean" => priced.map(|priced| priced.priced_total.mean),
        "bound" => priced.and_then(|priced| priced.bound),
        "gap" => priced.and_then(|priced| priced.gap).map(Cell::Share),
        "shortage_price" => run.operation.shortage_price,
    ];
    row.extend(years(&scheduled.projects));
    let is_new = |cell: &(String, Cell)| row.iter().all(|taken| taken.0 != cell.0);
    let figures = Vec::from_iter(risk(run).into_iter().filter(is_new));
    [row, figures].concat()
}

fn years(projects: &Named<Option<i32>>) -> Record {
    let year = |(name, year): (&str, &Option<i32>)| {
        (format!("{name}.in_service"), year.map(calendar).into())
    };
    projects.entries().map(year).collect()
}
