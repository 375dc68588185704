//! What a bank may hold and must hold, at the end of each step and of the year.

use alloc::vec;
use alloc::vec::Vec;

use super::OVERFULL;
use super::builder::{Builder, less, more, raise};
use super::steps::Spread;
use super::title::{Role, Title};
use crate::lp::{Shift, Variable};
use crate::model::{Rule, Step, Year};

const NONE: f64 = f64::INFINITY;

impl Builder<'_> {
    /// A bank's closing storage in each step of a year, with the rules on it.
    pub(super) fn storage(&mut self, index: usize, year: Year, opening: Variable) -> Spread {
        let (model, bank) = (self.model, &self.model.banks[index]);
        let title = Title::new(&bank.name, "storage", year);
        // A falling capacity holds only from the year's end.
        let capacity = bank.capacity.at(year.index);
        let room = capacity.max(bank.capacity.at(year.index.saturating_sub(1)));
        let mut overfull = None;
        if self.first_step(year) + 1 < model.step_count() && self.may_exceed(index, year, room) {
            // What the bank could not let out in time was missed when the last year closed.
            let over = self.column(title.part("opens_over"), Role::Other, 0.0, NONE);
            self.penalise(over, OVERFULL, 1.0);
            let terms = [(opening, 1.0), (over, -1.0)];
            self.row(title.part("opening_room"), &terms, -NONE, room);
            overfull = Some(over);
        }

        let (mut storage, mut roomier) = (Spread::whole(opening), Vec::new());
        for step in self.steps(year) {
            let column = if step.index + 1 == model.step_count() {
                storage.year = self.closing_storage(index, year, &roomier);
                storage.year
            } else {
                let title = title.during(step);
                let most = overfull.map_or(room, |_| NONE);
                let column = self.column(title, Role::Storage, 0.0, most);
                let cap = overfull.map_or(column, |over| {
                    let terms = [(column, 1.0), (over, -1.0)];
                    self.row(title.part("capacity"), &terms, -NONE, room)
                });
                roomier.extend((room == capacity).then(|| more(cap)));
                column
            };
            self.step_levels(index, (year, step), column, room);
            storage.set(step, column);
        }
        storage
    }

    /// Whether a bank has held more than this, and so may not be able to let it out in time. A
    /// reservoir can always spill.
    fn may_exceed(&self, index: usize, year: Year, limit: f64) -> bool {
        let bank = &self.model.banks[index];
        let has_held = (0..year.index).map(|past| bank.capacity.at(past));
        let has_held = has_held.fold(
            bank.initial.max(self.situation.state.storage[index]),
            f64::max,
        );
        has_held > limit + self.layout.least_shortfall() && self.model.reservoir_of(index).is_none()
    }

    fn step_levels(
        &mut self,
        index: usize,
        (year, step): (Year, Step),
        storage: Variable,
        room: f64,
    ) {
        let bank = &self.model.banks[index];
        let title = |part| Title::new(&bank.name, part, year).during(step);
        let (floor, capacity) = (bank.step_floor.at(step), bank.step_capacity.at(step));
        if capacity < room && !self.is_unlimited(capacity) {
            let mut terms = vec![(storage, 1.0)];
            if self.model.reservoir_of(index).is_none() {
                let over = self.broken(title("over_step_capacity"), Rule::StepCapacity(index));
                terms.push((over, -1.0));
            }
            let row = self.row(title("step_capacity"), &terms, -NONE, capacity);
            self.relaxation(
                Rule::StepCapacity(index),
                title("").when,
                capacity,
                &[more(row)],
            );
        }
        if floor > 0.0 {
            let short = self.missed(title("below_step_floor"), Rule::StepFloor(index));
            let row = self.row(
                title("step_floor"),
                &[(storage, 1.0), (short, 1.0)],
                floor,
                NONE,
            );
            self.relaxation(Rule::StepFloor(index), title("").when, floor, &[less(row)]);
        }
    }

    /// A year's closing storage. `earlier` is how a larger capacity eases its other steps.
    fn closing_storage(&mut self, index: usize, year: Year, earlier: &[Shift]) -> Variable {
        let bank = &self.model.banks[index];
        let title = |part| Title::new(&bank.name, part, year);
        let capacity = bank.capacity.at(year.index);
        let shrunk = self.may_exceed(index, year, capacity);
        let storage = self.column(
            title("storage"),
            Role::Storage,
            0.0,
            if shrunk { NONE } else { capacity },
        );
        let end_value = if year.index + 1 == self.model.years {
            bank.end_value
        } else {
            0.0
        };
        self.charge_closing(
            storage,
            year,
            bank.holding_cost.at(year.index + 1) - end_value,
        );

        let mut roomier = vec![more(storage)];
        if shrunk {
            let over = self.broken(title("over_capacity"), Rule::Capacity(index));
            roomier[0] = more(self.row(
                title("capacity"),
                &[(storage, 1.0), (over, -1.0)],
                -NONE,
                capacity,
            ));
        }
        let floor = bank.floor.at(year.index);
        if floor > 0.0 {
            let short = self.missed(title("below_floor"), Rule::Floor(index));
            let row = self.row(title("floor"), &[(storage, 1.0), (short, 1.0)], floor, NONE);
            self.relaxation(Rule::Floor(index), year, floor, &[less(row)]);
        }
        if bank.full_by.contains(&year.index) {
            let short = self.missed(title("not_full"), Rule::FullBy(index));
            let row = self.row(
                title("full_by"),
                &[(storage, 1.0), (short, 1.0)],
                capacity,
                NONE,
            );
            self.relaxation(Rule::FullBy(index), year, capacity, &[less(row)]);
            // A larger bank also takes more to fill.
            roomier.push(raise(row));
        }
        if bank.empty_by.is_some_and(|by| year.index >= by) {
            let left = self.missed(title("not_empty"), Rule::EmptyBy(index));
            let row = self.row(
                title("empty_by"),
                &[(storage, 1.0), (left, -1.0)],
                -NONE,
                0.0,
            );
            self.relaxation(Rule::EmptyBy(index), year, 0.0, &[more(row)]);
        }
        roomier.extend(earlier);
        self.relaxation(Rule::Capacity(index), year, capacity, &roomier);
        storage
    }
}
