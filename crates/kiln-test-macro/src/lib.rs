//! The `#[gpu_test]` attribute. Use it through `kiln-testkit`.

use proc_macro::{TokenStream, TokenTree};

/// Registers a `fn(&Test) -> TestResult` with the harness.
///
/// | Option | Meaning |
/// |---|---|
/// | `needs(Bindless, Ycbcr)` | Skipped on a device without these capabilities |
/// | `expects("SYNC-HAZARD")` | Validation must report this, and nothing else |
/// | `fails_with("leaked")` | The test must fail, with this in its output |
/// | `recycles_buffer_handles` | A new buffer gets the handle of the last one destroyed |
/// | `two_devices` | There are two, and the one that Kiln prefers cannot present |
/// | `radv` | Runs only on RADV |
/// | `vram_mib(256)` | Runs only on RADV, with this much video memory |
#[proc_macro_attribute]
pub fn gpu_test(options: TokenStream, function: TokenStream) -> TokenStream {
    let is_fn = |token: &TokenTree| token.to_string() == "fn";
    let name = function.clone().into_iter().skip_while(|token| !is_fn(token)).nth(1);
    let registration = match name {
        Some(name) => format!("::kiln_testkit::register!({name}; {options});"),
        None => r#"compile_error!("gpu_test goes on a function");"#.to_owned(),
    };
    [function, registration.parse().expect("tokens print as tokens")].into_iter().collect()
}
