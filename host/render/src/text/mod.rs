//! Each result as its command prints it.

pub mod advise;
pub mod balance;
pub mod bundle;
pub mod check;
pub mod compare;
pub mod diff;
pub mod drought;
pub mod explain;
pub mod fit;
pub mod guide;
pub mod invest;
pub mod plan;
pub mod plugin;
pub mod policy;
pub mod risk;
pub mod sweep;
