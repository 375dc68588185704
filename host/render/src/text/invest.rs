//! The choice of projects, in sentences and tables that the text and the report share.

use acrefoot_analysis::answer::Answer;
use acrefoot_analysis::named::Named;
use acrefoot_analysis::operation::Operate;
use acrefoot_analysis::questions::advise::Verdict;
use acrefoot_analysis::questions::invest::{
    Investment, OtherDemand, ProjectWorth, RiskTarget, Scheduled,
};
use acrefoot_core::model::Model;
use acrefoot_study::text::{Units, counted, level, list, percent, significant};
use acrefoot_study::words::shell_quoted;

use super::{advise, plan, risk};
use crate::page::Page;
use crate::table::{Figures, labelled, strings};

pub fn text(investment: &Answer<Investment>) -> String {
    let choice = Choice::new(investment.about.model(), investment);
    let mut page = Page::of(&investment.about);
    for paragraph in choice.findings() {
        page.gap();
        page.prose([&paragraph]);
    }
    for figures in choice.figures() {
        page.figures(Some(figures));
    }
    let changes = choice.newly_built().into_iter().map(|(name, year)| {
        let change = format!("{name}.in_service={year}");
        format!("  --set {}", shell_quoted(&change))
    });
    let changes: Vec<String> = changes.collect();
    if !changes.is_empty() {
        page.paragraph("To plan with this schedule, write each `in_service` in the model, or add");
        page.lines(changes);
    }
    page.finish()
}

pub struct Choice<'a> {
    model: &'a Model,
    investment: &'a Investment,
    units: Units,
}

impl<'a> Choice<'a> {
    pub fn new(model: &'a Model, investment: &'a Investment) -> Self {
        let units = Units::of(model);
        Self {
            model,
            investment,
            units,
        }
    }

    fn is_within_risk(&self) -> bool {
        self.investment.target.is_some()
    }

    /// What the chosen schedule builds beyond the model's own, the earliest first.
    fn newly_built(&self) -> Vec<(&'a str, i32)> {
        let projects = self.investment.chosen.projects.entries();
        let open = (projects.zip(&self.model.projects)).filter(|(_, it)| it.in_service.is_none());
        let mut built = Vec::from_iter(open.filter_map(|((name, year), _)| Some((name, (*year)?))));
        built.sort_by_key(|&(_, year)| year);
        built
    }

    /// How a schedule differs from the chosen one: "wells in 2031 and no reuse".
    fn differences(&self, other: &Named<Option<i32>>) -> String {
        let both = other.entries().zip(&self.investment.chosen.projects);
        list(
            both.filter_map(|((name, year), chosen)| match (year, chosen) {
                _ if year == chosen => None,
                (Some(year), None) => Some(format!("{name} too, in {year}")),
                (Some(year), _) => Some(format!("{name} in {year}")),
                (None, _) => Some(format!("no {name}")),
            }),
        )
    }

    /// The choice, in a sentence.
    pub fn schedule(&self) -> String {
        let dated = |(name, year): &(&str, i32)| format!("{name} in {year}");
        match &self.newly_built()[..] {
            [] => "Build nothing more.".into(),
            built => format!("Put in service: {}.", list(built.iter().map(dated))),
        }
    }

    /// Paragraphs: the choice, and how far it can be trusted.
    pub fn findings(&self) -> Vec<String> {
        let (found, chosen) = (self.investment, &self.investment.chosen);
        let mut findings = vec![self.schedule()];
        findings.extend(found.target.as_ref().map(|target| self.verdict(target)));
        findings.push(self.standing());
        if chosen.run.risk.operation.operate == Operate::Foresight {
            findings.push(
                "Foresight knows each drought in advance, so it flatters storage and undervalues \
                 firm supply. With --operate optimal, invest chooses without it."
                    .into(),
            );
        }
        findings.extend(risk::sample_remarks(self.model, &chosen.run.sample));
        findings
    }

