//! Asking the library a question by name, for the screen or for a file.

use std::path::Path;
use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};

use acrefoot::files::{TableFile, html};
use acrefoot::options::{CheckOptions, Settings};
use acrefoot::{Error, Model, Observer, Result};
use acrefoot_analysis::lock::lock;
use acrefoot_core::model::Variation;
use acrefoot_study::words::shell_quoted;
use serde::Deserialize;
use serde_json::{Map, Value, json};

use crate::project::{Folder, Project};
use crate::{views, worker};

#[derive(Deserialize)]
pub struct Ask {
    #[serde(flatten)]
    project: Project,
    /// Multiplies demand.
    demand: f64,
    /// This year's volume of some allocations.
    volumes: Vec<(String, f64)>,
    question: String,
    options: Map<String, Value>,
    /// The name of the file to make, in place of an answer for the screen.
    file: Option<String>,
}

impl Ask {
    pub fn answer(&self, folder: Folder) -> Result<(Value, Vec<u8>)> {
        let mut settings = Settings::default();
        settings.demand_scale = (self.demand != 1.0).then_some(self.demand);
        settings.set = self.announcements(&folder)?;
        let command = self.command(&settings);
        let watcher = Arc::new(Watcher::default());
        let model = self.project.open(&folder, settings, watcher.clone())?;
        let check = model.check(&CheckOptions::default())?;
        // The model's own warnings are on every screen already.
        let cautions = || {
            let mut warnings = lock(&watcher.warnings).clone();
            warnings.retain(|it| !check.warnings.contains(it));
            warnings
        };
        if let Some(file) = &self.file {
            let bytes = self.file(&model, file, &command)?;
            return Ok((json!({ "cautions": cautions() }), bytes));
        }
        let mut shown = views::show(&model, &self.question, self.options.clone().into())?;
        shown.command = command;
        shown.cautions.extend(cautions());
        Ok((json!(shown), Vec::new()))
    }

    /// The `--set` that gives each of the volumes to the first year.
    fn announcements(&self, folder: &Folder) -> Result<Vec<String>> {
        if self.volumes.is_empty() {
            return Ok(Vec::new());
        }
        let model = (self.project).open(folder, Settings::default(), Arc::new(()))?;
        let check = model.check(&CheckOptions::default())?;
        let model = check.about.model();
        let changes = model.allocations.iter().filter_map(|allocation| {
            let (name, volume) = self.volumes.iter().find(|it| it.0 == *allocation.name)?;
            let (key, mut volumes) = match &allocation.volume.variation {
                Variation::Fixed(series) => (
                    "volume",
                    (0..model.years).map(|year| series.at(year)).collect(),
                ),
                _ => ("volume.known", allocation.volume.known.clone()),
            };
            volumes.splice(..volumes.len().min(1), [*volume]);
            Some(format!("{name}.{key}={}", json!(volumes)))
        });
        Ok(changes.collect())
    }

    /// The command that gives the same answer.
    fn command(&self, settings: &Settings) -> String {
        let mut words = vec![self.question.clone(), self.project.name.clone()];
        let mut flag = |name: &str, value: String| words.extend([format!("--{name}"), value]);
        for (key, value) in &self.options {
            let value = value.as_str().map_or(value.to_string(), str::to_owned);
            flag(&key.replace('_', "-"), value);
        }
        if let Some(scale) = settings.demand_scale {
            flag("demand-scale", scale.to_string());
        }
        for change in &settings.set {
            flag("set", change.clone());
        }
        if let Some(file) = &self.file {
            flag("output", file.clone());
        }
        let words = Vec::from_iter(words.iter().map(|word| shell_quoted(word)));
        format!("acrefoot {}", words.join(" "))
    }

    fn file(&self, model: &Model, name: &str, command: &str) -> Result<Vec<u8>> {
        let (question, options) = (&self.question, Value::from(self.options.clone()));
        if question == "report" {
            let options = views::read(options)?;
            return Ok(html(&model.report(&options)?, command)?.into_bytes());
        }
        let sheets = model.ask(question, options)?.sheets(command);
        let sheets = sheets.ok_or_else(|| Error::Internal(format!("{question} has no tables")))?;
        let mut file = TableFile::new(Path::new(name), Vec::new())?;
        file.add(&sheets)?;
        Ok(file.finish())
    }
}

#[derive(Default)]
struct Watcher {
    warnings: Mutex<Vec<String>>,
    /// The progress that was last sent, in thousandths and from 1.
    sent: AtomicU32,
}

impl Observer for Watcher {
    fn warn(&self, warning: &str) {
        lock(&self.warnings).push(warning.into());
    }

    fn progress(&self, step: &str, done: f64) {
        let thousandths = 1 + (1000.0 * done) as u32;
        if self.sent.swap(thousandths, Ordering::Relaxed) != thousandths {
            worker::send(&json!({ "progress": { "step": step, "done": done } }), &[]);
        }
    }
}
