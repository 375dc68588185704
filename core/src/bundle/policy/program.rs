//! One year's program as a device reads it: the encoder's rows as they come, with forms that lead
//! from a named state to their bounds, and from their solution to named results.

use alloc::vec;
use alloc::vec::Vec;

use acrefoot_runtime::Kind;

use super::pool::{Form, Item, Pool};
use super::readings::{Label, Readings};
use crate::lp::{End, Variable, largest};
use crate::model::{Amount, Flow, Model, Store};
use crate::policy::optimal::{Classes, Year};

/// A reduced cost within this of 0 is 0, for a level whose costs are near 1.
const LEAST_COST: f64 = 1e-9;

struct Program<'a> {
    model: &'a Model,
    year: &'a Year,
    readings: Readings<'a>,
    /// By variable. The device numbers the columns first, and then the rows.
    numbers: Vec<usize>,
    /// The places of the first parameter and of the first variable, among the device's values.
    parameters: usize,
    variables: usize,
}

/// The year's record up to its classes, and the offset of its results.
pub fn write(pool: &mut Pool, model: &Model, year: &Year, classes: &Classes) -> (Item, usize) {
    let problem = year.outer.problem();
    let is_row = problem.row_marks();
    let mut order: Vec<Variable> = problem.variables().collect();
    order.sort_by_key(|variable| is_row[variable.index()]);
    let mut numbers = vec![0; order.len()];
    for (number, variable) in order.iter().enumerate() {
        numbers[variable.index()] = number;
    }
    let readings = Readings::of(model, year.layout.first_year);
    let parameters = readings.parameters(year);
    let this = Program {
        model,
        year,
        numbers,
        parameters: 1 + readings.count(),
        variables: 1 + readings.count() + parameters.len(),
        readings,
    };

    let number = |(variable, weight): (Variable, f64)| (this.numbers[variable.index()], weight);
    let rows =
        (0..problem.row_count()).map(|row| Item::default().form(problem.row(row).1.map(number)));
    let closing = (year.closing.iter()).map(|column| Item::of(&this.numbers[column.index()]));
    let (dry_place, dry_below) = this.readings.dry();
    let readings = this.readings.items(pool);
    let head = Item::of(&year.layout.scale)
        .and(&pool.list(readings))
        .and(&dry_place)
        .and(&dry_below)
        .and(&pool.list(parameters))
        .and(&pool.list(order.iter().map(|&variable| this.bounds(variable))))
        .and(&pool.list(rows))
        .and(&pool.list(this.levels()))
        .and(&year.outer.price())
        .and(&pool.list(closing))
        .and(&pool.add(Item::default().form(classes.weights.iter().copied())));
    let results = this.results().into_iter();
    let results: Vec<_> = (results.map(|(label, form)| label.item(pool).form(form))).collect();
    (head, pool.list(results))
}

