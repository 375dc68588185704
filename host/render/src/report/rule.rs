//! What the report says of its operating rule.

use acrefoot_analysis::futures::risk::Risk;
use acrefoot_analysis::operation::{Operate, Operation};
use acrefoot_analysis::questions::advise::Verdict;
use acrefoot_analysis::questions::report::Choice;
use acrefoot_analysis::words;
use acrefoot_study::text::{level, percent};

use super::Findings;

/// The least saving, as a share of cost, for which another rule is named.
const WORTH_SAYING: f64 = 0.005;

impl Findings<'_> {
    pub fn rule_sentences(&self) -> Vec<String> {
        let mut sentences =
            vec![match self.report.risk.operation {
            Operation::PLUGIN => "Each year's actions are decided by a plugin's rule.".into(),
            Operation { shortage_price: Some(price), .. } => format!(
                "The agency is taken to follow the optimal policy. Each year, without knowing the \
                 next, it weighs the cost of water today against what stored water will save \
                 later, with whatever falls short priced at {}.",
                self.units().price(price)
            ),
            _ if self.certain => "This is the least-cost plan, or the least-shortage one.".into(),
            Operation { reliability: Some(rule), .. } => format!(
                "The agency is taken to plan afresh every year without knowing the next, counting \
                 on the volumes of the {} rule: {}. That level is a setting, not the risk.",
                words::reliability(rule),
                words::promise(rule)
            ),
            _ => "The agency is taken to plan afresh every year without knowing the next, counting \
                  on average volumes."
                .into(),
        }];
        if !self.certain && self.report.risk.forecast_unmet_rate > Some(0.0) {
            sentences.push(
                "Where those volumes would not cover the years ahead, the rule saves what water it \
                 can, at any price."
                    .into(),
            );
        }
        match (self.verdict, self.choice) {
            (Some(found), Choice::WithinRisk(most)) => {
                sentences.push(verdict(found, most, self.report.risk.operation.operate))
            }
            (None, Choice::Usual)
                if !self.certain && self.report.risk.operation != Operation::PLUGIN =>
            {
                sentences.push("The rule is a default, not one chosen to meet a risk.".into());
            }
            _ => {}
        }
        sentences.extend(self.better_rule().filter(|_| self.verdict.is_none()));
        sentences
    }

    /// A rule that is safer by more than chance, or else one as safe and clearly cheaper.
    fn better_rule(&self) -> Option<String> {
        let own = &self.demands.iter().find(|point| point.factor == 1.0)?.risk;
        let others = || {
            (self.rules.iter()).filter(|risk| {
                risk.operation.operate == Operate::Replan && risk.operation.reliability.is_some()
            })
        };
        let by_cost = |a: &&Risk, b: &&Risk| a.mean_cost().total_cmp(&b.mean_cost());
        let at_most =
            |risk: &Risk| (risk.failure.interval).map_or(risk.failure.rate, |(_, high)| high);
        let at_least = (own.failure.interval).map_or(own.failure.rate, |(low, _)| low);
        let safer = others()
            .filter(|risk| at_most(risk) < at_least)
            .min_by(|a, b| a.failure.count.cmp(&b.failure.count).then(by_cost(a, b)));
        let cheaper = others()
            .filter(|risk| {
                risk.failure.count <= own.failure.count
                    && risk.failure.unserved <= own.failure.unserved
            })
            .filter(|risk| {
                risk.mean_cost() < own.mean_cost() - WORTH_SAYING * own.mean_cost().abs()
            })
            .min_by(by_cost);
        let (better, how) = (safer.zip(Some("safer"))).or(cheaper.zip(Some("cheaper")))?;
        Some(format!(
            "The {} rule is {how}: it fails in {} of futures ({} with demand unserved), and \
             costs {} this one.",
            words::reliability(better.operation.reliability?),
            percent(better.failure.rate),
            percent(better.failure.unserved),
            words::cost_beside(better.mean_cost(), own.mean_cost())
        ))
    }
}

fn verdict(verdict: Verdict, max_risk: f64, operate: Operate) -> String {
    let most = level(max_risk);
    let why = match verdict {
        Verdict::Certified => {
            // A price acts on the volume short, so another rule may fail as seldom for less.
            let least = match operate {
                Operate::Optimal => "That is the lowest price",
                _ => "It is the cheapest rule",
            };
            return format!(
                "{least} found for a risk of at most {most}, and a check on fresh \
                 futures certifies that it keeps within it."
            );
        }
        Verdict::OverlappingRecord => "a record's overlapping runs can certify no risk",
        Verdict::FewDistinctFutures => "the record gives too few different futures",
        Verdict::TooFewSamples => "too few futures were tried to show it",
        Verdict::TooClose => "the measured risk is too near it to be sure",
        Verdict::OutOfReach => "this rule, the best found, fails more often than that",
    };
    format!("The risk asked for, at most {most}, is NOT certified: {why}.")
}
