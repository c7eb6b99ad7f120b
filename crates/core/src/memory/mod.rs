//! The memory of one compilation, which is all kept until it ends.

mod pager;

use bumpalo::Bump;

pub use self::pager::{Pager, Room};

/// Forms are dead once they are expanded, while core is read again when the whole module is
/// emitted. By then it has left the processor's cache, so it pays to keep it close together.
#[derive(Default)]
pub struct Arenas {
    pub forms: Bump,
    /// Core, and all else.
    pub core: Bump,
}
