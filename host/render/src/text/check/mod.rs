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
use acrefoot_study::text::{self, Units, counted, escape, level};
use serde::Serialize;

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
    let mut lines = vec![format!("{file} is a valid model: {name}")];
    lines.extend(description.opening);
    for section in description.sections {
        lines.extend([String::new(), section.title.into()]);
        for entry in section.entries {
            lines.push(format!("  {}", entry.subject));
            lines.extend(entry.facts.iter().map(|fact| format!("    {fact}")));
        }
    }
    lines.extend([String::new(), description.futures]);
    lines.iter().map(|line| escape(line) + "\n").collect()
}

impl Description {
    pub fn of(about: &About) -> Self {
        let (study, plugins) = (&*about.study, &about.plugins);
        let model = &study.model;
        let words = Words {
            study,
            model,
            units: Units::of(model),
        };
        let allocations = (0..model.allocations.len()).map(|it| words.allocation(it));
        let banks = (0..model.banks.len()).filter(|&it| model.reservoir_of(it).is_none());
        let adopted = study.adopted.map(Operation::from).map(|rule| {
            let price = rule.shortage_price.map(|price| words.units.price(price));
            let price = price.map(|price| format!(", with shortage priced at {price}"));
            rule.in_words() + &price.unwrap_or_default()
        });
        let sections = [
            Section::of_statements("Demand", words.demand()),
            Section::new("Zones", (0..model.zones.len()).map(|it| words.zone(it))),
            Section::new("Links", (0..model.links.len()).map(|it| words.link(it))),
            Section::new("Allocations", allocations),
            Section::new(
                "Sources",
                (0..model.sources.len()).map(|it| words.source(it)),
            ),
            Section::new("Banks", banks.map(|it| words.bank(it))),
            Section::new(
                "Reservoirs",
                (0..model.reservoirs.len()).map(|it| words.reservoir(it)),
            ),
            Section::new(
                "Shared limits",
                model.limits.iter().map(|it| words.limit(it)),
            ),
            Section::new(
                "Planned cuts",
                model.shortages.iter().map(|it| words.stage(it)),
            ),
            Section::of_statements("The adopted rule", Vec::from_iter(adopted)),
            Section::new(
                "Projects",
                model.projects.iter().map(|it| words.project(it)),
            ),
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
            text::years(model, &Vec::from_iter(0..model.years)),
            self.units.volume_unit,
            self.units.currency,
        )];
        lines.extend(self.calendar());
        let changes = self.study.changes().iter();
        lines.extend(changes.map(|change| format!("Changed by --set {change}")));
        lines
    }
}
