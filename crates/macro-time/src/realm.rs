//! One global scope of macro time, and the crossing between it and the expander.
//!
//! A primitive may expand a form, which may run another macro, so calls nest in both directions.
//! rquickjs's locked contexts cannot do that, and its closures cost too much for a call as small
//! as `%first`. So this file and `handles` use QuickJS's own API, and hold all the unsafe code.

use std::cell::{Cell, RefCell};
use std::ffi::{CString, c_int, c_void};
use std::ptr::{self, NonNull};
use std::rc::Rc;

use lather_engine::Sandbox;
use lather_model::{Datum, MacroHost, PRIMITIVES, Primitive, ProcedureId};
use lather_syntax::{Diagnostic, Syntax};
use rquickjs::{Context, Ctx, Exception, Object, Value, qjs};
use smallvec::SmallVec;

use crate::failure::{Failure, Run};
use crate::handles::Handles;
use crate::linking::Loaded;
use crate::watchdog::Watchdog;

/// The most stack that JavaScript may use.
const MOST_STACK: usize = 6 << 20;
/// The stack that is left for the Rust code that JavaScript calls.
const SPARE_STACK: usize = 512 << 10;

/// A global scope of QuickJS, in which the macro calls of one module run.
pub struct Realm<'a> {
    /// The members of the object that `js/forms.js` makes.
    pub helpers: Object<'a>,
    pub handles: Handles<'a>,
    pub loaded: RefCell<Loaded<'a>>,
    /// The diagnostics that `syntax-error` has thrown. One counts only if the macro does not catch
    /// it.
    pub raised: RefCell<Vec<Diagnostic>>,
    pub watchdog: Rc<Watchdog>,
    /// How many names `gensym` has made.
    pub gensyms: Cell<usize>,
    /// The start of the text that a language is reading and, unless that text is ASCII, the byte
    /// offset of each code unit.
    offsets: RefCell<(u32, Vec<u32>)>,
    /// The expander, which is lent for as long as JavaScript is running.
    host: Cell<Option<NonNull<dyn MacroHost<'a> + 'a>>>,
    pub ctx: Ctx<'a>,
    _context: Context,
    pub sandbox: Rc<Sandbox>,
}

impl<'a> Realm<'a> {
    pub fn new(sandbox: Rc<Sandbox>, watchdog: Rc<Watchdog>) -> rquickjs::Result<Rc<Realm<'a>>> {
        let context = sandbox.realm()?;
        // SAFETY: the realm keeps the context alive for longer than any value of it, and a
        // compilation stays on one thread, so the runtime's lock has nothing to guard.
        let ctx: Ctx<'a> = unsafe { Ctx::from_raw(context.as_raw()) };
        limit_stack(&ctx);
        let helpers: Object = evaluate(&ctx, include_str!("../js/forms.js"), "forms.js")?.get()?;
        let realm = Rc::new(Realm {
            handles: Handles::new(&ctx, &helpers)?,
            helpers,
            loaded: RefCell::default(),
            raised: RefCell::default(),
            watchdog,
            gensyms: Cell::new(0),
            offsets: RefCell::default(),
            host: Cell::new(None),
            ctx,
            _context: context,
            sandbox,
        });
        realm.helpers.set("textOf", realm.function(Primitive::Print)?)?;
        Ok(realm)
    }

    /// Makes the JavaScript function for a primitive.
    pub fn function(&self, primitive: Primitive) -> rquickjs::Result<Value<'a>> {
        let name = CString::new(primitive.entry().name)?;
        let (realm, magic) = (ptr::from_ref(self).cast_mut().cast(), primitive as c_int);
        // SAFETY: a realm never moves, and its JavaScript runs only through its own methods.
        unsafe {
            let function =
                qjs::JS_NewCClosure(self.raw(), Some(enter), name.as_ptr(), None, 0, magic, realm);
            adopt(&self.ctx, function)
        }
    }

    #[inline]
    pub fn raw(&self) -> *mut qjs::JSContext {
        self.ctx.as_raw().as_ptr()
    }

    /// Calls a procedure, and converts its result to a form.
    pub fn call(
        &self,
        host: &mut dyn MacroHost<'a>,
        procedure: ProcedureId,
        arguments: &[Datum<'a>],
    ) -> Run<Syntax<'a>> {
        let function = self.procedure(host, procedure)?;
        limit_stack(&self.ctx);
        let mut values = SmallVec::<[Value; 6]>::new();
        for argument in arguments {
            values.push(self.datum(argument)?);
        }
        let mut raw: SmallVec<[qjs::JSValue; 6]> = values.iter().map(Value::as_raw).collect();
        let result = self.lending(host, || {
            // SAFETY: the function and its arguments are live values of this context.
            let (this, count) = (qjs::JS_UNDEFINED, raw.len() as c_int);
            unsafe {
                adopt(
                    &self.ctx,
                    qjs::JS_Call(self.raw(), function.as_raw(), this, count, raw.as_mut_ptr()),
                )
            }
        })?;
        self.to_code(host, &result)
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

    pub fn run_script(
        &self,
        host: &mut dyn MacroHost<'a>,
        code: &str,
        name: &str,
    ) -> Run<Value<'a>> {
        lather_engine::remember_source(&self.ctx, name, code);
        limit_stack(&self.ctx);
        Ok(self.lending(host, || evaluate(&self.ctx, code, name))?)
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

fn evaluate<'a>(ctx: &Ctx<'a>, code: &str, name: &str) -> rquickjs::Result<Value<'a>> {
    let (text, name) = ([code.as_bytes(), b"\0"].concat(), CString::new(name)?);
    let flags = (qjs::JS_EVAL_TYPE_GLOBAL | qjs::JS_EVAL_FLAG_STRICT) as c_int;
    // SAFETY: both strings end in a zero, and outlive the call.
    unsafe {
        adopt(
            ctx,
            qjs::JS_Eval(
                ctx.as_raw().as_ptr(),
                text.as_ptr().cast(),
                code.len() as _,
                name.as_ptr(),
                flags,
            ),
        )
    }
}

/// Tells QuickJS how much stack there is from here. The expander's stack grows in segments, so
/// this must be said again whenever control comes back from it.
#[inline]
pub fn limit_stack(ctx: &Ctx) {
    let room = stacker::remaining_stack()
        .unwrap_or(1 << 20)
        .saturating_sub(SPARE_STACK)
        .clamp(1, MOST_STACK);
    // SAFETY: the context is live.
    unsafe {
        let runtime = qjs::JS_GetRuntime(ctx.as_raw().as_ptr());
        qjs::JS_UpdateStackTop(runtime);
        qjs::JS_SetMaxStackSize(runtime, room as _);
    }
}

/// The entry point through which QuickJS calls every primitive. `magic` tells which.
unsafe extern "C" fn enter(
    ctx: *mut qjs::JSContext,
    _this: qjs::JSValue,
    count: c_int,
    arguments: *mut qjs::JSValue,
    magic: c_int,
    realm: *mut c_void,
) -> qjs::JSValue {
    // SAFETY: QuickJS passes what `Realm::function` gave it, and `count` live values.
    let realm = unsafe { &*realm.cast::<Realm>() };
    let argument = |index| unsafe {
        Value::from_raw(realm.ctx.clone(), qjs::JS_DupValue(ctx, *arguments.add(index)))
    };
    let arguments: SmallVec<[Value; 6]> = (0..count as usize).map(argument).collect();
    let primitive = PRIMITIVES[magic as usize].primitive;
    realm.give(|| realm.with_lent(|host| realm.primitive(host, primitive, &arguments)))
}
