//! `--set PATH=VALUE`: a change to the document, made before it is checked.

use acrefoot_core::model::keys::Range::Amount;

use super::by_year::is_by_year;
use super::document::{Document, Entry, Mistake, Node, Origin, Parsed, Value};
use super::keys::{self, Kind, TOP, is_top};
use super::shape::{quantity_keys, suggest_key};
use super::words::{listed, quoted, suggest};
use crate::error::Result;

/// The value that takes a key, or a whole table, out of the model.
const REMOVE: &str = "none";

pub fn apply(document: &mut Document, change: &str) -> Result<()> {
    let origin = Origin::Change(document.changes.len());
    document.begin_change(change);
    let outcome = steps(&document.root, change, origin).and_then(|(steps, value)| {
        Change {
            origin,
            value: value.trim(),
        }
        .within(&mut document.root, Kind::Table(TOP), &steps)
    });
    outcome.map_err(|mistake| document.error(mistake))
}

/// A warning if `start` was changed under lists that the file wrote for its own first year.
pub fn slid_lists(document: &Document) -> Option<String> {
    let start = document.root.get("start")?;
    let (from, to) = (document.as_written().number("start")?, start.as_number()?);
    let mut lists = Vec::new();
    yearly_lists(&document.root, Kind::Table(TOP), "", &mut lists);
    (from != to && !lists.is_empty()).then(|| {
        format!(
            "{}: lists count from the first year, so what the file gives for {from} now falls in \
             {to}: {}; give them anew with --set, or run `plan --state` to plan from a later year",
            document.place(start.origin),
            listed(lists.iter().map(String::as_str)),
        )
    })
}

/// Adds the path of each value in the file that is placed by counting years from `start`.
fn yearly_lists(node: &Node, kind: Kind, path: &str, lists: &mut Vec<String>) {
    let keys = match (kind, &node.value) {
        (Kind::Series(_) | Kind::Quantity | Kind::Numbers, Value::List(items)) => {
            let level = items
                .windows(2)
                .all(|pair| pair[0].as_number() == pair[1].as_number());
            let matters = !level || matches!(kind, Kind::Numbers);
            if matters && !items.is_empty() && matches!(node.origin, Origin::File(_)) {
                lists.push(path[1..].to_owned());
            }
            return;
        }
        (Kind::Tables(keys), Value::List(items)) => {
            for (item, number) in items.iter().zip(1..) {
                let path = match item.text("name") {
                    Some(name) => format!(".{name}"),
                    None => format!("{path}.{number}"),
                };
                yearly_lists(item, Kind::Table(keys), &path, lists);
            }
            return;
        }
        (Kind::Quantity, _) => quantity_keys(node),
        (Kind::Table(keys), _) => keys,
        _ => return,
    };
    let outcomes = ["values", "probabilities"];
    for key in keys::each(keys)
        .iter()
        .filter(|key| !outcomes.contains(&key.name))
    {
        if let Some(inner) = node.get(key.name) {
            yearly_lists(inner, key.kind, &format!("{path}.{}", key.name), lists);
        }
    }
}

/// Splits a change into the steps from the root, and the value. A table's name may itself hold
/// dots and equals signs, so names are matched before anything is split.
fn steps<'a>(root: &Node, change: &'a str, origin: Origin) -> Parsed<(Vec<String>, &'a str)> {
    let kinds = TOP.iter().filter(|key| matches!(key.kind, Kind::Tables(_)));
    let tables = kinds.flat_map(|kind| {
        let tables = root.list(kind.name).iter().zip(1usize..);
        tables.filter_map(|(table, number)| Some((kind.name, number, table.text("name")?)))
    });
    let named = tables.clone().filter_map(|(kind, number, name)| {
        let after_kind = change
            .strip_prefix(kind)
            .and_then(|rest| rest.strip_prefix('.'));
        let rests = [after_kind, Some(change)].map(|path| path?.strip_prefix(name));
        // A bare name that is also a top key, as in `years=5`, means that key.
        let whole_table = after_kind.is_some() || !is_top(name);
        let fits = |rest: &&str| rest.starts_with('.') || (whole_table && rest.starts_with('='));
        Some((kind, number, rests.into_iter().flatten().find(fits)?))
    });
    let (mut steps, rest) = match named.min_by_key(|(_, _, rest)| rest.len()) {
        Some((kind, number, rest)) => (vec![kind.to_owned(), number.to_string()], rest),
        None => (Vec::new(), change),
    };
    let Some((path, value)) = rest.split_once('=') else {
        return Err(origin.mistake(
            "there is no value",
            "write PATH=VALUE, such as saugus.max=20000",
        ));
    };
    let found = !steps.is_empty();
    steps.extend(
        path.trim()
            .split('.')
            .skip(usize::from(found))
            .map(str::to_owned),
    );
    if !found && !is_top(&steps[0]) {
        let names = tables.map(|(_, _, name)| name);
        let keys = keys::each(TOP)
            .into_iter()
            .filter(|key| !matches!(key.kind, Kind::Tables(_)));
        return Err(origin.mistake(
            format!("the model has no table or key {}", quoted(&steps[0])),
            suggest(&steps[0], "names", names.chain(keys.map(|key| key.name))),
        ));
    }
    Ok((steps, value))
}

