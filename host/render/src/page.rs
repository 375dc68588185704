//! A page of text: its heading, then paragraphs and tables with a blank line between them.

use std::fmt::Display;

use acrefoot_analysis::answer::About;
use acrefoot_analysis::host::PluginKind;
use acrefoot_study::text::{escape, significant};

use crate::table::{Figures, Table};

pub const WIDTH: usize = 100;

#[derive(Default)]
pub struct Page(String);

impl Page {
    /// Opens with the model's name, and whatever changed the model for this run.
    pub fn of(about: &About) -> Self {
        let mut page = Self::default();
        let model = about.model();
        match model.name.trim() {
            "" => page.line(about.study.path.display()),
            name => page.line(name),
        }
        if model.demand.scale != 1.0 {
            let scale = significant(model.demand.scale, 12);
            page.line(format!("Demand scaled by {scale}"));
        }
        for change in &about.set {
            page.line(format!("Changed: {change}"));
        }
        for plugin in &about.plugins {
            let (name, file, hash) = (&plugin.name, &plugin.file, &plugin.sha256);
            page.line(format!("Plugin {name} ({file}, SHA-256 {hash})"));
            if plugin.kind == PluginKind::Operator {
                page.line("  It decides only under `--operate plugin`.");
            }
        }
        page
    }

    /// One line, escaped, however many users' names it holds.
    pub fn line(&mut self, text: impl Display) {
        self.0 += &escape(&text.to_string());
        self.0.push('\n');
    }

    pub fn lines<T: Display>(&mut self, lines: impl IntoIterator<Item = T>) {
        lines.into_iter().for_each(|line| self.line(line));
    }

    pub fn gap(&mut self) {
        if !self.0.is_empty() && !self.0.ends_with("\n\n") {
            self.0.push('\n');
        }
    }

    /// Starts a paragraph with this line.
    pub fn paragraph(&mut self, text: impl Display) {
        self.gap();
        self.line(text);
    }

    /// An item of a list, broken between words to fit the page.
    pub fn bullet(&mut self, text: &str) {
        let options = wrapping().initial_indent("- ").subsequent_indent("  ");
        self.lines(textwrap::wrap(text, options));
    }

    /// Sentences, each starting a line and broken between words to fit the page.
    pub fn prose<T: AsRef<str>>(&mut self, sentences: impl IntoIterator<Item = T>) {
        for sentence in sentences {
            self.lines(textwrap::wrap(&escape(sentence.as_ref()), wrapping()));
        }
    }

    /// A paragraph of its own, if there are any.
    pub fn figures(&mut self, figures: Option<Figures>) {
        if let Some(figures) = figures {
            self.paragraph(&figures.title);
            self.table(&figures.table());
            self.prose([&figures.note]);
        }
    }

    pub fn table(&mut self, table: &Table) {
        self.0 += &table.to_string();
    }

    pub fn finish(self) -> String {
        self.0.trim_end().to_owned() + "\n"
    }
}

fn wrapping() -> textwrap::Options<'static> {
    textwrap::Options::new(WIDTH).word_splitter(textwrap::WordSplitter::NoHyphenation)
}
