//! Short ways to write the interface's records.

use crate::{
    About, Amount, Change, Decision, Deposit, NamedVolume, Parameter, ParameterKind, Price, Rule,
    Term, Tier, Value,
};

impl About {
    /// A plugin with no parameters yet.
    pub fn new(name: &str, summary: &str) -> Self {
        Self {
            name: name.into(),
            summary: summary.into(),
            parameters: Vec::new(),
        }
    }

    /// Declares a number. Here and below, a default of `None` makes the user give a value.
    pub fn number(self, name: &str, default: Option<f64>, help: &str) -> Self {
        self.with(
            name,
            ParameterKind::Number,
            default.map(Value::Number),
            help,
        )
    }

    /// Declares a number that the user may also give as a list, with one a year.
    pub fn series(self, name: &str, default: Option<f64>, help: &str) -> Self {
        self.with(
            name,
            ParameterKind::Series,
            default.map(Value::Number),
            help,
        )
    }

    /// Declares a list of numbers.
    pub fn numbers(self, name: &str, default: Option<&[f64]>, help: &str) -> Self {
        let default = default.map(|numbers| Value::Numbers(numbers.into()));
        self.with(name, ParameterKind::Numbers, default, help)
    }

    /// Declares a `true` or `false`.
    pub fn flag(self, name: &str, default: Option<bool>, help: &str) -> Self {
        self.with(name, ParameterKind::Flag, default.map(Value::Flag), help)
    }

    /// Declares a text, such as a flow's name.
    pub fn text(self, name: &str, default: Option<&str>, help: &str) -> Self {
        let default = default.map(|text| Value::Text(text.into()));
        self.with(name, ParameterKind::Text, default, help)
    }

    /// Declares a list of texts.
    pub fn texts(self, name: &str, default: Option<&[&str]>, help: &str) -> Self {
        let default =
            default.map(|texts| Value::Texts(texts.iter().map(|&text| text.into()).collect()));
        self.with(name, ParameterKind::Texts, default, help)
    }

    fn with(
        mut self,
        name: &str,
        kind: ParameterKind,
        fallback: Option<Value>,
        help: &str,
    ) -> Self {
        self.parameters.push(Parameter {
            name: name.into(),
            help: help.into(),
            kind,
            fallback,
        });
        self
    }
}

impl Price {
    /// One price for every unit.
    pub fn flat(flow: impl Into<String>, cost: f64) -> Self {
        Self::tiers(flow, &[(f64::INFINITY, cost)])
    }

    /// Tiers as `(up_to, cost)`. The last is up to `f64::INFINITY`, and costs may not fall.
    pub fn tiers(flow: impl Into<String>, tiers: &[(f64, f64)]) -> Self {
        let tiers = tiers.iter().map(|&(up_to, cost)| Tier { up_to, cost });
        Self::change(flow, Change::Replace(tiers.collect()))
    }

    /// A surcharge on every tier, in dry years and others alike.
    pub fn add(flow: impl Into<String>, surcharge: f64) -> Self {
        Self::change(flow, Change::Add(surcharge))
    }

    /// A factor on every tier, in dry years and others alike.
    pub fn multiply(flow: impl Into<String>, factor: f64) -> Self {
        Self::change(flow, Change::Multiply(factor))
    }

    fn change(flow: impl Into<String>, change: Change) -> Self {
        let flow = flow.into();
        Self { flow, change }
    }
}

impl Rule {
    /// A rule with no terms and no bounds yet.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            terms: Vec::new(),
            min: f64::NEG_INFINITY,
            max: f64::INFINITY,
        }
    }

    /// Adds a flow of a year to the sum.
    pub fn flow(self, flow: impl Into<String>, year: i32) -> Self {
        self.term(1.0, Amount::Flow(flow.into()), year)
    }

    /// Adds a bank's storage at the close of a year to the sum.
    pub fn storage(self, bank: impl Into<String>, year: i32) -> Self {
        self.term(1.0, Amount::Storage(bank.into()), year)
    }

    /// Adds a multiple of an amount to the sum.
    pub fn term(mut self, coefficient: f64, amount: Amount, year: i32) -> Self {
        self.terms.push(Term {
            amount,
            year,
            coefficient,
        });
        self
    }

    pub fn at_least(self, min: f64) -> Self {
        Self { min, ..self }
    }

    pub fn at_most(self, max: f64) -> Self {
        Self { max, ..self }
    }
}

impl Default for Decision {
    fn default() -> Self {
        Self {
            takes: Vec::new(),
            withdrawals: Vec::new(),
            deposits: Vec::new(),
            carryover: Vec::new(),
            cut: 0.0,
        }
    }
}

impl Decision {
    /// Takes more of an allocation or a source.
    pub fn take(&mut self, supply: &str, volume: f64) {
        self.takes.push(named(supply, volume));
    }

    pub fn withdraw(&mut self, bank: &str, volume: f64) {
        self.withdrawals.push(named(bank, volume));
    }

    /// Banks some of what is taken from a supply.
    pub fn deposit(&mut self, bank: &str, supply: &str, volume: f64) {
        self.deposits.push(Deposit {
            bank: bank.into(),
            supply: supply.into(),
            volume,
        });
    }

    /// Carries some of an allocation into next year.
    pub fn carry(&mut self, allocation: &str, volume: f64) {
        self.carryover.push(named(allocation, volume));
    }
}

fn named(name: &str, volume: f64) -> NamedVolume {
    let name = name.into();
    NamedVolume { name, volume }
}
