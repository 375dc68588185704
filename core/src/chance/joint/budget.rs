//! How the risks of single years add up to the risk of the whole horizon.

use crate::chance::outlook::Outlook;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Budget {
    /// The years' chances of holding multiply. That is exact for independent years, and a sound
    /// bound for positively autocorrelated ones (Slepian's inequality).
    Product,
    /// The years' risks add, which is sound whatever ties them together (Boole's inequality).
    Sum,
}

impl Budget {
    pub fn of(outlook: &Outlook) -> Self {
        let all = outlook.pools.concat();
        let unruly = |&quantity: &usize| {
            let (carried, record) = (outlook.autocorrelation(quantity), outlook.record(quantity));
            carried < 0.0
                || (carried > 0.0 && outlook.moves_with(quantity, &all))
                || record.is_some_and(|record| record.block != Some(1))
        };
        match outlook.pools_are_tied(outlook.pools.iter()) || all.iter().any(unruly) {
            true => Self::Sum,
            false => Self::Product,
        }
    }

    /// What a risk spends of the budget, in units that add.
    pub fn spend(self, risk: f64) -> f64 {
        match self {
            Self::Product => -libm::log1p(-risk.min(1.0 - 1e-12)),
            Self::Sum => risk,
        }
    }

    /// The inverse of [`Self::spend`].
    pub fn risk(self, spent: f64) -> f64 {
        match self {
            Self::Product => -libm::expm1(-spent),
            Self::Sum => spent.min(1.0),
        }
    }
}