struct Change<'a> {
    origin: Origin,
    value: &'a str,
}

impl Change<'_> {
    fn within(&self, node: &mut Node, kind: Kind, steps: &[String]) -> Parsed<()> {
        let Some((step, rest)) = steps.split_first() else {
            *node = self.node(kind)?;
            return Ok(());
        };
        let removing = self.value == REMOVE;
        let inner = self.kind_at(node, kind, step)?;
        match &mut node.value {
            Value::List(items) if matches!(kind, Kind::Tables(_)) => {
                let index = self.item(items, step)?;
                if removing && rest.is_empty() {
                    items.remove(index);
                    return Ok(());
                }
                self.within(&mut items[index], inner, rest)
            }
            Value::Table(entries) => match entries.iter().position(|entry| entry.key == *step) {
                Some(index) if removing && rest.is_empty() => {
                    entries.remove(index);
                    Ok(())
                }
                Some(index) => self.within(&mut entries[index].node, inner, rest),
                None => {
                    let value = match inner {
                        Kind::Tables(_) => Value::List(Vec::new()),
                        _ => Value::Table(Vec::new()),
                    };
                    let mut node = Node {
                        origin: self.origin,
                        value,
                    };
                    if !(removing && rest.is_empty()) {
                        self.within(&mut node, inner, rest)?;
                    }
                    if !removing {
                        entries.push(Entry {
                            key: step.clone(),
                            origin: self.origin,
                            node,
                        });
                    }
                    Ok(())
                }
            },
            _ => Err(self.not_a_table(step)),
        }
    }

    fn kind_at(&self, node: &Node, kind: Kind, step: &str) -> Parsed<Kind> {
        let keys = match (kind, &node.value) {
            (Kind::Table(keys), _) => keys,
            (Kind::Series(_) | Kind::Quantity, _) if is_by_year(node) => {
                return Ok(Kind::Number(Amount));
            }
            (Kind::Quantity, Value::Table(_)) => quantity_keys(node),
            (Kind::Tables(keys), _) => return Ok(Kind::Table(keys)),
            // A parameter may hold anything, and is checked when it is read.
            (Kind::Parameters, _) => return Ok(Kind::Series(Amount)),
            _ => return Err(self.not_a_table(step)),
        };
        keys::find(keys, step).map(|key| key.kind).ok_or_else(|| {
            let remedy = suggest_key(step, keys);
            self.origin
                .mistake(format!("unknown key {}", quoted(step)), remedy)
        })
    }

    fn not_a_table(&self, step: &str) -> Mistake {
        self.origin.mistake(
            format!("the key before {} holds a value, not a table", quoted(step)),
            "set that key as a whole: a number, a [list] or a { table }",
        )
    }

    /// Tiers and plugins have no names, and count from 1.
    fn item(&self, items: &[Node], step: &str) -> Parsed<usize> {
        let number = step
            .parse()
            .ok()
            .filter(|number| (1..=items.len()).contains(number));
        number.map(|number: usize| number - 1).ok_or_else(|| {
            let names = items.iter().filter_map(|item| item.text("name"));
            let remedy = match (items.len(), names.clone().next()) {
                (0, _) => "add the table to the model file".to_owned(),
                (count, None) => format!("give its number, from 1 to {count}"),
                _ => suggest(step, "names", names),
            };
            self.origin
                .mistake(format!("there is no table {} here", quoted(step)), remedy)
        })
    }

    /// TOML, or else a bare word, since shells eat quotes.
    fn node(&self, kind: Kind) -> Parsed<Node> {
        let text = self.value;
        let bare = |value| Node {
            origin: self.origin,
            value,
        };
        let word = |word: &str| bare(Value::Text(word.trim().to_owned()));
        let toml = text.parse::<toml_edit::Value>();
        Ok(match (kind, toml) {
            _ if text.is_empty() => {
                let remedy = format!("give one after the =, or `{REMOVE}` to leave the key out");
                return Err(self.origin.mistake("there is no value", remedy));
            }
            (Kind::Text, Ok(toml)) if !toml.is_str() => word(text),
            (_, Ok(toml)) => Node::of_value(&toml, self.origin),
            (Kind::Names, Err(_)) => bare(Value::List(
                text.trim_matches(['[', ']']).split(',').map(word).collect(),
            )),
            (Kind::Text, Err(_)) => word(text),
            (_, Err(error)) if text.starts_with(['[', '{']) => {
                let cause = format!("the value is not valid TOML: {}", error.message().trim());
                return Err(self
                    .origin
                    .mistake(cause, "put the whole change in 'single quotes'"));
            }
            (_, Err(_)) => text
                .parse()
                .map_or_else(|_| word(text), |number| bare(Value::Number(number))),
        })
    }
}
