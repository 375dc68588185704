//! An optimal basis, with its whole tableau written out.

use alloc::vec;
use alloc::vec::Vec;

use super::super::{FEASIBLE, Side, Simplex};
use super::basics::Basics;
use super::nonbasics::{Level, Nonbasics};
use super::strips::{Strips, Touched};
use crate::lp::sparse::Lines;

/// A basis with a larger entry loses too many digits to be started from.
const LARGEST_ENTRY: f64 = 1e5;

/// Some of a pivot's work passes over every position. Beyond this size the simplex is quicker.
const MOST_VARIABLES: usize = 10_000;

/// Variables keep their order among the positions and among the slots, so that a line's entries
/// lie as close together as the problem's do.
pub struct Start {
    /// By position: how its variable moves with each slot's.
    pub(super) rows: Lines,
    /// The same, by slot.
    pub(super) columns: Lines,
    /// By slot: where its column has entries.
    pub(super) touches: Vec<Touched>,
    pub(super) basics: Basics,
    pub(super) nonbasics: Nonbasics,
    /// By penalty that has any terms: its reduced costs, by slot.
    pub(super) penalties: Lines,
    /// By variable.
    pub(super) places: Vec<Place>,
    pub(super) values: Vec<f64>,
    /// The variables whose bounds have links, and the column of each that is not basic.
    pub(super) linked: Vec<u32>,
    pub(super) linked_columns: Lines,
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Position(u32),
    Slot(u32),
    /// It never enters, so it needs no slot.
    Fixed,
}

impl Start {
    /// At the optimum that `simplex` has just found and factorised. None if that is no basis to
    /// start from, or if it would hold more than about `most` numbers.
    pub fn new(simplex: &mut Simplex, most: usize) -> Option<Self> {
        Self::without(simplex, &[], most)
    }

    /// The same basis, with no slot for a variable that a penalty holds. Its rows are shorter, and
    /// it gives up where a penalty must be paid. None if few are so held.
    ///
    /// All of them must go. If one could enter, the penalties' reduced costs would change, and
    /// those that were left out might no longer be held.
    pub fn lean(&self, simplex: &mut Simplex, most: usize) -> Option<Self> {
        let (variables, ways) = (&self.nonbasics.variables, &self.nonbasics.ways);
        let slots = (0..variables.len()).filter(|&slot| self.nonbasics.bars[slot] > 0.0);
        let held: Vec<u32> = slots.clone().map(|slot| variables[slot]).collect();
        // A variable without a slot rests on its lower bound.
        let suits = slots.clone().all(|slot| ways[slot] > 0.0) && 5 * held.len() >= variables.len();
        suits.then(|| Self::without(simplex, &held, most))?
    }

    /// `held` are variables in rising order.
    fn without(simplex: &mut Simplex, held: &[u32], most: usize) -> Option<Self> {
        // The preference must be live, for whichever solve first meets a tie.
        simplex.basis.has_ties = true;
        // It is repriced if the basis turned out singular, and has been changed.
        if simplex.values.len() > MOST_VARIABLES
            || simplex.repriced
            || !simplex.compute_reduced_costs()
        {
            return None;
        }
        simplex.compute_values();
        let (mut basic, mut movable, mut places) = (Vec::new(), Vec::new(), Vec::new());
        for (j, side) in simplex.basis.sides.iter().enumerate() {
            let (place, list) = match side {
                Side::Free => return None,
                Side::Fixed => (Place::Fixed, None),
                _ if held.binary_search(&(j as u32)).is_ok() => (Place::Fixed, None),
                Side::Basic => (Place::Position(basic.len() as u32), Some(&mut basic)),
                _ => (Place::Slot(movable.len() as u32), Some(&mut movable)),
            };
            list.into_iter().for_each(|list| list.push(j as u32));
            places.push(place);
        }
        let room = most.checked_sub(4 * places.len())?;
        if basic.is_empty() || movable.is_empty() {
            return None;
        }
        let mut has_links = vec![false; places.len()];
        for (link, _) in &simplex.data.links {
            has_links[link.variable.index()] = true;
        }
        let linked: Vec<u32> = (0..places.len() as u32)
            .filter(|&j| has_links[j as usize])
            .collect();
        let columns = simplex.tableau_columns(&movable, &places, room / 3)?;
        let rows = columns.transposed(basic.len());
        let (nonbasics, penalties) = simplex.nonbasics(movable, &places);
        Some(Self {
            linked_columns: simplex.tableau_columns(&linked, &places, room / 3)?,
            basics: simplex.basics(basic, &rows),
            nonbasics,
            penalties,
            touches: (0..columns.len())
                .map(|slot| Touched::by(columns.line(slot)))
                .collect(),
            values: simplex.values.clone(),
            rows,
            columns,
            places,
            linked,
        })
    }
}

