//! Where water is needed and when: zones, the links between them, reservoirs, and monthly limits.

use alloc::collections::BTreeMap;
use alloc::string::String;

use serde::{Deserialize, Serialize};

use super::table::table;
use super::{Flow, Model, Name, Profile, Quantity, Series, Step};

table! {
    pub struct Zone {
        /// A name that no other table has
        name: Name = Text.required(),
        demand: ZoneDemand = Beside(&[
            Key::optional("share", Number(Share), "Its share of [demand]"),
            Key::optional("demand", Quantity, "A yearly demand of its own, in place of a share"),
        ]),
        /// Weights that split the year's volume among the steps
        shape: Split = Shape,
    }

    /// One way between two zones. Its limits and cost are on the volume sent.
    pub struct Link {
        /// A name that no other table has
        name: Name = Text.required(),
        /// The zone that it takes water from
        from: usize = Text.required(),
        /// The zone that it brings water to
        to: usize = Text.required(),
        /// The least that is sent in a year
        min: Series = Series(Amount),
        /// The most that is sent in a year
        max: Series = Series(Limit),
        /// The price of a unit of volume
        cost: Series = Series(Amount),
        /// The share of what is sent that never arrives
        loss: Series = Series(Share),
        monthly: Monthly = Beside(Monthly::KEYS),
    }

    /// What makes a bank a reservoir: a stream runs into it, and out.
    pub struct Reservoir {
        bank: usize = Beside(super::Bank::KEYS),
        /// The volume that flows in each year
        inflow: Quantity = Quantity,
        /// Weights that split the year's volume among the steps
        shape: Split = Shape,
        /// The share of storage that is lost in a month
        evaporation: Profile = Profile(Share),
        /// The least that is spilled in a month
        stream_min: Profile = Profile(Amount),
    }

    /// A flow's limits, in volume a month.
    pub struct Monthly {
        /// The least in a month
        min: Profile = Profile(Amount).named("monthly_min"),
        /// The most in a month
        max: Profile = Profile(Limit).named("monthly_max"),
    }

    /// One step's volumes in a monthly record. It is drawn with the record, and only splits the
    /// year's volume: so a volume that is forecast or announced falls as it does in the average year.
    pub struct Part {
        /// Such as `lake.August`.
        name: String,
        volume: Quantity,
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum ZoneDemand {
    Junction,
    /// Of the model's demand.
    Share(f64),
    /// Before the demand's scale and dry factor.
    Own(Quantity),
}

impl Monthly {
    pub const OPEN: Self = Self {
        min: Profile::ZERO,
        max: Profile::UNLIMITED,
    };
}

/// How a year's volume falls among its steps.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Split {
    ByMonths,
    Weights(Profile),
    /// As in the year of the record that a future is on. The weights are `Model::parts`, one a
    /// step from this one on.
    Recorded(usize),
}

/// A share of a quantity, spread over the year: a zone's demand, an inflow or a stream.
#[derive(Clone, Copy)]
pub struct Portion<'a> {
    pub quantity: usize,
    pub share: f64,
    pub split: &'a Split,
}

impl Model {
    /// Whether it is all in one place, with nothing that falls within a year.
    pub fn is_yearly(&self) -> bool {
        self.calendar.seasons.is_empty() && self.zones.is_empty() && self.timing_is_free()
    }

    /// Whether any water of a year can be had in any of its steps.
    pub fn timing_is_free(&self) -> bool {
        self.reservoirs.is_empty()
            && self.flows().all(|flow| !self.has_monthly_limits(flow))
            && self.allocations.iter().all(|each| each.stream.is_none())
            && (self.limits.iter()).all(|limit| limit.monthly_max == Profile::UNLIMITED)
            && self.banks.iter().all(|bank| {
                bank.step_floor == Profile::ZERO && bank.step_capacity == Profile::UNLIMITED
            })
    }

    /// Whether a store has a floor that one year can miss several times.
    pub fn has_step_floors(&self) -> bool {
        let mut banks = self.banks.iter();
        self.step_count() > 1 && banks.any(|bank| bank.step_floor != Profile::ZERO)
    }

    /// A model that names no zone is one.
    pub fn zone_count(&self) -> usize {
        self.zones.len().max(1)
    }

    /// Empty in a model that names none.
    pub fn zone_name(&self, zone: usize) -> &str {
        self.zones.get(zone).map_or("", |zone| &zone.name)
    }

