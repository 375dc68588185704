//! All that one instance of a plugin can ask about.
//!
//! A view is given its future one year at a time, so it never holds a later year's draw.

use std::cell::Cell;
use std::sync::Arc;

use acrefoot_core::model::{
    Amount, DryYears, Dryness, Flow, LinearRule, Model, Price, Scenario, State,
};

use super::names;
use super::parameters::Settings;
use crate::runtime::{Questions, Stop, wit};

type Reply<T> = Result<T, Stop>;

pub struct View {
    pub model: Arc<Model>,
    settings: Arc<Settings>,
    year: usize,
    /// A year after a year, so far. Both stay empty when there is no future.
    volumes: Vec<f64>,
    dry: Vec<bool>,
    /// This year's prices that lie over the model's terms.
    pub prices: Vec<Price>,
    /// Whether a plugin that has not been run would change them.
    pub prices_vary: bool,
    pub position: Option<Position>,
    pub asked_if_dry: Cell<bool>,
}

/// What an operator starts its year from.
pub struct Position {
    pub state: State,
    /// In the order of `Model::flows`.
    pub available: Vec<(f64, f64)>,
    pub rules: Vec<LinearRule>,
}

/// A flow's price under the model's terms, which baking leaves sorted.
pub fn baked_price(model: &Model, flow: Flow, year: usize) -> Price {
    let prices = &model.terms.prices;
    match prices.binary_search_by_key(&(year, flow), |price| (price.year, price.flow)) {
        Ok(place) => prices[place].clone(),
        Err(_) => model.listed_price(flow, year),
    }
}

impl View {
    pub fn new(model: &Arc<Model>, settings: &Arc<Settings>) -> Self {
        Self {
            model: Arc::clone(model),
            settings: Arc::clone(settings),
            year: 0,
            volumes: Vec::with_capacity(model.years * model.quantity_count()),
            dry: Vec::new(),
            prices: Vec::new(),
            prices_vary: false,
            position: None,
            asked_if_dry: Cell::new(false),
        }
    }

    /// Years are opened in order, from the first.
    pub fn open_year(&mut self, year: usize, scenario: Option<&Scenario>) {
        self.year = year;
        if let Some(scenario) = scenario {
            let quantities = 0..self.model.quantity_count();
            (self.volumes).extend(quantities.map(|quantity| scenario.volume(quantity, year)));
            self.dry.push(scenario.dryness[year] == Dryness::Dry);
        }
    }

    fn past(&self, calendar_year: i32) -> Reply<usize> {
        Ok(names::year(&self.model, calendar_year, self.year)?)
    }

    /// For the model file's own figures, which tell nothing of a future.
    fn any_year(&self, calendar_year: i32) -> Reply<usize> {
        let last = self.model.calendar_year(self.model.years - 1);
        if calendar_year > last {
            return Err(format!("it names {calendar_year}, after the model ends in {last}").into());
        }
        Ok(names::year(&self.model, calendar_year, usize::MAX)?)
    }

    /// Even a fixed quantity belongs to the future, since a trace can replace it.
    fn volume(&self, quantity: usize, year: usize) -> Reply<f64> {
        let volume = self
            .volumes
            .get(year * self.model.quantity_count() + quantity);
        volume.copied().ok_or_else(|| {
            let name = self.model.quantity_name(quantity);
            Stop::NeedsFuture(format!("the year's volume of `{name}`"))
        })
    }

    fn is_dry(&self, year: usize) -> Reply<bool> {
        self.asked_if_dry.set(true);
        match (self.dry.get(year), &self.model.dry_years) {
            (Some(&dry), _) => Ok(dry),
            (None, DryYears::Listed(years)) => Ok(years.contains(&year)),
            (None, _) => Err(Stop::NeedsFuture("which years are dry".into())),
        }
    }

    /// Asks only if it `matters`, so that no plugin is tied to the future for nothing.
    fn dryness(&self, year: usize, matters: bool) -> Reply<Dryness> {
        let dry = matters && self.is_dry(year)?;
        Ok(if dry { Dryness::Dry } else { Dryness::Normal })
    }

