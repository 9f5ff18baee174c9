//! Tests through the binary, as a user runs it. They are one program, so that it is linked once.

mod api;
mod archives;
mod bad_input;
mod crack_fits;
mod cracks;
mod data_files;
mod docs;
mod doubts;
mod economic_life;
mod examples;
mod fleet_doubts;
mod interruptions;
mod layers;
mod model_averaging;
mod nightly;
mod optional_columns;
mod risk;
mod safe_life;
mod shards;
mod sn_curves;
mod support;
mod sweeps;
mod text;
mod tracking;
mod uncertainty;
mod verdicts;