    fn verdict(&self, target: &RiskTarget) -> String {
        let (run, most) = (&self.investment.chosen.run.risk, level(target.max_risk));
        let fails = format!(
            "It fails in {} under {}.",
            advise::fails(run),
            run.operation.in_words()
        );
        let verdict = match target.verdict {
            Verdict::Certified => {
                format!("Certified: the risk is at most {most} with this schedule.")
            }
            Verdict::OutOfReach if !target.found => format!(
                "Unreachable: no schedule that was tried keeps the risk within {most}, and this is \
                 the safest."
            ),
            Verdict::OutOfReach => format!(
                "Unreachable: this schedule seemed to keep the risk within {most}, but fresh \
                 futures show that it does not."
            ),
            verdict => advise::why_not(verdict, target.max_risk, run).join(" "),
        };
        let record = risk::record_remark(run).map_or(String::new(), |remark| format!(" {remark}"));
        format!("{verdict} {fails}{record}")
    }

    /// Whether the choice is proven, and on what.
    fn standing(&self) -> String {
        let (found, run) = (self.investment, &self.investment.chosen.run);
        let futures = risk::futures(self.model, &run.sample);
        let tried = counted(found.schedules_tried, "schedule");
        let way = run.risk.operation.in_words();
        if found.proven {
            return format!(
                "Proven: under {way}, no schedule has a lower mean priced total on {futures}."
            );
        }
        let further = " It stopped early; a larger --max-schedules goes further.";
        let further = if found.stopped_early { further } else { "" };
        let priced = (run.risk.priced.as_ref())
            .filter(|_| run.risk.operation.operate == Operate::Foresight && !self.is_within_risk());
        match priced.and_then(|priced| Some((priced.priced_total.mean - priced.bound?, priced.gap)))
        {
            Some((room, gap)) => format!(
                "Not proven: this is the best of {tried} under {way}, on {futures}. Another could \
                 save at most {}{}.{further}",
                self.units.money(room.ceil()),
                gap.map_or(String::new(), |gap| format!(
                    ", a gap of {}%",
                    significant(100.0 * gap, 2)
                )),
            ),
            None => format!(
                "This is a search, and not a proof: it is the best of {tried}, ranked on the same \
                 futures under {way}.{further}"
            ),
        }
    }

    pub fn figures(&self) -> Vec<Figures> {
        let all = [
            self.outcome(),
            self.worths(true),
            self.worths(false),
            self.alternatives(),
            self.demands(),
        ];
        Vec::from_iter(all.into_iter().filter(|figures| !figures.rows.is_empty()))
    }

    fn outcome(&self) -> Figures {
        let (found, units) = (self.investment, &self.units);
        let row = |name: &str, scheduled: &Scheduled| {
            let risk = &scheduled.run.risk;
            let mut row = vec![
                name.into(),
                units.money(risk.mean_cost()),
                percent(risk.failure.rate),
                percent(risk.planned_cut_rate),
            ];
            let priced = risk.priced.as_ref().filter(|_| !self.is_within_risk());
            row.extend(priced.map(|priced| units.money(priced.priced_total.mean)));
            row
        };
        let mut rows = vec![row("This schedule", &found.chosen)];
        if !self.newly_built().is_empty() {
            rows.push(row("Nothing more built", &found.without));
        }
        let run = &found.chosen.run;
        let header = [
            "",
            "Cost a year",
            "Fails",
            "Has planned cuts",
            "Priced total",
        ];
        let price = plan::shortage_price(self.model, run.risk.operation);
        let note = match (self.is_within_risk(), run.risk.operation.operate) {
            (false, _) => format!(
                "Costs are in today's money, and include projects' charges. A priced total is that \
                 of all the years, plus {price} on whatever falls short."
            ),
            (true, Operate::Optimal) => format!("The policy's shortage price is {price}."),
            (true, _) => String::new(),
        };
        Figures {
            title: format!("Means over {}", risk::futures(self.model, &run.sample)),
            header: strings(header.into_iter().take(rows[0].len())),
            rows,
            note,
        }
    }

