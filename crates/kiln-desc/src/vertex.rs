//! How vertex and index buffers are laid out.

use std::fmt;

use smallvec::SmallVec;

use crate::format::ScalarKind;

/// The type of the indices in an index buffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum IndexFormat {
    /// 16-bit indices.
    U16,
    /// 32-bit indices.
    U32,
}

impl IndexFormat {
    /// Every index format.
    pub const ALL: &[Self] = &[Self::U16, Self::U32];

    /// Bytes in one index.
    pub const fn size(self) -> u32 {
        match self {
            Self::U16 => 2,
            Self::U32 => 4,
        }
    }
}

macro_rules! vertex_formats {
    ($($name:ident: $kind:ident, $components:literal, $size:literal, $align:literal, $doc:literal;)*) => {
        /// How one vertex attribute is stored.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
        #[non_exhaustive]
        pub enum VertexFormat {
            $(#[doc = $doc] $name,)*
        }

        impl VertexFormat {
            /// Every vertex format.
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The type of number the shader reads.
            pub const fn scalar_kind(self) -> ScalarKind {
                match self { $(Self::$name => ScalarKind::$kind,)* }
            }

            /// How many components are stored.
            pub const fn components(self) -> u32 {
                match self { $(Self::$name => $components,)* }
            }

            /// Bytes in one attribute.
            pub const fn size(self) -> u32 {
                match self { $(Self::$name => $size,)* }
            }

            /// What the attribute's address must be a multiple of.
            pub const fn alignment(self) -> u32 {
                match self { $(Self::$name => $align,)* }
            }
        }
    };
}

vertex_formats! {
    // Name: read as, components, bytes, alignment, documentation.
    Float32: Float, 1, 4, 4, "One 32-bit float.";
    Float32x2: Float, 2, 8, 4, "Two 32-bit floats.";
    Float32x3: Float, 3, 12, 4, "Three 32-bit floats.";
    Float32x4: Float, 4, 16, 4, "Four 32-bit floats.";
    Uint32: Uint, 1, 4, 4, "One 32-bit unsigned integer.";
    Uint32x2: Uint, 2, 8, 4, "Two 32-bit unsigned integers.";
    Uint32x3: Uint, 3, 12, 4, "Three 32-bit unsigned integers.";
    Uint32x4: Uint, 4, 16, 4, "Four 32-bit unsigned integers.";
    Sint32: Sint, 1, 4, 4, "One 32-bit signed integer.";
    Sint32x2: Sint, 2, 8, 4, "Two 32-bit signed integers.";
    Sint32x3: Sint, 3, 12, 4, "Three 32-bit signed integers.";
    Sint32x4: Sint, 4, 16, 4, "Four 32-bit signed integers.";
    Float16x2: Float, 2, 4, 2, "Two 16-bit floats.";
    Float16x4: Float, 4, 8, 2, "Four 16-bit floats.";
    Unorm16x2: Float, 2, 4, 2, "Two 16-bit 0..1 values.";
    Unorm16x4: Float, 4, 8, 2, "Four 16-bit 0..1 values.";
    Snorm16x2: Float, 2, 4, 2, "Two 16-bit -1..1 values.";
    Snorm16x4: Float, 4, 8, 2, "Four 16-bit -1..1 values.";
    Uint16x2: Uint, 2, 4, 2, "Two 16-bit unsigned integers.";
    Uint16x4: Uint, 4, 8, 2, "Four 16-bit unsigned integers.";
    Sint16x2: Sint, 2, 4, 2, "Two 16-bit signed integers.";
    Sint16x4: Sint, 4, 8, 2, "Four 16-bit signed integers.";
    Unorm8x2: Float, 2, 2, 1, "Two 8-bit 0..1 values.";
    Unorm8x4: Float, 4, 4, 1, "Four 8-bit 0..1 values.";
    Snorm8x2: Float, 2, 2, 1, "Two 8-bit -1..1 values.";
    Snorm8x4: Float, 4, 4, 1, "Four 8-bit -1..1 values.";
    Uint8x2: Uint, 2, 2, 1, "Two 8-bit unsigned integers.";
    Uint8x4: Uint, 4, 4, 1, "Four 8-bit unsigned integers.";
    Sint8x2: Sint, 2, 2, 1, "Two 8-bit signed integers.";
    Sint8x4: Sint, 4, 4, 1, "Four 8-bit signed integers.";
    Unorm10x3A2: Float, 4, 4, 4, "Three 10-bit 0..1 values, the first in the lowest bits, and one of 2 bits.";
}

/// What advances a vertex buffer to its next element.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub enum StepRate {
    /// Each vertex.
    #[default]
    Vertex,
    /// Each instance.
    Instance,
}

/// One shader input within a vertex buffer's element.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct VertexAttribute {
    /// The shader's input location.
    pub location: u32,
    /// How it is stored.
    pub format: VertexFormat,
    /// Bytes from the start of the element.
    pub offset: u32,
}

impl VertexAttribute {
    /// The offset of the first byte after the attribute.
    pub const fn end(&self) -> u32 {
        self.offset.saturating_add(self.format.size())
    }
}

/// The layout of one vertex buffer.
///
/// ```
/// use kiln_desc::{VertexFormat, VertexLayout};
///
/// let layout = VertexLayout::per_vertex()
///     .attribute(0, VertexFormat::Float32x3)
///     .attribute(1, VertexFormat::Unorm8x4);
/// assert_eq!((layout.attributes[1].offset, layout.stride), (12, 16));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct VertexLayout {
    /// Bytes from one element to the next. With zero, everything reads the first element.
    pub stride: u32,
    /// What advances to the next element.
    pub step: StepRate,
    /// The inputs within an element.
    pub attributes: SmallVec<[VertexAttribute; 4]>,
}

impl VertexLayout {
    /// An empty layout with an element for each vertex.
    pub fn per_vertex() -> Self {
        Self::default()
    }

    /// An empty layout with an element for each instance.
    pub fn per_instance() -> Self {
        Self { step: StepRate::Instance, ..Self::default() }
    }

    /// Adds an attribute straight after those so far, and grows the stride to hold it.
    #[must_use]
    pub fn attribute(self, location: u32, format: VertexFormat) -> Self {
        let offset = self.extent();
        self.attribute_at(location, format, offset)
    }

    /// Adds an attribute at `offset`, and grows the stride to hold it.
    #[must_use]
    pub fn attribute_at(mut self, location: u32, format: VertexFormat, offset: u32) -> Self {
        let attribute = VertexAttribute { location, format, offset };
        self.stride = self.stride.max(attribute.end());
        self.attributes.push(attribute);
        self
    }

    /// Sets the stride, for elements with padding or fields that no attribute reads.
    #[must_use]
    pub fn stride(mut self, stride: u32) -> Self {
        self.stride = stride;
        self
    }

    /// Bytes from the start of an element to the end of its last attribute.
    pub fn extent(&self) -> u32 {
        self.attributes.iter().map(VertexAttribute::end).max().unwrap_or(0)
    }
}

impl fmt::Display for VertexLayout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "({} bytes per {:?}", self.stride, self.step)?;
        for VertexAttribute { location, format, offset } in &self.attributes {
            write!(f, "; {location}: {format:?} at {offset}")?;
        }
        f.write_str(")")
    }
}
