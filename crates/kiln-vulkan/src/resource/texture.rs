//! The handle to a texture.

use std::any::Any;
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use ash::vk;
use bytemuck::NoUninit;

use super::owned::{Named, Owned};
use crate::access::{Access, ImplicitUsage, SubresourceRange, TextureUsage};
use crate::cache::epoch::Pinned;
use crate::context::Context;
use crate::desc::{Format, Samples, TextureDimension};
use crate::error::{ResourceError, Result};
use crate::image::{Backing, Footprint, ForeignImage, Image, Region, TextureDesc, View};
use crate::layout::ViewSummary;
use crate::memory::ResourceId;
use crate::raw::ClearColor;
use crate::transfer::{Encoder, Readback, Ticket};

/// A texture, or some of the mips and layers of one. Clones are the same texture.
///
/// Its own methods run on the GPU before whatever is submitted next, even if that was recorded
/// earlier. To change a texture between two commands, use the recorder's methods.
#[derive(Clone)]
pub struct Texture(
    pub(crate) Owned<View>,
    /// What binding reads of the view, to spare it a cache miss.
    pub(crate) ViewSummary,
);

impl Texture {
    pub(crate) fn new(context: &Arc<Context>, desc: &TextureDesc) -> Result<Self> {
        context.check_alive()?;
        let image =
            Image::new(&context.device, &desc.clone().implicit_usage(ImplicitUsage::all()), false)?;
        let memory = context.memory.allocate(image.request())?;
        // SAFETY: the memory was allocated for this new image.
        let mut texture = Self::whole(context, unsafe { image.bind(Backing::Own(Some(memory))) }?)?;
        // Only a queue that draws can clear or fill depth.
        if !texture.view().is_tracked && !texture.format().has_depth() {
            let texels: u64 = texture.extent().map(u64::from).iter().product();
            texture.0.stream(texels * u64::from(desc.layers) * 4);
        }
        texture.0.upload(None, |encoder, view, _| encoder.initialize_image(view))?;
        Ok(texture)
    }

    /// Wraps all of a swapchain's images or none. Only a recorder that acquired one may use it.
    ///
    /// # Safety
    /// Each of `images` was created to `desc` with `usage`, and lives as long as `swapchain`.
    pub(crate) unsafe fn from_swapchain(
        context: &Arc<Context>,
        images: &[vk::Image],
        desc: &TextureDesc,
        usage: vk::ImageUsageFlags,
        swapchain: Arc<dyn Any + Send + Sync>,
    ) -> Result<Vec<Self>> {
        let view = |&raw| {
            let backing = Backing::Swapchain { _owner: Arc::clone(&swapchain) };
            View::whole(Image::wrap(&context.device, raw, desc, desc.format, usage, backing))
        };
        let views: Vec<_> = images.iter().map(view).collect::<Result<_>>()?;
        Ok(views.into_iter().map(|view| Self::around(context, view)).collect())
    }

    /// # Safety
    /// `image` keeps the promises that [`ForeignImage`] lists.
    pub(crate) unsafe fn from_foreign(context: &Arc<Context>, image: ForeignImage) -> Result<Self> {
        context.check_alive()?;
        context.transfers.reclaim(0);
        Self::whole(context, image.into_image(&context.device)?)
    }

    pub(super) fn whole(context: &Arc<Context>, image: Image) -> Result<Self> {
        Ok(Self::around(context, View::whole(image)?))
    }

    pub(super) fn around(context: &Arc<Context>, view: View) -> Self {
        let summary =
            ViewSummary::new(view.raw, view.features, view.sampled_layout, view.is_tracked);
        Self(Owned::new(context, view), summary)
    }

    #[inline]
    pub(super) fn view(&self) -> &View {
        &self.0.state
    }

    /// Its name.
    pub fn name(&self) -> &str {
        self.view().image.name()
    }

    /// The format that it really has, which differs from the description's after a fallback.
    #[inline]
    pub fn format(&self) -> Format {
        self.view().format
    }

    /// Width and height of its largest mip.
    pub fn size(&self) -> [u32; 2] {
        let [width, height, _] = self.extent();
        [width, height]
    }

    /// Width, height and depth of its largest mip.
    pub fn extent(&self) -> [u32; 3] {
        self.view().extent()
    }

    /// All of its largest mip.
    pub fn whole_region(&self) -> Region {
        Region::whole(self.view())
    }

    /// Its shape as shaders see it.
    pub fn dimension(&self) -> TextureDimension {
        self.view().dimension
    }

    /// Which mips of the whole texture it covers.
    #[inline]
    pub fn mip_range(&self) -> Range<u32> {
        self.view().range.mips()
    }

    /// Which layers of the whole texture it covers.
    #[inline]
    pub fn layer_range(&self) -> Range<u32> {
        self.view().range.layers()
    }

    /// Which slices of a volume's largest mip it covers. Any other texture has one.
    pub fn slice_range(&self) -> Range<u32> {
        self.view().slices()
    }

    /// Which mips and layers of the whole texture it covers.
    #[inline]
    pub fn subresources(&self) -> SubresourceRange {
        self.view().range
    }

    /// Samples per texel.
    #[inline]
    pub fn samples(&self) -> Samples {
        self.view().image.desc.samples
    }

