//! The runtime of macro time, and the crossing between it and the expander.
//!
//! A primitive may expand a form, which may run another macro, so calls nest in both directions.
//! rquickjs's locked contexts cannot do that, and its closures cost too much for a call as small
//! as `%first`. So this file and `handles` use QuickJS's own API.

use std::cell::{Cell, OnceCell, RefCell};
use std::ffi::{CString, c_int, c_void};
use std::path::Path;
use std::ptr::{self, NonNull};
use std::rc::Rc;

use lather_engine::{Image, MemoryPressure, Sandbox};
use lather_model::{
    Config, Datum, DefinitionId, Fault, Limit, MacroHost, ModuleId, Outcome, PRIMITIVES, Primitive,
    ProcedureId,
};
use lather_syntax::Syntax;
use rquickjs::{Ctx, Exception, Object, Value, qjs};
use smallvec::SmallVec;

use crate::failure::{Failure, Raised, Run};
use crate::handles::Handles;
use crate::helpers::Helpers;
use crate::literals::Literals;
use crate::loaded::{Loaded, Scripts};
use crate::realms::Realms;
use crate::stack::limit_stack;
use crate::watchdog::Watchdog;

/// The QuickJS runtime, with what all its realms have in common.
pub struct Machine<'a> {
    pub helpers: Helpers<'a>,
    pub handles: Handles<'a>,
    pub realms: RefCell<Realms>,
    /// What is loaded in the realm that is in the heap.
    pub loaded: RefCell<Loaded>,
    /// Whether the heap has yet to be restored to the start of the current realm.
    pub is_behind: Cell<bool>,
    pub scripts: RefCell<Scripts>,
    /// The diagnostics that `syntax-error` has thrown. One counts only if the macro does not catch
    /// it.
    pub raised: RefCell<Raised>,
    pub literals: RefCell<Literals<'a>>,
    pub watchdog: Rc<Watchdog>,
    /// How often code has printed, or has asked anything whose answer depends on its caller.
    pub contacts: Rc<Cell<usize>>,
    /// How many lines code has printed.
    printed: Rc<Cell<usize>>,
    /// Whether the sandbox has the files and limits of the current compilation.
    is_connected: Cell<bool>,
    /// The start of the text that a language is reading and, unless that text is ASCII, the byte
    /// offset of each code unit.
    offsets: RefCell<(u32, Vec<u32>)>,
    /// The expander, which is lent for as long as JavaScript is running.
    host: Cell<Option<NonNull<dyn MacroHost<'a> + 'a>>>,
    /// The heap as it was when it held only the values above.
    blank: OnceCell<Image>,
    pub ctx: Ctx<'a>,
    pub sandbox: Sandbox,
}

/// A value that lives as long as the state of the heap in which it was kept, and its images.
#[derive(Clone, Copy)]
pub struct Kept(qjs::JSValue);

impl Drop for Machine<'_> {
    fn drop(&mut self) {
        if let Some(blank) = self.blank.get() {
            // SAFETY: no call is under way, and the only values left are those that it counts.
            unsafe { self.sandbox.restore(blank) };
        }
    }
}

