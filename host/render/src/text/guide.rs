//! What a board can adopt, as tables and sentences that the text and the report share.

use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::futures::shortage::YearRisk;
use acrefoot_analysis::operation::{Operate, Operation};
use acrefoot_analysis::questions::guide::{Action, Guide, Tradeoff, TradeoffPoint};
use acrefoot_core::model::{Model, Store};
use acrefoot_study::text::{Units, counted, list, number, percent};

use crate::table::{Figures, labelled, strings};

/// Of a longer horizon, only every so many years get a row.
const MOST_YEARS: usize = 30;

type Cell<'a> = &'a dyn Fn(&Action) -> String;

/// "In semitropic".
pub fn store_label(store: Store, name: &str) -> String {
    match store {
        Store::Bank(_) => format!("In {name}"),
        Store::Carryover(_) => format!("Carried over from {name}"),
        Store::TotalLeft(_) => format!("Left of {name}'s total_max"),
    }
}

/// A water value is an estimate, and rounding must not read as a worth.
pub fn worth(model: &Model, value: f64) -> String {
    let dearest = model.dearest_price(&Default::default());
    let step = 10f64.powf(dearest.max(f64::MIN_POSITIVE.sqrt()).log10().floor() - 2.0);
    Units::of(model).bare_money((value / step).round() * step)
}

/// Each curve, at every second level.
pub fn water_values(model: &Model, guide: &Guide) -> Option<Figures> {
    let (units, mut rows) = (Units::of(model), Vec::new());
    for (name, curve) in guide.water_value_curves.entries() {
        let points = || curve.points.iter().step_by(2);
        let label = format!("{} ({})", store_label(curve.store, name), units.volume_unit);
        rows.push(labelled(
            label,
            points().map(|at| units.bare_volume(at.storage)),
        ));
        let label = format!("  worth ({}/{})", units.currency, units.volume_unit);
        rows.push(labelled(label, points().map(|at| worth(model, at.value))));
    }
    (!rows.is_empty()).then(|| Figures {
        title: format!(
            "What stored water is worth at the end of {}, by how much is left",
            model.start
        ),
        header: strings(["", "Low", "", "", "", "High"]),
        rows,
        note: WORTH.into(),
    })
}

pub const WORTH: &str = "The worth is what one more unit in that store would save in later years, \
    with the other stores as planned. Water that can be put there for less is worth buying, and water \
    there is worth selling only for more. In a full store it is the worth of the last unit, which can be \
    above that of one more.";

pub fn action_table(model: &Model, guide: &Guide) -> Option<Figures> {
    let (table, units) = (guide.action_table.as_ref()?, Units::of(model));
    let volume = |volume: f64| units.bare_volume(volume);
    let names = Vec::from_iter(table.columns[0].volumes.entries().map(|(name, _)| name));
    let what = match names[..] {
        [name] => name,
        _ if table.of_demand => "Demand",
        _ => "Supply",
    };
    let offers = || table.columns.iter();
    let totals = offers().map(|offer| volume(offer.volumes.iter().sum()));
    let header = labelled(format!("{what} ({})", units.volume_unit), totals);
    let chances = offers().map(|offer| number(100.0 * offer.chance, 0) + "%");
    let mut rows = vec![labelled("  chance of this or worse", chances)];

    let storage = |cell: &Action| match cell.from_storage {
        drawn if drawn.abs() < units.resolution() => "hold".into(),
        drawn @ 0.0.. => format!("draw {}", volume(drawn)),
        drawn => format!("store {}", volume(-drawn)),
    };
    let if_any = |amount: f64| match amount > 0.0 {
        true => volume(amount),
        false => "none".into(),
    };
    let any = |test: fn(&Action) -> bool| table.rows.iter().flat_map(|row| &row.cells).any(test);
    let stores = !table.rows[0].storage.is_empty();
    let lines: [(bool, &str, Cell); 6] = [
        (stores, "storage", &storage),
        (!model.sources.is_empty(), "pump and buy", &|cell| {
            volume(cell.from_sources)
        }),
        (any(|cell| cell.surplus > 0.0), "beyond demand", &|cell| {
            if_any(cell.surplus)
        }),
        (!model.shortages.is_empty(), "shortage stage", &|cell| {
            cell.stage.as_deref().unwrap_or("none").into()
        }),
        (any(|cell| cell.unserved > 0.0), "UNSERVED", &|cell| {
            if_any(cell.unserved)
        }),
        (
            any(|cell| cell.missed > 0.0),
            "obligations MISSED",
            &|cell| if_any(cell.missed),
        ),
    ];
    for row in &table.rows {
        let stored = units.volume(row.storage.iter().sum());
        rows.extend(stores.then(|| vec![format!("With {stored} stored")]));
        for (_, label, cell) in lines.iter().filter(|line| line.0) {
            rows.push(labelled(format!("  {label}"), row.cells.iter().map(cell)));
        }
    }
    let mut note = String::from(match stores {
        true => "Find the year's volume along the top, and its opening storage down the side.",
        false => "Find the year's volume along the top.",
    });
    if names.len() > 1 {
        let names = list(names);
        note += &format!(" It is that of {names} together, each as rare as the chance says.");
    }
    if table.rows[0].storage.len() > 1 {
        note += " In each row, all the stores are about equally full.";
    }
    if any(|cell| cell.surplus > 0.0) {
        note += " Water beyond demand must be taken, or costs more to keep than to let go.";
    }
    note += " For any other case, run: acrefoot plan --state";
    Some(Figures {
        title: format!("What to do in {}, once its volumes are known", table.year),
        header,
        rows,
        note,
    })
}

