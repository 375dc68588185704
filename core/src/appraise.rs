//! What the futures cost under foresight with some projects in service, and how that changes with
//! each year of each project.
//!
//! A project may be partly in service, which scales its bounds. The least priced total is then a
//! convex function of those shares, and the duals of any solve lay a plane under all of it
//! (Benders, 1962).

use alloc::vec;
use alloc::vec::Vec;

use serde::{Deserialize, Serialize};

use crate::encode::{Encoded, OVERFULL, Owned, Situation, Varying, encode_owned};
use crate::error::Error;
use crate::lp::{End, Form, Problem, Simplex, Snapshot, Stop, Variable, evaluate};
use crate::model::{Future, Futures, Model, Scenario, State};

/// At a share of 0 a table's bounds all meet, and most of the duals that fit would overstate its
/// worth. Solving with this sliver of it picks those that price its first units.
const SLIVER: f64 = 1e-7;
/// In years of demand: the most that a sliver is taken of, and what stands in for no limit.
const LARGE: f64 = 64.0;
const FAR: f64 = 16_384.0;

/// What is asked of a batch of futures.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposal {
    pub shortage_price: f64,
    /// From 0 to 1, and never falling: `shares[project * years + year]`.
    #[serde(with = "crate::column")]
    pub shares: Vec<f64>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Appraisal {
    /// By future: its least priced total, without any project's charges.
    #[serde(with = "crate::column")]
    pub totals: Vec<f64>,
    /// Laid out as the shares. The totals' sum rises at least so fast with each.
    #[serde(with = "crate::column")]
    pub slopes: Vec<f64>,
    /// The volume cut, unserved and missed, in all the futures together.
    pub shortage: f64,
}

pub struct Appraiser {
    /// What it was made for.
    shortage_price: f64,
    quantities: Vec<usize>,
    /// With every project in service, at no charge.
    model: Model,
    encoded: Encoded,
    /// The same program, with a parameter for each of `bounds`.
    priced: Problem,
    bounds: Vec<Varied>,
    shortage: Form,
    simplex: Simplex,
    /// The average future's basis with everything built.
    home: Snapshot,
}

/// A bound that differs among futures or among proposals.
struct Varied {
    variable: Variable,
    end: End,
    /// Its place among the shares.
    share: Option<usize>,
}

impl Appraiser {
    /// `quantities` are those that the futures will give.
    pub fn new(model: &Model, quantities: &[usize], shortage_price: f64) -> Result<Self, Error> {
        let mut model = model.with_every_project();
        for project in &mut model.projects {
            (project.capital_cost, project.fixed_cost) = (0.0, 0.0);
        }
        let (state, average) = (State::initial(&model), Scenario::average(&model));
        let situation = Situation::new(&model, &state, &average);
        let varying = Varying {
            volume: &|quantity, _| quantities.contains(&quantity),
            minimums: true,
            ..Varying::NOTHING
        };
        let encoded = encode_owned(situation, varying);
        let (mut priced, bounds) = with_own_parameters(&encoded, model.years);
        let layout = &encoded.layout;
        for (variable, year) in layout.shortfalls() {
            priced.cost[variable.index()] += shortage_price * layout.discounts[year];
        }
        // Room beyond a capacity that has fallen is no lapse of its own, but must not come free.
        for &(variable, _) in &priced.penalties[OVERFULL] {
            if priced.cost[variable.index()] == 0.0 {
                priced.cost[variable.index()] = shortage_price;
            }
        }
        priced.penalties.clear();
        let cuts = layout.years.iter().flat_map(|year| year.cuts.clone());
        let shortfalls = layout.shortfalls().map(|(at, _)| at);
        let shortage = shortfalls.chain(cuts).map(|at| (at, 1.0)).collect();

        let mut simplex = Simplex::new(&priced);
        let stopped = |stop| Error::of_stop(stop, &model);
        let full = full_bounds(&encoded, &bounds, situation);
        simplex.solve(&full).map_err(stopped)?;
        Ok(Self {
            shortage_price,
            quantities: quantities.to_vec(),
            home: simplex.snapshot().map_err(stopped)?,
            model,
            encoded,
            priced,
            bounds,
            shortage,
            simplex,
        })
    }

    pub fn is_for(&self, quantities: &[usize], shortage_price: f64) -> bool {
        self.quantities == quantities && self.shortage_price == shortage_price
    }

