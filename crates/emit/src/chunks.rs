//! A module is lowered, named and printed a chunk at a time, so the trees in between stay small.
//! In a large one, each chunk is printed on a second thread while the next is lowered.

use std::marker::PhantomData;
use std::sync::{Mutex, mpsc};
use std::thread;

use bumpalo::Bump;
use lather_syntax::Site;

use crate::bindings::{Bindings, Passed, SlotNames};
use crate::ir::{Module, Phase};
use crate::js::Body;
use crate::lower::{Cycles, Lowerer, TopLevel};
use crate::naming::Namer;
use crate::print::{Interface, Output};
use crate::{Mapping, Tables};

/// The number of variables from which printing gets its own thread. Below it, a thread costs more
/// than it saves.
const LARGE: usize = 4_000;

/// The approximate size of a full chunk's JavaScript tree.
const CHUNK_BYTES: usize = 192 << 10;

/// The arena of a chunk's JavaScript tree, which also borrows text from the core.
struct Arena<'m>(Bump, PhantomData<&'m str>);

self_cell::self_cell!(
    struct Tree<'m> {
        owner: Arena<'m>,
        #[covariant]
        dependent: Body,
    }
);

/// A run of top-level statements that is lowered, named and ready to print.
struct Chunk<'m> {
    tree: Tree<'m>,
    names: SlotNames,
    sites: Vec<Site>,
    is_last: bool,
}

/// The state of printing a module, chunk by chunk.
struct Printing<'m, M> {
    output: Output<M>,
    interface: Interface<'m>,
}

impl<M: Extend<Mapping>> Printing<'_, M> {
    fn print(&mut self, mut chunk: Chunk) {
        let body = chunk.tree.borrow_dependent();
        self.output.learn(chunk.names);
        self.output.module_chunk(body, &mut self.interface, chunk.is_last, &mut chunk.sites);
    }
}

/// Lowers, names and prints a module chunk by chunk. The output is incomplete if the bindings go
/// stale.
pub fn write_chunks<'m, M: Extend<Mapping> + Send>(
    module: &'m Module<'m>,
    tables: Tables<'m, 'm>,
    cycles: &'m Cycles,
    mut output: Output<M>,
    bindings: &mut Bindings,
    namer: &mut Namer,
) -> Output<M> {
    let (arena, mut sites) = (Bump::new(), Vec::new());
    let announced =
        Lowerer::new(&arena, tables, Phase::RunTime, bindings, &mut sites).declare_module(module);
    announced.iter().for_each(|&slot| namer.announce(slot, bindings));
    let interface = Interface::new(module, tables, bindings);
    let is_large = module.variable_count > LARGE;
    if is_large {
        output.reserve_for(module.variable_count);
        bindings.reserve(2 * module.variable_count);
    }
    let printing = Mutex::new(Printing { output, interface });
    let print = |chunk| printing.lock().expect("a panic ends the compilation").print(chunk);

    thread::scope(|scope| {
        let (sender, chunks) = mpsc::sync_channel(8);
        let printer = thread::Builder::new();
        let has_printer =
            is_large && printer.spawn_scoped(scope, || chunks.into_iter().for_each(print)).is_ok();
        let (mut done, mut passed, mut room) = (0, Passed::default(), 0);
        loop {
            let mut sites = Vec::with_capacity(room / 32);
            let tree = Tree::new(Arena(Bump::with_capacity(room), PhantomData), |arena| {
                let mut top = TopLevel { items: &module.body, cycles, done };
                let mut lowerer =
                    Lowerer::new(&arena.0, tables, Phase::RunTime, bindings, &mut sites);
                let body = lowerer.module_chunk(module, &mut top);
                done = top.done;
                body
            });
            room = CHUNK_BYTES;
            namer.visit(tree.borrow_dependent(), announced.len(), bindings);
            namer.assign(bindings);
            let is_last = done == module.body.len();
            let chunk = Chunk { tree, names: bindings.names_since(&mut passed), sites, is_last };
            match (bindings.is_stale, has_printer) {
                (true, _) => {}
                (false, true) => drop(sender.send(chunk)),
                (false, false) => print(chunk),
            }
            if is_last {
                break;
            }
        }
    });
    printing.into_inner().expect("a panic ends the compilation").output
}
