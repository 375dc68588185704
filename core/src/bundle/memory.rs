//! How much heap a model's plans may take, worked out without allocating.
//!
//! The sizes of the linear program and of the forecast's tables are counted from the model. The
//! bytes for each are those of a 64-bit build, with room for vectors' growth and for the fill of the
//! factors. `tests/edge/memory.rs` holds the result against a counting allocator.

use crate::chance::Method;
use crate::model::validate::HUGE;
use crate::model::{Bank, Flow, Model, Price, Source, Variation};

/// What an allocator may add to a block.
pub const BLOCK: u64 = 16;
/// Small lists, and the words of an error.
const SUNDRIES: u64 = 4096;

fn count<T>(items: impl IntoIterator<Item = T>) -> u64 {
    items.into_iter().count() as u64
}

pub fn to_validate(model: &Model) -> u64 {
    let supplies = model.allocations.len() + model.sources.len() + model.banks.len();
    SUNDRIES + 48 * (supplies + model.limits.len() + model.shortages.len()) as u64
}

/// Beside the model and [`to_validate`], in any year and from any state.
pub fn to_plan(model: &Model, method: Method) -> u64 {
    let program = Program::of(model);
    let uncertainty = Uncertainty::of(model);
    let forecast = uncertainty.tables()
        + match method {
            Method::Annual => uncertainty.one_year(),
            Method::Pooled => uncertainty.running_totals(),
            Method::Joint => uncertainty.one_year().max(uncertainty.split(program)),
        };
    // The forecast's room is free again before the year's program is encoded.
    throughout(model) + forecast.max(program.to_solve(model.years as u64 + 3))
}

/// The state, the scenario and the decision.
fn throughout(model: &Model) -> u64 {
    let years = model.years as u64;
    let amounts = (model.flow_count() + model.banks.len()) as u64;
    years * (32 * model.quantity_count() as u64 + 16 * amounts)
}

/// At least the size of the first year's linear program, which is the largest.
#[derive(Clone, Copy, Default)]
struct Program {
    columns: u64,
    rows: u64,
    /// With each row's own.
    entries: u64,
    /// Of the names that results and missed rules carry.
    name_bytes: u64,
}

impl Program {
    fn add_rows(&mut self, rows: u64, terms: u64) {
        self.rows += rows;
        self.entries += rows + terms;
    }

    /// Each is a row on one amount, with a column for what lies beyond it.
    fn add_thresholds(&mut self, thresholds: u64) {
        self.columns += thresholds;
        self.add_rows(thresholds, 2 * thresholds);
    }

    fn of(model: &Model) -> Self {
        let years = model.years as u64;
        let (flows, banks) = (model.flow_count() as u64, count(&model.banks));
        let covering = flows + count(&model.shortages) + 1;
        let mut program = Self {
            columns: years * (covering + banks) + banks,
            ..Self::default()
        };
        program.add_rows(years * (1 + banks), years * (covering + 4 * banks));
        for limit in &model.limits {
            program.add_rows(years, years * count(&limit.flows));
        }
        let piped = |flow| model.limits.iter().any(|limit| limit.flows.contains(&flow));
        for (index, allocation) in model.allocations.iter().enumerate() {
            if allocation.carryover.is_some() {
                program.columns += years + 1;
                program.add_rows(2 * years, 4 * years);
            }
            if allocation.must_take && piped(Flow::Allocation(index)) {
                program.add_thresholds(years);
            }
        }
        for (index, source) in model.sources.iter().enumerate() {
            program.add_source(model, source, piped(Flow::Source(index)));
        }
        for bank in &model.banks {
            program.add_thresholds(rules_on(model, bank));
        }
        program.add_deposit_routes(model);
        program.add_terms(model);
        program
    }

    fn add_source(&mut self, model: &Model, source: &Source, piped: bool) {
        let years = model.years as u64;
        let capped = source.total_max < HUGE;
        self.add_rows(capped.into(), u64::from(capped) * years);
        if capped || piped {
            let has_min = |&year: &usize| source.min.at(year) > 0.0 || source.dry.min.is_some();
            self.add_thresholds(count((0..model.years).filter(has_min)));
        }
        let rises = count(source.tiers.iter().skip(1)) + count(&source.dry.cost);
        self.add_thresholds(years * rises);
    }

