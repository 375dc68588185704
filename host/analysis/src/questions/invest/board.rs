//! What a board asks next of a schedule: each answer is another schedule, on the same futures.

use acrefoot_core::model::Model;
use acrefoot_study::error::Result;
use acrefoot_study::text::Units;
use serde::Serialize;

use super::schedule::Schedule;
use super::search::Search;
use super::trial::Trial;
use crate::futures::priced::Estimate;
use crate::named::Named;

/// What one project costs and saves, the others being as they are scheduled. Money is the present
/// value over all the years, and money and volumes are means over the futures.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ProjectWorth {
    pub name: String,
    /// Whether the schedule builds it.
    pub chosen: bool,
    /// Its first year in these figures: the chosen one, or else the earliest that it can have.
    pub in_service: i32,
    /// The projects that `requires` or `excludes` move with it, which these figures include.
    pub along_with: Vec<String>,
    /// What each year in service costs, undiscounted.
    pub yearly_charge: f64,
    /// The rise in projects' charges.
    pub cost: f64,
    /// The fall in all other costs, with the price on shortage unless a risk is held.
    pub saving: f64,
    pub net_saving: f64,
    /// The fall in the volume cut, unserved and missed, in all the years together.
    pub shortage_avoided: f64,
    /// None where it avoids none.
    pub cost_per_unit_avoided: Option<f64>,
    /// What is lost if it enters service a year later. None unless it is chosen.
    pub delay_cost: Option<f64>,
    /// Within a risk, the share of futures that fail without it, and if it is a year later.
    pub failure_rate_without: Option<f64>,
    pub failure_rate_if_delayed: Option<f64>,
}

/// A schedule that is next best.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Alternative {
    pub projects: Named<Option<i32>>,
    pub priced_total: Estimate,
    /// Over the chosen schedule: in the priced total, or within a risk, in the total cost.
    pub extra_cost: f64,
    /// None under foresight with no risk to keep.
    pub failure_rate: Option<f64>,
}

/// The choice at another demand.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct OtherDemand {
    /// Times the demand that was asked about.
    pub factor: f64,
    pub projects: Named<Option<i32>>,
    pub priced_total: Estimate,
    pub failure_rate: Option<f64>,
    /// What keeping to the chosen schedule would then cost, over this one.
    pub regret: f64,
    pub failure_rate_if_kept: Option<f64>,
}

/// By project: the calendar year in which it enters service.
pub fn calendar(model: &Model, schedule: &[usize]) -> Named<Option<i32>> {
    let projects = model.projects.iter().zip(schedule);
    projects
        .map(|(project, &start)| {
            let first = project
                .in_service
                .or((start < model.years).then_some(start));
            (&project.name, first.map(|first| model.calendar_year(first)))
        })
        .collect()
}

impl Search<'_> {
    /// Of each project that is open to choice. If that turns up a better schedule, it is of that one.
    pub fn worths(&mut self) -> Result<Vec<ProjectWorth>> {
        loop {
            let best = self.best();
            let worths =
                (0..best.len()).filter_map(|project| self.worth(&best, project).transpose());
            let worths = worths.collect::<Result<_>>()?;
            if self.best() == best {
                return Ok(worths);
            }
        }
    }

    fn worth(&mut self, best: &Schedule, project: usize) -> Result<Option<ProjectWorth>> {
        let (model, choices) = (self.session.model(), self.foresight.choices);
        let (chosen, moved) = (best[project] < choices.never, |to| {
            choices.moved(best, project, to)
        });
        let (with, without) = match chosen {
            true => (Some(best.clone()), moved(choices.never)),
            false => (
                choices.starts[project].clone().find_map(moved),
                Some(best.clone()),
            ),
        };
        let Some((with, without)) = with.zip(without).filter(|(with, without)| with != without)
        else {
            return Ok(None);
        };
        let (with, without) = (self.trial(&with)?, self.trial(&without)?);
        let delayed = chosen.then(|| moved(best[project] + 1)).flatten();
        let delayed = delayed.map(|later| self.trial(&later)).transpose()?;

        let cost = choices.charge(&with.schedule) - choices.charge(&without.schedule);
        let (net_saving, avoided) = (without.total - with.total, without.shortage - with.shortage);
        let avoids_any = avoided > 0.0 && !Units::of(model).negligible(avoided);
        let differs = |&other: &usize| with.schedule[other] != without.schedule[other];
        let others = (0..best.len())
            .filter(|&other| other != project)
            .filter(differs);
        let rate = |trial: &Trial| self.goal.highest_rate.and(trial.failure_rate);
        Ok(Some(ProjectWorth {
            name: model.projects[project].name.to_string(),
            chosen,
            in_service: model.calendar_year(with.schedule[project]),
            along_with: others
                .map(|other| model.projects[other].name.to_string())
                .collect(),
            yearly_charge: model.projects[project].yearly_charge(model.discount_rate),
            cost,
            saving: net_saving + cost,
            net_saving,
            shortage_avoided: avoided,
            cost_per_unit_avoided: avoids_any.then(|| cost / avoided),
            delay_cost: delayed.as_ref().map(|later| later.total - with.total),
            failure_rate_without: rate(&without),
            failure_rate_if_delayed: delayed.as_ref().and_then(rate),
        }))
    }

    /// Within a risk, only those that keep it, if any does.
    pub fn alternatives(&self, count: usize) -> Vec<Alternative> {
        let (model, best) = (self.session.model(), &self.tried()[0]);
        let others = self.tried()[1..].iter().take(count);
        let others = others.filter(|trial| trial.excess == 0.0 || best.excess > 0.0);
        others
            .map(|trial| Alternative {
                projects: calendar(model, &trial.schedule),
                priced_total: trial.priced_total,
                extra_cost: trial.total - best.total,
                failure_rate: trial.failure_rate,
            })
            .collect()
    }

    /// This search's choice, beside the one made at the demand that was asked about.
    pub fn beside(&mut self, chosen: &Schedule, factor: f64) -> Result<OtherDemand> {
        let kept = self.trial(chosen)?;
        let best = &self.tried()[0];
        Ok(OtherDemand {
            factor,
            projects: calendar(self.session.model(), &best.schedule),
            priced_total: best.priced_total,
            failure_rate: best.failure_rate,
            regret: kept.total - best.total,
            failure_rate_if_kept: kept.failure_rate,
        })
    }
}
