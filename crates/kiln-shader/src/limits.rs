//! What a shader may not exceed. Each limit is far above real use, and all but the last
//! are checked before memory is spent.

/// Bytes in one source file, and in a shader once its imports and defines are expanded.
pub const MAX_SOURCE_BYTES: usize = 8 << 20;

/// Bytes in one SPIR-V module.
pub const MAX_SPIRV_BYTES: usize = 32 << 20;

/// Files in a chain of imports.
pub const MAX_IMPORT_DEPTH: usize = 64;

/// Imports followed for one shader.
pub const MAX_IMPORTS: usize = 10_000;

/// Bytes in all the files that make one shader, comments and skipped branches included.
pub const MAX_IMPORTED_BYTES: usize = 32 << 20;

/// Operators chained in one WGSL expression, and branches in one chain of `else if`.
pub const MAX_EXPRESSION_DEPTH: usize = 4096;

/// Declarations outside functions in one WGSL shader.
pub const MAX_DECLARATIONS: usize = 16_384;

/// Values in a WGSL shader's constant arrays and structs, counted again at each use that is
/// evaluated when compiling, together with the parts of its nested types.
pub const MAX_CONSTANT_VALUES: usize = 1 << 20;

/// Tokens that a GLSL shader's macros produce or take as arguments, at every step of expansion.
pub const MAX_MACRO_TOKENS: usize = 2 << 20;

/// GLSL macros within each other's arguments.
pub const MAX_MACRO_DEPTH: usize = 256;

/// Entry points in one file.
pub const MAX_ENTRY_POINTS: usize = 256;

/// Input, or output, locations of one stage.
pub const MAX_LOCATIONS: usize = 256;

/// Bytes of memory that glslang or slangc may use for one shader. This is enforced on Linux only.
pub const MAX_COMPILER_BYTES: usize = 768 << 20;
