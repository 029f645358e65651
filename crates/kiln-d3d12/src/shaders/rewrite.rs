//! Giving naga's HLSL the registers that Kiln promises.
//!
//! naga has only 256 register spaces, and reaches every sampler through two arrays of 2,048 and a
//! buffer of indices, which no engine's root signature has. So it is given a placeholder for each
//! register. Here those are replaced, and samplers are declared as HLSL's own would be.
#![cfg_attr(not(feature = "wgsl"), allow(dead_code, reason = "only naga's output needs it"))]

use crate::shader::dxil::{Register, RegisterClass};

pub(super) const PLACEHOLDER_SPACE: u8 = 255;
const INDEX_BUFFER: &str = "nagaGroup0SamplerIndexArray";
const HEAPS: [(&str, &str); 2] =
    [("SamplerState", "nagaSamplerHeap"), ("SamplerComparisonState", "nagaComparisonSamplerHeap")];

/// What the placeholder with this one's index in a list stands for.
pub(super) struct Declaration {
    pub register: Register,
    /// For an array of samplers: its length if it has one, and whether they compare.
    pub sampler_array: Option<(Option<u32>, bool)>,
}

pub(super) fn place_registers(hlsl: &str, declarations: &[Declaration]) -> String {
    let is_scaffolding = |line: &&str| {
        line.starts_with(&format!("StructuredBuffer<uint> {INDEX_BUFFER}"))
            || HEAPS.iter().any(|(ty, heap)| line.starts_with(&format!("{ty} {heap}[")))
    };
    let lines = hlsl.lines().filter(|line| !is_scaffolding(line)).map(|line| {
        let mut line = sampler(line, declarations).unwrap_or_else(|| placed(line, declarations));
        while let Some(direct) = index_samplers_directly(&line) {
            line = direct;
        }
        line + "\n"
    });
    lines.collect()
}

/// `line` with the real register in place of `register(t3, space255)`.
fn placed(line: &str, declarations: &[Declaration]) -> String {
    let replace = || {
        let (before, rest) = line.split_once("register(")?;
        let (register, after) = rest.split_once(&format!(", space{PLACEHOLDER_SPACE})"))?;
        let declaration = declarations.get(register.get(1..)?.parse::<usize>().ok()?)?;
        Some(format!("{before}register({}){after}", declaration.register))
    };
    replace().unwrap_or_else(|| line.to_owned())
}

/// The declaration for `static const SamplerState NAME = HEAP[INDICES[3]];`, or for an array's
/// `static const uint NAME = 3;`. A shader's own constant of that type would end in `u`.
fn sampler(line: &str, declarations: &[Declaration]) -> Option<String> {
    let (variable, value) = line.strip_prefix("static const ")?.split_once(" = ")?;
    let (ty, name) = variable.split_once(' ')?;
    let index = match HEAPS.iter().find(|heap| heap.0 == ty) {
        Some((_, heap)) => {
            value.strip_prefix(&format!("{heap}[{INDEX_BUFFER}["))?.strip_suffix("]];")
        }
        None => value.strip_suffix(';').filter(|_| ty == "uint"),
    };
    let Declaration { register, sampler_array } =
        declarations.get(index?.parse::<usize>().ok()?)?;
    (register.class == RegisterClass::Sampler).then(|| match *sampler_array {
        None => format!("{variable} : register({register});"),
        Some((length, compares)) => {
            let length = length.map(|length| length.to_string()).unwrap_or_default();
            format!("{} {name}[{length}] : register({register});", HEAPS[usize::from(compares)].0)
        }
    })
}

/// Turns the first `HEAP[..INDICES[NAME + index]..]` into `NAME[..(index)..]`.
fn index_samplers_directly(line: &str) -> Option<String> {
    let (before, rest) = line.split_once(&format!("{INDEX_BUFFER}["))?;
    let (name, rest) = rest.split_once(" + ")?;
    let mut depth = 1;
    let end = rest.find(|c| {
        depth += i32::from(c == '[') - i32::from(c == ']');
        depth == 0
    })?;
    let heaps = HEAPS.iter().filter_map(|(_, heap)| before.rsplit_once(heap));
    let (before, between) = heaps.max_by_key(|(before, _)| before.len())?;
    Some(format!("{before}{name}{between}({}){}", &rest[..end], &rest[end + 1..]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placeholders_and_sampler_heaps_give_way_to_registers() {
        let declare = |class, index, space, sampler_array| Declaration {
            register: Register::new(class, index, space),
            sampler_array,
        };
        let declarations = [
            declare(RegisterClass::ShaderResource, 0, 2000, None),
            declare(RegisterClass::Sampler, 4, 1, None),
            declare(RegisterClass::Sampler, 0, 2001, Some((Some(8), true))),
        ];
        let given = "\
static const uint OWN = 2u;
Texture2D<float4> all[] : register(t0, space255);
SamplerState nagaSamplerHeap[2048]: register(s0, space0);
StructuredBuffer<uint> nagaGroup0SamplerIndexArray : register(t0, space255);
static const SamplerState one = nagaSamplerHeap[nagaGroup0SamplerIndexArray[1]];
static const uint many = 2;
f(nagaComparisonSamplerHeap[NonUniformResourceIndex(nagaGroup0SamplerIndexArray[many + a[1] + 2])]);
";
        let expected = "\
static const uint OWN = 2u;
Texture2D<float4> all[] : register(t0, space2000);
SamplerState one : register(s4, space1);
SamplerComparisonState many[8] : register(s0, space2001);
f(many[NonUniformResourceIndex((a[1] + 2))]);
";
        assert_eq!(place_registers(given, &declarations), expected);
    }
}
