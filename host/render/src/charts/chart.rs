//! What a chart is made of. Whoever shows it turns it into SVG, and escapes its text.

use serde::Serialize;

use super::plot::Marker;

/// Shapes and labels, ready to be drawn.
#[derive(Serialize)]
pub struct Chart {
    title: String,
    /// What to read from the chart, and its text for a screen reader.
    caption: String,
    width: f64,
    height: f64,
    paths: Vec<Path>,
    labels: Vec<Label>,
    legend: Vec<Key>,
}

#[derive(Serialize)]
struct Path {
    d: String,
    /// `grid`, `axis`, `bar`, `band`, `marker`, `solid` or `dashed`.
    class: &'static str,
    colour: &'static str,
    tip: String,
}

#[derive(Serialize)]
struct Label {
    x: String,
    y: String,
    anchor: &'static str,
    class: &'static str,
    text: String,
}

#[derive(Serialize)]
struct Key {
    name: String,
    class: &'static str,
    colour: &'static str,
    marker: &'static str,
}

impl Chart {
    pub(super) fn blank(width: f64, height: f64) -> Self {
        Self {
            title: String::new(),
            caption: String::new(),
            width,
            height,
            paths: Vec::new(),
            labels: Vec::new(),
            legend: Vec::new(),
        }
    }

    pub(super) fn resize(&mut self, width: f64, height: f64) {
        (self.width, self.height) = (width, height);
    }

    pub(super) fn titled(mut self, title: impl Into<String>, caption: impl Into<String>) -> Self {
        (self.title, self.caption) = (title.into(), caption.into());
        self
    }

    pub(super) fn path(&mut self, class: &'static str, colour: &'static str, d: String, tip: &str) {
        self.paths.push(Path {
            d,
            class,
            colour,
            tip: tip.into(),
        });
    }

    pub(super) fn label(
        &mut self,
        at: (f64, f64),
        anchor: &'static str,
        class: &'static str,
        text: String,
    ) {
        self.labels.push(Label {
            x: format!("{:.1}", at.0),
            y: format!("{:.1}", at.1),
            anchor,
            class,
            text,
        });
    }

    pub(super) fn key(
        &mut self,
        name: &str,
        class: &'static str,
        colour: &'static str,
        marker: Marker,
    ) {
        if name.is_empty() || self.legend.iter().any(|key| key.name == name) {
            return;
        }
        self.legend.push(Key {
            name: name.into(),
            class,
            colour,
            marker: match marker {
                Marker::None => "",
                Marker::Circle | Marker::Ring => "circle",
                Marker::Square => "square",
                Marker::Triangle => "triangle",
            },
        });
    }
}
