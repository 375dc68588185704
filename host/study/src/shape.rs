//! Holds a document against the list of keys: none unknown, none missing, each of its kind.

use acrefoot_core::model::keys::Range::Amount;

use super::by_year;
use super::document::{Mistake, Node, Parsed, Value};
use super::keys::{self, DISTRIBUTION, FORMAT, Key, Kind, RECORD, STEP, TOP, is_top};
use super::words::{listed, quoted, suggest};

pub fn check(root: &Node) -> Parsed<()> {
    // A newer file has newer keys, which would hide the real cause.
    match root.number("format") {
        Some(format) if format != FORMAT as f64 => {
            let cause = format!("`format` is {format}, but this Acrefoot reads format {FORMAT}");
            let remedy = if format > FORMAT as f64 {
                "install a newer Acrefoot, or write `format = 1`"
            } else {
                "write `format = 1`"
            };
            Err(root.mistake("format", cause, remedy))
        }
        _ => table(root, TOP, "").and_then(|()| demand(root)),
    }
}

/// `[demand]` needs its volume, unless every zone that has a demand has its own.
fn demand(root: &Node) -> Parsed<()> {
    let any = |key| root.list("zone").iter().any(|zone| zone.get(key).is_some());
    let (cause, remedy) = match root.get("demand") {
        _ if any("demand") && !any("share") => return Ok(()),
        Some(demand) if demand.get("volume").is_some() => return Ok(()),
        Some(_) => (
            "`demand` has no `volume`",
            "add `volume`: each year's gross demand",
        ),
        None => (
            "the model has no `demand`",
            "add `demand`: the water that customers need, as a [demand] table",
        ),
    };
    Err(root.mistake("demand", cause, remedy))
}

/// The keys of a quantity's table, by what it most resembles.
pub fn quantity_keys(node: &Node) -> &'static [Key] {
    let known = |keys: &[Key]| {
        keys.iter()
            .filter(|key| node.get(key.name).is_some())
            .count()
    };
    match (node.get("distribution"), node.get("record")) {
        (None, Some(_)) => RECORD,
        (None, None) if known(RECORD) > known(DISTRIBUTION) => RECORD,
        _ => DISTRIBUTION,
    }
}

/// `path` is empty or ends with a dot.
fn table(node: &Node, keys: &'static [Key], path: &str) -> Parsed<()> {
    let owner = match path.strip_suffix('.') {
        Some(path) => quoted(path),
        None => "the model".to_owned(),
    };
    for entry in node.entries() {
        let Some(key) = keys::find(keys, &entry.key) else {
            let cause = format!("unknown key {} in {owner}", quoted(&entry.key));
            return Err(entry
                .origin
                .mistake(cause, unknown_key_remedy(&entry.key, keys, path)));
        };
        value(&entry.node, key.kind, &format!("{path}{}", key.name))?;
    }
    for Key {
        name,
        required,
        about,
        ..
    } in keys::each(keys)
    {
        if *required && node.get(name).is_none() {
            let cause = format!("{owner} has no `{name}`");
            let remedy = format!("add `{name}`: {}{}", about[..1].to_lowercase(), &about[1..]);
            return Err(node.origin.mistake(cause, remedy));
        }
    }
    Ok(())
}

fn unknown_key_remedy(unknown: &str, keys: &'static [Key], path: &str) -> String {
    if !path.is_empty() && unknown != "name" && is_top(unknown) {
        return format!("move `{unknown}` to the top of the file, above the first [table]");
    }
    suggest_key(unknown, keys)
}

/// The remedy for a key that is not among `keys`, which may belong to another table.
pub fn suggest_key(unknown: &str, keys: &'static [Key]) -> String {
    let names = keys::each(keys).into_iter().map(|key| key.name);
    let has = |keys| keys::find(keys, unknown).is_some();
    let owners = TOP.iter().filter_map(|table| match table.kind {
        Kind::Table(keys) if has(keys) => Some(format!("[{}]", table.name)),
        Kind::Tables(keys) if has(keys) => Some(format!("[[{}]]", table.name)),
        _ => None,
    });
    match owners.collect::<Vec<_>>().join(", ") {
        owners if owners.is_empty() => suggest(unknown, "keys here", names),
        owners => format!(
            "`{unknown}` is a key of {owners}. The keys here are {}",
            listed(names)
        ),
    }
}

