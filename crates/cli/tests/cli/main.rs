//! The `lather` command, tested as its users call it. Each module is one subject.

mod assets;
mod calls;
mod cases;
mod depfile;
mod diagnostics;
mod input;
mod layout;
mod limits;
mod output;
mod run;
mod support;
mod testing;
mod watch;
