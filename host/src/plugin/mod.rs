//! Users' cost and policy plugins: attaching them, and turning their answers into terms.
