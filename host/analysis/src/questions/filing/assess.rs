//! `assess`: the annual assessment of supply and demand, for a dry year.

use std::path::PathBuf;

use acrefoot_core::model::{Scenario, State};
use acrefoot_study::StateFile;
use acrefoot_study::error::Result;
use serde::{Deserialize, Serialize};

use super::supply::{Delivery, Year};
use super::{Response, assumptions, base_row, difference};
use crate::answer::Answer;
use crate::driest::{Records, replayed};
use crate::named::Named;
use crate::session::Session;

/// The options of `assess`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct AssessOptions {
    /// A TOML or JSON file of the year to assess and its measured storage. By default the model's start.
    pub state: Option<PathBuf>,
}

/// A dry year, by step and in total.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Assessment {
    pub year: i32,
    /// The record's year that it repeats.
    pub record_year: i32,
    pub steps: Vec<Period>,
    pub total: Period,
    /// By source. They sum to the total's supply.
    pub supplies: Named<f64>,
    pub assumptions: Vec<String>,
}

/// A step, or the whole year.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Period {
    pub name: String,
    pub demand: f64,
    pub supply: f64,
    pub surplus: f64,
    /// Of demand: -12.5 for a shortage of an eighth.
    pub surplus_percent: f64,
    #[serde(flatten)]
    pub response: Response,
    pub revised_percent: f64,
}

pub fn assess(session: &Session, options: &AssessOptions) -> Result<Answer<Assessment>> {
    let model = session.model();
    let load = |path| StateFile::load(&*session.host.files, path);
    let file = options.state.as_deref().map(load).transpose()?;
    let year = file.as_ref().map_or(Ok(0), |file| file.year(model))?;
    let single_dry = session.study.filing.single_dry;
    let row = base_row(session, "single_dry", single_dry, year..year + 1)?;
    let (mut future, mut assumptions) =
        (replayed(model, year..year + 1, row), assumptions(session));

    if let Some(file) = &file {
        file.earlier(model, session.plugins.vary(), &mut future)?;
    }
    // What has been announced may be worse than the record's driest year.
    let announced = file.as_ref().filter(|file| file.gives_volumes());
    let announced = (announced.map(|file| file.future(model, false))).transpose()?;
    for quantity in 0..model.volume_count() {
        let (at, gain) = (quantity * model.years + year, model.gain(quantity));
        let given = announced.as_ref().map(|(_, future)| future[at]);
        let given = given.or(model.quantity(quantity).known.get(year).copied());
        let on_record = model.quantity(quantity).record().is_some();
        if let Some(given) = given.filter(|given| !on_record || gain * (given - future[at]) < 0.0) {
            if given != future[at] {
                assumptions.push(format!(
                    "{} is as announced for this year.",
                    model.quantity_name(quantity)
                ));
            }
            future[at] = given;
        }
    }
    let scenario = Scenario::of_future(model, future);
    let state = match &file {
        Some(file) => file.opening(model, &session.terms(&scenario)?)?,
        None => State::initial(model),
    };
    let steps = model.steps_from(state.step);
    let dry = Year::new(session, state, scenario)?;
    let ((deliveries, supplies), deepest) = (dry.deliveries()?, dry.deepest_cut());
    let steps = steps.zip(deliveries.chunks(model.zone_count()));
    if !model.is_yearly() {
        assumptions.push(
            "Every step and zone first gets the same share of its demand. Where that is less than all of it, \
             each then gets what more it can."
                .into(),
        );
    }
    Ok(session.answer(Assessment {
        year: model.calendar_year(year),
        record_year: Records::of(&session.study)?.first_year() + row as i32,
        steps: steps
            .map(|(step, zones)| Period::of(step.name, zones, deepest))
            .collect(),
        total: Period::of("total", &deliveries, deepest),
        supplies,
        assumptions,
    }))
}

impl Period {
    /// `deepest` is the share of each delivery's demand that can be cut.
    fn of(name: &str, deliveries: &[Delivery], deepest: f64) -> Self {
        let sum = |part: &dyn Fn(&Delivery) -> f64| deliveries.iter().map(part).sum::<f64>();
        let (demand, supply) = (sum(&|each| each.demand), sum(&|each| each.supply));
        let reduction = sum(&|each| {
            (-difference(each.supply + each.augmentation, each.demand))
                .clamp(0.0, deepest * each.demand)
        });
        let surplus = difference(supply, demand);
        let response = Response::new(demand, surplus, sum(&|each| each.augmentation), reduction);
        let percent = |volume: f64| {
            if demand > 0.0 {
                100.0 * volume / demand
            } else {
                0.0
            }
        };
        Self {
            name: name.into(),
            demand,
            supply,
            surplus,
            surplus_percent: percent(surplus),
            revised_percent: percent(response.revised_surplus),
            response,
        }
    }
}
