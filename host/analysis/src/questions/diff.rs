//! `diff`: two portfolios on the same futures. Draws follow a quantity's name, so future `i` of one
//! model is future `i` of the other.

use std::path::{Path, PathBuf};

use acrefoot_core::model::{Model, Quantity, Variation};
use acrefoot_core::simulate::flag;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{self, Units, level};
use acrefoot_study::{Adopted, Study};
use serde::{Deserialize, Serialize};

use crate::answer::{About, Answer};
use crate::futures::against;
use crate::futures::columns::{Columns, Keep};
use crate::futures::paired::{Change, Discordant};
use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::futures::sample::{Sample, overlapping_record, records};
use crate::host::Used;
use crate::operation::{Operate, Operating};
use crate::options::Sampling;
use crate::session::Session;
use crate::user::Step;

pub const EXAMPLES: &str = "Compare two files, or one file with and without a change:
  acrefoot diff today.toml new-bank.toml
  acrefoot diff today.toml --set saugus.max=30000
With two files, --set changes both, and --set-b only the second.";

/// The options of `diff`. A is the model that is asked, and B is loaded with the same settings.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct DiffOptions {
    /// B's model file. By default A's.
    pub b: Option<PathBuf>,
    /// Changes to B only, each as `PATH=VALUE`.
    pub set_b: Vec<String>,
    #[serde(flatten)]
    pub operating: Operating,
    /// A file of futures with `NAME.YEAR` columns, to run in place of drawn ones.
    pub futures: Option<PathBuf>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// Two portfolios on the same futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Diff {
    pub a: Side,
    pub b: Side,
    /// None where a plan to be held fixed does not exist.
    pub change: Option<Changes>,
    pub samples: usize,
    pub seed: Option<u64>,
    /// How the two differ in more than their portfolios.
    pub notes: Vec<String>,
}

/// One of the two portfolios.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Side {
    pub file: String,
    pub model: String,
    pub set: Vec<String>,
    pub plugins: Vec<Used>,
    #[serde(flatten)]
    pub risk: Risk,
    #[serde(skip)]
    pub about: About,
    #[serde(skip)]
    pub sample: Sample,
}

/// B less A.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Changes {
    pub failure_rate: Change,
    pub unserved_rate: Change,
    pub obligation_only_rate: Change,
    pub planned_cut_rate: Change,
    pub average_annual_cost: Change,
    pub average_annual_cost_when_both_met: Option<Change>,
    pub first_year_cost: Change,
    pub fails_only_in_a: usize,
    pub fails_only_in_b: usize,
}

