//! Formats 3 and 4: a policy, as each year's encoded program and the planes that matter.
//!
//! `acrefoot_runtime` reads the programs. The desktop reads only the planes and the model, and
//! encodes the years afresh.

mod coding;
mod pool;
mod program;
mod prune;
mod readings;
mod trial;

use alloc::sync::Arc;
use alloc::vec::Vec;

use acrefoot_runtime::{FORMAT, LATEST_FORMAT, Policy, envelope};

use self::coding::Precision;
use self::pool::{Item, Pool};
use self::prune::Kept;
pub use self::trial::Loss;
use self::trial::Trial;
use super::additions::Addition;
use super::codec::{Reader, Unread, Wire};
use super::layout::{fields, variants};
use super::{Error, add, check, seal};
use crate::error::Error as Refusal;
use crate::lp::Planes;
use crate::model::Model;
use crate::policy::optimal::{Aim, Classes, Trained, TrainedYear, Unproven, Year};

/// A bundle takes no more unless it is allowed to, or its programs alone take over half of this.
pub const USUAL_BYTES: usize = 256_000;
/// Years may share their planes, so a forged bundle could stand for any number.
const MOST_NUMBERS: usize = 1 << 25;

/// What a policy bundle holds.
#[derive(Clone, Debug)]
pub struct Stored {
    pub format: u16,
    /// The one that it is for.
    pub model: Arc<Model>,
    /// With only the planes that were kept.
    pub trained: Arc<Trained>,
    /// How many there were before.
    pub trained_planes: usize,
    pub loss: Loss,
    /// The bytes of work that a device needs.
    pub memory: u64,
}

/// Why no bundle was written.
#[derive(Debug)]
pub enum Unpacked {
    /// It takes at least so many bytes.
    TooSmall(usize),
    /// One year's tableau would not fit a 32-bit memory.
    TooLarge,
    Stopped,
    Solver(Refusal),
}

impl From<Refusal> for Unpacked {
    fn from(refusal: Refusal) -> Self {
        Self::Solver(refusal)
    }
}

/// What the desktop needs of the training, beside the planes.
struct Training {
    shortage_price: f64,
    bound: Bound,
    passes: usize,
    water_values: Vec<f64>,
    planes: usize,
    loss: Loss,
}

enum Bound {
    Proven(f64),
    Persistence(usize),
    Correlations(usize),
}

fields!(Training:
    shortage_price: f64,
    bound: Bound,
    passes: usize,
    water_values: Vec<f64>,
    planes: usize,
    loss: Loss,
);
fields!(Loss: futures: usize, full: f64, mean: f64, standard_error: f64);
variants!(Bound, else Newer:
    0 => Proven(bound: f64),
    1 => Persistence(quantity: usize),
    2 => Correlations(count: usize),
);

/// Whether these bytes are a whole bundle that holds a policy.
pub fn is_one(bytes: &[u8]) -> bool {
    matches!(envelope::open(bytes), Ok((FORMAT..=LATEST_FORMAT, _)))
}

pub fn plane_count(trained: &Trained) -> usize {
    let planes = trained.years.iter().flat_map(|year| &year.planes);
    planes.map(Planes::len).sum()
}

/// `go_on` is told the share that is done, and may stop the work.
pub fn write(
    model: &Model,
    trained: &Trained,
    most_bytes: Option<usize>,
    go_on: &mut dyn FnMut(f64) -> bool,
) -> Result<Vec<u8>, Unpacked> {
    let years = &Year::all(model, trained.shortage_price, Aim::NeverShortByChoice)?;
    let none = Kept::none(trained, Precision::Exact);
    let bare = assemble(model, trained, years, &none, Loss::default());
    Policy::open(&bare).map_err(|_| Unpacked::TooLarge)?;
    // With planes, no two classes are alike, and offsets are longer.
    let classes: usize = trained.years.iter().map(|year| year.planes.len()).sum();
    let fixed = bare.len() + 32 * classes + 8 * years.len() + 16;
    let most = most_bytes.unwrap_or(USUAL_BYTES.max(2 * fixed));
    let room = most.checked_sub(fixed).ok_or(Unpacked::TooSmall(fixed))?;

    let trial = Trial::new(model, trained, years);
    let kept = prune::choose(&trial, fixed, room, go_on)?;
    let loss = trial.loss(&kept.planes)?;
    Ok(assemble(model, trained, years, &kept, loss))
}