impl<'a> Machine<'a> {
    pub fn new() -> rquickjs::Result<Rc<Machine<'a>>> {
        let watchdog = Rc::new(Watchdog::default());
        let watching = watchdog.clone();
        let sandbox = Sandbox::new(move || watching.must_stop())?;
        // SAFETY: the machine keeps the context alive for longer than any value of it, and it
        // stays on one thread, so the runtime's lock has nothing to guard.
        let ctx: Ctx<'a> = unsafe { Ctx::from_raw(sandbox.context().as_raw()) };
        limit_stack(&ctx);
        let members: Object =
            evaluate(&ctx, include_str!("../js/forms.js"), "forms.js", 0)?.get()?;
        let machine = Rc::new(Machine {
            handles: Handles::new(&ctx, &members)?,
            helpers: Helpers::new(&members)?,
            realms: RefCell::default(),
            loaded: RefCell::default(),
            is_behind: Cell::new(false),
            scripts: RefCell::new(Scripts::new()),
            raised: RefCell::default(),
            literals: RefCell::default(),
            watchdog,
            contacts: Rc::default(),
            printed: Rc::default(),
            is_connected: Cell::new(false),
            offsets: RefCell::default(),
            host: Cell::new(None),
            blank: OnceCell::new(),
            ctx,
            sandbox,
        });
        members.set("textOf", machine.function(Primitive::Print)?)?;
        drop(members);
        let blank = machine.sandbox.lasting_image();
        machine.realms.replace(Realms::new(blank.clone()));
        machine.blank.get_or_init(|| blank);
        Ok(machine)
    }

    /// Runs a procedure in the realm of the host's module, and converts its result to a form.
    #[inline]
    pub fn run(
        &self,
        host: &mut dyn MacroHost<'a>,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Outcome<Syntax<'a>> {
        if !self.is_connected.replace(true) {
            self.connect(host.config(), &host.root);
        }
        if !self.is_calling() {
            self.sandbox.relieve();
            self.literals.borrow_mut().clear();
        }
        let printed = self.printed.get();
        let outcome = self.watchdog.guard(|| {
            let plan = self.plan_procedure(host, procedure);
            let _visit = self.visit(host);
            let linked = plan.and_then(|plan| match plan {
                Some(plan) => self.link_procedure(host, procedure, plan),
                None => Ok(()),
            });
            self.catch_up();
            linked
                .and_then(|()| self.call(host, procedure, arguments))
                .map_err(|failure| self.report(host, failure))
        });
        if self.printed.get() != printed {
            host.note_output();
        }
        outcome
    }

    fn connect(&self, config: &Config, root: &Path) {
        let (printer, counts) =
            (config.options.print.clone(), [self.contacts.clone(), self.printed.clone()]);
        let print = move |line: &str| {
            counts.iter().for_each(|count| count.set(count.get() + 1));
            printer.iter().for_each(|print| print(line));
        };
        self.sandbox.connect(config.files.clone(), root, Rc::new(print));
        self.watchdog.connect(config);
    }

    /// Does what [`Evaluator::forget`](lather_model::Evaluator::forget) describes.
    pub fn forget(&self, restored: &[(DefinitionId, DefinitionId)]) {
        self.for_each_realm(|loaded| loaded.forget(restored));
    }

    /// Ends a compilation.
    pub fn finish(&self) {
        self.drop_realms();
        self.raised.take();
        self.is_connected.set(false);
    }

    /// Why the code that is running must stop, if it must.
    pub fn fault(&self) -> Option<Fault> {
        let is_exceeded = self.sandbox.pressure() == MemoryPressure::Exceeded;
        self.watchdog.fault().or(is_exceeded.then_some(Fault::Limit(Limit::Memory)))
    }

    /// Calls a procedure that is linked.
    #[inline]
    fn call(
        &self,
        host: &mut dyn MacroHost<'a>,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Run<Syntax<'a>> {
        if self.is_stateful() && host.macros.procedures[procedure].module != ModuleId::LIBRARY {
            host.note_state()?;
        }
        let Kept(function) = self.loaded.borrow().procedures[&procedure];
        self.limit_stack();
        let mut values = SmallVec::<[Value; 6]>::new();
        for argument in arguments {
            values.push(self.datum(argument)?);
        }
        let mut raw: SmallVec<[qjs::JSValue; 6]> = values.iter().map(Value::as_raw).collect();
        let result = self.lending(host, || {
            let (this, count) = (qjs::JS_UNDEFINED, raw.len() as c_int);
            // SAFETY: the function and its arguments are live values of this context.
            unsafe {
                adopt(&self.ctx, qjs::JS_Call(self.raw(), function, this, count, raw.as_mut_ptr()))
            }
        })?;
        // Some built-ins swallow the interruption, as the executor of a promise does.
        match self.fault() {
            Some(fault) => Err(host.fail(fault).into()),
            None => self.to_code(host, &result),
        }
    }

    /// Keeps a value for as long as the current state of the heap, and any image of it.
    pub fn keep(&self, value: &Value<'a>) -> Kept {
        // SAFETY: the value is live. The reference is never given back, but goes with the state.
        Kept(unsafe { qjs::JS_DupValue(self.raw(), value.as_raw()) })
    }

    /// Returns a value that the current realm's [`Loaded`] has kept.
    pub fn kept(&self, Kept(value): Kept) -> Value<'a> {
        // SAFETY: what is loaded is saved and restored with the heap that holds its values.
        unsafe { Value::from_raw(self.ctx.clone(), qjs::JS_DupValue(self.raw(), value)) }
    }

    /// Compiles a strict script to bytecode, for [`Machine::run_script`].
    pub fn compile_script(&self, code: &str, name: &str) -> Run<Value<'a>> {
        lather_engine::remember_source(&self.ctx, name, code);
        self.limit_stack();
        Ok(evaluate(&self.ctx, code, name, qjs::JS_EVAL_FLAG_COMPILE_ONLY)?)
    }

    /// Runs compiled bytecode, and returns the value of its last statement.
    pub fn run_script(&self, host: &mut dyn MacroHost<'a>, script: Value<'a>) -> Run<Value<'a>> {
        self.limit_stack();
        // SAFETY: the value is bytecode, and the call takes over the new reference to it.
        let run = || unsafe {
            let script = qjs::JS_DupValue(self.raw(), script.as_raw());
            adopt(&self.ctx, qjs::JS_EvalFunction(self.raw(), script))
        };
        Ok(self.lending(host, run)?)
    }

    /// Tells QuickJS how much stack there is from here. The expander's stack grows in segments, so
    /// this must be said again whenever control comes back from it.
    #[inline]
    pub fn limit_stack(&self) {
        limit_stack(&self.ctx);
    }

    /// Makes the JavaScript function for a primitive.
    pub fn function(&self, primitive: Primitive) -> rquickjs::Result<Value<'a>> {
        let name = CString::new(primitive.entry().name)?;
        let (machine, magic) = (ptr::from_ref(self).cast_mut().cast(), primitive as c_int);
        // SAFETY: the machine never moves, and its JavaScript runs only through its own methods.
        unsafe {
            let function = qjs::JS_NewCClosure(
                self.raw(),
                Some(enter),
                name.as_ptr(),
                None,
                0,
                magic,
                machine,
            );
            adopt(&self.ctx, function)
        }
    }

    #[inline]
    pub fn raw(&self) -> *mut qjs::JSContext {
        self.ctx.as_raw().as_ptr()
    }

    /// Runs JavaScript, which may call primitives. Any use of a value that the user's code made
    /// must be inside this, since even reading a property may run that code.
    #[inline]
    pub fn lending<T>(&self, host: &mut dyn MacroHost<'a>, run: impl FnOnce() -> T) -> T {
        // SAFETY: this only lengthens the bound on the object, and the pointer is taken back below.
        let host: &mut (dyn MacroHost<'a> + 'a) = unsafe { std::mem::transmute(host) };
        let outer = self.host.replace(Some(NonNull::from(host)));
        let result = run();
        self.host.set(outer);
        self.watchdog.resume_panic();
        result
    }

    /// Does `work` with the host that is lent, for code that JavaScript has called.
    pub fn with_lent<T>(&self, work: impl FnOnce(&mut dyn MacroHost<'a>) -> Run<T>) -> Run<T> {
        let Some(mut lent) = self.host.take() else {
            return Err(Failure::Misuse("forms cannot be used here".to_owned()));
        };
        // SAFETY: `lending` holds the only other reference and does not use it until it returns,
        // and the pointer is out of its cell for as long as this one lives.
        let result = work(unsafe { lent.as_mut() });
        self.host.set(Some(lent));
        result
    }

    /// Converts an index in UTF-16 code units, into the text at `start`, to a byte offset.
    pub fn byte_offset(&self, (text, start): (&str, u32), units: usize) -> usize {
        let (known, offsets) = &mut *self.offsets.borrow_mut();
        if std::mem::replace(known, start) != start {
            let bytes = text
                .char_indices()
                .flat_map(|(at, each)| std::iter::repeat_n(at as u32, each.len_utf16()));
            *offsets = if text.is_ascii() { Vec::new() } else { bytes.collect() };
        }
        match offsets.is_empty() {
            true => units.min(text.len()),
            false => offsets.get(units).map_or(text.len(), |&at| at as usize),
        }
    }

    /// Hands QuickJS the result of some work that it has called for.
    #[inline]
    pub fn give(&self, work: impl FnOnce() -> Run<Value<'a>>) -> qjs::JSValue {
        match self.watchdog.catch_panic(|| work().map_err(|failure| self.throw(failure))) {
            // SAFETY: the value is live, and the caller gets a reference of its own.
            Some(Ok(value)) => unsafe { qjs::JS_DupValue(self.raw(), value.as_raw()) },
            Some(Err(())) => qjs::JS_EXCEPTION,
            None => {
                let _ = Exception::throw_internal(&self.ctx, "the compiler has failed");
                qjs::JS_EXCEPTION
            }
        }
    }
}

