//! The report's sections, in the order in which a board needs them.

use acrefoot_analysis::operation::Operate;
use acrefoot_study::text::counted;
use serde::Serialize;

use super::{Findings, round_money, steps};
use crate::charts::{self, Chart};
use crate::table::Figures;
use crate::text::{drought, guide};

#[derive(Serialize)]
pub struct Section {
    title: &'static str,
    lead: Option<String>,
    charts: Vec<Chart>,
    /// Stands next to the last chart.
    beside: Option<Figures>,
    below: Option<Figures>,
}

impl Section {
    fn of(title: &'static str, lead: Option<String>, charts: Vec<Chart>) -> Self {
        Self {
            title,
            lead,
            charts,
            beside: None,
            below: None,
        }
    }
}

impl Findings<'_> {
    pub fn sections(&self) -> Vec<Section> {
        let (model, risk, shown) = (self.model(), &self.report.risk, &self.report.guide);
        let mut ahead = self.water_charts();
        ahead.extend(charts::guide::stages(model, risk).filter(|_| !self.certain));
        let costs = charts::futures::costs(&self.units(), risk, &self.costs, round_money);
        ahead.push(costs);
        let mut sections = vec![
            Section {
                below: guide::action_table(model, shown),
                ..Section::of("The rule, as a table", Some(TABLE.into()), Vec::new())
            },
            Section::of(
                "What stored water is worth",
                Some(guide::WORTH.into()),
                charts::guide::water_values(model, shown),
            ),
        ];
        if let Some(tradeoff) = &shown.cost_against_risk {
            let lead = match risk.operation.operate {
                Operate::Optimal => {
                    "A higher price on shortage makes the policy safer and dearer. Where to stand on that curve is the board's choice."
                }
                _ => {
                    "Each rule of thumb has a cost and a risk of its own. The optimal policy is not among them here: the flag --operate optimal adds it."
                }
            };
            let chart = charts::guide::tradeoff(model, tradeoff, risk.operation);
            sections.push(Section {
                beside: Some(guide::tradeoff(model, tradeoff, risk.operation)),
                ..Section::of("What a lower risk costs", Some(lead.into()), vec![chart])
            });
        }
        sections.extend([
            Section::of("The system", None, vec![charts::system(model)]),
            Section::of("The years ahead", None, ahead),
            Section::of("Within the year", Some(steps::lead()), self.step_charts()),
        ]);
        sections.extend(shown.worst_drought.as_ref().map(|run| {
            Section {
                below: Some(drought::figures(run)),
                ..Section::of(
                    "The worst drought on record",
                    Some(
                        [&[drought::sentence(run) + DROUGHT], &run.notes[..]]
                            .concat()
                            .join(" "),
                    ),
                    charts::drought_run(run),
                )
            }
        }));
        sections.extend([
            Section::of(
                "How firm this year's actions are",
                None,
                self.action_charts(),
            ),
            Section::of(
                "If demand is higher or lower",
                self.fewer_futures(),
                self.demand_charts(),
            ),
        ]);
        sections.retain(|section| !section.charts.is_empty() || section.below.is_some());
        sections
    }

    pub fn methods(&self) -> Section {
        Section::of(
            "Appendix: the methods of planning compared",
            Some(METHODS.into()),
            self.reliability_charts(),
        )
    }

    fn fewer_futures(&self) -> Option<String> {
        (self.chart_sample.count < self.report.sample.count).then(|| {
            format!(
                "The charts from here on use the first {}, so their figures may differ a little \
                 from those above.",
                counted(self.chart_sample.count, "future")
            )
        })
    }
}

const TABLE: &str = "Each year the rule decides from the water on offer and the water in storage. \
    This is what it would do in a range of cases.";

const DROUGHT: &str = " The rule meets it a year at a time, and does not know when it will end.";

const METHODS: &str = "A plan at a reliability counts only on water that comes with that \
    probability: in each year by itself (annual), in each running total of years (pooled), or in \
    all years together (joint). Only joint promises anything about the whole period.";
