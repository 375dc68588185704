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

/// What version 1.1.0 adds. A plugin that uses none of it needs only version 1.0.0.
pub mod questions_1_1 {
    wit_bindgen::generate!({ path: "../wit/1.1", world: "network-questions" });
}

pub mod seasonal {
    wit_bindgen::generate!({
        path: "../wit/1.1",
        world: "seasonal-plugin",
        pub_export_macro: true,
        export_macro_name: "export_seasonal",
        with: { "acrefoot:plugin/network@1.1.0": crate::network },
    });
    pub use export_seasonal as export_world;
}