    fn demand(&self, year: usize) -> Reply<f64> {
        let volumes = self.model.demands().map(|it| self.volume(it, year));
        let volume: f64 = volumes.sum::<Reply<_>>()?;
        let dryness = self.dryness(year, self.model.demand.dry_factor.at(year) != 1.0)?;
        Ok(volume * self.model.demand_factor(year, dryness))
    }

    fn dry_run(&self) -> Reply<u32> {
        let mut run = 0;
        while run <= self.year && self.is_dry(self.year - run)? {
            run += 1;
        }
        Ok(run as u32)
    }

    fn price(&self, flow: Flow) -> Reply<Vec<wit::Tier>> {
        if self.prices_vary {
            return Err(Stop::NeedsFuture(
                "prices that another plugin varies".into(),
            ));
        }
        let laid_over = self.prices.iter().find(|price| price.flow == flow).cloned();
        let price = laid_over.unwrap_or_else(|| baked_price(&self.model, flow, self.year));
        let dryness = self.dryness(self.year, price.dry_slices.is_some())?;
        let tiers = price.slices_in(dryness).iter().map(|slice| wit::Tier {
            up_to: slice.up_to,
            cost: slice.cost,
        });
        Ok(tiers.collect())
    }

    fn bounds(&self, flow: Flow, year: usize) -> Reply<wit::Bounds> {
        let model = &self.model;
        let (min, max) = match flow {
            Flow::Allocation(_) | Flow::Spill(_) => (0.0, f64::INFINITY),
            Flow::Source(index) => {
                let source = &model.sources[index];
                let matters = source.dry.min.is_some() || source.dry.max.is_some();
                let is_open = year > self.year && matches!(model.dry_years, DryYears::When { .. });
                match is_open {
                    true => source.limits(year, Dryness::Either),
                    false => source.limits(year, self.dryness(year, matters)?),
                }
            }
            Flow::Deposit(bank) => {
                let deposit = model.banks[bank].deposit.as_ref();
                (0.0, deposit.map_or(0.0, |deposit| deposit.max.at(year)))
            }
            Flow::Withdraw(bank) => (0.0, model.banks[bank].withdraw.max.at(year)),
            Flow::Link(index) => (
                model.links[index].min.at(year),
                model.links[index].max.at(year),
            ),
        };
        let (least, most) = model.monthly(flow);
        let max = max.min(model.year_of(most));
        let min = min.max(model.year_of(least)).min(max);
        Ok(wit::Bounds { min, max })
    }

    fn position(&self) -> Reply<&Position> {
        let cause = "it asks where the agency stands, which only an operator can know";
        (self.position.as_ref()).ok_or_else(|| Stop::Failed(cause.into()))
    }

    fn flow_names(&self, flows: &[Flow]) -> Vec<String> {
        flows
            .iter()
            .map(|&flow| self.model.flow_name(flow))
            .collect()
    }

    fn allocations(&self, year: usize) -> Vec<wit::Allocation> {
        let allocations = self.model.allocations.iter().map(|allocation| {
            let carryover = allocation.carryover.as_ref();
            wit::Allocation {
                name: allocation.name.to_string(),
                expected: allocation.volume.average(year),
                must_take: allocation.must_take,
                carryover_capacity: carryover.map_or(0.0, |it| it.capacity.at(year)),
                holding_cost: carryover.map_or(0.0, |it| it.holding_cost.at(year)),
            }
        });
        allocations.collect()
    }

    fn banks(&self, year: usize) -> Vec<wit::Bank> {
        let calendar = |year| self.model.calendar_year(year);
        let banks = self.model.banks.iter().map(|bank| {
            let deposit = bank.deposit.as_ref();
            wit::Bank {
                name: bank.name.to_string(),
                initial: bank.initial,
                capacity: bank.capacity.at(year),
                floor: bank.floor.at(year),
                holding_cost: bank.holding_cost.at(year),
                loss: bank.loss.at(year),
                end_value: bank.end_value,
                deposit_from: self.flow_names(deposit.map_or(&[], |it| &it.from)),
                deposit_loss: deposit.map_or(0.0, |it| it.loss.at(year)),
                empty_by: bank.empty_by.map(calendar),
                full_by: bank.full_by.iter().copied().map(calendar).collect(),
            }
        });
        banks.collect()
    }

