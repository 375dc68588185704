//! The `[[plugin]]` tables.

use super::document::{Document, Entry, Node, Parsed, Value};
use super::files::Files;
use super::words::quoted;
use super::{Parameter, PluginTable};

pub fn read(files: &dyn Files, document: &Document) -> Parsed<Vec<PluginTable>> {
    let plugin = |table: &Node| {
        let sha256 = table.text("sha256");
        if sha256.is_some_and(|hash| {
            hash.len() != 64 || !hash.bytes().all(|byte| byte.is_ascii_hexdigit())
        }) {
            let remedy = "paste what `sha256sum` prints for the plugin's file";
            return Err(table.mistake("sha256", "`sha256` is not 64 hexadecimal digits", remedy));
        }
        let parameters = table.get("parameters").map_or(&[][..], Node::entries);
        Ok(PluginTable {
            path: document.resolve(files, table.text("path").unwrap_or_default()),
            parameters: parameters.iter().map(parameter).collect::<Parsed<_>>()?,
            sha256: sha256.map(str::to_ascii_lowercase),
        })
    };
    document.root.list("plugin").iter().map(plugin).collect()
}

fn parameter(Entry { key, node, .. }: &Entry) -> Parsed<(String, Parameter)> {
    let number = |node: &Node| node.as_number().filter(|number| number.is_finite());
    let text = |node: &Node| node.as_text().map(str::to_owned);
    let parameter = match &node.value {
        Value::Number(_) => number(node).map(Parameter::Number),
        Value::Flag(flag) => Some(Parameter::Flag(*flag)),
        Value::Text(_) => text(node).map(Parameter::Text),
        Value::List(items) => {
            let numbers = items.iter().map(number).collect::<Option<_>>();
            let texts = || items.iter().map(text).collect::<Option<_>>();
            numbers
                .map(Parameter::Numbers)
                .or_else(|| texts().map(Parameter::Texts))
        }
        Value::Date | Value::Table(_) => None,
    };
    parameter
        .map(|parameter| (key.clone(), parameter))
        .ok_or_else(|| {
            node.origin.mistake(
                format!("the parameter {} cannot be passed to a plugin", quoted(key)),
                "give a finite number, true or false, text, or a list of numbers or of texts",
            )
        })
}
