//! From a model to its linear program.
//!
//! One year's rules are written once, in `Builder::year`, between an opening and a closing state.
//! The horizon's program is a chain of those years, and a policy's is one of them. Steps and
//! zones lie inside the year: a yearly model is one step and one zone.
//!
//! The program always has a solution: demand may go unserved and obligations may be missed, under
//! penalties that outrank every cost. What differs from one future to the next is only parameters
//! in its bounds, so it is encoded once.

mod banks;
mod builder;
mod chain;
mod inputs;
mod prices;
mod projects;
mod rules;
mod scale;
mod shared;
mod size;
mod steps;
mod storage;
mod supplies;
mod title;
mod zones;

use alloc::string::String;
use alloc::vec::Vec;

use self::builder::{Builder, Naming};
pub use self::inputs::{Input, Inputs, View, opening, past_place};
pub use self::prices::{choose_slices, neutral_terms, same_shape};
pub use self::projects::Owned;
pub use self::size::Size;
use crate::error::Error;
use crate::lp::{Form, Problem, Shift, Variable};
use crate::model::{Amount, Model, Rule, Scenario, State, Terms};

/// The penalties' levels: a bank above its capacity, any other rule that is broken, and unserved
/// demand. Then comes one for each year's unserved volume but the last's; with steps, one for
/// how early in its year that falls; with zones, one for how unevenly; and one for missed obligations.
pub const OVERFULL: usize = 0;
pub const BROKEN: usize = 1;
pub const UNSERVED: usize = 2;

/// Up to so many zones with demand, every step's shortage is levelled between each pair.
pub const MOST_ZONES_PAIRED: usize = 6;

/// No limit.
const NONE: f64 = f64::INFINITY;

static NO_TERMS: Terms = Terms {
    prices: Vec::new(),
    rules: Vec::new(),
};

/// Where the agency stands, and what it plans for.
#[derive(Clone, Copy)]
pub struct Situation<'a> {
    pub model: &'a Model,
    pub state: &'a State,
    pub scenario: &'a Scenario,
    /// Over the model's own.
    pub terms: &'a Terms,
}

impl<'a> Situation<'a> {
    /// Under the model's own terms alone.
    pub fn new(model: &'a Model, state: &'a State, scenario: &'a Scenario) -> Self {
        Self {
            model,
            state,
            scenario,
            terms: &NO_TERMS,
        }
    }

    pub fn under(self, terms: &'a Terms) -> Self {
        Self { terms, ..self }
    }

    /// Refuses a state or a scenario that does not fit the model.
    pub fn checked(self) -> Result<Self, Error> {
        let (model, state, scenario) = (self.model, self.state, self.scenario);
        let mut rules = model.terms.rules.iter().chain(&self.terms.rules);
        let looks_back = rules.any(|rule| {
            rule.year >= state.year && rule.terms.iter().any(|term| term.year < state.year)
        });
        if looks_back && state.past.len() < state.year * (model.flow_count() + model.banks.len()) {
            return Err(Error::Request(
                "a plugin's rule counts past years' flows, which the state does not give".into(),
            ));
        }
        let fits = state.year < model.years
            && (state.storage.len(), state.used.len()) == (model.banks.len(), model.sources.len())
            && (state.step == 0
                || (state.step < model.step_count() && state.so_far.len() == model.flow_count()))
            && state.carryover.len() == model.allocations.len()
            && (scenario.dryness.len(), scenario.volumes.len())
                == (model.years, model.quantity_count() * model.years);
        fits.then_some(self).ok_or_else(|| {
            Error::Request("the state or the scenario does not fit the model".into())
        })
    }
}

/// What becomes a parameter. The rest is fixed as the situation has it.
#[derive(Clone, Copy)]
pub struct Varying<'a> {
    /// By quantity and year. A year's dryness varies with the volume that decides it.
    pub volume: &'a dyn Fn(usize, usize) -> bool,
    pub state: bool,
    /// The numbers in the situation's terms, which must then have no dry slices.
    pub terms: bool,
    /// Whether a parameter may stand for the lesser of a volume and a limit. That spares rows, but
    /// makes more parameters, and bounds that are not affine in the volumes.
    pub minimums: bool,
}

impl Varying<'_> {
    pub const NOTHING: Varying<'static> = Varying {
        volume: &|_, _| false,
        state: false,
        terms: false,
        minimums: false,
    };
}

pub struct Encoded {
    pub problem: Problem,
    pub inputs: Inputs,
    pub layout: Layout,
    /// Empty unless asked for.
    pub names: Names,
}

