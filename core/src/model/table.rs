//! `table!` declares a table of the model: its fields, and the keys of the file that fill them.
//!
//! A field's line gives its key's name and [`Kind`], and its doc comment is the key's help. For a
//! number, a series, a profile or a flag, the rest follows from that: reading it, its default, the
//! check of its range and length, and its years when the horizon changes.

use alloc::string::String;
use alloc::vec::Vec;

use super::keys::{Key, Kind, Range};
use super::{
    Asset, Calendar, Correlation, DryYears, Flow, Name, Profile, Quantity, Series, Shape, Split,
    Terms, Variation, ZoneDemand,
};
use crate::terse::detail;

/// A table as a file gives it, with each value of its key's kind.
pub trait Written {
    /// One number, or a list. A flag is 1 or 0. None for the kinds that are read by hand.
    fn numbers(&self, key: &Key) -> Option<Series>;
    fn table(&self, name: &str) -> Option<&dyn Written>;
}

/// A struct that `table!` declared.
pub trait Keyed: Field {
    const KEYS: &'static [Key];

    /// Fields that are read by hand are left empty.
    fn read(written: &dyn Written) -> Self;
}

#[derive(Clone, Copy)]
pub enum Numbers<'a> {
    One(f64),
    ByYear(&'a Series),
    ByStep(&'a Profile),
}

/// Is given a key's path, such as `withdraw.max`, with its range and its numbers.
pub type Visit<'a> = dyn FnMut(&str, Range, Numbers) + 'a;

/// What a table can hold.
pub trait Field: Sized {
    /// Where the file leaves its key out.
    fn absent(range: Range) -> Self;

    fn given(_: &dyn Written, _: &Key) -> Option<Self> {
        None
    }

    fn each_key(&self, _path: &str, _: Range, _: &mut Visit) {}

    fn each_series(&mut self, _change: &mut dyn FnMut(&mut Series)) {}
}

/// A field with no `= KIND` has no key.
macro_rules! table {
    ($(
        $(#[$doc:meta])*
        pub struct $table:ident {
            $($(#[doc = $about:literal])* $field:ident: $type:ty $(= $kind:expr)?,)*
        }
    )*) => {$(
        $(#[$doc])*
        #[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub struct $table {
            $($(#[doc = $about])* pub $field: $type,)*
        }

        const _: () = {
            use $crate::model::keys::{Key, Range};
            use $crate::model::table::{Field, Keyed, Visit, Written, inner, key, path_to};

            /// Each field's key.
            struct Keys { $($field: Key,)* }
            const KEY: Keys = Keys {
                $($field: key!($($kind)?).of(stringify!($field), concat!($($about),*)),)*
            };

            impl Keyed for $table {
                const KEYS: &'static [Key] = &[$(KEY.$field),*];

                fn read(written: &dyn Written) -> Self {
                    let absent = Self::default();
                    Self { $($field: Field::given(written, &KEY.$field).unwrap_or(absent.$field),)* }
                }
            }

            impl Default for $table {
                fn default() -> Self {
                    Self { $($field: Field::absent(const { KEY.$field.range() }),)* }
                }
            }

            impl Field for $table {
                fn absent(_: Range) -> Self {
                    Self::default()
                }

                fn given(written: &dyn Written, key: &Key) -> Option<Self> {
                    inner(written, key).map(Self::read)
                }

                fn each_key(&self, path: &str, _: Range, visit: &mut Visit) {
                    $(if const { KEY.$field.exists() } {
                        let path = path_to(path, const { KEY.$field.name });
                        self.$field.each_key(&path, const { KEY.$field.range() }, visit);
                    })*
                }

                fn each_series(&mut self, change: &mut dyn FnMut(&mut $crate::model::Series)) {
                    $(self.$field.each_series(change);)*
                }
            }
        };
    )*};
}

macro_rules! key {
    () => {
        Key::beside(&[])
    };
    ($kind:expr) => {{
        #[allow(unused_imports)]
        use $crate::model::keys::{Kind::*, Range::*};
        $kind
    }};
}

pub(super) use {key, table};

/// Where the keys of a table within a table are written.
pub(super) fn inner<'a>(written: &'a dyn Written, key: &Key) -> Option<&'a dyn Written> {
    match key.kind {
        Kind::Table(_) => written.table(key.name),
        Kind::Beside([_, ..]) => Some(written),
        _ => None,
    }
}

#[cfg_attr(feature = "terse", inline(always))]
pub(super) fn path_to(table: &str, key: &str) -> String {
    match (table, key) {
        ("", only) | (only, "") => detail!("{only}"),
        _ => detail!("{table}.{key}"),
    }
}

impl Field for f64 {
    fn absent(range: Range) -> Self {
        range.default()
    }

    fn given(written: &dyn Written, key: &Key) -> Option<Self> {
        Some(written.numbers(key)?.at(0))
    }

    fn each_key(&self, path: &str, range: Range, visit: &mut Visit) {
        visit(path, range, Numbers::One(*self));
    }
}

impl Field for bool {
    fn absent(_: Range) -> Self {
        false
    }

    fn given(written: &dyn Written, key: &Key) -> Option<Self> {
        Some(written.numbers(key)? == Series::ONE)
    }
}

impl Field for Series {
    fn absent(range: Range) -> Self {
        Self::Constant(range.default())
    }

    fn given(written: &dyn Written, key: &Key) -> Option<Self> {
        written.numbers(key)
    }

    fn each_key(&self, path: &str, range: Range, visit: &mut Visit) {
        visit(path, range, Numbers::ByYear(self));
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        change(self);
    }
}

impl Field for Profile {
    fn absent(range: Range) -> Self {
        Self::Constant(range.default())
    }

    fn given(written: &dyn Written, key: &Key) -> Option<Self> {
        written.numbers(key).map(Self::from)
    }

    fn each_key(&self, path: &str, range: Range, visit: &mut Visit) {
        visit(path, range, Numbers::ByStep(self));
    }
}

impl<T: Field> Field for Option<T> {
    fn absent(_: Range) -> Self {
        None
    }

    fn given(written: &dyn Written, key: &Key) -> Option<Self> {
        T::given(written, key).map(Some)
    }

    fn each_key(&self, path: &str, range: Range, visit: &mut Visit) {
        self.iter().for_each(|it| it.each_key(path, range, visit));
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        self.iter_mut().for_each(|it| it.each_series(change));
    }
}

/// Tiers, which paths count from 1.
impl<T: Keyed, const N: usize> Field for heapless::Vec<T, N> {
    fn absent(_: Range) -> Self {
        Self::new()
    }

    fn each_key(&self, path: &str, range: Range, visit: &mut Visit) {
        for (table, number) in self.iter().zip(1..) {
            table.each_key(&detail!("{path}.{number}"), range, visit);
        }
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        self.iter_mut().for_each(|it| it.each_series(change));
    }
}

/// The model's own lists, whose tables are checked under their names.
impl<T: Keyed> Field for Vec<T> {
    fn absent(_: Range) -> Self {
        Self::new()
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        self.iter_mut().for_each(|it| it.each_series(change));
    }
}

impl Field for Quantity {
    fn absent(_: Range) -> Self {
        Self::fixed(Series::ZERO)
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        let drawn = match &mut self.variation {
            Variation::Fixed(series) => return change(series),
            Variation::Record(record) => return change(&mut record.scale),
            Variation::Distribution(drawn) => drawn,
        };
        change(&mut drawn.min);
        change(&mut drawn.max);
        match &mut drawn.shape {
            Shape::Normal { mean, sd }
            | Shape::Lognormal { mean, sd }
            | Shape::Gamma { mean, sd }
            | Shape::Beta { mean, sd } => [mean, sd].into_iter().for_each(change),
            Shape::Triangular { mode } => change(mode),
            Shape::Uniform | Shape::Discrete { .. } => {}
        }
    }
}

impl Field for ZoneDemand {
    fn absent(_: Range) -> Self {
        Self::Junction
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        if let Self::Own(volume) = self {
            volume.each_series(change);
        }
    }
}

impl Field for DryYears {
    fn absent(_: Range) -> Self {
        Self::Listed(Vec::new())
    }

    fn each_series(&mut self, change: &mut dyn FnMut(&mut Series)) {
        if let Self::When { below, .. } = self {
            change(below);
        }
    }
}

/// What is read and checked by hand, and holds no series.
macro_rules! by_hand {
    ($($type:ty = $absent:expr,)*) => {$(
        impl Field for $type {
            fn absent(_: Range) -> Self {
                $absent
            }
        }
    )*};
}

by_hand! {
    usize = 0,
    i32 = 0,
    Name = Name::new(),
    String = String::new(),
    Split = Split::ByMonths,
    Calendar = Calendar::YEARLY,
    Terms = Terms::default(),
    Vec<usize> = Vec::new(),
    Vec<Flow> = Vec::new(),
    Vec<Asset> = Vec::new(),
    Vec<Correlation> = Vec::new(),
}
