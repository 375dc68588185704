//! A reader of MPS files, free or fixed format, that shares nothing with the product's writer.

use std::collections::{BTreeMap, HashMap};

const INFINITY: f64 = f64::INFINITY;

/// Optimise `offset` plus each column's cost times its value, within the bounds of rows and columns.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Program {
    pub maximise: bool,
    pub offset: f64,
    pub columns: Vec<Column>,
    /// Without the objective. Further `N` rows are here, with no bounds.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: String,
    pub cost: f64,
    pub lower: f64,
    pub upper: f64,
    pub integer: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: String,
    pub lower: f64,
    pub upper: f64,
    /// Coefficients by column index, each column once.
    pub terms: BTreeMap<usize, f64>,
}

/// Only the fixed format allows spaces in names, so it is tried when the free one makes no sense.
pub fn read(text: &str) -> Result<Program, String> {
    Reader::read(text, free_fields)
        .or_else(|error| Reader::read(text, fixed_fields).map_err(|_| error))
}

fn free_fields(line: &str) -> Vec<&str> {
    line.split_whitespace().collect()
}

fn fixed_fields(line: &str) -> Vec<&str> {
    [(1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61)]
        .into_iter()
        .filter_map(|(from, to)| line.get(from..line.len().min(to)))
        .map(str::trim)
        .filter(|field| !field.is_empty())
        .collect()
}

fn number(field: &str) -> Result<f64, String> {
    match field.replace(['D', 'd'], "e").parse::<f64>() {
        // By convention, 1e30 stands for no bound.
        Ok(value) if value.abs() >= 1e30 => Ok(INFINITY.copysign(value)),
        Ok(value) if !value.is_nan() => Ok(value),
        _ => Err(format!("`{field}` is no number")),
    }
}

#[derive(Default)]
struct Reader {
    program: Program,
    objective: Option<String>,
    rows: HashMap<String, usize>,
    columns: HashMap<String, usize>,
    /// By row: its kind, right-hand side and range.
    sides: Vec<(char, f64, Option<f64>)>,
    among_integers: bool,
}

impl Reader {
    fn read(text: &str, split: fn(&str) -> Vec<&str>) -> Result<Program, String> {
        let mut reader = Self::default();
        let mut section = "";
        for (index, line) in text.lines().enumerate() {
            if line.trim().is_empty() || line.starts_with('*') {
                continue;
            }
            let words = free_fields(line);
            let heading = !line.starts_with([' ', '\t']);
            if heading {
                section = words[0];
            }
            match section {
                "ENDATA" => return Ok(reader.finish()),
                "OBJSENSE" => {
                    reader.program.maximise = words.iter().any(|word| word.starts_with("MAX"));
                    Ok(())
                }
                _ if heading => Ok(()),
                "ROWS" => reader.row(&split(line)),
                "COLUMNS" if words.contains(&"'MARKER'") => {
                    reader.among_integers = words.contains(&"'INTORG'");
                    Ok(())
                }
                "COLUMNS" => reader.column(&split(line)),
                "RHS" | "RANGES" => reader.side(&split(line), section == "RANGES"),
                "BOUNDS" => reader.bound(&split(line)),
                _ => Err(format!("unknown section `{section}`")),
            }
            .map_err(|error| format!("line {}: {error}", index + 1))?;
        }
        Err("no ENDATA".into())
    }

    fn row(&mut self, fields: &[&str]) -> Result<(), String> {
        let &[kind @ ("N" | "E" | "L" | "G"), name] = fields else {
            return Err("expected a kind and a name".into());
        };
        if kind == "N" && self.objective.is_none() {
            self.objective = Some(name.into());
            return Ok(());
        }
        if self.rows.insert(name.into(), self.sides.len()).is_some() {
            return Err(format!("row `{name}` is repeated"));
        }
        self.sides.push((kind.chars().next().unwrap(), 0.0, None));
        self.program.rows.push(Row {
            name: name.into(),
            lower: -INFINITY,
            upper: INFINITY,
            terms: BTreeMap::new(),
        });
        Ok(())
    }

    /// Pairs of a row (None for the objective) and a value.
    fn pairs(&self, fields: &[&str]) -> Result<Vec<(Option<usize>, f64)>, String> {
        if !matches!(fields.len(), 2 | 4) {
            return Err("expected one or two pairs of a row and a value".into());
        }
        let pair = |pair: &[&str]| {
            let row = self.rows.get(pair[0]).copied();
            if row.is_none() && self.objective.as_deref() != Some(pair[0]) {
                return Err(format!("unknown row `{}`", pair[0]));
            }
            Ok((row, number(pair[1])?))
        };
        fields.chunks(2).map(pair).collect()
    }

    fn column(&mut self, fields: &[&str]) -> Result<(), String> {
        let (&name, rest) = fields.split_first().ok_or("expected a column")?;
        let columns = &mut self.program.columns;
        let index = *self.columns.entry(name.into()).or_insert_with(|| {
            columns.push(Column {
                name: name.into(),
                cost: 0.0,
                lower: 0.0,
                upper: INFINITY,
                integer: self.among_integers,
            });
            columns.len() - 1
        });
        for (row, value) in self.pairs(rest)? {
            match row {
                Some(row) => *self.program.rows[row].terms.entry(index).or_default() += value,
                None => self.program.columns[index].cost += value,
            }
        }
        Ok(())
    }

