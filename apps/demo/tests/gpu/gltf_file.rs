//! Builds glTF files for the loader's tests and the renderer's.

use std::path::{Path, PathBuf};

use bytemuck::Pod;
use serde_json::{Value, json};

/// A type that an accessor can hold.
pub(crate) trait Component: Pod {
    const CODE: u32;
}

macro_rules! components {
    ($($type:ty = $code:literal),*) => { $(impl Component for $type { const CODE: u32 = $code; })* };
}
components!(i8 = 5120, u8 = 5121, i16 = 5122, u16 = 5123, u32 = 5125, f32 = 5126);

/// The corners of a square that faces +Z, counter-clockwise from the bottom left.
pub(crate) const SQUARE: [[f32; 3]; 4] =
    [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];

#[derive(Clone)]
pub(crate) struct GltfFile {
    pub json: Value,
    pub buffer: Vec<u8>,
}

impl GltfFile {
    /// Node 0 shows mesh 0: [`SQUARE`], with 8-bit indices, upright UVs, no normals and material 0.
    pub(crate) fn square() -> Self {
        let json = json!({
            "asset": { "version": "2.0" },
            "scene": 0,
            "scenes": [{ "nodes": [0] }],
            "nodes": [{ "mesh": 0 }],
            "materials": [{ "pbrMetallicRoughness": { "metallicFactor": 0.0 } }],
            "meshes": [{ "primitives": [{ "attributes": {}, "material": 0 }] }],
        });
        let mut file = Self { json, buffer: Vec::new() };
        file.attribute("POSITION", &SQUARE);
        file.attribute("TEXCOORD_0", &[[0f32, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]]);
        file.indices(&[0u8, 1, 2, 0, 2, 3]);
        file
    }

    pub(crate) fn primitive(&mut self) -> &mut Value {
        &mut self.json["meshes"][0]["primitives"][0]
    }

    pub(crate) fn material(&mut self) -> &mut Value {
        &mut self.json["materials"][0]
    }

    /// Appends to a top-level list and returns the new item's index.
    pub(crate) fn push(&mut self, list: &str, item: Value) -> usize {
        let mut items = self.json[list].as_array().cloned().unwrap_or_default();
        items.push(item);
        self.json[list] = items.clone().into();
        items.len() - 1
    }

    pub(crate) fn view(&mut self, bytes: &[u8]) -> usize {
        let view =
            json!({ "buffer": 0, "byteOffset": self.buffer.len(), "byteLength": bytes.len() });
        self.buffer.extend(bytes);
        self.buffer.resize(self.buffer.len().next_multiple_of(4), 0);
        self.push("bufferViews", view)
    }

    pub(crate) fn accessor<T: Component, const N: usize>(&mut self, elements: &[[T; N]]) -> usize {
        let view = self.view(bytemuck::cast_slice(elements.as_flattened()));
        let kind = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let count = elements.len();
        self.push(
            "accessors",
            json!({ "bufferView": view, "componentType": T::CODE, "type": kind, "count": count }),
        )
    }

    /// Sets an attribute of the first primitive and returns its accessor.
    pub(crate) fn attribute<T: Component, const N: usize>(
        &mut self,
        name: &str,
        elements: &[[T; N]],
    ) -> &mut Value {
        let accessor = self.accessor(elements);
        self.primitive()["attributes"][name] = accessor.into();
        &mut self.json["accessors"][accessor]
    }

    pub(crate) fn indices<T: Component>(&mut self, indices: &[T]) {
        self.primitive()["indices"] = self.accessor(indices.as_chunks::<1>().0).into();
    }

    /// Adds an unfiltered texture and returns a reference to it, for a material.
    pub(crate) fn texture(&mut self, image: Value) -> Value {
        let source = self.push("images", image);
        let sampler = self.push("samplers", json!({ "magFilter": 9728, "minFilter": 9728 }));
        json!({ "index": self.push("textures", json!({ "source": source, "sampler": sampler })) })
    }

    /// As [`Self::texture`], for a PNG inside the buffer.
    pub(crate) fn embed(&mut self, png: &[u8]) -> Value {
        let view = self.view(png);
        self.texture(json!({ "bufferView": view, "mimeType": "image/png" }))
    }

    /// Adds a node that carries a `KHR_lights_punctual` light, which must be the only one.
    pub(crate) fn light(&mut self, light: Value, mut node: Value) {
        self.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [light] } });
        node["extensions"] = json!({ "KHR_lights_punctual": { "light": 0 } });
        self.json["scenes"][0]["nodes"] = json!([0, self.push("nodes", node)]);
    }

    pub(crate) fn glb(&self) -> Vec<u8> {
        let mut json = self.json.clone();
        json["buffers"] = json!([{ "byteLength": self.buffer.len() }]);
        let header = gltf::binary::Header { magic: *b"glTF", version: 2, length: 0 };
        let (json, bin) = (json.to_string().into_bytes().into(), Some(self.buffer[..].into()));
        gltf::Glb { header, json, bin }.to_vec().unwrap()
    }

    /// Writes `model.glb` into `folder`.
    pub(crate) fn save(&self, folder: &Path) -> PathBuf {
        let path = folder.join("model.glb");
        std::fs::write(&path, self.glb()).unwrap();
        path
    }
}

/// Encodes one row of pixels. A palette has red, then half-transparent green.
pub(crate) fn png_row(
    width: u32,
    color: png::ColorType,
    depth: png::BitDepth,
    row: &[u8],
) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, 1);
    encoder.set_color(color);
    encoder.set_depth(depth);
    if color == png::ColorType::Indexed {
        encoder.set_palette(vec![255, 0, 0, 0, 255, 0]);
        encoder.set_trns(vec![255, 128]);
    }
    encoder.write_header().unwrap().write_image_data(row).unwrap();
    bytes
}

/// Encodes one row of RGBA pixels.
pub(crate) fn rgba_row(pixels: &[[u8; 4]]) -> Vec<u8> {
    png_row(pixels.len() as u32, png::ColorType::Rgba, png::BitDepth::Eight, pixels.as_flattened())
}
