//! What a code walker needs: a form with its macro calls expanded, and the expressions in any form.

mod expressions;
mod full;
mod lifts;
mod rebuilding;
mod renaming;
mod replacing;
mod search;
pub(crate) mod stops;
