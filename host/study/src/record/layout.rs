//! Finds a table's headings, its years and months, and its volumes among titles and notes.

use std::collections::{BTreeMap, BTreeSet};

use super::headings::{Heading, headings, is_year_heading};
use super::miss::{Miss, no_record, no_such_column};
use super::timeline::{is_dated, month_column, start, start_under, year_column};
use crate::error::{Error, Result};
use crate::table::{Row, Sheet, is_dash, is_rule, prefer, year_of};
use crate::words::{listed, quoted};

/// How many rows are looked at to tell the layout.
const SAMPLE: usize = 600;
/// How many rows above the figures can head them.
const HEADING_ROWS: usize = 30;
/// So many columns headed by months make a monthly table, in which the others are missing.
const FEWEST_MONTHS: usize = 7;

pub struct Layout {
    /// The place in the rows of the first that may hold data.
    pub body: usize,
    /// The place of the first that does.
    pub first: usize,
    pub heading: Option<usize>,
    pub years: usize,
    /// The column that gives each row's month, if the years do not.
    pub months: Option<usize>,
    /// Whether the years are headed as water years, and whether as fiscal years.
    pub kind_of_year: (bool, bool),
    /// Whether the heading suggests that the years are named for their start.
    pub by_opening: bool,
    /// One column of volumes, or a column for each month.
    pub values: Vec<(usize, Option<u8>)>,
    pub name: String,
    /// What may give the volumes' unit, the surest first.
    pub captions: Vec<String>,
}

pub type Found = std::result::Result<Layout, Miss>;

/// The outer error is an ambiguity in a table that does hold the record.
pub fn find(sheet: &Sheet, rows: &[Row], column: Option<&str>) -> Result<Found> {
    let rows = &rows[..rows.len().min(SAMPLE)];
    let start = column
        .and_then(|name| start_under(rows, name))
        .or_else(|| start(rows));
    let Some((years, first)) = start else {
        return Ok(Err(no_record(sheet, rows)));
    };
    let heading_rows = (0..first).filter(|&place| {
        !is_dated(&rows[place], years) && !rows[place].filled().all(|(_, cell)| is_rule(cell))
    });
    let mut places: Vec<_> = heading_rows.rev().take(HEADING_ROWS).collect();
    // Many rows that have lost their dates may stand between the headings and the first date.
    let over_figures = (0..first).rfind(|&place| !rows[place].has_figure_beside(years));
    places.extend(over_figures.filter(|place| {
        is_year_heading(rows[*place].cell(years)) && places.last().is_some_and(|top| place < top)
    }));
    places.reverse();
    let above: Vec<_> = places.iter().map(|&place| &rows[place]).collect();
    let width = Row::widest(rows);
    let first_figure = (years + 1..width).find(|&column| rows[first].has_figure(column));
    let headings = headings(&above, width, first_figure.unwrap_or(years + 1));
    let grid = Grid {
        sheet,
        rows,
        months: month_column(&rows[first..], &headings, years),
        years,
        first,
        dated: rows[first..]
            .iter()
            .filter(|row| is_dated(row, years))
            .collect(),
        places,
        headings: &headings,
    };
    match column {
        Some(name) => grid.named(name),
        None => grid.unnamed(),
    }
}

/// A table whose years have been found.
struct Grid<'a> {
    sheet: &'a Sheet,
    rows: &'a [Row],
    years: usize,
    months: Option<usize>,
    first: usize,
    /// The rows that have a year.
    dated: Vec<&'a Row>,
    /// The place of each heading row.
    places: Vec<usize>,
    headings: &'a [Heading<'a>],
}

