//! The one shader that every case draws with, in each library's dialect of WGSL.
//!
//! It folds everything that a draw was given (constants, pipeline, vertices, textures) into the
//! colour of a pixel, so one wrong or stale binding changes the picture.

use anyhow::Result;
use naga::back::spv;
use naga::valid::{Capabilities, ValidationFlags, Validator};

const UNIFORMS: &str = "@group(0) @binding(0) var<uniform> own: vec4<u32>;
    @group(1) @binding(0) var<uniform> material: vec4<u32>;";

/// The vertex buffers that a shader reads.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Vertices {
    None,
    /// One `u32` a vertex in slot 0.
    Tints,
    /// Tints, and a `vec2<f32>` corner a vertex in slot 1.
    TintsAndCorners,
}

impl Vertices {
    pub fn buffers(self) -> usize {
        self as usize
    }
}

/// How a library wants its resources declared.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Push constants, and the textures in this group.
    Group(u32),
    /// Push constants that hold indices into a texture table.
    Bindless,
    /// blade has no push constants, and assigns bindings and locations itself, by name.
    Blade,
}

#[derive(Clone, Copy)]
pub struct Shader {
    /// Makes each program distinct.
    pub salt: u32,
    pub textures: usize,
    pub vertices: Vertices,
    /// Whether it reads a uniform buffer in group 0 and another in group 1.
    pub has_uniforms: bool,
    /// Lines of arithmetic, which only give the compilers work.
    pub padding: u32,
}

impl Shader {
    pub fn plain(salt: u32) -> Self {
        Self { salt, textures: 0, vertices: Vertices::None, has_uniforms: false, padding: 0 }
    }

    /// About as much SPIR-V as one of the demo's materials.
    pub fn large(salt: u32) -> Self {
        Self { padding: 100, ..Self::plain(salt) }
    }

    /// What the shader's `fold` computes.
    pub fn fold(color: u32, value: u32) -> u32 {
        color.wrapping_mul(31).wrapping_add(value)
    }

    pub fn wgsl(&self, dialect: Dialect) -> String {
        let blade = dialect == Dialect::Blade;
        let space = if blade { "uniform" } else { "immediate" };
        let location = |n| if blade { String::new() } else { format!("@location({n})") };
        let tints = format!("struct Tint {{ {} tint: u32 }}", location(0));
        let corners = format!("struct Corner {{ {} corner: vec2<f32> }}", location(1));
        let generated = "vec2(f32(index & 1u), f32(index >> 1u))";
        let (inputs, corner, tint) = match self.vertices {
            Vertices::None => ("", generated, "0u"),
            Vertices::Tints => ("t: Tint", generated, "t.tint"),
            Vertices::TintsAndCorners => ("t: Tint, c: Corner", "c.corner", "t.tint"),
        };
        let (salt, textures, loads) = (self.salt, self.declarations(dialect), self.loads(dialect));
        let (uniforms, reads) = match self.has_uniforms {
            true => (UNIFORMS, "color = fold(fold(color, own.x), material.w);"),
            false => ("", ""),
        };
        // Each line reads the last one's result once. Twice takes Mesa 25 exponential time.
        let pad =
            |n| format!("color = (color * {}u + {n}u) ^ (in.color >> {}u);\n", 2 * n + 3, n % 29);
        let padding: String = (0..self.padding).map(pad).collect();
        let indices =
            if dialect == Dialect::Bindless { "low: vec4<u32>, high: vec4<u32>" } else { "" };
        format!(
            "{textures}{uniforms}
            struct Constants {{ position: vec2<f32>, size: f32, color: u32, {indices} }}
            var<{space}> constants: Constants;
            {tints}
            {corners}
            struct Varyings {{
                @builtin(position) position: vec4<f32>,
                @location(0) @interpolate(flat) color: u32,
            }}

            fn fold(color: u32, value: u32) -> u32 {{ return color * 31u + value; }}

            @vertex fn vs(@builtin(vertex_index) index: u32, {inputs}) -> Varyings {{
                let offset = {corner} * vec2(constants.size, -abs(constants.size));
                let depth = f32(constants.color >> 24u) / 256.0;
                let position = vec4(constants.position + offset, depth, 1.0);
                return Varyings(position, fold(constants.color, {tint}));
            }}

            @fragment fn fs(in: Varyings) -> @location(0) vec4<f32> {{
                var color = fold(in.color, {salt}u);
                {loads}{reads}{padding}
                return unpack4x8unorm(color);
            }}"
        )
    }

    /// SPIR-V for the libraries that take no WGSL. naga flips Y, so all draw the same way up.
    pub fn spirv(&self) -> Result<Vec<u32>> {
        let module = naga::front::wgsl::parse_str(&self.wgsl(Dialect::Group(0)))?;
        let info = Validator::new(ValidationFlags::all(), Capabilities::all()).validate(&module)?;
        Ok(spv::write_vec(&module, &info, &spv::Options::default(), None)?)
    }

    fn declarations(&self, dialect: Dialect) -> String {
        let each = |attributes: &dyn Fn(usize) -> String| {
            let declare = |n| format!("{} var texture{n}: texture_2d<f32>;\n", attributes(n));
            (0..self.textures).map(declare).collect()
        };
        match dialect {
            Dialect::Group(group) => each(&|n| format!("@group({group}) @binding({n})")),
            Dialect::Blade => each(&|_| String::new()),
            Dialect::Bindless => "enable wgpu_binding_array;
                @group(1) @binding(0) var table: binding_array<texture_2d<f32>>;"
                .into(),
        }
    }

    fn loads(&self, dialect: Dialect) -> String {
        let load = |n| {
            let texture = match dialect {
                Dialect::Bindless if n < 4 => format!("table[constants.low[{n}]]"),
                Dialect::Bindless => format!("table[constants.high[{}]]", n - 4),
                _ => format!("texture{n}"),
            };
            format!("color = fold(color, pack4x8unorm(textureLoad({texture}, vec2(0), 0)));\n")
        };
        (0..self.textures).map(load).collect()
    }
}
