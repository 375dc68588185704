//! Demand, the supplies and the stores that meet it, and the limits and cuts that they share.

use alloc::vec::Vec;

use super::table::table;
use super::{Dryness, Flow, MAX_TIERS, Monthly, Name, Profile, Quantity, Series, Split};

table! {
    pub struct Demand {
        // Before `scale` and `dry_factor`, as are the demands of traces and futures files.
        /// Each year's gross demand, which only zones with demands of their own can do without
        volume: Quantity = Quantity,
        /// Weights that split the year's volume among the steps
        shape: Split = Shape,
        /// What demand is multiplied by in a dry year (1)
        dry_factor: Series = Series(Factor),
        /// `--demand-scale`.
        scale: f64,
    }

    pub struct Allocation {
        /// A name that no other table has
        name: Name = Text.required(),
        /// The volume that is offered each year
        volume: Quantity = Quantity.required(),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
        /// Whether all of it must be taken or carried over (false)
        must_take: bool = Flag,
        /// Lets a year's allocation be kept for the next year
        carryover: Option<Carryover> = Table(Carryover::KEYS),
        /// The zone that it is in, if the model has several
        zone: usize = Text,
        monthly: Monthly = Beside(Monthly::KEYS),
        /// Makes it a stream, whose part in each step is taken then or lost: weights, or "record"
        stream: Option<Split> = Shape.named("shape"),
    }

    pub struct Carryover {
        /// The volume carried into the first year
        initial: f64 = Number(Amount),
        /// The most that is carried out of a year
        capacity: Series = Series(Limit),
        /// The yearly price of a unit of opening storage
        holding_cost: Series = Series(Amount),
    }

    pub struct Source {
        /// A name that no other table has
        name: Name = Text.required(),
        /// The least that is taken in a year
        min: Series = Series(Amount),
        /// The most that is taken in a year
        max: Series = Series(Limit),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
        // Empty, or ending in a tier whose `up_to` is infinite. With any, `cost` is unused.
        /// Prices for slices of the year's volume, in place of cost
        tiers: heapless::Vec<Tier, MAX_TIERS> = Tables(Tier::KEYS),
        /// The most that is taken over all the years
        total_max: f64 = Number(Limit),
        /// What differs in dry years
        dry: DryOverrides = Table(DryOverrides::KEYS),
        /// The zone that it is in, if the model has several
        zone: usize = Text,
        monthly: Monthly = Beside(Monthly::KEYS),
    }

    pub struct Tier {
        /// The year's volume at which this tier ends; the last has none
        up_to: Series = Series(Limit),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
    }

    pub struct DryOverrides {
        /// The least that is taken in a dry year
        min: Option<Series> = Series(Amount),
        /// The most that is taken in a dry year
        max: Option<Series> = Series(Limit),
        /// The price of a unit of volume
        cost: Option<Series> = Series(Amount),
    }

    /// Its years are counted from 0, and sorted.
    pub struct Bank {
        /// A name that no other table has
        name: Name = Text.required(),
        /// The storage at the opening of the first year
        initial: f64 = Number(Amount),
        /// The most that is stored at a year's end
        capacity: Series = Series(Limit),
        /// The least that is stored at a year's end
        floor: Series = Series(Amount),
        /// The yearly price of a unit of opening storage
        holding_cost: Series = Series(Amount),
        /// The share of opening storage that is lost each year
        loss: Series = Series(Share),
        /// The worth of a unit that is left at the end
        end_value: f64 = Number(Amount),
        /// Lets the bank take deposits
        deposit: Option<Deposit> = Table(Deposit::KEYS),
        /// The limit and the price of withdrawals
        withdraw: Withdraw = Table(Withdraw::KEYS),
        /// The bank is empty at the end of this year and after
        empty_by: Option<usize> = Whole,
        /// The bank is full at the end of this year, or of each of these
        full_by: Vec<usize> = Years,
        /// The zone that it is in, if the model has several
        zone: usize = Text,
        /// The least that is stored at a step's end
        step_floor: Profile = Profile(Amount),
        /// The most that is stored at a step's end
        step_capacity: Profile = Profile(Limit),
    }

    pub struct Deposit {
        // Sorted.
        /// The allocations and sources that can be deposited
        from: Vec<Flow> = Names.required(),
        /// The most that is deposited in a year, before loss
        max: Series = Series(Limit),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
        /// The share of a deposit that is lost
        loss: Series = Series(Share),
        monthly: Monthly = Beside(Monthly::KEYS),
    }

    pub struct Withdraw {
        /// The most that is withdrawn in a year
        max: Series = Series(Limit),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
        monthly: Monthly = Beside(Monthly::KEYS),
    }

    pub struct Limit {
        /// A name that no other table has
        name: Name = Text.required(),
        // Sorted.
        /// The flows that share the limit: SUPPLY, LINK, BANK.deposit, BANK.withdraw or RESERVOIR.spill
        flows: Vec<Flow> = Names.required(),
        /// The most that they sum to in a year
        max: Series = Series(Limit),
        /// The most in a month
        monthly_max: Profile = Profile(Limit),
    }

    pub struct Shortage {
        /// A name that no other table has
        name: Name = Text.required(),
        /// The cumulative share of demand that is cut by the end of this stage
        up_to: Series = Series(Share),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
    }
}

impl Source {
    /// The year's `min` and `max`. A year that may be either takes the tighter of each.
    pub fn limits(&self, year: usize, dryness: Dryness) -> (f64, f64) {
        let normal = (self.min.at(year), self.max.at(year));
        let dry = (
            self.dry.min.as_ref().map_or(normal.0, |min| min.at(year)),
            self.dry.max.as_ref().map_or(normal.1, |max| max.at(year)),
        );
        match dryness {
            Dryness::Normal => normal,
            Dryness::Dry => dry,
            Dryness::Either => {
                let max = normal.1.min(dry.1);
                (normal.0.max(dry.0).min(max), max)
            }
        }
    }
}
