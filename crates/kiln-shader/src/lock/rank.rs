//! Every lock in every Kiln library.

/// A lock's place in the one order, outermost first: while holding a lock, a thread may take only
/// those listed below it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rank {
    // kiln-vulkan.
    /// A swapchain's acquired images and status.
    Swapchain,
    /// A GPU's frames in flight.
    Frames,
    /// The members of a long-lived set.
    BindSet,
    /// The members of the bindless tables.
    BindlessTables,
    /// A buffer's current and spare storage.
    BufferVersions,
    /// The open list of uploads.
    Uploads,
    /// The open list of uploads for the transfer queue.
    StreamedUploads,
    /// Keeps submissions out while the host writes memory in place.
    HostWrites,
    /// A Vulkan queue.
    Queue,
    /// The lists that the GPU has not finished.
    InFlight,
    /// The recorders that are neither submitted nor dropped.
    OpenRecorders,
    /// The futures that wait for the timeline.
    Wakers,
    /// The free ranges of a staging ring.
    StagingRing,
    /// Idle command pools and query pools.
    IdlePools,
    /// The idle blocks of a pool.
    BlockPool,
    /// The device memory allocator.
    Allocator,
    /// Which bytes of a buffer's storage commands use.
    BufferRanges,
    /// The buffers of a bindless table that have swapped their storage.
    MovedBuffers,
    /// What an acceleration structure was last built from.
    Structure,
    /// The views of an image.
    ImageViews,
    /// The samplers made so far.
    Samplers,
    /// The semaphores of a swapchain.
    Semaphores,

    // kiln-cache.
    /// Lets one reload of a pipeline cache run at a time. No lookup takes it.
    PipelineReload,
    /// What a cache folder held at its last save.
    CacheFolder,
    /// The descriptions that have a handle.
    PipelineRegistry,
    /// A pipeline cache's programs.
    Programs,
    /// One program's current interface.
    ProgramInterface,
    /// The owner of a value that command lists read without a lock.
    Current,
    /// A pipeline cache's interned targets.
    Targets,
    /// The pipelines that a cache keeps although they have no handle.
    UnusedPipelines,
    /// The one build for each key.
    Builds,
    /// The pipelines that a manifest will list.
    Recording,
    /// The mistakes that have been warned of.
    Mistakes,
    /// The queues of the compile threads.
    Workers,
    /// One job's state and waiters.
    Job,
    /// The backend's object behind one build.
    BuiltPipeline,

    // kiln-shader.
    /// Lets one reload of a shader cache run at a time. No lookup takes it.
    ShaderReload,
    /// A shader cache's programs, by their generator's key.
    ShaderPrograms,
    /// One program's latest build.
    ShaderProgram,
    /// A shader cache's programs that have constants built in.
    SpecializedPrograms,
    /// A shader cache's modules, and what each text compiled to.
    ShaderModules,
    /// A shader cache's counters.
    ShaderStats,
    /// The bytes that a store may write before it measures its folder again.
    StoreAllowance,

    // kiln-vulkan's locks that the pipeline cache takes through its backend.
    /// The queue to finish when an object is retired.
    RetireHook,
    /// The layouts made so far.
    SetLayouts,
    /// The descriptor pools of a set layout.
    DescriptorPools,
    /// The vacant places of an arena.
    Arena,

    // kiln-d3d12's locks that the pipeline cache takes through its backend.
    /// The root signatures made so far.
    RootSignatures,
    /// Keeps two threads from loading one pipeline from a pipeline library.
    PipelineLibraryLoad,
    /// The pipelines in a pipeline library. It is held while one is stored, and while all are saved.
    PipelineLibrary,

    // kiln-graph.
    /// The passes that wait for a thread to record them.
    GraphJobs,

    // kiln-cache. Dropping any object may retire another, so this is innermost.
    /// The open pins, and the objects that wait for them.
    Epochs,
}
