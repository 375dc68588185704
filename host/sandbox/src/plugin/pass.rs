//! Running cost and policy plugins through the years, each on top of those before it.

use std::collections::BTreeMap;
use std::sync::Arc;

use acrefoot_analysis::host::PluginKind as Kind;
use acrefoot_core::model::{Flow, LinearRule, Model, Price, Scenario, Terms};

use super::view::{View, baked_price};
use super::{Plugin, answers, names};
use crate::runtime::{Answer, Stop, wit};

const MAX_PRICES_A_YEAR: usize = 2000;
/// From one plugin, over all the years. Each is a row of the linear program.
const MAX_RULES: usize = 2000;
const MAX_TERMS: usize = 100_000;

#[derive(Clone)]
pub struct Pass<'a> {
    model: &'a Arc<Model>,
    scenario: Option<&'a Scenario>,
    prices: BTreeMap<(usize, Flow), Price>,
    rules: Vec<LinearRule>,
    /// Whether a cost plugin has been left out of this pass.
    pub prices_vary: bool,
    asked_if_dry: bool,
}

/// Says in which year a plugin failed.
pub fn dated(stop: Stop, calendar_year: i32) -> Stop {
    match stop {
        Stop::Failed(cause) => Stop::Failed(format!("in {calendar_year} {cause}")),
        other => other,
    }
}

impl<'a> Pass<'a> {
    pub fn new(model: &'a Arc<Model>, scenario: Option<&'a Scenario>) -> Self {
        Self {
            model,
            scenario,
            prices: BTreeMap::new(),
            rules: Vec::new(),
            prices_vary: false,
            asked_if_dry: false,
        }
    }

    pub fn lay(&mut self, terms: &Terms) {
        let prices = terms.prices.iter().cloned();
        (self.prices).extend(prices.map(|price| ((price.year, price.flow), price)));
        self.rules.extend_from_slice(&terms.rules);
    }

    pub fn run(&mut self, plugin: &Plugin) -> Result<(), Stop> {
        if plugin.kind() == Kind::Cost {
            return self.each_year(plugin, Self::reprice);
        }
        let (mut rule_count, mut term_count) = (0, 0);
        self.each_year(plugin, |pass, year, rules: Vec<wit::Rule>| {
            rule_count += rules.len();
            term_count += rules.iter().map(|rule| rule.terms.len()).sum::<usize>();
            if rule_count > MAX_RULES || term_count > MAX_TERMS {
                return Err(format!(
                    "it passes the limit of {MAX_RULES} rules or {MAX_TERMS} terms over all years"
                ));
            }
            for rule in rules {
                pass.rules
                    .extend(answers::rule(pass.model, &plugin.about.name, year, &rule)?);
            }
            Ok(())
        })
    }

    /// Only for a pass with no future, since the encoder cannot vary a surcharge.
    pub fn surcharge(&mut self, plugin: &Plugin) -> Result<(), Stop> {
        if !plugin.sandbox.is_seasonal() {
            return Ok(());
        }
        let added = self.each_year(plugin, |pass, year, surcharges: Vec<wit::Surcharge>| {
            let (model, each) = (pass.model, surcharges.into_iter());
            pass.change_prices(
                year,
                each.map(|it| (it.flow, it.by_step)),
                |price, by_step| answers::surcharge(model, price, &by_step),
            )
        });
        added.map_err(|stop| match stop {
            Stop::NeedsFuture(what) => Stop::Failed(format!(
                "its surcharges look at {what}, but must be the same in every future; what varies \
                 belongs in its yearly prices"
            )),
            failed => failed,
        })
    }

    /// The terms, with prices sorted by year and flow, and whether any plugin asked about dry years.
    pub fn finish(self) -> (Terms, bool) {
        let (prices, rules) = (self.prices.into_values().collect(), self.rules);
        (Terms { prices, rules }, self.asked_if_dry)
    }

    fn each_year<A: Answer>(
        &mut self,
        plugin: &Plugin,
        mut accept: impl FnMut(&mut Self, usize, A) -> Result<(), String>,
    ) -> Result<(), Stop> {
        let mut guest = plugin
            .sandbox
            .start(View::new(self.model, &plugin.settings))?;
        guest.view().prices_vary = self.prices_vary;
        for year in 0..self.model.years {
            let first = Flow::Allocation(0);
            let prices = self.prices.range((year, first)..(year + 1, first));
            let view = guest.view();
            view.open_year(year, self.scenario);
            view.prices = prices.map(|(_, price)| price.clone()).collect();
            let calendar_year = self.model.calendar_year(year);
            (guest.call(calendar_year))
                .and_then(|answer| Ok(accept(self, year, answer)?))
                .map_err(|stop| dated(stop, calendar_year))?;
        }
        self.asked_if_dry |= guest.view().asked_if_dry.get();
        Ok(())
    }

    fn reprice(&mut self, year: usize, changes: Vec<wit::Price>) -> Result<(), String> {
        let changes = changes.into_iter().map(|it| (it.flow, it.change));
        self.change_prices(year, changes, answers::reprice)
    }

    /// Each change comes with the name of its flow.
    fn change_prices<C>(
        &mut self,
        year: usize,
        changes: impl ExactSizeIterator<Item = (String, C)>,
        apply: impl Fn(&mut Price, C) -> Result<(), String>,
    ) -> Result<(), String> {
        if changes.len() > MAX_PRICES_A_YEAR {
            return Err(format!(
                "it passes the limit of {MAX_PRICES_A_YEAR} prices a year"
            ));
        }
        for (name, change) in changes {
            let flow = names::flow(self.model, &name)?;
            let price = self.prices.entry((year, flow));
            let price = price.or_insert_with(|| baked_price(self.model, flow, year));
            apply(price, change).map_err(|cause| format!("it gives `{name}` {cause}"))?;
        }
        Ok(())
    }
}