    /// None at a junction.
    pub fn demand_of(&self, zone: usize) -> Option<Portion<'_>> {
        let Some(table) = self.zones.get(zone) else {
            return Some(Portion::whole(0, &self.demand.shape));
        };
        match table.demand {
            ZoneDemand::Junction => None,
            ZoneDemand::Share(share) => Some(Portion {
                share,
                ..Portion::whole(0, &table.shape)
            }),
            ZoneDemand::Own(_) => {
                let before = self.own_demands().take_while(|own| own.0 < zone).count();
                let quantity = self.inflow_quantity(self.reservoirs.len()) + before;
                Some(Portion::whole(quantity, &table.shape))
            }
        }
    }

    pub fn inflow_of(&self, reservoir: usize) -> Portion<'_> {
        let split = &self.reservoirs[reservoir].shape;
        Portion::whole(self.inflow_quantity(reservoir), split)
    }

    /// None where the year's volume may be taken in any step.
    pub fn stream_of(&self, allocation: usize) -> Option<Portion<'_>> {
        let split = self.allocations[allocation].stream.as_ref()?;
        Some(Portion::whole(1 + allocation, split))
    }

    /// Each quantity that a monthly record splits among the steps, with the place of its first part.
    pub fn recorded_portions(&self) -> impl Iterator<Item = (usize, Portion<'_>)> {
        let portions = (0..self.allocations.len()).filter_map(|it| self.stream_of(it));
        let portions = portions
            .chain((0..self.reservoirs.len()).map(|it| self.inflow_of(it)))
            .chain((0..self.zone_count()).filter_map(|it| self.demand_of(it)));
        let recorded = portions.filter_map(|portion| match *portion.split {
            Split::Recorded(first) => Some((first, portion)),
            _ => None,
        });
        // Zones may share one demand.
        BTreeMap::from_iter(recorded).into_iter()
    }

    /// The bank's place among the reservoirs, if it is one.
    pub fn reservoir_of(&self, bank: usize) -> Option<usize> {
        self.reservoirs.iter().position(|each| each.bank == bank)
    }

    /// A flow's least and most volume a month.
    pub fn monthly(&self, flow: Flow) -> (&Profile, &Profile) {
        static OPEN: Monthly = Monthly::OPEN;
        let monthly = match flow {
            Flow::Allocation(index) => &self.allocations[index].monthly,
            Flow::Source(index) => &self.sources[index].monthly,
            Flow::Deposit(bank) => {
                (self.banks[bank].deposit.as_ref()).map_or(&OPEN, |deposit| &deposit.monthly)
            }
            Flow::Withdraw(bank) => &self.banks[bank].withdraw.monthly,
            Flow::Spill(index) => return (&self.reservoirs[index].stream_min, &OPEN.max),
            Flow::Link(index) => &self.links[index].monthly,
        };
        (&monthly.min, &monthly.max)
    }

    pub fn has_monthly_limits(&self, flow: Flow) -> bool {
        self.monthly(flow) != (&Profile::ZERO, &Profile::UNLIMITED)
    }

    /// Each zone that a flow touches, and what a unit of it adds to the water there.
    pub fn delivers(&self, flow: Flow, year: usize) -> impl Iterator<Item = (usize, f64)> + use<> {
        let (one, other) = match flow {
            Flow::Allocation(index) => (Some((self.allocations[index].zone, 1.0)), None),
            Flow::Source(index) => (Some((self.sources[index].zone, 1.0)), None),
            Flow::Deposit(bank) => (Some((self.banks[bank].zone, -1.0)), None),
            Flow::Withdraw(bank) => (Some((self.banks[bank].zone, 1.0)), None),
            Flow::Spill(_) => (None, None),
            Flow::Link(index) => {
                let link = &self.links[index];
                let arrives = 1.0 - link.loss.at(year);
                (Some((link.from, -1.0)), Some((link.to, arrives)))
            }
        };
        one.into_iter().chain(other)
    }

    /// Marks, by zone, all that links lead to from those already marked.
    pub fn reach(&self, reached: &mut [bool]) {
        let leads_on = |reached: &[bool], link: &Link| reached[link.from] && !reached[link.to];
        while let Some(link) = self.links.iter().find(|link| leads_on(reached, link)) {
            reached[link.to] = true;
        }
    }

    /// The share of a year's volume that falls in a step. `volume` gives that year's quantities.
    pub fn split_share(&self, split: &Split, step: Step, volume: &dyn Fn(usize) -> f64) -> f64 {
        let weight = |step: Step| match split {
            Split::ByMonths => step.months as f64,
            Split::Weights(weights) => weights.at(step),
            Split::Recorded(first) => volume(self.part_quantity(first + step.index)),
        };
        match self.steps().map(weight).sum::<f64>() {
            0.0 => step.share_of_year(),
            all => weight(step) / all,
        }
    }
}

impl<'a> Portion<'a> {
    fn whole(quantity: usize, split: &'a Split) -> Self {
        Self {
            quantity,
            share: 1.0,
            split,
        }
    }
}
