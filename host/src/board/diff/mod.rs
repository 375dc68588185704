//! Two portfolios on the same futures. Draws follow a quantity's name, so future `i` of one model
//! is future `i` of the other.

mod print;

use std::path::Path;

use acrefoot_core::model::{Model, Quantity, Variation};
use acrefoot_core::operate::{Detail, flag};

use super::paired::{Change, Discordant};
use crate::analysis::risk::Risk;
use crate::analysis::run::{Columns, Keep, Operation, Run};
use crate::analysis::sample::{Sample, overlapping_record, records};
use crate::error::{Error, Result};
use crate::flags::Sampling;
use crate::report::format::{self, level};
use crate::session::Session;

pub struct Diff<'a> {
    sessions: [&'a Session; 2],
    samples: [Sample; 2],
    risks: [Risk; 2],
    /// None where a plan to be held fixed does not exist.
    changes: Option<Changes>,
    notes: Vec<String>,
}

struct Changes {
    failure: Change,
    fails_only_in: Discordant,
    unserved: Change,
    obligation_only: Change,
    planned_cuts: Change,
    average_annual_cost: Change,
    first_year_cost: Change,
    /// Of the average annual cost, in the futures that both meet.
    cost_when_met: Option<Change>,
}

impl<'a> Diff<'a> {
    pub fn measure(
        sessions: [&'a Session; 2],
        operation: Operation,
        flags: &Sampling,
        futures: Option<&Path>,
    ) -> Result<Self> {
        let models = sessions.map(Session::model);
        check_comparable(models, futures.is_none()).map_err(|(cause, remedy)| {
            let [a, b] = sessions.map(|session| session.study.path.display());
            Error::input(format!("{a} and {b}"), cause, remedy)
        })?;
        let samples = shared_samples(sessions, flags, futures)?;
        let measure = |side: usize| -> Result<(Risk, Columns)> {
            let run = Run {
                session: sessions[side],
                sample: &samples[side],
                operation,
                threads: flags.thread_count(),
                label: ["Running A", "Running B"][side],
            };
            let columns = run.columns(Keep::head(Detail::Costs))?;
            Ok((Risk::of(&run, &columns)?, columns))
        };
        let ((risk_a, a), (risk_b, b)) = (measure(0)?, measure(1)?);
        let exist = !risk_a.unreachable() && !risk_b.unreachable();
        let changes = Changes::of([&a, &b], models[0].years, samples[0].independent);
        Ok(Self {
            sessions,
            changes: changes.filter(|_| exist),
            risks: [risk_a, risk_b],
            notes: notes(models, futures.is_none()),
            samples,
        })
    }
}

impl Changes {
    fn of([a, b]: [&Columns; 2], years: usize, independent: bool) -> Option<Self> {
        let samples = a.flags.len();
        let only = |event: fn(u8) -> bool| Discordant::of([&a.flags, &b.flags], event);
        let rate = |event| Change::of_rate(only(event), samples, independent);
        let annual = |i: usize| (b.total_cost[i] - a.total_cost[i]) / years as f64;
        let first_year = |i: usize| b.first_year_cost[i] - a.first_year_cost[i];
        let both_met = (0..samples).filter(|&i| !a.failed(i) && !b.failed(i));
        let fails = |flags| flags & flag::FAILED != 0;
        Some(Self {
            failure: rate(fails),
            fails_only_in: only(fails),
            unserved: rate(|flags| flags & flag::UNSERVED != 0),
            obligation_only: rate(|flags| flags & flag::FAILED == flag::MISSED),
            planned_cuts: rate(|flags| flags & flag::PLANNED_CUT != 0),
            average_annual_cost: Change::of_mean((0..samples).map(annual), independent)?,
            first_year_cost: Change::of_mean((0..samples).map(first_year), independent)?,
            cost_when_met: Change::of_mean(both_met.map(annual), independent),
        })
    }
}

/// The cause and the remedy, where a difference between the two would mean nothing.
fn check_comparable(
    models: [&Model; 2],
    drawn: bool,
) -> std::result::Result<(), (String, &'static str)> {
    let same = |what: &str, of: fn(&Model) -> Option<String>, remedy| match models.map(of) {
        [Some(a), Some(b)] if a != b => Err((format!("{what}: {a} in A, and {b} in B"), remedy)),
        _ => Ok(()),
    };
    same(
        "the horizons differ",
        |model| Some(format::years(model, &Vec::from_iter(0..model.years))),
        "give both the same `start` and `years`",
    )?;
    same(
        "the units differ",
        |model| Some(format!("{} and {}", model.volume_unit, model.currency)),
        "state both in the same `volume_unit` and `currency`",
    )?;
    if !drawn {
        return Ok(());
    }
    same(
        "the records give different futures",
        |model| {
            let record = records(model).next()?;
            let last = record.first_year + record.values.len() as i32 - 1;
            let sampling =
                (record.block).map_or("in order".into(), |n| format!("in blocks of {n}"));
            Some(format!("{}-{last} {sampling}", record.first_year))
        },
        "give both the same `from`, `to` and `sampling`, or run both on one --futures file",
    )
}

/// As many futures for each as the more varied one needs.
fn shared_samples(
    sessions: [&Session; 2],
    flags: &Sampling,
    futures: Option<&Path>,
) -> Result<[Sample; 2]> {
    let [a, b] = sessions.map(|session| Sample::of_flags(session, flags, futures));
    let mut samples = [a?, b?];
    let varied = samples.iter().filter(|s| !s.quantities.is_empty());
    let most = varied.map(|sample| sample.count).max();
    let record = (sessions.iter()).find_map(|session| overlapping_record(session.model()));
    let count = match (most, record) {
        (None, _) => 1,
        (Some(most), Some(record)) if flags.samples.is_none() && futures.is_none() => {
            most.next_multiple_of(record.values.len())
        }
        (Some(most), _) => most,
    };
    let independent = most.is_some() && samples.iter().all(|sample| sample.independent);
    for sample in &mut samples {
        (sample.count, sample.independent) = (count, independent);
    }
    Ok(samples)
}

fn quantity<'a>(model: &'a Model, name: &str) -> Option<&'a Quantity> {
    let mut indices = 0..model.quantity_count();
    let index = indices.find(|&index| model.quantity_name(index) == name)?;
    Some(model.quantity(index))
}

