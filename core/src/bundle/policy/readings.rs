//! What a device is told in one year, and the program's parameters as forms over that.

use alloc::string::String;
use alloc::vec;
use alloc::vec::Vec;

use acrefoot_runtime::Kind;

use super::pool::{Form, Item, Pool};
use crate::bundle::present::{amount_name, counted};
use crate::encode::{Input, Situation, View, opening, past_place};
use crate::lp::End;
use crate::model::{
    Amount, Asset, DryYears, Dryness, Meaning, Model, Scenario, Series, State, Store, Terms,
};
use crate::policy::optimal::Year;

pub struct Label {
    kind: Kind,
    pub name: String,
    when: i32,
}

impl Label {
    pub fn new(kind: Kind, name: &str, when: i32) -> Self {
        let name = name.into();
        Self { kind, name, when }
    }

    pub fn of_store(model: &Model, store: Store) -> Self {
        match store {
            Store::Bank(at) => Self::new(Kind::Storage, &model.banks[at].name, 0),
            Store::Carryover(at) => Self::new(Kind::Carryover, &model.allocations[at].name, 0),
            Store::TotalLeft(at) => Self::new(Kind::Used, &model.sources[at].name, 0),
        }
    }

    pub fn of_past(model: &Model, year: usize, amount: Amount) -> Self {
        let name = amount_name(model, amount);
        Self::new(Kind::Past, &name, model.calendar_year(year))
    }

    pub fn item(&self, pool: &mut Pool) -> Item {
        (Item::of(&(self.kind as u32)).and(&self.when)).and(&pool.name(&self.name))
    }
}

/// After the 1 in place 0 come the quantities, the stores, and what rules count of the past.
pub struct Readings<'a> {
    model: &'a Model,
    year: usize,
    stores: Vec<Store>,
    pub past: Vec<(usize, Amount)>,
}

impl<'a> Readings<'a> {
    pub fn of(model: &'a Model, year: usize) -> Self {
        let (mut past, none) = (Vec::new(), Terms::default());
        for term in counted(model, &none, year) {
            if !past.contains(&(term.year, term.amount)) {
                past.push((term.year, term.amount));
            }
        }
        Self {
            model,
            year,
            stores: model.stores(),
            past,
        }
    }

    pub fn count(&self) -> usize {
        self.model.quantity_count() + self.stores.len() + self.past.len()
    }

    pub fn store(&self, store: Store) -> usize {
        let before = self.stores.iter().take_while(|&&other| other != store);
        1 + self.model.quantity_count() + before.count()
    }

    pub fn past(&self, year: usize, amount: Amount) -> usize {
        let before = self.past.iter().take_while(|&&at| at != (year, amount));
        1 + self.model.quantity_count() + self.stores.len() + before.count()
    }

    /// The year is dry when the value in this place is below this.
    pub fn dry(&self) -> (usize, f64) {
        match &self.model.dry_years {
            DryYears::Listed(years) => (0, if years.contains(&self.year) { 2.0 } else { 0.0 }),
            DryYears::When { allocation, below } => {
                (2 + allocation, DryYears::threshold(below, self.year))
            }
        }
    }

    /// Each with the value that the model knows, if it does, and the most that it can be. These
    /// are the terms on which a state file is read.
    pub fn items(&self, pool: &mut Pool) -> Vec<Item> {
        let (model, year, mut items) = (self.model, self.year, Vec::new());
        let mut add = |label: Label, known: Option<f64>, most: f64| {
            items.push(label.item(pool).and(&known.unwrap_or(f64::NAN)).and(&most));
        };
        let average = model.average_future();
        for quantity in 0..model.quantity_count() {
            let name = model.quantity_name(quantity);
            let (kind, name) = match model.meaning(quantity) {
                Meaning::Demand => (Kind::Demand, ""),
                Meaning::Offer(_) => (Kind::Allocation, name),
                Meaning::Inflow(_) => (Kind::Inflow, name),
                Meaning::ZoneDemand(_) => (Kind::ZoneDemand, name),
                Meaning::Part(_) => (Kind::Part, name),
            };
            let (lowest, highest) = model.quantity(quantity).range(year);
            let may_lack =
                kind == Kind::Part || lowest == highest || !model.arrives(quantity, year);
            let known = may_lack.then_some(average[quantity * model.years + year]);
            add(Label::new(kind, name, 0), known, f64::INFINITY);
        }
        let first = State::initial(model);
        // A bank that has shrunk may still hold what it once could.
        let most = |room: &Series| (0..=year).map(|past| room.at(past)).fold(0.0, f64::max);
        for &store in &self.stores {
            let (asset, first, most) = match store {
                Store::Bank(at) => {
                    let most = most(&model.banks[at].capacity);
                    (Asset::Bank(at), first.storage[at], most)
                }
                Store::Carryover(at) => {
                    let room = model.allocations[at].carryover.as_ref();
                    let most = room.map_or(0.0, |room| most(&room.capacity));
                    (Asset::Allocation(at), first.carryover[at], most)
                }
                Store::TotalLeft(at) => (Asset::Source(at), 0.0, f64::INFINITY),
            };
            let label = Label::of_store(model, store);
            if model.project_of(asset).is_some() && (year == 0 || !model.exists(asset, year - 1)) {
                add(label, Some(0.0), 0.0);
            } else {
                add(label, (year == 0 || most == 0.0).then_some(first), most);
            }
        }
        for &(year, amount) in &self.past {
            add(Label::of_past(model, year, amount), None, f64::INFINITY);
        }
        items
    }

