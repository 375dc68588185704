//! The report for the board: one HTML file with no script and nothing to fetch.

mod appendix;
mod findings;
mod plot;
mod risks;
mod summary;
mod water;

use minijinja::Environment;
use minijinja::value::Serde;
use serde_json::{Value, json};

pub use findings::{Choice, Findings};

use super::tables::hashes;
use crate::analysis::advise::{Advice, Verdict};
use crate::analysis::run::Operation;
use crate::error::{Error, Result};
use crate::report::format::{counted, escape, significant};
use crate::report::page::Page;
use crate::report::{self, words};

/// Under a name that ends in `.html`, everything that a template prints is escaped.
const TEMPLATE: (&str, &str) = ("page.html", include_str!("page.html"));
const STYLE: &str = include_str!("page.css");

impl Findings<'_> {
    /// `command` makes the same page again.
    pub fn html(&self, command: &str) -> Result<String> {
        let (session, model) = (self.session, self.model());
        let mut changes = Vec::from_iter(session.changes().iter().cloned());
        if model.demand.scale != 1.0 {
            changes.push(format!(
                "demand times {}",
                significant(model.demand.scale, 12)
            ));
        }
        let mut ahead = self.water_charts();
        ahead.push(self.cost_chart());
        let sections = [
            ("The years ahead", None, ahead),
            (
                "How firm this year's actions are",
                None,
                self.action_charts(),
            ),
            (
                "If demand is higher or lower",
                self.fewer_futures(),
                self.demand_charts(),
            ),
            (
                "What reliability costs, and what it buys",
                Some(METHODS.into()),
                self.reliability_charts(),
            ),
        ];
        let mut context = json!({
            "name": model.name,
            "start": model.start.to_string(),
            "horizon": self.horizon(),
            "changes": changes,
            "summary": self.summary(),
            "sections": sections,
            "figures": self.figures(),
            "assumptions": self.assumptions(),
            "rule": words::operation(self.risk.operation),
            "futures": counted(self.sample.count, "future"),
            "seed": self.sample.seed().map(|seed| seed.to_string()),
            "version": env!("CARGO_PKG_VERSION"),
            "command": command,
            "hashes": hashes(session),
        });
        disarm(&mut context);
        let source = TEMPLATE.1.replace("/* page.css */", STYLE);
        let page = Environment::new().render_named_str(TEMPLATE.0, &source, Serde(&context));
        let page =
            page.map_err(|cause| Error::Internal(format!("cannot lay out the page: {cause}")));
        Ok(page? + "\n")
    }

    fn fewer_futures(&self) -> Option<String> {
        (self.chart_sample.count < self.sample.count).then(|| {
            format!(
                "The charts from here on use the first {}, so their figures may differ a little \
                 from those above.",
                counted(self.chart_sample.count, "future")
            )
        })
    }

    /// The report's opening, for the terminal.
    pub fn text(&self, file: &str) -> String {
        let mut page = Page::of(self.session);
        if matches!(self.risk.operation, Operation::Plugin) {
            page.line("This report lets the plugin decide, as `risk --operate plugin` does.");
        }
        report::plan::actions(&mut page, self.model(), &self.average.years[0]);
        let summary = self.summary();
        for sentences in [
            &summary.actions[1..],
            &summary.cost,
            &summary.risk,
            &summary.rule,
        ] {
            page.gap();
            page.lines(sentences);
        }
        if matches!(self.choice, Choice::Usual) && !self.certain {
            page.line("--max-risk R reports on the cheapest rule within a risk.");
        }
        page.paragraph(format!(
            "Wrote {file}. Open it in a browser to read or print it."
        ));
        page.finish()
    }

    pub fn json(&self, file: &str) -> String {
        let actions = self.average.years[0].flows.iter().copied();
        let certified = |advice: &Advice| advice.verdict == Verdict::Certified;
        let head = json!({
            "file": file,
            "actions": report::json::by_flow(self.model(), actions),
            "certified": self.advice.as_ref().map(certified),
        });
        let tail = json!({
            "foresight": report::json::risk(&self.bound),
            "seed": self.sample.seed(),
        });
        report::json::document(self.session, [head, report::json::risk(&self.risk), tail])
    }
}

const METHODS: &str = "A plan at a reliability counts only on water that comes with that \
    probability: in each year by itself (annual), in each running total of years (pooled), or in \
    all years together (joint). Only joint promises anything about the whole period.";

/// HTML's escapes leave control characters, and those that reorder the text around them.
fn disarm(value: &mut Value) {
    match value {
        Value::String(text) => *text = escape(text),
        Value::Array(items) => items.iter_mut().for_each(disarm),
        Value::Object(keys) => keys.values_mut().for_each(disarm),
        _ => {}
    }
}
