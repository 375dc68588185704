//! Plans by the month, or by whatever steps a model has.

use acrefoot_analysis::plan::{Plan, StepPlan, YearPlan};
use acrefoot_core::model::{MONTHS_A_YEAR, Model};
use acrefoot_study::text::Units;

use super::mix::SUPPLY_COLOURS;
use super::plot::{self, Axis, Chart, Marker, Pen, Plot};
use super::{Mix, storage_axis};

/// What the model's steps are to a reader.
pub fn noun(model: &Model) -> &'static str {
    match model.step_count() {
        MONTHS_A_YEAR => "month",
        _ => "season",
    }
}

fn steps_axis(model: &Model, title: &str) -> Axis {
    let letters = (40 / model.step_count()).max(3);
    let names = model
        .steps()
        .map(|it| it.name.chars().take(letters).collect());
    Axis::places(title, names.collect())
}

/// Stacks a bar's layers, each a name, a colour and a volume.
fn stack(plot: &mut Plot, units: &Units, x: f64, step: &str, layers: &[(&str, &'static str, f64)]) {
    let mut top = 0.0;
    for &(name, colour, volume) in layers.iter().filter(|it| !units.negligible(it.2)) {
        let tip = format!("{name}, {step}: {}", units.volume(volume));
        plot.bar(
            name,
            colour,
            [x - 0.38, x + 0.38],
            [top, top + volume],
            &tip,
        );
        top += volume;
    }
}

/// Supply against demand in one whole year of one of the mix's plans. The charts of `alike` share
/// its scale.
pub fn supply(
    mix: &Mix,
    year: &YearPlan,
    alike: &[&YearPlan],
    title: String,
    opening: &str,
) -> Chart {
    let (model, units, supplies) = (mix.model, Units::of(mix.model), mix.supplies());
    let layers = |step: &StepPlan| mix.layers(&supplies, &step.flows, &step.cuts, step.unserved);
    let steps = alike.iter().flat_map(|year| &year.steps).chain(&year.steps);
    let ends = steps.flat_map(|step| [layers(step).iter().map(|it| it.2).sum(), step.demand, 0.0]);
    let mut plot = Plot::new(
        steps_axis(model, &year.year.to_string()),
        Axis::measure(
            &format!("Water a {}", noun(model)),
            &units.volume_unit,
            ends,
        ),
    );
    for (x, step) in (0..).map(f64::from).zip(&year.steps) {
        stack(&mut plot, &units, x, &step.name, &layers(step));
    }
    plot.demand(year.steps.iter().map(|step| step.demand));
    let caption = format!(
        "{opening} {}{}",
        shortage(&units, year),
        mix.above_demand(&[year])
    );
    plot.finish(title, caption)
}

/// When and where most goes unserved.
fn shortage(units: &Units, year: &YearPlan) -> String {
    let worst = (year.steps.iter()).max_by(|a, b| a.unserved.total_cmp(&b.unserved));
    let cut = year.cuts.iter().sum();
    match worst.filter(|_| year.unserved > 0.0) {
        Some(worst) => format!(
            "{} goes unserved, with {} of it in {}.",
            units.volume(year.unserved),
            units.volume(worst.unserved),
            worst.name
        ),
        None if units.negligible(cut) => "All demand is served.".into(),
        None => format!(
            "Planned cuts save {}, and the rest is served.",
            units.volume(cut)
        ),
    }
}

/// Each bank and reservoir through one year.
pub fn stores(model: &Model, year: &YearPlan, title: String) -> Chart {
    let units = Units::of(model);
    let held = |bank: usize| year.steps.iter().map(|it| it.storage[bank]).sum::<f64>();
    let mut banks = Vec::from_iter(0..model.banks.len());
    banks.sort_by(|&a, &b| held(b).total_cmp(&held(a)));
    let (largest, others) = banks.split_at(banks.len().min(SUPPLY_COLOURS.len()));
    let mut plot = Plot::new(
        steps_axis(model, &format!("End of {}, {}", noun(model), year.year)),
        storage_axis(&units, year.steps.iter().map(stored)),
    );
    for (x, step) in (0..).map(f64::from).zip(&year.steps) {
        let own = (largest.iter().zip(SUPPLY_COLOURS))
            .map(|(&bank, colour)| (model.banks[bank].name.as_str(), colour, step.storage[bank]));
        let rest = others.iter().map(|&bank| step.storage[bank]).sum();
        let layers = Vec::from_iter(own.chain([("Smaller stores", plot::GREY, rest)]));
        stack(&mut plot, &units, x, &step.name, &layers);
    }
    if year.steps.iter().all(|step| units.negligible(stored(step))) {
        plot.notice("Nothing is stored");
    }
    let lowest = (year.steps.iter()).min_by(|a, b| stored(a).total_cmp(&stored(b)));
    let caption = lowest.map(|step| {
        let volume = units.volume(stored(step));
        format!(
            "Storage is lowest at the end of {}, at {volume}.",
            step.name
        )
    });
    plot.finish(title, caption.unwrap_or_default())
}

/// All storage at the end of every step, with a line for each named plan.
pub fn storage(model: &Model, plans: &[(&str, &Plan)], title: String) -> Chart {
    let units = Units::of(model);
    let today: f64 = model.banks.iter().map(|bank| bank.initial).sum();
    let course = |plan: &Plan| {
        // A year's label stands at its middle.
        let mut points = vec![(-0.5, today)];
        let steps = plan
            .years
            .iter()
            .flat_map(|year| year.steps.iter().zip(model.steps()));
        for (planned, step) in steps {
            points.push((
                points[points.len() - 1].0 + step.share_of_year(),
                stored(planned),
            ));
        }
        points
    };
    let courses = Vec::from_iter(plans.iter().map(|plan| course(plan.1)));
    let volumes = courses.iter().flatten().map(|point| point.1);
    let mut plot = Plot::new(
        super::years_axis(model, "Year", model.start),
        storage_axis(&units, volumes),
    );
    let pens = [
        Pen::new(plot::BLUE, Marker::None),
        Pen::new(plot::ORANGE, Marker::None).dashed(),
    ];
    for ((plan, points), pen) in plans.iter().zip(&courses).zip(pens) {
        plot.line(plan.0, pen, points);
    }
    let caption = format!(
        "All banks and reservoirs at the end of each {}, from {} today. Carryover is left out.",
        noun(model),
        units.volume(today)
    );
    plot.finish(title, caption)
}

fn stored(step: &StepPlan) -> f64 {
    step.storage.iter().sum()
}

/// A plan's driest year by step, and its storage. None for a model without steps.
pub fn of_plan(model: &Model, plan: &Plan, when: &str) -> Vec<Chart> {
    let water = |year: &YearPlan| (year.counted_on.iter().sum::<f64>(), -year.demand);
    let driest = (plan.years.iter()).reduce(|a, b| if water(b) < water(a) { b } else { a });
    let Some(driest) = driest.filter(|_| model.step_count() > 1) else {
        return Vec::new();
    };
    let (plans, noun) = (vec![plan], noun(model));
    let title = format!("The driest year by {noun}, {when}");
    let opening = format!(
        "No year has less from allocations and inflows than {}.",
        driest.year
    );
    let mut charts = vec![supply(&Mix { model, plans }, driest, &[], title, &opening)];
    if !model.banks.is_empty() {
        let title = format!("Storage by {noun}, {when}");
        charts.push(storage(model, &[("Storage", plan)], title));
    }
    charts
}