    /// Nothing that was appraised before changes a bit of the answer.
    pub fn appraise(&mut self, futures: &Futures, shares: &[f64]) -> Result<Appraisal, Error> {
        if shares.len() != self.model.projects.len() * self.model.years {
            return Err(Error::Request("the shares are not of this model".into()));
        }
        let mut appraisal = Appraisal {
            slopes: vec![0.0; shares.len()],
            ..Appraisal::default()
        };
        let solved = self.add_all(futures, shares, &mut appraisal);
        solved.map_err(|stop| Error::of_stop(stop, &self.model))?;
        Ok(appraisal)
    }

    fn add_all(
        &mut self,
        futures: &Futures,
        shares: &[f64],
        sum: &mut Appraisal,
    ) -> Result<(), Stop> {
        self.simplex.restore(&self.home);
        self.solve(self.model.average_future(), shares)?;
        let (typical, mut values) = (self.simplex.snapshot()?, Vec::new());
        for member in 0..futures.count {
            self.simplex.restore(&typical);
            let (full, solved) = self.solve(futures.future(&self.model, member), shares)?;
            self.simplex.values_into(&mut values);
            let mut total = self.priced.cost_of(&values);
            for (place, bound) in self.bounds.iter().enumerate() {
                let Some(share) = bound.share else { continue };
                let dual = self.simplex.dual(bound.variable);
                if (dual > 0.0) == (bound.end == End::Lower) {
                    sum.slopes[share] += dual * full[place];
                    total += dual * (shares[share] * full[place] - solved[place]);
                }
            }
            sum.totals.push(total);
            sum.shortage += evaluate(&self.shortage, &values);
        }
        Ok(())
    }

    /// Returns the varied bounds in full, and as they were solved.
    fn solve(&mut self, future: Future, shares: &[f64]) -> Result<(Vec<f64>, Vec<f64>), Stop> {
        let state = State::initial(&self.model);
        let scenario = Scenario::of_future(&self.model, future);
        let situation = Situation::new(&self.model, &state, &scenario);
        let full = full_bounds(&self.encoded, &self.bounds, situation);
        let large = LARGE * self.encoded.layout.scale;
        let scaled = |(bound, &full): (&Varied, &f64)| match bound.share {
            Some(share) => (shares[share] * full).max(SLIVER * full.min(large)),
            None => full,
        };
        let solved: Vec<f64> = self.bounds.iter().zip(&full).map(scaled).collect();
        if self.simplex.solve(&solved).is_err() {
            // Only this simplex gives duals, so its second try is from cold.
            self.simplex = Simplex::new(&self.priced);
            self.simplex.solve(&solved)?;
        }
        Ok((full, solved))
    }
}

/// A share times a future's volume is not linear in the two, so each bound that either moves
/// becomes a parameter by itself.
fn with_own_parameters(encoded: &Encoded, years: usize) -> (Problem, Vec<Varied>) {
    let (problem, owned) = (&encoded.problem, &encoded.names.owned);
    let (mut own, mut bounds) = (problem.clone(), Vec::new());
    (own.links, own.least) = (Vec::new(), Vec::new());
    let mut linked = vec![[false; 2]; problem.variable_count()];
    for link in &problem.links {
        linked[link.variable.index()][link.end as usize] = true;
    }
    let mut owners = owned.iter().peekable();
    for variable in problem.variables() {
        let owner = owners.next_if(|owner| owner.variable == variable);
        for end in [End::Lower, End::Upper] {
            let constant = &mut end.of(&mut own.lower, &mut own.upper)[variable.index()];
            let scales =
                |owner: &Owned| *constant != 0.0 && (constant.is_finite() || owner.is_flow);
            if linked[variable.index()][end as usize] || owner.is_some_and(scales) {
                *constant = 0.0;
                own.add_linked_parameter(variable, &[end]);
                let share = owner.map(|owner| owner.project * years + owner.year);
                bounds.push(Varied {
                    variable,
                    end,
                    share,
                });
            }
        }
    }
    (own, bounds)
}

/// Each varied bound in a future, with everything built.
fn full_bounds(encoded: &Encoded, bounds: &[Varied], situation: Situation) -> Vec<f64> {
    let (lower, upper) = encoded.problem.bounds(&encoded.inputs.of(situation));
    let full = |bound: &Varied| match bound.end {
        End::Lower => lower[bound.variable.index()],
        End::Upper => upper[bound.variable.index()].min(FAR * encoded.layout.scale),
    };
    bounds.iter().map(full).collect()
}
