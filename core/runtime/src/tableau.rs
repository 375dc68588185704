//! A year's program, written out for one basis.
//!
//! Each line gives a cost, or a basic variable, as a sum over the *slots*: the variables that rest
//! on a bound. The variables are the columns, then the rows, then the planes. A plane has a slot
//! while it binds, a line on its way in, and otherwise neither. So memory does not grow with them.

use crate::year::{Planes, Year};

/// A difference this small beside its terms is rounding.
const CANCELLED: f64 = 1e-13;
/// A smaller entry is no pivot.
pub const LEAST_PIVOT: f64 = 1e-10;

pub struct Tableau<'t> {
    pub year: &'t Year<'t>,
    pub planes: Planes<'t>,
    /// By column and row.
    pub values: &'t mut [f64],
    pub lower: &'t [f64],
    pub upper: &'t [f64],
    /// By column and row, as [`Self::ways`] was when the basis was last noted; 0 for a basic one.
    pub sides: &'t mut [i32],
    /// By level: a cost within this of 0 is 0.
    pub tolerances: &'t mut [f64],
    /// The levels' lines, then the basic variables'.
    entries: &'t mut [f64],
    /// By line after the levels. The first `rows` are in use.
    pub basics: &'t mut [u32],
    pub rows: usize,
    /// By slot: its variable, its value, and the way that it can move (1 up, -1 down).
    pub slots: &'t mut [u32],
    pub resting: &'t mut [f64],
    pub ways: &'t mut [i32],
    /// Room for a list of slots.
    pub list: &'t mut [u32],
    /// The columns that are the planes' coordinates.
    pub closing: &'t [u32],
    /// Stands in for a bound that a slot lacks.
    pub far: f64,
}

fn take<'t, T>(room: &mut &'t mut [T], count: usize) -> Option<&'t mut [T]> {
    room.split_off_mut(..count)
}

impl<'t> Tableau<'t> {
    /// At the basis of the rows alone, which is still to be written out.
    pub fn new(
        year: &'t Year,
        planes: Planes<'t>,
        inputs: &[f64],
        values: &'t mut [f64],
        mut room: &'t mut [f64],
    ) -> Option<Self> {
        let (room, columns, variables) = (&mut room, year.columns(), values.len());
        let (lower, upper) = (take(room, variables)?, take(room, variables)?);
        for (variable, reader) in year.bounds.enumerate() {
            let mut reader = reader?;
            (lower[variable], upper[variable]) = (reader.sum(inputs)?, reader.sum(inputs)?);
        }
        let words = &mut bytemuck::cast_slice_mut::<_, u32>(take(room, year.words())?);
        let closing = take(words, year.width())?;
        for (column, reader) in closing.iter_mut().zip(year.closing) {
            *column = reader?.whole().filter(|&column| column < columns)? as u32;
        }
        let sides = bytemuck::cast_slice_mut(take(words, variables)?);
        sides.fill(0);
        sides[..columns].fill(1);
        let slots = take(words, columns)?;
        slots.fill(0);
        let readings = inputs[1..=year.readings.len()].iter();
        Some(Self {
            year,
            planes,
            values,
            lower,
            upper,
            sides,
            tolerances: take(room, year.levels.len())?,
            entries: take(room, (year.levels.len() + year.most_rows()) * columns)?,
            basics: take(words, year.most_rows())?,
            rows: 0,
            slots,
            resting: take(room, columns)?,
            ways: bytemuck::cast_slice_mut(take(words, columns)?),
            list: take(words, columns)?,
            closing,
            far: 65_536.0 * readings.fold(year.scale, |most, reading| reading.max(most)),
        })
    }

    pub fn level(&self, level: usize) -> &[f64] {
        &self.entries[level * self.slots.len()..][..self.slots.len()]
    }

    pub fn row(&self, row: usize) -> &[f64] {
        self.level(self.tolerances.len() + row)
    }

    fn line_mut(&mut self, line: usize) -> &mut [f64] {
        &mut self.entries[line * self.slots.len()..][..self.slots.len()]
    }

    /// The plane that a variable is, if it is one.
    pub fn plane_of(&self, variable: u32) -> Option<usize> {
        (variable as usize).checked_sub(self.values.len())
    }

    /// What a plane's row is divided by, so that it is held as closely as any other.
    pub fn steepness(&self, plane: usize) -> f64 {
        let slopes = self.planes.plane(plane).1;
        slopes.fold(self.year.price, |most, slope| slope.abs().max(most))
    }

    pub fn bounds(&self, variable: u32) -> (f64, f64) {
        match self.plane_of(variable) {
            Some(plane) => (
                self.planes.plane(plane).0 / self.steepness(plane),
                f64::INFINITY,
            ),
            None => (self.lower[variable as usize], self.upper[variable as usize]),
        }
    }

