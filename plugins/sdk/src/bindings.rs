//! The bindings that wit-bindgen generates. The three worlds share one set of types.

wit_bindgen::generate!({ path: "../wit", world: "questions", generate_unused_types: true });

macro_rules! world {
    ($module:ident, $world:tt, $export:tt, $export_name:ident, { $($more:tt)* }) => {
        pub mod $module {
            wit_bindgen::generate!({
                path: "../wit",
                world: $world,
                pub_export_macro: true,
                export_macro_name: $export,
                with: {
                    "acrefoot:plugin/types@1.0.0": crate::bindings::acrefoot::plugin::types,
                    "acrefoot:plugin/host@1.0.0": crate::bindings::acrefoot::plugin::host,
                    "acrefoot:plugin/model@1.0.0": crate::model,
                    "acrefoot:plugin/conditions@1.0.0": crate::conditions,
                    $($more)*
                },
            });
            pub use $export_name as export_world;
        }
    };
}

world!(cost, "cost-plugin", "export_cost", export_cost, {});
world!(policy, "policy-plugin", "export_policy", export_policy, {});
world!(operator, "operator-plugin", "export_operator", export_operator, {
    "acrefoot:plugin/position@1.0.0": crate::position,
});
