//! What a bank may hold and must hold, at the end of each step and of the year.

use alloc::vec;
use alloc::vec::Vec;

use super::OVERFULL;
use super::builder::Builder;
use super::rules::{less, more, raise};
use super::steps::scaled;
use super::title::{Role, Title};
use crate::lp::{Form, Shift, Variable};
use crate::model::{Rule, Step, Year};

const NONE: f64 = f64::INFINITY;

/// A bank's closing storage.
pub(super) struct Stored {
    pub year: Variable,
    /// By step that is left.
    pub steps: Vec<Form>,
}

impl Builder<'_> {
    /// A bank's closing storage in each step of a year, with the rules on it.
    pub(super) fn storage(&mut self, index: usize, year: Year, opening: Variable) -> Stored {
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

        let (mut steps, mut roomier) = (Vec::new(), Vec::new());
        let last = model.step(model.step_count() - 1);
        for step in self.steps(year).filter(|&step| step != last) {
            let (title, own) = (title.during(step), bank.step_capacity.at(step));
            // A reservoir can always spill, so its step's capacity is a plain bound.
            let is_lower = own < room && model.reservoir_of(index).is_some();
            let most = if is_lower { own } else { room };
            let (held, mut cap) = self.held(index, title, step, overfull.map_or(most, |_| NONE));
            if let Some(over) = overfull {
                let terms = [&held[..], &[(over, -1.0)]].concat();
                cap = self.row(title.part("capacity"), &terms, -NONE, room);
            }
            if is_lower {
                self.relaxation(Rule::StepCapacity(index), title.when, own, &[more(cap)]);
            } else {
                roomier.extend((room == capacity).then(|| more(cap)));
                self.step_capacity(index, title, step, (&held, room));
            }
            steps.push(held);
        }
        let (closing, title) = (
            self.closing_storage(index, year, &roomier),
            title.during(last),
        );
        self.step_capacity(index, title, last, (&[(closing, 1.0)], room));
        self.step_floor(index, title, last, closing);
        steps.push(vec![(closing, 1.0)]);
        Stored {
            year: closing,
            steps,
        }
    }

    /// What a bank holds within a year, up to `most`, and the column whose upper bound that is.
    ///
    /// Over a `step_floor`, it is the floor, plus what lies above, less what is missed. A row would
    /// do, but storage moves with most pivots, and each copy of it slows them.
    fn held(&mut self, index: usize, title: Title, step: Step, most: f64) -> (Form, Variable) {
        let floor = self.model.banks[index].step_floor.at(step);
        if floor == 0.0 || floor > most {
            let storage = self.column(title, Role::Storage, 0.0, most);
            self.step_floor(index, title, step, storage);
            return (vec![(storage, 1.0)], storage);
        }
        let (rule, under) = (Rule::StepFloor(index), title.part("below_step_floor"));
        let base = self.column(title.part("step_floor"), Role::Other, floor, floor);
        let above = self.column(
            title.part("above_step_floor"),
            Role::Storage,
            0.0,
            most - floor,
        );
        let short = self.column(under, Role::Other, 0.0, floor);
        self.rank_lapse(short, under, rule.clone(), self.levels.missed, false);
        let [lower, shorter] = [base, short].map(|column| scaled(more(column), -1.0));
        self.relaxation(
            rule,
            title.when,
            floor,
            &[less(base), lower, shorter, more(above)],
        );
        (vec![(base, 1.0), (above, 1.0), (short, -1.0)], above)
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

    /// `room` is the most that the bank could hold anyway.
    fn step_capacity(
        &mut self,
        index: usize,
        title: Title,
        step: Step,
        (held, room): (&[(Variable, f64)], f64),
    ) {
        let (rule, capacity) = (
            Rule::StepCapacity(index),
            self.model.banks[index].step_capacity.at(step),
        );
        // One that is no lower changes no plan, but it is why a larger bank would not help.
        let ties = capacity == room
            && self.keeps_rules()
            && !self.may_exceed(index, title.when.year, room);
        if (capacity < room || ties) && !self.is_unlimited(capacity) {
            let mut terms = held.to_vec();
            if self.model.reservoir_of(index).is_none() && !ties {
                terms.push((
                    self.broken(title.part("over_step_capacity"), rule.clone()),
                    -1.0,
                ));
            }
            let row = self.row(title.part("step_capacity"), &terms, -NONE, capacity);
            self.relaxation(rule, title.when, capacity, &[more(row)]);
        }
    }

    fn step_floor(&mut self, index: usize, title: Title, step: Step, storage: Variable) {
        let (rule, floor) = (
            Rule::StepFloor(index),
            self.model.banks[index].step_floor.at(step),
        );
        if floor > 0.0 {
            let short = self.missed(title.part("below_step_floor"), rule.clone());
            let terms = [(storage, 1.0), (short, 1.0)];
            let row = self.row(title.part("step_floor"), &terms, floor, NONE);
            self.relaxation(rule, title.when, floor, &[less(row)]);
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