    fn worths(&self, chosen: bool) -> Figures {
        let (units, within_risk) = (&self.units, self.is_within_risk());
        let worths = self.investment.by_project.iter();
        let mut worths = Vec::from_iter(worths.filter(|worth| worth.chosen == chosen));
        worths.sort_by_key(|worth| worth.in_service);
        let row = |worth: &&ProjectWorth| {
            let mut row = vec![
                worth.name.clone(),
                worth.in_service.to_string(),
                units.money(worth.cost),
                units.money(worth.saving),
                units.bare_volume(worth.shortage_avoided),
                (worth.cost_per_unit_avoided).map_or("-".into(), |cost| units.price(cost)),
            ];
            row.extend(worth.delay_cost.map(|cost| units.money(cost)));
            let rates = [worth.failure_rate_without, worth.failure_rate_if_delayed];
            row.extend(rates.into_iter().flatten().filter(|_| chosen).map(percent));
            row
        };
        let avoided = format!("Avoids ({})", units.volume_unit);
        let mut header = vec!["Project", "From", "Costs", "Saves", &avoided, "Per unit"];
        let shortage = if within_risk {
            ""
        } else {
            " and the price on shortage"
        };
        let mut note = vec![match chosen {
            true => format!(
                "Each is set against the same schedule without it, in today's money. It saves \
                 other costs{shortage}. It avoids cuts, unserved demand and missed obligations, summed over \
                 the years, and \"Per unit\" is its cost over that volume."
            ),
            false => "Each is added to the schedule, as early as it can be.".into(),
        }];
        header.extend(chosen.then_some("A year's delay"));
        if chosen && within_risk {
            header.extend(["Fails without", "if delayed"]);
        }
        for worth in worths.iter().filter(|worth| !worth.along_with.is_empty()) {
            let others = list(&worth.along_with);
            note.push(format!(
                "The figures of {} include what that does to {others}.",
                worth.name
            ));
        }
        let title = match chosen {
            true => "What each project costs and saves",
            false => "The projects that are left out",
        };
        Figures {
            title: title.into(),
            header: strings(header),
            rows: worths.iter().map(row).collect(),
            note: note.join(" "),
        }
    }

    fn alternatives(&self) -> Figures {
        let (found, mut header) = (self.investment, vec!["The same, but with", "Costs more by"]);
        let rates = found
            .alternatives
            .iter()
            .any(|other| other.failure_rate.is_some());
        header.extend(rates.then_some("Fails"));
        let rows = found.alternatives.iter().map(|other| {
            let mut row = vec![
                self.differences(&other.projects),
                self.units.money(other.extra_cost),
            ];
            row.extend(other.failure_rate.map(percent));
            row
        });
        let note = match found.proven && !found.stopped_early {
            true => "",
            false => "These are the next best of those that were tried.",
        };
        Figures {
            title: "The next best schedules".into(),
            header: strings(header),
            rows: rows.collect(),
            note: note.into(),
        }
    }

    /// A column for each demand, the model's own in the middle.
    fn demands(&self) -> Figures {
        let (found, others) = (self.investment, &self.investment.other_demands);
        let lower = others.partition_point(|other| other.factor < 1.0);
        let row = |name: &str, own: String, of: &dyn Fn(&OtherDemand) -> String| {
            let mut cells = Vec::from_iter(others.iter().map(of));
            cells.insert(lower, own);
            labelled(name, cells)
        };
        let year = |year: Option<i32>| year.map_or("-".into(), |year| year.to_string());
        let mut rows = Vec::new();
        for (place, project) in self.model.projects.iter().enumerate() {
            let own = found.chosen.projects[place];
            let is_built = own.is_some() || others.iter().any(|it| it.projects[place].is_some());
            if is_built && project.in_service.is_none() {
                rows.push(row(&project.name, year(own), &|it| {
                    year(it.projects[place])
                }));
            }
        }
        let saved = |other: &OtherDemand| self.units.money(other.regret);
        rows.push(row("Changing saves", String::new(), &saved));
        if others.iter().any(|other| other.failure_rate.is_some()) {
            let rate = |rate: Option<f64>| rate.map_or(String::new(), percent);
            let own = percent(found.chosen.run.risk.failure.rate);
            rows.push(row("Fails", own, &|it| rate(it.failure_rate)));
            let kept = |other: &OtherDemand| rate(other.failure_rate_if_kept);
            rows.push(row("Fails if not changed", String::new(), &kept));
        }
        let heading = |other: &OtherDemand| {
            let way = if other.factor > 1.0 { "more" } else { "less" };
            format!("{} {way}", level((other.factor - 1.0).abs()))
        };
        Figures {
            title: "The best schedule if demand is lower or higher".into(),
            header: row("", "As given".into(), &heading),
            note: "What changing saves is against keeping to the chosen schedule.".into(),
            rows,
        }
    }
}