    /// Writes the present basis out afresh from the bundle, which sheds all rounding so far.
    /// False if the basis is singular.
    pub fn write_out(&mut self) -> Option<bool> {
        let (year, columns) = (self.year, self.slots.len());
        let mut binding = 0;
        for slot in 0..columns {
            if let Some(plane) = self.plane_of(self.slots[slot]) {
                self.list[binding] = plane as u32;
                binding += 1;
            }
            self.slots[slot] = slot as u32;
        }
        self.entries.fill(0.0);
        for (line, reader) in year.levels.chain(year.rows).enumerate() {
            let mut reader = reader?;
            if let Some(tolerance) = self.tolerances.get_mut(line) {
                *tolerance = reader.number()?;
            }
            let line = self.line_mut(line);
            reader.terms(columns, &mut |column, entry| line[column] = entry)?;
        }
        self.rows = year.rows.len();
        for row in 0..self.rows {
            self.basics[row] = (columns + row) as u32;
        }
        for place in 0..binding {
            self.add_plane(self.list[place] as usize)?;
        }

        for row in 0..self.rows {
            if self.is_basic(self.basics[row]) {
                continue;
            }
            let (mut best, mut largest) = (None, LEAST_PIVOT * LEAST_PIVOT);
            for (slot, entry) in self.row(row).iter().enumerate() {
                if self.is_basic(self.slots[slot]) && entry.abs() > largest {
                    (best, largest) = (Some(slot), entry.abs());
                }
            }
            match best {
                Some(slot) => self.exchange(row, slot),
                None => return Some(false),
            }
        }
        Some(true)
    }

    fn is_basic(&self, variable: u32) -> bool {
        self.sides.get(variable as usize) == Some(&0)
    }

    /// Notes the basis, for [`Self::write_out`].
    pub fn note_basis(&mut self) {
        self.sides.fill(0);
        for (&variable, &way) in self.slots.iter().zip(&*self.ways) {
            if let Some(side) = self.sides.get_mut(variable as usize) {
                *side = way;
            }
        }
    }

    /// Gives a plane the last line: the height, less its slopes times the coordinates. None if
    /// there is no room, which only rounding causes.
    pub fn add_plane(&mut self, plane: usize) -> Option<usize> {
        let (row, columns, levels) = (self.rows, self.slots.len(), self.tolerances.len());
        *self.basics.get_mut(row)? = (self.values.len() + plane) as u32;
        let shrink = 1.0 / self.steepness(plane);
        let (old, new) = self.entries[levels * columns..].split_at_mut(row * columns);
        let new = &mut new[..columns];
        new.fill(0.0);
        let slopes = self.planes.plane(plane).1.map(|slope| -slope);
        let terms = self.closing.iter().copied().zip(slopes);
        for (column, weight) in terms.chain([(columns as u32 - 1, self.year.price)]) {
            let is_column = |&variable: &u32| variable == column;
            match self.basics[..row].iter().position(is_column) {
                Some(row) => add(new, weight * shrink, &old[row * columns..][..columns]),
                None => {
                    let entry = &mut new[self.slots.iter().position(is_column)?];
                    *entry = sum(*entry, weight * shrink);
                }
            }
        }
        self.rows += 1;
        Some(row)
    }

    /// A plane that has gone slack gives its line to the last.
    pub fn drop_row(&mut self, row: usize) {
        self.rows -= 1;
        self.basics[row] = self.basics[self.rows];
        let start = |row| (self.tolerances.len() + row) * self.slots.len();
        let (last, own) = (start(self.rows)..start(self.rows + 1), start(row));
        self.entries.copy_within(last, own);
    }

    /// Solves a row for a slot's variable, and puts that into every other line.
    pub fn exchange(&mut self, row: usize, slot: usize) {
        let (columns, levels) = (self.slots.len(), self.tolerances.len());
        let lines = &mut self.entries[..(levels + self.rows) * columns];
        let (before, rest) = lines.split_at_mut((levels + row) * columns);
        let (own, after) = rest.split_at_mut(columns);
        let times = -1.0 / core::mem::replace(&mut own[slot], -1.0);
        own.iter_mut().for_each(|entry| *entry *= times);
        for other in before.chunks_mut(columns).chain(after.chunks_mut(columns)) {
            let times = core::mem::take(&mut other[slot]);
            add(other, times, own);
        }
        core::mem::swap(&mut self.basics[row], &mut self.slots[slot]);
    }

    /// Makes a slot's costs that are rounding 0, since a small pivot would make a cost of them.
    pub fn clean_costs(&mut self, slot: usize) {
        for level in 0..self.tolerances.len() {
            if self.level(level)[slot].abs() <= self.tolerances[level] {
                self.line_mut(level)[slot] = 0.0;
            }
        }
    }
}

/// By its bits, which is far quicker where arithmetic is done in software.
pub fn is_zero(number: f64) -> bool {
    number.to_bits() << 1 == 0
}

fn sum(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if sum.abs() < CANCELLED * b.abs() {
        0.0
    } else {
        sum
    }
}

fn add(line: &mut [f64], times: f64, other: &[f64]) {
    if is_zero(times) {
        return;
    }
    for (entry, &other) in line.iter_mut().zip(other) {
        if !is_zero(other) {
            *entry = sum(*entry, times * other);
        }
    }
}