/// Takes over a value that QuickJS has given.
///
/// # Safety
/// `value` is of this context, and the caller owns a reference to it.
#[inline]
pub unsafe fn adopt<'a>(ctx: &Ctx<'a>, value: qjs::JSValue) -> rquickjs::Result<Value<'a>> {
    unsafe {
        if qjs::JS_IsException(value) {
            Err(rquickjs::Error::Exception)
        } else {
            Ok(Value::from_raw(ctx.clone(), value))
        }
    }
}

/// The entry point through which QuickJS calls every primitive. `magic` tells which.
unsafe extern "C" fn enter(
    ctx: *mut qjs::JSContext,
    _this: qjs::JSValue,
    count: c_int,
    arguments: *mut qjs::JSValue,
    magic: c_int,
    machine: *mut c_void,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes what `Machine::function` gave it, and `count` live values.
    let machine = unsafe { &*machine.cast::<Machine>() };
    let argument = |index| unsafe {
        Value::from_raw(machine.ctx.clone(), qjs::JS_DupValue(ctx, *arguments.add(index)))
    };
    let arguments: SmallVec<[Value; 6]> = (0..count as usize).map(argument).collect();
    let primitive = PRIMITIVES[magic as usize].primitive;
    machine.give(|| machine.with_lent(|host| machine.primitive(host, primitive, &arguments)))
}

fn evaluate<'a>(ctx: &Ctx<'a>, code: &str, name: &str, flags: u32) -> rquickjs::Result<Value<'a>> {
    let (text, name) = ([code.as_bytes(), b"\0"].concat(), CString::new(name)?);
    let flags = (qjs::JS_EVAL_TYPE_GLOBAL | qjs::JS_EVAL_FLAG_STRICT | flags) as c_int;
    let raw = ctx.as_raw().as_ptr();
    // SAFETY: both strings end in a zero, and outlive the call.
    unsafe {
        adopt(ctx, qjs::JS_Eval(raw, text.as_ptr().cast(), code.len() as _, name.as_ptr(), flags))
    }
}
