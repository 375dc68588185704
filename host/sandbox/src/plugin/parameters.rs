//! Matching what the user gives to the parameters that each plugin declares.
//!
//! A value that no plugin takes is refused: a misspelt key must not leave a default in force.

use std::sync::Arc;

use acrefoot_study::error::{Error, Result};
use acrefoot_study::words::{quoted, shortened, suggest};
use acrefoot_study::{Parameter, PluginTable, Study};

use super::Plugin;
use crate::runtime::wit::{ParameterKind, Value};

pub type Settings = Vec<Setting>;

pub struct Setting {
    pub name: String,
    pub kind: ParameterKind,
    pub value: Value,
}

/// A `--plugin-param`.
struct Flag<'a> {
    place: String,
    plugin: Option<&'a str>,
    key: &'a str,
    text: &'a str,
}

impl Setting {
    pub fn in_year(&self, year: usize) -> Value {
        match (self.kind, &self.value) {
            // A drought may outlast the model, and then repeats its last year.
            (ParameterKind::Series, Value::Numbers(series)) => {
                Value::Number(series[year.min(series.len() - 1)])
            }
            (_, value) => value.clone(),
        }
    }
}

impl<'a> Flag<'a> {
    fn read(flag: &'a str, plugins: &[Plugin]) -> Result<Self> {
        let place = format!("--plugin-param {flag}");
        let Some((path, text)) = flag.split_once('=') else {
            return Err(Error::input(
                place,
                "it has no `=`",
                "write KEY=VALUE, such as tariff=0.15",
            ));
        };
        let path = path.trim();
        let split = path.split_once('.');
        let (plugin, key) = split.map_or((None, path), |(plugin, key)| (Some(plugin), key));
        let flag = Self {
            place,
            plugin,
            key,
            text: text.trim(),
        };
        let mut known = Vec::new();
        for plugin in plugins {
            let name = &plugin.about.name;
            for parameter in &plugin.about.parameters {
                if flag.sets(name, &parameter.name) {
                    return Ok(flag);
                }
                known.push(match flag.plugin {
                    Some(_) => format!("{name}.{}", parameter.name),
                    None => parameter.name.clone(),
                });
            }
        }
        let cause = format!("no plugin has a parameter {}", quoted(path));
        let remedy = match plugins {
            [] => "attach the plugin with --plugin FILE".into(),
            _ => offer(path, &known),
        };
        Err(Error::input(flag.place, cause, remedy))
    }

    fn sets(&self, plugin: &str, key: &str) -> bool {
        self.key == key && self.plugin.is_none_or(|name| name == plugin)
    }

    fn value(&self, kind: ParameterKind) -> Option<Value> {
        let bare = self.text.trim_start_matches('[').trim_end_matches(']');
        let items = bare.split(',').filter(|_| !bare.trim().is_empty());
        let items = items.map(|item| item.trim().trim_matches('"'));
        Some(match kind {
            ParameterKind::Text => Value::Text(self.text.trim_matches('"').into()),
            ParameterKind::Texts => Value::Texts(items.map(String::from).collect()),
            ParameterKind::Flag => Value::Flag(self.text.parse().ok()?),
            _ => match self.text.parse() {
                Ok(number) => Value::Number(number),
                Err(_) => Value::Numbers(items.map(|it| it.parse().ok()).collect::<Option<_>>()?),
            },
        })
    }
}

