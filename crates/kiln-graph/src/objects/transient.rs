//! Makes a plan's transients in heaps, reusing what the last plan made.

use ahash::AHashMap;
use kiln_vulkan::{CheckedTarget, Gpu, Heap, MemoryRequirements, Result};
use smallvec::SmallVec;

use super::heaps::Heaps;
use super::index::ObjectIndex;
use super::object::{Object, describe_buffer};
use crate::declare::{ClearValue, Declaration, NameList, Origin, Shape};
use crate::memory::{HeapLayout, Request, preferred_heap_size};
use crate::plan::{Plan, Usage};

/// What a plan's transients are made from, and where they go on this device.
#[derive(Default)]
pub(crate) struct TransientLayout {
    pub heaps: HeapLayout,
    pub is_aliased: bool,
    /// For each resource, its shape with the usage that its passes need.
    shapes: Vec<Shape>,
    /// The driver's answers, which cost an image each.
    requirements: AHashMap<Shape, MemoryRequirements>,
}

impl TransientLayout {
    /// `previous` is any other layout, and saves asking the driver again.
    pub(crate) fn new(
        gpu: &Gpu,
        (declaration, plan): (&Declaration, &Plan),
        names: &NameList,
        is_aliased: bool,
        previous: Option<&Self>,
    ) -> Result<Self> {
        let resources = &declaration.resources;
        let shapes: Vec<_> = resources
            .iter()
            .zip(&plan.usages)
            .map(|(it, &usage)| with_usage(&it.shape, usage))
            .collect();
        let mut requirements = AHashMap::new();
        let mut requests = Vec::with_capacity(resources.len());
        for (resource, shape) in shapes.iter().enumerate() {
            let (Origin::Transient, Some(lifetime)) =
                (resources[resource].origin, plan.schedule.lifetimes[resource])
            else {
                continue;
            };
            if !requirements.contains_key(shape) {
                let known = previous.and_then(|it| it.requirements.get(shape).copied());
                let needs = known.map_or_else(|| ask_driver(gpu, shape, &names[resource]), Ok)?;
                requirements.insert(shape.clone(), needs);
            }
            requests.push(Request { resource, needs: requirements[shape], lifetime });
        }
        let heap_size = |memory_types| preferred_heap_size(gpu.max_heap_size(memory_types));
        let heaps = HeapLayout::new(&requests, resources.len(), is_aliased, heap_size);
        Ok(Self { heaps, is_aliased, shapes, requirements })
    }

    /// All that decides a resource's object, if it has one.
    fn recipe<'a>(
        &'a self,
        heaps: &[&'a Heap],
        names: &'a NameList,
        resource: usize,
    ) -> Option<Recipe<'a>> {
        let range = (*self.heaps.ranges.get(resource)?)?;
        let (shape, name) = (&self.shapes[resource], &names[resource]);
        Some(Recipe { heap: heaps[range.heap], offset: range.offset, shape, name })
    }
}

fn with_usage(shape: &Shape, usage: Usage) -> Shape {
    let Shape::Texture(desc) = shape else { return shape.clone() };
    Shape::Texture(desc.clone().usage(usage.explicit).implicit_usage(usage.implicit))
}

fn ask_driver(gpu: &Gpu, shape: &Shape, name: &str) -> Result<MemoryRequirements> {
    match shape {
        Shape::Texture(desc) => gpu.texture_requirements(&desc.clone().name(name)),
        Shape::Buffer { size } => gpu.buffer_requirements(&describe_buffer(name, *size)),
    }
}

struct Recipe<'a> {
    heap: &'a Heap,
    offset: u64,
    shape: &'a Shape,
    name: &'a str,
}

impl Recipe<'_> {
    fn is_like(&self, other: &Self) -> bool {
        std::ptr::eq(self.heap, other.heap)
            && (self.offset, self.shape, self.name) == (other.offset, other.shape, other.name)
    }

    fn make(&self) -> Result<Object> {
        let Self { heap, offset, shape, name } = *self;
        match shape {
            Shape::Texture(it) => heap.texture(offset, &it.clone().name(name)).map(Object::texture),
            Shape::Buffer { size } => {
                heap.buffer(offset, &describe_buffer(name, *size)).map(Object::Buffer)
            }
        }
    }
}

/// The objects of a [`TransientLayout`].
pub(crate) struct Transients {
    /// Names count, since errors and debuggers show them.
    pub names: NameList,
    /// For each resource, its object if it is a transient that some pass uses.
    pub objects: Vec<Option<Object>>,
    pub index: ObjectIndex,
    /// For each step, its target if that has nothing but transients.
    pub targets: Vec<Option<KeptTarget>>,
}

/// It serves for as long as the clear values stay the same.
pub(crate) struct KeptTarget {
    pub checked: CheckedTarget,
    /// Each with the index of its use.
    pub clears: SmallVec<[(usize, ClearValue); 1]>,
}

impl Transients {
    /// Shares with `previous`, which is in the same heaps, every object that would be made alike.
    pub(crate) fn new(
        heaps: &Heaps,
        layout: &TransientLayout,
        names: &NameList,
        previous: Option<(&TransientLayout, &Self)>,
    ) -> Result<Self> {
        let own_heaps = heaps.of(&layout.heaps);
        let previous = previous.map(|(layout, old)| (layout, old, heaps.of(&layout.heaps)));
        let reuse = |resource: usize, recipe: &Recipe<'_>| {
            let (layout, old, heaps) = previous.as_ref()?;
            layout.recipe(heaps, &old.names, resource).filter(|old| old.is_like(recipe))?;
            old.objects[resource].clone()
        };
        let mut index = ObjectIndex::default();
        let mut objects = vec![None; layout.shapes.len()];
        for (resource, slot) in objects.iter_mut().enumerate() {
            let Some(recipe) = layout.recipe(&own_heaps, names, resource) else { continue };
            let object = reuse(resource, &recipe).map_or_else(|| recipe.make(), Ok)?;
            index.insert(resource, slot.insert(object).identity());
        }
        Ok(Self { names: names.clone(), objects, index, targets: Vec::new() })
    }
}
