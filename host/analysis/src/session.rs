//! A study made ready to answer questions: scaled, shaped by its plugins, loaded and checked.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use acrefoot_core::model::{Future, Futures, Model, Scenario, Terms};
use acrefoot_core::plan::Plan;
use acrefoot_core::policy::optimal::Trained;
use acrefoot_core::simulate::Outcomes;
use acrefoot_core::wire::Request;
use acrefoot_study::Study;
use acrefoot_study::error::{Error, Result};

use crate::answer::{About, Answer};
use crate::host::{Host, Plugins};
use crate::options::Settings;
use crate::solver::Pool;
use crate::user::Step;

pub struct Session {
    /// Its model has the demand scale and the plugins' fixed terms in it.
    pub(crate) study: Arc<Study>,
    pub(crate) plugins: Arc<dyn Plugins>,
    pub(crate) solvers: Pool,
    /// Those that have been trained.
    pub(crate) policies: Mutex<Vec<Arc<Trained>>>,
    /// Ends each training at this share of the most that one takes.
    pub(crate) most_effort: Option<f64>,
    pub(crate) host: Host,
    /// The study as it was read, and the settings, for opening variants.
    pub(crate) unshaped: Study,
    pub(crate) settings: Settings,
    /// Of the state file that the study opens from, if it does.
    pub(crate) state_sha256: Option<String>,
}

impl Session {
    /// The study must have been read with `settings.set`.
    pub fn open(host: &Host, unshaped: Study, settings: &Settings) -> Result<Self> {
        Self::unchecked(host, unshaped, settings)?.checked()
    }

    /// Refuses rules that conflict in every future, and endless profit.
    pub(crate) fn checked(self) -> Result<Self> {
        self.solvers.ask::<()>(Request::Check)?;
        Ok(self)
    }

    fn unchecked(host: &Host, unshaped: Study, settings: &Settings) -> Result<Self> {
        settings.check()?;
        if unshaped.packed.is_some() && !settings.plugin.is_empty() {
            let remedy = "give --plugin to `acrefoot pack`, or plan from the model file";
            return Err(Error::input(
                "--plugin",
                "a bundle takes no plugins",
                remedy,
            ));
        }
        if unshaped.stored_policy().is_some() && settings.demand_scale.is_some_and(|it| it != 1.0) {
            let cause = "a bundle's policy was trained for the demand that it was packed with";
            let remedy = "give --demand-scale to `acrefoot pack`, or plan from the model file";
            return Err(Error::input("--demand-scale", cause, remedy));
        }
        let mut study = unshaped.clone();
        study.model.demand.scale *= settings.demand_scale.unwrap_or(1.0);
        for warning in &study.warnings {
            host.user.warn(warning);
        }
        let plugins: Arc<dyn Plugins> = host.load_plugins(&study, settings)?.into();
        plugins.bake(&mut study.model);
        let study = Arc::new(study);
        let solvers = Pool::new(host, settings.engine, &study);
        Ok(Self {
            study,
            plugins,
            solvers,
            policies: Mutex::default(),
            most_effort: None,
            host: host.clone(),
            unshaped,
            settings: settings.clone(),
            state_sha256: None,
        })
    }

    /// The same study with this in place of the settings' demand scale. A bundle's own still counts.
    pub(crate) fn at_demand_scale(&self, scale: f64) -> Result<Self> {
        let mut settings = self.settings.clone();
        settings.demand_scale = Some(scale);
        Self::open(&self.host, self.unshaped.clone(), &settings)
    }

    /// The same study with its demand, however that is scaled already, times a factor.
    pub(crate) fn times_demand(&self, factor: f64) -> Result<Self> {
        self.at_demand_scale(factor * self.settings.demand_scale.unwrap_or(1.0))
    }

    /// The same study with these first years for its projects. It is not yet [`Self::checked`].
    pub(crate) fn with_projects(&self, in_service: &[Option<usize>]) -> Result<Self> {
        let mut study = self.unshaped.clone();
        for (project, &first) in study.model.projects.iter_mut().zip(in_service) {
            project.in_service = first;
        }
        Self::unchecked(&self.host, study, &self.settings)
    }

    /// The same study with more of `PATH=VALUE`.
    pub(crate) fn with_changes(&self, changes: &[String]) -> Result<Self> {
        let mut settings = self.settings.clone();
        settings.set.extend_from_slice(changes);
        let study = self.unshaped.with_changes(&*self.host.files, changes)?;
        Self::open(&self.host, study, &settings)
    }

    /// The same with a change to its model, which its plugins are not asked about again.
    pub(crate) fn with_model(&self, change: impl FnOnce(&mut Model)) -> Self {
        let mut study = Study::clone(&self.study);
        change(&mut study.model);
        let study = Arc::new(study);
        Self {
            solvers: Pool::new(&self.host, self.settings.engine, &study),
            study,
            plugins: Arc::clone(&self.plugins),
            policies: Mutex::default(),
            most_effort: None,
            host: self.host.clone(),
            unshaped: self.unshaped.clone(),
            settings: self.settings.clone(),
            state_sha256: None,
        }
    }

    pub(crate) fn model(&self) -> &Model {
        &self.study.model
    }

    pub(crate) fn warn(&self, warning: &str) {
        self.host.user.warn(warning);
    }

    /// `share` of this step is done.
    pub(crate) fn progress(&self, step: Step, share: f64) {
        self.host.user.progress(step, share);
    }

    /// Every file that was read or that the model names, which no output may replace.
    pub fn inputs(&self) -> Vec<PathBuf> {
        let files = self.study.inputs.iter().map(|input| &input.path);
        let files = files.chain(&self.settings.plugin).cloned();
        files.chain(self.study.named_files()).collect()
    }

    /// What the plugins that look at a future's conditions lay over this scenario.
    pub(crate) fn terms(&self, scenario: &Scenario) -> Result<Terms> {
        self.plugins.terms(self.model(), scenario)
    }

    /// What the deciding plugin does in some futures.
    pub(crate) fn operate_by_plugin(&self, futures: &Futures) -> Result<Outcomes> {
        let model = self.model();
        let scenario = |member| Scenario::of_future(model, futures.future(model, member));
        let terms = (0..futures.count).map(|member| self.terms(&scenario(member)));
        (self.plugins).operate(model, futures, &terms.collect::<Result<Vec<_>>>()?)
    }

    /// What the deciding plugin does, year by year, in one future.
    pub(crate) fn walk_by_plugin(&self, future: Future) -> Result<Plan> {
        let futures = Futures {
            quantities: (0..self.model().quantity_count()).collect(),
            count: 1,
            values: future.into(),
        };
        let mut outcomes = self.operate_by_plugin(&futures)?;
        Ok(outcomes.plans.swap_remove(0))
    }

    pub(crate) fn about(&self) -> About {
        About::of(&self.study, self.plugins.used())
    }

    pub(crate) fn answer<T>(&self, result: T) -> Answer<T> {
        let about = self.about();
        Answer { result, about }
    }
}
