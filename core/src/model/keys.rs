//! What a key of the model file is, and what it may hold.

/// The values that a number may take. None is negative.
#[derive(Clone, Copy, PartialEq)]
pub enum Range {
    /// A volume or a price, which is 0 where it is left out.
    Amount,
    /// An upper limit, which is infinite where it is left out.
    Limit,
    Share,
    /// A share below 1.
    Rate,
    /// 1 where it is left out.
    Factor,
}

impl Range {
    pub(super) fn default(self) -> f64 {
        match self {
            Self::Amount | Self::Share | Self::Rate => 0.0,
            Self::Limit => f64::INFINITY,
            Self::Factor => 1.0,
        }
    }
}

/// What a key holds.
#[derive(Clone, Copy)]
pub enum Kind {
    Number(Range),
    /// One number for every year, or one a year.
    Series(Range),
    /// One number for every step, or a list with one a step.
    Profile(Range),
    Flag,
    Table(&'static [Key]),
    /// No key of its own: these stand beside the table's others.
    Beside(&'static [Key]),

    // The rest refer to other tables or files, or have several forms, and are read by hand.
    Tables(&'static [Key]),
    /// A profile of weights, or `"record"`.
    Shape,
    /// `"months"`, or a list of tables.
    Steps,
    /// Strictly between -1 and 1.
    Autocorrelation,
    /// A number from the first to the second.
    Within(f64, f64),
    Numbers,
    Whole,
    /// A year or a list of years.
    Years,
    Text,
    Names,
    Choice(&'static [&'static str]),
    /// A series, a distribution or a record.
    Quantity,
    /// A table whose keys are a plugin's own.
    Parameters,
}

#[derive(Clone, Copy)]
pub struct Key {
    pub name: &'static str,
    pub kind: Kind,
    pub required: bool,
    /// For an editor's help, with any default in brackets at its end.
    pub about: &'static str,
}

impl Key {
    pub const fn optional(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self {
            name,
            kind,
            required: false,
            about,
        }
    }

    pub const fn required(name: &'static str, kind: Kind, about: &'static str) -> Self {
        Self {
            required: true,
            ..Self::optional(name, kind, about)
        }
    }

    pub const fn beside(keys: &'static [Key]) -> Self {
        Self::optional("", Kind::Beside(keys), "")
    }

    /// That of a number, a series or a profile.
    pub const fn range(&self) -> Range {
        match self.kind {
            Kind::Number(range) | Kind::Series(range) | Kind::Profile(range) => range,
            _ => Range::Amount,
        }
    }

    /// False for a field that has no key.
    pub(super) const fn exists(&self) -> bool {
        !matches!(self.kind, Kind::Beside([]))
    }

    /// The key of a field, which gives it a name unless it has one.
    pub(super) const fn of(self, field: &'static str, about: &'static str) -> Self {
        let is_named = !self.name.is_empty() || matches!(self.kind, Kind::Beside(_));
        Self {
            name: if is_named { self.name } else { field },
            about: about.trim_ascii_start(),
            ..self
        }
    }
}

/// What a field's declaration may say.
impl Kind {
    pub(super) const fn of(self, field: &'static str, about: &'static str) -> Key {
        self.named("").of(field, about)
    }

    pub(super) const fn required(self) -> Key {
        Key::required("", self, "")
    }

    /// Where the key is not called what its field is.
    pub(super) const fn named(self, name: &'static str) -> Key {
        Key::optional(name, self, "")
    }
}