fn point_label(units: &Units, operation: Operation) -> String {
    match operation.shortage_price {
        Some(price) => format!("Optimal, shortage at {}", units.price(price)),
        None => operation.label(),
    }
}

/// The rules that another rule beats on both cost and risk are left out.
pub fn tradeoff(model: &Model, tradeoff: &Tradeoff, own: Operation) -> Figures {
    let units = Units::of(model);
    let mut points = Vec::from_iter(&tradeoff.points);
    points.sort_by(|a, b| {
        let by_cost = a.average_annual_cost.total_cmp(&b.average_annual_cost);
        by_cost.then(a.failure_rate.total_cmp(&b.failure_rate))
    });
    let mut least = f64::INFINITY;
    points.retain(|point| {
        let before = least;
        if point.operation.operate != Operate::Replan {
            return true;
        }
        least = least.min(point.failure_rate);
        least < before || point.operation == own
    });
    let row = |point: &&TradeoffPoint| {
        let mark = if point.operation == own {
            " (this one)"
        } else {
            ""
        };
        vec![
            point_label(&units, point.operation) + mark,
            units.money(point.average_annual_cost),
            percent(point.failure_rate),
        ]
    };
    Figures {
        title: format!("Cost against risk, on the same {}", counted(tradeoff.samples, "future")),
        header: strings(["", "Cost a year", "Fails"]),
        rows: points.iter().map(row).collect(),
        note: "A re-planning rule is left out where another is both cheaper and safer. No agency has foresight.".into(),
    }
}

/// "the futures", or "the first 1,000 futures" where not all were kept.
pub fn futures_kept(kept: usize, all: usize) -> String {
    match kept < all {
        true => format!("the first {}", counted(kept, "future")),
        false => "the futures".into(),
    }
}

pub fn by_year(model: &Model, risk: &Risk) -> Option<Figures> {
    let (shortage, units) = (risk.shortage.as_ref()?, Units::of(model));
    let row = |year: &YearRisk| {
        let shares =
            (year.stage_rates.iter().copied()).chain([year.unserved_rate, year.short_share.worst]);
        let storage = [year.storage.p05, year.storage.p50].map(|volume| units.bare_volume(volume));
        labelled(year.year.to_string(), shares.map(percent).chain(storage))
    };
    let stages = model.shortages.iter().map(|stage| stage.name.as_str());
    let last = ["Unserved", "Worst short", "Low storage", "Median storage"];
    let among = futures_kept(shortage.year_samples, risk.samples);
    let years = shortage
        .by_year
        .iter()
        .step_by(model.years.div_ceil(MOST_YEARS));
    let reach = if model.shortages.is_empty() {
        ""
    } else {
        "reach each stage of cuts, or that "
    };
    Some(Figures {
        title: "The chance of shortage, year by year".into(),
        header: strings(["Year"].into_iter().chain(stages).chain(last)),
        rows: years.map(row).collect(),
        note: format!(
            "The shares of {among} that {reach}leave demand unserved. Worst short is the largest share of \
             demand that goes without. One future in twenty ends the year with the low storage or less ({}).",
            units.volume_unit
        ),
    })
}

/// How much of the yearly cost is spent. `money` shows an amount.
pub fn cash(model: &Model, risk: &Risk, money: fn(&Units, f64) -> String) -> Option<String> {
    let shortage = risk
        .shortage
        .as_ref()
        .filter(|_| risk.planned_cut_rate > 0.0)?;
    let [cash, cuts] = [shortage.cash_cost, shortage.cut_cost]
        .map(|all| money(&Units::of(model), all / model.years as f64));
    Some(format!(
        "Of the mean cost a year, {cash} is cash, and {cuts} is the price put on planned cuts."
    ))
}

/// How much a future lacks, where any fails.
pub fn shortfall(model: &Model, risk: &Risk) -> Option<String> {
    let shortfall = risk
        .shortage
        .as_ref()
        .filter(|_| risk.failure.count > 0)?
        .shortfall;
    let [usual, worst] =
        [shortfall.mean / risk.failure.rate, shortfall.worst].map(|it| Units::of(model).volume(it));
    Some(format!(
        "A future that fails falls short by {usual} on average, and the worst by {worst}."
    ))
}