    fn add_deposit_routes(&mut self, model: &Model) {
        let years = model.years as u64;
        let deposits = model.banks.iter().filter_map(|bank| bank.deposit.as_ref());
        let (mut groups, mut routes) = (0, 0);
        for (place, deposit) in deposits.clone().enumerate() {
            let mut earlier = deposits.clone().take(place);
            if earlier.all(|other| other.from != deposit.from) {
                groups += 1;
                routes += count(&deposit.from);
            }
        }
        self.add_rows(years * groups, years * (count(deposits) + routes));
        if groups > 1 {
            self.columns += years * routes;
            self.add_rows(years * (routes / 2), years * (routes + routes / 2));
        }
    }

    fn add_terms(&mut self, model: &Model) {
        let rises =
            |price: &Price| count(&price.slices) - 1 + count(price.dry_slices.iter().flatten());
        self.add_thresholds(model.terms.prices.iter().map(rises).sum());
        self.name_bytes += 48 * count(&model.terms.prices);
        for rule in &model.terms.rules {
            self.columns += 2;
            self.add_rows(1, count(&rule.terms) + 2);
            self.name_bytes += 6 * (rule.name.len() as u64 + BLOCK);
        }
    }

    /// To encode and solve it, under so many ranked penalties.
    fn to_solve(self, penalties: u64) -> u64 {
        let variables = self.columns + self.rows;
        variables * (112 + 9 * penalties)
            + 224 * self.rows
            + 45 * self.entries
            + 450 * penalties
            + self.name_bytes
    }
}

/// How many rules hold a bank's storage, over all the years.
fn rules_on(model: &Model, bank: &Bank) -> u64 {
    let mut has_held = bank.initial;
    let mut rules = count(&bank.full_by);
    for year in 0..model.years {
        has_held = has_held.max(bank.capacity.at(year));
        rules += u64::from(has_held > bank.capacity.at(year))
            + u64::from(bank.floor.at(year) > 0.0)
            + u64::from(bank.empty_by.is_some_and(|by| year >= by));
    }
    rules
}

/// What the forecast's tables grow with.
struct Uncertainty {
    /// After the first.
    years: u64,
    quantities: u64,
    autocorrelated: u64,
    recorded_values: u64,
}

impl Uncertainty {
    fn of(model: &Model) -> Self {
        let mut found = Self {
            years: model.years as u64 - 1,
            quantities: 0,
            autocorrelated: 0,
            recorded_values: 0,
        };
        for quantity in (0..model.quantity_count()).map(|index| model.quantity(index)) {
            found.quantities += u64::from(quantity.is_uncertain());
            match &quantity.variation {
                Variation::Fixed(_) => {}
                Variation::Distribution(drawn) => {
                    found.autocorrelated += u64::from(drawn.autocorrelation != 0.0);
                }
                Variation::Record(record) => found.recorded_values += count(&record.values),
            }
        }
        found
    }

    /// Forecasts by the decision year's score, and each quantity's distribution in a year.
    fn tables(&self) -> u64 {
        self.autocorrelated * 33 * 8 * self.years
            + 1024 * self.quantities
            + 64 * self.recorded_values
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
        if self.autocorrelated == 0 {
            return convolved;
        }
        let sampled = 20_480 + 4096 * self.autocorrelated + 5120 * self.quantities;
        convolved.max(sampled)
    }

    /// The joint method's search: the program, with a mix of points for each uncertain volume.
    fn split(&self, mut program: Program) -> u64 {
        const POINTS: u64 = 10;
        let volumes = self.years * self.quantities;
        if volumes < 2 {
            return 0;
        }
        program.columns += volumes * (1 + POINTS);
        program.add_rows(4 * volumes + 1, volumes * (3 * POINTS + 6));
        program.to_solve(0) + 1152 * volumes
    }
}
