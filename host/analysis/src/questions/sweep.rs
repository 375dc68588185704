//! `sweep`: cost and risk against one changing number.

use std::path::PathBuf;

use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::significant;
use serde::{Deserialize, Serialize};

use crate::answer::Answer;
use crate::futures::against;
use crate::futures::risk::Risk;
use crate::futures::run::Run;
use crate::futures::sample::Sample;
use crate::operation::{Operate, Operating, Operation};
use crate::options::values::{self, Values};
use crate::options::{Sampling, Settings, check_all};
use crate::session::Session;
use crate::user::Step;

pub const EXAMPLES: &str = "Give one range, as FROM:TO:STEP:
  acrefoot sweep MODEL --demand-scale 1:1.1:0.02
  acrefoot sweep MODEL --set saugus.max=20000:35000:5000
  acrefoot sweep MODEL --reliability 0.8,0.9,0.95,0.99 --method pooled";

/// The options of `sweep`. Exactly one of the first three holds a range.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SweepOptions {
    /// Demand scales, each in place of the model's.
    pub demand_scale: Option<Values>,
    /// A key's values, as `PATH=FROM:TO:STEP`.
    pub set: Vec<String>,
    /// Reliabilities, each in place of that in `operating`.
    pub reliability: Option<Values>,
    #[serde(flatten)]
    pub operating: Operating,
    /// A file of futures with `NAME.YEAR` columns, to run in place of drawn ones.
    pub futures: Option<PathBuf>,
    #[serde(flatten)]
    pub sampling: Sampling,
}

/// Cost and risk at each value of one number.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Sweep {
    /// `demand_scale`, `reliability`, or a key's path.
    pub parameter: String,
    pub points: Vec<Point>,
    /// What could mislead in comparing the points.
    pub notes: Vec<String>,
    #[serde(flatten)]
    pub sample: Sample,
}

#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Point {
    pub value: f64,
    #[serde(flatten)]
    pub risk: Risk,
}

/// The one number that changes.
enum Axis {
    DemandScale,
    Reliability,
    Key(String),
}

pub fn sweep(base: &Session, options: &SweepOptions) -> Result<Answer<Sweep>> {
    let sampling = options.sampling.checked()?;
    let (axis, values) = options.axis()?;
    let change = |path, value| [format!("{path}={value}")];
    // A fault in the last point is reported before the wait for the others.
    for &value in &values {
        options.operation(base, &axis, value)?;
        if let Axis::Key(path) = &axis {
            base.unshaped
                .with_changes(&*base.host.files, &change(path, value))?;
        }
    }
    let sample_of =
        |session: &Session| Sample::chosen(session, sampling, options.futures.as_deref());
    let sample = sample_of(base)?;
    let point = |(place, &value): (usize, &f64)| {
        let changed = match &axis {
            Axis::Reliability => None,
            Axis::DemandScale => Some(base.at_demand_scale(value)?),
            Axis::Key(path) => Some(base.with_changes(&change(path, value))?),
        };
        let session = changed.as_ref().unwrap_or(base);
        // A key may change the horizon, or which quantities are uncertain.
        let own_sample = matches!(axis, Axis::Key(_))
            .then(|| sample_of(session))
            .transpose()?;
        let sample = own_sample.as_ref().unwrap_or(&sample);
        let operation = options.operation(session, &axis, value)?;
        let step = Step::WHOLE.part(place, values.len()).named("Sweeping");
        let run = Run::new(session, sample, operation, sampling).during(step);
        let risk = Risk::measure(&run)?;
        let foresight = changed.as_ref().map(|_| against::foresight(&run));
        Ok((Point { value, risk }, foresight.transpose()?.flatten()))
    };
    let points = values.iter().enumerate().map(point);
    let (points, foresights): (Vec<_>, Vec<_>) = points.collect::<Result<_>>()?;
    let parameter = match &axis {
        Axis::DemandScale => "demand_scale".into(),
        Axis::Reliability => "reliability".into(),
        Axis::Key(path) => path.clone(),
    };
    // The points replace whatever the demand was scaled by.
    let is_rescaled = matches!(axis, Axis::DemandScale) && base.settings.demand_scale.is_some();
    let unscaled = is_rescaled.then(|| base.at_demand_scale(1.0)).transpose()?;
    let mut answer = unscaled.as_ref().unwrap_or(base).answer(Sweep {
        notes: notes(&points, &foresights),
        parameter,
        points,
        sample,
    });
    if let Axis::Key(path) = axis {
        // The points replace whatever the key was set to.
        let sets_it = |change: &str| {
            change
                .rsplit_once('=')
                .is_some_and(|(key, _)| key.trim() == path)
        };
        answer.about.set.retain(|change| !sets_it(change));
    }
    Ok(answer)
}

