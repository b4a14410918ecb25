//! Writing the change, and taking it out again, so that nothing of the host's is lost wherever a run stops.

pub mod dependencies;
pub mod disk;
pub mod home;
pub mod marks;
pub mod plan;
pub mod version1;
