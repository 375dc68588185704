//! What a device is told, and what it answers: numbers by kind and name.

/// One number of a state or of a decision.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Entry<'a> {
    /// What it is.
    pub kind: Kind,
    /// As the model has it. Empty where a year has only one of the kind.
    pub name: &'a str,
    /// For [`Kind::Past`], the calendar year. For what belongs to one step, its number from 1.
    /// Otherwise 0.
    pub when: i32,
    /// In the model's units.
    pub value: f64,
}

impl<'a> Entry<'a> {
    /// With `when` at 0.
    pub const fn new(kind: Kind, name: &'a str, value: f64) -> Self {
        Self {
            kind,
            name,
            when: 0,
            value,
        }
    }

    /// The same, of a past year or of a step.
    pub const fn at(self, when: i32) -> Self {
        Self { when, ..self }
    }
}

/// A state has the kinds up to `Past`, and a decision those from `Storage` on. Their numbers are
/// those of the bundle, the C header and the firmware's frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    /// This year's demand as the model gives it: before its demand scale and dry factor.
    Demand,
    /// The volume of an allocation that is announced for this year.
    Allocation,
    /// A reservoir's inflow in this year.
    Inflow,
    /// A zone's own demand, before the demand scale and dry factor.
    ZoneDemand,
    /// A step's volume in a monthly record, which splits the year's. By default its average.
    Part,
    /// In a bank or a reservoir: as the year opens in a state, and as it closes in a decision.
    Storage,
    /// Of an allocation: carried into this year in a state, and into the next in a decision.
    Carryover,
    /// What a source has given towards its `total_max`.
    Used,
    /// An earlier year's flow or closing storage, which a plugin's rule still counts.
    Past,
    /// The demand planned for, with its scale and dry factor.
    Need,
    /// A flow's volume in the year.
    Flow,
    /// A stage's planned cut.
    Cut,
    /// Demand that nothing can serve.
    Unserved,
    /// By how much a rule, such as `BANK.floor`, is missed. It is 0 where the rule is kept.
    Missed,
    /// This year's cost.
    Cost,
    /// The later years' expected priced total as the planes put it, in this year's money. In the
    /// last year, the closing cost.
    LaterCost,
    /// What one more unit in a store at this year's end saves later, in this year's money.
    WaterValue,
    /// A flow's volume in one step.
    StepFlow,
    /// The storage at one step's end.
    StepStorage,
}

impl Kind {
    /// The kind whose `as u32` this is.
    pub fn of(number: u32) -> Option<Self> {
        use Kind::*;
        const ALL: [Kind; 19] = [
            Demand,
            Allocation,
            Inflow,
            ZoneDemand,
            Part,
            Storage,
            Carryover,
            Used,
            Past,
            Need,
            Flow,
            Cut,
            Unserved,
            Missed,
            Cost,
            LaterCost,
            WaterValue,
            StepFlow,
            StepStorage,
        ];
        ALL.get(usize::try_from(number).ok()?).copied()
    }

    /// Whether a decision's entries of this kind belong to next year's state.
    pub fn is_carried(self) -> bool {
        matches!(
            self,
            Self::Storage | Self::Carryover | Self::Used | Self::Past
        )
    }
}
