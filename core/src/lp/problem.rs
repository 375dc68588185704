//! A linear program with ranked objectives and parametric bounds.

use alloc::vec;
use alloc::vec::Vec;

use super::sparse::Lines;
use crate::order::sort_by_key;
use crate::splitmix::{GOLDEN, fraction, mix};

/// A column, or a row's activity. Both are bounded alike, and are numbered as they are added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Variable(pub(super) u32);

impl Variable {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A linear function of the variables.
pub type Form = Vec<(Variable, f64)>;

#[inline]
pub fn evaluate(form: &[(Variable, f64)], values: &[f64]) -> f64 {
    form.iter().fold(0.0, |sum, (variable, times)| {
        sum + times * values[variable.index()]
    })
}

/// The largest of their sizes, or 0.
pub fn largest(numbers: &[f64]) -> f64 {
    numbers.iter().fold(0.0, |most, it| it.abs().max(most))
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Lower,
    Upper,
}

impl End {
    /// Whichever of the two is at this end.
    #[inline(always)]
    pub fn of<T>(self, lower: T, upper: T) -> T {
        if self == Self::Lower { lower } else { upper }
    }
}

/// Adds `factor` times a parameter to one end of a variable's range.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Link {
    pub variable: Variable,
    pub end: End,
    pub parameter: u32,
    pub factor: f64,
}

/// Minimises each penalty in turn, then the cost, then the preference.
///
/// The preference picks one optimum where the rest tie, and keeps the simplex from cycling. For
/// every value of the parameters, each lower bound must be at most its upper bound.
#[derive(Clone, Debug, PartialEq)]
pub struct Problem {
    /// By variable, before its links.
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub links: Vec<Link>,
    /// Positive weights on columns whose lower bound is 0.
    pub penalties: Vec<Form>,
    /// By variable; 0 for rows.
    pub cost: Vec<f64>,
    pub preference: Vec<f64>,
    /// By parameter: the least value that it takes.
    pub least: Vec<f64>,
    /// Rows that only define a column as a sum of others, each with that column. A first solve
    /// starts with those columns basic, so that their costs bear on their terms from the outset.
    pub sums: Vec<(Variable, Variable)>,
    /// Bounds are held to a billionth of this.
    pub magnitude: f64,
    /// Each row's terms, then its own variable at -1, so that every line sums to 0.
    pub(super) rows: Lines,
}

impl Default for Problem {
    fn default() -> Self {
        Self {
            lower: Vec::new(),
            upper: Vec::new(),
            links: Vec::new(),
            penalties: Vec::new(),
            cost: Vec::new(),
            preference: Vec::new(),
            least: Vec::new(),
            sums: Vec::new(),
            magnitude: 1.0,
            rows: Lines::default(),
        }
    }
}

impl Problem {
    pub fn variable_count(&self) -> usize {
        self.lower.len()
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    pub fn variables(&self) -> impl Iterator<Item = Variable> + use<> {
        (0..self.lower.len() as u32).map(Variable)
    }

    pub fn add_column(&mut self, cost: f64, lower: f64, upper: f64) -> Variable {
        // Irregular, so that no two vertices tie; and towards a bound, so that it has a minimum.
        let weight = 1.0 + Self::scatter(self.lower.len() as u64);
        let preference = match (lower.is_finite(), upper.is_finite()) {
            (true, _) => weight,
            (false, true) => -weight,
            (false, false) => 0.0,
        };
        self.add_variable(cost, preference, lower, upper)
    }

    /// The terms are columns. One that comes twice is summed.
    pub fn add_row(&mut self, terms: &[(Variable, f64)], lower: f64, upper: f64) -> Variable {
        let mut terms = terms.to_vec();
        sort_by_key(&mut terms, |(variable, _)| variable.0.into());
        for same in terms.chunk_by(|a, b| a.0 == b.0) {
            let value: f64 = same.iter().map(|term| term.1).sum();
            if value != 0.0 {
                self.rows.push(same[0].0.index(), value);
            }
        }
        let row = self.add_variable(0.0, 0.0, lower, upper);
        self.rows.push(row.index(), -1.0);
        self.rows.close();
        row
    }

    pub fn add_parameter(&mut self, least: f64) -> u32 {
        self.least.push(least);
        self.least.len() as u32 - 1
    }

    /// Adds a parameter of either sign, by which these ends of a variable's range move.
    pub fn add_linked_parameter(&mut self, variable: Variable, ends: &[End]) -> u32 {
        let parameter = self.add_parameter(f64::NEG_INFINITY);
        self.links.extend(ends.iter().map(|&end| Link {
            variable,
            end,
            parameter,
            factor: 1.0,
        }));
        parameter
    }

    fn add_variable(&mut self, cost: f64, preference: f64, lower: f64, upper: f64) -> Variable {
        self.lower.push(lower);
        self.upper.push(upper);
        self.cost.push(cost);
        self.preference.push(preference);
        Variable(self.lower.len() as u32 - 1)
    }

    /// A row's own variable, and its terms.
    pub fn row(&self, row: usize) -> (Variable, impl Iterator<Item = (Variable, f64)> + '_) {
        let line = self.rows.line(row);
        let (terms, own) = line.split_at(line.len() - 1);
        let terms = terms.iter().map(|term| (Variable(term.index), term.value));
        (Variable(own[0].index), terms)
    }

    /// By variable: whether it is a row's.
    pub fn row_marks(&self) -> Vec<bool> {
        let mut marks = vec![false; self.variable_count()];
        for row in 0..self.row_count() {
            marks[self.row(row).0.index()] = true;
        }
        marks
    }

    /// One end of a variable's range, before its links.
    pub fn bound(&self, variable: usize, end: End) -> f64 {
        end.of(&self.lower, &self.upper)[variable]
    }

    /// The lower and the upper bounds at these parameters.
    pub fn bounds(&self, parameters: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut lower, mut upper) = (self.lower.clone(), self.upper.clone());
        for link in &self.links {
            let bounds = link.end.of(&mut lower, &mut upper);
            bounds[link.variable.index()] += link.factor * parameters[link.parameter as usize];
        }
        (lower, upper)
    }

    pub fn cost_of(&self, values: &[f64]) -> f64 {
        let terms = self.cost.iter().zip(values);
        terms.fold(0.0, |sum, (cost, value)| sum + cost * value)
    }

    /// The sizes of that cost's terms, summed, which its rounding goes with.
    pub fn gross_cost_of(&self, values: &[f64]) -> f64 {
        let terms = self.cost.iter().zip(values);
        terms.map(|(cost, value)| (cost * value).abs()).sum()
    }

    /// The most by which `values` break a bound or a row's definition.
    pub fn violation(&self, parameters: &[f64], values: &[f64]) -> f64 {
        let (lower, upper) = self.bounds(parameters);
        let bounds = (0..values.len()).map(|j| (lower[j] - values[j]).max(values[j] - upper[j]));
        let rows = (0..self.row_count()).map(|row| self.rows.dot(row, values).abs());
        bounds.chain(rows).fold(0.0, f64::max)
    }

    /// Gives back the room that growth left over.
    pub fn shrink(&mut self) {
        self.lower.shrink_to_fit();
        self.upper.shrink_to_fit();
        self.cost.shrink_to_fit();
        self.preference.shrink_to_fit();
        self.rows.entries.shrink_to_fit();
    }

    /// A number in [0, 1) that depends irregularly on `key`, for preferences.
    pub fn scatter(key: u64) -> f64 {
        fraction(mix(key.wrapping_add(GOLDEN)))
    }
}