    /// How commands may write it.
    pub fn usage(&self) -> TextureUsage {
        self.view().image.desc.usage
    }

    /// Whether both are views of one texture.
    pub fn shares_image(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.view().image, &other.view().image)
    }

    /// Fills its largest mip with tightly packed rows, top first, one layer after another.
    pub fn write<T: NoUninit>(&self, pixels: &[T]) -> Result<Ticket> {
        self.write_region(Region::whole(self.view()), pixels)
    }

    /// Fills part of its largest mip, and keeps the rest.
    pub fn write_region<T: NoUninit>(&self, region: Region, pixels: &[T]) -> Result<Ticket> {
        let (view, transfers) = (self.resident("written")?, &self.0.context.transfers);
        let footprint = Footprint::new(view, region)?;
        let pixels = footprint.stored(view, bytemuck::cast_slice(pixels))?;
        let submission = self.0.upload(Some(&pixels), |encoder, view, staged| {
            encoder.copy_to_image(None, staged, view, &footprint)
        })?;
        transfers.reclaim(footprint.size);
        Ok(Ticket::new(transfers, submission))
    }

    /// Fills each smaller mip from the one before it.
    ///
    /// Texels are averaged, in linear light for sRGB. Where the device cannot filter the format,
    /// one texel is picked instead.
    pub fn generate_mips(&self) -> Result<Ticket> {
        self.resident("given mips")?;
        self.upload(Encoder::generate_mips).inspect(|_| self.0.context.transfers.reclaim(0))
    }

    /// Reads its largest mip as all work submitted so far leaves it, packed as for
    /// [`write`](Self::write). Of depth and stencil, it reads depth.
    pub fn read(&self) -> Result<Readback> {
        self.read_region(self.whole_region())
    }

    /// As [`read`](Self::read), for `region` alone. Only those texels are copied.
    pub fn read_region(&self, region: Region) -> Result<Readback> {
        let (view, transfers) = (self.resident("read")?, &self.0.context.transfers);
        let footprint = Footprint::new(view, region)?;
        let staged = transfers.staging.readback(footprint.size)?;
        let ticket = self.upload(|encoder, view| encoder.read_image(view, &footprint, &staged))?;
        transfers.reclaim(footprint.size);
        Ok(Readback::new(ticket, staged).without_alpha(footprint.is_widened))
    }

    /// Adds a transfer on this texture to the uploads. `record` gives the view only to the encoder.
    fn upload(
        &self,
        record: impl FnOnce(&mut Encoder, Pinned<View>) -> Result<()>,
    ) -> Result<Ticket> {
        let Context { transfers, gpu, .. } = &*self.0.context;
        // SAFETY: the list's pin is held, and outlives its encoder.
        let submission =
            transfers.upload(|encoder| record(encoder, unsafe { self.0.pinned(*gpu) }?))?;
        Ok(Ticket::new(transfers, submission))
    }

    /// Sets every texel of a texture that has contents between command lists.
    pub(crate) fn clear(&self, color: ClearColor) -> Result<Ticket> {
        self.upload(|encoder, view| encoder.clear_image(view, color))
    }

    /// The view, if it has contents between command lists.
    pub(crate) fn resident(&self, action: &'static str) -> Result<&View> {
        let fix = match self.foreign_layouts() {
            Some([entry, exit]) if entry == exit => return Ok(self.view()),
            Some(_) => "its entry and exit layouts differ, so use a recorder",
            None if self.view().image.is_resident() => return Ok(self.view()),
            None => "heap and swapchain textures have contents only within a recorder, so use that",
        };
        Err(ResourceError::wrong_use(self.name(), action, fix))
    }

    /// The layouts on entry and exit, if it wraps a [`ForeignImage`].
    pub fn foreign_layouts(&self) -> Option<[vk::ImageLayout; 2]> {
        match self.view().image.backing {
            Backing::Foreign { layouts, .. } => Some(layouts),
            _ => None,
        }
    }

    /// The Vulkan image. Between command lists, one that Kiln made rests in its read-only layout.
    pub fn raw_image(&self) -> vk::Image {
        self.0.used().image.raw
    }

    /// The Vulkan view that shaders read.
    pub fn raw_view(&self) -> vk::ImageView {
        self.0.used().raw
    }

    /// The Vulkan view to attach, which has stencil too.
    pub fn raw_attachment_view(&self) -> vk::ImageView {
        self.0.used().attachment
    }

    /// The layout that the image is in for `access`.
    pub fn raw_layout(&self, access: Access) -> vk::ImageLayout {
        self.view().image.layout(access.layout)
    }
}

impl Named for View {
    fn name(&self) -> &str {
        self.image.name()
    }
}

impl From<&Texture> for ResourceId {
    fn from(texture: &Texture) -> Self {
        texture.view().image.identity.id
    }
}

/// Equal textures show the same part of one image, in the same shape and format.
impl PartialEq for Texture {
    fn eq(&self, other: &Self) -> bool {
        self.shares_image(other) && self.view().desc() == other.view().desc()
    }
}

impl Eq for Texture {}

impl fmt::Debug for Texture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Texture")
            .field("name", &self.name())
            .field("format", &self.format())
            .field("extent", &self.extent())
            .field("mips", &self.mip_range())
            .field("layers", &self.layer_range())
            .finish()
    }
}
