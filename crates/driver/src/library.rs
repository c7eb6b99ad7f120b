//! The library as modules of its own, for outputs to import.

use std::path::Path;
use std::sync::Arc;

use lather_emit::ir::{Export, Module};
use lather_expand::Mode;
use lather_files::Memory;
use lather_link::{VariableChanges, library_code, library_export_name};
use lather_model::{Demand, Imported, Layout, Options};

use crate::compile::{Compiled, emit};
use crate::compiler::Compiler;

/// Compiles a module that exports these names of the library.
pub fn compile_library(names: &[String], options: &Options) -> Compiled {
    compile_from_library(options, |expander| {
        let mut module = Module::default();
        for name in names {
            let interned = expander.intern(name);
            let variable = expander.library_binding(interned);
            module.exports.extend(
                variable.map(|variable| Export { name: library_export_name(name), variable }),
            );
        }
        let used: Vec<_> = module.exports.iter().map(|export| export.variable).collect();
        module.body = library_code(expander, &used);
        Some(module)
    })
}

/// Compiles the module whose specifier is [`LIBRARY_PARTS`](crate::LIBRARY_PARTS) and then `name`.
/// There is no output if the library has no such part.
pub fn compile_library_part(name: &str, options: &Options) -> Compiled {
    compile_from_library(options, |expander| lather_link::parts::module(expander, name))
}

fn compile_from_library(
    options: &Options,
    assemble: impl for<'a> FnOnce(&mut dyn Demand<'a>) -> Option<Module<'a>>,
) -> Compiled {
    struct Alone;
    impl Layout for Alone {
        fn specifier(&self, _: &Imported) -> String {
            String::new()
        }

        fn library(&self) -> Option<String> {
            None
        }

        fn source_name(&self, source: &Path) -> String {
            source.display().to_string()
        }
    }

    let compiler = Compiler::new(Arc::new(Memory::default()), options.clone());
    let path = Path::new(lather_library::FOLDER).join("library.lath");
    compiler.with_expander(&path, Mode::default(), None, |expander| {
        expander.add_module(path.clone());
        let output = assemble(expander).and_then(|module| {
            emit(expander, &module, &VariableChanges::default(), &Alone).ok()?
        });
        Compiled { output, diagnostics: expander.take_diagnostics(), ..Compiled::default() }
    })
}
