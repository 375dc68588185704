//! Values under the model's names.

use std::ops::{Deref, Index};

use acrefoot_core::model::Model;
use serde::{Serialize, Serializer};

/// Values under their names, in the model's order. It is indexed by name or by place, is a slice of
/// its values, and serializes as an object.
#[derive(Clone, Debug, PartialEq)]
pub struct Named<T> {
    names: Vec<String>,
    values: Vec<T>,
}

impl<T> Named<T> {
    pub(crate) fn by_flow(model: &Model, values: impl IntoIterator<Item = T>) -> Self {
        let names = model.flows().map(|flow| model.flow_name(flow));
        names.zip(values).collect()
    }

    pub(crate) fn of(names: impl Iterator<Item = impl ToString>, values: &[T]) -> Self
    where
        T: Copy,
    {
        names.zip(values.iter().copied()).collect()
    }

    /// The value under a name, if the model has it.
    pub fn named(&self, name: &str) -> Option<&T> {
        self.entries()
            .find(|entry| entry.0 == name)
            .map(|entry| entry.1)
    }

    /// Each name with its value.
    pub fn entries(&self) -> impl Iterator<Item = (&str, &T)> {
        self.names.iter().map(String::as_str).zip(&self.values)
    }
}

impl<Name: ToString, T> FromIterator<(Name, T)> for Named<T> {
    fn from_iter<I: IntoIterator<Item = (Name, T)>>(entries: I) -> Self {
        let entries = entries
            .into_iter()
            .map(|(name, value)| (name.to_string(), value));
        let (names, values) = entries.unzip();
        Self { names, values }
    }
}

impl<T> Deref for Named<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.values
    }
}

impl<'a, T> IntoIterator for &'a Named<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.values.iter()
    }
}

impl<T> Index<usize> for Named<T> {
    type Output = T;

    fn index(&self, place: usize) -> &T {
        &self.values[place]
    }
}

/// Panics, as a map does, where the name is not there.
impl<T> Index<&str> for Named<T> {
    type Output = T;

    fn index(&self, name: &str) -> &T {
        self.named(name)
            .unwrap_or_else(|| panic!("there is no `{name}` among {:?}", self.names))
    }
}

impl<T: Serialize> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.entries())
    }
}
