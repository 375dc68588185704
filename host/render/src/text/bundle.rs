//! What a device bundle is, as text.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::questions::bundle::{Bundle, Inspection, Pack, PackedPolicy};
use acrefoot_analysis::words;
use acrefoot_study::text::{Units, count, counted, number};

use super::check;
use crate::page::Page;
use crate::table::Table;

pub fn packed(pack: &Answer<Pack>) -> String {
    let mut page = Page::of(&pack.about);
    page.paragraph(format!("Wrote {}", pack.file));
    page.table(&table(&pack.bundle, &Units::of(&pack.about.study.model)));
    page.finish()
}

pub fn inspected(inspection: &Inspection) -> String {
    let mut page = Page::default();
    page.line(format!("Device bundle {}", inspection.model.inputs[0].file));
    let units = Units::of(&inspection.model.about.study.model);
    page.table(&table(&inspection.bundle, &units));
    page.finish() + "\n" + &check::text(&inspection.model)
}

fn table(bundle: &Bundle, units: &Units) -> Table {
    let baked = &bundle.baked;
    let mut table = Table::default().words_in(&[0, 1]);
    let size = format!(
        "{} bytes, in format {}",
        count(bundle.bytes),
        bundle.bundle_format
    );
    table.row(["Size", &size]);
    let memory = count(bundle.memory as usize);
    if let Some(reliability) = bundle.reliability {
        table.row(["Plans on", &words::reliability(reliability)]);
        table.row(["Needs", &format!("at most {memory} bytes of heap")]);
    }
    if let Some(policy) = &bundle.policy {
        policy_rows(&mut table, policy, units);
        let needs = format!("{memory} bytes of memory to work in, and no heap");
        table.row(["Needs", &needs]);
    }
    if baked.prices + baked.rules > 0 {
        let prices = counted(baked.prices, "yearly price");
        let rules = counted(baked.rules, "rule");
        table.row(["From plugins", &format!("{prices} and {rules}")]);
    }
    table.row(["SHA-256", &bundle.sha256]);
    table
}

fn policy_rows(table: &mut Table, policy: &PackedPolicy, units: &Units) {
    let price = units.price(policy.shortage_price);
    let holds = format!("the optimal policy, with shortage priced at {price}");
    table.row(["Holds", &holds]);
    let (kept, all) = (count(policy.planes), count(policy.trained_planes));
    table.row(["Planes", &format!("{kept} of the {all} that were trained")]);
    let (total, futures) = (units.money(policy.priced_total), count(policy.samples));
    table.row(["Priced total", &format!("{total}, over {futures} futures")]);
    let percent = |share: f64| format!("{}%", number(100.0 * share, 3));
    let loss = match policy.loss.interval {
        Some((low, high)) if percent(low) != percent(high) => format!(
            "{} of the priced total (95% interval {} to {})",
            percent(policy.loss.mean),
            percent(low),
            percent(high)
        ),
        _ => format!("{} of the priced total", percent(policy.loss.mean)),
    };
    table.row(["Lost by packing", &loss]);
    let bound = match policy.bound {
        Some(bound) => format!(
            "no rule's expected priced total is below {}",
            units.money(bound)
        ),
        None => format!("none: {}", policy.unproven.as_deref().unwrap_or_default()),
    };
    table.row(["Bound", &bound]);
}
