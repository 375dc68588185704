//! A `--futures` file: a row a future, and a column `NAME.YEAR` for each volume.

mod body;

use std::collections::BTreeMap;
use std::path::Path;

use acrefoot_core::model::{Futures, Model};

use super::doubts::{mean, out_of_scale};
use super::record::Unit;
use super::table::{self, MAX_TITLE_ROWS, Row, Rows, Sheet, likeness};
use super::words::{listed, quoted};
use super::{Files, Study};

use crate::error::{Error, Result};
use body::Body;

impl Study {
    /// Reads and checks a whole `--futures` file. What is doubtful in it comes back as warnings.
    /// Its volumes replace `known` ones, but for the first year's of a study that is `in_state`.
    pub fn read_futures(
        &self,
        files: &dyn Files,
        path: &Path,
        in_state: bool,
    ) -> Result<(Futures, Vec<String>)> {
        let model = &self.model;
        let (sheet, (heading, rows)) = find_sheet(model, files, path)?;
        let mut warnings = Vec::new();
        let columns = Columns::find(model, &sheet, &heading, &mut warnings)?;
        let read = Body::new(&sheet, &heading, &columns).read(rows, &mut warnings)?;
        let count = read[0].len();

        // Each column is freed as it is copied, so that a long file is in memory only once.
        let mut read = read.into_iter();
        let mut values = Vec::with_capacity(columns.quantities.len() * model.years * count);
        for &quantity in &columns.quantities {
            let known = &model.quantity(quantity).known;
            let start = values.len();
            for year in 0..model.years {
                let given = columns
                    .places
                    .get(&(quantity, year))
                    .and_then(|_| read.next());
                let mut given = given.unwrap_or_else(|| vec![known[year]; count]);
                if let Some(known) = known.get(year)
                    && given
                        .iter()
                        .any(|value| (value - known).abs() > 1e-9 * known)
                {
                    let heading = quoted(&heading_of(model, quantity, year));
                    let outcome = if in_state && year == 0 && quantity < model.volume_count() {
                        given.fill(*known);
                        "the state's volume, which is used in its place"
                    } else {
                        "the `known` volume; the file's is used, but a rule still expects what \
                         follows the model's, so leave `known` out"
                    };
                    warnings.push(format!(
                        "{}: {heading} differs from {outcome}",
                        sheet.place()
                    ));
                }
                values.extend(given);
            }
            let average = mean(&values[start..]);
            if let Some(scale) = out_of_scale(model, quantity, average)
                .filter(|_| average > 0.0 && quantity < model.volume_count())
            {
                warnings.push(format!(
                    "{}: {scale}; check the file's units",
                    sheet.place()
                ));
            }
        }
        let quantities = columns.quantities;
        Ok((
            Futures {
                quantities,
                count,
                values,
            },
            warnings,
        ))
    }
}

fn heading_of(model: &Model, quantity: usize, year: usize) -> String {
    format!(
        "{}.{}",
        model.quantity_name(quantity),
        model.calendar_year(year)
    )
}

/// A heading's name and calendar year.
fn split(heading: &str) -> Option<(&str, i32)> {
    let heading = heading
        .strip_suffix([')', ']'])
        .and_then(|rest| rest.rsplit_once(['(', '[']))
        .map_or(heading, |(bare, _unit)| bare);
    let (name, year) = heading.trim_end().rsplit_once(['.', '_', ' '])?;
    Some((name.trim_end(), year.parse().ok()?))
}

fn quantity_named(model: &Model, name: &str) -> Option<usize> {
    let alike = |quantity| Some((likeness(name, model.quantity_name(quantity))?, quantity));
    (0..model.quantity_count())
        .filter_map(alike)
        .min()
        .map(|(_, quantity)| quantity)
}

