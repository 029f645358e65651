//! Makes a plan's transients in heaps, reusing what the last plan made.

use ahash::AHashMap;
use kiln_vulkan::{Gpu, Heap, MemoryRequirements, Result, TextureUsage};

use super::object::{Object, describe_buffer};
use crate::declare::{Declaration, NameList, Origin, Shape, TextureShape};
use crate::memory::{Place, Placement, Request};
use crate::plan::Plan;

#[derive(Default)]
pub(super) struct Transients {
    pub(super) placement: Placement,
    /// What each resource's object was made from.
    shapes: Vec<Shape>,
    pub(super) names: NameList,
    heaps: Vec<Heap>,
    /// The driver's answers, which cost an image each.
    requirements: AHashMap<Shape, MemoryRequirements>,
}

/// What transients are made for.
#[derive(Clone, Copy)]
pub(super) struct Order<'a> {
    pub graph: &'a Declaration,
    pub names: &'a NameList,
    pub plan: &'a Plan,
    pub usages: &'a [TextureUsage],
    pub aliasing: bool,
}

impl Transients {
    /// Replaces `objects`. What frames in flight still use is freed when they are done.
    pub(super) fn remake(
        &mut self,
        gpu: &Gpu,
        order: Order<'_>,
        objects: &mut Vec<Option<Object>>,
    ) -> Result<()> {
        let mut old = std::mem::take(self);
        let mut old_objects = std::mem::take(objects);
        let mut new = Self { names: order.names.clone(), ..Self::default() };
        new.place(gpu, order, &old)?;

        // The old go first, so that a resize needs no more memory than frames in flight hold.
        let keeps_heaps = new.placement.heaps == old.placement.heaps;
        let mut heaps = std::mem::take(&mut old.heaps);
        if !keeps_heaps {
            heaps.clear();
            old_objects.clear();
            heaps =
                new.placement.heaps.iter().map(|&needs| gpu.heap(needs)).collect::<Result<_>>()?;
        }
        new.heaps = heaps;

        let object = |resource| match (new.recipe(resource), old_objects.get_mut(resource)) {
            (None, _) => Ok(None),
            (recipe, Some(object)) if recipe == old.recipe(resource) => Ok(object.take()),
            (Some(recipe), _) => new.make(recipe).map(Some),
        };
        *objects = (0..new.shapes.len()).map(object).collect::<Result<_>>()?;
        *self = new;
        Ok(())
    }

    fn place(&mut self, gpu: &Gpu, order: Order<'_>, old: &Self) -> Result<()> {
        let resources = &order.graph.resources;
        let mut requests = Vec::with_capacity(resources.len());
        self.shapes.reserve(resources.len());
        for (resource, (declared, &usage)) in resources.iter().zip(order.usages).enumerate() {
            let shape = match declared.shape {
                Shape::Texture(it) => {
                    Shape::Texture(TextureShape { usage: it.usage | usage, ..it })
                }
                buffer => buffer,
            };
            self.shapes.push(shape);
            if let (Origin::Transient, Some(lifetime)) =
                (declared.origin, order.plan.lifetimes[resource])
            {
                let needs = self.requirements(gpu, shape, &order.names[resource], old)?;
                requests.push(Request { resource, needs, lifetime });
            }
        }
        self.placement = Placement::new(&requests, resources.len(), order.aliasing);
        Ok(())
    }

    fn requirements(
        &mut self,
        gpu: &Gpu,
        shape: Shape,
        name: &str,
        old: &Self,
    ) -> Result<MemoryRequirements> {
        if let Some(&known) = self.requirements.get(&shape) {
            return Ok(known);
        }
        let needs = match (old.requirements.get(&shape), shape) {
            (Some(&known), _) => known,
            (None, Shape::Texture(texture)) => gpu.texture_requirements(&texture.describe(name))?,
            (None, Shape::Buffer { size }) => {
                gpu.buffer_requirements(&describe_buffer(name, size))?
            }
        };
        self.requirements.insert(shape, needs);
        Ok(needs)
    }

    fn recipe(&self, resource: usize) -> Option<(Place, Shape, &str)> {
        Some((self.placement.places[resource]?, self.shapes[resource], &self.names[resource]))
    }

    fn make(&self, (place, shape, name): (Place, Shape, &str)) -> Result<Object> {
        let heap = &self.heaps[place.heap];
        match shape {
            Shape::Texture(it) => {
                heap.texture(place.offset, &it.describe(name)).map(Object::texture)
            }
            Shape::Buffer { size } => {
                heap.buffer(place.offset, &describe_buffer(name, size)).map(Object::Buffer)
            }
        }
    }
}