impl Simplex {
    /// A basic variable's is empty.
    fn tableau_columns(
        &mut self,
        variables: &[u32],
        places: &[Place],
        most: usize,
    ) -> Option<Lines> {
        let (mut columns, mut sound) = (Lines::default(), true);
        for j in variables.iter().map(|&j| j as usize) {
            if self.basis.sides[j] != Side::Basic {
                self.solve_column(j, 0);
                for (at, entry) in self.pivot_column.items().iter().map(|entry| entry.get()) {
                    if let Place::Position(position) = places[self.basis.variables[at] as usize] {
                        columns.push(position as usize, -entry);
                    }
                    sound &= entry.abs() <= LARGEST_ENTRY;
                }
            }
            columns.close();
            if !sound || columns.entries.len() > most {
                return None;
            }
        }
        columns.entries.shrink_to_fit();
        Some(columns)
    }

    fn basics(&self, variables: Vec<u32>, rows: &Lines) -> Basics {
        let mut steepness = Strips::zeros(variables.len());
        for position in 0..variables.len() {
            let squares = rows.iter(position).map(|(_, entry)| entry * entry);
            steepness[position] = 1.0 / Basics::length(squares.sum());
        }
        Basics {
            values: Strips::of(&variables, &|j| self.values[j]),
            least: Strips::of(&variables, &|j| self.lower[j] - FEASIBLE),
            most: Strips::of(&variables, &|j| self.upper[j] + FEASIBLE),
            steepness,
            variables,
            ..Basics::default()
        }
    }

    /// With the penalties' reduced costs.
    fn nonbasics(&self, variables: Vec<u32>, places: &[Place]) -> (Nonbasics, Lines) {
        let (data, basis) = (&self.data, &self.basis);
        let (mut levels, mut penalties) = (Vec::new(), Lines::default());
        for (level, costs) in data.levels.iter().map(|level| &level.costs).enumerate() {
            let (reduced, mut whole) = (|j| basis.reduced(data, level, j), Strips::default());
            if level >= data.cost_level() {
                whole = Strips::of(&variables, &reduced);
            } else if costs.is_empty() {
                continue;
            } else {
                // One that is not live has only its plain costs.
                let bearers: Vec<u32> = costs.iter().map(|cost| cost.index).collect();
                let live = !basis.reduced[level].is_empty();
                let priced = if live { &variables } else { &bearers };
                for j in priced.iter().map(|&j| j as usize) {
                    if let Place::Slot(slot) = places[j]
                        && reduced(j) != 0.0
                    {
                        penalties.push(slot as usize, reduced(j));
                    }
                }
                penalties.close();
            }
            levels.push(Level {
                reduced: whole,
                tolerance: basis.tolerances[level],
                changed: false,
            });
        }
        let way = |j| match basis.sides[j] {
            Side::Upper => -1.0,
            _ => 1.0,
        };
        let ways = Strips::of(&variables, &way);
        let nonbasics = Nonbasics::new(variables, levels, &penalties, ways);
        (nonbasics, penalties)
    }
}
