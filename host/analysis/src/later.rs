//! A session's years from some state on, as a model of their own.

use std::path::Path;
use std::sync::Arc;

use acrefoot_core::model::{Future, Futures, Model, Scenario, State, Terms};
use acrefoot_core::simulate::Outcomes;
use acrefoot_study::error::{Error, Result};
use acrefoot_study::{StateFile, Study};

use crate::horizon;
use crate::host::{Plugins, Used};
use crate::session::Session;

impl Session {
    /// The years from a state file's on, opening as it says. None where there is no file.
    pub(crate) fn in_state(&self, file: Option<&Path>) -> Result<Option<Self>> {
        let Some(path) = file else {
            return Ok(None);
        };
        let (file, model) = (StateFile::load(&*self.host.files, path)?, self.model());
        let (year, future) = file.future(model, false)?;
        if year > 0 && self.plugins.vary() {
            return Err(Error::input(
                path.display(),
                "a plugin's terms follow each future, and may look back before this year",
                "use `acrefoot plan --state`, or move the model's `start` and `initial` volumes",
            ));
        }
        let opening = file.opening(model, &Terms::default())?;
        if opening.step > 0 {
            return Err(Error::input(
                path.display(),
                "the state is part of the way through a year, and futures are run from a year's opening",
                "give the state as the year opened, or use `acrefoot plan --state`",
            ));
        }
        Ok(Some(Self {
            state_sha256: Some(file.sha256),
            ..self.opened_at(opening, future)
        }))
    }

    /// `future` has the volumes of the state's year, and of the years before it.
    pub(crate) fn opened_at(&self, opening: State, future: Future) -> Self {
        let mut later = self.with_model(|model| horizon::open_at(model, &opening, &future));
        if opening.year > 0 {
            later.plugins = Arc::new(LaterPlugins {
                plugins: later.plugins,
                whole: Arc::clone(&self.study),
                before: Scenario::of_future(self.model(), future),
                opening,
            });
        }
        later
    }

    /// The same model as it stands in `year` of a future that departs from its `known` volumes: it
    /// knows that year's, and no later one that is not to come. A rule that went by the old ones would
    /// provide for other years than it meets. None if the future keeps to them.
    pub(crate) fn revised_by(&self, future: &Future, year: usize) -> Option<Self> {
        let model = self.model();
        let revised = |quantity: usize| {
            let mut known = model.quantity(quantity).known.clone();
            let given = &future[quantity * model.years..][..known.len()];
            if year < known.len() {
                known[year] = given[year];
            }
            let departs = (year..known.len()).find(|&later| known[later] != given[later]);
            known.truncate(departs.unwrap_or(given.len()));
            (known != model.quantity(quantity).known).then_some((quantity, known))
        };
        let revised = Vec::from_iter((0..model.volume_count()).filter_map(revised));
        (!revised.is_empty()).then(|| {
            self.with_model(|model| {
                for (quantity, known) in revised {
                    model.quantity_mut(quantity).known = known;
                }
            })
        })
    }
}

/// Plugins count years from the whole model's first, and may look back. So they still see all of it.
struct LaterPlugins {
    plugins: Arc<dyn Plugins>,
    whole: Arc<Study>,
    before: Scenario,
    opening: State,
}

impl Plugins for LaterPlugins {
    fn used(&self) -> Vec<Used> {
        self.plugins.used()
    }

    fn vary(&self) -> bool {
        self.plugins.vary()
    }

    fn terms(&self, model: &Model, later: &Scenario) -> Result<Terms> {
        if !self.vary() {
            return Ok(Terms::default());
        }
        let (whole, first) = (&self.whole.model, self.opening.year);
        let mut scenario = self.before.clone();
        scenario.dryness[first..].copy_from_slice(&later.dryness);
        let volumes = scenario.volumes.chunks_mut(whole.years);
        for (volumes, later) in volumes.zip(later.volumes.chunks(model.years)) {
            volumes[first..].copy_from_slice(later);
        }
        let terms = self.plugins.terms(whole, &scenario)?;
        Ok(horizon::terms_from(whole, terms, &self.opening))
    }

    fn decides(&self) -> bool {
        self.plugins.decides()
    }

    /// An operator cannot be started part of the way through, so it sees only the years left.
    fn operate(&self, model: &Model, futures: &Futures, terms: &[Terms]) -> Result<Outcomes> {
        self.plugins.operate(model, futures, terms)
    }
}
