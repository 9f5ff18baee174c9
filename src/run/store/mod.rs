//! Run folders on disk: how they are written whole, described, and opened again.

mod archive;
mod disk;
mod extract;
mod manifest;
mod part;
mod stored;
mod workspace;

pub use archive::archive;
pub use disk::{copy_file, remove_folder, temporary_folder, write_file, write_file_whole};
pub use manifest::{MANIFEST_FILE, Manifest, RECORD_FILE, Recipe, StoredFile, Template, corrections, program};
pub use part::{Part, PartState};
pub use stored::StoredRun;
pub use workspace::{WORK_FOLDER, Workspace, refuse_foreign};