impl<'a> Grid<'a> {
    fn dated(&self) -> impl Iterator<Item = &'a Row> + Clone {
        self.dated.iter().copied()
    }

    /// Whether at least half of a column's cells are numbers.
    fn holds_numbers(&self, column: usize) -> bool {
        let cells = self
            .dated()
            .filter(|row| !row.cell(column).is_empty() && !is_dash(row.cell(column)));
        let numbers = cells.clone().filter(|row| row.has_figure(column)).count();
        numbers > 0 && 2 * numbers >= cells.count()
    }

    /// Whether a column only says which row this is: its date, its index or its station.
    fn is_bookkeeping(&self, heading: &Heading) -> bool {
        let column = heading.column;
        let rows = self.dated.len();
        let repeats_years = || {
            let years: BTreeSet<_> = self
                .dated()
                .map(|row| year_of(row.cell(self.years)))
                .collect();
            years.len() < rows
        };
        let is_index_or_station = || {
            let cells: BTreeSet<_> = self.dated().map(|row| row.cell(column)).collect();
            let counts =
                cells.len() == rows && cells.iter().all(|cell| cell.parse::<u32>().is_ok());
            (counts && column == 0 && self.years > 0)
                || (rows > 1 && cells.len() == 1 && !heading.is_empty())
        };
        let same_year = |row: &Row| {
            let years = year_of(row.cell(column)).zip(year_of(row.cell(self.years)));
            years.is_some_and(|(one, other)| one.abs_diff(other) <= 1)
        };
        let is_headed = self.headings.iter().any(|other| !other.is_empty());
        column == self.years
            || Some(column) == self.months
            || (heading.is_of_days() && repeats_years())
            || (heading.is_of_years() && self.dated().all(same_year))
            || (is_headed && heading.is_of_labels() && is_index_or_station())
    }

    fn volumes(&self) -> Vec<&'a Heading<'a>> {
        let holds_volumes = |heading: &&Heading| {
            self.holds_numbers(heading.column) && !self.is_bookkeeping(heading)
        };
        self.headings.iter().filter(holds_volumes).collect()
    }

    /// The heading row that names the columns: the fullest of the last three, and of the one that
    /// heads the years.
    fn main_level(&self) -> Option<usize> {
        let row = |level: usize| &self.rows[self.places[level]];
        let levels = 0..self.places.len();
        let headed = levels
            .clone()
            .rfind(|&level| is_year_heading(row(level).cell(self.years)));
        let figures = |level| {
            (0..row(level).width())
                .filter(|&column| row(level).has_number(column))
                .count()
        };
        let last = (headed.unwrap_or(0)..levels.end).rev().take(3);
        last.chain(headed)
            .filter(|&level| headed.is_some() || matches!(figures(level), 0 | 12..))
            .max_by_key(|&level| {
                (
                    row(level).filled().count(),
                    headed.is_none().then(|| row(level).width()),
                )
            })
    }

    fn full_names(&self, columns: &[&Heading]) -> Vec<String> {
        let (level, volumes) = (self.main_level(), self.volumes());
        let shown = columns.iter().take(SAMPLE);
        shown
            .map(|heading| heading.full_name(level, &volumes))
            .collect()
    }

    fn unnamed(&self) -> Result<Found> {
        let (volumes, level) = (self.volumes(), self.main_level());
        if let Some(months) = self.by_month(&self.headings.iter().collect::<Vec<_>>()) {
            return Ok(Ok(self.layout(
                months,
                level,
                super::UNNAMED_MONTHS.to_owned(),
            )));
        }
        match volumes[..] {
            [] => {
                let miss = self.no_numbers(self.headings.iter());
                Ok(Err(
                    miss.unwrap_or_else(|| no_record(self.sheet, &self.rows[..1]))
                ))
            }
            [heading] => {
                let name = heading.name(level);
                Ok(Ok(self.layout(vec![(heading.column, None)], level, name)))
            }
            _ => Err(self.several(&volumes, "several columns hold numbers".to_owned())),
        }
    }

    fn named(&self, name: &str) -> Result<Found> {
        let fits = self
            .headings
            .iter()
            .filter(|heading| heading.column != self.years);
        let fits: Vec<_> = fits
            .filter_map(|heading| Some((heading.fit(name)?, heading)))
            .collect();
        let has_figures =
            |heading: &Heading| self.dated().any(|row| row.has_figure(heading.column));
        let best = fits
            .iter()
            .filter(|(_, heading)| has_figures(heading))
            .map(|(fit, _)| *fit)
            .min();
        let Some(best) = best else {
            let empty = self.no_numbers(fits.iter().map(|(_, heading)| *heading));
            return Ok(Err(empty.unwrap_or_else(|| self.no_column(name))));
        };
        let tied = fits.iter().filter(|(fit, _)| *fit == best);
        let mut tied: Vec<_> = tied.map(|(_, heading)| *heading).collect();
        let level = Some(best.level());
        if let Some(months) = self.by_month(&tied) {
            return Ok(Ok(self.layout(months, level, name.to_owned())));
        }
        tied.retain(|heading| has_figures(heading));
        prefer(&mut tied, |heading| !self.is_bookkeeping(heading));
        match tied[..] {
            [heading] => {
                let name = heading.full_name(level, &self.volumes());
                Ok(Ok(self.layout(vec![(heading.column, None)], level, name)))
            }
            _ => Err(self.several(&tied, format!("{} heads several columns", quoted(name)))),
        }
    }

    /// The columns that are headed by months, if there is one set of them.
    fn by_month(&self, columns: &[&Heading]) -> Option<Vec<(usize, Option<u8>)>> {
        let headed = |month: fn(&Heading<'a>) -> Option<u8>, fewest| {
            let columns = columns.iter().map(|heading| &self.headings[heading.column]);
            let months = columns.map(|heading| (heading.column, month(heading)));
            let months: Vec<_> = months
                .filter(|&(column, month)| month.is_some() && column != self.years)
                .collect();
            let distinct: BTreeSet<_> = months.iter().map(|(_, month)| month).collect();
            (distinct.len() >= fewest && distinct.len() == months.len()).then_some(months)
        };
        // Numbers could as well head traces, so they must be the twelve and no more.
        let has_thirteenth = || {
            self.headings
                .iter()
                .any(|heading| heading.texts().any(|text| text == "13" || text == "0"))
        };
        headed(Heading::month, FEWEST_MONTHS)
            .or_else(|| headed(Heading::number, 12).filter(|_| !has_thirteenth()))
    }

    fn layout(
        &self,
        values: Vec<(usize, Option<u8>)>,
        level: Option<usize>,
        name: String,
    ) -> Layout {
        let column = values[0].0;
        let heading = level.map(|level| self.places[level]);
        let body = heading.map_or(self.first, |place| place + 1);
        let years = year_column(self.rows, body, Some(column)).unwrap_or(self.years);
        let units = self.headings.iter().filter(|heading| heading.is_of_units());
        let units = units.map(|heading| self.rows[self.first].cell(heading.column));
        // A title is a row's only text. In a fuller row, a unit may be another column's.
        let titles = self.rows[..self.first]
            .iter()
            .rev()
            .filter(|row| row.filled().count() <= 2);
        let titles = titles
            .flat_map(Row::filled)
            .filter(|&(other, _)| other <= years.max(1));
        let own = self.headings[column].texts();
        Layout {
            body,
            first: self.first,
            heading: self
                .main_level()
                .map(|level| self.places[level])
                .max(heading),
            years,
            months: month_column(&self.rows[self.first..], self.headings, years),
            kind_of_year: self.headings[years].kind_of_year(),
            by_opening: self.headings[years].is_of_openings(),
            captions: units
                .chain(own)
                .chain(titles.map(|(_, text)| text))
                .map(str::to_owned)
                .collect(),
            values,
            name,
        }
    }

    fn several(&self, columns: &[&Heading], cause: String) -> Error {
        let names = self.full_names(columns);
        if let ([one, other], Some(level)) = (&names[..], self.main_level())
            && one == other
        {
            let (row, column) = (self.rows[self.places[level]].number, columns[1].column);
            let cause = format!("two columns are headed {}", quoted(one));
            return self
                .sheet
                .cell_error(row, column, cause, "rename one of them");
        }
        let cause = format!("{cause}: {}", listed(names.iter().map(String::as_str)));
        self.sheet.error(cause, "choose one with `column`")
    }

    fn no_column(&self, name: &str) -> Miss {
        let volumes = self.volumes();
        let mut names = self.full_names(&volumes);
        // A column may have a name in each of several heading rows.
        let mut uses = BTreeMap::new();
        for other in volumes.iter().flat_map(|heading| heading.names()) {
            *uses.entry(other).or_insert(0) += 1;
        }
        let listed: BTreeSet<_> = names.iter().cloned().collect();
        uses.retain(|other, uses| *uses == 1 && !listed.contains(*other));
        names.extend(uses.into_keys().map(str::to_owned));
        Miss {
            nearness: if names.is_empty() { 0 } else { 2 },
            error: no_such_column(self.sheet, name, &names),
            names,
        }
    }

    /// What stands in place of the numbers in the first of these columns that has anything.
    fn no_numbers<'h>(&self, columns: impl Iterator<Item = &'h Heading<'h>>) -> Option<Miss> {
        let columns =
            columns.filter(|heading| !heading.is_empty() && !self.is_bookkeeping(heading));
        let cells = columns.flat_map(|heading| self.dated().map(move |row| (heading, row)));
        let faults = cells.filter(|(heading, row)| !row.has_number(heading.column));
        // Text with a digit in it is more likely a number that was spoiled.
        let (heading, row) = faults
            .min_by_key(|(heading, row)| !row.cell(heading.column).contains(char::is_numeric))?;
        let (cause, remedy) = row.not_a_number(heading.column);
        let (name, column) = (quoted(&heading.name(self.main_level())), heading.column);
        let cause = format!("{name} in {} {cause}", row.cell(self.years));
        let error = self.sheet.cell_error(row.number, column, cause, remedy);
        Some(Miss::new(3, error))
    }
}