fn value(node: &Node, kind: Kind, path: &str) -> Parsed<()> {
    use Kind::*;
    let each = |kind| {
        node.items()
            .iter()
            .try_for_each(|item| value(item, kind, path))
    };
    match (kind, &node.value) {
        (
            Number(_) | Series(_) | Profile(_) | Within(..) | Autocorrelation | Quantity | Shape,
            Value::Number(number),
        ) => finite(node, *number, path),
        (Series(_) | Profile(_) | Numbers | Quantity | Shape, Value::List(_)) => {
            each(Number(Amount))
        }
        (Shape, Value::Text(text)) if text == "record" => Ok(()),
        (Steps, Value::Text(text)) if text == "months" => Ok(()),
        (Steps, Value::List(_)) => each(Table(STEP)),
        (Series(_), Value::Table(_)) => by_year::check(node, path),
        (Quantity, Value::Table(_)) if by_year::is_by_year(node) => by_year::check(node, path),
        (Whole | Years, Value::Number(number)) if number.fract() == 0.0 => Ok(()),
        (Years, Value::List(_)) => each(Whole),
        (Flag, Value::Flag(_)) | (Text, Value::Text(_)) => Ok(()),
        (Names, Value::List(_)) => each(Text),
        (Choice(choices), Value::Text(text)) if choices.contains(&text.as_str()) => Ok(()),
        (Choice(choices), Value::Text(text)) => Err(node.origin.mistake(
            format!("{} cannot be {}", quoted(path), quoted(text)),
            suggest(text, "choices", choices.iter().copied()),
        )),
        (Quantity, Value::Table(_))
            if node.get("distribution").and(node.get("record")).is_some() =>
        {
            let cause = format!("{} has both a `distribution` and a `record`", quoted(path));
            Err(node.mistake("record", cause, "keep one of them"))
        }
        (Quantity, Value::Table(_)) => table(node, quantity_keys(node), &format!("{path}.")),
        (Table(keys), Value::Table(_)) => table(node, keys, &format!("{path}.")),
        (Tables(keys), Value::List(items)) => {
            items.iter().zip(1..).try_for_each(|(item, number)| {
                match item
                    .text("name")
                    .filter(|_| keys::find(keys, "name").is_some())
                {
                    Some(name) => value(item, Table(keys), name),
                    None => value(item, Table(keys), &format!("{path}.{number}")),
                }
            })
        }
        (Parameters, Value::Table(_)) => Ok(()),
        _ => Err(wrong_kind(node, kind, path)),
    }
}

fn finite(node: &Node, number: f64, path: &str) -> Parsed<()> {
    if number.is_finite() {
        return Ok(());
    }
    Err(node.origin.mistake(
        format!("{} ({number}) is not a finite number", quoted(path)),
        "give a number; for no limit, leave the key out (in a list, write 1e15)",
    ))
}

fn wrong_kind(node: &Node, kind: Kind, path: &str) -> Mistake {
    let found = match &node.value {
        Value::Number(number) => format!("the number {number:?}"),
        Value::Flag(flag) => format!("`{flag}`"),
        Value::Text(text) => format!("the text {}", quoted(text)),
        Value::Date => "a date".to_owned(),
        Value::List(_) => "a list".to_owned(),
        Value::Table(_) => "a table".to_owned(),
    };
    let top = is_top(path);
    let remedy = match kind {
        Kind::Table(_) if top => format!("write it once, as [{path}] with its keys below"),
        Kind::Tables(_) if top => format!("write each as [[{path}]], with double brackets"),
        _ => format!("give {}", expected(kind)),
    };
    node.origin
        .mistake(format!("{} cannot be {found}", quoted(path)), remedy)
}

fn expected(kind: Kind) -> &'static str {
    match kind {
        Kind::Number(_) | Kind::Within(..) | Kind::Autocorrelation => {
            "one number, without quotes, commas or units"
        }
        Kind::Series(_) => {
            "a number, a [list] with one a year or { YEAR = number, ... }, without quotes or units"
        }
        Kind::Profile(_) => "a number, or a [list] with one a step, without quotes or units",
        Kind::Shape => "a [list] with a weight for each step, or \"record\"",
        Kind::Steps => {
            "\"months\", or a list such as [{ name = \"winter\", months = 7 }, { name = \"summer\", months = 5 }]"
        }
        Kind::Numbers => "a list of numbers, such as [12000]",
        Kind::Whole => "a whole number",
        Kind::Years => "a year, or a [list] of years",
        Kind::Flag => "true or false, without quotes",
        Kind::Text | Kind::Choice(_) => "text in \"quotes\"",
        Kind::Names => "a list of names, such as [\"swp\"]",
        Kind::Quantity => {
            "a number, a [list] with one a year, { YEAR = number, ... }, { distribution = ... } or { record = ... }"
        }
        Kind::Table(_) | Kind::Beside(_) | Kind::Parameters => "a table, such as { key = value }",
        Kind::Tables(_) => {
            "a list of tables, such as [{ up_to = 1000, cost = 500 }, { cost = 900 }]"
        }
    }
}
