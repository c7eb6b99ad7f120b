//! The `lather` command, tested as its users call it. Each module is one subject.

mod assets;
mod calls;
mod case_format;
mod cases;
mod depfile;
mod diagnostics;
mod doc;
mod editions;
mod examples;
mod expand;
mod fmt;
mod input;
mod layout;
mod letter_case;
mod limits;
mod macro_imports;
mod manual;
mod mistakes;
mod output;
mod properties;
mod repl;
mod run;
mod support;
mod testing;
mod warnings;
mod watch;
