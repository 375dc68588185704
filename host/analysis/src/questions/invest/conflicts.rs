//! Years in which a project cannot start, since the model's rules would then conflict.

use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::list;

use super::schedule::{Choices, Schedule};
use crate::session::Session;

/// The model's choices, with each project's earliest start put off until the model is valid with it.
/// A take-or-pay source may overrun its `total_max` if it starts too soon.
pub fn choices(session: &Session) -> Result<Choices> {
    let (model, mut choices) = (session.model(), Choices::of(session.model()));
    for (project, own) in model.projects.iter().enumerate() {
        let (mut start, latest) = choices.starts[project].clone().into_inner();
        let mut last_conflict = None;
        while start < latest {
            // Another project may be what makes room for it.
            let beside = |others: Schedule| match choices.moved(&others, project, start) {
                Some(schedule) => conflict(session, &choices, &schedule),
                None => Ok(None),
            };
            match beside(choices.nothing())? {
                Some(cause) if beside(choices.most_allowed())?.is_some() => {
                    last_conflict = Some(cause)
                }
                _ => break,
            }
            start += 1;
        }
        if let Some(cause) = last_conflict {
            choices.starts[project] = start..=latest;
            let when = match start < latest {
                true => format!("before {}", model.calendar_year(start)),
                false => "in any year".into(),
            };
            let warning = format!("{} cannot enter service {when}: {cause}", own.name);
            session.warn(&warning);
        }
    }
    Ok(choices)
}

/// Why the model is not valid with a schedule, if it is not.
fn conflict(session: &Session, choices: &Choices, schedule: &[usize]) -> Result<Option<String>> {
    let session = session.with_projects(&choices.in_service(schedule))?;
    match session.checked() {
        Ok(_) => Ok(None),
        Err(Error::Input { cause, .. }) => Ok(cause.lines().next().map(String::from)),
        Err(other) => Err(other),
    }
}

/// The model with a schedule that was chosen. Projects may still conflict with one another.
pub fn built(session: &Session, choices: &Choices, schedule: &[usize]) -> Result<Session> {
    let (model, in_service) = (session.model(), choices.in_service(schedule));
    let (place, cause) = match session.with_projects(&in_service)?.checked() {
        Err(Error::Input { place, cause, .. }) => (place, cause),
        other => return other,
    };
    let dated = (model.projects.iter().zip(in_service))
        .filter_map(|(it, first)| Some(format!("{} in {}", it.name, model.calendar_year(first?))));
    let cause = format!("with {} in service, {cause}", list(dated));
    let remedy = "rule that schedule out with `excludes` or `lead_years`, or ease one of the rules";
    Err(Error::input(place, cause, remedy))
}