    fn side(&mut self, fields: &[&str], is_range: bool) -> Result<(), String> {
        // The name of the set is optional, and makes the count odd.
        for (row, value) in self.pairs(&fields[fields.len() % 2..])? {
            match row {
                Some(row) if is_range => self.sides[row].2 = Some(value),
                Some(row) => self.sides[row].1 = value,
                None if is_range => {}
                None => self.program.offset = -value,
            }
        }
        Ok(())
    }

    fn bound(&mut self, fields: &[&str]) -> Result<(), String> {
        let (kind, name, value) = match *fields {
            [kind @ ("FR" | "MI" | "PL" | "BV"), name]
            | [kind @ ("FR" | "MI" | "PL" | "BV"), _, name] => (kind, name, 0.0),
            [kind, name, value] | [kind, _, name, value] => (kind, name, number(value)?),
            _ => return Err("expected a kind, a column and a value".into()),
        };
        let index = self.columns.get(name);
        let column = &mut self.program.columns[*index.ok_or(format!("unknown column `{name}`"))?];
        (column.lower, column.upper) = match kind {
            "UP" | "UI" if value < 0.0 && column.lower == 0.0 => (-INFINITY, value),
            "UP" | "UI" => (column.lower, value),
            "LO" | "LI" => (value, column.upper),
            "FX" => (value, value),
            "FR" => (-INFINITY, INFINITY),
            "MI" => (-INFINITY, column.upper),
            "PL" => (column.lower, INFINITY),
            "BV" => (0.0, 1.0),
            _ => return Err(format!("unknown bound `{kind}`")),
        };
        column.integer |= matches!(kind, "UI" | "LI" | "BV");
        Ok(())
    }

    fn finish(mut self) -> Program {
        for (row, (kind, side, range)) in self.program.rows.iter_mut().zip(self.sides) {
            let width = range.map_or(INFINITY, f64::abs);
            let signed = range.unwrap_or(0.0);
            (row.lower, row.upper) = match kind {
                'E' => (side + signed.min(0.0), side + signed.max(0.0)),
                'L' if range.is_none() => (-INFINITY, side),
                'L' => (side - width, side),
                'G' if range.is_none() => (side, INFINITY),
                'G' => (side, side + width),
                _ => (-INFINITY, INFINITY),
            };
        }
        self.program
    }
}

#[test]
fn reads_ranges_and_every_kind_of_bound() {
    let program = read(
        "NAME t\nOBJSENSE\n MAX\nROWS\n N obj\n E up\n E down\n L less\n G more\nCOLUMNS\n\
         \x20a obj 2 up 1\n b down 1 less 1\n c more 1.5D1\n d obj 0\n e obj 0\n f obj 0\n g obj 0\n\
         RHS\n rhs obj -7 up 1\n down 2 less 3\n rhs more 4\n\
         RANGES\n r up 5 down -5\n r less -5 more 5\n\
         BOUNDS\n UP s a -1\n LO s b 2\n PL s b\n FX c 3\n FR s d\n MI e\n UP s e 4\n BV s f\n\
         \x20LI s g 1\n UI s g 1e30\nENDATA\n",
    )
    .unwrap();
    let rows: Vec<_> = program.rows.iter().map(|r| (r.lower, r.upper)).collect();
    assert_eq!(rows, [(1.0, 6.0), (-3.0, 2.0), (-2.0, 3.0), (4.0, 9.0)]);
    let columns = program.columns.iter();
    let columns: Vec<_> = columns.map(|c| (c.lower, c.upper, c.integer)).collect();
    let expected = [
        (-INFINITY, -1.0, false),
        (2.0, INFINITY, false),
        (3.0, 3.0, false),
        (-INFINITY, INFINITY, false),
        (-INFINITY, 4.0, false),
        (0.0, 1.0, true),
        (1.0, INFINITY, true),
    ];
    assert_eq!(columns, expected);
    assert_eq!((program.maximise, program.offset), (true, 7.0));
    assert_eq!(program.rows[3].terms[&2], 15.0);
}

#[test]
fn reads_fixed_format_names_with_spaces() {
    let lines = [
        "NAME          SPACES",
        "ROWS",
        " N  COST",
        " G  ROW 1",
        "COLUMNS",
        "    COL 1     COST                2.   ROW 1               .5",
        "RHS",
        "              ROW 1               3.",
        "ENDATA",
    ];
    let program = read(&lines.join("\n")).unwrap();
    let (column, row) = (&program.columns[0], &program.rows[0]);
    assert_eq!((column.name.as_str(), column.cost), ("COL 1", 2.0));
    assert_eq!(
        (row.name.as_str(), row.lower, row.terms[&0]),
        ("ROW 1", 3.0, 0.5)
    );
}
