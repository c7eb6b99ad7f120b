//! Forms as objects of JavaScript. A handle holds one form, and makes handles for its items only
//! when they are asked for, so crossing into macro time costs the same for any size of form.

use std::cell::Cell;
use std::ffi::c_int;

use lather_syntax::{Bracket, Forms, Shape, Syntax, text};
use rquickjs::{Ctx, Object, Value, qjs};

use crate::machine::{Machine, adopt};

/// The QuickJS class of handles, with its prototypes.
pub struct Handles<'a> {
    class: qjs::JSClassID,
    symbol_prototype: Value<'a>,
    sequence_prototype: Value<'a>,
    /// The atom for `length`. Like `name`, it lasts as long as the runtime, which frees its atoms
    /// itself.
    length: qjs::JSAtom,
    name: qjs::JSAtom,
    /// The number of the current round. A handle that is freed in another round is not counted off.
    round: Cell<u64>,
    /// How many handles on sequences have been made since [`Handles::has_new`], and are not known to be freed.
    new: Cell<usize>,
}

/// What a handle points to.
struct Held<'a> {
    form: Syntax<'a>,
    machine: *const Machine<'a>,
    /// The round in which the handle was made, if its form is a sequence.
    round: Option<u64>,
}

/// The bit that marks an atom as an array index.
const INDEX: qjs::JSAtom = 1 << 31;

static HOOKS: qjs::JSClassExoticMethods = qjs::JSClassExoticMethods {
    get_own_property: Some(own_property),
    get_own_property_names: Some(own_keys),
    delete_property: None,
    define_own_property: Some(refuse_definition),
    has_property: None,
    get_property: None,
    set_property: None,
};

impl<'a> Handles<'a> {
    pub fn new(ctx: &Ctx<'a>, helpers: &Object<'a>) -> rquickjs::Result<Handles<'a>> {
        let raw = ctx.as_raw().as_ptr();
        let definition = qjs::JSClassDef {
            class_name: c"Form".as_ptr(),
            finalizer: Some(finalize),
            gc_mark: None,
            call: None,
            exotic: (&raw const HOOKS).cast_mut(),
        };
        let (symbol_prototype, sequence_prototype) =
            (helpers.get("symbol")?, helpers.get("sequence")?);
        let mut class = 0;
        // SAFETY: the context is live, and QuickJS copies the definition and only reads the hooks.
        unsafe {
            let runtime = qjs::JS_GetRuntime(raw);
            qjs::JS_NewClassID(runtime, &raw mut class);
            if qjs::JS_NewClass(runtime, class, &raw const definition) != 0 {
                return Err(rquickjs::Error::Allocation);
            }
            let [length, name] = [c"length", c"name"].map(|key| qjs::JS_NewAtom(raw, key.as_ptr()));
            let (round, new) = Default::default();
            Ok(Handles { class, symbol_prototype, sequence_prototype, length, name, round, new })
        }
    }

    /// Whether any handle on a sequence is still there, of those made since this was last asked.
    pub fn has_new(&self) -> bool {
        self.round.update(|round| round + 1);
        self.new.take() > 0
    }

    /// Notes that the heap has been saved. A handle that is freed may now come back, so it still counts.
    pub fn note_image(&self) {
        self.round.update(|round| round + 1);
    }

    /// Makes a handle for a form. Its `parts` hide any other properties of the same names.
    #[inline]
    pub fn wrap(
        &self,
        machine: &Machine<'a>,
        form: &Syntax<'a>,
        parts: &[(&str, Value<'a>)],
    ) -> rquickjs::Result<Value<'a>> {
        let (ctx, raw) = (&machine.ctx, machine.raw());
        let round = form.sequence().map(|_| self.round.get());
        self.new.update(|new| new + usize::from(round.is_some()));
        let prototype =
            if round.is_some() { &self.sequence_prototype } else { &self.symbol_prototype };
        // SAFETY: the object is of our class, whose finalizer frees what it holds. That is in the
        // heap, so that an image has it too.
        unsafe {
            let handle =
                adopt(ctx, qjs::JS_NewObjectProtoClass(raw, prototype.as_raw(), self.class))?;
            let held = qjs::js_malloc(raw, size_of::<Held>() as _).cast::<Held>();
            if held.is_null() {
                return Err(rquickjs::Error::Exception);
            }
            held.write(Held { form: *form, machine, round });
            qjs::JS_SetOpaque(handle.as_raw(), held.cast());
            for (name, part) in parts {
                let key = qjs::JS_NewAtomLen(raw, name.as_ptr().cast(), name.len() as _);
                let (part, flags) =
                    (qjs::JS_DupValue(raw, part.as_raw()), qjs::JS_PROP_NO_EXOTIC as c_int);
                let result = qjs::JS_DefinePropertyValue(raw, handle.as_raw(), key, part, flags);
                qjs::JS_FreeAtom(raw, key);
                if result < 0 {
                    return Err(rquickjs::Error::Exception);
                }
            }
            // It then counts as frozen, so that `const` does not walk it.
            qjs::JS_PreventExtensions(raw, handle.as_raw());
            Ok(handle)
        }
    }

    /// The form behind a value, if that is a handle.
    #[inline]
    pub fn form(&self, value: &Value<'a>) -> Option<Syntax<'a>> {
        // SAFETY: only `wrap` makes objects of this class, and the arena outlives the machine.
        unsafe {
            qjs::JS_GetOpaque(value.as_raw(), self.class)
                .cast::<Held>()
                .as_ref()
                .map(|held| held.form)
        }
    }
}

/// # Safety
/// `handle` was made by [`Handles::wrap`], on a machine that is running.
unsafe fn held<'r, 'a>(handle: qjs::JSValue) -> (&'r Machine<'a>, Syntax<'a>) {
    let held = unsafe { &*qjs::JS_GetAnyOpaque(handle, &mut 0).cast::<Held>() };
    (unsafe { &*held.machine }, held.form)
}

unsafe extern "C" fn finalize(runtime: *mut qjs::JSRuntime, handle: qjs::JSValue) {
    // SAFETY: the pointer is null, or the one that `wrap` allocated.
    unsafe {
        let held = qjs::JS_GetAnyOpaque(handle, &mut 0);
        if let Some(Held { machine, round: Some(round), .. }) = held.cast::<Held>().as_ref()
            && let Machine { handles, .. } = &**machine
            && handles.round.get() == *round
        {
            handles.new.update(|new| new - 1);
        }
        qjs::js_free_rt(runtime, held);
    }
}

/// What a handle's own property is.
enum Property<'a> {
    Item(&'a Syntax<'a>),
    Length(usize),
    Name,
}