pub fn diff(session: &Session, options: &DiffOptions) -> Result<Answer<Diff>> {
    let (sampling, futures) = (options.sampling.checked()?, options.futures.as_deref());
    let sessions = [session, &open_b(session, options)?];
    // A side that has adopted no rule takes the other's, since foresight would flatter it.
    let operation = |place: usize| {
        let adopts = sessions[place].study.adopted.is_some();
        let (own, other) = (sessions[place], sessions[1 - place]);
        let adopter = if adopts { own } else { other };
        let mut operation = options.operating.chosen(adopter, Operate::Foresight)?;
        if let Some(Adopted::Optimal { shortage_price }) = other.study.adopted
            && operation.operate == Operate::Optimal
            && !adopts
        {
            operation.shortage_price = operation.shortage_price.or(shortage_price);
        }
        Ok::<_, Error>(operation)
    };
    let operations = [operation(0)?, operation(1)?];
    let models = sessions.map(Session::model);
    if models[0] == models[1] && !session.settings.set.is_empty() && options.b.is_some() {
        session.warn("--set changes both files, so A and B are the same; --set-b changes only B");
    }
    check_comparable(models, futures.is_none()).map_err(|(cause, remedy)| {
        let [a, b] = sessions.map(|session| session.study.path.display());
        Error::input(format!("{a} and {b}"), cause, remedy)
    })?;
    let measure = |place: usize, sample: Sample| -> Result<(Side, Columns, Option<Risk>)> {
        let (session, about) = (sessions[place], sessions[place].about());
        let step = Step::WHOLE.named(["Running A", "Running B"][place]);
        let run =
            Run::new(session, &sample, operations[place], sampling).during(step.part(place, 2));
        let columns = run.columns(Keep::RISK)?;
        let foresight = against::foresight(&run)?;
        let side = Side {
            file: session.study.path.display().to_string(),
            model: about.name.clone(),
            set: about.set.clone(),
            plugins: about.plugins.clone(),
            risk: Risk::of(&run, &columns)?,
            about,
            sample,
        };
        Ok((side, columns, foresight))
    };
    let [for_a, for_b] = shared_samples(sessions, sampling, futures)?;
    let (a, of_a, foreseen_a) = measure(0, for_a)?;
    let (b, of_b, foreseen_b) = measure(1, for_b)?;
    let mut notes = notes(models, futures.is_none());
    let risks = [&a.risk, &b.risk];
    if let Some((one, other)) = foreseen_a.zip(foreseen_b)
        && operations[0] == operations[1]
    {
        notes.extend(against::remark("From A to B", risks, [&one, &other]));
    }
    notes.extend(unlike_operations(models[0], risks));
    let exist = !a.risk.unreachable() && !b.risk.unreachable();
    Ok(session.answer(Diff {
        change: Changes::of([&of_a, &of_b], models[0].years, a.sample.independent)
            .filter(|_| exist),
        samples: a.sample.count,
        seed: a.sample.seed(),
        notes,
        a,
        b,
    }))
}

/// Says so, where the two are not operated alike.
fn unlike_operations(model: &Model, risks: [&Risk; 2]) -> Option<String> {
    let [a, b] = risks.map(|risk| risk.operation);
    (a != b).then(|| match a.shortage_price.zip(b.shortage_price) {
        Some((a, b)) => {
            let [a, b] = [a, b].map(|price| Units::of(model).price(price));
            format!(
                "A prices shortage at {a} and B at {b}. Give --shortage-price to hold it the same."
            )
        }
        None => format!(
            "A is run with {}, and B with {}, as each has adopted.",
            a.in_words(),
            b.in_words()
        ),
    })
}

fn open_b(a: &Session, options: &DiffOptions) -> Result<Session> {
    match &options.b {
        Some(path) => {
            let mut settings = a.settings.clone();
            settings.set.extend_from_slice(&options.set_b);
            let study = Study::load(&*a.host.files, path, &settings.set)?;
            Session::open(&a.host, study, &settings)
        }
        None if options.set_b.is_empty() => Err(Error::input(
            "diff",
            "there is only one portfolio",
            EXAMPLES,
        )),
        None => a.with_changes(&options.set_b),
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
            failure_rate: rate(fails),
            fails_only_in_a: only(fails).a,
            fails_only_in_b: only(fails).b,
            unserved_rate: rate(|flags| flags & flag::UNSERVED != 0),
            obligation_only_rate: rate(|flags| flags & flag::FAILED == flag::MISSED),
            planned_cut_rate: rate(|flags| flags & flag::PLANNED_CUT != 0),
            average_annual_cost: Change::of_mean((0..samples).map(annual), independent)?,
            first_year_cost: Change::of_mean((0..samples).map(first_year), independent)?,
            average_annual_cost_when_both_met: Change::of_mean(both_met.map(annual), independent),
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
        |model| Some(text::horizon(model)),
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
    sampling: &Sampling,
    futures: Option<&Path>,
) -> Result<[Sample; 2]> {
    let [a, b] = sessions.map(|session| Sample::chosen(session, sampling, futures));
    let mut samples = [a?, b?];
    let varied = samples.iter().filter(|s| !s.quantities.is_empty());
    let most = varied.map(|sample| sample.count).max();
    let record = (sessions.iter()).find_map(|session| overlapping_record(session.model()));
    let count = match (most, record) {
        (None, _) => 1,
        (Some(most), Some(record)) if sampling.samples.is_none() && futures.is_none() => {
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
        let quantities = model.uncertain_volumes().into_iter();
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
