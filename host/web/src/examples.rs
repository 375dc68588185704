//! The models that the opening screen offers.

use serde::Serialize;

#[derive(Serialize)]
pub struct Example {
    title: &'static str,
    about: &'static str,
    name: &'static str,
    text: &'static str,
    files: &'static [(&'static str, &'static str)],
}

pub const ALL: &[Example] = &[
    Example {
        title: "A small district, on its record",
        about: "Imported water, wells, a market and one bank, with past allocations in a CSV file. \
                The figures are made up.",
        name: "agency.toml",
        text: include_str!("../../../fixtures/tutorial/agency.toml"),
        files: &[(
            "allocations.csv",
            include_str!("../../../fixtures/tutorial/allocations.csv"),
        )],
    },
    Example {
        title: "A model to make your own",
        about: "Dry years, price tiers, a shared pipeline and a shortage stage. Put in your \
                figures, and remove what you do not have.",
        name: "model.toml",
        text: acrefoot::files::STARTER,
        files: &[],
    },
    Example {
        title: "A district by the month",
        about: "Twelve months and two zones, where a year that looks safe can fail in summer. The \
                figures are made up.",
        name: "monthly.toml",
        text: acrefoot::files::MONTHLY,
        files: &[],
    },
    Example {
        title: "A town with projects to choose",
        about: "Growing demand, a reuse plant in two phases and a bank that could be built. The \
                figures are made up.",
        name: "town.toml",
        text: include_str!("../../../fixtures/models/town-projects.toml"),
        files: &[],
    },
    Example {
        title: "Castaic Lake Water Agency, 2009-2013",
        about: "A published case (Georgakakos, 2012): State Water Project water, two aquifers and \
                five banks.",
        name: "castaic.toml",
        text: acrefoot::files::CASTAIC,
        files: &[],
    },
];
