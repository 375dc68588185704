//! Format 1 of a bundle's payload, as `docs/bundle.md` gives it. It is frozen.
//!
//! The order, types and tags below are the format, whatever the model's own declarations say. A
//! field that is not listed is read as its default, and is written in [`super::additions`] or not at
//! all. A new variant takes a new tag, which only format 2 may hold.

use alloc::string::String;
use alloc::vec::Vec;

use super::codec::{Reader, Unread, Wire};
use crate::chance::{Method, Reliability};
use crate::model::{
    Allocation, Amount, Bank, Carryover, Demand, Deposit, Distribution, DryOverrides, DryYears,
    Flow, Limit, LinearRule, Model, Name, Price, Profile, Quantity, Record, Series, Shape,
    Shortage, Slice, Source, Term, Terms, Tier, Variation, Withdraw,
};

/// A postcard struct: its fields, one after another. After them comes the value of any that is not
/// written. A `table` leaves those at their keys' defaults, and is read in place, which saves flash.
macro_rules! fields {
    (table $name:ident: $($field:ident: $type:ty),+ $(,)?) => {
        fields!($name { $($field: $type),+ } reader => {
            let mut table = Self::default();
            $(reader.fill::<$type>(&mut table.$field)?;)+
            table
        });
    };
    ($name:ident: $($field:ident: $type:ty),+ $(,)? $(; $unwritten:ident = $default:expr)?) => {
        fields!($name { $($field: $type),+ } reader => {
            Self { $($field: <$type>::read(reader)?,)+ $($unwritten: $default)? }
        });
    };
    ($name:ident { $($field:ident: $type:ty),+ } $reader:ident => $read:block) => {
        impl Wire for $name {
            const FEWEST_BYTES: usize = 0 $(+ <$type>::FEWEST_BYTES)+;

            fn write(&self, out: &mut Vec<u8>) {
                $(<$type>::write(&self.$field, out);)+
            }

            fn read($reader: &mut Reader) -> Result<Self, Unread> {
                Ok($read)
            }
        }
    };
}

/// A postcard enum: a tag, and then that variant's fields.
macro_rules! variants {
    ($name:ident: $($rest:tt)+) => { variants!($name, else Malformed: $($rest)+); };
    ($name:ident, else $unknown:ident: $(
        $tag:literal => $variant:ident
            $(($value:ident: $only:ty))?
            $({ $($field:ident: $type:ty),+ })?
    ),+ $(,)?) => {
        impl Wire for $name {
            fn write(&self, out: &mut Vec<u8>) {
                match self {$(
                    Self::$variant $(($value))? $({ $($field),+ })? => {
                        u32::write(&$tag, out);
                        $(<$only>::write($value, out);)?
                        $($(<$type>::write($field, out);)+)?
                    }
                )+}
            }

            fn read(reader: &mut Reader) -> Result<Self, Unread> {
                Ok(match u32::read(reader)? {
                    $($tag => Self::$variant
                        $((<$only>::read(reader)?))?
                        $({ $($field: <$type>::read(reader)?),+ })?,)+
                    _ => return Err(Unread::$unknown),
                })
            }
        }
    };
}

pub(super) use {fields, variants};

fields!(Reliability: method: Method, level: f64);
variants!(Method: 0 => Annual, 1 => Pooled, 2 => Joint);

fields!(table Model:
    name: String,
    start: i32,
    years: usize,
    discount_rate: f64,
    volume_unit: String,
    currency: String,
    demand: Demand,
    allocations: Vec<Allocation>,
    sources: Vec<Source>,
    banks: Vec<Bank>,
    limits: Vec<Limit>,
    shortages: Vec<Shortage>,
    dry_years: DryYears,
    terms: Terms,
);
variants!(Series: 0 => Constant(value: f64), 1 => Yearly(values: Vec<f64>));
variants!(Flow:
    0 => Allocation(index: usize),
    1 => Source(index: usize),
    2 => Deposit(bank: usize),
    3 => Withdraw(bank: usize),
    4 => Spill(reservoir: usize),
    5 => Link(index: usize),
);

fields!(Quantity: known: Vec<f64>, variation: Variation);
variants!(Variation:
    0 => Fixed(series: Series),
    1 => Distribution(distribution: Distribution),
    2 => Record(record: Record),
);
fields!(Distribution: shape: Shape, min: Series, max: Series, autocorrelation: f64);
variants!(Shape:
    0 => Normal { mean: Series, sd: Series },
    1 => Lognormal { mean: Series, sd: Series },
    2 => Gamma { mean: Series, sd: Series },
    3 => Beta { mean: Series, sd: Series },
    4 => Triangular { mode: Series },
    5 => Uniform,
    6 => Discrete { values: Vec<f64>, probabilities: Vec<f64> },
);
fields!(Record: first_year: i32, values: Vec<f64>, block: Option<usize>; scale = Series::ONE);

fields!(table Demand: volume: Quantity, dry_factor: Series, scale: f64);
fields!(table Allocation:
    name: Name,
    volume: Quantity,
    cost: Series,
    must_take: bool,
    carryover: Option<Carryover>,
);
fields!(table Carryover: initial: f64, capacity: Series, holding_cost: Series);
fields!(table Source:
    name: Name,
    min: Series,
    max: Series,
    cost: Series,
    tiers: heapless::Vec<Tier, 16>,
    total_max: f64,
    dry: DryOverrides,
);
fields!(table Tier: up_to: Series, cost: Series);
fields!(table DryOverrides: min: Option<Series>, max: Option<Series>, cost: Option<Series>);
fields!(table Bank:
    name: Name,
    initial: f64,
    capacity: Series,
    floor: Series,
    holding_cost: Series,
    loss: Series,
    end_value: f64,
    deposit: Option<Deposit>,
    withdraw: Withdraw,
    empty_by: Option<usize>,
    full_by: Vec<usize>,
);
fields!(table Deposit: from: Vec<Flow>, max: Series, cost: Series, loss: Series);
fields!(table Withdraw: max: Series, cost: Series);
fields!(table Limit: name: Name, flows: Vec<Flow>, max: Series);
fields!(table Shortage: name: Name, up_to: Series, cost: Series);
variants!(DryYears:
    0 => Listed(years: Vec<usize>),
    1 => When { allocation: usize, below: Series },
);

fields!(Terms: prices: Vec<Price>, rules: Vec<LinearRule>);
fields!(Price: flow: Flow, year: usize, slices: Vec<Slice>, dry_slices: Option<Vec<Slice>>; surcharge = Profile::ZERO);
fields!(Slice: up_to: f64, cost: f64);
fields!(LinearRule: name: String, year: usize, terms: Vec<Term>, min: f64, max: f64);
fields!(Term: amount: Amount, year: usize, coefficient: f64);
variants!(Amount: 0 => Flow(flow: Flow), 1 => Storage(bank: usize));
