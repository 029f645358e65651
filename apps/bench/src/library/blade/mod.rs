//! blade, which binds plain data and textures afresh at each draw and streams through shared
//! memory. Constants and textures share a group, since one `bind` a draw is blade's cheapest form.

mod scene;
mod variants;

use std::sync::{Arc, Mutex};

use anyhow::{Result, ensure};
use blade_graphics as blade;

pub use self::{scene::BladeScene, variants::BladeVariants};
use crate::work::{Constants, Dialect, Picture, Shader};

/// A context, and what was made on it: blade leaves destruction to its caller.
struct Gpu {
    context: blade::Context,
    buffers: Mutex<Vec<blade::Buffer>>,
    images: Mutex<Vec<Image>>,
}

#[derive(Clone, Copy)]
struct Image {
    texture: blade::Texture,
    view: blade::TextureView,
    size: blade::Extent,
}

impl Gpu {
    fn open() -> Result<Arc<Self>> {
        // SAFETY: this loads the system's Vulkan loader, which is sound to initialise.
        let context = unsafe { blade::Context::init(blade::ContextDesc::default()) }?;
        Ok(Arc::new(Self { context, buffers: Mutex::default(), images: Mutex::default() }))
    }

    fn shader(&self, shader: &Shader) -> blade::Shader {
        let source = &shader.wgsl(Dialect::Blade);
        self.context.create_shader(blade::ShaderDesc { source, naga_module: None })
    }

    /// A buffer in memory that both sides can reach.
    fn buffer(&self, contents: &[u8]) -> blade::Buffer {
        let size = contents.len() as u64;
        let buffer = self.context.create_buffer(blade::BufferDesc {
            name: "",
            size,
            memory: blade::Memory::Shared,
        });
        // SAFETY: the buffer is new, shared and as long as `contents`.
        unsafe { write(buffer, contents) };
        self.buffers.lock().unwrap().push(buffer);
        buffer
    }
}

impl Drop for Gpu {
    fn drop(&mut self) {
        for buffer in self.buffers.get_mut().unwrap().drain(..) {
            self.context.destroy_buffer(buffer);
        }
        for image in self.images.get_mut().unwrap().drain(..) {
            self.context.destroy_texture_view(image.view);
            self.context.destroy_texture(image.texture);
        }
    }
}

/// # Safety
/// `buffer` is in shared memory, at least as long as `contents`, and not in use by the GPU.
unsafe fn write(buffer: blade::Buffer, contents: &[u8]) {
    // SAFETY: the caller's promise.
    unsafe { buffer.data().copy_from_nonoverlapping(contents.as_ptr(), contents.len()) };
}

/// One thread's encoder and its last submission.
struct Queue {
    gpu: Arc<Gpu>,
    encoder: blade::CommandEncoder,
    last: Option<blade::SyncPoint>,
}

// SAFETY: the encoder's raw pointer is to mapped memory, which belongs to no thread.
unsafe impl Send for Queue {}

impl Queue {
    fn new(gpu: &Arc<Gpu>) -> Self {
        let desc = blade::CommandEncoderDesc { name: "", buffer_count: 2, manual_barriers: false };
        Self { encoder: gpu.context.create_command_encoder(desc), gpu: gpu.clone(), last: None }
    }

    fn submit(&mut self) {
        self.last = Some(self.gpu.context.submit(&mut self.encoder));
    }

    fn wait(&mut self) -> Result<()> {
        if let Some(last) = self.last.take() {
            ensure!(self.gpu.context.wait_for(&last, u32::MAX)?, "blade's frame timed out");
        }
        Ok(())
    }

    /// Records, submits and waits.
    fn run<T>(&mut self, record: impl FnOnce(&mut Self) -> T) -> Result<T> {
        self.encoder.start();
        let result = record(self);
        self.submit();
        self.wait()?;
        Ok(result)
    }

