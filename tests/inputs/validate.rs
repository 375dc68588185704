//! The core's validation, on models that no file could give. A device relies on it for bundles.

use acrefoot_core::model::validate::validate;
use acrefoot_core::model::*;
use acrefoot_core::sample::Sampler;

fn name(name: &str) -> Name {
    name.try_into().unwrap()
}

fn model() -> Model {
    let number = Series::Constant;
    let source = |called| Source {
        name: name(called),
        max: Series::Yearly(vec![5.0, 6.0]),
        cost: number(1.0),
        ..Default::default()
    };
    let demand = Distribution {
        shape: Shape::Beta {
            mean: number(5.0),
            sd: number(1.0),
        },
        min: Series::ZERO,
        max: number(9.0),
        autocorrelation: 0.5,
    };
    let record = Record {
        scale: Series::ONE,
        first_year: 2000,
        values: vec![1.0, 2.0, 3.0],
        block: Some(2),
    };
    Model {
        name: "m".into(),
        start: 2030,
        years: 2,
        volume_unit: "af".into(),
        currency: "$".into(),
        demand: Demand {
            volume: Quantity {
                known: vec![4.0],
                variation: Variation::Distribution(demand),
            },
            scale: 1.0,
            ..Default::default()
        },
        allocations: vec![Allocation {
            name: name("river"),
            volume: Quantity {
                known: Vec::new(),
                variation: Variation::Record(record),
            },
            ..Default::default()
        }],
        sources: vec![source("a"), source("b")],
        banks: vec![Bank {
            name: name("lake"),
            initial: 1.0,
            capacity: number(2.0),
            deposit: Some(Deposit {
                from: vec![Flow::Source(1)],
                max: number(1.0),
                ..Default::default()
            }),
            withdraw: Withdraw {
                max: number(1.0),
                ..Default::default()
            },
            empty_by: Some(1),
            full_by: vec![0],
            ..Default::default()
        }],
        limits: vec![Limit {
            name: name("pipe"),
            flows: vec![Flow::Source(0), Flow::Withdraw(0)],
            max: number(9.0),
            ..Default::default()
        }],
        dry_years: DryYears::When {
            allocation: 0,
            below: number(2.0),
        },
        terms: Terms {
            prices: vec![Price {
                flow: Flow::Source(0),
                year: 1,
                slices: vec![Slice {
                    up_to: f64::INFINITY,
                    cost: 2.0,
                }],
                dry_slices: None,
                surcharge: acrefoot_core::model::Profile::ZERO,
            }],
            rules: vec![LinearRule {
                name: "r".into(),
                year: 1,
                terms: vec![Term {
                    amount: Amount::Storage(0),
                    year: 0,
                    coefficient: 1.0,
                }],
                min: 0.0,
                max: 5.0,
            }],
        },
        ..Default::default()
    }
}

#[test]
fn indices_lengths_and_order_are_checked() {
    assert_eq!(validate(&model()), Ok(()));
    type Damage = fn(&mut Model);
    let cases: [(&str, Damage); 13] = [
        ("years", |model| model.years = usize::MAX),
        ("start", |model| model.start = i32::MAX),
        ("demand.scale", |model| model.demand.scale = f64::NAN),
        ("a.name", |model| model.sources.reverse()),
        ("a.max", |model| {
            model.sources[0].max = Series::Yearly(Vec::new())
        }),
        ("lake.empty_by", |model| {
            model.banks[0].empty_by = Some(usize::MAX)
        }),
        ("lake.deposit.from", |model| model.sources.truncate(1)),
        ("pipe.flows", |model| model.limits[0].flows.reverse()),
        ("dry_years.when", |model| model.allocations.clear()),
        ("plugin.price", |model| model.terms.prices[0].slices.clear()),
        ("plugin.price", |model| model.terms.prices[0].year = 2),
        ("plugin.rule", |model| {
            model.terms.rules[0].terms[0].amount = Amount::Storage(1)
        }),
        ("plugin.rule", |model| model.terms.rules[0].min = f64::NAN),
    ];
    for (path, damage) in cases {
        let mut model = model();
        damage(&mut model);
        assert_eq!(validate(&model).unwrap_err().path, path);
    }
}

#[test]
fn a_damaged_model_is_refused_or_can_be_used() {
    let bytes = postcard::to_allocvec(&model()).unwrap();
    let (mut passed, mut refused) = (0, 0);
    for place in 0..bytes.len() {
        for byte in [0, 1, 2, 3, 0x7f, 0xf0, 0xff] {
            let mut damaged = bytes.clone();
            damaged[place] = byte;
            let Ok(model) = postcard::from_bytes::<Model>(&damaged) else {
                continue;
            };
            if validate(&model).is_err() {
                refused += 1;
                continue;
            }
            passed += 1;
            let mut futures = Futures::default();
            Sampler::new(&model).draw(1, 0, 1, &mut futures);
            let scenario = Scenario::of_future(&model, futures.future(&model, 0));
            assert!(
                scenario
                    .volumes
                    .iter()
                    .all(|volume| volume.is_finite() && *volume >= 0.0),
                "{model:?}"
            );
        }
    }
    assert!(
        passed > 100 && refused > 100,
        "{passed} passed, {refused} refused"
    );
}
