//! What a bank may hold and must hold, at the end of each step and of the year.

use alloc::vec;
use alloc::vec::Vec;

use super::builder::Builder;
use super::rules::{less, more};
use super::title::{Role, Title};
use super::{NONE, OVERFULL, Relaxation};
use crate::lp::{Form, Shift, Variable};
use crate::model::{Rule, Step, Year};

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
            let over = self.slack(title.part("opens_over"));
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
                let shift = more(cap, 1.0);
                self.relaxation(Rule::StepCapacity(index), title.when, own, &[shift]);
            } else {
                roomier.push(more(cap, 1.0));
                self.step_capacity(index, title, step, &held, room);
            }
            steps.push(held);
        }
        let is_last_years = |it: &&mut Relaxation| {
            let year = it.year.map(|year| year + 1) == Some(year.index);
            year && it.rule == Rule::Capacity(index) && it.limit == room
        };
        if !roomier.is_empty()
            && let Some(last_years) = self.names.relaxations.iter_mut().rfind(is_last_years)
        {
            last_years.shifts.extend(&roomier);
        }
        let own = if room == capacity { &roomier[..] } else { &[] };
        let closing = self.closing_storage(index, year, own);
        let title = title.during(last);
        self.step_capacity(index, title, last, &[(closing, 1.0)], room);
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
        let over = title.part("above_step_floor");
        let above = self.column(over, Role::Storage, 0.0, most - floor);
        let short = self.column(under, Role::Other, 0.0, floor);
        self.rank_lapse(short, title.when, rule.clone());
        let shifts = [
            less(base, 1.0),
            more(base, -1.0),
            more(short, -1.0),
            more(above, 1.0),
        ];
        self.relaxation(rule, title.when, floor, &shifts);
        (vec![(base, 1.0), (above, 1.0), (short, -1.0)], above)
    }

    /// Whether a bank has held more than this, and so may not be able to let it out in time. A
    /// reservoir can always spill.
    fn may_exceed(&self, index: usize, year: Year, limit: f64) -> bool {
        let bank = &self.model.banks[index];
        let opening = bank.initial.max(self.situation.state.storage[index]);
        let capacities = (0..year.index).map(|past| bank.capacity.at(past));
        let has_held = capacities.fold(opening, f64::max);
        has_held > limit + self.layout.least_shortfall() && self.model.reservoir_of(index).is_none()
    }

    /// `room` is the most that the bank could hold anyway.
    fn step_capacity(
        &mut self,
        index: usize,
        title: Title,
        step: Step,
        held: &[(Variable, f64)],
        room: f64,
    ) {
        let rule = Rule::StepCapacity(index);
        let capacity = self.model.banks[index].step_capacity.at(step);
        // One that is no lower changes no plan, but it is why a larger bank would not help.
        let ties = capacity == room
            && self.keeps_rules()
            && !self.may_exceed(index, title.when.year, room);
        if (capacity < room || ties) && !self.is_unlimited(capacity) {
            let mut terms = held.to_vec();
            if self.model.reservoir_of(index).is_none() && !ties {
                let over = self.lapse(title.part("over_step_capacity"), rule.clone());
                terms.push((over, -1.0));
            }
            let row = self.row(title.part("step_capacity"), &terms, -NONE, capacity);
            self.relaxation(rule, title.when, capacity, &[more(row, 1.0)]);
        }
    }

    fn step_floor(&mut self, index: usize, title: Title, step: Step, storage: Variable) {
        let floor = self.model.banks[index].step_floor.at(step);
        if floor > 0.0 {
            let titles = [title.part("below_step_floor"), title.part("step_floor")];
            let row = self.at_least(titles, Rule::StepFloor(index), storage, floor);
            self.relaxation(Rule::StepFloor(index), title.when, floor, &[less(row, 1.0)]);
        }
    }

    /// A year's closing storage. `earlier` is how a larger capacity eases its other steps.
    fn closing_storage(&mut self, index: usize, year: Year, earlier: &[Shift]) -> Variable {
        let bank = &self.model.banks[index];
        let title = |part| Title::new(&bank.name, part, year);
        let capacity = bank.capacity.at(year.index);
        let shrunk = self.may_exceed(index, year, capacity);
        let most = if shrunk { NONE } else { capacity };
        let storage = self.column(title("storage"), Role::Storage, 0.0, most);
        let is_last = year.index + 1 == self.model.years;
        let end_value = if is_last { bank.end_value } else { 0.0 };
        let holding_cost = bank.holding_cost.at(year.index + 1);
        self.charge_closing(storage, year, holding_cost - end_value);

        let mut cap = storage;
        if shrunk {
            let titles = [title("over_capacity"), title("capacity")];
            cap = self.at_most(titles, Rule::Capacity(index), storage, capacity);
        }
        let mut roomier = vec![more(cap, 1.0)];
        let floor = bank.floor.at(year.index);
        if floor > 0.0 {
            let titles = [title("below_floor"), title("floor")];
            let row = self.at_least(titles, Rule::Floor(index), storage, floor);
            self.relaxation(Rule::Floor(index), year, floor, &[less(row, 1.0)]);
        }
        if bank.full_by.contains(&year.index) {
            let titles = [title("not_full"), title("full_by")];
            let row = self.at_least(titles, Rule::FullBy(index), storage, capacity);
            self.relaxation(Rule::FullBy(index), year, capacity, &[less(row, 1.0)]);
            // A larger bank also takes more to fill.
            roomier.push(less(row, -1.0));
        }
        if bank.empty_by.is_some_and(|by| year.index >= by) {
            let titles = [title("not_empty"), title("empty_by")];
            let row = self.at_most(titles, Rule::EmptyBy(index), storage, 0.0);
            self.relaxation(Rule::EmptyBy(index), year, 0.0, &[more(row, 1.0)]);
        }
        roomier.extend(earlier);
        self.relaxation(Rule::Capacity(index), year, capacity, &roomier);
        storage
    }
}
