//! An answer as the page shows it. Every figure is the library's, in the command line's words.

use acrefoot::Render;
use acrefoot_core::model::Model;
use acrefoot_render::charts::Chart;
use acrefoot_study::text::{Units, percent};
use serde::Serialize;
use serde_json::Value;

#[derive(Default, Serialize)]
pub struct Shown {
    json: Value,
    text: String,
    pub command: String,
    charts: Vec<Chart>,
    pub figures: Vec<Figure>,
    pub actions: Vec<Figure>,
    pub values: Vec<Figure>,
    pub notes: Vec<String>,
    pub cautions: Vec<String>,
    pub tables: Vec<Table>,
}

impl Shown {
    pub fn of(answer: &dyn Render) -> Self {
        Self {
            json: serde_json::from_str(&answer.json()).unwrap_or_default(),
            text: answer.text(),
            charts: answer.charts(),
            ..Self::default()
        }
    }
}

#[derive(Serialize)]
pub struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    pub note: String,
}

#[derive(Serialize)]
pub struct Figure {
    label: String,
    kind: Kind,
    value: f64,
    text: String,
    note: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    Volume,
    Money,
    Price,
    Share,
}

impl Figure {
    pub fn new(model: &Model, kind: Kind, label: impl Into<String>, value: f64) -> Self {
        let units = Units::of(model);
        let text = match kind {
            Kind::Volume => units.volume(value),
            Kind::Money => units.money(value),
            Kind::Price => units.price(value),
            Kind::Share => percent(value),
        };
        let (label, note) = (label.into(), String::new());
        Self {
            label,
            kind,
            value,
            text,
            note,
        }
    }

    pub fn noting(self, note: impl Into<String>) -> Self {
        let note = note.into();
        Self { note, ..self }
    }
}