fn items<'a>(form: &Syntax<'a>) -> Option<Forms<'a>> {
    form.sequence()
        .filter(|(bracket, _)| matches!(bracket, Bracket::List | Bracket::Vector))
        .map(|(_, forms)| forms)
}

unsafe extern "C" fn own_property(
    _ctx: *mut qjs::JSContext,
    descriptor: *mut qjs::JSPropertyDescriptor,
    handle: qjs::JSValue,
    key: qjs::JSAtom,
) -> c_int {
    // SAFETY: QuickJS calls a class's hooks only for its objects.
    let (machine, form) = unsafe { held(handle) };
    let property = match items(&form) {
        Some(forms) if key & INDEX != 0 => forms.get((key & !INDEX) as usize).map(Property::Item),
        Some(forms) => (key == machine.handles.length).then(|| Property::Length(forms.len())),
        None => (key == machine.handles.name).then_some(Property::Name),
    };
    let Some(property) = property else {
        return 0;
    };
    if descriptor.is_null() {
        return 1;
    }
    let flags =
        if matches!(property, Property::Length(_)) { 0 } else { qjs::JS_PROP_ENUMERABLE as c_int };
    let value = machine.give(|| match property {
        Property::Item(item) => machine.to_value(item),
        Property::Length(length) => Ok(Value::new_number(machine.ctx.clone(), length as f64)),
        Property::Name => machine.with_lent(|host| match form.shape() {
            Shape::Symbol(symbol) => machine.string(host.text(symbol.name)),
            _ => machine.string("undefined"),
        }),
    });
    // SAFETY: the descriptor is QuickJS's to fill in, and takes over the value.
    unsafe {
        if qjs::JS_IsException(value) {
            return -1;
        }
        descriptor.write(qjs::JSPropertyDescriptor {
            flags,
            value,
            getter: qjs::JS_UNDEFINED,
            setter: qjs::JS_UNDEFINED,
        });
    }
    1
}

