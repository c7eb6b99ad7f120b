//! The Rust side of `URL`, `URLSearchParams`, `TextEncoder` and `TextDecoder`. All of it is pure.

use rquickjs::{Ctx, Object, Result, TypedArray, Value};
use url::{Url, form_urlencoded, quirks};

use crate::ffi::bytes_of;
use crate::internals::{define, text};

pub(crate) fn add_natives<'js>(native: &Object<'js>) -> Result<()> {
    define(native, "encodeUtf8", |ctx: Ctx<'js>, value: Value<'js>| {
        TypedArray::<u8>::new_copy(ctx, text(&value)?.as_bytes())
    })?;
    define(native, "decodeUtf8", |array: TypedArray<'js, u8>, is_strict: bool| {
        let bytes = bytes_of(&array);
        if is_strict {
            String::from_utf8(bytes).ok()
        } else {
            Some(String::from_utf8_lossy(&bytes).into_owned())
        }
    })?;
    define(native, "parseUrl", |ctx: Ctx<'js>, input: String, base: Option<String>| {
        let url = match base {
            Some(base) => Url::parse(&base).and_then(|base| base.join(&input)),
            None => Url::parse(&input),
        };
        url.ok().map(|url| url_parts(&ctx, &url)).transpose()
    })?;
    define(native, "changeUrl", |href: String, part: String, value: String| {
        Url::parse(&href).ok().map(|url| String::from(with_part(url, &part, &value)))
    })?;
    define(native, "parseQuery", |query: String| -> Vec<Vec<String>> {
        let pairs = form_urlencoded::parse(query.as_bytes()).into_owned();
        pairs.map(|(name, value)| vec![name, value]).collect()
    })?;
    define(native, "encodeQueryPart", |part: String| -> String {
        form_urlencoded::byte_serialize(part.as_bytes()).collect()
    })
}

fn url_parts<'js>(ctx: &Ctx<'js>, url: &Url) -> Result<Object<'js>> {
    let parts = Object::new(ctx.clone())?;
    for (name, value) in [
        ("href", quirks::href(url)),
        ("origin", &quirks::origin(url)),
        ("protocol", quirks::protocol(url)),
        ("username", quirks::username(url)),
        ("password", quirks::password(url)),
        ("host", quirks::host(url)),
        ("hostname", quirks::hostname(url)),
        ("port", quirks::port(url)),
        ("pathname", quirks::pathname(url)),
        ("search", quirks::search(url)),
        ("hash", quirks::hash(url)),
    ] {
        parts.set(name, value)?;
    }
    Ok(parts)
}

fn with_part(mut url: Url, part: &str, value: &str) -> Url {
    // The standard has a setter ignore a value that does not fit.
    match part {
        "protocol" => _ = quirks::set_protocol(&mut url, value),
        "username" => _ = quirks::set_username(&mut url, value),
        "password" => _ = quirks::set_password(&mut url, value),
        "host" => _ = quirks::set_host(&mut url, value),
        "hostname" => _ = quirks::set_hostname(&mut url, value),
        "port" => _ = quirks::set_port(&mut url, value),
        "pathname" => quirks::set_pathname(&mut url, value),
        "search" => quirks::set_search(&mut url, value),
        "hash" => quirks::set_hash(&mut url, value),
        _ => {}
    }
    url
}