    /// The program's, and then the year's whole demand.
    pub fn parameters(&self, year: &Year) -> Vec<Item> {
        let (model, mut items) = (self.model, Vec::new());
        let either = |form: &dyn Fn(Dryness) -> Form, least: f64| {
            let usual = Item::default().form(form(Dryness::Normal));
            usual.form(form(Dryness::Dry)).and(&least)
        };
        let volume = |quantity, dryness| match model.is_demand(quantity) {
            true => (1 + quantity, model.demand_factor(self.year, dryness)),
            false => (1 + quantity, 1.0),
        };
        for input in &year.inputs.list {
            let least = match *input {
                Input::TotalLeft { least, .. } => least,
                _ => f64::NEG_INFINITY,
            };
            let form = |dryness| match *input {
                Input::Volume { quantity, .. } | Input::Part { quantity, .. } => {
                    vec![volume(quantity, dryness)]
                }
                Input::ByDryness { values, .. } => {
                    vec![(0, year.inputs.finite(values[dryness as usize]))]
                }
                Input::Storage { bank } => vec![(self.store(Store::Bank(bank)), 1.0)],
                Input::Carryover { allocation } => {
                    vec![(self.store(Store::Carryover(allocation)), 1.0)]
                }
                Input::TotalLeft { source, .. } => vec![
                    (0, year.inputs.finite(model.sources[source].total_max)),
                    (self.store(Store::TotalLeft(source)), -1.0),
                ],
                Input::RuleEnd { rule, end } => self.rule_end(year, rule, end),
                Input::Carriable { .. } | Input::SliceEnd { .. } => {
                    unreachable!("a policy's year has neither minimums nor varying terms")
                }
            };
            items.push(match *input {
                Input::Part { first, step, .. } => {
                    let weight = |step| (1 + model.part_quantity(first as usize + step), 1.0);
                    (either(&form, least).and(&true).form([weight(step.into())]))
                        .form((0..model.step_count()).map(weight))
                        .and(&model.step(step.into()).share_of_year())
                }
                _ => either(&form, least).and(&false),
            });
        }
        for tally in self.tallies(year) {
            items.push(either(&|_| tally.clone(), f64::NEG_INFINITY).and(&false));
        }
        let demand = |dryness| model.demands().map(|each| volume(each, dryness)).collect();
        items.push(either(&demand, 0.0).and(&false));
        items
    }

    fn rule_end(&self, year: &Year, rule: usize, end: End) -> Form {
        let rule = &self.model.terms.rules[rule];
        let limit = end.of(rule.min, rule.max);
        let past = rule.terms.iter().filter(|term| term.year < self.year);
        past.map(|term| (self.past(term.year, term.amount), term.coefficient))
            .map(|(place, weight)| (place, -weight / rule.unit()))
            .chain([(0, year.inputs.finite(limit / rule.unit()))])
            .collect()
    }

    /// The parameters after the inputs. Each is a sum over the past, which the year itself gives.
    fn tallies(&self, year: &Year) -> Vec<Form> {
        let (model, first) = (self.model, year.inputs.list.len());
        let scenario = Scenario::average(model);
        let (mut tallies, mut parameters) =
            (vec![Form::new(); year.parameter_count() - first], vec![]);
        for &(past, amount) in &self.past {
            let mut state = opening(model, self.year);
            state.past[past_place(model, past, amount)] = 1.0;
            let situation = Situation::new(model, &state, &scenario);
            year.fill(&View::of(situation), &mut parameters);
            for (tally, &weight) in tallies.iter_mut().zip(&parameters[first..]) {
                tally.push((self.past(past, amount), weight));
            }
        }
        tallies
    }
}
