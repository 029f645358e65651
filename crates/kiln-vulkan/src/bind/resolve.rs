//! Checks what is bound against what a program needs, and turns it into descriptors.

use ash::vk;

use super::bound::{Resource, Slots};
use super::resolver::{Dependencies, Resolver};
use super::texel_views::TexelViews;
use crate::cache::Mistake;
use crate::error::Result;
use crate::layout::{Descriptor, DescriptorKind, DescriptorNeed, GroupLayout};

impl Resolver<'_> {
    /// Replaces `descriptors` with one for each of the group's needs.
    #[inline(always)]
    pub(super) fn group(
        &self,
        group: &GroupLayout,
        slots: &Slots,
        descriptors: &mut Vec<Descriptor>,
        found: &mut Dependencies,
        views: &mut TexelViews,
    ) -> Result<()> {
        descriptors.resize(group.needs.len(), Descriptor::default());
        found.clear();
        for (need, descriptor) in group.needs.iter().zip(descriptors) {
            match slots.get(need.slot).resource {
                Resource::Texture(_, view) if view.features.contains(need.plain) => {
                    let info = vk::DescriptorImageInfo::default().image_view(view.raw);
                    *descriptor = info.image_layout(view.sampled_layout).into();
                }
                _ => self.descriptor(need, slots, descriptor, found, views)?,
            }
        }
        if slots.has_elements() { self.check_elements(group, slots) } else { Ok(()) }
    }

    #[inline(never)]
    fn descriptor(
        &self,
        need: &DescriptorNeed,
        slots: &Slots,
        descriptor: &mut Descriptor,
        found: &mut Dependencies,
        views: &mut TexelViews,
    ) -> Result<()> {
        let bound = slots.get(need.slot);
        *descriptor = match need.kind {
            DescriptorKind::CombinedImage => self.combined(need, bound, found)?.into(),
            DescriptorKind::Image => self.image(need, bound, found)?.2.into(),
            DescriptorKind::Sampler(compares) => self.lone_sampler(need, slots, compares)?.into(),
            DescriptorKind::InputAttachment => self.input_attachment(need, bound)?.into(),
            DescriptorKind::UniformBuffer | DescriptorKind::StorageBuffer => {
                self.buffer(need, bound, found)?.into()
            }
            DescriptorKind::TexelBuffer(texels) => {
                Descriptor::of_handle(self.texel_buffer(need, texels, bound, found, views)?)
            }
            DescriptorKind::Structure => Descriptor::of_handle(self.structure(need, bound, found)?),
        };
        Ok(())
    }

    #[inline(never)]
    fn check_elements(&self, group: &GroupLayout, slots: &Slots) -> Result<()> {
        slots.last_elements().try_for_each(|last| self.check_element(group, last))
    }

    /// An element past the end of its array is never read, which its author can hardly have meant.
    fn check_element(&self, group: &GroupLayout, (binding, element): (u32, u32)) -> Result<()> {
        let end = group.needs.partition_point(|need| need.slot.binding() <= binding);
        match group.needs[..end].last().map(|need| need.slot) {
            Some(last) if last.binding() == binding && last.element_index() < element => {
                let length = last.element_index() + 1;
                let problem = format!(
                    "element {element} is bound, and {} has only {length}",
                    last.element(0)
                );
                self.defaults.report(Mistake::new(self.layout.name_of(last), problem))
            }
            _ => Ok(()),
        }
    }
}
