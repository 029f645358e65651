//! The part of a cache that programs and variants are made with. It knows of no handle.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::backend::Backend;
use crate::build::{Builds, Compiler};
use crate::error::Error;
use crate::manifest::Recording;
use crate::mistake::Mistakes;
use crate::options::PipelineCacheOptions;
use crate::shader::ShaderCache;
use crate::shader::lock::{Mutex, Rank};

pub(crate) struct Core<B: Backend> {
    pub(crate) id: CacheId,
    pub(crate) options: PipelineCacheOptions,
    pub(crate) shaders: ShaderCache,
    pub(crate) compiler: Arc<Compiler<B>>,
    pub(crate) builds: Builds<B>,
    pub(crate) recording: Mutex<Recording>,
    pub(crate) mistakes: Mistakes,
}

impl<B: Backend> Core<B> {
    pub(crate) fn new(compiler: Compiler<B>, options: PipelineCacheOptions) -> Self {
        static NEXT_ID: AtomicU64 = AtomicU64::new(0);
        let compiler = Arc::new(compiler);
        Self {
            id: CacheId(NEXT_ID.fetch_add(1, Ordering::Relaxed)),
            shaders: options.shader_cache(),
            builds: Builds::new(&compiler),
            compiler,
            recording: Mutex::new(Rank::Recording, Recording::default()),
            mistakes: Mistakes::new(options.deny_mistakes),
            options,
        }
    }

    pub(crate) fn backend(&self) -> &B {
        &self.compiler.backend
    }
}

/// Tells the objects of one cache from another's. Unlike an address, it is never reused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CacheId(u64);

impl CacheId {
    /// That of no cache.
    pub(crate) const NONE: Self = Self(u64::MAX);

    /// Fails unless `object`, which `owner` made, belongs to this cache.
    #[inline]
    pub(crate) fn check_owns<E: From<Error>>(
        self,
        owner: Self,
        object: impl FnOnce() -> String,
    ) -> Result<(), E> {
        #[cold]
        fn foreign<E: From<Error>>(object: impl FnOnce() -> String) -> E {
            Error::WrongCache { object: object() }.into()
        }
        if self == owner { Ok(()) } else { Err(foreign(object)) }
    }
}