/// How the two differ in more than their portfolios.
fn notes(models: [&Model; 2], drawn: bool) -> Vec<String> {
    let mut notes = Vec::new();
    let [a, b] = models.map(|model| model.discount_rate);
    if a != b {
        notes.push(format!(
            "A discounts at {} and B at {}, which changes the costs by itself.",
            level(a),
            level(b)
        ));
    }
    let [a, b] = models.map(|model| {
        let pairs = model.correlations.iter();
        Vec::from_iter(
            pairs.map(|pair| (pair.between.map(|one| model.quantity_name(one)), pair.value)),
        )
    });
    if drawn && a != b {
        notes.push("Their correlations differ, so a future's volumes differ too.".into());
    }
    let uncertain = models.into_iter().flat_map(|model| {
        let quantities = model.uncertain_quantities().into_iter();
        quantities.map(|index| model.quantity_name(index))
    });
    let names = std::collections::BTreeSet::from_iter(uncertain);
    for name in names.into_iter().filter(|_| drawn) {
        let [a, b] = match models.map(|model| quantity(model, name)) {
            [Some(a), Some(b)] if a == b => continue,
            [Some(a), Some(b)] => [&a.variation, &b.variation],
            [a, _] => {
                let side = if a.is_some() { "A" } else { "B" };
                notes.push(format!(
                    "Only {side} has {name}; draws are matched by name."
                ));
                continue;
            }
        };
        notes.push(match (a, b) {
            (Variation::Distribution(_), Variation::Distribution(_))
            | (Variation::Record(_), Variation::Record(_)) => format!(
                "{name} differs between the two: a future has the same luck in both, but not the \
                 same volumes."
            ),
            (Variation::Fixed(_), _) | (_, Variation::Fixed(_)) => {
                format!("{name} is certain in one of the two, and uncertain in the other.")
            }
            _ => format!(
                "{name} is on a record in one and a distribution in the other, so their futures \
                 are NOT the same."
            ),
        });
    }
    notes
}
