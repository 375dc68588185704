//! A model over other years than its file gives.

use acrefoot_core::encode::past_place;
use acrefoot_core::model::table::Field;
use acrefoot_core::model::{DryYears, Future, Model, Series, State, Terms, Variation};

/// Later years repeat the last, and obligations that fall after the new end are dropped.
///
/// A `total_max` is whole in a shorter run, and grows in proportion in a longer one.
pub fn set_years(model: &mut Model, years: usize) {
    let growth = (years as f64 / model.years as f64).max(1.0);
    for source in &mut model.sources {
        source.total_max *= growth;
    }
    keep_years(model, 0, years);
}

/// Drops the years before a state's, and opens with that state. `future` has its year's volumes,
/// which become known.
pub fn open_at(model: &mut Model, state: &State, future: &Future) {
    let (first, years) = (state.year, model.years);
    for (bank, &stored) in model.banks.iter_mut().zip(&state.storage) {
        bank.initial = stored;
    }
    for (allocation, &carried) in model.allocations.iter_mut().zip(&state.carryover) {
        if let Some(carryover) = &mut allocation.carryover {
            carryover.initial = carried;
        }
    }
    for (source, used) in model.sources.iter_mut().zip(&state.used) {
        source.total_max = (source.total_max - used).max(0.0);
    }
    model.terms = terms_from(model, model.terms.clone(), state);
    keep_years(model, first, years - first);
    for index in 0..model.quantity_count() {
        let (quantity, volume) = (model.quantity_mut(index), future[index * years + first]);
        match (&mut quantity.variation, quantity.known.first_mut()) {
            (_, Some(known)) => *known = volume,
            (Variation::Fixed(series), None) => {
                let later = (1..years - first).map(|year| series.at(year));
                *series = Series::Yearly([volume].into_iter().chain(later).collect());
            }
            (_, None) => quantity.known.push(volume),
        }
    }
}

/// The terms from a state's year on. What a rule has already counted comes off its ends.
pub fn terms_from(model: &Model, mut terms: Terms, state: &State) -> Terms {
    let first = state.year;
    terms.prices.retain(|price| price.year >= first);
    for price in &mut terms.prices {
        price.year -= first;
    }
    terms.rules.retain(|rule| rule.year >= first);
    for rule in &mut terms.rules {
        rule.year -= first;
        for term in rule.terms.extract_if(.., |term| term.year < first) {
            let past = state.past[past_place(model, term.year, term.amount)];
            rule.min -= term.coefficient * past;
            rule.max -= term.coefficient * past;
        }
        rule.terms.iter_mut().for_each(|term| term.year -= first);
    }
    terms
}

/// Makes the model that of so many years from `first`.
fn keep_years(model: &mut Model, first: usize, years: usize) {
    (model.start, model.years) = (model.calendar_year(first), years);
    for project in &mut model.projects {
        project.in_service = project.in_service.map(|year| year.saturating_sub(first));
        project.lead_years = project.lead_years.saturating_sub(first);
    }
    let renumber = |listed: &mut Vec<usize>| {
        listed.retain(|year| (first..first + years).contains(year));
        listed.iter_mut().for_each(|year| *year -= first);
    };
    model.each_series(&mut |series| {
        if let Series::Yearly(_) = series {
            *series = Series::Yearly((first..first + years).map(|year| series.at(year)).collect());
        }
    });
    for index in 0..model.quantity_count() {
        let quantity = model.quantity_mut(index);
        quantity.known = quantity
            .known
            .iter()
            .copied()
            .skip(first)
            .take(years)
            .collect();
    }
    for bank in &mut model.banks {
        renumber(&mut bank.full_by);
        bank.empty_by =
            (bank.empty_by.map(|year| year.saturating_sub(first))).filter(|&year| year < years);
    }
    if let DryYears::Listed(listed) = &mut model.dry_years {
        renumber(listed);
    }
}
