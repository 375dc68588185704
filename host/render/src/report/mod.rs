//! The report for the board: one HTML file with no script and nothing to fetch.

mod appendix;
mod notebook;
mod risks;
mod rule;
mod sections;
mod steps;
mod summary;
mod water;

use std::path::Path;

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::operation::Operation;
use acrefoot_analysis::questions::report::{Choice, Details, Report};
use acrefoot_core::model::Model;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{Units, counted, decimals_for, escape, horizon, number, significant};
use minijinja::Environment;
use minijinja::value::Serde;
use serde::Serialize;
use serde_json::Value;

use crate::page::Page;
use crate::sheets::has_extension;
use crate::table::Figures;
use crate::text::check::Section;
use crate::text::invest;
use crate::text::plan;

pub use notebook::figures;

const TEMPLATE: &str = concat!(include_str!("figure.html"), include_str!("page.html"));
const STYLE: &str = include_str!("page.css");

/// The page. `command` makes the same page again.
pub fn html(report: &Answer<Report>, command: &str) -> Result<String> {
    let findings = Findings { report };
    let (about, model) = (&report.about, findings.model());
    let mut changes = about.set.clone();
    if model.demand.scale != 1.0 {
        changes.push(format!(
            "demand times {}",
            significant(model.demand.scale, 12)
        ));
    }
    let context = Context {
        name: &model.name,
        start: model.start.to_string(),
        horizon: horizon(model),
        changes,
        summary: findings.summary(),
        sections: findings.sections(),
        methods: findings.methods(),
        projects: (findings.investment.as_ref())
            .map(|investment| invest::Choice::new(model, investment))
            .map(|choice| (choice.findings(), choice.figures())),
        figures: findings.figures(),
        assumptions: findings.assumptions(),
        rule: report.risk.operation.in_words(),
        futures: counted(report.sample.count, "future"),
        seed: report.sample.seed().map(|seed| seed.to_string()),
        version: env!("CARGO_PKG_VERSION"),
        command,
        hashes: about.hashes(),
    };
    Ok(fill("page", &TEMPLATE.replace("/* page.css */", STYLE), context)? + "\n")
}

/// Refuses a name under which the page would not open.
pub fn check_name(path: &Path) -> Result<()> {
    let is = |extension| has_extension(path, extension);
    if path.extension().is_some() && !is("html") && !is("htm") {
        return Err(Error::input(
            path.display(),
            "the report is a web page",
            "end the name in .html; a browser prints it to PDF, and `plan -o` writes spreadsheets",
        ));
    }
    Ok(())
}

/// The report's opening, for the terminal.
pub(crate) fn text(report: &Answer<Report>) -> String {
    let findings = Findings { report };
    let (mut page, file) = (Page::of(&report.about), &report.file);
    if report.risk.operation == Operation::PLUGIN {
        page.line("This report lets the plugin decide, as `risk --operate plugin` does.");
    }
    plan::actions(&mut page, findings.model(), &findings.average.years[0]);
    let summary = findings.summary();
    let parts = [summary.cost, summary.risk, summary.rule, summary.projects];
    for sentences in [summary.actions[1..].to_vec()].into_iter().chain(parts) {
        if !sentences.is_empty() {
            page.gap();
            page.lines(sentences);
        }
    }
    if matches!(findings.choice, Choice::Usual) && !findings.certain {
        page.line(
            "--operate optimal --max-risk R reports on the optimal policy that keeps within a risk.",
        );
    }
    page.paragraph(format!(
        "Wrote {file}. Open it in a browser to read or print it."
    ));
    page.finish()
}

/// A report to be put into words and charts. It dereferences to the details, which most of them show.
struct Findings<'a> {
    report: &'a Answer<Report>,
}

impl std::ops::Deref for Findings<'_> {
    type Target = Details;

    fn deref(&self) -> &Details {
        &self.report.details
    }
}

/// What the template is filled from.
#[derive(Serialize)]
struct Context<'a> {
    name: &'a str,
    start: String,
    horizon: String,
    changes: Vec<String>,
    summary: summary::Summary,
    sections: Vec<sections::Section>,
    methods: sections::Section,
    /// The choice of projects, in paragraphs and tables.
    projects: Option<(Vec<String>, Vec<Figures>)>,
    figures: Vec<Figures>,
    assumptions: Vec<Section>,
    rule: String,
    futures: String,
    seed: Option<String>,
    version: &'a str,
    command: &'a str,
    hashes: Vec<(String, String)>,
}

impl Findings<'_> {
    fn model(&self) -> &Model {
        self.report.about.model()
    }

    fn units(&self) -> Units {
        Units::of(self.model())
    }

    /// What a title adds where its plan is one of many.
    fn in_average(&self) -> &'static str {
        match self.certain {
            true => "",
            false => ", in an average future",
        }
    }
}

/// To three digits, since a mean over futures knows no more: "$5.42 million".
fn round_money(units: &Units, amount: f64) -> String {
    let (size, word) = match amount.abs() {
        1e9.. => (1e9, "billion"),
        1e6.. => (1e6, "million"),
        _ => return units.money(amount),
    };
    let scaled = (amount / size).abs();
    let round = number(scaled, decimals_for(scaled, 3));
    let exact = units.bare_money(amount.abs());
    (units.money(amount)).replacen(&exact, &format!("{round} {word}"), 1)
}

fn fill(what: &str, template: &str, context: impl Serialize) -> Result<String> {
    let mut context = serde_json::to_value(context).unwrap_or_default();
    escape_all(&mut context);
    // Under a name that ends in `.html`, everything that a template prints is escaped.
    Environment::new()
        .render_named_str(&format!("{what}.html"), template, Serde(&context))
        .map_err(|cause| Error::Internal(format!("cannot lay out the {what}: {cause}")))
}

/// HTML's escapes leave control characters, and those that reorder the text around them.
fn escape_all(value: &mut Value) {
    match value {
        Value::String(text) => *text = escape(text),
        Value::Array(items) => items.iter_mut().for_each(escape_all),
        Value::Object(keys) => keys.values_mut().for_each(escape_all),
        _ => {}
    }
}
