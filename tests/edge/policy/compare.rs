//! The runtime beside the desktop's own solver, which encodes each year afresh from the model.

use acrefoot_core::bundle::{policy, present};
use acrefoot_core::device::policy::{Entry, Kind, Policy};
use acrefoot_core::encode::Situation;
use acrefoot_core::model::{Futures, Meaning, Model, Scenario, State, Terms};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::Operate;
use acrefoot_core::progress::Progress;
use acrefoot_core::sample::Sampler;

/// An entry that owns its name.
type Told = (Kind, String, i32, f64);

/// How many years were decided, how many of those fell short, and the most iterations of one.
#[derive(Debug, Default)]
pub struct Seen {
    pub years: usize,
    pub short: usize,
    pub iterations: u32,
}

fn volumes(model: &Model, scenario: &Scenario, year: usize) -> Vec<Told> {
    let told = |quantity| {
        let name = model.quantity_name(quantity).to_owned();
        let (kind, name) = match model.meaning(quantity) {
            Meaning::Demand => (Kind::Demand, String::new()),
            Meaning::Offer(_) => (Kind::Allocation, name),
            Meaning::Inflow(_) => (Kind::Inflow, name),
            Meaning::ZoneDemand(_) => (Kind::ZoneDemand, name),
            Meaning::Part(_) => (Kind::Part, name),
        };
        (kind, name, 0, scenario.volume(quantity, year))
    };
    (0..model.quantity_count()).map(told).collect()
}

fn carried(model: &Model, state: &State) -> Vec<Told> {
    let named = present::named(model, state, &Terms::default());
    let mut tables = vec![
        (Kind::Storage, 0, named.storage),
        (Kind::Carryover, 0, named.carryover),
        (Kind::Used, 0, named.used),
    ];
    tables.extend((named.past.into_iter()).map(|(year, table)| (Kind::Past, year, table)));
    let told = |(kind, when, table): (Kind, i32, Vec<(String, f64)>)| {
        (table.into_iter()).map(move |(name, volume)| (kind, name, when, volume))
    };
    tables.into_iter().flat_map(told).collect()
}

/// All of a plan's volumes that a device also gives.
fn decided(model: &Model, plan: &Plan) -> Vec<Told> {
    let year = &plan.years[0];
    let mut all = vec![
        (Kind::Need, String::new(), 0, year.demand),
        (Kind::Unserved, String::new(), 0, year.unserved),
    ];
    let flows = |kind, when, volumes: &[f64]| -> Vec<Told> {
        let told = |(flow, &volume)| (kind, model.flow_name(flow), when, volume);
        model.flows().zip(volumes).map(told).collect()
    };
    all.extend(flows(Kind::Flow, 0, &year.flows));
    for (step, when) in year.steps.iter().zip(1..) {
        all.extend(flows(Kind::StepFlow, when, &step.flows));
    }
    for (stage, &cut) in model.shortages.iter().zip(&year.cuts) {
        all.push((Kind::Cut, stage.name.to_string(), 0, cut));
    }
    for miss in &plan.misses {
        let when = miss.step.map_or(0, |step| step as i32 + 1);
        all.push((Kind::Missed, model.rule_name(&miss.rule), when, miss.volume));
    }
    all
}

/// Walks through drawn futures. Every other one is a drought, and every third has its banks set to
/// random levels each year.
pub fn device_follows_desktop(bytes: &[u8], futures: usize) -> Seen {
    let (model, stored) = &policy::read(bytes).unwrap();
    let device = Policy::open(bytes).unwrap();
    let mut desktop = Operate::Optimal(stored.trained.clone())
        .policy(model, &[], Progress::UNHEARD)
        .unwrap();
    let (mut drawn, mut random) = (Futures::default(), fastrand::Rng::with_seed(16));
    Sampler::new(model).draw(16, 0, futures, &mut drawn);
    let (mut work, mut seen) = (vec![f64::NAN; device.work()], Seen::default());
    for member in 0..futures {
        let mut future = drawn.future(model, member);
        let wetness = if member % 2 == 0 { 1.0 } else { random.f64() };
        for (place, volume) in future.iter_mut().enumerate() {
            if model.gain(place / model.years) > 0.0 {
                *volume *= wetness;
            }
        }
        let (scenario, mut state) = (&Scenario::of_future(model, future), State::initial(model));
        for year in 0..model.years {
            if member % 3 == 2 {
                for (bank, storage) in model.banks.iter().zip(&mut state.storage) {
                    *storage = random.f64() * bank.capacity.at(year).min(3.0 * *storage + 100.0);
                }
            }
            let told = [volumes(model, scenario, year), carried(model, &state)].concat();
            let told = (told.iter()).map(|it| Entry::new(it.0, &it.1, it.3).at(it.2));
            let place = format!("{}, future {member}, year {year}", model.name);
            let decision = device.decide(model.calendar_year(year), told, &mut work, u32::MAX);
            let decision = decision.unwrap_or_else(|error| panic!("{place}: {error}"));

            let terms = &Terms::default();
            let situation = Situation {
                model,
                state: &state,
                scenario,
                terms,
            };
            let plan = desktop.plan(situation).unwrap();
            state.carry_out(model, &plan.years[0]);
            let entries: Vec<_> = decision.entries().collect();
            let value = |kind, name: &str, when| {
                let is_it = |it: &&Entry| (it.kind, it.name, it.when) == (kind, name, when);
                let values = entries.iter().filter(is_it).map(|entry| entry.value);
                values.reduce(f64::max).expect(name)
            };
            let (demand, cost) = (plan.years[0].demand.max(1.0), plan.years[0].cost);
            for (kind, name, when, volume) in
                [decided(model, &plan), carried(model, &state)].concat()
            {
                let own = value(kind, &name, when);
                let is_near = (own - volume).abs() <= 1e-6 * demand;
                assert!(is_near, "{place}: {kind:?} {name} is {own}, not {volume}");
            }
            let own = value(Kind::Cost, "", 0);
            let is_near = (own - cost).abs() <= 1e-6 * (cost.abs() + demand);
            assert!(is_near, "{place}: the cost is {own}, not {cost}");
            assert_eq!(decision.met(), !plan.failed(), "{place}");
            seen.years += 1;
            seen.short += usize::from(!decision.met());
            seen.iterations = seen.iterations.max(decision.iterations());
        }
    }
    seen
}