    fn rule(&self, rule: &LinearRule) -> wit::Rule {
        let model = &self.model;
        let terms = rule.terms.iter().map(|term| wit::Term {
            amount: match term.amount {
                Amount::Flow(flow) => wit::Amount::Flow(model.flow_name(flow)),
                Amount::Storage(bank) => wit::Amount::Storage(model.banks[bank].name.to_string()),
            },
            year: model.calendar_year(term.year),
            coefficient: term.coefficient,
        });
        wit::Rule {
            name: rule.name.clone(),
            terms: terms.collect(),
            min: rule.min,
            max: rule.max,
        }
    }
}

/// Answers each function that the interface lets a plugin import.
pub fn answer(questions: &mut Questions<View>) {
    questions.answer("host", "parameter", |view, (name,): (String,)| {
        let known = view.settings.iter().map(|setting| &setting.name);
        let setting = view.settings.iter().find(|setting| setting.name == name);
        Ok((setting.ok_or_else(|| names::unknown("parameter", &name, known))?).in_year(view.year))
    });
    answer_model(questions);
    super::network::answer(questions);

    questions.answer("conditions", "demand", |view, (year,)| {
        view.demand(view.past(year)?)
    });
    questions.answer(
        "conditions",
        "offered",
        |view, (name, year): (String, i32)| {
            view.volume(1 + names::allocation(&view.model, &name)?, view.past(year)?)
        },
    );
    questions.answer("conditions", "is-dry", |view, (year,)| {
        view.is_dry(view.past(year)?)
    });
    questions.answer("conditions", "dry-run", |view, ()| view.dry_run());

    questions.answer("position", "storage", |view, (name,): (String,)| {
        Ok(view.position()?.state.storage[names::bank(&view.model, &name)?])
    });
    questions.answer("position", "carried", |view, (name,): (String,)| {
        Ok(view.position()?.state.carryover[names::allocation(&view.model, &name)?])
    });
    questions.answer("position", "available", |view, (name,): (String,)| {
        let flow = view.model.flow_index(names::flow(&view.model, &name)?);
        let (min, max) = view.position()?.available[flow];
        Ok(wit::Bounds { min, max })
    });
    questions.answer("position", "rules-in-force", |view, ()| {
        let rules = view.position()?.rules.iter();
        Ok(rules.map(|rule| view.rule(rule)).collect::<Vec<_>>())
    });
}

fn answer_model(questions: &mut Questions<View>) {
    questions.answer("model", "overview", |View { model, .. }, ()| {
        Ok(wit::Outline {
            first_year: model.start,
            last_year: model.calendar_year(model.years - 1),
            discount_rate: model.discount_rate,
            volume_unit: model.volume_unit.clone(),
            currency: model.currency.clone(),
        })
    });
    questions.answer("model", "allocations", |view, (year,)| {
        Ok(view.allocations(view.any_year(year)?))
    });
    questions.answer("model", "banks", |view, (year,)| {
        Ok(view.banks(view.any_year(year)?))
    });
    questions.answer("model", "sources", |view, ()| {
        let sources = view.model.sources.iter().map(|source| wit::Source {
            name: source.name.to_string(),
            total_max: source.total_max,
        });
        Ok(sources.collect::<Vec<_>>())
    });
    questions.answer("model", "shared-limits", |view, (year,)| {
        let year = view.any_year(year)?;
        let limits = view.model.limits.iter().map(|limit| wit::SharedLimit {
            name: limit.name.to_string(),
            flows: view.flow_names(&limit.flows),
            max: limit.max.at(year),
        });
        Ok(limits.collect::<Vec<_>>())
    });
    questions.answer("model", "shortage-stages", |view, (year,)| {
        let year = view.any_year(year)?;
        let stages = view.model.shortages.iter().map(|stage| wit::ShortageStage {
            name: stage.name.to_string(),
            up_to: stage.up_to.at(year),
            cost: stage.cost.at(year),
        });
        Ok(stages.collect::<Vec<_>>())
    });
    questions.answer(
        "model",
        "flow-bounds",
        |view, (name, year): (String, i32)| {
            view.bounds(names::flow(&view.model, &name)?, view.any_year(year)?)
        },
    );
    questions.answer("model", "flow-price", |view, (name,): (String,)| {
        view.price(names::flow(&view.model, &name)?)
    });
}