impl Program<'_> {
    fn bounds(&self, variable: Variable) -> Item {
        let problem = self.year.outer.problem();
        let form = |end| {
            let links = problem.links.iter();
            let links = links.filter(move |link| (link.variable, link.end) == (variable, end));
            let links = links.map(|link| (self.parameters + link.parameter as usize, link.factor));
            links.chain([(0, problem.bound(variable.index(), end))])
        };
        Item::default()
            .form(form(End::Lower))
            .form(form(End::Upper))
    }

    /// The penalties in their order, the priced cost, then the preference.
    fn levels(&self) -> Vec<Item> {
        let problem = self.year.outer.problem();
        let by_variable = |costs: &[f64]| problem.variables().zip(costs.to_vec()).collect();
        let penalties = (problem.penalties.iter()).map(|penalty| (LEAST_COST, penalty.clone()));
        let cost = (1e-10 * self.year.outer.price()).max(1e-13 * largest(&problem.cost));
        let levels = penalties.chain([
            (cost, by_variable(&problem.cost)),
            (LEAST_COST / 16.0, by_variable(&problem.preference)),
        ]);
        let number = |(variable, cost): (Variable, f64)| (self.numbers[variable.index()], cost);
        levels
            .map(|(least, form)| Item::of(&least).form(form.into_iter().map(number)))
            .collect()
    }

    fn value(&self, variable: Variable) -> Form {
        vec![(self.variables + self.numbers[variable.index()], 1.0)]
    }

    fn amount(&self, amount: Amount) -> Form {
        self.value(self.year.layout.years[0].amount(self.model, amount))
    }

    fn results(&self) -> Vec<(Label, Form)> {
        let (model, layout) = (self.model, &self.year.layout);
        let (at, mut results) = (&layout.years[0], Vec::new());
        let mut add = |kind, name: &str, when: usize, form| {
            results.push((Label::new(kind, name, when as i32), form));
        };
        // The demand is the last parameter.
        add(Kind::Need, "", 0, vec![(self.variables - 1, 1.0)]);
        for (flow, &column) in model.flows().zip(&at.flows) {
            add(Kind::Flow, &model.flow_name(flow), 0, self.value(column));
        }
        for (stage, &column) in model.shortages.iter().zip(&at.cuts) {
            add(Kind::Cut, &stage.name, 0, self.value(column));
        }
        add(Kind::Unserved, "", 0, self.value(at.unserved));
        for lapse in &layout.lapses {
            let (name, step) = (model.rule_name(&lapse.rule), lapse.step);
            let form = self.value(lapse.variable);
            add(Kind::Missed, &name, step.map_or(0, |step| step + 1), form);
        }

        let paid = |after: usize| {
            let costs = self.year.costs.iter().enumerate();
            let costs = costs.filter(|&(j, _)| usize::from(layout.paid_after[j]) == after);
            (costs.map(|(j, &cost)| (self.variables + self.numbers[j], cost))).collect::<Form>()
        };
        add(Kind::Cost, "", 0, paid(0));
        let mut later = paid(1);
        let height = self.numbers[self.numbers.len() - 1];
        later.push((self.variables + height, self.year.outer.price()));
        add(Kind::LaterCost, "", 0, later);
        for (place, store) in model.stores().into_iter().enumerate() {
            // The last year has no planes, and its closing cost says what a store is worth.
            let closing = self.year.costs[layout.closing[place].index()];
            let planes = self.variables + self.numbers.len() + place;
            let form = vec![(0, -closing), (planes, 1.0)];
            let name = Label::of_store(model, store).name;
            add(Kind::WaterValue, &name, 0, form);
        }

        for (step, at) in at.steps.iter().enumerate() {
            for (flow, &column) in model.flows().zip(&at.flows) {
                let name = model.flow_name(flow);
                add(Kind::StepFlow, &name, step + 1, self.value(column));
            }
            for (bank, form) in model.banks.iter().zip(&at.storage) {
                let place = |at: Variable| self.variables + self.numbers[at.index()];
                let form = form.iter().map(|&(at, weight)| (place(at), weight));
                add(Kind::StepStorage, &bank.name, step + 1, form.collect());
            }
        }
        results.extend(self.next_state());
        results
    }

    fn next_state(&self) -> Vec<(Label, Form)> {
        let (model, layout, mut state) = (self.model, &self.year.layout, Vec::new());
        for (store, &closing) in model.stores().into_iter().zip(&layout.closing) {
            let form = match store {
                Store::TotalLeft(source) => {
                    let mut used = self.amount(Amount::Flow(Flow::Source(source)));
                    used.push((self.readings.store(store), 1.0));
                    used
                }
                _ => self.value(closing),
            };
            state.push((Label::of_store(model, store), form));
        }
        for (year, amount) in Readings::of(model, layout.first_year + 1).past {
            let form = match year == layout.first_year {
                true => self.amount(amount),
                false => vec![(self.readings.past(year, amount), 1.0)],
            };
            state.push((Label::of_past(model, year, amount), form));
        }
        state
    }
}