/// Where the plan lies among the variables.
pub struct Layout {
    pub first_year: usize,
    /// The penalty's level for all the years' unserved demand: [`UNSERVED`], or else the next one,
    /// where it has changed places with the first year's.
    pub all_unserved: usize,
    /// From the first year on.
    pub years: Vec<YearLayout>,
    /// By [`Model::stores`], in a [`year`] whose state varies. The opening ones are fixed to the
    /// first parameters, in order.
    pub opening: Vec<Variable>,
    pub closing: Vec<Variable>,
    pub lapses: Vec<Lapse>,
    /// By variable: how many years after the first its cost is paid.
    pub paid_after: Vec<u16>,
    /// By the same count, up to the closing of the last year.
    pub discounts: Vec<f64>,
    /// With varying terms: a variable, and the price and slice that set its cost.
    pub priced: Vec<(Variable, usize, usize)>,
    /// A typical large volume, such as a year's demand.
    pub scale: f64,
}

pub struct YearLayout {
    /// In the order of `Model::flows`.
    pub flows: Vec<Variable>,
    pub storage: Vec<Variable>,
    pub carryover: Vec<Option<Variable>>,
    pub cuts: Vec<Variable>,
    pub unserved: Variable,
    /// By step that is left, then by zone.
    pub needs: Vec<Need>,
    /// Those that are left. Empty in a yearly model.
    pub steps: Vec<StepLayout>,
}

impl YearLayout {
    pub fn amount(&self, model: &Model, amount: Amount) -> Variable {
        match amount {
            Amount::Flow(flow) => self.flows[model.flow_index(flow)],
            Amount::Storage(bank) => self.storage[bank],
        }
    }
}

pub struct StepLayout {
    pub flows: Vec<Variable>,
    pub storage: Vec<Form>,
}

/// One zone's demand in one step.
pub struct Need {
    /// In the situation that was encoded.
    pub demand: f64,
    /// The row of all that covers it.
    pub covered: Variable,
    /// By stage. A junction has neither these nor `unserved`.
    pub cuts: Vec<Variable>,
    pub unserved: Option<Variable>,
}

/// The volume by which a rule is missed.
pub struct Lapse {
    pub variable: Variable,
    pub rule: Rule,
    pub year: usize,
    pub step: Option<usize>,
    /// Whether a year that could keep the rule must. An obligation may be missed by choice.
    pub is_limit: bool,
}

#[derive(Default)]
pub struct Names {
    /// By variable.
    pub labels: Vec<String>,
    pub relaxations: Vec<Relaxation>,
    pub owned: Vec<Owned>,
}

/// How the bounds move when a rule is eased by one unit of volume, or of volume a month.
pub struct Relaxation {
    pub rule: Rule,
    pub year: Option<usize>,
    pub step: Option<usize>,
    pub limit: f64,
    /// The first is of the rule's own bound.
    pub shifts: Vec<Shift>,
    /// How many of the rule's own units that is.
    pub unit: f64,
}

/// The years from the state's to the model's last.
pub fn encode(situation: Situation, varying: Varying) -> Encoded {
    Builder::new(situation, situation.model.years, varying, Naming::Nothing).build()
}

/// As [`encode`], naming the variables of the projects that are in service.
pub fn encode_owned(situation: Situation, varying: Varying) -> Encoded {
    Builder::new(situation, situation.model.years, varying, Naming::Owners).build()
}

/// As [`encode`], for one plan, with labels and relaxations if it is `named`. In each year and
/// step of `short_steps`, the shortage is levelled however many zones there are.
pub fn encode_plan(situation: Situation, named: bool, short_steps: &[(usize, usize)]) -> Encoded {
    let naming = if named { Naming::All } else { Naming::Nothing };
    let mut builder = Builder::new(situation, situation.model.years, Varying::NOTHING, naming);
    builder.short_steps = short_steps;
    builder.build()
}

/// The state's year alone. Holding on its closing storage is the next year's cost, unless it is
/// the model's last.
pub fn year(situation: Situation, varying: Varying, ranks_shortage: bool) -> Encoded {
    let end = situation.state.year + 1;
    let mut builder = Builder::new(situation, end, varying, Naming::Nothing);
    (builder.lays_out_states, builder.ranks_shortage) = (varying.state, ranks_shortage);
    builder.build()
}

/// As [`year`], for one plan, with relaxations and, if asked, labels.
pub fn year_named(situation: Situation, labels: bool) -> Encoded {
    let naming = if labels { Naming::All } else { Naming::Rules };
    let end = situation.state.year + 1;
    Builder::new(situation, end, Varying::NOTHING, naming).build()
}

impl Layout {
    /// The columns of unserved demand and of missed rules, each with its year after the first.
    pub fn shortfalls(&self) -> impl Iterator<Item = (Variable, usize)> + '_ {
        let unserved = self.years.iter().map(|year| year.unserved).zip(0..);
        let lapses = self.lapses.iter();
        unserved.chain(lapses.map(|lapse| (lapse.variable, lapse.year - self.first_year)))
    }

    /// A shortfall below this is rounding.
    pub fn least_shortfall(&self) -> f64 {
        1e-10 * self.scale
    }
}
