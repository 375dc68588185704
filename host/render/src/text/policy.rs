//! The optimal policy, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::questions::guide::Guide;
use acrefoot_analysis::questions::policy::Policy;
use acrefoot_core::model::Model;
use acrefoot_study::text::{Units, significant};

use super::advise::{self, Finding};
use super::{drought, guide, plan};
use crate::page::Page;
use crate::table::Table;

/// A gap that is clearly above this is explained.
const WIDE_GAP: f64 = 0.02;

pub fn text(policy: &Answer<Policy>) -> String {
    let (about, risk) = (&policy.about, &policy.risk);
    let model = about.model();
    let price = risk.operation.shortage_price.unwrap_or_default();
    let mut page = Page::of(about);
    page.gap();
    match &policy.target {
        Some(target) => page.lines(advise::verdict_on(Finding {
            verdict: target.verdict,
            max_risk: target.max_risk,
            found: target.found,
            risk,
            foresight: &policy.foresight,
        })),
        None => page.line(format!(
            "The optimal policy fails in {}.",
            advise::fails(risk)
        )),
    }
    page.line(format!(
        "It weighs each cost against a shortage price of {} on whatever falls short.",
        Units::of(model).price(price)
    ));
    page.gap();
    page.lines(proof(model, risk));
    plan::actions(&mut page, model, &policy.this_year);
    page.lines(advise::unannounced(
        model,
        &policy.unannounced,
        &policy.this_year,
    ));
    water_values(&mut page, model, policy);
    page.figures((policy.guide.as_ref()).and_then(|guide| guide::water_values(model, guide)));
    advise::beside_foresight(&mut page, model, &policy.sample, [risk, &policy.foresight]);
    page.lines(guide::shortfall(model, risk));
    page.lines(guide::cash(model, risk, Units::money));
    priced_total(&mut page, model, risk);
    if let Some(target) = &policy.target {
        advise::obstacles(&mut page, &target.causes);
    }
    page.figures(guide::by_year(model, risk));
    if let Some(guide) = &policy.guide {
        adoptable(&mut page, model, guide, risk);
    }
    page.gap();
    if policy.target.is_none() && risk.failure.count > policy.foresight.failure.count {
        page.line("A higher --shortage-price buys a lower risk, and --max-risk R finds the price for you.");
    }
    let way = format!("--operate optimal --shortage-price {price}");
    advise::to_repeat(&mut page, &way, &policy.sample);
    page.line(
        "To adopt this policy, and make it the default of the other commands, add to the model",
    );
    page.lines([
        "  [operate]",
        "  rule = \"optimal\"",
        &format!("  shortage_price = {price}"),
    ]);
    page.finish()
}

fn adoptable(page: &mut Page, model: &Model, guide: &Guide, risk: &Risk) {
    page.figures(guide::action_table(model, guide));
    let tradeoff = guide.cost_against_risk.as_ref();
    page.figures(tradeoff.map(|tradeoff| guide::tradeoff(model, tradeoff, risk.operation)));
    if let Some(run) = &guide.worst_drought {
        page.gap();
        page.prose([drought::sentence(run)]);
        page.table(&drought::figures(run).table());
        page.prose(&run.notes);
    }
}

/// What a planner can repeat about the cost of a run of the optimal policy.
pub fn proof(model: &Model, risk: &Risk) -> Vec<String> {
    let (Some(priced), units) = (&risk.priced, Units::of(model)) else {
        return Vec::new();
    };
    let cost = format!("This costs {} a year.", units.money(risk.mean_cost()));
    match (priced.proof, &priced.unproven) {
        (Some(proof), _) => vec![
            cost,
            format!(
                "Any rule that leaves no more water short, on average, costs at least {}.",
                units.money(rounded_down(proof.least_annual_cost))
            ),
        ],
        (None, why) => vec![
            format!("{cost} There is no proof that no rule does better:"),
            format!("{}.", why.as_deref().unwrap_or_default()),
        ],
    }
}

/// To the digits that are shown, so that showing it claims nothing more.
fn rounded_down(amount: f64) -> f64 {
    let unit = 10f64.powf((amount.abs().log10().floor() - 3.0).min(0.0));
    if unit > 0.0 {
        (amount / unit).floor() * unit
    } else {
        amount
    }
}

/// The mean beside the bound.
pub fn priced_total(page: &mut Page, model: &Model, risk: &Risk) {
    let (Some(priced), units) = (&risk.priced, Units::of(model)) else {
        return;
    };
    page.paragraph(
        "Priced total: the cost of all the years, plus the shortage price on what falls short",
    );
    let total = priced.priced_total;
    let interval = total
        .interval
        .map(|(low, high)| format!("95% interval {} to {}", units.money(low), units.money(high)));
    let mut table = Table::default().words_in(&[0, 2]);
    table.row([
        "This policy's mean",
        &units.money(total.mean),
        &interval.unwrap_or_default(),
    ]);
    if let Some(bound) = priced.bound {
        let meaning = "no rule without foresight averages less";
        table.row(["Proven bound", &units.money(rounded_down(bound)), meaning]);
    }
    if let Some(gap) = priced.gap {
        let remark = match total.interval.zip(priced.bound) {
            Some(((_, high), bound)) if high < bound && gap < -1e-5 => {
                "these futures are kinder than most; raise --samples"
            }
            Some(((low, _), bound)) if low <= bound => "too small for these futures to show",
            _ if gap < 0.0 => "too small for these futures to show",
            _ => "",
        };
        let rounded = (gap * 1e5).round() / 1e3;
        table.row(["Gap", &format!("{}%", significant(rounded, 2)), remark]);
    }
    page.table(&table);
    if let (Some(bound), Some((low, _))) = (priced.bound, total.interval)
        && low - bound > WIDE_GAP * bound.abs()
    {
        page.line(
            "Not all of a gap can be saved. The bound lets a rule leave demand unserved by choice,",
        );
        page.line("and on a large model training ends while the bound is still rising.");
        if model.has_step_floors() {
            page.line("This policy serves demand before it keeps a step_floor, and then pays the shortage price");
            page.line(
                "for every step that ends below the floor. The bound's rule would keep the floor.",
            );
        }
    }
}

fn water_values(page: &mut Page, model: &Model, policy: &Policy) {
    if policy.water_values.is_empty() {
        return;
    }
    let units = Units::of(model);
    page.paragraph(format!(
        "What more water at the end of {} would save later",
        model.start
    ));
    let mut table = Table::default();
    let stores = model.stores().into_iter();
    for (store, (name, &value)) in stores.zip(policy.water_values.entries()) {
        table.row([guide::store_label(store, name), units.price(value)]);
    }
    page.table(&table);
}
