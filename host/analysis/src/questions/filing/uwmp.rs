//! `uwmp`: the supply and use tables of an Urban Water Management Plan.

use std::cell::Cell;

use acrefoot_core::model::{
    Amount, DryYears, Dryness, Flow, Future, LinearRule, Model, Scenario, State, Term,
};
use acrefoot_core::plan::Plan;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::{counted, list};
use serde::{Deserialize, Serialize};

use super::supply::{Supply, Year};
use super::{Response, assumptions, base_row, difference};
use crate::answer::Answer;
use crate::driest::{Records, replayed};
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::named::Named;
use crate::operation::{Operate, Operating, Operation};
use crate::options::Sampling;
use crate::session::Session;
use crate::user::Step;
use crate::{horizon, plan};

/// The years of a drought, by Water Code section 10635.
const DROUGHT: usize = 5;

/// The options of `uwmp`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct UwmpOptions {
    /// How storage moves from year to year. By default as `[operate]` says, or with foresight.
    #[serde(flatten)]
    pub operating: Operating,
}

/// Tables 7-1 to 7-5.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Uwmp {
    pub year_types: Vec<YearType>,
    pub normal: Vec<Balance>,
    pub single_dry: Vec<Balance>,
    /// Five rows for each year of the tables.
    pub multiple_dry: Vec<DryYear>,
    pub drought_risk: Vec<DroughtYear>,
    #[serde(flatten)]
    pub operation: Operation,
    pub assumptions: Vec<String>,
}

/// What a kind of year brings to the first year of the tables, without drawing on storage.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct YearType {
    /// `average`, `single_dry`, or `multiple_dry_1` to `multiple_dry_5`.
    pub year_type: String,
    /// The record's year. The average has none.
    pub base_year: Option<i32>,
    pub volume: f64,
    pub share_of_average: f64,
}

/// A year's supply against its use.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Balance {
    pub year: i32,
    /// The record's year that it repeats, unless it is a normal one.
    pub record_year: Option<i32>,
    pub supply: f64,
    #[serde(rename = "use")]
    pub demand: f64,
    pub surplus: f64,
    /// They sum to `supply`. What must be deposited, and what cannot be delivered, is negative.
    pub supplies: Named<f64>,
}

/// One year of a drought that starts in the balance's `year`.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DryYear {
    #[serde(flatten)]
    pub balance: Balance,
    /// From 1 to 5.
    pub dry_year: usize,
    pub calendar_year: i32,
}

/// One year of a drought that starts now.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DroughtYear {
    #[serde(flatten)]
    pub balance: Balance,
    #[serde(flatten)]
    pub response: Response,
}

pub fn uwmp(session: &Session, options: &UwmpOptions) -> Result<Answer<Uwmp>> {
    let (model, filing) = (session.model(), &session.study.filing);
    let operation = options.operating.chosen(session, Operate::Foresight)?;
    if operation.operate == Operate::Fixed {
        let cause = "a fixed plan does not answer a drought, so it cannot say what storage is left";
        return Err(Error::input(
            "--operate fixed",
            cause,
            "use foresight, replan or optimal",
        ));
    }
    let operation = operation.priced(session)?;
    let single = base_row(session, "single_dry", filing.single_dry, 0..1)?;
    let multiple = base_row(session, "multiple_dry", filing.multiple_dry, 0..DROUGHT)?;
    let years = table_years(session)?;
    let records = Records::of(&session.study)?;
    let tables = Tables {
        session,
        operation,
        first_record_year: records.first_year(),
        cuts_to_keep: Cell::new(false),
    };
    let step = |place| Step::WHOLE.part(place, years.len() + 2);
    let opens = plan::states(
        model,
        &tables.walk(session, model.average_future(), step(0))?,
    );

    let mut uwmp = Uwmp {
        year_types: tables.year_types(&opens[years[0]], single, multiple)?,
        normal: Vec::new(),
        single_dry: Vec::new(),
        multiple_dry: Vec::new(),
        drought_risk: tables.drought(&opens[0], multiple, step(1))?,
        operation,
        assumptions: assumptions(session),
    };
    for (place, &year) in years.iter().enumerate() {
        let (state, year) = (&opens[year], model.calendar_year(year));
        let normal = tables.normal(state)?;
        uwmp.normal.push(Balance::new(year, None, normal));
        let dry = tables.year(state, single)?.supply()?;
        (uwmp.single_dry).push(Balance::new(year, tables.record_year(single), dry));
        let drought = tables.drought(state, multiple, step(2 + place))?;
        for (DroughtYear { balance, .. }, dry_year) in drought.into_iter().zip(1..) {
            uwmp.multiple_dry.push(DryYear {
                calendar_year: balance.year,
                balance: Balance { year, ..balance },
                dry_year,
            });
        }
    }
    uwmp.assumptions
        .extend(basis(model, operation, years[years.len() - 1]));
    if tables.cuts_to_keep.get() {
        uwmp.assumptions.push(
            "In a drought the way of operating cuts use to keep water in store, and these tables do \
             not show those cuts. That water counts as supply in each year that opens with it, so the \
             years' supplies cannot all be had. `acrefoot drought` shows the cuts."
                .into(),
        );
    }
    let later = list(records.later_than(0..1).map(|it| model.quantity_name(it)));
    if !later.is_empty() && (filing.single_dry.is_none() || filing.multiple_dry.is_none()) {
        uwmp.assumptions.push(format!(
            "The dry years are the driest for what is in service as the plan starts. Other years \
             may be drier once {later} arrives, and [uwmp] can name them."
        ));
    }
    Ok(session.answer(uwmp))
}

