//! How much heap a model's plans may take, worked out in far less than that.
//!
//! The encoder counts the linear program, and the forecast's tables are counted here. The bytes are
//! those of a 64-bit build. `tests/edge/memory.rs` holds the result against a counting allocator.

use crate::chance::Method;
use crate::encode::{Need, Size, StepLayout, YearLayout};
use crate::model::validate::MAX_CORRELATED;
use crate::model::{Model, Shape, Variation};
use crate::plan::{StepPlan, ZonePlan};

/// What an allocator may add to a block.
pub const BLOCK: u64 = 16;
/// Small lists, and the words of an error.
const SUNDRIES: u64 = 4096;

fn count<T>(items: impl IntoIterator<Item = T>) -> u64 {
    items.into_iter().count() as u64
}

pub fn to_validate(model: &Model) -> u64 {
    let supplies = model.allocations.len() + model.sources.len() + model.banks.len();
    let tables = supplies
        + model.limits.len()
        + model.shortages.len()
        + model.projects.len()
        + model.zones.len()
        + model.links.len();
    SUNDRIES + 48 * tables as u64 + 2 * covariance(model)
}

/// One table of the correlated quantities against one another, and two lists of them.
fn covariance(model: &Model) -> u64 {
    let most = model.quantity_count().min(MAX_CORRELATED);
    let count = (2 * model.correlations.len()).min(most) as u64;
    count * (8 * count + 64)
}

/// With the `taken` bytes of the model and [`to_validate`], in any year and from any state. If
/// even finding out would pass `budget`, this is what that would take.
pub fn to_plan(model: &Model, method: Method, taken: u64, budget: u64) -> u64 {
    let counting = taken + to_count(model, taken);
    if counting > budget {
        return counting;
    }
    let program = Size::of(model, 0);
    let uncertainty = Uncertainty::of(model);
    let forecast = uncertainty.tables()
        + match method {
            Method::Annual => uncertainty.one_year(),
            Method::Pooled => uncertainty.running_totals(),
            Method::Joint => uncertainty.one_year().max(uncertainty.split(program)),
        };
    // The forecast's room is free again before the year's program is encoded.
    let solving = program.bytes() + names(model);
    counting.max(taken + throughout(model) + forecast.max(solving))
}

/// The encoder keeps each year's layout. A row's terms take less than the model's lists of them.
fn to_count(model: &Model, taken: u64) -> u64 {
    let amounts = model.flow_count() + model.banks.len() + model.shortages.len();
    let year = (size_of::<YearLayout>() + 8 * amounts) as u64 + 8 * BLOCK;
    // One year's columns by step, and the terms of its zones' rows.
    let at_hand = (160 * amounts
        + 64 * model.zone_count()
        + 128 * model.step_count() * model.banks.len()) as u64;
    throughout(model) + model.years as u64 * year + at_hand + taken
}

/// What plugins' prices and missed rules carry.
fn names(model: &Model) -> u64 {
    let rules = model
        .terms
        .rules
        .iter()
        .map(|rule| 6 * (rule.name.len() as u64 + BLOCK));
    48 * count(&model.terms.prices) + rules.sum::<u64>()
}

/// The state, the scenario and the decision.
fn throughout(model: &Model) -> u64 {
    let years = model.years as u64;
    let amounts = (model.flow_count() + model.banks.len()) as u64;
    years * (32 * model.quantity_count() as u64 + 16 * amounts + within_year(model, amounts))
}

/// What a year's layout and its plan hold by step and zone.
fn within_year(model: &Model, amounts: u64) -> u64 {
    let (steps, stages) = (model.step_count() as u64, count(&model.shortages));
    let needs = steps * model.zone_count() as u64;
    let layout = needs * (size_of::<Need>() as u64 + 4 * stages + BLOCK) + BLOCK;
    if model.is_yearly() {
        return layout;
    }
    let step = (size_of::<StepLayout>() + size_of::<StepPlan>()) as u64
        + 6 * BLOCK
        + 20 * amounts
        + 2 * count(&model.banks) * (72 + BLOCK);
    layout + steps * step + needs * (size_of::<ZonePlan>() as u64 + 8 * stages + BLOCK)
}

/// What the forecast's tables grow with.
struct Uncertainty {
    /// After the first.
    years: u64,
    quantities: u64,
    autocorrelated: u64,
    recorded_values: u64,
    /// Bytes for the rows that are like each further known year of a bootstrap.
    alike: u64,
    /// See [`covariance`].
    covariance: u64,
}

impl Uncertainty {
    fn of(model: &Model) -> Self {
        let mut found = Self {
            years: model.years as u64 - 1,
            quantities: 0,
            autocorrelated: 0,
            recorded_values: 0,
            alike: 0,
            covariance: covariance(model),
        };
        for quantity in (0..model.quantity_count()).map(|index| model.quantity(index)) {
            found.quantities += u64::from(quantity.is_uncertain());
            match &quantity.variation {
                Variation::Fixed(_) => {}
                Variation::Distribution(drawn) => {
                    found.autocorrelated += u64::from(drawn.autocorrelation != 0.0);
                    if let Shape::Discrete { values, .. } = &drawn.shape {
                        found.recorded_values += 4 * count(values);
                    }
                }
                Variation::Record(record) => {
                    found.recorded_values += count(&record.values);
                    let conditioned = record
                        .block
                        .map_or(0, |_| count(quantity.known.iter().skip(1)));
                    found.alike += conditioned * (16 * count(&record.values) + 64);
                }
            }
        }
        found
    }

    /// Forecasts by the decision year's score, and each quantity's distribution in a year.
    fn tables(&self) -> u64 {
        self.autocorrelated * 33 * 8 * self.years
            + 1024 * self.quantities
            + 64 * self.recorded_values + self.alike
            // Each year's scores, and three copies of a sampled sum.
            + 4 * (self.years + 4) * self.covariance + u64::from(self.covariance > 0) * 53_248
    }

    /// A convolution of so many pieces: five lattices at once, with their exact values.
    fn lattices(pieces: u64) -> u64 {
        5 * 8 * (48 * pieces).clamp(512, 16_384) + 16_384
    }

    fn one_year(&self) -> u64 {
        u64::from(self.quantities > 1) * Self::lattices(self.quantities)
    }

    fn running_totals(&self) -> u64 {
        let steps = self.years * (1024 + 256 * self.quantities + 8 * self.recorded_values);
        let convolved = steps + Self::lattices(self.years * self.quantities);
        if self.autocorrelated == 0 && self.covariance == 0 {
            return convolved;
        }
        let sampled = 20_480 + 4096 * self.autocorrelated + 5120 * self.quantities;
        convolved.max(sampled)
    }

    /// The joint method's search: the program, with a mix of points for each uncertain volume.
    fn split(&self, mut program: Size) -> u64 {
        const POINTS: u64 = 10;
        let volumes = self.years * self.quantities;
        if volumes < 2 {
            return 0;
        }
        program.columns += volumes * (1 + POINTS);
        program.add_rows(4 * volumes + 1, volumes * (3 * POINTS + 6));
        program.penalties = 0;
        program.bytes() + 1152 * volumes
    }
}
