//! A model file as a tree whose every value remembers where it was written.

use std::fmt::Display;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use toml_edit::{Item, TableLike};
use unicode_width::UnicodeWidthStr;

use crate::error::{Error, Result};
use crate::files::Files;
use crate::text::{count, escape};
use crate::words::cut_short;

#[derive(Clone, Copy, Debug)]
pub enum Origin {
    /// A byte of the file.
    File(usize),
    /// One of the `--set` flags.
    Change(usize),
}

#[derive(Clone, Debug)]
pub struct Node {
    pub origin: Origin,
    pub value: Value,
}

#[derive(Clone, Debug)]
pub enum Value {
    Number(f64),
    Flag(bool),
    Text(String),
    Date,
    List(Vec<Node>),
    Table(Vec<Entry>),
}

#[derive(Clone, Debug)]
pub struct Entry {
    pub key: String,
    pub origin: Origin,
    pub node: Node,
}

/// Something wrong at a place in the tree. [`Document::error`] finds its line.
pub struct Mistake {
    pub origin: Origin,
    pub cause: String,
    pub remedy: String,
}

pub type Parsed<T> = std::result::Result<T, Mistake>;

impl Origin {
    pub fn mistake(self, cause: impl Display, remedy: impl Display) -> Mistake {
        Mistake {
            origin: self,
            cause: cause.to_string(),
            remedy: remedy.to_string(),
        }
    }

    fn at(self, span: Option<Range<usize>>) -> Self {
        match (self, span) {
            (Self::File(_), Some(span)) => Self::File(span.start),
            _ => self,
        }
    }
}

impl Node {
    /// `around` is the origin of a value that has none of its own, such as the table `a` of `a.b`.
    pub fn of_value(value: &toml_edit::Value, around: Origin) -> Self {
        use toml_edit::Value as Toml;
        let origin = around.at(value.span());
        let value = match value {
            Toml::String(text) => Value::Text(text.value().clone()),
            Toml::Integer(number) => Value::Number(*number.value() as f64),
            // Adding zero turns -0.0 into 0.0.
            Toml::Float(number) => Value::Number(*number.value() + 0.0),
            Toml::Boolean(flag) => Value::Flag(*flag.value()),
            Toml::Datetime(_) => Value::Date,
            Toml::Array(list) => Value::List(
                list.iter()
                    .map(|item| Self::of_value(item, origin))
                    .collect(),
            ),
            Toml::InlineTable(table) => return Self::of_table(table, origin),
        };
        Self { origin, value }
    }

    fn of_table(table: &dyn TableLike, origin: Origin) -> Self {
        let entry = |(key, item): (&str, &Item)| {
            let origin = origin.at(table.key(key).and_then(toml_edit::Key::span));
            let of_table =
                |table: &toml_edit::Table| Self::of_table(table, origin.at(table.span()));
            let node = match item {
                Item::None => return None,
                Item::Value(value) => Self::of_value(value, origin),
                Item::Table(table) => of_table(table),
                Item::ArrayOfTables(tables) => Self {
                    origin,
                    value: Value::List(tables.iter().map(of_table).collect()),
                },
            };
            Some(Entry {
                key: key.to_owned(),
                origin,
                node,
            })
        };
        Self {
            origin,
            value: Value::Table(table.iter().filter_map(entry).collect()),
        }
    }

    pub fn entries(&self) -> &[Entry] {
        match &self.value {
            Value::Table(entries) => entries,
            _ => &[],
        }
    }

    /// A list's items. Any other value is a list of one.
    pub fn items(&self) -> &[Node] {
        match &self.value {
            Value::List(items) => items,
            _ => std::slice::from_ref(self),
        }
    }

    pub fn get(&self, key: &str) -> Option<&Node> {
        let entry = self.entries().iter().find(|entry| entry.key == key)?;
        Some(&entry.node)
    }

    /// The items at a key, which may be absent.
    pub fn list(&self, key: &str) -> &[Node] {
        self.get(key).map_or(&[], Node::items)
    }

    pub fn as_number(&self) -> Option<f64> {
        match self.value {
            Value::Number(number) => Some(number),
            _ => None,
        }
    }