/// From the model's first. There is at least one.
fn table_years(session: &Session) -> Result<Vec<usize>> {
    let (model, study) = (session.model(), &session.study);
    if model.years < DROUGHT {
        return Err(Error::input(
            study.place_of("years"),
            format!(
                "the plan covers {}, too few for a drought of {DROUGHT}",
                counted(model.years, "year")
            ),
            "raise `years` to 5 at least; a filed plan looks 20 or 25 years ahead",
        ));
    }
    let fifths = (0..model.years).filter(|&year| model.calendar_year(year) % 5 == 0);
    let given = study.filing.years.clone();
    Ok(given.unwrap_or_else(|| fifths.collect()))
}

fn basis(model: &Model, operation: Operation, last_table_year: usize) -> Vec<String> {
    let mut lines = vec![
        "A normal year has each volume at its average, and draws on no storage or carryover."
            .to_owned(),
        "Table 7-1 gives supply without storage, in the first year of the tables.".to_owned(),
        format!(
            "Storage moves from year to year under {}, and opens a later year as the average future leaves it.",
            operation.in_words()
        ),
    ];
    if (0..model.volume_count()).any(|quantity| !model.quantity(quantity).known.is_empty()) {
        lines.push(
            "Tables 7-1 to 7-3 take no `known` volume. In a drought, a record replaces its own, even \
             if they are drier; `acrefoot assess` takes the drier one."
                .into(),
        );
    }
    if !model.is_yearly() {
        lines.push(
            "Supply is the greatest use that could be met in every step and zone at once.".into(),
        );
    }
    if last_table_year + DROUGHT > model.years {
        lines.push(format!(
            "The model ends in {}. Later years of a drought repeat its demand, limits and prices, and each total_max grows in proportion for those years.",
            model.calendar_year(model.years - 1)
        ));
    }
    lines
}

/// A drought's session, with rules that keep what each `total_max` has grown by for the years past the
/// `whole` model's last. None if there are no such years, or no such source.
fn holding_back(drought: &Session, whole: &Model, opening: &State) -> Option<Session> {
    let years = whole.years - opening.year;
    let mut capped = Vec::from_iter(0..whole.sources.len());
    capped.retain(|&source| years < DROUGHT && whole.sources[source].total_max.is_finite());
    let rule = |&source: &usize| {
        let term = |year| Term {
            amount: Amount::Flow(Flow::Source(source)),
            year,
            coefficient: 1.0,
        };
        LinearRule {
            name: format!("{}.total_max", whole.sources[source].name),
            year: years - 1,
            terms: (0..years).map(term).collect(),
            min: f64::NEG_INFINITY,
            max: (whole.sources[source].total_max - opening.used[source]).max(0.0),
        }
    };
    let add = |model: &mut Model| model.terms.rules.extend(capped.iter().map(rule));
    (!capped.is_empty()).then(|| drought.with_model(add))
}

impl Balance {
    fn new(year: i32, record_year: Option<i32>, supply: Supply) -> Self {
        Self {
            year,
            record_year,
            supply: supply.total,
            demand: supply.demand,
            surplus: difference(supply.total, supply.demand),
            supplies: supply.parts,
        }
    }
}

struct Tables<'a> {
    session: &'a Session,
    operation: Operation,
    first_record_year: i32,
    /// Whether, in some drought, the way of operating cut use further than the supply needed.
    cuts_to_keep: Cell<bool>,
}

impl<'a> Tables<'a> {
    fn record_year(&self, row: usize) -> Option<i32> {
        Some(self.first_record_year + row as i32)
    }

    /// A kind of year stands for any year, so what has been announced has no part in it.
    fn unannounced(&self) -> Model {
        let mut model = self.session.model().clone();
        for quantity in 0..model.quantity_count() {
            model.quantity_mut(quantity).known.clear();
        }
        model
    }