/// Gives each plugin its values: a flag's, else its table's, else its own default.
pub fn assign(
    plugins: &mut [Plugin],
    tables: &[PluginTable],
    flags: &[String],
    study: &Study,
) -> Result<()> {
    let flags = flags.iter().map(|flag| Flag::read(flag, plugins));
    let flags = flags.collect::<Result<Vec<_>>>()?;
    for (index, (plugin, table)) in plugins.iter_mut().zip(tables).enumerate() {
        let about = &plugin.about;
        let in_table = |key: &str| study.place_of_parameter(index, key);
        let known: Vec<_> = about.parameters.iter().map(|it| it.name.clone()).collect();
        if let Some((key, _)) = table
            .parameters
            .iter()
            .find(|(key, _)| !known.contains(key))
        {
            let cause = format!("unknown parameter {} of {}", quoted(key), about.name);
            return Err(Error::input(in_table(key), cause, offer(key, &known)));
        }
        let mut settings = Settings::new();
        for parameter in &about.parameters {
            let (name, kind, help) = (&parameter.name, &parameter.kind, shortened(&parameter.help));
            let flag = flags.iter().rfind(|flag| flag.sets(&about.name, name));
            let written = table.parameters.iter().find(|(key, _)| key == name);
            let file = plugin.file.display().to_string();
            let (place, value) = match (flag, written, &parameter.fallback) {
                (Some(flag), Some((_, set)), _)
                    if in_table(name).starts_with("--set")
                        && flag.value(*kind).as_ref().map(to_json)
                            != Some(to_json(&from_table(set))) =>
                {
                    let cause = format!("it would undo {}", in_table(name));
                    return Err(Error::input(&flag.place, cause, "give only one of the two"));
                }
                (Some(flag), ..) => (flag.place.clone(), flag.value(*kind)),
                (_, Some((_, value)), _) => (in_table(name), Some(from_table(value))),
                (.., Some(default)) => (file, Some(default.clone())),
                (None, None, None) => {
                    return Err(Error::input(
                        file,
                        format!("the plugin needs `{name}` ({help})"),
                        format!(
                            "give --plugin-param {name}=VALUE, or put it in the `parameters` of \
                             a [[plugin]] table"
                        ),
                    ));
                }
            };
            let years = study.stated_years();
            let is_whole = |value: &Value| match (kind, value) {
                (ParameterKind::Series, Value::Numbers(series)) => series.len() == years,
                _ => true,
            };
            let value = value.and_then(|value| fit(*kind, value)).filter(is_whole);
            let value = value.ok_or_else(|| {
                let remedy = match kind {
                    ParameterKind::Series => format!("give one number, or a list of {years}"),
                    _ => format!("give {}", describe_kind(*kind)),
                };
                let cause = format!("`{name}` ({help}) has a value of the wrong kind");
                Error::input(place, cause, remedy)
            })?;
            settings.push(Setting {
                name: name.clone(),
                kind: *kind,
                value,
            });
        }
        plugin.settings = Arc::new(settings);
    }
    Ok(())
}

fn offer(unknown: &str, known: &[String]) -> String {
    suggest(unknown, "parameters", known.iter().map(String::as_str))
}

fn from_table(value: &Parameter) -> Value {
    match value.clone() {
        Parameter::Number(number) => Value::Number(number),
        Parameter::Flag(flag) => Value::Flag(flag),
        Parameter::Text(text) => Value::Text(text),
        Parameter::Numbers(numbers) => Value::Numbers(numbers),
        Parameter::Texts(texts) => Value::Texts(texts),
    }
}

/// The value as one of this kind, if it can be. One item serves for a list of one.
pub fn fit(kind: ParameterKind, value: Value) -> Option<Value> {
    use ParameterKind as Kind;
    match (kind, value) {
        (_, Value::Number(number)) if !number.is_finite() => None,
        (_, Value::Numbers(numbers)) if !numbers.iter().all(|number| number.is_finite()) => None,
        (Kind::Numbers, Value::Number(number)) => Some(Value::Numbers(vec![number])),
        (Kind::Texts, Value::Text(text)) => Some(Value::Texts(vec![text])),
        (Kind::Numbers, Value::Texts(none)) if none.is_empty() => Some(Value::Numbers(Vec::new())),
        (Kind::Texts, Value::Numbers(none)) if none.is_empty() => Some(Value::Texts(Vec::new())),
        (Kind::Number | Kind::Series, value @ Value::Number(_))
        | (Kind::Numbers | Kind::Series, value @ Value::Numbers(_))
        | (Kind::Flag, value @ Value::Flag(_))
        | (Kind::Text, value @ Value::Text(_))
        | (Kind::Texts, value @ Value::Texts(_)) => Some(value),
        _ => None,
    }
}

pub fn describe_kind(kind: ParameterKind) -> &'static str {
    match kind {
        ParameterKind::Number => "a number",
        ParameterKind::Series => "a number, or one a year",
        ParameterKind::Numbers => "a list of numbers",
        ParameterKind::Flag => "true or false",
        ParameterKind::Text => "a text",
        ParameterKind::Texts => "a list of texts",
    }
}

pub fn to_json(value: &Value) -> serde_json::Value {
    match value {
        Value::Number(number) => (*number).into(),
        Value::Numbers(numbers) => numbers.clone().into(),
        Value::Flag(flag) => (*flag).into(),
        Value::Text(text) => text.clone().into(),
        Value::Texts(texts) => texts.clone().into(),
    }
}
