//! What the forms show of a model: its values, and what is wrong with it at which key.

use std::sync::Arc;

use acrefoot::Error;
use acrefoot::options::{CheckOptions, Settings};
use acrefoot::results::Check;
use acrefoot_core::model::Variation;
use serde::Serialize;
use serde_json::{Value, json};
use toml_edit::{Document, Item, TableLike};

use crate::edit::{Step, json_of};
use crate::project::{Folder, Project};

#[derive(Serialize)]
pub struct Reading {
    tree: Option<Value>,
    problem: Option<Problem>,
    warnings: Vec<Problem>,
    outline: Option<Value>,
}

#[derive(Serialize)]
pub struct Problem {
    /// As the command line prints it.
    message: String,
    cause: String,
    remedy: String,
    line: Option<usize>,
    path: Option<Vec<Step>>,
}

pub fn read(project: &Project, folder: Folder) -> Reading {
    let document = Document::parse(&project.text).ok();
    let checked = project
        .open(&folder, Settings::default(), Arc::new(()))
        .and_then(|model| model.check(&CheckOptions::default()));
    let warnings = checked.iter().flat_map(|check| &check.warnings);
    Reading {
        tree: document.map(|document| json_of(document.as_item())),
        problem: (checked.as_ref().err()).map(|error| Problem::of(error, Some(project))),
        warnings: warnings.map(|it| Problem::warning(it, project)).collect(),
        outline: checked.as_ref().ok().map(outline),
    }
}

fn outline(check: &Check) -> Value {
    let model = check.about.model();
    let future = model.average_future();
    let averages = future.chunks(model.years).skip(1);
    let allocations = model.allocations.iter().zip(averages);
    // One that waits for a project has no volume this year to try.
    let allocations = (allocations.enumerate()).filter(|(index, _)| model.arrives(1 + index, 0));
    let allocations = allocations.map(|(_, (allocation, averages))| {
        let volume = &allocation.volume;
        let wettest = averages.iter().fold(1.0, |most, &average| average.max(most));
        // A slider's hundred steps are then round numbers.
        let power = 10f64.powf((2.0 * wettest).log10().floor());
        json!({
            "name": allocation.name,
            "average": averages[0],
            "most": (2.0 * wettest / power).ceil() * power,
            "announced": !volume.known.is_empty() || matches!(volume.variation, Variation::Fixed(_)),
        })
    });
    json!({
        "units": { "volume": model.volume_unit, "currency": model.currency },
        "allocations": Vec::from_iter(allocations),
        "drawing": [acrefoot_render::charts::system(model)],
    })
}

impl Problem {
    pub fn of(error: &Error, project: Option<&Project>) -> Self {
        let message = error.to_string();
        match error {
            Error::Input {
                place,
                cause,
                remedy,
            } => {
                // Further lines quote the file, which the field or the editor shows anyway.
                let cause = cause.lines().next().unwrap_or_default();
                Self::new(message, cause, remedy).at(place, project)
            }
            _ => Self::new(message.clone(), &message, ""),
        }
    }

    fn warning(warning: &str, project: &Project) -> Self {
        let (place, cause) = warning.split_once(": ").unwrap_or_default();
        let placed = Self::new(warning.into(), cause, "").at(place, Some(project));
        match placed.line {
            Some(_) => placed,
            None => Self::new(warning.into(), warning, ""),
        }
    }

    fn new(message: String, cause: &str, remedy: &str) -> Self {
        Self {
            message,
            cause: cause.into(),
            remedy: remedy.into(),
            line: None,
            path: None,
        }
    }

    /// With the line and the key, if `place` is `FILE:LINE:COLUMN` in the model file.
    fn at(mut self, place: &str, project: Option<&Project>) -> Self {
        let found = || {
            let Project { name, text } = project?;
            let (line, column) = place.strip_prefix(&format!("{name}:"))?.split_once(':')?;
            let (line, column): (usize, usize) = (line.parse().ok()?, column.parse().ok()?);
            let lines = text.split_inclusive('\n').take(line.checked_sub(1)?);
            let start: usize = lines.map(str::len).sum();
            let characters = text[start..].chars().take(column.checked_sub(1)?);
            let offset = start + characters.map(char::len_utf8).sum::<usize>();
            let document = Document::parse(text).ok();
            Some((
                line,
                document.and_then(|it| in_table(it.as_table(), offset)),
            ))
        };
        if let Some((line, path)) = found() {
            (self.line, self.path) = (Some(line), path);
        }
        self
    }
}

/// The path of the innermost key or value that starts at this byte.
fn in_table(table: &dyn TableLike, offset: usize) -> Option<Vec<Step>> {
    table.iter().find_map(|(key, item)| {
        let at_key = table.key(key)?.span().is_some_and(|it| it.start == offset);
        let inner = in_item(item, offset).or(at_key.then(Vec::new))?;
        Some([vec![Step::Key(key.into())], inner].concat())
    })
}

fn in_item(item: &Item, offset: usize) -> Option<Vec<Step>> {
    let inner = match item.as_table_like() {
        Some(table) => in_table(table, offset),
        None => (0..)
            .map_while(|place| Some((place, item.get(place)?)))
            .find_map(|(place, item)| {
                Some([vec![Step::Place(place)], in_item(item, offset)?].concat())
            }),
    };
    inner.or_else(|| (item.span()?.start == offset).then(Vec::new))
}
