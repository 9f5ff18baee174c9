//! The engineering, as pure functions of numbers.

pub mod assignment;
pub mod averaging;
pub mod censored;
pub mod crack;
pub mod damage;
pub mod economic;
pub mod ledger;
pub mod prognosis;
pub mod rainflow;
pub mod risk;
pub mod safe_life;
pub mod screening;
pub mod slopes;
pub mod sn_fit;
