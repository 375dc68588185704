//! The record's driest years, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::operation::Operation;
use acrefoot_analysis::plan::YearPlan;
use acrefoot_analysis::questions::drought::{Drought, Droughts};
use acrefoot_study::text::{Units, counted, list, percent};

use super::balance::{BALANCE, balance};
use super::plan::{YearTables, outcome};
use crate::page::Page;
use crate::table::{Figures, strings};

pub fn text(droughts: &Answer<Droughts>) -> String {
    let mut page = Page::of(&droughts.about);
    let foreseen = droughts.operation == Operation::FORESIGHT;
    for run in earliest(droughts) {
        print(run, foreseen, &mut page);
    }
    page.gap();
    let price = droughts.operation.shortage_price;
    let price = price.map(|price| Units::of(droughts.about.model()).price(price));
    page.lines(price.map(|price| format!("The policy prices shortage at {price}.")));
    page.prose(&droughts.notes);
    page.finish()
}

/// The first run of each length.
pub fn earliest(droughts: &Droughts) -> impl Iterator<Item = &Drought> {
    let lengths = droughts.runs.chunk_by(|a, b| a.length == b.length);
    lengths.map(|runs| &runs[0])
}

fn span(run: &Drought, first: i32) -> String {
    match run.model.years as i32 {
        1 => first.to_string(),
        years => format!("{first}-{}", first + years - 1),
    }
}

fn print(run: &Drought, foreseen: bool, page: &mut Page) {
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
    let figures = figures(run);
    page.table(&figures.table());
    page.line(format!("  {}", figures.note));
    outcome(page, model, &run.plan, foreseen);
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

pub fn figures(run: &Drought) -> Figures {
    let (units, staged) = (Units::of(&run.model), !run.model.shortages.is_empty());
    let rows = (run.plan.years.iter().zip(&run.record_years)).map(|(year, recorded)| {
        let years = [year.year, *recorded].map(|y| y.to_string());
        let volumes = balance(&run.model, year).map(|volume| units.bare_volume(volume));
        let stage = staged.then(|| year.stage().unwrap_or("none").into());
        years.into_iter().chain(volumes).chain(stage).collect()
    });
    let header = ["Year", "Record"]
        .into_iter()
        .chain(BALANCE)
        .chain(staged.then_some("Stage"));
    Figures {
        title: format!(
            "The record's {}, year by year",
            span(run, run.record_years[0])
        ),
        header: strings(header),
        rows: rows.collect(),
        note: format!(
            "In {}. Supplies + withdrawals - deposits + cuts + shortfall cover demand.",
            units.volume_unit
        ),
    }
}

/// What the drought would do to customers.
pub fn sentence(run: &Drought) -> String {
    let (units, plan) = (Units::of(&run.model), &run.plan);
    let cut = plan.years.iter().filter_map(YearPlan::stage).count();
    let shares = plan.years.iter().map(|year| year.short_share);
    let mut effects = Vec::new();
    if cut > 0 {
        let years = counted(run.length, "year");
        effects.push(format!("use would be cut in {cut} of {years}"));
    }
    let [unserved, missed] = [plan.unserved, plan.missed].map(|volume| units.volume(volume));
    if plan.unserved > 0.0 {
        effects.push(format!("{unserved} of demand would go unserved"));
    }
    if plan.missed > 0.0 {
        effects.push(format!("obligations would be missed by {missed}"));
    }
    if cut > 0 || plan.unserved > 0.0 {
        let deepest = percent(shares.fold(0.0, f64::max));
        effects.push(format!("customers would be {deepest} short at worst"));
    }
    let effects = match effects.is_empty() {
        true => "demand would be met in full".into(),
        false => list(effects),
    };
    let mut sentences = vec![format!(
        "If the record's worst drought, {}, began again now, {effects}.",
        span(run, run.record_years[0])
    )];
    let mut at_average = run.model.arriving_volumes(run.length - 1);
    at_average.retain(|&index| run.model.quantity(index).record().is_none());
    if !at_average.is_empty() {
        let names = list(at_average.iter().map(|&it| run.model.quantity_name(it)));
        sentences.push(format!(
            "That takes an average {names}, for lack of a record. A real drought may be worse."
        ));
    }
    sentences.join(" ")
}
