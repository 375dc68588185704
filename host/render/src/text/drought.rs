//! The record's driest years, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::questions::drought::{Drought, Droughts};
use acrefoot_study::text::{Units, list};

use super::balance::{BALANCE, balance};
use super::plan::{YearTables, outcome};
use crate::page::Page;
use crate::table::Table;

pub fn text(droughts: &Answer<Droughts>) -> String {
    let mut page = Page::of(&droughts.about);
    for run in droughts.runs.chunk_by(|a, b| a.length == b.length) {
        print(&run[0], &mut page);
    }
    page.gap();
    page.lines(&droughts.notes);
    page.finish()
}

fn span(run: &Drought, first: i32) -> String {
    match run.model.years as i32 {
        1 => first.to_string(),
        years => format!("{first}-{}", first + years - 1),
    }
}

fn print(run: &Drought, page: &mut Page) {
    let (model, units) = (&run.model, Units::of(&run.model));
    let which = match model.years {
        1 => "The single driest year".into(),
        years => format!("The driest {years} years in a row"),
    };
    page.paragraph(format!(
        "{which}: {}, run as {}",
        span(run, run.record_years[0]),
        span(run, model.start)
    ));
    page.line(format!(
        "The record brings {}, where its average would bring {}.",
        units.volume(run.record_total),
        units.volume(run.usual_total)
    ));
    if !run.equally_dry.is_empty() {
        let ties = list(run.equally_dry.iter().map(|&first| span(run, first)));
        page.line(format!("Just as dry: {ties}. The earliest is used."));
    }
    page.gap();
    page.table(&table(run, &units));
    page.line(format!(
        "  In {}. Supplies + withdrawals - deposits + cuts + shortfall cover demand.",
        units.volume_unit
    ));
    outcome(page, model, &run.plan);
    let credit = run.end_credit;
    if credit > 0.0 {
        page.line(format!(
            "  The average and the total are net of {} for the water left in the banks.",
            units.money(credit)
        ));
    }
    page.gap();
    YearTables::of(model, &run.plan, "offered").print(page);
    page.gap();
    page.lines(&run.notes);
}

fn table(run: &Drought, units: &Units) -> Table {
    let mut table = Table::new(["Year", "Record"].into_iter().chain(BALANCE));
    for (year, recorded) in run.plan.years.iter().zip(&run.record_years) {
        let years = [year.year, *recorded].map(|y| y.to_string());
        let volumes = balance(&run.model, year).map(|volume| units.bare_volume(volume));
        table.row(years.into_iter().chain(volumes));
    }
    table
}
