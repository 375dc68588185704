//! The state's tables, laid out once for both the text and the workbook.

use acrefoot_analysis::answer::{About, Answer};
use acrefoot_analysis::named::Named;
use acrefoot_analysis::questions::filing::assess::{Assessment, Period};
use acrefoot_analysis::questions::filing::uwmp::{Balance, DroughtYear, Uwmp};
use acrefoot_study::text::{Units, percent};

use crate::page::Page;
use crate::sheets::{self, Cell, Sheet};
use crate::table::{Table, grouped, labelled};

const ORDINALS: [&str; 5] = ["First", "Second", "Third", "Fourth", "Fifth"];

/// As filed: a row for each figure, and a column for each period. The first heading is the title.
fn form(
    about: &About,
    (name, title): (&'static str, &str),
    periods: impl IntoIterator<Item = impl ToString>,
    rows: impl IntoIterator<Item = Vec<Cell>>,
) -> Sheet {
    let periods = periods.into_iter().map(|period| period.to_string());
    Sheet {
        name,
        header: labelled(format!("{title} ({})", about.volume_unit), periods),
        rows: rows.into_iter().collect(),
    }
}

fn row<T: Into<Cell>>(label: impl Into<String>, cells: impl Iterator<Item = T>) -> Vec<Cell> {
    [Cell::Text(label.into())]
        .into_iter()
        .chain(cells.map(Into::into))
        .collect()
}

fn whole(number: impl Into<f64>) -> Cell {
    Cell::Whole(number.into())
}

fn totals<'a>(before: &str, years: impl Iterator<Item = &'a Balance> + Clone) -> [Vec<Cell>; 3] {
    let total = |label, volume: fn(&Balance) -> f64| {
        row(format!("{before}{label}"), years.clone().map(volume))
    };
    [
        total("Supply totals", |year| year.supply),
        total("Use totals", |year| year.demand),
        total("Surplus (shortfall if negative)", |year| year.surplus),
    ]
}

fn uwmp_forms(uwmp: &Answer<Uwmp>) -> [Sheet; 5] {
    let (about, years) = (&uwmp.about, || uwmp.normal.iter().map(|row| row.year));
    let normal = ("7-2 Normal year", "Table 7-2: Normal year");
    let single = ("7-3 Single dry year", "Table 7-3: Single dry year");
    let multiple = (
        "7-4 Multiple dry years",
        "Table 7-4: Five dry years, by first year",
    );
    let dry_years = ORDINALS.iter().zip(1..).flat_map(|(ordinal, place)| {
        let years = uwmp.multiple_dry.iter().filter(|it| it.dry_year == place);
        totals(&format!("{ordinal} year: "), years.map(|it| &it.balance))
    });
    [
        year_types(uwmp),
        form(about, normal, years(), totals("", uwmp.normal.iter())),
        form(about, single, years(), totals("", uwmp.single_dry.iter())),
        form(about, multiple, years(), dry_years),
        drought_risk(uwmp),
    ]
}

fn year_types(uwmp: &Answer<Uwmp>) -> Sheet {
    let dry_years = ORDINALS.map(|ordinal| format!("{ordinal} of five dry years"));
    let names = ["Average year".into(), "Single dry year".into()]
        .into_iter()
        .chain(dry_years);
    let rows = names.zip(&uwmp.year_types).map(|(name, kind)| {
        vec![
            Cell::Text(name),
            kind.base_year.map(whole).into(),
            kind.volume.into(),
            Cell::Share(kind.share_of_average),
        ]
    });
    let name = ("7-1 Year types", "Table 7-1: Basis of water year data");
    let headings = ["Base year", "Volume available", "Share of average"];
    form(&uwmp.about, name, headings, rows)
}

fn drought_risk(uwmp: &Answer<Uwmp>) -> Sheet {
    let drought = || uwmp.drought_risk.iter();
    let volumes = |label, volume: fn(&DroughtYear) -> f64| row(label, drought().map(volume));
    let rows = [
        row(
            "Year of the record",
            drought().map(|year| year.balance.record_year.map(whole)),
        ),
        volumes("Total water use", |year| year.balance.demand),
        volumes("Total supplies", |year| year.balance.supply),
        volumes("Surplus without shortage actions", |year| {
            year.balance.surplus
        }),
        row(
            "Shortage level",
            drought().map(|year| whole(year.response.level)),
        ),
        volumes("Supply augmentation", |year| year.response.augmentation),
        volumes("Use reduction", |year| year.response.reduction),
        volumes("Revised surplus", |year| year.response.revised_surplus),
    ];
    let name = ("7-5 Drought risk", "Table 7-5: Drought risk assessment");
    form(&uwmp.about, name, drought().map(|it| it.balance.year), rows)
}