fn assemble(model: &Model, trained: &Trained, years: &[Year], kept: &Kept, loss: Loss) -> Vec<u8> {
    let mut pool = Pool::default();
    // The programs come first, since they hold most of the offsets and low ones are short.
    let programs: Vec<_> = (years.iter().zip(&trained.years))
        .map(|(year, trained)| program::write(&mut pool, model, year, &trained.classes))
        .collect();
    let mut records = Vec::new();
    for (number, (head, results)) in programs.into_iter().enumerate() {
        let starts = &trained.years[number].classes.starts;
        let starts = [&f64::NEG_INFINITY].into_iter().chain(starts);
        let classes = starts.zip(&kept.coded[number]);
        let classes = classes.map(|(&start, coded)| coded.item(start));
        records.push(head.and(&pool.list(classes)).and(&results));
    }

    let office = Item::of(model).and(&Addition::of(model)).and(&Training {
        shortage_price: trained.shortage_price,
        bound: match trained.bound {
            Ok(bound) => Bound::Proven(bound),
            Err(Unproven::Persistence { quantity }) => Bound::Persistence(quantity),
            Err(Unproven::Correlations { count }) => Bound::Correlations(count),
        },
        passes: trained.passes,
        water_values: trained.water_values.clone(),
        planes: plane_count(trained),
        loss,
    });
    let root = Item::of(&pool.name(&model.name))
        .and(&model.start)
        .and(&pool.list(records))
        .and(&pool.add(Item::default().bytes(&office.0)));
    // A device that reads only the earlier format still takes what that can hold.
    let is_later = kept.precision == Precision::Byte;
    let format = if is_later { LATEST_FORMAT } else { FORMAT };
    seal(format, &pool.finish(root))
}

pub fn read(bytes: &[u8]) -> Result<(Model, Stored), Error> {
    let (format, _) = envelope::open(bytes)?;
    let policy = Policy::open(bytes).map_err(|_| Unread::Malformed.refusal())?;
    let (model, training) = office(policy.office()).map_err(Unread::refusal)?;
    check(&model)?;
    let stored = stored(format, &policy, &model, training);
    Ok((model, stored.ok_or_else(|| Unread::Malformed.refusal())?))
}

fn office(bytes: &[u8]) -> Result<(Model, Training), Unread> {
    let reader = &mut Reader::new(bytes, u64::MAX);
    let mut model = Model::read(reader)?;
    add(reader, &mut model)?;
    let training = Training::read(reader)?;
    reader.finish().map(|()| (model, training))
}

/// None unless it all fits the model.
fn stored(format: u16, policy: &Policy, model: &Model, training: Training) -> Option<Stored> {
    let quantities = model.quantity_count();
    let (mut years, mut room, mut fits) = (Vec::new(), MOST_NUMBERS, true);
    for year in 0..model.years {
        let year = policy.year(model.calendar_year(year)).ok()?;
        let (mut classes, mut by_class) = (Classes::default(), Vec::new());
        year.weights(&mut |quantity, weight| classes.weights.push((quantity, weight)))?;
        fits &= classes.weights.iter().all(|term| term.0 < quantities);
        for (number, class) in year.classes().enumerate() {
            let (class, mut planes) = (class?, Planes::new(year.width()));
            room = room.checked_sub((class.planes.count() + 32).checked_mul(year.width() + 1)?)?;
            for number in 0..class.planes.count() {
                let (height, slopes) = class.planes.plane(number);
                let plane: Vec<f64> = [height].into_iter().chain(slopes).collect();
                fits &= plane.iter().all(|number| number.abs() < 1e60);
                planes.push(&plane);
            }
            classes.starts.extend((number > 0).then_some(class.start));
            by_class.push(planes);
        }
        let planes = by_class;
        years.push(TrainedYear { classes, planes });
    }
    let trained = Trained {
        shortage_price: training.shortage_price,
        planes_price: training.shortage_price,
        bound: match training.bound {
            Bound::Proven(bound) => Ok(bound.is_finite().then_some(bound)?),
            Bound::Persistence(quantity) => Err(Unproven::Persistence {
                quantity: (quantity < quantities).then_some(quantity)?,
            }),
            Bound::Correlations(count) => Err(Unproven::Correlations { count }),
        },
        passes: training.passes,
        water_values: training.water_values,
        years,
    };
    fits &= (f64::MIN_POSITIVE..1e30).contains(&trained.shortage_price)
        && trained.water_values.len() == model.stores().len();
    fits.then(|| Stored {
        format,
        model: Arc::new(model.clone()),
        trained: Arc::new(trained),
        trained_planes: training.planes,
        loss: training.loss,
        memory: 8 * policy.work() as u64,
    })
}
