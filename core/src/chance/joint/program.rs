//! The model's LP with the uncertain volumes as columns, and with no way left to fail.

use alloc::vec;
use alloc::vec::Vec;

use crate::chance::outlook::Outlook;
use crate::encode::{Input, Situation, Varying, encode};
use crate::lp::{End, Form, Problem, Variable};
use crate::model::{Scenario, State};
use crate::order::sort_by_key;

const NONE: f64 = f64::INFINITY;

pub struct Program {
    pub problem: Problem,
    /// A typical large volume.
    pub scale: f64,
    /// By place in a future: its column.
    pub volumes: Vec<Option<Variable>>,
}

/// A bound: `constant`, plus the terms in `volumes`.
#[derive(PartialEq)]
struct Bound {
    constant: f64,
    volumes: Form,
}

impl Program {
    /// `base` has every volume that is not open, and each year's dryness.
    pub fn new(outlook: &Outlook, base: &Scenario) -> Self {
        let model = outlook.model;
        let state = State::initial(model);
        let situation = Situation::new(model, &state, base).under(outlook.terms);
        let varying = Varying {
            volume: &|quantity, year| outlook.is_open(quantity, year),
            ..Varying::NOTHING
        };
        let encoded = encode(situation, varying);
        let (mut old, inputs, layout) = (encoded.problem, encoded.inputs, encoded.layout);
        let mut program = Self {
            problem: Problem::default(),
            scale: layout.scale,
            volumes: vec![None; base.volumes.len()],
        };
        drop(layout);
        program.problem.magnitude = old.magnitude;

        // Each parameter is a multiple of a new column, or keeps its value in `base`.
        let mut parameters = inputs.of(situation);
        let mut columns = vec![None; parameters.len()];
        for (parameter, input) in inputs.list.iter().enumerate() {
            // A record's parts are never open, so a step's share is the same at any volume.
            let Input::Volume { quantity, year } = *input else {
                continue;
            };
            if outlook.is_open(quantity, year) {
                let column = program.volumes[quantity * model.years + year]
                    .get_or_insert_with(|| program.problem.add_column(0.0, 0.0, NONE));
                columns[parameter] = Some((*column, outlook.weight(quantity, year).abs()));
                parameters[parameter] = 0.0;
            }
        }
        (old.lower, old.upper) = old.bounds(&parameters);
        sort_by_key(&mut old.links, |link| link.variable.index() as u64);
        program.copy(&old, &columns);
        program
    }

    /// Copies a problem without its penalised columns, and with `columns` for its parameters.
    fn copy(&mut self, old: &Problem, columns: &[Option<(Variable, f64)>]) {
        let bound = |variable: Variable, end| {
            let from = old.links.partition_point(|link| link.variable < variable);
            let links = old.links[from..]
                .iter()
                .take_while(|link| link.variable == variable);
            let volumes = links.filter(|link| link.end == end).filter_map(|link| {
                let (column, factor) = columns[link.parameter as usize]?;
                Some((column, factor * link.factor))
            });
            Bound {
                constant: old.bound(variable.index(), end),
                volumes: volumes.collect(),
            }
        };
        let bounds = |variable| [End::Lower, End::Upper].map(|end| bound(variable, end));

        let mut dropped = old.row_marks();
        for (variable, _) in old.penalties.iter().flatten() {
            dropped[variable.index()] = true;
        }
        let mut copies = vec![None; old.variable_count()];
        for variable in old.variables().filter(|it| !dropped[it.index()]) {
            let [mut lower, mut upper] = bounds(variable);
            let (cost, is_plain) = (old.cost[variable.index()], upper.volumes.is_empty());
            let most = if is_plain { upper.constant } else { NONE };
            // No volume is negative, so a lower bound's constant holds whatever is added to it.
            let copy = self.problem.add_column(cost, lower.constant, most);
            self.problem.preference[copy.index()] = old.preference[variable.index()];
            copies[variable.index()] = Some(copy);
            for (bound, none) in [(&mut lower, -NONE), (&mut upper, NONE)] {
                if bound.volumes.is_empty() {
                    bound.constant = none;
                }
            }
            self.add_rows(&[(copy, 1.0)], [lower, upper]);
        }
        for row in 0..old.row_count() {
            let (variable, terms) = old.row(row);
            let terms = terms.filter_map(|(column, times)| Some((copies[column.index()]?, times)));
            self.add_rows(&terms.collect::<Form>(), bounds(variable));
        }
    }

    /// Holds a sum between two bounds, in one row if they move together.
    fn add_rows(&mut self, terms: &[(Variable, f64)], [lower, upper]: [Bound; 2]) {
        let mut add = |volumes: &Form, lower: f64, upper: f64| {
            if lower > -NONE || upper < NONE {
                let moved = volumes.iter().map(|&(column, times)| (column, -times));
                let terms: Form = terms.iter().copied().chain(moved).collect();
                self.problem.add_row(&terms, lower, upper);
            }
        };
        if lower.volumes == upper.volumes {
            add(&lower.volumes, lower.constant, upper.constant);
        } else {
            add(&lower.volumes, lower.constant, NONE);
            add(&upper.volumes, -NONE, upper.constant);
        }
    }
}
