//! Write a plugin for Acrefoot: implement one trait, and name the type in that trait's macro.
//!
//! | Kind | Trait | Macro |
//! |---|---|---|
//! | Sets prices | [`Cost`] | [`cost!`] |
//! | Adds surcharges by step, beside [`Cost`] | [`Seasonal`] | [`seasonal!`] |
//! | Adds limits and linear rules | [`Policy`] | [`policy!`] |
//! | Decides each year's actions | [`Operator`] | [`operator!`] |
//!
//! Each future starts from the type's `Default`, and calls it once a year, in order. A plugin
//! learns what it needs from [`parameter`], [`model`], [`network`], [`conditions`] and
//! [`position`].

#[doc(hidden)]
pub mod bindings;
mod builders;

pub use bindings::acrefoot::plugin::host::log;
pub use bindings::acrefoot::plugin::types::*;
pub use bindings::acrefoot::plugin::{conditions, model, position};
pub use bindings::questions_1_1::acrefoot::plugin::network;
pub use bindings::seasonal::exports::acrefoot::plugin::seasonal::Surcharge;

/// An error stops the run, and the user sees its text.
pub type Result<T> = std::result::Result<T, String>;

/// Sets prices.
pub trait Cost: Default {
    /// The plugin's name and parameters.
    fn about() -> About;
    /// The changes to this year's prices.
    fn prices(&mut self, year: i32) -> Result<Vec<Price>>;
}

/// Adds surcharges by step to a cost plugin. It runs once for all futures, from a `Default` of its own.
pub trait Seasonal: Cost {
    /// This year's surcharges.
    fn surcharges(&mut self, year: i32) -> Result<Vec<Surcharge>>;
}

/// Adds limits and linear rules, within which Acrefoot finds the best plan.
pub trait Policy: Default {
    /// The plugin's name and parameters.
    fn about() -> About;
    /// This year's rules.
    fn rules(&mut self, year: i32) -> Result<Vec<Rule>>;
}

/// Decides each year's actions, for `acrefoot risk --operate plugin`.
pub trait Operator: Default {
    /// The plugin's name and parameters.
    fn about() -> About;
    /// This year's actions, which Acrefoot checks against the model's rules.
    fn decide(&mut self, year: i32) -> Result<Decision>;
}

/// Reads the parameters that `about` declared. Reading one as another kind panics.
pub mod parameter {
    use crate::Value;
    use crate::bindings::acrefoot::plugin::host;

    macro_rules! reader {
        ($(#[$doc:meta])* $reader:ident, $variant:ident, $type:ty) => {
            $(#[$doc])*
            pub fn $reader(name: &str) -> $type {
                match host::parameter(name) {
                    Value::$variant(value) => value,
                    _ => panic!("`{name}` is not declared as {}", stringify!($reader)),
                }
            }
        };
    }

    reader!(
        /// A number, or this year's number of a series.
        number, Number, f64
    );
    reader!(numbers, Numbers, Vec<f64>);
    reader!(flag, Flag, bool);
    reader!(text, Text, String);
    reader!(texts, Texts, Vec<String>);
}

/// Makes a [`Cost`] the plugin.
#[macro_export]
macro_rules! cost {
    ($plugin:ty) => {
        $crate::export!($plugin, Cost, cost, prices, Vec<$crate::Price>);
    };
}

/// Makes a [`Seasonal`] the plugin, in place of [`cost!`].
#[macro_export]
macro_rules! seasonal {
    ($plugin:ty) => {
        $crate::cost!($plugin);
        $crate::export!(
            $plugin,
            Seasonal,
            seasonal,
            surcharges,
            Vec<$crate::Surcharge>,
            {}
        );
    };
}

/// Makes a [`Policy`] the plugin.
#[macro_export]
macro_rules! policy {
    ($plugin:ty) => {
        $crate::export!($plugin, Policy, policy, rules, Vec<$crate::Rule>);
    };
}

/// Makes an [`Operator`] the plugin.
#[macro_export]
macro_rules! operator {
    ($plugin:ty) => {
        $crate::export!($plugin, Operator, operator, decide, $crate::Decision);
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! export {
    ($plugin:ty, $trait:ident, $kind:ident, $call:ident, $answer:ty) => {
        $crate::export!($plugin, $trait, $kind, $call, $answer, {
            fn describe() -> $crate::About {
                <$plugin as $crate::$trait>::about()
            }
        });
    };
    ($plugin:ty, $trait:ident, $kind:ident, $call:ident, $answer:ty, { $($describe:tt)* }) => {
        const _: () = {
            use $crate::bindings::$kind as world;

            struct Exported;

            impl world::exports::acrefoot::plugin::$kind::Guest for Exported {
                $($describe)*

                fn $call(year: i32) -> $crate::Result<$answer> {
                    thread_local! {
                        static PLUGIN: std::cell::RefCell<$plugin> = Default::default();
                    }
                    PLUGIN.with_borrow_mut(|plugin| $crate::$trait::$call(plugin, year))
                }
            }

            #[cfg(target_family = "wasm")]
    world::export_world!(Exported with_types_in world);
        };
    };
}