    /// Makes an image and records its initialisation.
    fn image(
        &mut self,
        side: u32,
        format: blade::TextureFormat,
        usage: blade::TextureUsage,
    ) -> Image {
        let size = blade::Extent { width: side, height: side, depth: 1 };
        let texture = self.gpu.context.create_texture(blade::TextureDesc {
            name: "",
            format,
            size,
            array_layer_count: 1,
            mip_level_count: 1,
            sample_count: 1,
            dimension: blade::TextureDimension::D2,
            usage,
            external: None,
        });
        let (dimension, subresources) = (blade::ViewDimension::D2, &Default::default());
        let view = self.gpu.context.create_texture_view(
            texture,
            blade::TextureViewDesc { name: "", format, dimension, subresources },
        );
        self.encoder.init_texture(texture);
        let image = Image { texture, view, size };
        self.gpu.images.lock().unwrap().push(image);
        image
    }

    fn target(&mut self, side: u32, format: blade::TextureFormat) -> Image {
        self.image(side, format, blade::TextureUsage::TARGET | blade::TextureUsage::COPY)
    }

    /// Begins a pass that clears its attachments.
    fn begin_pass(
        &mut self,
        color: &Image,
        depth: Option<&Image>,
    ) -> blade::RenderCommandEncoder<'_> {
        use blade::{FinishOp, InitOp, RenderTarget, TextureColor};
        let colors = &[RenderTarget {
            view: color.view,
            init_op: InitOp::Clear(TextureColor::TransparentBlack),
            finish_op: FinishOp::Store,
        }];
        // To blade, white is a depth of 1 and a stencil of 255.
        let depth_stencil = depth.map(|depth| RenderTarget {
            view: depth.view,
            init_op: InitOp::Clear(TextureColor::White),
            finish_op: FinishOp::Discard,
        });
        self.encoder.render("", blade::RenderTargetSet { colors, depth_stencil })
    }

    fn read(&mut self, image: &Image) -> Result<Picture> {
        let row = image.size.width * 4;
        let length = (row * image.size.height) as usize;
        let buffer = self.gpu.buffer(&vec![0; length]);
        self.run(|queue| {
            queue.encoder.transfer("").copy_texture_to_buffer(
                image.texture.into(),
                buffer.into(),
                row,
                image.size,
            )
        })?;
        // SAFETY: the buffer is shared, `length` long, and the copy has finished.
        Ok(super::pixels(unsafe { std::slice::from_raw_parts(buffer.data(), length) }))
    }
}

impl Drop for Queue {
    fn drop(&mut self) {
        // A failed wait means a lost device, on which anything may be destroyed.
        let _ = self.wait();
        self.gpu.context.destroy_command_encoder(&mut self.encoder);
    }
}

/// What a draw binds; `#[derive(ShaderData)]` writes the same for a struct with these fields.
struct DrawData<'a> {
    constants: Constants,
    textures: &'a [blade::TextureView],
}

impl DrawData<'_> {
    fn layout_with(textures: usize) -> blade::ShaderDataLayout {
        let names =
            ["texture0", "texture1", "texture2", "texture3", "texture4", "texture5", "texture6"];
        let mut bindings = vec![(
            "constants",
            blade::ShaderBinding::Plain { size: size_of::<Constants>() as u32 },
        )];
        bindings
            .extend(names[..textures].iter().map(|&name| (name, blade::ShaderBinding::Texture)));
        blade::ShaderDataLayout { bindings }
    }
}

impl blade::ShaderData for DrawData<'_> {
    fn layout() -> blade::ShaderDataLayout {
        Self::layout_with(0)
    }

    fn fill(&self, mut context: blade::PipelineContext) {
        use blade::ShaderBindable;
        self.constants.bind_to(&mut context, 0);
        for (index, texture) in (1..).zip(self.textures) {
            texture.bind_to(&mut context, index);
        }
    }
}

/// A pipeline with default state.
fn pipeline_desc<'a>(
    shader: &'a blade::Shader,
    data_layouts: &'a [&'a blade::ShaderDataLayout],
    color_targets: &'a [blade::ColorTargetState],
) -> blade::RenderPipelineDesc<'a> {
    blade::RenderPipelineDesc {
        name: "",
        data_layouts,
        vertex: shader.at("vs"),
        vertex_fetches: &[],
        primitive: Default::default(),
        depth_stencil: None,
        fragment: Some(shader.at("fs")),
        color_targets,
        multisample_state: Default::default(),
    }
}
