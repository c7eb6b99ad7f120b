//! A module is lowered, named and printed a chunk at a time, so the trees in between stay small.
//! In a large one, each chunk is printed on a second thread while the next is lowered.

use std::marker::PhantomData;
use std::panic::resume_unwind;
use std::sync::mpsc;
use std::thread;

use bumpalo::Bump;
use lather_syntax::Site;
use lather_syntax::cores::start_elsewhere;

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

/// The most chunks that wait for the printing thread.
const MOST_WAITING: usize = 8;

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
    /// The module's imports and exports, if this is its first chunk.
    interface: Option<Interface<'m>>,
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

impl<'m, M: Extend<Mapping>> Printing<'m, M> {
    fn new(mappings: M) -> Self {
        Printing { output: Output::new(mappings), interface: Interface::default() }
    }

    fn print(&mut self, mut chunk: Chunk<'m>) {
        if let Some(interface) = chunk.interface {
            self.interface = interface;
        }
        let body = chunk.tree.borrow_dependent();
        self.output.learn(chunk.names);
        self.output.module_chunk(body, &mut self.interface, chunk.is_last, &mut chunk.sites);
    }
}

/// One run of the back end over a module.
pub struct Run<'r, 'm> {
    pub module: &'m Module<'m>,
    pub tables: Tables<'m, 'm>,
    pub cycles: &'m Cycles,
    pub bindings: &'r mut Bindings,
    pub namer: &'r mut Namer,
}

impl<'m> Run<'_, 'm> {
    /// Lowers, names and prints the module. The output is incomplete if the bindings go stale.
    pub fn write<M: Extend<Mapping> + Send>(
        mut self,
        collector: &(impl Fn() -> M + Sync),
    ) -> Output<M> {
        if self.module.variable_count > LARGE
            && let Some(output) = self.write_on_two_threads(collector)
        {
            return output;
        }
        let mut printing = Printing::new(collector());
        self.lower(|chunk| printing.print(chunk));
        printing.output
    }

    /// Does nothing if the system refuses a thread.
    fn write_on_two_threads<M: Extend<Mapping> + Send>(
        &mut self,
        collector: &(impl Fn() -> M + Sync),
    ) -> Option<Output<M>> {
        let variables = self.module.variable_count;
        let (sender, chunks) = mpsc::sync_channel(MOST_WAITING);
        let print = move || {
            let mut printing = Printing::new(collector());
            printing.output.reserve_for(variables);
            chunks.into_iter().for_each(|chunk| printing.print(chunk));
            printing.output
        };
        thread::scope(|scope| {
            let spawn = |task| thread::Builder::new().spawn_scoped(scope, task);
            let printer = start_elsewhere(print, spawn).ok()?;
            self.bindings.reserve(2 * variables, self.module.body.len());
            self.lower(move |chunk| drop(sender.send(chunk)));
            Some(printer.join().unwrap_or_else(|panic| resume_unwind(panic)))
        })
    }

    /// Lowers and names each chunk in turn, and delivers it unless the bindings have gone stale.
    fn lower(&mut self, mut deliver: impl FnMut(Chunk<'m>)) {
        let Run { module, tables, cycles, ref mut bindings, ref mut namer } = *self;
        let (arena, mut sites) = (Bump::new(), Vec::new());
        let announced = Lowerer::new(&arena, tables, Phase::RunTime, bindings, &mut sites)
            .declare_module(module);
        announced.iter().for_each(|&slot| namer.announce(slot, bindings));
        let mut interface = Some(Interface::new(module, tables, bindings));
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
            let (names, is_last) = (bindings.names_since(&mut passed), done == module.body.len());
            if !bindings.is_stale {
                deliver(Chunk { interface: interface.take(), tree, names, sites, is_last });
            }
            if is_last {
                return;
            }
        }
    }
}