    /// The state's year as a row of the record.
    fn year(&self, state: &State, row: usize) -> Result<Year<'a>> {
        let future = replayed(&self.unannounced(), state.year..state.year + 1, row);
        let scenario = Scenario::of_future(self.session.model(), future);
        Year::new(self.session, state.clone(), scenario)
    }

    /// What the state's year supplies as a normal one.
    fn normal(&self, state: &State) -> Result<Supply> {
        let (session, unannounced) = (self.session, self.unannounced());
        let mut normal = Scenario::of_future(session.model(), unannounced.average_future());
        let was = std::mem::replace(&mut normal.dryness[state.year], Dryness::Normal);
        let mut reopened = None;
        // Plugins have set their terms for a year that is sure to be dry.
        if was != Dryness::Normal && !session.plugins.used().is_empty() {
            let (mut study, years) = (session.unshaped.clone(), 0..unannounced.years);
            let dry = years.filter(|&year| normal.dryness[year] == Dryness::Dry);
            study.model.dry_years = DryYears::Listed(dry.collect());
            reopened = Some(Session::open(&session.host, study, &session.settings)?);
        }
        let session = reopened.as_ref().unwrap_or(session);
        Year::new(session, state.clone(), normal)?.supply_without_storage()
    }

    fn year_types(&self, state: &State, single: usize, multiple: usize) -> Result<Vec<YearType>> {
        let mut kinds = vec![
            ("average".into(), None),
            ("single_dry".into(), Some(single)),
        ];
        for after in 0..DROUGHT {
            let name = format!("multiple_dry_{}", after + 1);
            kinds.push((name, Some(multiple + after)));
        }
        let mut types: Vec<YearType> = Vec::new();
        for (year_type, row) in kinds {
            let volume = match row {
                Some(row) => self.year(state, row)?.supply_without_storage()?.total,
                None => self.normal(state)?.total,
            };
            let average = types.first().map_or(volume, |average| average.volume);
            types.push(YearType {
                year_type,
                base_year: row.and_then(|row| self.record_year(row)),
                volume,
                share_of_average: if average > 0.0 { volume / average } else { 1.0 },
            });
        }
        Ok(types)
    }

    fn walk(&self, session: &Session, future: Future, step: Step) -> Result<Plan> {
        let revised = session.revised_by(&future, 0);
        let session = revised.as_ref().unwrap_or(session);
        let sample = Sample::drawn(session, 1, None, 1);
        let run = Run::new(session, &sample, self.operation, &Sampling::default()).during(step);
        run.walk(future)
    }

    /// Five years from a state, which repeat the record from `row` on. The average follows them.
    fn drought(&self, opening: &State, row: usize, step: Step) -> Result<Vec<DroughtYear>> {
        let (whole, first) = (self.session.model(), opening.year);
        // As it was read, so that plugins set their terms for any years that are added.
        let mut study = self.session.unshaped.clone();
        horizon::set_years(&mut study.model, whole.years.max(first + DROUGHT));
        let longer = Session::open(&self.session.host, study, &self.session.settings)?;
        let future = replayed(longer.model(), first..first + DROUGHT, row);
        let session = &longer.opened_at(opening.clone(), future);
        let (model, future) = (session.model(), replayed(session.model(), 0..DROUGHT, row));
        let scenario = Scenario::of_future(model, future.clone());
        let (mut rows, mut augmented) = (Vec::new(), vec![0.0; model.sources.len()]);
        let held_back = holding_back(session, whole, opening);
        let walked = self.walk(held_back.as_ref().unwrap_or(session), future, step)?;
        let openings = plan::states(model, &walked);
        for [operated, next] in openings.array_windows().take(DROUGHT) {
            let mut state = operated.clone();
            let calendar_year = model.calendar_year(state.year);
            let record_year = self.record_year(row + state.year);
            // The table's augmentation is not what the way of operating took.
            for &source in &session.study.filing.augmentation {
                state.used[source] = augmented[source];
            }
            // What a `total_max` has grown by is for the years past the model's last.
            if first + state.year < whole.years {
                let sources = model.sources.iter().zip(&whole.sources).zip(&opening.used);
                for (used, ((grown, own), before)) in state.used.iter_mut().zip(sources) {
                    if own.total_max.is_finite() {
                        let growth = grown.total_max - (own.total_max - before).max(0.0);
                        *used = (*used + growth).min(grown.total_max);
                    }
                }
            }
            let year = Year::new(session, state, scenario.clone())?;
            let balance = Balance::new(calendar_year, record_year, year.supply()?);
            let (augmentation, taken) = year.augmentation(balance.supply, balance.demand)?;
            // What the way of operating took so as to have water in store is spent too.
            let operating = Year::new(session, operated.clone(), scenario.clone())?;
            let stored = operating.augmentation_to_close(next, balance.demand)?;
            for (source, used) in augmented.iter_mut().enumerate() {
                let most = model.sources[source].total_max;
                *used = most.min(*used + taken[source].max(stored[source]));
            }
            let reduction =
                (-balance.surplus - augmentation).clamp(0.0, year.deepest_cut() * balance.demand);
            let response = Response::new(balance.demand, balance.surplus, augmentation, reduction);
            let done = &walked.years[operated.year];
            let spared = done.cuts.iter().sum::<f64>() + balance.surplus.min(0.0);
            let stored = next.storage.iter().chain(&next.carryover).sum::<f64>();
            if spared.min(stored) > 1e-6 * balance.demand && rows.len() + 1 < DROUGHT {
                self.cuts_to_keep.set(true);
            }
            rows.push(DroughtYear { balance, response });
        }
        Ok(rows)
    }
}
