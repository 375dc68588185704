//! The state's tables, laid out once for both the text and the workbook.

use acrefoot_analysis::answer::{About, Answer};
use acrefoot_analysis::named::Named;
use acrefoot_analysis::questions::filing::assess::{Assessment, Period};
use acrefoot_analysis::questions::filing::uwmp::{Balance, DroughtYear, Uwmp};
use acrefoot_study::text::{Units, percent};

use crate::page::Page;
use crate::sheets::{self, Cell, Sheet};
use crate::table::Table;

const ORDINALS: [&str; 5] = ["First", "Second", "Third", "Fourth", "Fifth"];

/// As filed: a row for each figure, and a column for each period. The first heading is the title.
fn form(
    name: &'static str,
    title: &str,
    about: &About,
    periods: impl Iterator<Item = String>,
) -> Sheet {
    let title = format!("{title} ({})", about.volume_unit);
    Sheet {
        name,
        header: [title].into_iter().chain(periods).collect(),
        rows: Vec::new(),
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
    [
        row(
            format!("{before}Supply totals"),
            years.clone().map(|year| year.supply),
        ),
        row(
            format!("{before}Use totals"),
            years.clone().map(|year| year.demand),
        ),
        row(
            format!("{before}Surplus (shortfall if negative)"),
            years.map(|year| year.surplus),
        ),
    ]
}

fn uwmp_forms(uwmp: &Answer<Uwmp>) -> [Sheet; 5] {
    let (about, years) = (&uwmp.about, || {
        uwmp.normal.iter().map(|row| row.year.to_string())
    });
    let headings = ["Base year", "Volume available", "Share of average"].map(String::from);
    let mut types = form(
        "7-1 Year types",
        "Table 7-1: Basis of water year data",
        about,
        headings.into_iter(),
    );
    let dry_years = ORDINALS.map(|ordinal| format!("{ordinal} of five dry years"));
    let names = ["Average year".into(), "Single dry year".into()]
        .into_iter()
        .chain(dry_years);
    for (name, kind) in names.zip(&uwmp.year_types) {
        let cells = [
            kind.base_year.map(whole).into(),
            kind.volume.into(),
            Cell::Share(kind.share_of_average),
        ];
        types.rows.push(row(name, cells.into_iter()));
    }

    let mut normal = form("7-2 Normal year", "Table 7-2: Normal year", about, years());
    normal.rows.extend(totals("", uwmp.normal.iter()));
    let mut single = form(
        "7-3 Single dry year",
        "Table 7-3: Single dry year",
        about,
        years(),
    );
    single.rows.extend(totals("", uwmp.single_dry.iter()));
    let mut multiple = form(
        "7-4 Multiple dry years",
        "Table 7-4: Five dry years from",
        about,
        years(),
    );
    for (ordinal, place) in ORDINALS.iter().zip(1..) {
        let years = uwmp
            .multiple_dry
            .iter()
            .filter(|year| year.dry_year == place);
        multiple.rows.extend(totals(
            &format!("{ordinal} year: "),
            years.map(|year| &year.balance),
        ));
    }

    let drought = || uwmp.drought_risk.iter();
    let years = drought().map(|year| year.balance.year.to_string());
    let mut risk = form(
        "7-5 Drought risk",
        "Table 7-5: Drought risk assessment",
        about,
        years,
    );
    let volumes = |label, volume: fn(&DroughtYear) -> f64| row(label, drought().map(volume));
    risk.rows = vec![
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
    [types, normal, single, multiple, risk]
}

/// A column for each period; a row for each source that any of them has.
fn by_source(about: &About, periods: &[(String, &Named<f64>)]) -> Sheet {
    let headings = periods.iter().map(|period| period.0.clone());
    let mut sheet = form("Supply by source", "Supply by source", about, headings);
    let mut names = Vec::new();
    for (name, _) in periods.iter().flat_map(|period| period.1.entries()) {
        if !names.contains(&name) {
            names.push(name);
            let volumes = periods
                .iter()
                .map(|period| period.1.named(name).copied().unwrap_or(0.0));
            sheet.rows.push(row(name, volumes));
        }
    }
    sheet.rows.push(row(
        "Total",
        periods.iter().map(|period| period.1.iter().sum::<f64>()),
    ));
    sheet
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
    let normal = uwmp
        .normal
        .iter()
        .map(|row| (format!("Normal {}", row.year), &row.supplies));
    let single = uwmp
        .single_dry
        .iter()
        .map(|row| (format!("Single dry {}", row.year), &row.supplies));
    let multiple = uwmp.multiple_dry.iter().map(|row| {
        (
            format!("Dry year {} from {}", row.dry_year, row.balance.year),
            &row.balance.supplies,
        )
    });
    let risk = uwmp.drought_risk.iter().map(|row| {
        (
            format!("Drought risk {}", row.balance.year),
            &row.balance.supplies,
        )
    });
    let periods: Vec<_> = normal.chain(single).chain(multiple).chain(risk).collect();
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
    let mut sheet = form(
        "Assessment",
        &title,
        &assessment.about,
        periods().map(|period| period.name.clone()),
    );
    let volumes = |label, volume: fn(&Period) -> f64| row(label, periods().map(volume));
    let shares = |label, percent: fn(&Period) -> f64| {
        row(
            label,
            periods().map(|period| Cell::Share(percent(period) / 100.0)),
        )
    };
    sheet.rows = vec![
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
    sheet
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
