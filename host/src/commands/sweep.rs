//! `acrefoot sweep`.

use std::path::PathBuf;

use crate::analysis::risk::Risk;
use crate::analysis::run::{Operation, Run};
use crate::analysis::sample::Sample;
use crate::board::tables::{self, TableFlag};
use crate::error::{Error, Result};
use crate::flags::{self, Common, Format, MethodFlag, OperateFlag, Promise, Sampling, Values};
use crate::report::sweep::Sweep;
use crate::session::Session;
use crate::study::Study;

const EXAMPLES: &str = "Give one range, as FROM:TO:STEP:
  acrefoot sweep MODEL --demand-scale 1:1.1:0.02
  acrefoot sweep MODEL --set saugus.max=20000:35000:5000
  acrefoot sweep MODEL --reliability 0.8,0.9,0.95,0.99 --method pooled";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The model file
    model: PathBuf,
    /// How each future is operated through [default: foresight; fixed with --reliability]
    #[arg(long, value_enum)]
    operate: Option<OperateFlag>,
    /// The reliability to plan at, or a range or list of them
    #[arg(long, value_name = "P", value_parser = flags::probabilities, allow_hyphen_values = true)]
    reliability: Option<Values>,
    /// What the reliability promises
    #[arg(long, value_enum)]
    method: Option<MethodFlag>,
    /// Run the futures in a file with NAME.YEAR columns, and draw none
    #[arg(long, value_name = "IN.csv")]
    futures: Option<PathBuf>,
    #[command(flatten)]
    table: TableFlag,
    #[command(flatten)]
    sampling: Sampling,
    #[command(flatten)]
    common: Common,
}

/// The one number that changes.
enum Axis {
    DemandScale,
    Reliability,
    /// The place among the `--set` flags, and the path.
    Setting(usize, String),
}

pub fn run(args: &Args) -> Result<String> {
    let (axis, values) = args.axis()?;
    let base = args.open(&axis, values[0])?;
    // A fault in the last point is reported before the wait for the others.
    for &value in &values {
        args.operation(&axis, value)?;
        if let Axis::Setting(_, path) = &axis {
            base.study
                .with_change(&crate::disk::Disk, &format!("{path}={value}"))?;
        }
    }
    let file = args.table.claim(&base, args.futures.as_ref())?;
    let sample_of =
        |session: &Session| Sample::of_flags(session, &args.sampling, args.futures.as_deref());
    let sample = sample_of(&base)?;
    let mut points = Vec::new();
    for &value in &values {
        let changed = match &axis {
            Axis::Reliability => None,
            Axis::DemandScale => Some(base.at_demand_scale(value)?),
            Axis::Setting(_, path) => Some(base.with_change(&format!("{path}={value}"))?),
        };
        let session = changed.as_ref().unwrap_or(&base);
        // A setting may change the horizon, or which quantities are uncertain.
        let own_sample = matches!(axis, Axis::Setting(..))
            .then(|| sample_of(session))
            .transpose()?;
        let risk = Risk::measure(&Run {
            session,
            sample: own_sample.as_ref().unwrap_or(&sample),
            operation: args.operation(&axis, value)?,
            threads: args.sampling.thread_count(),
            label: &format!("Point {} of {}", points.len() + 1, values.len()),
        })?;
        points.push((value, risk));
    }
    let parameter = match axis {
        Axis::DemandScale => "demand_scale".into(),
        Axis::Reliability => "reliability".into(),
        Axis::Setting(_, path) => path,
    };
    let sweep = Sweep { parameter, points };
    file.write(|| tables::sweep(&base, &sample, &sweep))?;
    Ok(match args.common.format {
        Format::Text => sweep.text(&base, &sample),
        Format::Json => sweep.json(&base, &sample),
    })
}

impl Args {
    fn axis(&self) -> Result<(Axis, Vec<f64>)> {
        let mut axes = Vec::new();
        if let Values::Many(values) = &self.common.demand_scale {
            axes.push((Axis::DemandScale, values.clone()));
        }
        if let Some(Values::Many(values)) = &self.reliability {
            axes.push((Axis::Reliability, values.clone()));
        }
        for (place, change) in self.common.set.iter().enumerate() {
            if let Some((path, range)) = change.rsplit_once('=')
                && let Some((from, _)) = range.split_once(':')
                && flags::finite(from).is_ok()
            {
                let values = Values::parse(range, flags::finite).map_err(|cause| {
                    Error::input(format!("--set {change}"), cause, "correct the range")
                })?;
                axes.push((
                    Axis::Setting(place, path.trim().into()),
                    values.all().into(),
                ));
            }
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

    /// The study at the first point, under flags that leave out what is swept.
    fn open(&self, axis: &Axis, first: f64) -> Result<Session> {
        let mut flags = self.common.clone();
        let mut changes = flags.set.clone();
        match axis {
            Axis::DemandScale => flags.demand_scale = Values::One(1.0),
            Axis::Reliability => {}
            Axis::Setting(place, path) => {
                flags.set.remove(*place);
                changes[*place] = format!("{path}={first}");
            }
        }
        Session::of_study(
            Study::load(&crate::disk::Disk, &self.model, &changes)?,
            &flags,
        )
    }

    fn operation(&self, axis: &Axis, value: f64) -> Result<Operation> {
        let reliability = match axis {
            Axis::Reliability => Some(value),
            _ => self.reliability.as_ref().map(|level| level.all()[0]),
        };
        let usual = match reliability {
            Some(_) => OperateFlag::Fixed,
            None => OperateFlag::Foresight,
        };
        let method = self.method;
        let promise = Promise {
            reliability,
            method,
        };
        self.operate.unwrap_or(usual).with(promise.get()?)
    }
}