/// The sheet, its headings, and the rows below them.
fn find_sheet(model: &Model, files: &dyn Files, path: &Path) -> Result<(Sheet, (Row, Rows))> {
    // A title may well end in a name and a year, but only headings join them with a dot.
    let is_heading = |row: &Row| {
        let named = row.filled().filter(|(_, cell)| {
            split(cell).is_some_and(|(name, _)| quantity_named(model, name).is_some())
        });
        named.clone().nth(1).is_some() || named.clone().any(|(_, cell)| cell.contains('.'))
    };
    let mut fitting = Vec::new();
    for (sheet, mut rows) in table::stream(files, path)? {
        let heading = rows
            .by_ref()
            .take(MAX_TITLE_ROWS)
            .find(|row| row.as_ref().map_or(true, is_heading));
        if let Some(heading) = heading {
            fitting.push((sheet, (heading?, rows)));
        }
    }
    let remedy = "keep the futures on one sheet, or save that sheet as CSV";
    table::only_sheet(fitting, remedy)?.ok_or_else(|| {
        let uncertain = model.uncertain_quantities().first().copied();
        let example = heading_of(model, uncertain.unwrap_or(model.quantity_count() - 1), 0);
        Error::input(
            table::shown(path),
            format!("found no headings such as {}", quoted(&example)),
            "head each column NAME.YEAR, with a row a future; `risk --members` writes such a file",
        )
    })
}

struct Columns {
    quantities: Vec<usize>,
    /// The file's column for a quantity and a year. Only a `known` year may have none.
    places: BTreeMap<(usize, usize), usize>,
}

impl Columns {
    fn find(
        model: &Model,
        sheet: &Sheet,
        heading: &Row,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let mut places = BTreeMap::new();
        let mut unused = Vec::new();
        for (column, cell) in heading.filled() {
            let Some((name, year)) = split(cell) else {
                continue;
            };
            let year = usize::try_from(i64::from(year) - i64::from(model.start)).ok();
            match quantity_named(model, name).zip(year.filter(|&year| year < model.years)) {
                Some(key) if places.insert(key, column).is_some() => {
                    let cause = format!("two columns are headed {}", quoted(cell));
                    return Err(sheet.cell_error(heading.number, column, cause, "remove one"));
                }
                None if cell.contains('.') => unused.push(cell),
                _ => {}
            }
        }
        let given = |quantity| places.keys().any(|key| key.0 == quantity);
        // A monthly record's steps may be left out, all together, and then fall as in its average year.
        let (first_part, steps) = (model.volume_count(), model.step_count());
        let needed = |&quantity: &usize| match quantity.checked_sub(first_part) {
            Some(part) => (quantity - part % steps..).take(steps).any(given),
            None => given(quantity) || model.quantity(quantity).is_uncertain(),
        };
        let mut quantities: Vec<_> = (0..model.quantity_count()).filter(needed).collect();
        let known = |quantity| model.quantity(quantity).known.len();
        if places.is_empty() && quantities.iter().all(|&it| known(it) == model.years) {
            quantities = vec![0];
        }
        let missing: Vec<_> = quantities
            .iter()
            .flat_map(|&quantity| (known(quantity)..model.years).map(move |year| (quantity, year)))
            .filter(|key| !places.contains_key(key))
            .map(|(quantity, year)| heading_of(model, quantity, year))
            .collect();
        if !missing.is_empty() || places.is_empty() {
            return Err(Error::input(
                format!("{}, row {}", sheet.place(), heading.number),
                format!(
                    "there is no column for {}",
                    listed(missing.iter().map(String::as_str))
                ),
                "give a column for every year of each uncertain quantity, and of any other that the file sets",
            ));
        }
        if !unused.is_empty() {
            warnings.push(format!(
                "{}: not a quantity and a year of the model, so not read: {}",
                sheet.place(),
                listed(unused)
            ));
        }
        warnings.extend(other_unit(model, sheet, heading, &places));
        Ok(Self { quantities, places })
    }
}

/// A warning, if a heading's brackets show a unit that is not the model's.
fn other_unit(
    model: &Model,
    sheet: &Sheet,
    heading: &Row,
    places: &BTreeMap<(usize, usize), usize>,
) -> Option<String> {
    let own = Unit::of_volume(&model.volume_unit)?;
    let differs = |cell: &&str| {
        let shown = cell
            .rsplit_once(['(', '['])
            .and_then(|(_, unit)| Unit::named(unit));
        shown.is_some_and(|shown| !shown.is_like(own, false))
    };
    let cell = places
        .values()
        .map(|&column| heading.cell(column))
        .find(differs)?;
    Some(format!(
        "{}: {} shows another unit, but its volumes are taken in {}; convert them in the file",
        sheet.place(),
        quoted(cell),
        model.volume_unit
    ))
}