    pub fn as_text(&self) -> Option<&str> {
        match &self.value {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn number(&self, key: &str) -> Option<f64> {
        self.get(key)?.as_number()
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.get(key)?.as_text()
    }

    /// The numbers at a key, which may be absent.
    pub fn numbers(&self, key: &str) -> impl Iterator<Item = f64> {
        self.list(key).iter().filter_map(Node::as_number)
    }

    pub fn is_true(&self, key: &str) -> bool {
        self.get(key)
            .is_some_and(|node| matches!(node.value, Value::Flag(true)))
    }

    /// A table's name, or nothing.
    pub fn name(&self) -> &str {
        self.text("name").unwrap_or_default()
    }

    /// The value at a dotted path, or the last on the way to it. List items count from 1.
    pub fn nearest(&self, path: &str) -> &Node {
        let mut node = self;
        for step in path.split('.') {
            let item = || {
                node.items()
                    .get(step.parse::<usize>().ok()?.checked_sub(1)?)
            };
            match node.get(step).or_else(item) {
                Some(next) => node = next,
                None => break,
            }
        }
        node
    }

    pub fn mistake(&self, path: &str, cause: impl Display, remedy: impl Display) -> Mistake {
        self.nearest(path).origin.mistake(cause, remedy)
    }
}

#[derive(Clone)]
pub struct Document {
    pub path: PathBuf,
    text: Arc<str>,
    pub root: Node,
    /// Each `PATH=VALUE` that has been applied.
    pub changes: Vec<String>,
    /// The tree before the first of them.
    written: Option<Arc<Node>>,
}

/// A parsed value takes some 250 bytes, so a file is measured first. These are far above what
/// the most years and the most tables need.
const MAX_LIST: usize = 100_000;
const MAX_VALUES: usize = 1_000_000;

/// How much of a long line is shown on either side of a mistake, in characters.
const CONTEXT: usize = 60;

impl Document {
    /// The text alone, for a reader to give a tree.
    pub fn without_tree(path: &Path, text: &str) -> Self {
        Self {
            path: path.to_owned(),
            text: text.replace("\r\n", "\n").replace('\r', "\n").into(),
            root: Node {
                origin: Origin::File(0),
                value: Value::Table(Vec::new()),
            },
            changes: Vec::new(),
            written: None,
        }
    }

    /// With every line ending as `\n`, as origins count it.
    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn parse(path: &Path, text: &str) -> Result<Self> {
        let mut document = Self::without_tree(path, text);
        measure(&document.text).map_err(|mistake| document.error(mistake))?;
        match toml_edit::Document::parse(&*document.text) {
            Ok(toml) => document.root = Node::of_table(toml.as_table(), Origin::File(0)),
            Err(error) => {
                let offset = error.span().map_or(0, |span| span.start);
                let cause = format!("this is not valid TOML: {}", error.message().trim());
                let (_, before, after) = document.split_line(offset);
                let remedy = syntax_remedy(error.message(), &[before, after].concat());
                return Err(document.error(Origin::File(offset).mistake(cause, remedy)));
            }
        }
        Ok(document)
    }

    /// Notes a `PATH=VALUE` that is about to be applied.
    pub fn begin_change(&mut self, change: &str) {
        self.written
            .get_or_insert_with(|| Arc::new(self.root.clone()));
        self.changes.push(change.to_owned());
    }

    /// The tree as the file has it.
    pub fn as_written(&self) -> &Node {
        self.written.as_deref().unwrap_or(&self.root)
    }

    /// Every record and plugin that the file names, even where a change has set it aside.
    pub fn named_files(&self) -> Vec<PathBuf> {
        let mut files = Vec::new();
        let mut nodes = vec![self.as_written(), &self.root];
        while let Some(node) = nodes.pop() {
            let named = ["record", "path"]
                .into_iter()
                .filter_map(|key| node.text(key));
            files.extend(named.flat_map(|path| self.spellings(path)));
            match &node.value {
                Value::List(items) => nodes.extend(items),
                _ => nodes.extend(node.entries().iter().map(|entry| &entry.node)),
            }
        }
        files.dedup();
        files
    }

    /// A path of the model file, which is relative to that file.
    pub fn resolve(&self, files: &dyn Files, path: &str) -> PathBuf {
        let [written, portable] = self.spellings(path);
        let exists = |path: &Path| files.length(path).is_ok();
        if written != portable && !exists(&written) && exists(&portable) {
            portable
        } else {
            written
        }
    }

    /// As it is written, and with its backslashes turned, so that a model from Windows opens anywhere.
    fn spellings(&self, path: &str) -> [PathBuf; 2] {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        [folder.join(path), folder.join(path.replace('\\', "/"))]
    }

    /// `file:line:column`, or the flag.
    pub fn place(&self, origin: Origin) -> String {
        match origin {
            Origin::Change(index) => escape(&format!("--set {}", self.changes[index])),
            Origin::File(offset) => {
                let (number, before, _) = self.split_line(offset);
                let column = before.chars().count() + 1;
                escape(&format!("{}:{number}:{column}", self.path.display()))
            }
        }
    }

    pub fn warning(&self, node: &Node, doubt: &str) -> String {
        format!("{}: {doubt}", self.place(node.origin))
    }

    pub fn error(&self, mistake: Mistake) -> Error {
        let mut cause = escape(&mistake.cause);
        if let Origin::File(offset) = mistake.origin {
            if !self.changes.is_empty() {
                cause += &escape(&format!(" (with --set {})", self.changes.join(" --set ")));
            }
            cause += &self.excerpt(offset);
        }
        Error::input(self.place(mistake.origin), cause, escape(&mistake.remedy))
    }

    /// The line's number, and its text before and after a byte.
    fn split_line(&self, offset: usize) -> (usize, &str, &str) {
        let (before, after) = self.text.split_at(self.text.floor_char_boundary(offset));
        (
            before.matches('\n').count() + 1,
            before.rsplit('\n').next().unwrap_or_default(),
            after.split('\n').next().unwrap_or_default(),
        )
    }

    fn excerpt(&self, offset: usize) -> String {
        let (number, before, after) = self.split_line(offset);
        if before.is_empty() && after.is_empty() {
            return String::new();
        }
        let before = match before.char_indices().nth_back(CONTEXT) {
            Some((cut, _)) => format!("...{}", &before[cut..]),
            None => before.to_owned(),
        };
        let after = cut_short(after, CONTEXT);
        let [before, after] = [before, after].map(|text| escape(&text.replace('\t', " ")));
        let indent = " ".repeat(before.width());
        format!("\n{number:>6} | {before}{after}\n       | {indent}^")
    }
}

/// Refuses a file with more values than any model has, without holding them.
fn measure(text: &str) -> Parsed<()> {
    use toml_parser::lexer::TokenKind::*;
    let remedy =
        "a list has one value a year; keep a long series in a file, and name it as a `record`";
    // Where the outermost open list starts, and its values so far.
    let (mut start, mut listed) = (0, 0);
    let (mut depth, mut values) = (0usize, 0);
    for token in toml_parser::Source::new(text).lex() {
        let offset = token.span().start();
        match token.kind() {
            LeftSquareBracket if depth == 0 => (start, listed, depth) = (offset, 0, 1),
            LeftSquareBracket => depth += 1,
            RightSquareBracket => depth = depth.saturating_sub(1),
            Comma if depth == 1 => listed += 1,
            _ => {}
        }
        values += usize::from(matches!(token.kind(), Comma | Equals | LeftSquareBracket));
        if listed > MAX_LIST {
            let cause = format!("this list has more than {} values", count(MAX_LIST));
            return Err(Origin::File(start).mistake(cause, remedy));
        }
        if values > MAX_VALUES {
            let cause = format!("the file has more than {} values", count(MAX_VALUES));
            return Err(Origin::File(offset).mistake(cause, remedy));
        }
    }
    Ok(())
}

/// The slips that people make who are used to spreadsheets and word processors.
fn syntax_remedy(message: &str, line: &str) -> &'static str {
    let line = line.split('#').next().unwrap_or_default();
    let grouped =
        |bytes: &[u8]| bytes[1] == b',' && [0, 2, 3, 4].iter().all(|&i| bytes[i].is_ascii_digit());
    if message.contains("duplicate") {
        "give each key once; a table that repeats has double brackets, as in [[source]]"
    } else if line.contains(['“', '”', '‘', '’']) {
        "use straight quotes (\") in place of curly ones"
    } else if line.contains('\u{a0}') {
        "replace the no-break space with an ordinary one"
    } else if line.contains('\\') {
        "write a path with forward slashes, or put it in 'single quotes'"
    } else if line.contains('%') {
        "write a share as a number: 0.05 for 5%"
    } else if line.contains('$') || (line.as_bytes().windows(5).any(grouped) && line.contains('='))
    {
        "write a number without commas or a currency sign: 25000 or 25_000"
    } else {
        "write `key = value`, with text in \"quotes\" and lists in [brackets]; `acrefoot init` writes an example"
    }
}
