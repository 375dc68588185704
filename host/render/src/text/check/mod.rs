//! The model as it was understood, in sentences that a planner can hold against their own figures.

mod network;
mod portfolio;
mod projects;
mod quantity;
mod series;

use acrefoot_analysis::answer::About;
use acrefoot_analysis::host::{PluginKind, Used};
use acrefoot_analysis::operation::Operation;
use acrefoot_analysis::questions::check::Check;
use acrefoot_core::model::Model;
use acrefoot_study::Study;
use acrefoot_study::text::{Units, counted, horizon, level};
use serde::Serialize;

use crate::page::Page;

/// What `check` prints, and what the report lists as its assumptions. No text is escaped yet.
pub struct Description {
    /// The horizon, the units and each `--set`.
    pub opening: Vec<String>,
    /// None is empty.
    pub sections: Vec<Section>,
    /// Where the futures come from.
    pub futures: String,
}

#[derive(Serialize)]
pub struct Section {
    pub title: &'static str,
    pub entries: Vec<Entry>,
}

/// A table's name and the facts about it, or a statement that stands by itself.
#[derive(Serialize)]
pub struct Entry {
    subject: String,
    facts: Vec<String>,
}

struct Words<'a> {
    study: &'a Study,
    model: &'a Model,
    units: Units,
}

pub fn text(check: &Check) -> String {
    let (study, description) = (&check.about.study, Description::of(&check.about));
    let (file, name) = (study.path.display(), &study.model.name);
    let mut page = Page::default();
    page.line(format!("{file} is a valid model: {name}"));
    page.lines(description.opening);
    for section in description.sections {
        page.paragraph(section.title);
        for entry in section.entries {
            page.line(format!("  {}", entry.subject));
            page.lines(entry.facts.iter().map(|fact| format!("    {fact}")));
        }
    }
    page.paragraph(description.futures);
    page.finish()
}

impl Description {
    pub fn of<'a>(about: &'a About) -> Self {
        let (study, plugins) = (&*about.study, &about.plugins);
        let model = &study.model;
        let words = Words {
            study,
            model,
            units: Units::of(model),
        };
        let section = |title, count, entry: fn(&Words<'a>, usize) -> Entry| {
            Section::new(title, (0..count).map(|index| entry(&words, index)))
        };
        let banks = (0..model.banks.len()).filter(|&it| model.reservoir_of(it).is_none());
        let adopted = study.adopted.map(Operation::from).map(|rule| {
            let price = rule.shortage_price.map(|price| words.units.price(price));
            let price = price.map(|price| format!(", with shortage priced at {price}"));
            rule.in_words() + &price.unwrap_or_default()
        });
        let other_keys = Check::of(about.clone()).other_keys;
        let other_keys = (other_keys.entries()).map(|(path, value)| format!("{path} = {value}"));
        let sections = [
            Section::of_statements("Demand", words.demand()),
            section("Zones", model.zones.len(), Words::zone),
            section("Links", model.links.len(), Words::link),
            section("Allocations", model.allocations.len(), Words::allocation),
            section("Sources", model.sources.len(), Words::source),
            Section::new("Banks", banks.map(|it| words.bank(it))),
            section("Reservoirs", model.reservoirs.len(), Words::reservoir),
            section("Shared limits", model.limits.len(), Words::limit),
            section("Planned cuts", model.shortages.len(), Words::stage),
            Section::of_statements("The adopted rule", Vec::from_iter(adopted)),
            section("Projects", model.projects.len(), Words::project),
            Section::of_statements("Other keys, as written", other_keys.collect()),
            Section::new("Plugins", plugins.iter().map(Entry::of_plugin)),
        ];
        let filled = sections.into_iter().filter(|it| !it.entries.is_empty());
        Self {
            opening: words.opening(),
            sections: filled.collect(),
            futures: words.futures(),
        }
    }
}

impl Section {
    fn new(title: &'static str, entries: impl Iterator<Item = Entry>) -> Self {
        let entries = entries.collect();
        Self { title, entries }
    }

    pub fn of_statements(title: &'static str, lines: Vec<String>) -> Self {
        Self::new(title, lines.iter().map(|line| Entry::new(line, Vec::new())))
    }
}

impl Entry {
    fn new(subject: &str, facts: Vec<String>) -> Self {
        let subject = subject.to_owned();
        Self { subject, facts }
    }

    fn of_plugin(plugin: &Used) -> Self {
        let (kind, effect) = match plugin.kind {
            PluginKind::Cost => (
                "a cost",
                "the prices above are those before it changes them",
            ),
            PluginKind::Policy => ("a policy", "its rules add to the limits above"),
            PluginKind::Operator => ("an operator", "it decides within the limits above"),
        };
        let mut facts = vec![
            format!("{kind} plugin, from {}", plugin.file),
            effect.into(),
        ];
        let parameters = plugin.parameters.iter();
        facts.extend(parameters.map(|(key, value)| format!("{key} = {value}")));
        Self::new(&plugin.name, facts)
    }
}

impl Words<'_> {
    fn opening(&self) -> Vec<String> {
        let model = self.model;
        let discount = match model.discount_rate {
            0.0 => "not discounted".to_owned(),
            rate => format!("discounted at {} a year", level(rate)),
        };
        let mut lines = vec![format!(
            "It covers {} ({}), with volumes in {} and costs in {}, {discount}.",
            counted(model.years, "year"),
            horizon(model),
            self.units.volume_unit,
            self.units.currency,
        )];
        lines.extend(self.calendar());
        let changes = self.study.changes().iter();
        lines.extend(changes.map(|change| format!("Changed by --set {change}")));
        lines
    }
}
