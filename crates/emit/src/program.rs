//! The whole back end, for a module or a script.

use bumpalo::Bump;

use crate::bindings::{Bindings, Passed};
use crate::check::{check, check_module};
use crate::chunks::Run;
use crate::estree::estree;
use crate::ir::{Block, Module, Phase};
use crate::lower::{Cycles, Lowerer};
use crate::naming::Namer;
use crate::print::Output;
use crate::{Emitted, Mapping, Misplaced, ScriptNames, Tables};

/// The module as JavaScript, for run time. Its mappings go into what `collector` makes, as soon as
/// they are known. That is made and filled on whichever thread prints.
pub fn emit_module<'a, M: Extend<Mapping> + Send>(
    module: &Module<'a>,
    tables: Tables<'_, 'a>,
    collector: impl Fn() -> M + Sync,
) -> Result<Emitted<M>, Vec<Misplaced>> {
    passed(check_module(module, tables))?;
    let cycles = Cycles::find(&module.body, tables, Phase::RunTime);
    let (mut bindings, mut namer) = (Bindings::new(), Namer::default());
    // Each run that goes stale has settled a clash for good, so this ends, almost always at once.
    loop {
        let run =
            Run { module, tables, cycles: &cycles, bindings: &mut bindings, namer: &mut namer };
        let output = run.write(&collector);
        if !bindings.is_stale {
            return Ok(output.finish());
        }
        bindings.start_over();
        namer.start_over();
    }
}

/// The program that [`emit_module`] emits, as ESTree JSON.
pub fn emit_estree<'a>(
    module: &Module<'a>,
    tables: Tables<'_, 'a>,
) -> Result<String, Vec<Misplaced>> {
    emit_module(module, tables, Vec::new).map(|emitted| estree(&emitted.code))
}

/// The block as a strict classic script, whose completion value is the block's value.
///
/// The variables that the block itself declares become globals, and free variables are read from
/// globals, all as `names` has them. Nothing else reaches the global scope.
pub fn emit_script<'a>(
    block: &Block<'a>,
    tables: Tables<'_, 'a>,
    phase: Phase,
    names: &mut ScriptNames,
) -> Result<Emitted, Vec<Misplaced>> {
    passed(check(block.body, tables, phase))?;
    let cycles = Cycles::find(block.body, tables, phase);
    let (arena, mut bindings, mut sites) = (Bump::new(), Bindings::new(), Vec::new());
    let (body, runners) =
        Lowerer::new(&arena, tables, phase, &mut bindings, &mut sites).script(block, &cycles);

    bindings.globals.iter().for_each(|&global| names.reserve(&bindings[global].text));
    for (variable, slot) in std::mem::take(&mut bindings.free) {
        bindings[slot].word = bindings.intern(names.name(variable, tables));
    }
    for slot in runners {
        bindings[slot].word = bindings.intern(&names.fresh(bindings.name(slot)));
    }
    let mut namer = Namer::default();
    namer.visit(body, 0, &mut bindings);
    namer.assign(&mut bindings);

    let mut output = Output::new(Vec::new());
    output.learn(bindings.names_since(&mut Passed::default()));
    output.script(body, &sites);
    Ok(output.finish())
}

fn passed(errors: Vec<Misplaced>) -> Result<(), Vec<Misplaced>> {
    if errors.is_empty() { Ok(()) } else { Err(errors) }
}