/// A column for each period; a row for each source that any of them has.
fn by_source(about: &About, periods: &[(String, &Named<f64>)]) -> Sheet {
    let sources = grouped(periods.iter().flat_map(|period| period.1.entries()));
    let rows = sources.into_iter().map(|(name, _)| {
        let volume = |supplies: &Named<f64>| supplies.named(name).copied().unwrap_or(0.0);
        row(name, periods.iter().map(|period| volume(period.1)))
    });
    let sums = periods.iter().map(|period| period.1.iter().sum::<f64>());
    let (name, headings) = ("Supply by source", periods.iter().map(|period| &period.0));
    form(
        about,
        (name, name),
        headings,
        rows.chain([row("Total", sums)]),
    )
}

fn closing_sheets(about: &About, assumptions: &[String], command: &str) -> [Sheet; 2] {
    let lines = assumptions
        .iter()
        .map(|line| vec![("Assumptions".into(), line.as_str().into())]);
    [
        Sheet::of("Assumptions", lines),
        sheets::about(about, None, command),
    ]
}

pub fn uwmp_sheets(uwmp: &Answer<Uwmp>, command: &str) -> Vec<Sheet> {
    let mut periods = Vec::new();
    for (kind, years) in [("Normal", &uwmp.normal), ("Single dry", &uwmp.single_dry)] {
        for Balance { year, supplies, .. } in years {
            periods.push((format!("{kind} {year}"), supplies));
        }
    }
    for dry in &uwmp.multiple_dry {
        let Balance { year, supplies, .. } = &dry.balance;
        periods.push((format!("Dry year {} from {year}", dry.dry_year), supplies));
    }
    for dry in &uwmp.drought_risk {
        let Balance { year, supplies, .. } = &dry.balance;
        periods.push((format!("Drought risk {year}"), supplies));
    }
    let mut sheets = Vec::from(uwmp_forms(uwmp));
    sheets.push(by_source(&uwmp.about, &periods));
    sheets.extend(closing_sheets(&uwmp.about, &uwmp.assumptions, command));
    sheets
}

pub fn uwmp_text(uwmp: &Answer<Uwmp>) -> String {
    text(&uwmp.about, &uwmp_forms(uwmp), &uwmp.assumptions)
}

/// The steps, unless the year is the only one, and then the total.
fn assessment_form(assessment: &Answer<Assessment>) -> Sheet {
    let steps = assessment
        .steps
        .iter()
        .filter(|_| assessment.about.model().step_count() > 1);
    let periods = || steps.clone().chain([&assessment.total]);
    let title = format!("{}, as dry as {}", assessment.year, assessment.record_year);
    let volumes = |label, volume: fn(&Period) -> f64| row(label, periods().map(volume));
    let shares = |label, percent: fn(&Period) -> f64| {
        row(
            label,
            periods().map(|period| Cell::Share(percent(period) / 100.0)),
        )
    };
    let rows = [
        volumes("Unconstrained demand", |period| period.demand),
        volumes("Total supply", |period| period.supply),
        volumes("Surplus without shortage actions", |period| period.surplus),
        shares("As a share of demand", |period| period.surplus_percent),
        row(
            "Shortage level",
            periods().map(|period| whole(period.response.level)),
        ),
        volumes("Supply augmentation", |period| period.response.augmentation),
        volumes("Demand reduction", |period| period.response.reduction),
        volumes("Revised surplus", |period| period.response.revised_surplus),
        shares("Revised, as a share of demand", |period| {
            period.revised_percent
        }),
    ];
    let names = periods().map(|period| &period.name);
    form(&assessment.about, ("Assessment", &title), names, rows)
}

pub fn assessment_sheets(assessment: &Answer<Assessment>, command: &str) -> Vec<Sheet> {
    let about = &assessment.about;
    let sources = by_source(
        about,
        &[(assessment.year.to_string(), &assessment.supplies)],
    );
    let mut sheets = vec![assessment_form(assessment), sources];
    sheets.extend(closing_sheets(about, &assessment.assumptions, command));
    sheets
}

pub fn assessment_text(assessment: &Answer<Assessment>) -> String {
    text(
        &assessment.about,
        &[assessment_form(assessment)],
        &assessment.assumptions,
    )
}

fn text(about: &About, forms: &[Sheet], assumptions: &[String]) -> String {
    /// More periods than this would not fit a terminal.
    const ACROSS: usize = 7;
    let (mut page, units) = (Page::of(about), Units::of(about.model()));
    let shown = |cell: &Cell| match cell {
        Cell::Empty => String::new(),
        Cell::Text(text) => text.clone(),
        Cell::Whole(number) => number.to_string(),
        Cell::Number(volume) => units.bare_volume(*volume),
        Cell::Share(share) if *share < 0.0 => format!("-{}", percent(-share)),
        Cell::Share(share) => percent(*share),
    };
    for form in forms {
        page.paragraph(&form.header[0]);
        for first in (1..form.header.len()).step_by(ACROSS) {
            let columns = first..form.header.len().min(first + ACROSS);
            let mut table = Table::new([String::new()].iter().chain(&form.header[columns.clone()]));
            for row in &form.rows {
                table.row(row[..1].iter().chain(&row[columns.clone()]).map(shown));
            }
            page.table(&table);
        }
    }
    page.gap();
    assumptions.iter().for_each(|line| page.bullet(line));
    page.finish()
}
