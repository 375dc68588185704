//! Training the optimal policy on all threads, once for each shortage price.

mod wary;

use std::sync::Arc;

use acrefoot_core::policy::optimal::{Course, Trained};
use acrefoot_study::Adopted;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::text::Units;

use crate::host::PluginKind;
use crate::lock::lock;
use crate::session::Session;
use crate::threads;
use crate::user::Step;

/// The usual shortage price, over the dearest way to meet demand.
const USUAL_MULTIPLE: f64 = 10.0;
/// Beyond this multiple of it, the other prices are lost in rounding.
pub const HIGHEST_MULTIPLE: f64 = 1e6;

impl Session {
    /// The dearest planned cut or supply that can deliver. Where all are free, any price will do.
    pub(crate) fn dearest_price(&self) -> f64 {
        let dearest = self.model().dearest_price(&Default::default());
        if dearest > 0.0 { dearest } else { 0.1 }
    }

    /// The price asked for, or else that of `[operate]`, or else the usual one.
    pub(crate) fn shortage_price(&self, asked: Option<f64>) -> Result<f64> {
        if let Some(stored) = self.study.stored_policy() {
            return stored_price(&stored.trained, asked);
        }
        let (dearest, units) = (self.dearest_price(), Units::of(self.model()));
        let adopted = match self.study.adopted {
            Some(Adopted::Optimal { shortage_price }) => shortage_price,
            _ => None,
        };
        let refusal = |cause: &str, remedy: String| {
            let cause = format!(
                "{cause} the dearest supply or planned cut, at {}",
                units.price(dearest)
            );
            Err(match asked {
                Some(_) => Error::input("--shortage-price", cause, remedy),
                None => Error::input(
                    self.study.place_of("operate.shortage_price"),
                    format!("`shortage_price` will not do: {cause}"),
                    remedy,
                ),
            })
        };
        match asked.or(adopted).unwrap_or(USUAL_MULTIPLE * dearest) {
            price if price <= dearest => refusal(
                "running dry must cost more than",
                format!("give more than {dearest}, or leave it out"),
            ),
            price if price > HIGHEST_MULTIPLE * dearest => refusal(
                "it is over a million times",
                format!(
                    "give at most {}, which already avoids shortage at any cost",
                    HIGHEST_MULTIPLE * dearest
                ),
            ),
            price => Ok(price),
        }
    }

    /// Whether the policy at this price is still to be trained.
    pub(crate) fn must_train(&self, asked: Option<f64>) -> bool {
        if self.study.stored_policy().is_some() {
            return false;
        }
        let (price, policies) = (self.shortage_price(asked).ok(), lock(&self.policies));
        !policies.iter().any(|it| Some(it.shortage_price) == price)
    }

    /// The optimal policy at a shortage price. It depends on the model and that price alone.
    pub(crate) fn policy(
        &self,
        asked: Option<f64>,
        threads: usize,
        step: Step,
    ) -> Result<Arc<Trained>> {
        if let Some(stored) = self.study.stored_policy() {
            if *self.model() != *stored.model {
                let cause = "its policy is only for the model as it was packed, from its start";
                let remedy = "ask this of the model file; `plan --state` decides a later year";
                return Err(Error::input(self.study.path.display(), cause, remedy));
            }
            return stored_price(&stored.trained, asked).map(|_| Arc::clone(&stored.trained));
        }
        self.refuse_varying_plugins()?;
        let (price, mut policies) = (self.shortage_price(asked)?, lock(&self.policies));
        if let Some(trained) = policies.iter().find(|it| it.shortage_price == price) {
            return Ok(Arc::clone(trained));
        }
        self.warn_if_too_low(price);
        let step = step.named("Training");
        let is_whole = self.most_effort.is_none() && self.settings.stop_at_bound.is_none();
        let trained = match is_whole && self.model().has_step_floors() {
            true => self.train_warily(price, threads, step)?,
            false => Arc::new(self.train(price, threads, step)?),
        };
        policies.push(Arc::clone(&trained));
        Ok(trained)
    }

    /// The usual price goes by the supplies' own, which links and withdrawals may far exceed.
    fn warn_if_too_low(&self, price: f64) {
        let (delivered, units) = (self.model().dearest_delivered(), Units::of(self.model()));
        if price <= delivered {
            self.warn(&format!(
                "water can cost {} by the time it is delivered, so at a shortage price of {} the \
                 policy keeps too little in store; give a higher --shortage-price",
                units.price(delivered),
                units.price(price)
            ));
        }
    }

    fn train(&self, shortage_price: f64, threads: usize, step: Step) -> Result<Trained> {
        let (mut course, mut done) = (Course::new(shortage_price), 0.0);
        let most = self.most_effort.unwrap_or(f64::INFINITY);
        while let Some(round) = course.next_round().filter(|_| course.effort() < most) {
            let results = threads::map(threads, round, |pass| {
                (self.solvers).with(|solver| solver.train(|solver| course.pass(pass, solver)))
            })?;
            let reached = |bound| results.iter().any(|result| result.bound >= bound);
            let is_enough = self.settings.stop_at_bound.is_some_and(reached);
            course.record(results);
            if is_enough {
                break;
            }
            done = course.progress().clamp(done, 1.0);
            self.progress(step, done);
        }
        (self.solvers).with(|solver| solver.train(|solver| course.policy(solver)))
    }

    /// Such terms may depend on any earlier year, which a policy's state does not hold.
    fn refuse_varying_plugins(&self) -> Result<()> {
        for plugin in self.plugins.used() {
            if let Some(because) = plugin.varies_because
                && plugin.kind != PluginKind::Operator
            {
                return Err(Error::input(
                    plugin.file,
                    format!(
                        "the optimal policy needs prices and rules that are the same in every future, but this plugin's vary, since {because}"
                    ),
                    "use `--operate replan` or `acrefoot advise`, or write the rule with `[dry_years]` and a source's `dry`",
                ));
            }
        }
        Ok(())
    }
}

fn stored_price(stored: &Trained, asked: Option<f64>) -> Result<f64> {
    let price = stored.shortage_price;
    if asked.is_some_and(|asked| asked != price) {
        let cause = format!("the bundle's policy was trained at {price}");
        let remedy = "leave it out, or pack the model again at this price";
        return Err(Error::input("--shortage-price", cause, remedy));
    }
    Ok(price)
}