fn notes(points: &[Point], foresights: &[Option<Risk>]) -> Vec<String> {
    let steps = points.windows(2).zip(foresights.windows(2));
    let remarks = steps.filter(|(pair, _)| pair[0].risk.operation == pair[1].risk.operation);
    let remarks = remarks.filter_map(|(pair, foreseen)| {
        let [from, to] = [0, 1].map(|end| significant(pair[end].value, 12));
        let foreseen = [foreseen[0].as_ref()?, foreseen[1].as_ref()?];
        let risks = [&pair[0].risk, &pair[1].risk];
        against::remark(&format!("From {from} to {to}"), risks, foreseen)
    });
    let mut notes = Vec::from_iter(remarks);
    let price = |point: &Point| point.risk.operation.shortage_price;
    if points.iter().any(|point| price(point) != price(&points[0])) {
        notes.push(
            "The shortage price differs among the rows. Give --shortage-price to hold it the same."
                .into(),
        );
    }
    notes
}

/// The path and the values of `PATH=FROM:TO:STEP`, if the change is a range.
fn range(change: &str) -> Result<Option<(&str, Values)>> {
    let is_range = |text: &str| {
        text.split_once(':')
            .is_some_and(|(from, _)| values::finite(from).is_ok())
    };
    let Some((path, range)) = change.rsplit_once('=').filter(|(_, text)| is_range(text)) else {
        return Ok(None);
    };
    let values = Values::parse(range, values::finite)
        .map_err(|cause| Error::input(format!("--set {change}"), cause, "correct the range"))?;
    Ok(Some((path.trim(), values)))
}

impl SweepOptions {
    /// Takes the ranges out of a list of changes that mixes them with others, as `--set` does. Each
    /// leaves its first value behind, since the model may not be valid without it. Call it
    /// last: it refuses options that then hold no range, or several.
    pub fn take_ranges(&mut self, settings: &mut Settings) -> Result<()> {
        for change in &mut settings.set {
            if let Some((path, values)) = range(change)? {
                let first = format!("{path}={}", values.all()[0]);
                self.set.push(std::mem::replace(change, first));
            }
        }
        self.axis().map(drop)
    }

    fn axis(&self) -> Result<(Axis, Vec<f64>)> {
        let mut axes = Vec::new();
        if let Some(scales) = &self.demand_scale {
            check_all("--demand-scale", scales, values::demand_scale)?;
            axes.push((Axis::DemandScale, scales.all().into()));
        }
        if let Some(levels @ Values::Many(_)) = &self.reliability {
            check_all("--reliability", levels, values::probability)?;
            axes.push((Axis::Reliability, levels.all().into()));
        }
        for change in &self.set {
            let (path, values) = range(change)?.ok_or_else(|| {
                Error::input(format!("--set {change}"), "this is not a range", EXAMPLES)
            })?;
            axes.push((Axis::Key(path.into()), values.all().into()));
        }
        match axes.len() {
            1 => Ok(axes.remove(0)),
            0 => Err(Error::input(
                "sweep",
                "there is no range to sweep",
                EXAMPLES,
            )),
            _ => Err(Error::input(
                "sweep",
                "there is more than one range",
                "sweep one number at a time, and give the others one value each",
            )),
        }
    }

    fn operation(&self, session: &Session, axis: &Axis, value: f64) -> Result<Operation> {
        let mut operating = self.operating;
        operating.reliability = match (axis, &self.reliability) {
            (Axis::Reliability, _) => Some(value),
            (_, Some(level)) => Some(level.all()[0]),
            (_, None) => operating.reliability,
        };
        match operating.reliability {
            Some(_) => operating.chosen(session, Operate::Fixed),
            None => operating.chosen(session, Operate::Foresight),
        }
    }
}