unsafe extern "C" fn own_keys(
    ctx: *mut qjs::JSContext,
    table: *mut *mut qjs::JSPropertyEnum,
    count: *mut u32,
    handle: qjs::JSValue,
) -> c_int {
    // SAFETY: the table is allocated as QuickJS will free it, with a reference to each atom.
    unsafe {
        let (Machine { handles, .. }, form) = held(handle);
        let forms = items(&form);
        let last =
            qjs::JS_DupAtom(ctx, if forms.is_some() { handles.length } else { handles.name });
        let length = forms.map_or(0, |forms| forms.len());
        let keys = qjs::js_malloc(ctx, ((length + 1) * size_of::<qjs::JSPropertyEnum>()) as _)
            .cast::<qjs::JSPropertyEnum>();
        if keys.is_null() {
            return -1;
        }
        for index in 0..=length {
            let atom = if index < length { INDEX | index as qjs::JSAtom } else { last };
            keys.add(index).write(qjs::JSPropertyEnum { is_enumerable: true, atom });
        }
        (*table, *count) = (keys, length as u32 + 1);
    }
    0
}

unsafe extern "C" fn refuse_definition(
    ctx: *mut qjs::JSContext,
    _handle: qjs::JSValue,
    _key: qjs::JSAtom,
    _value: qjs::JSValue,
    _getter: qjs::JSValue,
    _setter: qjs::JSValue,
    flags: c_int,
) -> c_int {
    // `Object.freeze` defines each property again, without a value.
    if flags & qjs::JS_PROP_HAS_VALUE as c_int == 0 {
        return 1;
    }
    // SAFETY: the message is a string without directives.
    unsafe { qjs::JS_ThrowTypeError(ctx, c"a form is read-only".as_ptr()) };
    -1
}

/// Makes a JavaScript string from UTF-16 code units, which may hold lone surrogates.
pub fn string_of_units<'a>(ctx: &Ctx<'a>, units: &[u16]) -> rquickjs::Result<Value<'a>> {
    // SAFETY: QuickJS copies the units.
    unsafe {
        adopt(ctx, qjs::JS_NewStringUTF16(ctx.as_raw().as_ptr(), units.as_ptr(), units.len() as _))
    }
}

/// Gives `work` a string or a BigInt of JavaScript as a string value.
#[inline]
pub fn text_of<T>(value: &Value, work: impl FnOnce(&str) -> T) -> rquickjs::Result<T> {
    let (ctx, mut length) = (value.ctx().as_raw().as_ptr(), 0);
    // SAFETY: the buffer has `length` bytes, and is not used once it is freed.
    unsafe {
        let buffer = qjs::JS_ToCStringLen2(ctx, &raw mut length, value.as_raw(), false);
        if buffer.is_null() {
            return Err(rquickjs::Error::Exception);
        }
        let bytes = std::slice::from_raw_parts(buffer.cast(), length as usize);
        // A lone surrogate is not UTF-8.
        let result = match str::from_utf8(bytes).ok().filter(|plain| text::is_plain(plain)) {
            Some(plain) => Ok(work(plain)),
            None => units_of(value).map(|units| work(&text::from_units(units))),
        };
        qjs::JS_FreeCString(ctx, buffer);
        result
    }
}

/// The code units of a string of JavaScript.
fn units_of(string: &Value) -> rquickjs::Result<Vec<u16>> {
    let (ctx, mut length) = (string.ctx().as_raw().as_ptr(), 0);
    // SAFETY: the buffer has `length` units, and is copied before it is freed.
    unsafe {
        let buffer = qjs::JS_ToCStringLenUTF16(ctx, &raw mut length, string.as_raw());
        if buffer.is_null() {
            return Err(rquickjs::Error::Exception);
        }
        let units = std::slice::from_raw_parts(buffer, length as usize).to_vec();
        qjs::JS_FreeCStringUTF16(ctx, buffer);
        Ok(units)
    }
}
