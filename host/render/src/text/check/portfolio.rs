//! Each named table of the model, as a list of facts.

use acrefoot_core::model::{Flow, Profile, Series};
use acrefoot_study::text::{self, level};

use super::{Entry, Words};

impl Words<'_> {
    pub(super) fn allocation(&self, index: usize) -> Entry {
        let allocation = &self.model.allocations[index];
        let mut lines = Vec::from_iter(self.in_zone(allocation.zone));
        lines.extend(self.quantity(1 + index));
        if let Some(split) = allocation.stream.as_ref().and_then(|it| self.split(it)) {
            lines.extend([
                "a stream: each step's part is taken in that step or lost".into(),
                split,
            ]);
        }
        lines.extend(self.monthly("", Flow::Allocation(index)));
        let duty = if allocation.must_take {
            "none may be declined"
        } else {
            "any part may be declined"
        };
        lines.push(format!("taken {}; {duty}", self.priced(&allocation.cost)));
        match &allocation.carryover {
            None => lines.push("no carryover".to_owned()),
            Some(carryover) => {
                let (most, price) = (
                    self.at_most(&carryover.capacity),
                    self.priced(&carryover.holding_cost),
                );
                lines.push(format!("carries over {most}, {price}"));
                lines.extend((carryover.initial > 0.0).then(|| {
                    format!(
                        "starts with {} carried over",
                        self.volume(carryover.initial)
                    )
                }));
            }
        }
        Entry::new(&allocation.name, lines)
    }

    pub(super) fn between(&self, min: &Series, max: &Series) -> String {
        if self.values(min) == self.values(max) {
            format!("exactly {} a year", self.volumes(min))
        } else if self.always(min, 0.0) {
            self.at_most(max)
        } else if self.always(max, f64::INFINITY) {
            format!("at least {} a year, with no limit", self.volumes(min))
        } else {
            format!("at least {} and {}", self.volumes(min), self.at_most(max))
        }
    }

    pub(super) fn source(&self, index: usize) -> Entry {
        let source = &self.model.sources[index];
        let price = |cost| {
            if source.tiers.is_empty() {
                self.priced(cost)
            } else {
                "in tiers".to_owned()
            }
        };
        let mut lines = vec![format!(
            "{}, {}",
            self.between(&source.min, &source.max),
            price(&source.cost)
        )];
        if self.study.filing.augmentation.contains(&index) {
            lines.push("augmentation, which the state's tables do not count as supply".into());
        }
        lines.extend(source.tiers.iter().map(
            |tier| match self.always(&tier.up_to, f64::INFINITY) {
                true => format!("the rest {}", self.priced(&tier.cost)),
                false => format!(
                    "up to {} {}",
                    self.volumes(&tier.up_to),
                    self.priced(&tier.cost)
                ),
            },
        ));
        let dry = &source.dry;
        if *dry != Default::default() {
            let limits = self.between(
                dry.min.as_ref().unwrap_or(&source.min),
                dry.max.as_ref().unwrap_or(&source.max),
            );
            lines.push(format!(
                "in a dry year {limits}, {}",
                price(dry.cost.as_ref().unwrap_or(&source.cost))
            ));
        }
        if source.total_max.is_finite() {
            lines.push(format!(
                "at most {} over all the years",
                self.volume(source.total_max)
            ));
        }
        lines.extend(self.monthly("", Flow::Source(index)));
        lines.splice(..0, self.in_zone(source.zone));
        Entry::new(&source.name, lines)
    }

    pub(super) fn bank(&self, index: usize) -> Entry {
        let bank = &self.model.banks[index];
        let mut lines = vec![format!(
            "holds {} now; capacity {}",
            self.volume(bank.initial),
            self.volumes(&bank.capacity)
        )];
        lines.push(match &bank.deposit {
            None => "takes no deposits".to_owned(),
            Some(deposit) => format!(
                "deposits from {}: {}, {}{}",
                self.flows(&deposit.from),
                self.at_most(&deposit.max),
                self.priced(&deposit.cost),
                self.unless_zero(&deposit.loss, |loss| format!(
                    ", losing {}",
                    self.series(loss, level)
                ))
                .unwrap_or_default(),
            ),
        });
        lines.push(format!(
            "withdrawals: {}, {}",
            self.at_most(&bank.withdraw.max),
            self.priced(&bank.withdraw.cost)
        ));
        lines.extend(self.monthly("deposits, ", Flow::Deposit(index)));
        lines.extend(self.monthly("withdrawals, ", Flow::Withdraw(index)));
        lines.splice(..0, self.in_zone(bank.zone));
        let optional = [
            self.by_step("least at a step's end", &bank.step_floor, Profile::ZERO),
            self.by_step(
                "most at a step's end",
                &bank.step_capacity,
                Profile::UNLIMITED,
            ),
            self.unless_zero(&bank.holding_cost, |cost| {
                format!("holding costs {} a year", self.prices(cost))
            }),
            self.unless_zero(&bank.loss, |loss| {
                format!("loses {} of its storage a year", self.series(loss, level))
            }),
            self.unless_zero(&bank.floor, |floor| {
                format!("must stay at or above {}", self.volumes(floor))
            }),
            (!bank.full_by.is_empty()).then(|| {
                format!(
                    "must be full at the end of {}",
                    text::years(self.model, &bank.full_by)
                )
            }),
            bank.empty_by.map(|year| {
                format!(
                    "must be empty from the end of {}",
                    self.model.calendar_year(year)
                )
            }),
            (bank.end_value > 0.0).then(|| {
                format!(
                    "what is left at the end is worth {}",
                    self.units.price(bank.end_value)
                )
            }),
        ];
        lines.extend(optional.into_iter().flatten());
        Entry::new(&bank.name, lines)
    }

    pub(super) fn limit(&self, index: usize) -> Entry {
        let limit = &self.model.limits[index];
        let (flows, most) = (self.flows(&limit.flows), self.at_most(&limit.max));
        let mut lines = vec![format!("{flows} together: {most}")];
        lines.extend(self.by_step("a month's most", &limit.monthly_max, Profile::UNLIMITED));
        Entry::new(&limit.name, lines)
    }

    pub(super) fn stage(&self, index: usize) -> Entry {
        let stage = &self.model.shortages[index];
        let (share, price) = (self.series(&stage.up_to, level), self.prices(&stage.cost));
        let cut = match share.starts_with("from") || price.starts_with("from") {
            true => format!("the deepest cut, as a share of demand: {share}; its price: {price}"),
            false => format!("takes the cut up to {share} of demand, at {price}"),
        };
        Entry::new(&stage.name, vec![cut])
    }
}
