//! The tests that every backend must pass. A failure is a panic.
//!
//! They run the real cache over the real backend, with compiles counted, held and failed on the way.
//! Nothing is recorded or submitted, so a backend tests its own pixels.
//!
//! ```no_run
//! # fn example<B: kiln_cache::Backend>(cache: &kiln_cache::PipelineCache<B>, folder: &std::path::Path) {
//! for (name, case) in kiln_cache::suite::cases() {
//!     println!("{name}");
//!     case(cache, &folder.join(name));
//! }
//! # }
//! ```

mod fixture;
mod probe;

mod building;
mod hot;
mod lifetimes;
mod mistakes;
mod reloading;

use std::path::Path;

use self::fixture::Fixture;
use crate::backend::Backend;
use crate::cache::PipelineCache;

/// A test. It makes caches of its own on this cache's device, which must have no open pin, and
/// keeps its files in a new folder at this path.
pub type Case<B> = fn(&PipelineCache<B>, &Path);

/// Every test, after its name.
pub fn cases<B: Backend>() -> Vec<(&'static str, Case<B>)> {
    macro_rules! cases {
        ($($module:ident::$name:ident,)*) => {
            vec![$((stringify!($name), |cache, dir| {
                $module::$name(&Fixture::new(cache, dir)).unwrap_or_else(|error| panic!("{error}"));
            })),*]
        };
    }
    cases! {
        building::many_threads_cause_one_compile,
        building::what_nobody_wants_is_never_compiled,
        building::a_failure_is_remembered_until_it_is_retried,
        building::a_request_from_before_a_retry_cancels_no_later_one,
        building::a_draw_skips_or_falls_back_until_its_pipeline_is_ready,
        building::a_saved_manifest_warms_all_that_was_used,
        hot::only_what_is_bound_often_is_built_again,
        hot::baking_stays_within_its_budget,
        hot::a_manifest_remembers_what_was_hot,
        lifetimes::asking_in_every_frame_builds_once_under_any_policy,
        lifetimes::unused_pipelines_leave_in_order_of_last_use,
        lifetimes::release_unused_frees_only_what_has_no_handle,
        lifetimes::a_selected_pipeline_outlives_its_pin,
        mistakes::mistakes_are_errors_only_when_denied,
        mistakes::objects_of_another_cache_are_refused,
        reloading::an_edit_is_swapped_in_ready_and_nothing_waits_for_it,
        reloading::a_refused_edit_applies_once_it_can,
        reloading::an_edit_reaches_every_cache_that_shares_the_shader,
    }
}
